"""Routines, which submit the matching named instances at each slot of a cron timetable."""

from collections.abc import Mapping, Sequence
from typing import Any

import sqlalchemy as sql

from makespan.model.errors import quote
from makespan_store import instances, submissions
from makespan_store.cron import Cron
from makespan_store.database import Change, Database
from makespan_store.errors import ConflictError, NotFoundError
from makespan_store.paging import Paging, Record
from makespan_store.tables import batches, firings, routines
from makespan_store.views import BATCH_COLUMNS, batch_record

_BATCHES_SHOWN = 20


def create(
    database: Database,
    name: str,
    cron: Cron,
    patterns: Sequence[str],
    options: Mapping[str, Any],
    priority: int,
) -> Record:
    with database.changing() as change:
        cron.check(change.now)
        if change.connection.scalar(sql.select(routines.c.name).where(routines.c.name == name)):
            raise ConflictError(f"there is already a routine {quote(name)}", "name")
        routine = sql.insert(routines).values(
            name=name,
            cron=cron.expression,
            timezone=cron.timezone,
            instances=patterns,
            options=options,
            priority=priority,
            paused=False,
            next_at=cron.after(change.now),
            created_at=change.now,
        )
        change.connection.execute(routine)
    return get(database, name)


def get(database: Database, name: str) -> Record:
    with database.reading() as connection:
        return _record(connection, _find(connection, name))


def list_routines(database: Database, paging: Paging) -> Record:
    with database.reading() as connection:
        query = sql.select(routines)
        return paging.read(connection, query, routines.c.name, lambda r: _record(connection, r))


def list_firings(database: Database, name: str, paging: Paging) -> Record:
    with database.reading() as connection:
        _find(connection, name)
        return _firings(connection, name, paging)


def set_paused(database: Database, name: str, paused: bool) -> Record:
    """Pause or resume. Slots that passed during a pause do not fire."""
    with database.changing() as change:
        routine = _find(change.connection, name)
        if routine.paused != paused:
            next_at = None if paused else _cron(routine).after(change.now)
            _update(change, name, paused=paused, next_at=next_at)
    return get(database, name)


def remove(database: Database, name: str) -> None:
    with database.changing() as change:
        _find(change.connection, name)
        change.connection.execute(sql.delete(routines).where(routines.c.name == name))
        change.connection.execute(sql.delete(firings).where(firings.c.routine == name))


def fire_now(database: Database, name: str) -> Record:
    with database.changing() as change:
        _fire(change, _find(change.connection, name), change.now, manual=True)
        firing: Record = _firings(change.connection, name, Paging(1))["items"][0]
        return firing


def fire_next_due(change: Change) -> bool:
    """Fire the latest slot of a routine that is due, if there is one."""
    due = sql.select(routines).where(routines.c.next_at <= change.now).limit(1)
    if (routine := change.connection.execute(due).first()) is None:
        return False
    cron = _cron(routine)
    slot = cron.latest(routine.next_at, change.now)
    fired = sql.select(firings).where(firings.c.routine == routine.name, firings.c.slot == slot)
    if change.connection.execute(fired).first() is None:  # it has, if the clock was set back
        _fire(change, routine, slot, manual=False)
    _update(change, routine.name, next_at=cron.after(change.now))
    return True


def _fire(change: Change, routine: Any, slot: float, *, manual: bool) -> None:
    batch, message = _submit(change, routine)
    outcome = "skipped" if batch is None else "submitted"
    firing = sql.insert(firings).values(
        routine=routine.name,
        slot=slot,
        fired_at=change.now,
        manual=manual,
        outcome=outcome,
        message=message,
        batch=batch,
    )
    change.connection.execute(firing)
    change.log(f"routine {outcome}", routine=routine.name, cause=message)


def _submit(change: Change, routine: Any) -> tuple[int | None, str | None]:
    """The number of the new batch, if any, and what a user should know about it."""
    connection = change.connection
    going = sql.select(batches.c.id).where(
        batches.c.finished_at.is_(None), batches.c.routine == routine.name
    )
    if previous := connection.scalar(going.limit(1)):
        return None, f"the previous batch, {previous}, is still going"
    matches = instances.matching(connection, routine.instances)
    unmatched = [quote(pattern) for pattern, names in matches.items() if not names]
    message = f"no instance matches {', '.join(unmatched)}" if unmatched else None
    if not (names := sorted(set().union(*matches.values()))):
        return None, message
    batch = submissions.NewBatch(
        routine.name, routine.options, routine.priority, routine=routine.name
    )
    groups = submissions.in_groups(instances.current_versions(connection, names))
    return submissions.insert_batch(change, batch, groups)[0], message


def _find(connection: sql.Connection, name: str) -> Any:
    routine = connection.execute(sql.select(routines).where(routines.c.name == name)).first()
    if routine is None:
        raise NotFoundError("routine", name)
    return routine


def _cron(routine: Any) -> Cron:
    return Cron(routine.cron, routine.timezone)


def _update(change: Change, name: str, **values: Any) -> None:
    change.connection.execute(sql.update(routines).where(routines.c.name == name).values(**values))


def _record(connection: sql.Connection, routine: Any) -> Record:
    submitted = sql.select(batches.c.id).join_from(
        firings, batches, batches.c.number == firings.c.batch
    )
    submitted = submitted.where(firings.c.routine == routine.name).order_by(firings.c.number.desc())
    latest = _firings(connection, routine.name, Paging(1))["items"]
    return {
        **routine._asdict(),
        "batches": list(connection.scalars(submitted.limit(_BATCHES_SHOWN))),
        "last_firing": latest[0] if latest else None,
    }


def _firings(connection: sql.Connection, name: str, paging: Paging) -> Record:
    query = sql.select(firings).where(firings.c.routine == name)
    page = paging.read(connection, query, firings.c.number, sql.Row._asdict, newest_first=True)
    theirs = batches.c.number.in_([firing["batch"] for firing in page["items"] if firing["batch"]])
    rows = connection.execute(sql.select(*BATCH_COLUMNS).where(theirs))
    by_number = {row.number: batch_record(row) for row in rows}
    for firing in page["items"]:
        firing["batch"] = by_number.get(firing["batch"])
    return page
