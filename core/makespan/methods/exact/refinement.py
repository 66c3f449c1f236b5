"""Finds why a candidate missed its solution's value, and cuts the LP finer there.

A solution that overloads no window can only fail because it lets a spread job run in two places
within one segment. In a candidate that shows as a machine that lost time and then finished
something late, or as a spread job that finished late itself.
"""

import numpy as np

from makespan.methods.exact.lp.solution import MasterSolution
from makespan.methods.exact.timing.candidates import Candidate
from makespan.model.arrays import Bools, Floats, Ints
from makespan.model.schedule import Timetable
from makespan.model.tolerances import NOISE

_MOST_ENDS = 10  # missed ends looked at for one machine


def refine(solution: MasterSolution, candidate: Candidate, among: Bools | bool = True) -> None:
    """Cut the jobs at fault, or those of them that are `among` some."""
    suspects = solution.spread & among
    problem, table = solution.grid.problem, candidate.table
    ends = problem.ends(solution.value)[table.jobs]
    excused = NOISE * np.minimum(solution.grid.span, 10 * problem.least_part[table.jobs])
    late = table.ends > ends + excused
    for machine in np.unique(table.members[late]).tolist():
        here = table.members == machine
        missed = np.unique(ends[late & here])
        for end in missed[:: 1 + len(missed) // _MOST_ENDS].tolist():
            due_by_then = ends <= end
            spread_and_begun = solution.spread[table.jobs] & (table.starts < end)
            counted = here & (due_by_then | spread_and_begun)
            _cut_before(solution, table, machine, counted, end, suspects)
    for job in np.unique(table.jobs[late & suspects[table.jobs]]).tolist():
        own = solution.jobs == job
        end = solution.ends[own].max()
        start = max(problem.releases[job], end - 2 * solution.amounts[own].sum())
        _cut(solution, np.array([job]), _ranks_around(solution, start, end))


def refine_broadly(solution: MasterSolution) -> None:
    """Cut every spread job's whole window, at its own ends and at the edges of downtime."""
    master, job_count = solution.grid.master, len(solution.spread)
    jobs = np.flatnonzero(solution.spread)
    solution.grid.cut(jobs, solution.grid.release_ranks[jobs], solution.grid.end_ranks[jobs])
    master.breakpoints[jobs] = master.breakpoints[job_count + jobs] = True
    master.breakpoints[2 * job_count :] = True


def _cut_before(
    solution: MasterSolution,
    table: Timetable,
    machine: int,
    counted: Bools,
    end: float,
    suspects: Bools,
) -> None:
    """Cut the spread jobs that made a machine miss `end` with the `counted` pieces."""
    grid, finishes = solution.grid, table.ends[counted]
    last_finishes = np.full(len(solution.spread), -np.inf)
    np.maximum.at(last_finishes, table.jobs[counted], finishes)
    # From here on, arrays have one entry for each segment in which a suspect uses the machine.
    own = np.flatnonzero((solution.machines == machine) & suspects[solution.jobs])
    jobs, starts, ends = solution.jobs[own], solution.starts[own], solution.ends[own]
    coarse = ~grid.atomic[solution.segments[own]]
    works = np.bincount(solution.segments, solution.amounts)[solution.segments[own]]

    idle_to = grid.problem.first_release
    for idle_from, idle_to in _costly_idling(
        solution, machine, table.starts[counted], finishes, end
    ):
        # These could have used the idle time, were they not running elsewhere.
        unfinished, overdue = last_finishes[jobs] > idle_to, ends <= idle_from
        waiting = unfinished & (starts < idle_to) & (coarse | ~overdue)
        if waiting.any():
            _cut(solution, jobs[waiting], _ranks_around(solution, idle_from, idle_to))
            # Uncut, the rest of their work would only overlap itself a little later.
            reach = np.searchsorted(grid.moments[:-1], np.minimum(ends, idle_to + works))
            grid.cut(jobs[waiting & coarse], reach[waiting & coarse], reach[waiting & coarse])
            for at in np.flatnonzero(waiting & overdue).tolist():
                _cut(solution, jobs[[at]], _ranks_around(solution, starts[at], starts[at]))
    # These took time before the end that the solution may have meant for after it.
    straddling = (last_finishes[jobs] > idle_to) & (starts < end) & (ends > end)
    if straddling.any():
        _cut(solution, jobs[straddling], _ranks_around(solution, end, end))


def _costly_idling(
    solution: MasterSolution, machine: int, starts: Floats, finishes: Floats, end: float
) -> list[tuple[float, float]]:
    """The stretches in which a machine lost time that it could not spare for these pieces."""
    problem = solution.grid.problem
    starts, finishes = np.sort(starts), np.sort(finishes)
    moments = np.unique(np.concatenate((starts, finishes, [problem.first_release])))
    moments = np.append(moments[moments < end], end)
    line, count = problem.calendar.timelines[machine], problem.counts[machine]
    busy = np.searchsorted(starts, moments, "right") - np.searchsorted(finishes, moments, "right")
    lost = (count - busy[:-1]) * line.uptime(moments[:-1], moments[1:])
    overrun = float((np.maximum(finishes, end) - np.maximum(starts, end)).sum())
    lost_later = np.cumsum(lost[::-1])[::-1] - lost
    costly = np.flatnonzero((lost > NOISE * solution.grid.span / 10) & (lost_later < overrun))
    return list(zip(moments[costly].tolist(), moments[costly + 1].tolist(), strict=True))


def _ranks_around(solution: MasterSolution, start: float, end: float) -> Ints:
    """The last moment up to `start`, and the moments on either side of `end`."""
    moments = solution.grid.moments
    before = np.searchsorted(moments, (start, end), "right") - 1
    return np.append(before, np.searchsorted(moments, end)).clip(0, len(moments) - 1)


def _cut(solution: MasterSolution, jobs: Ints, ranks: Ints) -> None:
    grid = solution.grid
    grid.master.breakpoints[grid.as_start[ranks]] = True
    grid.cut(jobs, int(ranks.min()), int(ranks.max()))
