"""What the routes share, and the parameters that many of them take."""

from dataclasses import dataclass, field
from typing import Annotated

from fastapi import Depends, Query, Request

from makespan_api.waiting import Waiter
from makespan_store.broker import Publisher
from makespan_store.database import Database
from makespan_store.limits import MAX_PAGE
from makespan_store.paging import Paging
from makespan_store.webhooks import AllowedHosts


@dataclass(frozen=True, slots=True)
class Context:
    database: Database
    publisher: Publisher
    waiter: Waiter
    on_loopback: bool
    notify_hosts: AllowedHosts
    path_prefix: str
    being_checked: list[str] = field(default_factory=list)  # idempotency keys, in this process


async def _context(request: Request) -> Context:
    context: Context = request.app.state.context
    return context


async def _caller(request: Request) -> str | None:
    key = request.scope["key"]
    return None if key is None else str(key["name"])


async def _paging(
    limit: Annotated[int, Query(ge=1, le=MAX_PAGE, description="Items in a page.")] = 100,
    cursor: Annotated[str | None, Query(description="The `next` of the page before.")] = None,
) -> Paging:
    return Paging(limit, cursor)


Service = Annotated[Context, Depends(_context)]
Caller = Annotated[str | None, Depends(_caller)]  # the name of the request's API key
Paged = Annotated[Paging, Depends(_paging)]
Search = Annotated[str | None, Query(description="A part of the name, in any letter case.")]
Wait = Annotated[
    float, Query(ge=0, description="Hold the reply until it ends, for up to this many seconds.")
]
