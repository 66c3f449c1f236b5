"""The time limit and the progress log of one solve."""

import math
import threading
import time
from collections.abc import Callable
from typing import Protocol

from makespan.model.outcome import Outcome
from makespan.model.result import Progress


class _Extension(threading.local):
    seconds = 0.0


_extension = _Extension()


def extend_time_limits(seconds: float) -> None:
    """Give this much more time to every monitor that is running in this thread."""
    _extension.seconds += seconds


class Keeper(Protocol):
    """Keeps the best schedule of a solve, for its checkpoints."""

    def offer(self, value: float, outcome: Callable[[], Outcome]) -> None: ...

    def save_if_due(self) -> None: ...


class Monitor:
    """Tells a method when to stop, and takes its reports of better bounds and values."""

    def __init__(
        self,
        time_limit: float,
        progress: Callable[[Progress], None] | None = None,
        stop: Callable[[], bool] | None = None,
    ) -> None:
        self.search: list[Progress] = []
        self.interrupted = False
        self.keeper: Keeper | None = None
        self._started = time.perf_counter()
        self._time_limit, self._extended = time_limit, _extension.seconds
        self._progress = progress
        self._stop = stop
        self._bound, self._value = -math.inf, math.inf

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._started

    @property
    def remaining(self) -> float:
        """Seconds left; 0 once the caller has asked to stop."""
        if self.is_stopped:
            return 0.0
        return max(0.0, self._time_limit - self.used)

    @property
    def is_stopped(self) -> bool:
        if self.keeper is not None:
            self.keeper.save_if_due()
        return self.interrupted or (self._stop is not None and self._stop())

    @property
    def used(self) -> float:
        """The seconds that count against the time limit."""
        return self.elapsed - (_extension.seconds - self._extended)

    @property
    def expired(self) -> bool:
        return self.remaining == 0

    def part(self, seconds: float, stop: Callable[[], bool] = bool) -> "Monitor":
        """A silent monitor for a sub-task, which ends after `seconds`, at `stop` or with this."""
        return Monitor(min(seconds, self.remaining), stop=lambda: self.expired or stop())

    def ending_early(self, seconds: float) -> "Monitor":
        """A monitor that reports to this one, and expires `seconds` before it; not at once."""

        def report(point: Progress) -> None:
            bound = -math.inf if point.lower_bound is None else point.lower_bound
            self.report(bound, math.inf if point.value is None else point.value)

        remaining = self.remaining
        early = Monitor(max(remaining - seconds, remaining / 10), report, lambda: self.expired)
        early.keeper = self.keeper
        return early

    def go_on_from(self, seconds: float) -> None:
        """Count these seconds, of an earlier solve, as used."""
        self._started -= seconds

    def offer(self, value: float, outcome: Callable[[], Outcome]) -> None:
        """Tell of a better schedule of the whole problem. `outcome` gives it, if it is wanted."""
        if self.keeper is not None:
            self.keeper.offer(value, outcome)

    def report(self, lower_bound: float = -math.inf, value: float = math.inf) -> None:
        """Record a proven bound or the value of a valid schedule, if it is an improvement."""
        if lower_bound <= self._bound and value >= self._value:
            return
        self._value = min(self._value, value)
        self._bound = min(max(self._bound, lower_bound), self._value)
        self._record(
            float(self._bound) if self._bound > -math.inf else None,
            float(self._value) if self._value < math.inf else None,
        )

    def close(self, lower_bound: float | None, value: float | None) -> None:
        """End the log on the result's own figures, which rounding may have moved by a hair."""
        if self.search and self.search[-1][1:] == (lower_bound, value):
            return
        if lower_bound is not None or value is not None:
            self._record(lower_bound, value)
        for position, (seconds, bound, reached) in enumerate(self.search):
            if bound is not None and lower_bound is not None:
                bound = min(bound, lower_bound)
            if reached is not None and value is not None:
                reached = max(reached, value)
            self.search[position] = Progress(seconds, bound, reached)

    def _record(self, lower_bound: float | None, value: float | None) -> None:
        self.search.append(Progress(self.elapsed, lower_bound, value))
        if self._progress is not None:
            self._progress(self.search[-1])
