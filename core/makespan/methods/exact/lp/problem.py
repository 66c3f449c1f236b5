"""An instance in the solver's terms."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from makespan.model.arrays import Bools, Floats, Ints
from makespan.model.calendar import Calendar
from makespan.model.instance import Instance
from makespan.model.objective import Objective


@dataclass(frozen=True, eq=False)
class IntervalProblem:
    """Find the least value V at which every job j fits in [release, min(offset + V, deadline)).

    That covers both objectives: offsets are 0 for the makespan, and due dates for the lateness.
    Times count from `origin`, a whole number so that shifting by it is exact, and the objective
    is V + `shift`. Every time is positive. If `given`, `times` holds the amounts of a
    distribution, and a job needs all of its finite entries rather than a mixture of them.
    """

    times: Floats
    releases: Floats
    offsets: Floats
    deadlines: Floats
    counts: Ints
    calendar: Calendar
    origin: float
    shift: float
    given: bool

    @classmethod
    def of(
        cls, instance: Instance, objective: Objective, jobs: Ints, times: Floats, *, given: bool
    ) -> "IntervalProblem":
        origin = float(math.floor(instance.earliest_release))
        dues = objective.offsets(instance)[jobs]
        first_due = float(dues.min())
        return cls(
            times=times[jobs],
            releases=instance.releases[jobs] - origin,
            offsets=dues - first_due,
            deadlines=instance.deadlines[jobs] - origin,
            counts=instance.counts,
            calendar=Calendar(instance.machines, origin),
            origin=origin,
            shift=origin - first_due,
            given=given,
        )

    @cached_property
    def eligible(self) -> Bools:
        return self.times < math.inf

    @cached_property
    def speeds(self) -> Floats:
        return 1 / self.times

    @cached_property
    def shortest(self) -> Floats:
        """The least time that each job can take."""
        if self.given:
            return np.asarray(self.times.sum(axis=1, where=self.eligible))
        return np.asarray(self.times.min(axis=1))

    @cached_property
    def least_part(self) -> Floats:
        """What a job's tolerances are shares of: in a given distribution, every part counts."""
        return np.asarray(self.times.min(axis=1))

    @cached_property
    def soonest(self) -> Floats:
        """For each job and machine, when the machine can have done its part of the job.

        In a given distribution the part is half the amount. Otherwise it is half an equal share of
        the job, which at least one machine must exceed.
        """
        parts = self.times / (2 if self.given else 2 * self.eligible.sum(axis=1)[:, None])
        lines = self.calendar.timelines
        return np.column_stack(
            [line.finishes(self.releases, parts[:, i]) for i, line in enumerate(lines)]
        )

    @cached_property
    def first_release(self) -> float:
        return float(self.releases.min())

    @cached_property
    def ends_together(self) -> bool:
        """Whether every window ends at V."""
        return not self.offsets.any() and bool(self.deadlines.min() == math.inf)

    @cached_property
    def open_ended(self) -> bool:
        """Whether all that a larger V does is to lengthen the last interval."""
        return self.ends_together and not len(self.calendar.edges)

    @cached_property
    def ample_value(self) -> float:
        """A value at which only deadlines stand in the way: other jobs may run last, in turn."""
        hard = self.deadlines[self.deadlines < math.inf]
        last = max(self.releases.max(), hard.max(initial=0), self.calendar.edges.max(initial=0))
        return 2 * float(last + self.shortest.sum())

    @cached_property
    def _horizon(self) -> float:
        """About when the jobs are done at the latest, if they run in turn."""
        begun = self.soonest.min(axis=1) if len(self.calendar.edges) else self.releases
        return float(begun.max() + self.shortest.sum())

    def span(self, value: float) -> float:
        """What tolerances in time are shares of. A date that stands for "never" does not count."""
        last = float(self.ends(value).max())
        return (
            last if last <= value else min(last, max(value, self._horizon))
        ) - self.first_release

    @cached_property
    def _just_after_release(self) -> Floats:
        return np.nextafter(self.releases, math.inf)

    def ends(self, value: float) -> Floats:
        """Where the windows end. None is empty, even for a job too short to show in a float."""
        ends = np.minimum(self.offsets + value, self.deadlines)
        return np.maximum(ends, self._just_after_release)

    def points(self, value: float) -> Floats:
        """Every time at which something changes: the releases, the ends, then downtime's edges.

        A position in this array names a point whatever the value, which moves the ends.
        """
        return np.concatenate((self.releases, self.ends(value), self.calendar.edges))
