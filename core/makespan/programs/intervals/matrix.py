"""The sparse matrix of a frame's LP.

With t[c] the time of column c (a segment of job j, on machine i) and s the slack to minimise:

    sum of t[c] / p[i,j] = 1                          each job (each pair, for a given distribution)
    sum of t[c] <= length + stretch                   each segment
    sum of t[c] <= count x (up time + stretch)        each machine and window or grid interval

In an open-ended problem the stretch is s x span for what ends last and 0 elsewhere, so s measures
how far the value must rise. Otherwise it is s x length everywhere, and s = 0 says the value is met.

Each row is divided by its length, and a column counts in units of its job or its segment, whichever
is shorter. Every entry is then at most 1, and HiGHS's tolerances are relative to each job and each
interval, however far their sizes lie apart.
"""

from dataclasses import dataclass

import numpy as np

from makespan.model.arrays import Bools, Floats, Ints
from makespan.programs.intervals.layout import Frame

_Entries = tuple[Ints, Ints]  # rows, and the columns in them


@dataclass(frozen=True, slots=True)
class Stretches:
    """Rows that each belong to an owner (a job or a machine) and lie between two ranks."""

    owners: Ints
    starts: Ints
    ends: Ints


class Matrix:
    """Rows come in three blocks: demands, `limited` segments, and `loads` of machines."""

    def __init__(self, frame: Frame) -> None:
        self.frame = frame
        problem = frame.problem
        self.segments, self.machines = np.nonzero(_usable(frame))
        self.jobs = frame.jobs[self.segments]
        self.times = problem.times[self.jobs, self.machines]
        starts, ends = frame.moments[frame.starts], frame.moments[frame.ends]
        segment_scales = self._scales(frame.starts, frame.ends)
        self.units = np.minimum(self.times, segment_scales[self.segments])

        lengths = problem.calendar.shop.uptime(starts, ends)
        self.limited, limit_entries = self._limited_segments(lengths)
        self.loads, load_entries, self.window_count = self._loads()
        counts = problem.counts[self.loads.owners]
        supplies = counts * problem.calendar.uptime(
            self.loads.owners, frame.moments[self.loads.starts], frame.moments[self.loads.ends]
        )
        self.scales = np.concatenate(
            (
                segment_scales[self.limited],
                counts * self._scales(self.loads.starts, self.loads.ends),
            )
        )
        self.limits = np.concatenate((lengths[self.limited], supplies)) / self.scales
        self._assemble(limit_entries, load_entries)

    def _scales(self, starts: Ints, ends: Ints) -> Floats:
        frame = self.frame
        return np.where(
            frame.is_last(ends), frame.span, frame.moments[ends] - frame.moments[starts]
        )

    def _limited_segments(self, lengths: Floats) -> tuple[Ints, _Entries]:
        """The segments that their job could overfill."""
        problem = self.frame.problem
        most = problem.shortest[self.jobs] if problem.given else self.times
        needed = np.zeros(len(lengths), dtype=bool)
        needed[self.segments[most > lengths[self.segments]]] = True
        columns = np.flatnonzero(needed[self.segments])
        return np.flatnonzero(needed), ((np.cumsum(needed) - 1)[self.segments[columns]], columns)

    def _loads(self) -> tuple[Stretches, _Entries, int]:
        """The layout's windows, then a row for each machine and grid interval that is in use."""
        frame, size = self.frame, len(self.frame.moments)
        starts, ends = frame.starts[self.segments], frame.ends[self.segments]
        atomic = np.flatnonzero(frame.atomic[self.segments])
        _, samples, rows = np.unique(
            self.machines[atomic] * size + starts[atomic], return_index=True, return_inverse=True
        )
        samples = atomic[samples]
        intervals = Stretches(self.machines[samples], starts[samples], ends[samples])
        if not len(frame.layout.windows):
            return intervals, (rows, atomic), 0

        owners, firsts, lasts = frame.layout.windows.T
        windows = Stretches(owners, frame.ranks[firsts], frame.ranks[lasts])
        inside_rows, inside = _contained(windows, Stretches(self.machines, starts, ends))
        loads = Stretches(
            np.concatenate((windows.owners, intervals.owners)),
            np.concatenate((windows.starts, intervals.starts)),
            np.concatenate((windows.ends, intervals.ends)),
        )
        entries = (
            np.concatenate((inside_rows, rows + len(owners))),
            np.concatenate((inside, atomic)),
        )
        return loads, entries, len(owners)

    def _assemble(self, limit_entries: _Entries, load_entries: _Entries) -> None:
        """Lay the entries out by column, with the slack as the last column."""
        frame, problem, column_count = self.frame, self.frame.problem, len(self.jobs)
        if problem.given:
            numbers = np.cumsum(problem.eligible).reshape(problem.eligible.shape) - 1
            demands, self.demand_count = numbers[self.jobs, self.machines], int(numbers[-1, -1]) + 1
        else:
            demands, self.demand_count = self.jobs, len(problem.releases)
        self.demands = demands
        rows = np.concatenate((limit_entries[0], load_entries[0] + len(self.limited)))
        columns = np.concatenate((limit_entries[1], load_entries[1]))
        row_ends = np.concatenate((frame.ends[self.limited], self.loads.ends))
        stretched = (
            np.flatnonzero(frame.is_last(row_ends))
            if problem.open_ended
            else np.arange(len(row_ends))
        )
        values = np.concatenate(
            (
                self.units / self.times,
                self.units[columns] / self.scales[rows],
                -np.ones(len(stretched)),
            )
        )
        rows = np.concatenate((demands, rows + self.demand_count, stretched + self.demand_count))
        columns = np.concatenate(
            (np.arange(column_count), columns, np.full(len(stretched), column_count))
        )
        order = np.argsort(columns, kind="stable")
        self.entry_rows, self.entry_values = rows[order].astype(np.int32), values[order]
        self.column_starts = np.searchsorted(columns[order], np.arange(column_count + 1)).astype(
            np.int32
        )

    def keys(self) -> tuple[Ints, Ints]:
        """Numbers for the columns and the rows that stay the same from one frame to the next."""
        frame, loads = self.frame, self.loads
        size, machine_count = len(frame.ranks), len(frame.problem.counts)
        openings = frame.as_start[frame.starts]
        columns = (self.jobs * machine_count + self.machines) * size + openings[self.segments]
        segment_rows = frame.jobs[self.limited] * size + openings[self.limited]
        load_rows = (loads.owners * size + frame.as_start[loads.starts]) * size
        load_rows += frame.as_end[loads.ends]
        kinds = np.where(np.arange(len(load_rows)) < self.window_count, 2, 3)
        rows = (4 * np.arange(self.demand_count), 4 * segment_rows + 1, 4 * load_rows + kinds)
        return np.append(columns, -1), np.concatenate(rows)


def _usable(frame: Frame) -> Bools:
    """Which machines each segment gets a column on: not those that are down all through it."""
    problem = frame.problem
    chosen = frame.layout.pairs[frame.jobs]
    if not len(problem.calendar.edges):
        return chosen
    usable, last = chosen.copy(), frame.is_last(frame.ends)
    starts, ends = frame.moments[frame.starts], frame.moments[frame.ends]
    for machine, segments in problem.calendar.down_throughout(starts, ends):
        usable[segments[~last[segments]], machine] = False
    # A demand with no column left keeps them all, and the slack shows that it cannot be met.
    served = np.logical_or.reduceat(usable, frame.first_segments)
    if not problem.given:
        served = served.any(axis=1, keepdims=True)
    return np.asarray(usable | (chosen & ~served[frame.jobs]))


def _contained(windows: Stretches, columns: Stretches) -> _Entries:
    """Every window and column such that the column lies inside the window, on its machine."""
    order = np.lexsort((columns.starts, columns.owners))
    size = max(int(columns.ends.max()), int(windows.ends.max())) + 1
    keys = (columns.owners * size + columns.starts)[order]
    firsts = np.searchsorted(keys, windows.owners * size + windows.starts)
    sizes = np.maximum(np.searchsorted(keys, windows.owners * size + windows.ends) - firsts, 0)
    rows = np.repeat(np.arange(len(sizes)), sizes)
    inside = order[np.arange(len(rows)) + (firsts - np.cumsum(sizes) + sizes)[rows]]
    kept = columns.ends[inside] <= windows.ends[rows]
    return rows[kept], inside[kept]
