"""Carries a simplex basis from one grid's LP to the next, finer one.

When a segment or an interval is cut, its parts take its price, and the old duals stay feasible. One
part, its representative, takes its place in the basis. The tight rows of the others get a spanning
forest of columns that cost nothing at those duals. The new basis then has the old duals and nearly
the old solution, so the simplex method only has to repair what the new rows forbid.
"""

import highspy
import numpy as np

from makespan.methods.exact.lp.master import TimeGrid
from makespan.methods.exact.lp.matrix import Matrix
from makespan.methods.exact.lp.windows import Stretches
from makespan.model.arrays import Bools, Floats, Ints

_STATUS = highspy.HighsBasisStatus
_COLUMN_STATUSES = np.array([_STATUS.kLower, _STATUS.kBasic])
_ROW_STATUSES = np.array([_STATUS.kBasic, _STATUS.kUpper])
_SLACK = -2  # the last column, before the entry for "no parent"
_FREE = 1e-7  # a reduced cost below this share of its terms is zero


class Basis:
    """The optimal basis of `matrix`, with `basic` as HiGHS lists it, and its solution.

    Arrays have a last entry for position -1, "no parent": not basic, not tight, and 0.
    """

    def __init__(self, matrix: Matrix, basic: Ints, values: Floats, duals: Floats) -> None:
        self._matrix = matrix
        self._basic = np.zeros(matrix.column_count + 1, dtype=bool)
        self._basic[basic[basic >= 0]] = True
        self._tight = np.append(np.ones(len(duals), dtype=bool), False)
        self._tight[-1 - basic[basic < 0]] = False
        self._values = np.append(values, 0)
        self._rates = np.append(duals, 0)
        self._rates[matrix.demand_count : -1] /= matrix.scales

    def carried_to(self, new: Matrix, costs: Floats) -> highspy.HighsBasis:
        """Each new row and column looks up its parent: the old one that it is, or is a part of."""
        old = self._matrix
        segments = self._parent_segments(new.grid)
        rows = np.append(self._limit_rows()[segments[new.limited]], self._parent_intervals(new))
        columns = self._columns()[segments[new.segments], new.columns.machines]
        windows = self._same_windows(new)
        is_new = windows < 0
        window_rows = np.where(is_new, -1, old.first_window_row + windows)
        spare_columns = np.where(is_new, -1, len(old.segments) + windows)

        demand_rows = np.arange(new.demand_count)
        duals = self._rates[np.concatenate((demand_rows, rows, _fill(new, window_rows)))]
        duals[new.demand_count :] *= new.scales
        free = np.abs(_reduced_costs(new, costs, duals)) <= _FREE
        basic, tight = self._share_out(new, segments, rows, columns, free)

        basic = np.concatenate((basic, is_new | self._basic[spare_columns], self._basic[[_SLACK]]))
        tight = np.concatenate((self._tight[demand_rows], tight, is_new | self._tight[window_rows]))
        basis = highspy.HighsBasis()
        basis.col_status = _COLUMN_STATUSES[basic.astype(int)].tolist()
        basis.row_status = _ROW_STATUSES[tight.astype(int)].tolist()
        basis.alien = True  # HiGHS mends it where a moving value has reordered the points
        return basis

    def _share_out(
        self, new: Matrix, segments: Ints, rows: Ints, columns: Ints, free: Bools
    ) -> tuple[Bools, Bools]:
        """The basic times, and the tight rows of segments and intervals, given their parents."""
        grid, was_basic, tight = new.grid, self._basic[columns], self._tight[rows]
        lengths = grid.moments[grid.ends] - grid.moments[grid.starts]
        claims = np.where(self._matrix.grid.atomic[segments], lengths, 0)
        basic = was_basic & _representatives(columns, np.where(free, claims[new.segments], -1))
        intervals = grid.moments[new.intervals.ends] - grid.moments[new.intervals.starts]
        uncovered = tight & ~_representatives(rows, np.append(claims[new.limited], intervals))
        others = np.flatnonzero(free & was_basic & ~basic)
        _cover(new, uncovered, others[np.argsort(-self._values[columns[others]])], basic, tight)
        return basic, tight

    def _limit_rows(self) -> Ints:
        """The row of each old segment."""
        old = self._matrix
        rows = np.full(len(old.grid.jobs), -1)
        rows[old.limited] = np.arange(old.demand_count, old.first_interval_row)
        return rows

    def _columns(self) -> Ints:
        """The column of each old segment and machine."""
        old = self._matrix
        columns = np.full((len(old.grid.jobs), len(old.grid.problem.counts)), -1)
        columns[old.segments, old.columns.machines] = np.arange(len(old.segments))
        return columns

    def _moved(self, grid: TimeGrid, rows: Stretches) -> Stretches:
        """Old stretches in the new grid's ranks."""
        old = self._matrix.grid
        starts, ends = grid.ranks[old.as_start[rows.starts]], grid.ranks[old.as_end[rows.ends]]
        return Stretches(rows.machines, starts, ends)

    def _parent_segments(self, grid: TimeGrid) -> Ints:
        old, size = self._matrix.grid, len(grid.moments)
        starts = grid.ranks[old.as_start[old.starts]]
        starts[old.first_segments] = 0
        return _at_or_before(old.jobs * size + starts, grid.jobs * size + grid.starts)

    def _parent_intervals(self, new: Matrix) -> Ints:
        old, size = self._matrix, len(new.grid.moments)
        now, then = new.intervals, self._moved(new.grid, old.intervals)
        if not len(then):
            return np.full(len(now), -1)
        parents = _at_or_before(
            then.machines * size + then.starts, now.machines * size + now.starts
        )
        found = then[parents]
        inside = (found.starts <= now.starts) & (now.ends <= found.ends)
        return np.where(
            inside & (found.machines == now.machines), old.first_interval_row + parents, -1
        )

    def _same_windows(self, new: Matrix) -> Ints:
        old, size = self._matrix, len(new.grid.moments)
        if not len(old.chains.windows):
            return np.full(len(new.chains.windows), -1)
        then, now = (
            (rows.machines * size + rows.ends) * size + rows.starts
            for rows in (self._moved(new.grid, old.chains.windows), new.chains.windows)
        )
        found = _at_or_before(then, now)
        return np.where(then[found] == now, found, -1)


def _at_or_before(keys: Ints, sought: Ints) -> Ints:
    order = np.argsort(keys, kind="stable")
    return order[np.searchsorted(keys, sought, "right", sorter=order) - 1]


def _fill(new: Matrix, windows: Ints) -> Ints:
    """A new window has the price of the one that it is nested in."""
    own = np.ones(len(windows), dtype=bool)
    own[new.chains.nested + 1] = windows[new.chains.nested + 1] >= 0
    return windows[np.maximum.accumulate(np.where(own, np.arange(len(own)), 0))]


def _reduced_costs(new: Matrix, costs: Floats, duals: Floats) -> Floats:
    """Those of the jobs' times, each as a share of its terms."""
    count = len(new.segments)
    starts, end = new.column_starts[:count], new.column_starts[count]
    charges = duals[new.entry_rows[:end]] * new.entry_values[:end]
    terms = np.add.reduceat(np.abs(charges), starts) + costs[:count]
    return np.asarray((costs[:count] - np.add.reduceat(charges, starts)) / terms)


def _representatives(parents: Ints, claims: Floats) -> Bools:
    """For each parent, the first of its children with the highest claim."""
    order = np.lexsort((-claims, parents))
    representatives = np.ones(len(parents), dtype=bool)
    representatives[order[1:]] = parents[order[1:]] != parents[order[:-1]]
    return representatives


def _cover(new: Matrix, uncovered: Bools, candidates: Ints, basic: Bools, tight: Bools) -> None:
    """Kruskal's algorithm: a column joins its segment's row and its interval's, or else the ground.

    It makes the forest's columns `basic`. A tree that does not reach the ground gives up one row.
    """
    ground = len(uncovered)
    vertices = np.append(np.where(uncovered, np.arange(ground), ground), ground)
    leaders = list(range(ground + 1))

    def find(vertex: int) -> int:
        while leaders[vertex] != vertex:
            leaders[vertex] = leaders[leaders[vertex]]
            vertex = leaders[vertex]
        return vertex

    ends = vertices[new.own_rows[:, candidates]].tolist()
    for column, one, other in zip(candidates.tolist(), *ends, strict=True):
        low, high = sorted((find(one), find(other)))
        if low != high:
            leaders[low], basic[column] = high, True
    tight[[row for row in np.flatnonzero(uncovered).tolist() if leaders[row] == row]] = False
