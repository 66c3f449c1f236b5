"""Lists that are read a page at a time, at the same cost for every page."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import accumulate, takewhile
from typing import Any
from urllib.parse import quote, unquote

import sqlalchemy as sql

from makespan.model import fields
from makespan.model.errors import InputError
from makespan_store.access import visible
from makespan_store.limits import MAX_PAGE_BYTES

Record = dict[str, Any]


@dataclass(frozen=True, slots=True)
class Paging:
    limit: int
    cursor: str | None = None

    def read(
        self,
        connection: sql.Connection,
        query: sql.Select[*tuple[Any, ...]],
        key: sql.Column[Any],
        record: Callable[[Any], Record],
        *,
        newest_first: bool = False,
    ) -> Record:
        """`{items, next}` for the caller's rows after the cursor, in order of `key`.

        A key that is a number is unique. A name is so only within a team.
        """
        table = key.table
        keys = [key, table.c.team] if isinstance(key.type, sql.Text) else [key]
        query = query.where(visible(connection, table))
        if self.cursor:
            place, last = sql.tuple_(*keys), sql.tuple_(*_parse_cursor(self.cursor, key))
            query = query.where(place < last if newest_first else place > last)
        query = query.order_by(*(each.desc() if newest_first else each for each in keys))
        rows = connection.execute(query.limit(self.limit + 1)).all()
        page, following = rows[: self.limit], None
        if len(rows) > self.limit:
            following = _cursor(*(page[-1]._mapping[each] for each in keys))
        return {"items": [record(row) for row in page], "next": following}


def fitting(sizes: Iterable[int]) -> int:
    """How many of the first items, of these sizes in bytes, make a page: at least one, if any."""
    totals = enumerate(accumulate(sizes))
    return sum(1 for _ in takewhile(lambda item: not item[0] or item[1] <= MAX_PAGE_BYTES, totals))


def _cursor(key: str | int, team: str | None = None) -> str:
    return str(key) if team is None else f"{quote(team, safe='')}/{key}"


def _parse_cursor(cursor: str, key: sql.Column[Any]) -> list[Any]:
    if isinstance(key.type, sql.Text):
        team, _, name = cursor.partition("/")
        return [fields.name(part, "cursor", may_be_empty=True) for part in (name, unquote(team))]
    if not (cursor.isascii() and cursor.isdigit() and len(cursor) < 19):
        raise InputError("must be the `next` of an earlier page", "cursor")
    return [sql.literal(int(cursor), sql.BigInteger)]
