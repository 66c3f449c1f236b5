"""A warm solver process, as its worker sees it.

HiGHS can go seconds without looking at an interrupt, and can crash. In a process of its own a solve
can always be ended, and takes nothing else down with it.
"""

import json
import logging
import os
import time
from contextlib import suppress
from multiprocessing import Pipe

import psutil

from makespan.model.options import Options
from makespan_store.leases import Failed, Solved, Task
from makespan_workers import shared_progress, system
from makespan_workers.processes import describe_exit

log = logging.getLogger(__name__)

_MODULE = "makespan_workers.solver_process"
_LONGEST_CAUSE = 2_000
_OVERRUN_SECONDS = 600  # on top of twice the time limit: verifying a huge schedule takes a while
# Each solver has a core to itself, and idle library threads would only spin on the others.
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}


class Solver:
    def __init__(self, memory_limit_mb: float) -> None:
        self._memory_limit_mb = memory_limit_mb
        self._ready = False
        self._started = self._spent = 0.0
        self._best: Solved | None = None
        self._pipe, far_end = Pipe()
        with far_end, shared_progress.new_file() as shared:
            self._progress = shared_progress.SharedProgress(shared.fileno())
            handles = (far_end.fileno(), system.handle_of(shared))
            environment = _ONE_THREAD | dict(os.environ)
            self._process = system.start_child(
                system.python(_MODULE, *handles), environment, handles
            )
        self._has_answer = system.poller(self._pipe)

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def wait_until_ready(self) -> bool:
        """False if the process has ended instead."""
        with suppress(EOFError, OSError):
            self._ready = self._ready or self._pipe.recv() == "ready"
        return self._ready and self.alive

    def start(self, task: Task) -> None:
        self._progress.reset()
        self._started, self._spent, self._best = time.monotonic(), task.spent, None
        with suppress(OSError):  # `outcome` then finds the process dead
            self._pipe.send(tuple(task))

    def ask_to_stop(self) -> None:
        self._progress.ask_to_stop()

    def take_best(self) -> Solved | None:
        """The latest checkpoint, if it has not been taken yet."""
        best, self._best = self._best, None
        return best

    def progress(self) -> dict[str, float | None]:
        seconds = self._spent + time.monotonic() - self._started
        return {"seconds": round(seconds, 3), **self._progress.read()}

    def outcome(self, task: Task, timeout: float) -> Solved | Failed | None:
        """How the task ended, or None if it is still going after `timeout` seconds."""
        try:
            if not self._has_answer(timeout):
                return self._enforce_limits(task)
            kind, *details = self._pipe.recv()
        except (EOFError, OSError):
            return self._crash(task, f"the solver process {describe_exit(self._process.wait())}")
        if kind == "solved":
            return Solved(task, *details)
        if kind == "checkpoint":
            self._best = Solved(task, *details)
            return None
        cause, traceback = _storable(details[0]), details[1]
        if traceback:
            log.error("the solver failed", extra={"runs": [task.id], "traceback": traceback})
        return self._crash(task, cause) if kind == "crashed" else Failed(task, cause, final=True)

    def kill(self) -> None:
        with self._process, self._pipe:
            self._process.kill()

    def _enforce_limits(self, task: Task) -> Failed | None:
        with suppress(psutil.Error):
            if psutil.Process(self._process.pid).memory_info().rss > self._memory_limit_mb * 2**20:
                cap = f"{self._memory_limit_mb:,.0f} MB (MAKESPAN_MEMORY_LIMIT_MB)"
                return self._crash(task, f"the solver passed the memory cap of {cap}")
        if (overrun := time.monotonic() - self._started - _OVERRUN_SECONDS) > 0:
            options = json.loads(task.options)
            limits = Options.from_dict({key: options.get(key) for key in ("time_limit", "effort")})
            if overrun > 2 * limits.most_seconds:
                return self._crash(task, "the solver did not stop at its time limit")
        return None

    def _crash(self, task: Task, cause: str) -> Failed:
        self.kill()
        return Failed(task, cause, final=False)


def _storable(text: str) -> str:
    """Text that both databases take."""
    return text[:_LONGEST_CAUSE].replace("\0", "\\0").encode(errors="backslashreplace").decode()
