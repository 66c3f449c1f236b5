"""The Celery worker. Its threads only pass runs between the database and the solver processes."""

import logging
import threading
import time
import warnings
from queue import SimpleQueue

import psutil
from celery import signals
from celery.exceptions import SecurityWarning

from makespan_store import queue
from makespan_store.broker import WORK_TASK, Bell, celery_app
from makespan_store.database import Database
from makespan_store.errors import UnavailableError
from makespan_store.settings import Settings
from makespan_workers.chunk import Chunk, check_in_seconds
from makespan_workers.solver import Solver

log = logging.getLogger(__name__)

_LARGEST_CHUNK = 500
_CHUNK_SHARE = 0.5  # of the time to a check-in, so that few chunks overrun and are handed back


def run_worker(settings: Settings, database: Database, concurrency: int) -> None:
    """Solve `concurrency` runs at a time until SIGINT or SIGTERM, then hand back the unfinished."""
    app = celery_app(settings)
    bell = Bell(app)
    crew = _Crew(settings, database, bell, concurrency)

    @app.task(name=WORK_TASK)
    def work() -> None:
        crew.work()

    signals.setup_logging.connect(lambda **_: None, weak=False)  # keeps the JSON logs
    signals.worker_ready.connect(lambda **_: bell.ring(), weak=False)  # runs may be waiting
    signals.worker_shutting_down.connect(lambda **_: crew.stopping.set(), weak=False)
    # Celery warns against root because of pickled messages, which are not accepted here.
    warnings.simplefilter("ignore", SecurityWarning)
    log.info("started", extra={"concurrency": concurrency})
    try:
        app.Worker(
            pool_cls="threads",
            concurrency=concurrency,
            quiet=True,
            redirect_stdouts=False,
            without_gossip=True,
            without_heartbeat=True,
            without_mingle=True,
        ).start()
    finally:
        crew.stopping.set()


class _Crew:
    def __init__(self, settings: Settings, database: Database, bell: Bell, size: int) -> None:
        self.stopping = threading.Event()
        self._database = database
        self._bell = bell
        self._lease_seconds = settings.lease_seconds
        half_the_memory = psutil.virtual_memory().total / 2 / 2**20
        self._memory_limit_mb = settings.memory_limit_mb or half_the_memory
        self._idle: SimpleQueue[Solver] = SimpleQueue()
        for _ in range(size):
            self._idle.put(Solver(self._memory_limit_mb))

    def work(self) -> None:
        """The Celery task: solve chunk after chunk, until the queue is empty."""
        solver, size = self._idle.get(), 1
        try:
            while size and not self.stopping.is_set():
                if not solver.alive:
                    solver.kill()
                    solver = Solver(self._memory_limit_mb)
                if not solver.wait_until_ready():
                    log.error("the solver process ended as it started")
                    return
                size = self._work_chunk(solver, size)
        except UnavailableError as error:
            log.warning(str(error))
        except BaseException:
            solver.kill()  # it may be in the middle of a solve
            raise
        finally:
            self._idle.put(solver)

    def _work_chunk(self, solver: Solver, size: int) -> int:
        """Return the size for the next chunk, or 0 if there was nothing to do."""
        if (lease := queue.claim(self._database, size, self._lease_seconds)) is None:
            return 0
        if size == 1:
            self._bell.ring()  # there may be work for one more
        started = time.monotonic()
        Chunk(self._database, self._bell, lease, self.stopping).work(solver)
        pace = len(lease.tasks) / (time.monotonic() - started)
        fitting = int(pace * check_in_seconds(self._lease_seconds) * _CHUNK_SHARE)
        return max(1, min(fitting, 2 * size, _LARGEST_CHUNK))
