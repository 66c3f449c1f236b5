"""Named instances. A run copies the version that it solves."""

from collections.abc import Collection, Iterator, Sequence
from fnmatch import fnmatchcase

import sqlalchemy as sql

from makespan_store.access import find_named, same_row
from makespan_store.database import Database
from makespan_store.paging import Paging, Record
from makespan_store.submissions import NewRun
from makespan_store.tables import named_instances as table
from makespan_store.tables import routines

_NAMES_PER_QUERY = 20
_CONTENT = ("name", "jobs", "machines", "document")
_HEADINGS = sql.select(*table.c["name", "team", "version", "jobs", "machines", "updated_at"])


def put(database: Database, instance: NewRun) -> Record:
    """Store a new instance, or the next version of one. The same content keeps its version."""
    team = database.caller.own_team
    named = (table.c.name == instance.name) & (table.c.team == team)
    with database.changing() as change:
        connection, values = change.connection, {key: getattr(instance, key) for key in _CONTENT}
        values["updated_at"] = change.now
        stored = connection.scalar(sql.select(table.c.document).where(named))
        if stored is None:
            connection.execute(sql.insert(table).values(**values, team=team, version=1))
        elif stored != instance.document:
            newer = sql.update(table).values(**values, version=table.c.version + 1)
            connection.execute(newer.where(named))
        heading = connection.execute(_HEADINGS.where(named)).one()
        change.log("instance stored", instance=instance.name, version=heading.version)
        (record,) = _with_routines(connection, [heading._asdict()])
    return record | {"created": stored is None}


def get(database: Database, name: str) -> bytes:
    with database.reading() as connection:
        return bytes(find_named(connection, sql.select(table), "instance", name).document)


def delete(database: Database, name: str) -> Record:
    """Delete it, and return what it was."""
    with database.changing() as change:
        found = find_named(change.connection, _HEADINGS, "instance", name)
        (record,) = _with_routines(change.connection, [found._asdict()])
        change.connection.execute(sql.delete(table).where(same_row(table, found)))
        change.log("instance deleted", instance=name, routines=record["routines"])
    return record


def list_instances(database: Database, paging: Paging) -> Record:
    with database.reading() as connection:
        page = paging.read(connection, _HEADINGS, table.c.name, sql.Row._asdict)
        return page | {"items": _with_routines(connection, page["items"])}


def matching(
    connection: sql.Connection, team: str, patterns: Sequence[str]
) -> dict[str, list[str]]:
    """The names of a team's instances that each name or glob stands for."""
    names = _names(connection, team)
    return {pattern: _matches(pattern, names, names) for pattern in patterns}


def current_versions(
    connection: sql.Connection, team: str, names: Sequence[str]
) -> Iterator[NewRun]:
    """A team's instances with these names, in the same order."""
    query = sql.select(*table.c[_CONTENT]).where(table.c.team == team)
    for start in range(0, len(names), _NAMES_PER_QUERY):
        some = names[start : start + _NAMES_PER_QUERY]
        found = {row.name: row for row in connection.execute(query.where(table.c.name.in_(some)))}
        yield from (NewRun(*found[name]) for name in some)


def _names(connection: sql.Connection, team: str) -> set[str]:
    return set(connection.scalars(sql.select(table.c.name).where(table.c.team == team)))


def _matches(pattern: str, among: Collection[str], all_names: Collection[str]) -> list[str]:
    """A pattern that is itself an instance's name stands for that one alone."""
    if pattern in all_names:
        return [pattern] if pattern in among else []
    return [name for name in among if fnmatchcase(name, pattern)]


def _with_routines(connection: sql.Connection, headings: Sequence[Record]) -> list[Record]:
    """Their records, with the names of the routines that solve each."""
    users: dict[tuple[str, str], list[str]] = {
        (each["team"], each["name"]): [] for each in headings
    }
    for team in {team for team, _ in users}:
        query = sql.select(*routines.c["name", "instances"]).where(routines.c.team == team)
        rows = connection.execute(query.order_by(routines.c.name)).all()
        names = _names(connection, team) if rows else set()
        listed = {name for owner, name in users if owner == team}
        for routine, patterns in rows:
            for name in {name for each in patterns for name in _matches(each, listed, names)}:
                users[team, name].append(routine)
    return [
        each | {"team": each["team"] or None, "routines": users[each["team"], each["name"]]}
        for each in headings
    ]
