"""Beam searches for a better value."""

import math

import numpy as np

from makespan.methods.incumbent import ScheduleIncumbent
from makespan.methods.limited.beam.kernels.arrays import MOST_SLOTS
from makespan.methods.limited.beam.reassignment import (
    FIRST_WIDTH,
    MOST_WIDTH,
    Reassignment,
    most_members,
)
from makespan.methods.limited.beam.windows import slots_of
from makespan.methods.limited.sampling import log_uniform
from makespan.model.arrays import Floats
from makespan.model.monitor import Monitor
from makespan.model.schedule import Timetable

_LEAST_STEP, _MOST_STEP = 0.01, 0.2  # the share of the gap by which the target is lower
_COST_NOISE = (0.2, 2.5)
_WIDENING = 400  # states, after a search that finds nothing
_STALLED_AFTER = 6  # such searches in a row, which end a turn of effort 1


def suits_beam(best: ScheduleIncumbent, start: Timetable) -> bool:
    """Whether one search can take all members."""
    members, end = np.arange(len(best.instance.members)), (best.solution or start).ends.max()
    if most_members(best) < len(members):
        return False
    return len(slots_of(best.instance, best.rules, members, end).members) <= MOST_SLOTS


class BeamSearch:
    """Improves an incumbent, or finds its first schedule from one that may miss deadlines."""

    def __init__(self, best: ScheduleIncumbent, fallback: Timetable) -> None:
        self._best, self._fallback, self._reassignment = best, fallback, Reassignment(best)
        self._step, self._width = _MOST_STEP, FIRST_WIDTH

    def __call__(self, monitor: Monitor, effort: int) -> bool:
        best, stalled = self._best, 0
        members = np.arange(len(best.instance.members))
        while stalled < _STALLED_AFTER * effort**2 and not (monitor.expired or best.settled):
            before, start = best.value, best.solution or self._fallback
            target, costs = self._target(), self._costs(start)
            best.offer(self._reassignment(start, target, members, costs, self._width, monitor))
            stalled = 0 if best.value < before else stalled + 1
            self._step = min(max(self._step * (0.4 if stalled else 1.5), _LEAST_STEP), _MOST_STEP)
            if stalled:
                self._width = min(self._width + _WIDENING, MOST_WIDTH)
        return False

    def _costs(self, start: Timetable) -> Floats:
        """Drawn by lot, since a beam that dies out would do so again in the same place.

        Most of the time they favour the members of the previous plan, or else of the start.
        """
        best, random = self._best, self._reassignment.random
        known = start.first_members() if best.rules.planned is None else best.rules.planned
        is_away = known != np.arange(len(best.instance.members))[:, None]
        noise = log_uniform(random, *_COST_NOISE) * random.random(is_away.shape)
        return np.asarray(noise + max(random.uniform(-0.5, 1.2), 0) * is_away)

    def _target(self) -> float:
        best = self._best
        if best.solution is None:
            return math.inf
        step = max(self._step * (best.value - best.bound), best.tolerance / 2)
        if best.granularity:
            step = max(round(step / best.granularity), 1) * best.granularity
        return best.value - step
