"""Works through the runs of one lease."""

import json
import logging
import math
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache

from makespan_store import reports
from makespan_store.database import Database
from makespan_store.errors import UnavailableError
from makespan_store.leases import Lease, Report, Solved, Standing, Task
from makespan_workers.solver import Solver

log = logging.getLogger(__name__)

_GLANCE_SECONDS = 0.1  # between looks at the solver's memory, and at a request to stop
_RETRY_SECONDS = 0.5
_STOPPING_SECONDS = 5  # for a solve to heed a stop; after that, its checkpoint has to do


def check_in_seconds(lease_seconds: float) -> float:
    """How often a worker reports: soon enough for a cancel, and several times within a lease."""
    return min(1.0, lease_seconds / 4)


@dataclass(frozen=True, slots=True)
class Tally:
    """The ids of a chunk's runs, by what the worker reported of them."""

    solved: list[str] = field(default_factory=list)
    failed: list[str] = field(default_factory=list)
    handed_back: list[str] = field(default_factory=list)


class Chunk:
    """Quick runs are reported together at the end.

    If that takes until a check-in, the runs that have not started are handed back, so that they do
    not wait behind a slow one while other workers are idle.
    """

    def __init__(
        self,
        database: Database,
        lease: Lease,
        stopping: threading.Event,
        on_hand_back: Callable[[], None],
    ) -> None:
        self.tally = Tally()
        self.solving_seconds = 0.0
        self._database = database
        self._lease = lease
        self._stopping = stopping
        self._on_hand_back = on_hand_back
        self._solving: Task | None = None
        self._waiting = deque(lease.tasks)
        self._news = Report()
        self._last_report = time.monotonic()
        self.threads = _threads(lease.tasks[0].options) if lease.tasks else 1

    def keep_waiting(self) -> bool:
        """Renew the lease while the first run waits for its cores. False if it is not to start."""
        if self._is_due():
            first = self._news.solving = self._waiting.popleft()
            standing = self._report()
            self._waiting.append(first)
            if standing is Standing.DROP:
                return False
        return not self._stopping.is_set()

    def work(self, solver: Solver, cores: int) -> None:
        """A run that asks for other threads than the first is handed back, with all after it."""
        started = time.monotonic()
        while cores and self._waiting and solver.alive and not self._stopping.is_set():
            has_begun = self._solving is not None
            if has_begun and (self._is_due() or _threads(self._waiting[0].options) != self.threads):
                break
            self._solving = self._waiting.popleft()
            self._solve(
                solver, self._solving if cores == 1 else self._solving._replace(threads=cores)
            )
        self.solving_seconds = time.monotonic() - started
        self._solving = self._news.solving = None
        while self._report() is None and not self._stopping.wait(_RETRY_SECONDS):
            pass  # results are kept until the database is back

    def unfinished(self) -> list[str]:
        """The id of the run being solved, and of those still to come. Any thread may ask."""
        return [task.id for task in (self._solving, *self._waiting.copy()) if task]

    def _solve(self, solver: Solver, task: Task) -> None:
        solver.start(task)
        has_checkpoint, stop_by = task.checkpoint is not None, math.inf
        while (ending := solver.outcome(task, _GLANCE_SECONDS)) is None:
            if best := solver.take_best():
                self._news.best, has_checkpoint = best, True
            if self._stopping.is_set():
                self._abandon(solver, task, "handed back: the worker is stopping")
                return
            if has_checkpoint and time.monotonic() > stop_by:
                self._abandon(solver, task, "stopped at its checkpoint")
                return
            if not self._is_due():
                continue
            self._news.solving, self._news.progress = task, solver.progress()
            standing = self._report()
            if standing is Standing.DROP:
                self._abandon(solver, task, "dropped: cancelled, or the lease was lost")
                return
            if standing is Standing.STOP:
                solver.ask_to_stop()
                stop_by = min(stop_by, time.monotonic() + _STOPPING_SECONDS)
        if isinstance(ending, Solved):
            self._news.solved.append(ending)
            self._news.best = None
        else:
            self._news.failed.append(ending)

    def _abandon(self, solver: Solver, task: Task, why: str) -> None:
        solver.kill()
        self._waiting.append(task)
        log.info(why, extra={"runs": [task.id]})

    def _is_due(self) -> bool:
        return time.monotonic() - self._last_report > check_in_seconds(self._lease.seconds)

    def _report(self) -> Standing | None:
        """What to do with the run being solved; None if that cannot be told."""
        news = self._news
        news.handed_back += self._waiting
        self._waiting.clear()
        try:
            standing = reports.report(self._database, self._lease, news)
        except UnavailableError as error:
            log.warning(str(error))
            if news.solved:
                with suppress(UnavailableError):  # a full disk may still have room for this much
                    reports.renew(self._database, self._lease)
            return None
        finally:
            self._last_report = time.monotonic()
        self.tally.solved.extend(ending.task.id for ending in news.solved)
        self.tally.failed.extend(ending.task.id for ending in news.failed)
        self.tally.handed_back.extend(task.id for task in news.handed_back)
        if news.handed_back:
            self._on_hand_back()
        self._news = Report()
        return standing


@lru_cache(maxsize=1)
def _threads(options: bytes) -> int:
    return int(json.loads(options).get("threads") or 1)
