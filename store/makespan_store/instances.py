"""Named instances. A run copies the version that it solves."""

from collections.abc import Iterator, Sequence
from fnmatch import fnmatchcase

import sqlalchemy as sql

from makespan_store.database import Database
from makespan_store.errors import NotFoundError
from makespan_store.paging import Paging, Record
from makespan_store.submissions import NewRun
from makespan_store.tables import named_instances as table

_NAMES_PER_QUERY = 20
_CONTENT = ("name", "jobs", "machines", "document")
_HEADING = table.c["name", "version", "jobs", "machines", "updated_at"]


def put(database: Database, instance: NewRun) -> Record:
    """Store a new instance, or the next version of one. The same content keeps its version."""
    named = table.c.name == instance.name
    with database.changing() as change:
        connection, values = change.connection, {key: getattr(instance, key) for key in _CONTENT}
        values["updated_at"] = change.now
        stored = connection.scalar(sql.select(table.c.document).where(named))
        if stored is None:
            connection.execute(sql.insert(table).values(**values, version=1))
        elif stored != instance.document:
            newer = sql.update(table).values(**values, version=table.c.version + 1)
            connection.execute(newer.where(named))
        heading = connection.execute(sql.select(*_HEADING).where(named)).one()
    return heading._asdict() | {"created": stored is None}


def get(database: Database, name: str) -> bytes:
    with database.reading() as connection:
        document = connection.scalar(sql.select(table.c.document).where(table.c.name == name))
    if document is None:
        raise NotFoundError("instance", name)
    return bytes(document)


def delete(database: Database, name: str) -> None:
    with database.changing() as change:
        if not change.connection.execute(sql.delete(table).where(table.c.name == name)).rowcount:
            raise NotFoundError("instance", name)


def list_instances(database: Database, paging: Paging) -> Record:
    with database.reading() as connection:
        return paging.read(connection, sql.select(*_HEADING), table.c.name, sql.Row._asdict)


def matching(connection: sql.Connection, patterns: Sequence[str]) -> dict[str, list[str]]:
    """The names that each name or glob stands for."""
    names = set(connection.scalars(sql.select(table.c.name)))
    return {
        pattern: [pattern] if pattern in names else [n for n in names if fnmatchcase(n, pattern)]
        for pattern in patterns
    }


def current_versions(connection: sql.Connection, names: Sequence[str]) -> Iterator[NewRun]:
    """The instances with these names, in the same order."""
    query = sql.select(*table.c[_CONTENT])
    for start in range(0, len(names), _NAMES_PER_QUERY):
        some = names[start : start + _NAMES_PER_QUERY]
        found = {row.name: row for row in connection.execute(query.where(table.c.name.in_(some)))}
        yield from (NewRun(*found[name]) for name in some)
