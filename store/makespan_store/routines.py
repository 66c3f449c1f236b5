"""Routines: their settings and their history. `firing` submits their batches."""

from collections.abc import Callable, Mapping
from typing import Any

import sqlalchemy as sql

from makespan.model.errors import quote
from makespan_store import firing, instances
from makespan_store.access import find_named, same_row
from makespan_store.cron import Cron
from makespan_store.database import Change, Database
from makespan_store.errors import ConflictError
from makespan_store.paging import Paging, Record
from makespan_store.tables import batches, firings, routines
from makespan_store.views import BATCHES, batch_record

_BATCHES_SHOWN = 20
_DEFAULTS = {"timezone": "UTC", "options": {}, "priority": 0, "paused": False}
_TIMETABLE = {"cron", "timezone", "paused"}


def create(database: Database, settings: Mapping[str, Any]) -> Record:
    """`settings` are checked values of its columns, at least `name`, `cron` and `instances`."""
    routine: dict[str, Any] = {**_DEFAULTS, **settings, "team": database.caller.own_team}
    with database.changing() as change:
        _check_name_is_free(change, routine)
        made = {"created_at": change.now, "created_by": database.caller.name}
        values = routine | made | {"next_at": _next_slot(change, routine)}
        change.connection.execute(sql.insert(routines).values(values))
        change.log("routine added", routine=routine["name"])
        return _with_matches(change.connection, _find(change.connection, routine["name"]))


def edit(
    database: Database,
    name: str,
    settings: Mapping[str, Any],
    check: Callable[[Record], None] | None = None,
) -> Record:
    """Change some of its columns, unless `check` refuses the routine that this would make.

    A new timetable counts from now, so slots that passed during a pause do not fire.
    """
    with database.changing() as change:
        connection, found = change.connection, _find(change.connection, name)
        values = {key: item for key, item in settings.items() if item != getattr(found, key)}
        if not values:
            return _with_matches(connection, found)
        change.log("routine edited", routine=name, changed=sorted(values))
        routine = found._asdict() | values
        if check is not None:
            check(routine)
        if "name" in values:
            _check_name_is_free(change, routine)
            _rename_history(change, found, values["name"])
        if values.keys() == {"paused"} and routine["paused"]:  # whatever is wrong with it
            values["next_at"] = None
        elif _TIMETABLE & values.keys():
            values["next_at"] = _next_slot(change, routine)
        update = sql.update(routines).where(same_row(routines, found))
        update = update.values(**values, error=None, retry_at=None).returning(routines)
        return _with_matches(connection, connection.execute(update).one())


def get(database: Database, name: str) -> Record:
    with database.reading() as connection:
        return _with_matches(connection, _find(connection, name))


def list_routines(database: Database, paging: Paging) -> Record:
    with database.reading() as connection:
        query = sql.select(routines)
        return paging.read(connection, query, routines.c.name, lambda r: _record(connection, r))


def list_firings(database: Database, name: str, paging: Paging) -> Record:
    with database.reading() as connection:
        return _firings(connection, _find(connection, name), paging)


def remove(database: Database, name: str) -> None:
    with database.changing() as change:
        routine = _find(change.connection, name)
        change.connection.execute(sql.delete(routines).where(same_row(routines, routine)))
        change.connection.execute(sql.delete(firings).where(firing.its_firings(routine)))
        change.log("routine deleted", routine=name)


def fire_now(database: Database, name: str, *, afresh: bool = False) -> Record:
    with database.changing() as change:
        routine = _find(change.connection, name)
        firing.fire(change, routine, sender=database.caller.name, afresh=afresh)
        latest: Record = _firings(change.connection, routine, Paging(1))["items"][0]
        return latest


def _find(connection: sql.Connection, name: str) -> Any:
    return find_named(connection, sql.select(routines), "routine", name)


def _check_name_is_free(change: Change, routine: Record) -> None:
    same = (routines.c.name == routine["name"]) & (routines.c.team == routine["team"])
    if change.connection.scalar(sql.select(routines.c.name).where(same)):
        raise ConflictError(f"there is already a routine {quote(routine['name'])}", "name")


def _next_slot(change: Change, routine: Record) -> float | None:
    cron = Cron(routine["cron"], routine["timezone"])
    cron.check(change.now)
    return None if routine["paused"] else cron.after(change.now)


def _rename_history(change: Change, routine: Any, name: str) -> None:
    """Batches that a former routine of the new name left behind do not become its own."""
    former = (batches.c.routine == name) & (batches.c.team == routine.team)
    change.connection.execute(sql.update(batches).where(former).values(routine=None))
    its_own = firing.its_firings(routine)
    submitted = batches.c.number.in_(sql.select(firings.c.batch).where(its_own))
    change.connection.execute(sql.update(batches).where(submitted).values(routine=name))
    change.connection.execute(sql.update(firings).where(its_own).values(routine=name))


def _with_matches(connection: sql.Connection, routine: Any) -> Record:
    matches = instances.matching(connection, routine.team, routine.instances)
    unmatched = [pattern for pattern, names in matches.items() if not names]
    return _record(connection, routine) | {"unmatched": unmatched}


def _record(connection: sql.Connection, routine: Any) -> Record:
    submitted = sql.select(batches.c.id).join_from(
        firings, batches, batches.c.number == firings.c.batch
    )
    submitted = submitted.where(firing.its_firings(routine)).order_by(firings.c.number.desc())
    latest = _firings(connection, routine, Paging(1))["items"]
    return {
        **routine._asdict(),
        "team": routine.team or None,
        "batches": list(connection.scalars(submitted.limit(_BATCHES_SHOWN))),
        "last_firing": latest[0] if latest else None,
    }


def _firings(connection: sql.Connection, routine: Any, paging: Paging) -> Record:
    query = sql.select(firings).where(firing.its_firings(routine))
    page = paging.read(connection, query, firings.c.number, sql.Row._asdict, newest_first=True)
    theirs = batches.c.number.in_([each["batch"] for each in page["items"] if each["batch"]])
    rows = connection.execute(BATCHES.where(theirs))
    by_number = {row.number: batch_record(row) for row in rows}
    for each in page["items"]:
        batch = each["batch"] = by_number.get(each["batch"])
        each["outcomes"] = batch and batch["outcomes"]
        each["complete"] = False if each["message"] else batch and batch["complete"]
    return page
