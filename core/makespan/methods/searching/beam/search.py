"""Beam searches for a better value."""

import math

import numpy as np

from makespan.methods.incumbent import ScheduleIncumbent
from makespan.methods.searching.beam.kernels.arrays import MOST_SLOTS
from makespan.methods.searching.beam.reassignment import (
    FIRST_WIDTH,
    MOST_WIDTH,
    Reassignment,
    most_members,
)
from makespan.methods.searching.beam.windows import slots_of
from makespan.methods.searching.sampling import log_uniform
from makespan.model.arrays import Floats
from makespan.model.monitor import Monitor
from makespan.model.schedule import Timetable

_LEAST_STEP, _MOST_STEP = 0.01, 0.2  # the share of the gap by which the target is lower
_COST_NOISE = (0.2, 2.5)
_WIDENING = 400  # states, after a search that finds nothing
_STALLED_AFTER = 6  # such searches in a row, which end a turn of patience 1
_STUCK_AFTER = 4  # such searches since the last better value, from which the start is perturbed
_MOST_RISE = 0.05  # of a job's mean length, by which a perturbed start may be worse than the best


def fits_beam(best: ScheduleIncumbent, start: Timetable) -> bool:
    """Whether one search can take all members."""
    members, end = np.arange(len(best.instance.members)), (best.solution or start).ends.max()
    if most_members(best) < len(members):
        return False
    return len(slots_of(best.instance, best.rules, members, end).members) <= MOST_SLOTS


class BeamSearch:
    """Improves an incumbent, or finds its first schedule from one that may miss deadlines.

    A search takes the jobs in an order near that of its start, and a better schedule may need
    another. So once several have failed, the start is perturbed before each search.
    """

    def __init__(self, best: ScheduleIncumbent, fallback: Timetable) -> None:
        self._best, self._fallback, self._reassignment = best, fallback, Reassignment(best)
        self._members = np.arange(len(best.instance.members))
        self._step, self._width = _MOST_STEP, FIRST_WIDTH
        self._start, self._value, self._failures = fallback, math.nan, 0

    def __call__(self, monitor: Monitor, patience: int) -> bool:
        best, stalled = self._best, 0
        while stalled < _STALLED_AFTER * patience**2 and not (monitor.expired or best.settled):
            if best.value != self._value:
                self._start, self._value = best.solution or self._fallback, best.value
                self._failures = 0
            width: float = self._width
            if self._is_stuck:
                self._perturb(monitor)
                width = log_uniform(self._reassignment.random, FIRST_WIDTH, width)
            self._search(self._target(), width, monitor)
            stalled = 0 if best.value < self._value else stalled + 1
            self._step = min(max(self._step * (0.4 if stalled else 1.5), _LEAST_STEP), _MOST_STEP)
            if stalled:
                self._width = min(self._width + _WIDENING, MOST_WIDTH)
                self._failures += 1
        return False

    @property
    def _is_stuck(self) -> bool:
        return self._failures >= _STUCK_AFTER and self._best.solution is not None

    def _search(self, target: float, width: float, monitor: Monitor) -> Timetable | None:
        costs = self._costs()
        found = self._reassignment(self._start, target, self._members, costs, width, monitor)
        self._best.offer(found)
        return found

    def _perturb(self, monitor: Monitor) -> None:
        best = self._best
        most = _MOST_RISE * best.instance.times.min(axis=1).mean()
        target = best.value + self._reassignment.random.uniform(0, most)
        self._start = self._search(target, FIRST_WIDTH, monitor) or self._start

    def _costs(self) -> Floats:
        """Drawn by lot, since a beam that dies out would do so again in the same place.

        Most of the time they favour the members of the start, or those of the previous plan
        for as long as that leads to better schedules.
        """
        known, random = self._best.rules.planned, self._reassignment.random
        if known is None or self._is_stuck:
            known = self._start.first_members()
        is_away = known != self._members[:, None]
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
