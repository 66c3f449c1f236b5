"""Finds why a draft missed its plan's value, and cuts the LP finer there.

A plan that overloads no window can only fail because it lets a spread job run in two places within
one segment. That shows in a draft as a machine that idled and then finished late, or as a spread
job that finished late.
"""

import numpy as np

from makespan.builders.timing.realise import Draft, is_spread
from makespan.model.arrays import Bools, Floats, Ints
from makespan.programs.intervals.solving import NOISE, Plan

_MOST_ENDS = 30  # late ends looked at for one machine


def refine(plan: Plan, draft: Draft) -> None:
    frame, problem, table = plan.frame, plan.frame.problem, draft.table
    ends = problem.ends(plan.value)
    late = table.ends > ends[table.jobs] + NOISE * np.minimum(
        frame.span, 10 * problem.shortest[table.jobs]
    )
    spread = is_spread(plan)
    for machine in np.unique(table.members[late]).tolist():
        here = table.members == machine
        missed = np.unique(ends[table.jobs[late & here]])
        for end in missed[:: 1 + len(missed) // _MOST_ENDS].tolist():
            due = here & (ends[table.jobs] <= end)
            for idle_from, idle_to in _costly_idling(plan, draft, machine, due, end):
                after = table.jobs[here & (table.ends > idle_to)]
                _cut_straddlers(plan, machine, after[spread[after]], idle_from, idle_to)
    for job in np.unique(table.jobs[late & spread[table.jobs]]).tolist():
        points = np.array([frame.release_ranks[job], frame.end_ranks[job]])
        _cut(plan, np.array([job]), points)


def refine_broadly(plan: Plan) -> None:
    """Cut every spread job's whole window, at its own ends and at the edges of downtime."""
    frame, job_count = plan.frame, len(plan.frame.release_ranks)
    jobs = np.flatnonzero(is_spread(plan))
    frame.layout.cut(jobs, -np.inf, np.inf)
    frame.layout.grid[jobs] = frame.layout.grid[job_count + jobs] = True
    frame.layout.grid[2 * job_count :] = True


def _costly_idling(
    plan: Plan, draft: Draft, machine: int, due: Bools, end: float
) -> list[tuple[float, float]]:
    """The stretches in which a machine lost time that the work due by `end` could not spare."""
    problem = plan.frame.problem
    starts, ends = np.sort(draft.table.starts[due]), np.sort(draft.table.ends[due])
    moments = np.unique(np.concatenate((starts, ends, [problem.first_release])))
    moments = np.append(moments[moments < end], end)
    line, count = problem.calendar.timelines[machine], problem.counts[machine]
    busy = np.searchsorted(starts, moments, "right") - np.searchsorted(ends, moments, "right")
    lost = (count - busy[:-1]) * line.uptime(moments[:-1], moments[1:])
    overrun = float(np.maximum(ends - end, 0).sum() - np.maximum(starts - end, 0).sum())
    lost_later = np.cumsum(lost[::-1])[::-1] - lost
    costly = np.flatnonzero((lost > NOISE * plan.frame.span / 10) & (lost_later < overrun))
    return list(zip(moments[costly].tolist(), moments[costly + 1].tolist(), strict=True))


def _cut_straddlers(plan: Plan, machine: int, jobs: Ints, start: float, end: float) -> None:
    """Cut those of `jobs` that the plan runs on the machine in a segment that overlaps the idling."""
    frame = plan.frame
    overlapping = (
        (plan.machines == machine)
        & (frame.moments[frame.starts[plan.segments]] < end)
        & (frame.moments[frame.ends[plan.segments]] > start)
    )
    culprits = np.intersect1d(plan.jobs[overlapping], jobs)
    if len(culprits):
        first = max(np.searchsorted(frame.moments, start, "right") - 1, 0)
        last = min(np.searchsorted(frame.moments, end), len(frame.moments) - 1)
        before = np.searchsorted(frame.moments, end, "right") - 1
        _cut(plan, culprits, np.array([first, before, last]))


def _cut(plan: Plan, jobs: Ints, ranks: Ints) -> None:
    frame = plan.frame
    frame.layout.grid[frame.as_start[ranks]] = True
    frame.layout.cut(jobs, float(frame.moments[ranks.min()]), float(frame.moments[ranks.max()]))
