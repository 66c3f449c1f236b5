"""A worker's solver processes, and the work of one task: claim a chunk, solve it, and report."""

import logging
import threading
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, field
from queue import LifoQueue

import psutil

from makespan_store import queue
from makespan_store.database import Database
from makespan_store.errors import UnavailableError
from makespan_store.leases import Lease
from makespan_store.settings import Settings
from makespan_workers.chunk import Chunk, Tally, check_in_seconds
from makespan_workers.solver import Solver

log = logging.getLogger(__name__)

_LARGEST_CHUNK = 500
_CHUNK_SHARE = 0.5  # of the time to a check-in, so that few chunks overrun and are handed back
_GROWTH = 8
_GLANCE_SECONDS = 0.1
_LEAST_SECONDS = 1e-6


@dataclass(slots=True)
class _Slot:
    solver: Solver
    chunk_size: int = 1


@dataclass(frozen=True, slots=True)
class Done:
    """What a task did, and whether runs are left for another."""

    tally: Tally = field(default_factory=Tally)
    more_waiting: bool = False


class Slots:
    """`wake_another` is called when there is work for one more solver, of any worker.

    `takes_work` is asked just before each claim, since a task may first wait for its solver.
    There are as many cores as solvers, and a run holds one for each of its threads.
    """

    def __init__(
        self,
        settings: Settings,
        database: Database,
        name: str,
        count: int,
        wake_another: Callable[[], None],
        takes_work: Callable[[], bool],
    ) -> None:
        self.stopping = threading.Event()
        self.chunks: dict[str, Chunk] = {}  # by the id of their task
        self.can_solve = True
        self.compiling = False
        self._database = database
        self._name = name
        self._wake_another = wake_another
        self._takes_work = takes_work
        self._lease_seconds = settings.lease_seconds
        half_the_memory = psutil.virtual_memory().total / 2 / 2**20
        self._memory_limit_mb = settings.memory_limit_mb or half_the_memory
        self._count, self._cores = count, threading.Semaphore(count)
        self._claiming = threading.Lock()
        self._idle: LifoQueue[_Slot] = LifoQueue()
        for _ in range(count):
            self._idle.put(_Slot(Solver(self._memory_limit_mb)))

    def solve_chunk(self, task_id: str) -> Done:
        slot = self._idle.get()
        try:
            if not self.stopping.is_set() and self._make_ready(slot):
                with ExitStack() as cores:
                    return self._solve(slot, task_id, cores)
        except UnavailableError as error:
            log.warning(str(error))
        except BaseException:
            slot.solver.kill()  # it may be in the middle of a solve
            raise
        finally:
            self.chunks.pop(task_id, None)
            self._idle.put(slot)
        return Done()

    def _make_ready(self, slot: _Slot) -> bool:
        try:
            if not slot.solver.alive:
                slot.solver.kill()
                slot.solver = Solver(self._memory_limit_mb)
            cause = None if slot.solver.wait_until_ready() else "it ended at once"
        except OSError as error:
            cause = str(error)
        if cause:
            log.error("a solver process cannot start", extra={"cause": cause})
        self.can_solve = cause is None
        return self.can_solve

    def _take_cores(self, count: int, held: ExitStack, keep_waiting: Callable[[], bool]) -> bool:
        for _ in range(count):
            while not self._cores.acquire(timeout=_GLANCE_SECONDS):
                if not keep_waiting():
                    return False
            held.callback(self._cores.release)
        return True

    def _claim(self, size: int, cores: ExitStack) -> Lease | None:
        if not (self._take_cores(1, cores, self._takes_work) and self._takes_work()):
            return None
        return queue.claim(
            self._database, size, self._lease_seconds, self._name, only_plain=self.compiling
        )

    def _solve(self, slot: _Slot, task_id: str, cores: ExitStack) -> Done:
        size, slot.chunk_size = slot.chunk_size, 1
        with self._claiming:  # while a run waits for its cores, no other is claimed
            if (lease := self._claim(size, cores)) is None:
                return Done()
            if lease.more_waiting and len(lease.tasks) == 1:  # not for each chunk of a large batch
                self._wake_another()
            chunk = Chunk(self._database, lease, self.stopping, self._wake_another)
            self.chunks[task_id] = chunk
            wanted = min(chunk.threads, self._count)
            has_cores = self._take_cores(wanted - 1, cores, chunk.keep_waiting)
        chunk.work(slot.solver, wanted if has_cores else 0)
        if more_waiting := lease.more_waiting or queue.has_waiting(self._database):
            # Without the last report, or a slow database would make for ever smaller chunks.
            pace = len(chunk.tally.solved) / max(chunk.solving_seconds, _LEAST_SECONDS)
            fitting = int(pace * check_in_seconds(self._lease_seconds) * _CHUNK_SHARE)
            slot.chunk_size = max(1, min(fitting, _GROWTH * size, _LARGEST_CHUNK))
        return Done(chunk.tally, more_waiting)
