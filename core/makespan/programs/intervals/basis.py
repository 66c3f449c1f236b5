"""Carries a simplex basis from one frame's LP to the next, finer one.

The old duals stay feasible when a segment or an interval is cut: its parts take its price. Any
basis made of columns and slacks that cost nothing at those duals reproduces them, so the dual
simplex method only has to repair what the new rows forbid. HiGHS picks such a basis from a surplus.
"""

import highspy
import numpy as np

from makespan.model.arrays import Bools, Floats, Ints
from makespan.programs.intervals.layout import Frame
from makespan.programs.intervals.matrix import Matrix, Stretches

_STATUS = highspy.HighsBasisStatus
_COLUMN_STATUSES = np.array([_STATUS.kLower, _STATUS.kBasic])
_ROW_STATUSES = np.array([_STATUS.kBasic, _STATUS.kUpper])


class Basis:
    """The optimal basis of `matrix`, with `basic` as HiGHS lists it, and its duals."""

    def __init__(self, matrix: Matrix, basic: Ints, duals: Floats) -> None:
        self._matrix = matrix
        self._basic = np.zeros(matrix.column_count + 1, dtype=bool)
        self._basic[basic[basic >= 0]] = True
        self._tight = np.append(np.ones(len(duals), dtype=bool), False)
        self._tight[-1 - basic[basic < 0]] = False
        self._rates = np.append(duals, 0)
        self._rates[matrix.demand_count : -1] /= matrix.scales

    def carried_to(self, new: Matrix, costs: Floats) -> highspy.HighsBasis:
        """Position -1 stands for "no parent" throughout: it is slack, free, and not basic."""
        old = self._matrix
        segments = self._parent_segments(new.frame)
        limits = np.full(len(old.frame.jobs), -1)
        limits[old.limited] = np.arange(len(old.limited)) + old.demand_count
        intervals, windows = self._parent_intervals(new), self._same_windows(new)
        priced_as = np.concatenate(
            (
                np.arange(new.demand_count),
                limits[segments[new.limited]],
                intervals,
                _fill(new, windows),
            )
        )
        duals = self._rates[priced_as]
        duals[new.demand_count :] *= new.scales
        tight = self._tight[priced_as]
        first_window = len(tight) - len(windows)
        tight[first_window:] = self._tight[windows] | (windows < 0)

        columns = np.full((len(old.frame.jobs), len(old.frame.problem.counts)), -1)
        columns[old.segments, old.columns.machines] = np.arange(len(old.segments))
        inherited = self._basic[columns[segments[new.segments], new.columns.machines]]
        spares = len(old.segments) + windows - (len(self._tight) - 1 - len(old.windows))
        basic = np.concatenate(
            (
                inherited & _costs_nothing(new, costs, duals),
                self._basic[np.where(windows < 0, -1, spares)] | (windows < 0),
                self._basic[-2:-1],
            )
        )
        basis = highspy.HighsBasis()
        basis.col_status = _COLUMN_STATUSES[basic.astype(int)].tolist()
        basis.row_status = _ROW_STATUSES[tight.astype(int)].tolist()
        basis.alien = True
        return basis

    def _moved(self, frame: Frame, rows: Stretches) -> Stretches:
        """Old stretches in the new frame's ranks."""
        old = self._matrix.frame
        starts, ends = frame.ranks[old.as_start[rows.starts]], frame.ranks[old.as_end[rows.ends]]
        return Stretches(rows.machines, starts, ends)

    def _parent_segments(self, frame: Frame) -> Ints:
        old, size = self._matrix.frame, len(frame.moments)
        starts = frame.ranks[old.as_start[old.starts]]
        starts[old.first_segments] = 0
        return _at_or_before(old.jobs * size + starts, frame.jobs * size + frame.starts)

    def _parent_intervals(self, new: Matrix) -> Ints:
        old, size = self._matrix, len(new.frame.moments)
        now = new.loads[: len(new.loads) - len(new.windows)]
        then = self._moved(new.frame, old.loads[: len(old.loads) - len(old.windows)])
        if not len(then):
            return np.full(len(now), -1)
        parents = _at_or_before(
            then.machines * size + then.starts, now.machines * size + now.starts
        )
        found = then[parents]
        inside = (
            (found.machines == now.machines)
            & (found.starts <= now.starts)
            & (now.ends <= found.ends)
        )
        return np.where(inside, parents + old.demand_count + len(old.limited), -1)

    def _same_windows(self, new: Matrix) -> Ints:
        old, size = self._matrix, len(new.frame.moments)
        if not len(old.windows):
            return np.full(len(new.windows), -1)
        then, now = (
            (rows.machines * size + rows.ends) * size + rows.starts
            for rows in (self._moved(new.frame, old.windows), new.windows)
        )
        found = _at_or_before(then, now)
        return np.where(then[found] == now, found + len(self._tight) - 1 - len(then), -1)


def _at_or_before(keys: Ints, sought: Ints) -> Ints:
    order = np.argsort(keys, kind="stable")
    return order[np.searchsorted(keys, sought, "right", sorter=order) - 1]


def _fill(new: Matrix, windows: Ints) -> Ints:
    """A new window has the price of the one that it is nested in."""
    own = np.ones(len(windows), dtype=bool)
    own[new.nested + 1] = windows[new.nested + 1] >= 0
    return windows[np.maximum.accumulate(np.where(own, np.arange(len(own)), 0))]


def _costs_nothing(new: Matrix, costs: Floats, duals: Floats) -> Bools:
    count = len(new.segments)
    starts, end = new.column_starts[:count], new.column_starts[count]
    charges = duals[new.entry_rows[:end]] * new.entry_values[:end]
    reduced = costs[:count] - np.add.reduceat(charges, starts)
    return np.asarray(reduced <= 1e-7 * (np.add.reduceat(np.abs(charges), starts) + costs[:count]))
