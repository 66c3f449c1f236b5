"""Finds the windows in which a plan gives a machine more work than fits."""

from collections.abc import Iterator

import numpy as np

from makespan.model.arrays import Floats, Ints
from makespan.programs.intervals.plan import NOISE, Plan

_AMOUNTS_AT_ONCE = 150  # the work is quadratic in these, so a machine's are taken wall by wall
_MOST_CELLS = 2_000_000  # starts times ends, where there is no wall to stop at
_FIRST_GROUPS = 8


def overloaded_windows(plan: Plan) -> Ints:
    """Rows for `Layout.windows`: the worst overload between each two windows already there."""
    frame = plan.frame
    walls, known = np.unique(frame.ranks[frame.layout.walls]), frame.layout.windows
    found = [known[:0]]
    for machine, own in _parts(plan, walls):
        starts, ends, excess = _excess(plan, machine, own)
        if len(walls):
            crossing = np.searchsorted(walls, starts[:, None], "right") < np.searchsorted(
                walls, ends
            )
            excess[crossing] = 0
        if excess.max() <= 0:
            continue
        known_starts, known_ends = frame.ranks[known[known[:, 0] == machine, 1:].T]
        rows = _peaks(starts, excess.max(axis=1), known_starts)
        columns = excess.argmax(axis=1)[rows]
        if len(ends) > 1:
            others = np.setdiff1d(_peaks(ends, excess.max(axis=0), known_ends), columns)
            rows, columns = (
                np.append(rows, excess.argmax(axis=0)[others]),
                np.append(columns, others),
            )
        points = frame.as_start[starts[rows]], frame.as_end[ends[columns]]
        found.append(np.column_stack((np.full(len(rows), machine), *points)))
    return np.concatenate(found)


def _parts(plan: Plan, walls: Ints) -> Iterator[tuple[int, Ints]]:
    """Each machine's amounts, in parts that end at walls."""
    blocks = np.searchsorted(walls, plan.frame.starts[plan.segments], "right")
    keys = plan.machines * (len(walls) + 1) + blocks
    order = np.argsort(keys, kind="stable")
    machines, first = plan.machines[order].tolist(), 0
    for last in [*(np.flatnonzero(np.diff(keys[order])) + 1).tolist(), len(order)]:
        if (
            last == len(order)
            or machines[last] != machines[first]
            or last - first > _AMOUNTS_AT_ONCE
        ):
            yield machines[first], order[first:last]
            first = last


def _excess(plan: Plan, machine: int, own: Ints) -> tuple[Ints, Ints, Floats]:
    """The work that must lie between each start and each end, less the room there."""
    frame, problem = plan.frame, plan.frame.problem
    segments = plan.segments[own]
    starts, rows = np.unique(frame.starts[segments], return_inverse=True)
    if problem.ends_together:
        ends, columns = frame.end_ranks[:1], np.zeros(len(own), dtype=np.intp)
    else:
        ends = np.unique(frame.ends[segments])
        ends = ends[:: -1 - len(starts) * len(ends) // _MOST_CELLS][::-1]
        columns = np.searchsorted(ends, frame.ends[segments])
    work = np.bincount(rows * len(ends) + columns, plan.amounts[own], len(starts) * len(ends))
    work = work.reshape(len(starts), -1)[::-1].cumsum(axis=0)[::-1].cumsum(axis=1)
    first, last = frame.moments[starts, None], frame.moments[ends]
    scale = frame.span if problem.open_ended else np.maximum(last - first, 0)
    room = problem.calendar.timelines[machine].uptime(first, last)
    return starts, ends, work - problem.counts[machine] * (room + (plan.slack + 4 * NOISE) * scale)


def _peaks(ranks: Ints, excess: Floats, known: Ints) -> Ints:
    """The position of the largest positive excess between each two known ranks."""
    groups = np.searchsorted(np.sort(known), ranks)
    groups += np.arange(len(ranks)) * _FIRST_GROUPS // len(ranks)
    order = np.lexsort((excess, groups))
    peaks = order[np.append(groups[order][1:] != groups[order][:-1], True)]
    return np.asarray(peaks[excess[peaks] > 0])
