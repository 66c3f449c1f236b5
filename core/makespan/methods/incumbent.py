"""The best schedule and the best bound of a search so far."""

import copy
import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np

from makespan.builders.list_scheduling import UNBROKEN, ListSchedule, Part, dispatch
from makespan.model import support
from makespan.model.arrays import Floats, Ints
from makespan.model.features import Features, features_of
from makespan.model.instance import Instance
from makespan.model.limits import MAX_TIME
from makespan.model.measures import tolerance
from makespan.model.monitor import Monitor
from makespan.model.objective import FLOW_TIME, Objective, grace
from makespan.model.outcome import Limit, Outcome
from makespan.model.paths import ends_with_tails, soonest_ends
from makespan.model.rules import Rules
from makespan.model.schedule import Timetable
from makespan.model.tolerances import NOISE, OPTIMAL_GAP, SHORTFALL, resolution
from makespan.model.transitions import without_changeovers

_BOUND_ERROR = 1e-7  # the share of the span by which a solver's bound may be too high
_SECONDS_TO_LIST = 5e-6  # for each job
_SEED_STEP = 1_000_003  # between threads, so that solves with seeds 0, 1, 2 share no search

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
        rules: Rules = UNBROKEN,
        granularity: Fraction = Fraction(0),
    ) -> None:
        super().__init__(monitor.report)
        self.instance, self.objective, self.rules, self.monitor = (
            instance,
            objective,
            rules,
            monitor,
        )
        self.gap, self.granularity, self._step = max(gap, NOISE), float(granularity), granularity
        self.offsets: Floats = objective.offsets(instance)
        self.conflict: Ints | None = None
        self.limit: Limit | None = None
        self.also_for: ScheduleIncumbent | None = None  # one with looser rules, that keeps them too
        self._proof = Outcome(None)
        self._allowed = 0.0  # by the verifier, for a schedule to be called optimal

    @cached_property
    def features(self) -> Features:
        return features_of(self.instance, self.objective, self.rules)

    def suits(self, row: support.Row) -> bool:
        """Whether the table chooses this row for the problem."""
        return row.takes(self.features, self.instance)

    @property
    def scale(self) -> float:
        """What gaps are shares of; 0 until there is a value."""
        return self.objective.scale(self.value, self.span) if self.value < math.inf else 0.0

    @property
    def tolerance(self) -> float:
        """How far above the bound a value may be for the search to end."""
        asked = self.gap * self.scale
        return asked if self.gap > OPTIMAL_GAP else min(asked, 0.99 * self._allowed)

    @property
    def settled(self) -> bool:
        return self.is_settled_by(self.bound)

    def is_settled_by(self, bound: float) -> bool:
        if self.value == math.inf:
            return bound == math.inf
        return self.value - bound <= self.tolerance + resolution(self.value) / 2

    @property
    def done(self) -> bool:
        """Also once it is known that no schedule ends by the horizon."""
        if self.solution is None and self.rules.horizon < math.inf:
            end = self.objective.soonest_last_end(self.instance, self.bound)
            if self.rules.is_beyond(end):
                return True
        return self.settled or self.monitor.expired

    @property
    def is_certified(self) -> bool:
        return self.bound <= self._proof.lower_bound + NOISE * self.span

    @property
    def owes_certificate(self) -> bool:
        """Whether the result may state no bound but one that a certificate proves."""
        has_other_bounds = self.objective.is_summed or self.instance.has_changeovers
        return self.rules.preemption == "full" and not has_other_bounds

    @property
    def ceiling(self) -> float:
        """No schedule that is worth finding has a value above this."""
        return self.value - max(0.99 * self.granularity, self.tolerance / 2)

    def latest_ends(self, value: float) -> Floats:
        """When each job must end for a schedule to reach this value, whatever the others cost."""
        instance = self.instance
        if not self.objective.is_summed:
            return ends_with_tails(instance, np.minimum(instance.deadlines, self.offsets + value))
        least = self.objective.costs(instance, soonest_ends(instance))
        room, weights = value - (least.sum() - least), instance.counted.weights
        if self.objective.is_time:
            past = np.divide(room, weights, out=np.full(len(room), math.inf), where=weights > 0)
        else:
            past = np.where(weights <= room, math.inf, 0)
        ends: Floats = self.offsets + np.maximum(past, 0)[instance.counted.groups] + grace(instance)
        return ends_with_tails(instance, np.minimum(instance.deadlines, ends))

    def hard_ends(self) -> Floats:
        """When each whole job must end on each machine, for its deadline and the calendar."""
        instance, rules = self.instance, self.rules
        deadlines = instance.deadlines[:, None]
        ends: Floats = (
            deadlines + SHORTFALL * instance.times + 2 * np.spacing(np.minimum(deadlines, MAX_TIME))
        )
        if rules.fit_later is None:
            return ends
        return np.where(rules.fit_later, ends, np.minimum(ends, rules.horizon))

    def urgency(self) -> Ints:
        """The jobs' ranks by when they must end. Until there is a schedule, deadlines lead."""
        instance, wishes = self.instance, self.offsets
        if self.objective is FLOW_TIME:
            wishes = instance.times.min(axis=1) / np.maximum(instance.weights, NOISE)
        musts = instance.deadlines
        if not self.objective.is_summed:
            musts = self.latest_ends(self.value)
        must_ranks, wish_ranks = (
            np.unique(each, return_inverse=True)[1] for each in (musts, wishes)
        )
        return np.asarray(must_ranks * len(wishes) + wish_ranks)

    def schedule(self, parts: Iterable[Part]) -> Timetable:
        """These parts in their order, each as early as the rules allow."""
        self.monitor.spend(_SECONDS_TO_LIST * len(self.instance.jobs))
        return ListSchedule(self.instance, self.rules).finish(parts)

    def is_in_time(self, timetable: Timetable) -> bool:
        jobs, ends = timetable.jobs, timetable.ends
        latest = np.minimum(self.instance.deadlines[jobs], self.rules.horizon)
        slack = SHORTFALL * np.bincount(jobs, ends - timetable.starts)[jobs] + 2 * np.spacing(ends)
        return bool((ends <= latest + slack).all())

    def is_within(self, timetable: Timetable, most: float) -> bool:
        """Whether a schedule meets the deadlines, at a value of `most` or less but for rounding."""
        value = timetable.value(self.instance, self.objective)
        return value <= most + NOISE * self.scale + resolution(most) / 4 and self.is_in_time(
            timetable
        )

    def offer(self, timetable: Timetable | None) -> None:
        """Keep a schedule if it is better, and meets deadlines and caps. The rest must hold."""
        if timetable is None or not self.is_in_time(timetable):
            return
        if all(cap.holds(self.instance, timetable) for cap in self.rules.caps):
            self.keep(timetable)

    def keep(self, timetable: Timetable) -> None:
        """Keep a valid schedule if it is better by more than rounding."""
        value = timetable.value(self.instance, self.objective)
        if value < self.value - min(NOISE * self.scale, self.tolerance) / 10:
            span = float(timetable.ends.max()) - self.instance.earliest_release
            self.bound = min(self.bound, value)
            self._allowed = tolerance(self.instance, self.objective, value, span)
            self.accept(timetable, value, span)
            self.monitor.offer(value, self.outcome)
            if self.also_for is not None:
                self.also_for.keep(timetable)

    def prove(self, bound: float) -> None:
        """Take a bound on the schedules that beat the best one; infinite if there are none."""
        if self._step and math.isfinite(bound):
            error = _BOUND_ERROR * max(self.scale, self.granularity) + resolution(bound)
            steps = math.ceil((bound - error) / self.granularity)
            bound = max(bound, float(steps * self._step))
        super().prove(self.value if bound + resolution(bound) >= self.value else bound)

    def learn(self, relaxed: Outcome) -> None:
        """Take the bound of a relaxation, with its certificate for as long as none is better."""
        if relaxed.infeasible or relaxed.lower_bound >= self._proof.lower_bound:
            self._proof = relaxed
        self.prove(math.inf if relaxed.infeasible else relaxed.lower_bound)

    def for_jobs(self, jobs: Ints, monitor: Monitor) -> "ScheduleIncumbent":
        """An incumbent for some jobs alone, to find whether they can beat this one's value."""
        part = without_changeovers(self.instance.only(jobs))
        rules = self.rules.for_jobs(jobs)
        inner = ScheduleIncumbent(part, self.objective, monitor, self.gap, rules, self._step)
        inner.value, inner.bound, inner.span = self.value, self.bound, self.span
        inner._allowed = self._allowed
        return inner

    def for_another_thread(self, number: int) -> "ScheduleIncumbent":
        """A copy, whose searches draw other random numbers."""
        other = copy.copy(self)
        other.rules = replace(self.rules, seed=(self.rules.seed + number * _SEED_STEP) % 2**32)
        other.monitor, other.also_for = self.monitor.for_another_thread(), None
        other._report = other.monitor.report
        return other

    def take_from(self, other: "ScheduleIncumbent") -> None:
        """What the incumbent of another thread knows better."""
        if other.solution is not None and other.value < self.value:
            self.keep(other.solution)
        if other.conflict is not None:
            self.conflict = other.conflict
        self.learn(other._proof)
        self.prove(other.bound)

    def outcome(self) -> Outcome:
        return replace(self._outcome(), limit=self.limit)

    def _outcome(self) -> Outcome:
        proof = self._proof
        if self.bound == math.inf:
            if not proof.infeasible:
                return Outcome(None, infeasible=True, conflict=self.conflict)
            shift = proof.deadline_shift  # what is enough for a relaxation need not be here
            return replace(proof, deadline_shift=shift and shift._replace(enough=False))
        if self.is_certified:
            return Outcome(self.solution, self.bound, proof.certificate)
        if self.owes_certificate:
            return Outcome(self.solution, proof.lower_bound, proof.certificate)
        return Outcome(self.solution, self.bound)


def by_urgency(
    parts: list[Part], best: ScheduleIncumbent, noise: Floats | None = None
) -> list[Part]:
    """Parts by when their job must end; then split jobs, which must dodge themselves; then long."""
    jobs, _, amounts, _ = np.array(parts).T
    jobs = jobs.astype(np.intp)
    lengths = np.bincount(jobs, amounts)[jobs] * (1 if noise is None else noise)
    order = np.lexsort((-lengths, np.bincount(jobs)[jobs] == 1, best.urgency()[jobs]))
    return [parts[at] for at in order.tolist()]


def offer_in_order(best: ScheduleIncumbent, parts: list[Part]) -> Timetable:
    """Offer, and return, these parts with the most urgent first wherever there is a choice."""
    timetable = dispatch(best.instance, best.rules, by_urgency(parts, best), best.monitor)
    best.offer(timetable)
    return timetable
