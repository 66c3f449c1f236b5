"""The limits of one solve, and of its parts."""

import math
from collections.abc import Callable
from contextlib import AbstractContextManager

from makespan.model.caller import Caller
from makespan.model.meters import TimeMeter, WorkMeter
from makespan.model.outcome import Outcome
from makespan.model.result import Progress

Listener = Callable[[float, float], None]
"""Hears of a bound and a value."""


class _Stall:
    """Ends a search some time after its last gain. Time spent on loading code does not count."""

    def __init__(self, meter: TimeMeter | WorkMeter, seconds: float) -> None:
        self._meter, self._seconds = meter, seconds
        self._value, self._gained_at = math.inf, math.inf

    @property
    def end(self) -> float:
        return self._gained_at + self._meter.loading + self._seconds

    def restart(self) -> None:
        self._gained_at = self._meter.read() - self._meter.loading

    def hear(self, _lower_bound: float, value: float) -> None:
        if value < self._value:
            self._value = value
            self.restart()


class Monitor:
    """Tells a method when to stop, and takes its reports of better bounds and values.

    With an `effort`, all that speaks of seconds means units of work, and the time limit only cuts
    the solve short. A method that takes its time from here alone then always does the same.
    """

    def __init__(
        self,
        time_limit: float,
        progress: Callable[[Progress], None] | None = None,
        stop: Callable[[], bool] | None = None,
        *,
        effort: float | None = None,
        threads: int = 1,
    ) -> None:
        self.caller, self.threads, self.clock = Caller(progress, stop), threads, TimeMeter()
        self.counts_work = effort is not None
        self._meter = WorkMeter() if self.counts_work else self.clock
        self._started = self._meter.read()
        self._end = self._started + (time_limit if effort is None else effort)
        self._clock_end = self.clock.read() + time_limit
        self._stops: tuple[Callable[[], bool], ...] = ()
        self._listeners: tuple[Listener, ...] = (self.caller.record,)
        self._stall: _Stall | None = None

    @property
    def remaining(self) -> float:
        """Seconds left, unless a gain puts off a stall; 0 once there is a reason to stop."""
        if self._must_stop():
            return 0.0
        end = self._end if self._stall is None else min(self._end, self._stall.end)
        return max(0.0, end - self._meter.read())

    @property
    def used(self) -> float:
        """The seconds that count against the limit."""
        return self._meter.read() - self._started

    @property
    def expired(self) -> bool:
        return self.remaining == 0

    @property
    def is_overdue(self) -> bool:
        """`expired`, for a thread that only waits: how often it asks must not count as work."""
        return self._must_stop() if self.counts_work else self.expired

    @property
    def clock_remaining(self) -> float:
        """Seconds to the time limit of the whole solve."""
        return self._clock_end - self.clock.read()

    def spend(self, seconds: float) -> None:
        """Count work, by about how long it takes on one idle core."""
        self._meter.work += self._meter.rate * seconds

    def report(self, lower_bound: float = -math.inf, value: float = math.inf) -> None:
        """Take a proven bound or the value of a valid schedule."""
        for listener in self._listeners:
            listener(lower_bound, value)

    def offer(self, value: float, outcome: Callable[[], Outcome]) -> None:
        """Tell of a better schedule of the whole problem. `outcome` gives it, if it is wanted."""
        if self.caller.keeper is not None and self.caller.record in self._listeners:
            self.caller.keeper.offer(value, outcome)

    def go_on_from(self, seconds: float) -> None:
        """Count these seconds, of an earlier solve, as used."""
        self.caller.started -= seconds
        self._started, self._end = self._started - seconds, self._end - seconds
        self._clock_end -= seconds

    def note_gain(self) -> None:
        """Put off the stall, for a schedule that is better in something other than its value."""
        if self._stall is not None:
            self._stall.restart()

    def surviving(self, name: str) -> AbstractContextManager[None]:
        """An error in the block becomes a warning in the result, and the solve goes on."""
        return self.caller.surviving(name)

    def part(
        self,
        seconds: float,
        stop: Callable[[], bool] | None = None,
        listener: Listener | None = None,
    ) -> "Monitor":
        """For a sub-task, which ends after `seconds`, at `stop` or with this.

        Its reports go to the `listener` alone.
        """
        part = self._child()
        part._end = min(self._end, part._started + seconds)
        part._stops = self._stops if stop is None else (*self._stops, stop)
        part._listeners = () if listener is None else (listener,)
        return part

    def ending_early(self, seconds: float) -> "Monitor":
        """A monitor that reports to this one, and expires `seconds` before it; not at once."""
        early = self._child()
        left = self._end - early._started
        early._end = early._started + max(left - seconds, left / 10)
        return early

    def until_stalled(self, seconds: float) -> "Monitor":
        """One that reports to this one, and expires `seconds` after the last better schedule."""
        stalling = self._child()
        stalling._stall = _Stall(self._meter, seconds)
        stalling._listeners = (*self._listeners, stalling._stall.hear)
        return stalling

    def for_another_thread(self) -> "Monitor":
        """The clock can be shared. Work is counted apart, and reported to no one."""
        if not self.counts_work:
            return self
        other = self.part(math.inf)
        other._meter, other._stall, other._stops = WorkMeter(other._started), None, ()
        return other

    @staticmethod
    def align(monitors: "list[Monitor]", threads: int) -> None:
        """Bring threads' counts of work to the highest, and let each now count for this many."""
        work = max(each._meter.work for each in monitors)
        for each in monitors:
            each._meter.work, each._meter.rate = work, threads

    def stopped_by(self, kept_back: float = 0.0) -> str:
        """What ended a search that has no proof, as `Result.stopped_by` says it.

        One that ends by itself with much of its time left has nothing more to try: a stall too.
        """
        if self.caller.wants_to_stop():
            return "request"
        now = self._meter.read()
        if self.counts_work and self.clock_remaining <= 0:
            return "time"
        has_stalled = self._stall is not None and self._stall.end < min(now, self._end)
        if has_stalled or self._end - kept_back - now > now - self._started:
            return "stall"
        return "effort" if self.counts_work else "time"

    def _must_stop(self) -> bool:
        if self.caller.wants_to_stop():
            return True
        if self.counts_work and self.clock_remaining <= 0:
            return True
        return bool(self._stops) and any(stop() for stop in self._stops)

    def _child(self) -> "Monitor":
        child = object.__new__(Monitor)  # `copy` takes five times as long
        vars(child).update(vars(self), _started=self._meter.read())
        return child
