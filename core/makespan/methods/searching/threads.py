"""Runs the rows of the table side by side.

Each thread has an incumbent of its own, so a search never sees it change during a turn. Between
rounds they all take the best schedule and the best bound.
"""

import math
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait

from makespan.methods.incumbent import ScheduleIncumbent
from makespan.methods.searching.round_robin import Search, give_turns, is_last_round, rounds
from makespan.model.monitor import Monitor
from makespan.model.support import Row

Starter = Callable[[Row], list[Search]]
"""Starts a row's searches on one thread's incumbent."""

# Under `effort` the work is split this many ways, so that the result does not depend on the cores.
_WAYS_FOR_EFFORT = 2
_MOST_PAIRS = 5e6  # of a job and a member in all threads together, as each holds several matrices
_MOST_JOBS = 50_000  # in all threads; each offer lists its schedule in Python, one thread at a time
_SLIVER = 0.1  # of a thread's share, or of a round: too little to start a search for
_LOOK_EVERY = 0.02  # seconds


def thread_count(best: ScheduleIncumbent) -> int:
    monitor, jobs = best.monitor, len(best.instance.jobs)
    wanted = _WAYS_FOR_EFFORT if monitor.counts_work else monitor.threads
    fitting = min(_MOST_PAIRS / (jobs * len(best.instance.members)), _MOST_JOBS / jobs)
    return max(1, min(wanted, int(fitting)))


def deal(shares: dict[Row, float], count: int) -> list[dict[Row, float]]:
    """Each thread's rows and shares, about equal in sum. Only a row that `repeats` is divided.

    The first thread gets the last row that repeats, which may have been started before.
    """
    dealt: list[dict[Row, float]] = [{} for _ in range(count)]
    for row in sorted(shares, key=shares.__getitem__, reverse=True):
        if not row.repeats:
            min(reversed(dealt), key=lambda own: sum(own.values()))[row] = shares[row]
    even = sum(shares.values()) / count
    for row in (row for row in reversed(shares) if row.repeats):
        left = shares[row]
        for own in dealt:
            taken = min(left, even - sum(own.values()))
            if taken > _SLIVER * min(even, shares[row]):
                own[row], left = taken, left - taken
        if left == shares[row]:
            dealt[0][row] = left
    return [{row: own[row] for row in shares if row in own} for own in dealt]


class Worker:
    """One thread's incumbent and searches. When those run out, it takes up the `spare` row."""

    def __init__(
        self, best: ScheduleIncumbent, start: Starter, shares: dict[Row, float], spare: Row | None
    ) -> None:
        self.best, self._start = best, start
        self._unstarted = [shares] if spare is None or spare in shares else [shares, {spare: 1.0}]
        self._weights: dict[Search, float] = {}

    @property
    def is_busy(self) -> bool:
        return bool(self._weights or self._unstarted)

    def take_round(self, seconds: float, patience: int, stop: Callable[[], bool]) -> None:
        monitor = self.best.monitor.part(seconds, stop)
        while self.is_busy and not self.best.done:
            if not self._weights:
                for row, share in self._unstarted.pop(0).items():
                    self._weights |= dict.fromkeys(self._start(row), share)
            give_turns(self.best, self._weights, monitor, patience)
            if monitor.remaining <= _SLIVER * seconds:
                return


def side_by_side(workers: Sequence[Worker], total_share: float) -> None:
    """Until the first worker's incumbent is done. It runs on the calling thread."""
    best, others = workers[0].best, [worker.best for worker in workers[1:]]
    monitor, is_over = best.monitor, threading.Event()
    monitors = [worker.best.monitor for worker in workers]

    def stop() -> bool:
        """Which thread is first with a proof depends on the clock, so under `effort` all go on."""
        return is_over.is_set() or (not monitor.counts_work and _is_settled([best, *others]))

    with ThreadPoolExecutor(len(others), "makespan-search") as pool:
        try:
            for seconds, patience in rounds(monitor, total_share / len(workers)):
                if best.done or not any(worker.is_busy for worker in workers):
                    return
                Monitor.align(monitors, len(workers))
                length = seconds * total_share / len(workers)
                if is_last_round(length, monitor):
                    length = monitor.remaining
                _take_round(pool, workers, monitor, length, patience, stop)
                Monitor.align(monitors, 1)
                for other in others:
                    best.take_from(other)
                for other in others:
                    other.take_from(best)
        finally:
            is_over.set()


def _take_round(
    pool: ThreadPoolExecutor,
    workers: Sequence[Worker],
    monitor: Monitor,
    seconds: float,
    patience: int,
    stop: Callable[[], bool],
) -> None:
    if monitor.threads == 1:
        for worker in workers:
            worker.take_round(seconds, patience, stop)
        return
    running = [pool.submit(worker.take_round, seconds, patience, stop) for worker in workers[1:]]
    workers[0].take_round(seconds, patience, stop)
    while wait(running, _LOOK_EVERY).not_done:
        monitor.caller.wants_to_stop()  # the others learn of a request only through this thread
    for future in running:
        future.result()


def _is_settled(incumbents: list[ScheduleIncumbent]) -> bool:
    """Whether one's schedule meets another's bound."""
    bound = max(each.bound for each in incumbents)
    return bound == math.inf or any(each.is_settled_by(bound) for each in incumbents)
