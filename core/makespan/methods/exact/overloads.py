"""Finds the windows in which a plan gives a machine more work than fits."""

import numpy as np

from makespan.model.arrays import Floats, Ints
from makespan.programs.intervals.solving import NOISE, Plan

_MOST_CELLS = 2_000_000  # starts times ends, for one machine
_FIRST_GROUPS = 8


def overloaded_windows(plan: Plan) -> Ints:
    """Rows for `Layout.windows`: the worst overload between each two windows already there."""
    frame = plan.frame
    order = np.argsort(plan.machines, kind="stable")
    bounds = np.searchsorted(plan.machines[order], np.arange(len(frame.problem.counts) + 1))
    known = frame.layout.windows
    found = [np.zeros((0, 3), dtype=np.intp)]
    for machine in np.flatnonzero(np.diff(bounds)).tolist():
        own = order[bounds[machine] : bounds[machine + 1]]
        starts, ends, excess = _excess(plan, machine, own)
        if excess.max() <= 0:
            continue
        known_starts, known_ends = frame.ranks[known[known[:, 0] == machine, 1:].T]
        best_ends, best_starts = excess.argmax(axis=1), excess.argmax(axis=0)
        rows = _peaks(starts, excess.max(axis=1), known_starts)
        columns = _peaks(ends, excess.max(axis=0), known_ends)
        cells = np.concatenate(
            (rows * len(ends) + best_ends[rows], best_starts[columns] * len(ends) + columns)
        )
        rows, columns = np.divmod(np.unique(cells), len(ends))
        windows = (
            np.full(len(rows), machine),
            frame.as_start[starts[rows]],
            frame.as_end[ends[columns]],
        )
        found.append(np.column_stack(windows))
    return np.concatenate(found)


def _excess(plan: Plan, machine: int, own: Ints) -> tuple[Ints, Ints, Floats]:
    """The work that must lie between each start and each end, less the room there."""
    frame, problem = plan.frame, plan.frame.problem
    segments = plan.segments[own]
    starts, rows = np.unique(frame.starts[segments], return_inverse=True)
    if problem.open_ended:
        ends, columns = frame.end_ranks[:1], np.zeros(len(own), dtype=np.intp)
    else:
        ends = np.unique(frame.ends[segments])
        stride = 1 + len(starts) * len(ends) // _MOST_CELLS
        ends = ends[::-1][::stride][::-1]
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
