"""The sparse matrix of a grid's LP.

With t[c] the time of column c (a segment of job j, on machine i) and s the slack to minimise:

    sum of t[c] / p[i,j] = 1                          each job (each pair, in a given distribution)
    sum of t[c] <= length + stretch                   each segment
    sum of t[c] <= count x (up time + stretch)        each machine and interval or window

In an open-ended problem the stretch is s x span for what ends last and 0 elsewhere, so s measures
how far the value must rise. Otherwise it is s x up time everywhere, and s = 0 meets the value.

Each row is divided by its up time, and a column counts in units of its job or its up time,
whichever is less. Every entry is then at most 1, and HiGHS's tolerances are relative to each job
and each interval, however far their sizes lie apart.
"""

from typing import Any

import numpy as np

from makespan.methods.exact.lp.master import TimeGrid
from makespan.methods.exact.lp.windows import NO_CHAINS, Chains, Stretches
from makespan.model.arrays import Floats, Ints

_NEGLIGIBLE = 1e-10  # of a job; HiGHS cannot pivot on less


class Matrix:
    """Rows: the demands, the `limited` segments, the `intervals`, then the windows of `chains`.

    Columns: the jobs' times, each window's spare time, then the slack. `own_rows` holds each time's
    segment row and interval row, counted from the first after the demands, or -1.
    """

    def __init__(self, grid: TimeGrid) -> None:
        self.grid = grid
        problem = grid.problem
        starts, ends = grid.moments[grid.starts], grid.moments[grid.ends]
        self._choose_columns()
        self.demands, self.demand_count = self._demands()

        lengths = problem.calendar.shop.uptime(starts, ends)
        self.limited, limit_rows, limit_columns = self._limited_segments(lengths)
        self.intervals, interval_rows, interval_columns = self._intervals()
        chains = self.chains = (
            Chains.of(grid, self.columns) if len(grid.master.windows) else NO_CHAINS
        )
        self.loads = self.intervals + chains.differences
        lengths = lengths[self.limited]
        uptimes = np.concatenate((lengths, self._uptime(self.loads)))
        self._row_ends = np.concatenate((grid.ends[self.limited], self.loads.ends))
        self._first_window = len(uptimes) - len(chains.differences)
        scales = self._scale(uptimes, self._row_ends)
        if len(chains.differences):
            scales[self._first_window :] = self._scale(
                self._uptime(chains.windows), chains.windows.ends
            )
        self.first_interval_row = self.demand_count + len(lengths)
        self.first_window_row = self.demand_count + self._first_window
        self.limits = uptimes / scales
        scales[len(lengths) :] *= problem.counts[self.loads.machines]
        self.scales = scales
        self.own_rows = np.full((2, len(self.jobs)), -1)
        self.own_rows[0, limit_columns] = limit_rows
        self.own_rows[1, interval_columns] = interval_rows + len(lengths)
        self._assemble(
            np.concatenate(
                (limit_rows, interval_rows + len(lengths), chains.rows + self._first_window)
            ),
            np.concatenate((limit_columns, interval_columns, chains.columns)),
        )

    def _choose_columns(self) -> None:
        """One for each segment and pair, unless the machine is up too briefly to matter."""
        grid = self.grid
        segments, machines = grid.master.pairs[grid.jobs].nonzero()
        columns = Stretches(machines, grid.starts[segments], grid.ends[segments])
        times = grid.problem.times[grid.jobs[segments], machines]
        units = np.minimum(
            times, np.where(grid.is_last(columns.ends), grid.span, self._uptime(columns))
        )
        kept = (units > _NEGLIGIBLE * times).nonzero()[0]
        self.segments, self.columns = segments[kept], columns[kept]
        self.jobs, self.times, self.units = grid.jobs[self.segments], times[kept], units[kept]

    def _uptime(self, rows: Stretches) -> Floats:
        moments, calendar = self.grid.moments, self.grid.problem.calendar
        return calendar.uptime(rows.machines, moments[rows.starts], moments[rows.ends])

    def _scale(self, uptimes: Floats, ends: Ints) -> Floats:
        return np.where(self.grid.is_last(ends) | (uptimes == 0), self.grid.span, uptimes)

    def _demands(self) -> tuple[Ints, int]:
        problem = self.grid.problem
        if not problem.given:
            return self.jobs, len(problem.releases)
        numbers = np.cumsum(problem.eligible).reshape(problem.eligible.shape) - 1
        return numbers[self.jobs, self.columns.machines], int(numbers[-1, -1]) + 1

    def _limited_segments(self, lengths: Floats) -> tuple[Ints, Ints, Ints]:
        """The segments that their job could overfill, and the rows and columns of their entries."""
        problem = self.grid.problem
        most = problem.shortest[self.jobs] if problem.given else self.times
        needed = np.zeros(len(lengths), dtype=bool)
        needed[self.segments[most > lengths[self.segments]]] = True
        columns = needed[self.segments].nonzero()[0]
        return needed.nonzero()[0], (needed.cumsum() - 1)[self.segments[columns]], columns

    def _intervals(self) -> tuple[Stretches, Ints, Ints]:
        """Likewise the machines and intervals that atomic segments could overfill."""
        grid, problem = self.grid, self.grid.problem
        atomic = grid.atomic[self.segments].nonzero()[0]
        breakpoints = grid.is_breakpoint.nonzero()[0]
        places = (grid.is_breakpoint.cumsum() - 1)[self.columns.starts[atomic]]
        keys = self.columns.machines[atomic] * len(breakpoints) + places
        sizes = np.bincount(keys, minlength=len(problem.counts) * len(breakpoints))
        room = 0 if len(problem.calendar.edges) else problem.counts.repeat(len(breakpoints))
        needed = sizes > room
        machines, places = np.divmod(needed.nonzero()[0], max(len(breakpoints), 1))
        kept = needed[keys]
        intervals = Stretches(machines, breakpoints[places], breakpoints[places + 1])
        return intervals, (needed.cumsum() - 1)[keys[kept]], atomic[kept]

    def _assemble(self, rows: Ints, columns: Ints) -> None:
        """Lay the entries out by column. `rows` count from the first one after the demands."""
        scales, time_count = self.scales, len(self.jobs)
        spares = np.arange(len(self.chains.windows))
        outer = self._first_window + self.chains.nested
        if self.grid.problem.open_ended:
            stretched = self.grid.is_last(self._row_ends).nonzero()[0]
            stretch = np.ones(len(stretched))
        else:
            stretched = self.limits.nonzero()[0]
            stretch = self.limits[stretched]
        self.column_count = time_count + len(spares) + 1
        blocks: tuple[tuple[Any, Any, Floats], ...] = (
            (self.demands - self.demand_count, np.arange(time_count), self.units / self.times),
            (rows, columns, self.units[columns] / scales[rows]),
            (self._first_window + spares, time_count + spares, np.ones(len(spares))),
            (outer, time_count + self.chains.nested + 1, -scales[outer + 1] / scales[outer]),
            (stretched, np.full(len(stretched), self.column_count - 1), -stretch),
        )
        rows = np.concatenate([block[0] for block in blocks], dtype=np.intp)
        columns = np.concatenate([block[1] for block in blocks], dtype=np.intp)
        values = np.concatenate([block[2] for block in blocks], dtype=float)
        order = columns.argsort(kind="stable")
        self.entry_rows = (rows[order] + self.demand_count).astype(np.int32)
        self.entry_values = values[order]
        self.column_starts = (
            columns[order].searchsorted(np.arange(self.column_count)).astype(np.int32)
        )
