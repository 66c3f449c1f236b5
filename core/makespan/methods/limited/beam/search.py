"""Beam searches for a better value."""

import math

import numpy as np

from makespan.methods.incumbent import ScheduleIncumbent
from makespan.methods.limited.beam.reassignment import (
    FIRST_WIDTH,
    MOST_WIDTH,
    Reassignment,
    most_members,
)
from makespan.model.monitor import Monitor
from makespan.model.schedule import Timetable

_FIRST_STEP, _LEAST_STEP = 0.25, 0.01  # the share of the gap by which the target is lower
_WIDENING = 1.12  # after a search that finds nothing
_STALLED_AFTER = 12  # such searches in a row, which end a turn of effort 1


def suits_beam(best: ScheduleIncumbent) -> bool:
    return most_members(best) == len(best.instance.members)


class BeamSearch:
    """Improves an incumbent, or finds its first schedule from one that may miss deadlines."""

    def __init__(self, best: ScheduleIncumbent, fallback: Timetable) -> None:
        self._best, self._fallback, self._reassignment = best, fallback, Reassignment(best)
        self._step, self._width = _FIRST_STEP, float(FIRST_WIDTH)

    def __call__(self, monitor: Monitor, effort: int) -> bool:
        best, stalled = self._best, 0
        members = np.arange(len(best.instance.members))
        while stalled < _STALLED_AFTER * effort and not (monitor.expired or best.settled):
            before, start = best.value, best.solution or self._fallback
            best.offer(
                self._reassignment(start, self._target(), members, None, self._width, monitor)
            )
            stalled = 0 if best.value < before else stalled + 1
            if stalled:
                self._step = max(self._step / 2, _LEAST_STEP)
                self._width = min(self._width * _WIDENING, MOST_WIDTH)
        return False

    def _target(self) -> float:
        best = self._best
        if best.solution is None:
            return math.inf
        step = max(self._step * (best.value - best.bound), best.tolerance / 2)
        if best.granularity:
            step = max(round(step / best.granularity), 1) * best.granularity
        return best.value - step
