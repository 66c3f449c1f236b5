"""Lists that are read a page at a time, at the same cost for every page."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import accumulate, takewhile
from typing import Any

import sqlalchemy as sql

from makespan.model import fields
from makespan.model.errors import InputError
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
        """`{items, next}` for the rows after the cursor, in order of a unique `key`."""
        if self.cursor:
            last = _parse_cursor(self.cursor, key)
            query = query.where(key < last if newest_first else key > last)
        query = query.order_by(key.desc() if newest_first else key).limit(self.limit + 1)
        rows = connection.execute(query).all()
        page = rows[: self.limit]
        following = str(page[-1]._mapping[key]) if len(rows) > self.limit else None
        return {"items": [record(row) for row in page], "next": following}


def fitting(sizes: Iterable[int]) -> int:
    """How many of the first items, of these sizes in bytes, make a page: at least one, if any."""
    totals = enumerate(accumulate(sizes))
    return sum(1 for _ in takewhile(lambda item: not item[0] or item[1] <= MAX_PAGE_BYTES, totals))


def _parse_cursor(cursor: str, key: sql.Column[Any]) -> str | int:
    if isinstance(key.type, sql.Text):
        return fields.name(cursor, "cursor")
    if not (cursor.isascii() and cursor.isdigit() and len(cursor) < 19):
        raise InputError("must be the `next` of an earlier page", "cursor")
    return int(cursor)
