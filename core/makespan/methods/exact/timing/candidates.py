"""Turns a solution of the interval LP into runs, trying the ways with the fewest pieces first."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from makespan.methods.exact.lp.problem import IntervalProblem
from makespan.methods.exact.lp.solution import MasterSolution
from makespan.methods.exact.timing import Run
from makespan.methods.exact.timing.dispatch import Stage, dispatch
from makespan.methods.exact.timing.open_shop import Amount, schedule_interval
from makespan.model.arrays import Bools, Floats, Ints
from makespan.model.schedule import Timetable
from makespan.model.tolerances import NOISE, SHORTFALL


@dataclass(frozen=True, slots=True)
class Candidate:
    """Runs for every job. Their `value` is infinite if they miss a deadline.

    A candidate that is not `complete` leaves out some of each job, and only shows where to cut.
    """

    runs: list[Run]
    table: Timetable
    value: float
    makespan: float
    complete: bool = True

    @classmethod
    def of(cls, problem: IntervalProblem, runs: list[Run]) -> "Candidate":
        table = Timetable.from_rows(runs)
        jobs, ends = table.jobs, table.ends
        value = float((ends - problem.offsets[jobs]).max())
        if not problem.open_ended:
            overruns = ends - np.maximum(table.starts, problem.deadlines[jobs]) - np.spacing(ends)
            if (np.bincount(jobs, np.maximum(overruns, 0)) > SHORTFALL * problem.least_part).any():
                value = math.inf
        return cls(runs, table, value, float(ends.max()))


def dispatch_amounts(
    problem: IntervalProblem,
    jobs: Ints,
    machines: Ints,
    amounts: Floats,
    dues: Floats,
    booked: Sequence[Run] = (),
) -> Candidate:
    """Dispatch amounts that come in order of their `dues`; each due of a job makes one stage."""
    is_whole = len(jobs) == len(problem.releases) and not booked
    if is_whole and problem.open_ended and problem.counts[machines].max() == 1:
        return Candidate.of(problem, _in_release_order(problem, jobs, machines, amounts))
    stages: list[list[Stage]] = [[] for _ in range(len(problem.releases))]
    columns = (jobs, machines, amounts, dues)
    for job, machine, amount, due in zip(*(each.tolist() for each in columns), strict=True):
        own = stages[job]
        if own and own[-1][0] == due:
            own[-1][1][machine] = own[-1][1].get(machine, 0.0) + amount
        else:
            own.append((due, {machine: amount}))
    return Candidate.of(problem, dispatch(problem, stages, booked))


def _in_release_order(
    problem: IntervalProblem, jobs: Ints, machines: Ints, amounts: Floats
) -> list[Run]:
    """What the dispatcher does if no job can overtake or overlap another, but much sooner."""
    releases = problem.releases[jobs]
    order = np.argsort(releases, kind="stable")
    free, runs = [0.0] * len(problem.counts), []
    columns = (each[order].tolist() for each in (jobs, machines, amounts, releases))
    for job, machine, amount, release in zip(*columns, strict=True):
        start = max(free[machine], release)
        free[machine] = start + amount
        runs.append((job, machine, start, start + amount))
    return runs


def candidates(solution: MasterSolution, *, with_totals: bool = True) -> Iterator[Candidate]:
    """First the dispatcher on the totals alone, then with spread jobs held to their segments.

    Unless `with_totals`, the first is left out where the second is a schedule too.
    With the LP cut everywhere, a last candidate books every job, and cannot miss the LP's value.
    """
    problem = solution.grid.problem
    shortfall = 0 if problem.open_ended or solution.slack <= NOISE / 10 else solution.slack
    complete, amounts = shortfall <= 2 * SHORTFALL, solution.amounts / (1 + shortfall)
    ends = problem.ends(solution.value)[solution.jobs]
    spread = solution.spread[solution.jobs]
    dues = np.where(spread, solution.ends, ends)
    bookable = solution.grid.atomic[solution.segments]
    if len(problem.calendar.edges):
        uptimes = problem.calendar.uptime(solution.machines, solution.starts, solution.ends)
        bookable &= uptimes == solution.ends - solution.starts
    is_held = (bookable & spread).any() or (dues < ends).any()
    if with_totals or not (is_held and complete):
        in_full = amounts if complete else solution.amounts
        yield dispatch_amounts(problem, solution.jobs, solution.machines, in_full, ends)
    if not complete and solution.grid.master.is_cut_everywhere:
        return
    if is_held or not complete:
        yield replace(
            _around_bookings(solution, amounts, dues, bookable & spread), complete=complete
        )
    if solution.grid.master.is_cut_everywhere and (bookable & ~spread).any():
        yield _around_bookings(solution, amounts, dues, bookable)


def _around_bookings(
    solution: MasterSolution, amounts: Floats, dues: Floats, chosen: Bools
) -> Candidate:
    problem, rest = solution.grid.problem, ~chosen
    columns = (solution.starts, solution.ends, solution.jobs, solution.machines, amounts)
    booked = book(problem, *(column[chosen] for column in columns))
    return dispatch_amounts(
        problem, solution.jobs[rest], solution.machines[rest], amounts[rest], dues[rest], booked
    )


def book(problem: IntervalProblem, *columns: Floats | Ints) -> list[Run]:
    """Schedule each interval as an open shop, from starts, ends, jobs, machines and amounts."""
    intervals: dict[tuple[float, float], list[Amount]] = defaultdict(list)
    for start, end, job, machine, amount in zip(*(each.tolist() for each in columns), strict=True):
        intervals[start, end].append((job, machine, amount))
    counts = problem.counts.tolist()
    booked: list[Run] = []
    latest: list[Run] = []
    for (start, end), inside in sorted(intervals.items()):
        latest = schedule_interval(inside, counts, start, end, latest)
        booked += latest
    return booked
