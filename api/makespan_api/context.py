"""What the routes share, and the parameters that many of them take."""

from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, Query, Request

from makespan_api.waiting import Waiter
from makespan_store.broker import Bell
from makespan_store.database import Database
from makespan_store.limits import MAX_PAGE
from makespan_store.paging import Paging


@dataclass(frozen=True, slots=True)
class Context:
    database: Database
    bell: Bell
    waiter: Waiter
    on_loopback: bool


async def _context(request: Request) -> Context:
    context: Context = request.app.state.context
    return context


async def _paging(
    limit: Annotated[int, Query(ge=1, le=MAX_PAGE, description="Items in a page.")] = 100,
    cursor: Annotated[str | None, Query(description="The `next` of the page before.")] = None,
) -> Paging:
    return Paging(limit, cursor)


Service = Annotated[Context, Depends(_context)]
Paged = Annotated[Paging, Depends(_paging)]
Search = Annotated[str | None, Query(description="A part of the name, in any letter case.")]
Wait = Annotated[
    float, Query(ge=0, description="Hold the reply until it ends, for up to this many seconds.")
]
