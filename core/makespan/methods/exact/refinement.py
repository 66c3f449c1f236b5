"""Finds why a draft missed its plan's value, and cuts the LP finer there.

A plan that overloads no window can only fail because it lets a spread job run in two places within
one segment. In a draft that shows as a machine that lost time and then finished something late, or
as a spread job that finished late itself.
"""

import numpy as np

from makespan.builders.timing.realise import Draft
from makespan.model.arrays import Bools, Floats, Ints
from makespan.model.schedule import Timetable
from makespan.programs.intervals.plan import NOISE, Plan

_MOST_ENDS = 10  # missed ends looked at for one machine


def refine(plan: Plan, draft: Draft, among: Bools | bool = True) -> None:
    """Cut the jobs at fault, or those of them that are `among` some."""
    suspects = plan.spread & among
    problem, table = plan.frame.problem, draft.table
    ends = problem.ends(plan.value)[table.jobs]
    excused = NOISE * np.minimum(plan.frame.span, 10 * problem.shortest[table.jobs])
    late = table.ends > ends + excused
    for machine in np.unique(table.members[late]).tolist():
        here = table.members == machine
        missed = np.unique(ends[late & here])
        for end in missed[:: 1 + len(missed) // _MOST_ENDS].tolist():
            counted = here & ((ends <= end) | (plan.spread[table.jobs] & (table.starts < end)))
            _cut_before(plan, table, machine, counted, end, suspects)
    for job in np.unique(table.jobs[late & suspects[table.jobs]]).tolist():
        own = plan.jobs == job
        end = plan.ends[own].max()
        start = max(problem.releases[job], end - 2 * plan.amounts[own].sum())
        _cut(plan, np.array([job]), _ranks_around(plan, start, end))


def refine_broadly(plan: Plan) -> None:
    """Cut every spread job's whole window, at its own ends and at the edges of downtime."""
    layout, job_count = plan.frame.layout, len(plan.spread)
    jobs = np.flatnonzero(plan.spread)
    plan.frame.cut(jobs, plan.frame.release_ranks[jobs], plan.frame.end_ranks[jobs])
    layout.grid[jobs] = layout.grid[job_count + jobs] = True
    layout.grid[2 * job_count :] = True


def _cut_before(
    plan: Plan, table: Timetable, machine: int, counted: Bools, end: float, suspects: Bools
) -> None:
    """Cut the spread jobs that made a machine miss `end` with the `counted` pieces."""
    jobs, finishes = table.jobs[counted], table.ends[counted]
    last_finishes = np.full(len(plan.spread), -np.inf)
    np.maximum.at(last_finishes, jobs, finishes)
    own = np.flatnonzero((plan.machines == machine) & suspects[plan.jobs])
    jobs, starts, ends = plan.jobs[own], plan.starts[own], plan.ends[own]
    loose = ~plan.frame.atomic[plan.segments[own]]
    works = np.bincount(plan.segments, plan.amounts)[plan.segments[own]]

    since = plan.frame.problem.first_release
    for lost_from, since in _costly_losses(plan, machine, table.starts[counted], finishes, end):
        # These could have used the lost time, were they not running elsewhere.
        waiting = (last_finishes[jobs] > since) & (starts < since) & ((ends > lost_from) | loose)
        if waiting.any():
            _cut(plan, jobs[waiting], _ranks_around(plan, lost_from, since))
            # Uncut, the rest of their work would only get in its own way a little later.
            reach = np.searchsorted(plan.frame.moments[:-1], np.minimum(ends, since + works))
            plan.frame.cut(jobs[waiting & loose], reach[waiting & loose], reach[waiting & loose])
            for overdue in np.flatnonzero(waiting & (ends <= lost_from)).tolist():
                _cut(plan, jobs[[overdue]], _ranks_around(plan, starts[overdue], starts[overdue]))
    # These took time before the end that the plan may have meant for after it.
    intruding = (last_finishes[jobs] > since) & (starts < end) & (ends > end)
    if intruding.any():
        _cut(plan, jobs[intruding], _ranks_around(plan, end, end))


def _costly_losses(
    plan: Plan, machine: int, starts: Floats, finishes: Floats, end: float
) -> list[tuple[float, float]]:
    """The stretches in which a machine lost time that it could not spare for these pieces."""
    problem = plan.frame.problem
    starts, finishes = np.sort(starts), np.sort(finishes)
    moments = np.unique(np.concatenate((starts, finishes, [problem.first_release])))
    moments = np.append(moments[moments < end], end)
    line, count = problem.calendar.timelines[machine], problem.counts[machine]
    busy = np.searchsorted(starts, moments, "right") - np.searchsorted(finishes, moments, "right")
    lost = (count - busy[:-1]) * line.uptime(moments[:-1], moments[1:])
    overrun = float((np.maximum(finishes, end) - np.maximum(starts, end)).sum())
    lost_later = np.cumsum(lost[::-1])[::-1] - lost
    costly = np.flatnonzero((lost > NOISE * plan.frame.span / 10) & (lost_later < overrun))
    return list(zip(moments[costly].tolist(), moments[costly + 1].tolist(), strict=True))


def _ranks_around(plan: Plan, start: float, end: float) -> Ints:
    """The last moment up to `start`, and the moments on either side of `end`."""
    moments = plan.frame.moments
    before = np.searchsorted(moments, (start, end), "right") - 1
    return np.append(before, np.searchsorted(moments, end)).clip(0, len(moments) - 1)


def _cut(plan: Plan, jobs: Ints, ranks: Ints) -> None:
    frame = plan.frame
    frame.layout.grid[frame.as_start[ranks]] = True
    frame.cut(jobs, int(ranks.min()), int(ranks.max()))
