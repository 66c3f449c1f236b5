"""What the routes share, and the parameters that many of them take."""

from dataclasses import dataclass, field, replace
from typing import Annotated

from fastapi import Depends, HTTPException, Query, Request
from starlette.concurrency import run_in_threadpool

from makespan_api.waiting import Waiter
from makespan_store import teams
from makespan_store.access import Caller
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
    # The teams and idempotency keys of the submissions that this process is reading.
    being_checked: list[tuple[str, str]] = field(default_factory=list)


async def _context(request: Request) -> Context:
    context: Context = request.app.state.context
    return context


async def _callers_context(
    request: Request,
    team: Annotated[str | None, Query(description="For a key of no team: act as this one.")] = None,
) -> Context:
    """Its database shows only what the request's key may see."""
    context, key = await _context(request), request.scope["key"] or {}
    own_team = key.get("team")
    if team and own_team and team != own_team:
        raise HTTPException(404, "this API key sees no team but its own")
    if team and not own_team:
        await run_in_threadpool(teams.check_exists, context.database, team)
    caller = Caller(key.get("name"), own_team or team or None)
    return replace(context, database=context.database.for_caller(caller))


async def _paging(
    limit: Annotated[int, Query(ge=1, le=MAX_PAGE, description="Items in a page.")] = 100,
    cursor: Annotated[str | None, Query(description="The `next` of the page before.")] = None,
) -> Paging:
    return Paging(limit, cursor)


Service = Annotated[Context, Depends(_callers_context)]
PublicService = Annotated[Context, Depends(_context)]  # for a route that shows nobody's data
Paged = Annotated[Paging, Depends(_paging)]
Search = Annotated[str | None, Query(description="A part of the name, in any case; or an id.")]
Wait = Annotated[
    float, Query(ge=0, description="Hold the reply until it ends, for up to this many seconds.")
]
