"""Routines, which submit the matching named instances at each slot of a cron timetable."""

import logging
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

import sqlalchemy as sql

from makespan.model.errors import MakespanError, quote
from makespan_store import instances, replanning, submissions
from makespan_store.cron import Cron
from makespan_store.database import Change, Database
from makespan_store.errors import ConflictError, NotFoundError
from makespan_store.paging import Paging, Record
from makespan_store.tables import batches, firings, routines
from makespan_store.views import BATCHES, batch_record

_BATCHES_SHOWN = 20
_RETRY_SECONDS = 60
_LONGEST_CAUSE = 300


def create(
    database: Database,
    name: str,
    cron: Cron,
    patterns: Sequence[str],
    options: Mapping[str, Any],
    priority: int,
    *,
    notify: str | None = None,
    replan: bool = False,
    created_by: str | None = None,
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
            created_by=created_by,
            notify=notify,
            replan=replan,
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
            _update(change, name, paused=paused, next_at=next_at, error=None, retry_at=None)
    return get(database, name)


def remove(database: Database, name: str) -> None:
    with database.changing() as change:
        _find(change.connection, name)
        change.connection.execute(sql.delete(routines).where(routines.c.name == name))
        change.connection.execute(sql.delete(firings).where(firings.c.routine == name))


def fire_now(database: Database, name: str, asked_by: str | None = None) -> Record:
    with database.changing() as change:
        routine = _find(change.connection, name)
        _add_firing(change, name, change.now, *_submit(change, routine, asked_by), manual=True)
        firing: Record = _firings(change.connection, name, Paging(1))["items"][0]
        return firing


def fire_next_due(change: Change) -> bool:
    """Fire the latest slot of a routine that is due, if there is one.

    One that cannot fire, for whatever reason, stays due but is set aside for a while, so that the
    others go on. Another beat, or this one once the cause is gone, then fires it.
    """
    set_aside = sql.func.coalesce(routines.c.retry_at, 0) > change.now
    due = sql.select(routines).where(routines.c.next_at <= change.now, ~set_aside).limit(1)
    if (routine := change.connection.execute(due).first()) is None:
        return False
    try:
        with change.savepoint():
            _fire_latest(change, routine)
    except Exception as error:
        reason = error if isinstance(error, MakespanError) else repr(getattr(error, "orig", error))
        cause = f"it cannot fire: {reason}"[:_LONGEST_CAUSE]
        _update(change, routine.name, error=cause, retry_at=change.now + _RETRY_SECONDS)
        change.log("routine failed", logging.ERROR, routine=routine.name, cause=cause)
        if cause != routine.error:
            _add_firing(change, routine.name, change.now, None, cause, manual=False)
    return True


def _fire_latest(change: Change, routine: Any) -> None:
    cron = _cron(routine)
    slot = cron.latest(routine.next_at, change.now)
    fired = sql.select(firings).where(firings.c.routine == routine.name, firings.c.slot == slot)
    if change.connection.execute(fired).first() is None:  # it has, if the clock was set back
        batch, message = _submit(change, routine, routine.created_by)
        _add_firing(change, routine.name, slot, batch, message, manual=False)
    _update(change, routine.name, next_at=cron.after(change.now), error=None, retry_at=None)


def _add_firing(
    change: Change, name: str, slot: float, batch: int | None, message: str | None, *, manual: bool
) -> None:
    outcome = "skipped" if batch is None else "submitted"
    firing = sql.insert(firings).values(
        routine=name,
        slot=slot,
        fired_at=change.now,
        manual=manual,
        outcome=outcome,
        message=message,
        batch=batch,
    )
    change.connection.execute(firing)
    change.log(f"routine {outcome}", routine=name, cause=message)


def _submit(change: Change, routine: Any, sender: str | None) -> tuple[int | None, str | None]:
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
        routine.name,
        routine.options,
        routine.priority,
        routine=routine.name,
        notify=routine.notify,
        submitted_by=sender,
    )
    new_runs = instances.current_versions(connection, names)
    if routine.replan:
        now = datetime.fromtimestamp(round(change.now), _cron(routine).zone)
        new_runs = (replanning.continued(connection, routine.name, run, now) for run in new_runs)
    return submissions.insert_batch(change, batch, submissions.in_groups(new_runs))[0], message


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
    rows = connection.execute(BATCHES.where(theirs))
    by_number = {row.number: batch_record(row) for row in rows}
    for firing in page["items"]:
        firing["batch"] = by_number.get(firing["batch"])
    return page
