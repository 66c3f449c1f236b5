"""Holds `?wait=` requests. They take no thread, and one query serves them all."""

import asyncio
from collections.abc import Callable
from contextlib import suppress

from starlette.concurrency import run_in_threadpool

from makespan_store import views
from makespan_store.database import Database
from makespan_store.errors import UnavailableError
from makespan_store.ids import Kind
from makespan_store.limits import MAX_WAIT_SECONDS
from makespan_store.paging import Record

_POLL_SECONDS = 0.05
_READERS: dict[Kind, Callable[[Database, str], Record]] = {
    "run": views.get_run,
    "batch": views.get_batch,
}


class Waiter:
    def __init__(self, database: Database) -> None:
        self.closing = False
        self._database = database
        self._held: dict[Kind, dict[asyncio.Event, int]] = {"run": {}, "batch": {}}
        self._poller: asyncio.Task[None] | None = None

    async def get(self, database: Database, kind: Kind, target: str, wait: float) -> Record:
        """The run or batch, as `database` shows it, once it has ended or after `wait` seconds."""
        record = await run_in_threadpool(_READERS[kind], database, target)
        if not wait or record["finished_at"] is not None:
            return record
        ended = asyncio.Event()
        self._held[kind][ended] = record["number"]
        if self._poller is None or self._poller.done():
            self._poller = asyncio.create_task(self._poll())
        try:
            with suppress(TimeoutError):
                await asyncio.wait_for(ended.wait(), min(wait, MAX_WAIT_SECONDS))
        finally:
            del self._held[kind][ended]
        return await run_in_threadpool(_READERS[kind], database, target)

    async def _poll(self) -> None:
        while any(self._held.values()):
            await asyncio.sleep(_POLL_SECONDS)
            for kind, held in self._held.items():
                asked = dict(held)
                active = await self._still_active(kind, set(asked.values()))
                for ended, number in asked.items():
                    if number not in active:
                        ended.set()

    async def _still_active(self, kind: Kind, numbers: set[int]) -> set[int]:
        if numbers and not self.closing:
            with suppress(UnavailableError):  # the requests then find out for themselves
                return await run_in_threadpool(views.still_active, self._database, kind, numbers)
        return set()
