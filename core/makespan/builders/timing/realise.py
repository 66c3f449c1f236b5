"""Turns a plan of the interval LP into runs, trying the ways with the fewest pieces first."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from makespan.builders.timing import Run
from makespan.builders.timing.dispatch import dispatch
from makespan.builders.timing.open_shop import Amount, schedule_interval
from makespan.model.arrays import Bools, Floats, Ints
from makespan.model.schedule import Timetable
from makespan.programs.intervals.bounds import SHORTFALL
from makespan.programs.intervals.problem import Problem
from makespan.programs.intervals.solving import NOISE, Plan


@dataclass(frozen=True, slots=True)
class Draft:
    """Runs for every job. Their `value` is infinite if they miss a deadline."""

    runs: list[Run]
    table: Timetable
    value: float
    makespan: float

    @classmethod
    def of(cls, problem: Problem, runs: list[Run]) -> "Draft":
        table = Timetable.from_rows(runs)
        finishes = table.finishes(len(problem.releases))
        excused = SHORTFALL * problem.shortest + np.spacing(finishes)
        if (finishes > problem.deadlines + excused).any():
            return cls(runs, table, math.inf, float(finishes.max()))
        return cls(runs, table, float((finishes - problem.offsets).max()), float(finishes.max()))


def draft_amounts(
    problem: Problem,
    jobs: Ints,
    machines: Ints,
    amounts: Floats,
    value: float,
    booked: list[Run] | None = None,
) -> Draft:
    by_job: list[dict[int, float]] = [{} for _ in range(len(problem.releases))]
    for job, machine, amount in zip(
        jobs.tolist(), machines.tolist(), amounts.tolist(), strict=True
    ):
        by_job[job][machine] = by_job[job].get(machine, 0.0) + amount
    return Draft.of(problem, dispatch(problem, by_job, booked or [], problem.ends(value).tolist()))


def is_spread(plan: Plan) -> Bools:
    """Which jobs could run in two places at once, by being on several machines or in a pool."""
    problem, jobs = plan.frame.problem, plan.jobs
    some_machine = np.zeros(len(problem.releases), dtype=np.intp)
    some_machine[jobs] = plan.machines
    spread = np.zeros(len(some_machine), dtype=bool)
    spread[jobs[(plan.machines != some_machine[jobs]) | (problem.counts[plan.machines] > 1)]] = True
    return spread


def drafts(plan: Plan) -> Iterator[Draft]:
    """First the dispatcher alone, then around the spread jobs booked interval by interval.

    With the LP cut everywhere, a last draft books every job, and cannot miss the plan's value.
    """
    frame, problem = plan.frame, plan.frame.problem
    amounts = plan.amounts
    if not problem.open_ended and NOISE / 10 < plan.slack <= 2 * SHORTFALL:
        amounts = amounts / (1 + plan.slack)
    yield draft_amounts(problem, plan.jobs, plan.machines, amounts, plan.value)
    if not problem.open_ended and plan.slack > 2 * SHORTFALL:
        return
    bookable = _bookable(plan)
    spread = bookable & is_spread(plan)[plan.jobs]
    if spread.any():
        yield _around_bookings(plan, amounts, spread)
    if frame.layout.is_cut_everywhere and (bookable & ~spread).any():
        yield _around_bookings(plan, amounts, bookable)


def _stretches(plan: Plan) -> tuple[Floats, Floats]:
    frame = plan.frame
    ends = frame.ends[plan.segments]
    last = max(plan.value, float(frame.moments[frame.end_ranks[0]]))
    return frame.moments[frame.starts[plan.segments]], np.where(
        frame.is_last(ends), last, frame.moments[ends]
    )


def _bookable(plan: Plan) -> Bools:
    """The amounts in a grid interval throughout which their machine is up."""
    bookable = plan.frame.atomic[plan.segments]
    calendar = plan.frame.problem.calendar
    if len(calendar.edges):
        starts, ends = _stretches(plan)
        bookable &= calendar.uptime(plan.machines, starts, ends) == ends - starts
    return bookable


def _around_bookings(plan: Plan, amounts: Floats, chosen: Bools) -> Draft:
    problem, jobs = plan.frame.problem, plan.jobs
    intervals: dict[tuple[float, float], list[Amount]] = defaultdict(list)
    columns = (*_stretches(plan), jobs, plan.machines, amounts)
    for start, end, job, machine, amount in zip(
        *(c[chosen].tolist() for c in columns), strict=True
    ):
        intervals[start, end].append((job, machine, amount))
    counts = problem.counts.tolist()
    booked = [
        run
        for (start, end), inside in intervals.items()
        for run in schedule_interval(inside, counts, start, end)
    ]
    rest = ~chosen
    return draft_amounts(
        problem, jobs[rest], plan.machines[rest], amounts[rest], plan.value, booked
    )
