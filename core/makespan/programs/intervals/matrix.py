"""The sparse matrix of a frame's LP.

With t[c] the time of column c (a segment of job j, on machine i) and s the slack to minimise:

    sum of t[c] / p[i,j] = 1                          each job (each pair, for a given distribution)
    sum of t[c] <= length + stretch                   each segment
    sum of t[c] <= count x (up time + stretch)        each machine and grid interval or window

In an open-ended problem the stretch is s x span for what ends last and 0 elsewhere, so s measures
how far the value must rise. Otherwise it is s x length everywhere, and s = 0 says the value is met.

Windows with one machine and one end are nested, so each is written as its difference from the next,
with a column for its spare time. A job's column then meets one of them rather than all.

Each row is divided by its length, and a column counts in units of its job or its segment, whichever
is shorter. Every entry is then at most 1, and HiGHS's tolerances are relative to each job and each
interval, however far their sizes lie apart.
"""

from dataclasses import dataclass

import numpy as np

from makespan.model.arrays import Bools, Floats, Ints, spread_ranges
from makespan.programs.intervals.layout import Frame

_Entries = tuple[Ints, Ints]  # rows, and the columns in them


@dataclass(frozen=True, slots=True)
class Stretches:
    """Stretches of time on machines, between two ranks each."""

    machines: Ints
    starts: Ints
    ends: Ints

    def __getitem__(self, chosen: Ints | Bools | slice) -> "Stretches":
        return Stretches(self.machines[chosen], self.starts[chosen], self.ends[chosen])

    def __add__(self, other: "Stretches") -> "Stretches":
        return Stretches(
            np.concatenate((self.machines, other.machines)),
            np.concatenate((self.starts, other.starts)),
            np.concatenate((self.ends, other.ends)),
        )

    def __len__(self) -> int:
        return len(self.machines)


class Matrix:
    """Rows: the demands, the `limited` segments, then `loads`, which end with the `windows`.

    Columns: the jobs' times, each window's spare time, then the slack.
    """

    def __init__(self, frame: Frame) -> None:
        self.frame = frame
        problem, moments = frame.problem, frame.moments
        self.segments, machines = np.nonzero(_usable(frame))
        self.columns = Stretches(machines, frame.starts[self.segments], frame.ends[self.segments])
        self.jobs = frame.jobs[self.segments]
        self.times = problem.times[self.jobs, machines]
        self.demands, self.demand_count = self._demands()
        segment_scales = self._scales(frame.starts, frame.ends)
        self.units = np.minimum(self.times, segment_scales[self.segments])

        lengths = problem.calendar.shop.uptime(moments[frame.starts], moments[frame.ends])
        self.limited, limit_entries = self._limited_segments(lengths)
        self.loads, interval_entries = self._intervals()
        entries = [limit_entries, (interval_entries[0] + len(self.limited), interval_entries[1])]
        load_scales = self._scales(self.loads.starts, self.loads.ends)
        self.windows = self.loads[:0]
        self.nested = np.zeros(0, dtype=np.intp)
        if len(frame.layout.windows):
            entries.append(self._add_windows())
            load_scales = np.append(
                load_scales, self._scales(self.windows.starts, self.windows.ends)
            )

        loads, counts = self.loads, problem.counts[self.loads.machines]
        supplies = problem.calendar.uptime(
            loads.machines, moments[loads.starts], moments[loads.ends]
        )
        self.scales = np.concatenate((segment_scales[self.limited], counts * load_scales))
        self.limits = np.concatenate((lengths[self.limited], counts * supplies)) / self.scales
        self._assemble(*(np.concatenate(part) for part in zip(*entries, strict=True)))

    def _demands(self) -> tuple[Ints, int]:
        problem = self.frame.problem
        if not problem.given:
            return self.jobs, len(problem.releases)
        numbers = np.cumsum(problem.eligible).reshape(problem.eligible.shape) - 1
        return numbers[self.jobs, self.columns.machines], int(numbers[-1, -1]) + 1

    def _scales(self, starts: Ints, ends: Ints) -> Floats:
        frame = self.frame
        lengths = frame.moments[ends] - frame.moments[starts]
        return np.where(frame.is_last(ends), frame.span, lengths)

    def _limited_segments(self, lengths: Floats) -> tuple[Ints, _Entries]:
        """The segments that their job could overfill."""
        problem = self.frame.problem
        most = problem.shortest[self.jobs] if problem.given else self.times
        needed = np.zeros(len(lengths), dtype=bool)
        needed[self.segments[most > lengths[self.segments]]] = True
        columns = np.flatnonzero(needed[self.segments])
        return np.flatnonzero(needed), ((np.cumsum(needed) - 1)[self.segments[columns]], columns)

    def _intervals(self) -> tuple[Stretches, _Entries]:
        """The machines and grid intervals that the atomic segments could overfill."""
        frame, problem = self.frame, self.frame.problem
        atomic = np.flatnonzero(frame.atomic[self.segments])
        keys = (self.columns.machines * len(frame.moments) + self.columns.starts)[atomic]
        _, samples, rows, sizes = np.unique(keys, True, True, True)
        intervals = self.columns[atomic[samples]]
        needed = (sizes > problem.counts[intervals.machines]) | (len(problem.calendar.edges) > 0)
        kept = needed[rows]
        return intervals[needed], ((np.cumsum(needed) - 1)[rows[kept]], atomic[kept])

    def _add_windows(self) -> _Entries:
        """Each window's load row takes the columns that start before the next window does."""
        frame, size = self.frame, len(self.frame.moments)
        machines, firsts, lasts = frame.layout.windows.T
        keys = np.unique((machines * size + frame.ranks[lasts]) * size + frame.ranks[firsts])
        chains, starts = np.divmod(keys[keys % size < keys // size % size], size)
        machines, ends = np.divmod(chains, size)
        self.windows = Stretches(machines, starts, ends)
        self.nested = np.flatnonzero(chains[1:] == chains[:-1])
        until = ends.copy()
        until[self.nested] = starts[self.nested + 1]
        first_row = len(self.limited) + len(self.loads)
        self.loads += Stretches(machines, starts, until)

        places = self.columns.machines * size + self.columns.starts
        order = np.argsort(places, kind="stable")
        rows, positions = spread_ranges(
            np.searchsorted(places, machines * size + starts, sorter=order),
            np.searchsorted(places, machines * size + until, sorter=order),
        )
        inside = order[positions]
        kept = self.columns.ends[inside] <= ends[rows]
        return rows[kept] + first_row, inside[kept]

    def _assemble(self, rows: Ints, columns: Ints) -> None:
        """Lay the entries out by column. `rows` count from the first one after the demands."""
        frame, scales, nested = self.frame, self.scales, self.nested
        time_count, first_window = len(self.jobs), len(scales) - len(self.windows)
        spares = np.arange(len(self.windows))
        starts = np.concatenate((frame.starts[self.limited], self.loads.starts))
        ends = np.concatenate((frame.ends[self.limited], self.loads.ends))
        if frame.problem.open_ended:
            stretched = np.flatnonzero(frame.is_last(ends))
            stretch = np.ones(len(stretched))
        else:
            stretched = np.arange(len(ends))
            stretch = frame.moments[ends] - frame.moments[starts]
            stretch[len(self.limited) :] *= frame.problem.counts[self.loads.machines]
            stretch /= scales
        self.column_count = time_count + len(spares) + 1
        blocks = (
            (self.demands - self.demand_count, np.arange(time_count), self.units / self.times),
            (rows, columns, self.units[columns] / scales[rows]),
            (first_window + spares, time_count + spares, np.ones(len(spares))),
            (
                first_window + nested,
                time_count + nested + 1,
                -scales[first_window + nested + 1] / scales[first_window + nested],
            ),
            (stretched, np.full(len(stretched), self.column_count - 1), -stretch),
        )
        rows, columns, values = (np.concatenate(part) for part in zip(*blocks, strict=True))
        order = np.argsort(columns, kind="stable")
        self.entry_rows = (rows[order] + self.demand_count).astype(np.int32)
        self.entry_values = values[order]
        column_starts = np.searchsorted(columns[order], np.arange(self.column_count))
        self.column_starts = column_starts.astype(np.int32)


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
