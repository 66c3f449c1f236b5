"""The best schedule and the best bound of a search so far."""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Generic, TypeVar

import numpy as np

from makespan.builders.list_scheduling import Part, dispatch
from makespan.model.arrays import Floats, Ints
from makespan.model.distribution import DistributionMatrix
from makespan.model.instance import Instance
from makespan.model.monitor import Monitor
from makespan.model.objective import Objective
from makespan.model.outcome import Outcome
from makespan.model.schedule import Timetable
from makespan.model.tolerances import NOISE, resolution

_BOUND_ERROR = 1e-7  # the share of the span by which a solver's bound may be too high

_Solution = TypeVar("_Solution")


class Incumbent(Generic[_Solution]):
    """Keeps the best solution and the best bound, and reports each improvement."""

    def __init__(self, report: Callable[[float, float], None]) -> None:
        self.solution: _Solution | None = None
        self.value, self.bound, self.span = math.inf, -math.inf, 0.0
        self._report = report

    def accept(self, solution: _Solution, value: float, span: float) -> None:
        self.solution, self.value, self.span = solution, value, span
        self._report(min(self.bound, value), value)

    def prove(self, bound: float) -> None:
        """Take a lower bound; infinite if there is no schedule."""
        if bound > self.bound:
            self.bound = bound
            if bound < math.inf:
                self._report(bound, self.value)


class ScheduleIncumbent(Incumbent[Timetable]):
    """The incumbent of the searches that work on an instance's own schedules.

    A `granularity` above 0 says that the optimum is a multiple of it, so that bounds round up.
    """

    def __init__(
        self,
        instance: Instance,
        objective: Objective,
        monitor: Monitor,
        gap: float,
        granularity: float = 0.0,
    ) -> None:
        super().__init__(monitor.report)
        self.instance, self.objective, self.monitor = instance, objective, monitor
        self.gap, self.granularity = max(gap, NOISE), granularity
        self.dues = objective.offsets(instance)
        self._proof = Outcome(None)

    @property
    def tolerance(self) -> float:
        """How far above the bound a value may be for the search to end."""
        return self.gap * self.span

    @property
    def settled(self) -> bool:
        if self.solution is None:
            return self.bound == math.inf
        return self.value - self.bound <= self.tolerance + resolution(self.value)

    @property
    def done(self) -> bool:
        return self.settled or self.monitor.expired

    @property
    def ceiling(self) -> float:
        """No better schedule has a value above this."""
        return self.value - 0.99 * self.granularity + NOISE * self.span

    def latest_ends(self, value: float) -> Floats:
        """When each job must end for a schedule to reach this value."""
        return np.minimum(self.instance.deadlines, self.dues + value)

    def urgency(self) -> Ints:
        """The jobs' ranks by when they must end. Until there is a schedule, deadlines lead."""
        ends = np.column_stack([self.latest_ends(self.value), self.dues])
        return np.unique(ends, axis=0, return_inverse=True)[1].ravel()

    def offer(self, timetable: Timetable) -> None:
        """Keep a schedule if it is better and meets the deadlines. Its other rules must hold."""
        ends, deadlines = timetable.ends, self.instance.deadlines[timetable.jobs]
        slack = NOISE * (ends - timetable.starts) + resolution(ends.max())
        if (ends <= deadlines + slack).all():
            self.keep(timetable)

    def keep(self, timetable: Timetable) -> None:
        """Keep a valid schedule if it is better."""
        value = timetable.value(self.instance, self.objective)
        if value < self.value:
            self.bound = min(self.bound, value)
            self.accept(timetable, value, timetable.ends.max() - self.instance.earliest_release)

    def prove(self, bound: float) -> None:
        """Take a bound on the schedules that beat the best one; infinite if there are none."""
        if self.granularity and math.isfinite(bound):
            error = _BOUND_ERROR * max(self.span, self.granularity) + resolution(bound)
            steps = math.ceil((bound - error) / self.granularity)
            bound = max(bound, float(steps * Fraction(repr(self.granularity))))
        super().prove(self.value if bound + resolution(bound) >= self.value else bound)

    def learn(self, relaxed: Outcome) -> None:
        """Take the bound of a relaxation, with its certificate for as long as none is better."""
        self._proof = relaxed
        self.prove(math.inf if relaxed.infeasible else relaxed.lower_bound)

    def outcome(self) -> Outcome:
        proof = self._proof
        if self.bound == math.inf:
            if not proof.infeasible:
                return Outcome(None, infeasible=True)
            shift = proof.deadline_shift  # what is enough for a relaxation need not be here
            return replace(proof, deadline_shift=shift and shift._replace(enough=False))
        is_certified = self.bound <= proof.lower_bound + NOISE * self.span
        return Outcome(self.solution, self.bound, proof.certificate if is_certified else None)


def work_bound(best: ScheduleIncumbent, given: DistributionMatrix | None = None) -> float:
    """A bound from sums alone: over each job, the jobs released last and the jobs due first."""
    instance = best.instance
    lengths = instance.times.min(axis=1) if given is None else given.amounts.sum(axis=1)
    releases, dues = instance.releases, best.dues
    orders = (np.argsort(-releases, kind="stable"), np.argsort(dues, kind="stable"))

    def backlog(work: Floats, machine_count: int) -> float:
        """Any set of jobs needs its work between its first release and its last due date."""
        bound = -math.inf
        for jobs in (order[work[order] > 0] for order in orders):
            ends = np.minimum.accumulate(releases[jobs]) + work[jobs].cumsum() / machine_count
            bound = (ends - np.maximum.accumulate(dues[jobs])).max(initial=bound)
        return float(bound)

    bounds = [float((releases + lengths - dues).max())]
    if given is None:
        return max(*bounds, backlog(lengths, len(instance.members)))
    return max(*bounds, *map(backlog, given.amounts.T, instance.counts.tolist()))


def by_urgency(
    parts: list[Part], best: ScheduleIncumbent, noise: Floats | None = None
) -> list[Part]:
    """Parts by when their job must end; then split jobs, which must dodge themselves; then long."""
    jobs, _, amounts = np.array(parts).T
    jobs = jobs.astype(np.intp)
    lengths = np.bincount(jobs, amounts)[jobs] * (1 if noise is None else noise)
    order = np.lexsort((-lengths, np.bincount(jobs)[jobs] == 1, best.urgency()[jobs]))
    return [parts[at] for at in order.tolist()]


def offer_in_order(best: ScheduleIncumbent, parts: list[Part]) -> Timetable:
    """Offer, and return, these parts with the most urgent first wherever there is a choice."""
    timetable = dispatch(best.instance, by_urgency(parts, best), best.monitor)
    best.offer(timetable)
    return timetable
