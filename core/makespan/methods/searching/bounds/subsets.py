"""A bound from a few jobs alone: those that press hardest on the same stretch of time.

No schedule of all the jobs beats the best schedule of some, once changeovers are left out. The same
search finds a small set of jobs whose deadlines conflict.
"""

import math
from collections.abc import Callable

import numpy as np

from makespan.methods.incumbent import ScheduleIncumbent
from makespan.methods.searching.round_robin import Search
from makespan.model.arrays import Ints
from makespan.model.limits import MAX_TIME
from makespan.model.monitor import Monitor
from makespan.model.schedule import Timetable
from makespan.model.transitions import least_times

_FIRST_SIZE, _GROWTH = 7, 1.5
_CENTRES = 3


class Subsets:
    """Solves ever larger subsets with the searches that `exact` gives for them."""

    def __init__(
        self,
        best: ScheduleIncumbent,
        fallback: Timetable,
        exact: Callable[[ScheduleIncumbent], Search | None],
    ) -> None:
        self._best, self._fallback, self._exact = best, fallback, exact
        self._size = float(_FIRST_SIZE - 2 * best.rules.splits)

    def __call__(self, monitor: Monitor, patience: int) -> bool:
        """With no patience, only the smallest subsets are tried."""
        best = self._best
        while not monitor.expired and not best.settled:
            if self._size > 0.7 * len(best.instance.jobs) or (
                best.objective.is_summed and best.solution
            ):
                return True
            for jobs in self._subsets(int(self._size)):
                inner = best.for_jobs(jobs, monitor.part(monitor.remaining))
                if (search := self._exact(inner)) is None:
                    return True
                search(monitor, patience)
                if inner.bound == math.inf:
                    best.conflict = jobs
                best.prove(inner.bound)
                if best.settled or monitor.expired:
                    return False
            self._size *= _GROWTH
            if not patience:
                break
        return False

    def _subsets(self, size: int) -> list[Ints]:
        """Around a few jobs that end too late, those that can least keep out of their windows."""
        best = self._best
        instance = best.instance
        releases, lengths = instance.releases, least_times(instance).min(axis=1)
        latest = np.minimum(best.latest_ends(best.ceiling), MAX_TIME)
        slacks = latest - releases - lengths
        is_late = (best.solution or self._fallback).finishes(len(releases)) > latest
        subsets = {}
        for centre in np.lexsort((slacks, ~is_late))[:_CENTRES].tolist():
            early, late = releases[centre] - releases, latest - latest[centre]
            room = np.maximum(early, 0) + np.maximum(late, 0) - lengths
            room[centre] = -math.inf
            jobs = np.sort(np.argsort(room, kind="stable")[:size])
            subsets[jobs.tobytes()] = jobs
        return list(subsets.values())
