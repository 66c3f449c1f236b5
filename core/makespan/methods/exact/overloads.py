"""Row generation: finds the windows in which a solution gives a machine more work than fits."""

from collections.abc import Iterator

import numpy as np

from makespan.methods.exact.lp.solution import MasterSolution
from makespan.model.arrays import Floats, Ints
from makespan.model.tolerances import NOISE

_AMOUNTS_AT_ONCE = 150  # the work is quadratic in these, so they go boundary by boundary
_MOST_CELLS = 2_000_000  # starts times ends, where there is no boundary to stop at
_FIRST_GROUPS = 8


def overloaded_windows(solution: MasterSolution) -> Ints:
    """Rows for the master: the worst overload between each two windows already there."""
    grid = solution.grid
    boundaries, known = np.unique(grid.ranks[grid.master.boundaries]), grid.master.windows
    found = [known[:0]]
    for machine, own in _parts(solution, boundaries):
        starts, ends, excess = _excess(solution, machine, own)
        if len(boundaries):
            next_boundaries = np.searchsorted(boundaries, starts[:, None], "right")
            excess[next_boundaries < np.searchsorted(boundaries, ends)] = 0
        if excess.max() <= 0:
            continue
        known_starts, known_ends = grid.ranks[known[known[:, 0] == machine, 1:].T]
        rows = _peaks(starts, excess.max(axis=1), known_starts)
        columns = excess.argmax(axis=1)[rows]
        if len(ends) > 1:
            others = np.setdiff1d(_peaks(ends, excess.max(axis=0), known_ends), columns)
            rows = np.append(rows, excess.argmax(axis=0)[others])
            columns = np.append(columns, others)
        points = grid.as_start[starts[rows]], grid.as_end[ends[columns]]
        found.append(np.column_stack((np.full(len(rows), machine), *points)))
    return np.concatenate(found)


def _parts(solution: MasterSolution, boundaries: Ints) -> Iterator[tuple[int, Ints]]:
    """Each machine's amounts, in parts that end at boundaries."""
    blocks = np.searchsorted(boundaries, solution.grid.starts[solution.segments], "right")
    keys = solution.machines * (len(boundaries) + 1) + blocks
    order = np.argsort(keys, kind="stable")
    machines, first = solution.machines[order].tolist(), 0
    for last in [*(np.flatnonzero(np.diff(keys[order])) + 1).tolist(), len(order)]:
        if (
            last == len(order)
            or machines[last] != machines[first]
            or last - first > _AMOUNTS_AT_ONCE
        ):
            yield machines[first], order[first:last]
            first = last


def _excess(solution: MasterSolution, machine: int, own: Ints) -> tuple[Ints, Ints, Floats]:
    """The work that must lie between each start and each end, less the room there."""
    grid, problem = solution.grid, solution.grid.problem
    segments = solution.segments[own]
    starts, rows = np.unique(grid.starts[segments], return_inverse=True)
    if problem.ends_together:
        ends, columns = grid.end_ranks[:1], np.zeros(len(own), dtype=np.intp)
    else:
        ends = np.unique(grid.ends[segments])
        ends = ends[:: -1 - len(starts) * len(ends) // _MOST_CELLS][::-1]
        columns = np.searchsorted(ends, grid.ends[segments])
    work = np.bincount(rows * len(ends) + columns, solution.amounts[own], len(starts) * len(ends))
    work = work.reshape(len(starts), -1)[::-1].cumsum(axis=0)[::-1].cumsum(axis=1)
    first, last = grid.moments[starts, None], grid.moments[ends]
    scale = grid.span if problem.open_ended else np.maximum(last - first, 0)
    room = problem.calendar.timelines[machine].uptime(first, last)
    room += (solution.slack + 4 * NOISE) * scale
    return starts, ends, work - problem.counts[machine] * room


def _peaks(ranks: Ints, excess: Floats, known: Ints) -> Ints:
    """The position of the largest positive excess between each two known ranks."""
    groups = np.searchsorted(np.sort(known), ranks)
    groups += np.arange(len(ranks)) * _FIRST_GROUPS // len(ranks)
    order = np.lexsort((excess, groups))
    peaks = order[np.append(groups[order][1:] != groups[order][:-1], True)]
    return np.asarray(peaks[excess[peaks] > 0])
