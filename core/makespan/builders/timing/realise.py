"""Turns a plan of the interval LP into runs, trying the ways with the fewest pieces first."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from makespan.builders.timing import Run
from makespan.builders.timing.dispatch import Stage, dispatch
from makespan.builders.timing.open_shop import Amount, schedule_interval
from makespan.model.arrays import Bools, Floats, Ints
from makespan.model.schedule import Timetable
from makespan.programs.intervals.bounds import SHORTFALL
from makespan.programs.intervals.plan import NOISE, Plan
from makespan.programs.intervals.problem import Problem


@dataclass(frozen=True, slots=True)
class Draft:
    """Runs for every job. Their `value` is infinite if they miss a deadline.

    A draft that is not `complete` leaves out some of each job, and only shows where a plan fails.
    """

    runs: list[Run]
    table: Timetable
    value: float
    makespan: float
    complete: bool = True

    @classmethod
    def of(cls, problem: Problem, runs: list[Run]) -> "Draft":
        table = Timetable.from_rows(runs)
        jobs, ends = table.jobs, table.ends
        value = float((ends - problem.offsets[jobs]).max())
        if not problem.open_ended:
            overruns = ends - np.maximum(table.starts, problem.deadlines[jobs]) - np.spacing(ends)
            if (np.bincount(jobs, np.maximum(overruns, 0)) > SHORTFALL * problem.shortest).any():
                value = math.inf
        return cls(runs, table, value, float(ends.max()))


def draft_amounts(
    problem: Problem, jobs: Ints, machines: Ints, amounts: Floats, dues: Floats, booked: list[Run]
) -> Draft:
    """Dispatch amounts that come in order of their `dues`; each due of a job makes one stage."""
    stages: list[list[Stage]] = [[] for _ in range(len(problem.releases))]
    columns = (jobs, machines, amounts, dues)
    for job, machine, amount, due in zip(*(each.tolist() for each in columns), strict=True):
        own = stages[job]
        if own and own[-1][0] == due:
            own[-1][1][machine] = own[-1][1].get(machine, 0.0) + amount
        else:
            own.append((due, {machine: amount}))
    return Draft.of(problem, dispatch(problem, stages, booked))


def drafts(plan: Plan) -> Iterator[Draft]:
    """First the dispatcher with a free hand, then with spread jobs held to the plan's segments.

    With the LP cut everywhere, a last draft books every job, and cannot miss the plan's value.
    """
    problem = plan.frame.problem
    shortfall = 0 if problem.open_ended or plan.slack <= NOISE / 10 else plan.slack
    complete, amounts = shortfall <= 2 * SHORTFALL, plan.amounts / (1 + shortfall)
    ends = problem.ends(plan.value)[plan.jobs]
    yield draft_amounts(
        problem, plan.jobs, plan.machines, amounts if complete else plan.amounts, ends, []
    )
    if not complete and plan.frame.layout.is_cut_everywhere:
        return

    spread = plan.spread[plan.jobs]
    dues = np.where(spread, plan.ends, ends)
    bookable = plan.frame.atomic[plan.segments]
    if len(problem.calendar.edges):
        uptimes = problem.calendar.uptime(plan.machines, plan.starts, plan.ends)
        bookable &= uptimes == plan.ends - plan.starts
    if (bookable & spread).any() or (dues < ends).any() or not complete:
        yield replace(_around_bookings(plan, amounts, dues, bookable & spread), complete=complete)
    if plan.frame.layout.is_cut_everywhere and (bookable & ~spread).any():
        yield _around_bookings(plan, amounts, dues, bookable)


def _around_bookings(plan: Plan, amounts: Floats, dues: Floats, chosen: Bools) -> Draft:
    problem = plan.frame.problem
    intervals: dict[tuple[float, float], list[Amount]] = defaultdict(list)
    columns = (plan.starts, plan.ends, plan.jobs, plan.machines, amounts)
    for start, end, job, machine, amount in zip(
        *(c[chosen].tolist() for c in columns), strict=True
    ):
        intervals[start, end].append((job, machine, amount))
    counts = problem.counts.tolist()
    booked: list[Run] = []
    latest: list[Run] = []
    for (start, end), inside in sorted(intervals.items()):
        latest = schedule_interval(inside, counts, start, end, latest)
        booked += latest
    rest = ~chosen
    return draft_amounts(
        problem, plan.jobs[rest], plan.machines[rest], amounts[rest], dues[rest], booked
    )
