"""The interval LP, restricted to some points, pairs and bands of time.

With x[c] the share of its interval for which column c (a job on a machine) runs:

    sum of x[c] x length / p[i,j] + shortfall = demand      each job
    sum of x[c] <= 1                                        each segment: a job in an interval
    sum of x[c] <= count                                    each cell: a machine in an interval

A job has only the intervals that lie wholly in its window, and no interval holds an edge of
downtime. So each interval is an open shop, and every solution can be scheduled as it stands.
"""

from dataclasses import dataclass

import numpy as np

from makespan.methods.exact.lp.master import MOST_COLUMNS, TooFineError
from makespan.methods.exact.lp.problem import IntervalProblem
from makespan.methods.exact.lp.solution import MasterSolution
from makespan.model.arrays import Bools, Floats, Ints
from makespan.model.schedule import Timetable

_MOST_LOST = 0.25  # of a job's spare time, to rounding its window inwards
_FIRST_INTERVALS = 60
_FIRST_BAND = 3  # mean job lengths, past where a job ends in a candidate
_MOST_CELLS = 30_000_000  # intervals times jobs, or times machines squared


@dataclass
class Selection:
    """What is in use: `points` of `IntervalProblem.points`, and for each job `pairs` and a band.

    A job has the intervals that overlap its band, from `earliest` to `latest`. Nothing runs after
    the `horizon`, which keeps far-off dates out of the LP.
    """

    points: Bools
    pairs: Bools
    earliest: Floats
    latest: Floats
    horizon: float

    @classmethod
    def around(cls, solution: MasterSolution, guide: Timetable) -> "Selection":
        """The master's pairs and prices' points, some even steps, and bands around a candidate."""
        problem = solution.grid.problem
        job_count, span = len(problem.releases), float(guide.ends.max()) - problem.first_release
        times = problem.points(solution.value)
        points = np.zeros(len(times), dtype=bool)
        steps = times[: 2 * job_count] // (span / _FIRST_INTERVALS)
        points[np.unique(steps, return_index=True)[1]] = True
        points[np.argsort(problem.releases, kind="stable")[: problem.counts.sum()]] = True
        if solution.prices is not None:
            points[solution.prices.points] = True
        margin, pairs = _FIRST_BAND * problem.shortest.mean(), solution.grid.master.pairs.copy()
        horizon = problem.first_release + 2 * span
        return cls(
            points, pairs, problem.releases.copy(), guide.finishes(job_count) + margin, horizon
        )


class GridProgram:
    """Variables: the columns, the segments' slacks, the cells' slacks, then the shortfall.

    Rows: the jobs, the segments, then the cells. Segments are sorted by time and job, and columns
    by segment. Cell k x m + i is machine i in interval k.
    """

    def __init__(self, problem: IntervalProblem, selection: Selection, value: float) -> None:
        self.problem, self.selection, self.value = problem, selection, value
        self.ends = np.minimum(problem.ends(value), selection.horizon)
        self.moments = self._choose_moments()
        self.lengths = np.diff(self.moments)
        self.middles = self.moments[:-1] + self.lengths / 2
        self.is_up = ~problem.calendar.down_throughout(self.moments[:-1], self.moments[1:])
        job_count, machine_count = problem.times.shape

        moments = self.moments
        opening = np.searchsorted(moments, problem.releases)
        closing = np.searchsorted(moments, self.ends, "right") - 1
        firsts = np.searchsorted(moments, selection.earliest, "right") - 1
        self.firsts = np.maximum(np.minimum(firsts, closing - 1), opening)
        lasts = np.searchsorted(moments, selection.latest)
        self.lasts = np.minimum(np.maximum(lasts, self.firsts + 1), closing)
        if max(job_count, machine_count**2) * len(moments) > _MOST_CELLS or (
            np.maximum(self.lasts - self.firsts, 0) @ selection.pairs.sum(axis=1) > MOST_COLUMNS
        ):
            raise TooFineError
        numbers = np.arange(len(self.lengths))[:, None]
        self.has_segment = (self.firsts <= numbers) & (numbers < self.lasts)
        self.segment_intervals, self.segment_jobs = self.has_segment.nonzero()
        usable = selection.pairs[self.segment_jobs] & self.is_up[self.segment_intervals]
        self.segments, self.machines = usable.nonzero()
        self.jobs = self.segment_jobs[self.segments]
        self.intervals = self.segment_intervals[self.segments]
        self.cells = self.intervals * machine_count + self.machines
        self.shares = self.lengths[self.intervals] * problem.speeds[self.jobs, self.machines]
        self.counts = np.tile(problem.counts, len(self.lengths)).astype(float)
        self.sizes: tuple[int, int, int] = job_count, len(self.segment_jobs), len(self.counts)

    def _choose_moments(self) -> Floats:
        """The selected points, every edge of downtime, and the own points of tight jobs."""
        problem, chosen, job_count = self.problem, self.selection.points, len(self.ends)
        points, first, last = problem.points(self.value), problem.first_release, self.ends.max()
        chosen[2 * job_count :] = True

        def moments() -> Floats:
            return np.unique(np.append(points[chosen].clip(first, last), (first, last)))

        coarse, allowed = moments(), _MOST_LOST * (self.ends - problem.releases - problem.shortest)
        late_start = coarse.take(np.searchsorted(coarse, problem.releases), mode="clip")
        early_end = coarse[np.searchsorted(coarse, self.ends, "right") - 1]
        chosen[:job_count] |= late_start - problem.releases > allowed
        chosen[job_count : 2 * job_count] |= self.ends - early_end > allowed
        return moments()

    @property
    def step_seconds(self) -> float:
        """About how long a step of the barrier method takes: its loops, and its dense algebra."""
        job_count, machine_count = self.problem.times.shape
        crowds = self.has_segment.sum(axis=1)
        products = machine_count * float(crowds @ crowds) + job_count**3 / 3
        loops = 3e-7 * len(self.jobs) + 1e-9 * len(crowds) * machine_count**3
        return float(loops + 6e-11 * products)

    def rows_of(self, vector: Floats) -> tuple[Floats, Floats, Floats]:
        """The parts of a vector over the rows: jobs, segments and cells."""
        jobs, segments, _ = self.sizes
        return vector[:jobs], vector[jobs : jobs + segments], vector[jobs + segments :]

    def variables_of(self, vector: Floats) -> tuple[Floats, Floats, Floats]:
        """The parts of a vector over the variables, but for the shortfall."""
        columns, cells = len(self.jobs), self.sizes[2]
        return vector[:columns], vector[columns : -1 - cells], vector[-1 - cells : -1]

    def by_job(self, values: Floats) -> Floats:
        return np.bincount(self.jobs, values, self.sizes[0]).astype(float, copy=False)

    def by_segment(self, values: Floats) -> Floats:
        return np.bincount(self.segments, values, self.sizes[1]).astype(float, copy=False)

    def by_cell(self, values: Floats) -> Floats:
        return np.bincount(self.cells, values, self.sizes[2]).astype(float, copy=False)

    def loads(self, columns: Floats) -> Floats:
        """For each column, how full its segment or its cell is, whichever is fuller."""
        cells = self.by_cell(columns) / self.counts
        return np.asarray(np.maximum(self.by_segment(columns)[self.segments], cells[self.cells]))

    def multiply(self, variables: Floats) -> Floats:
        """The matrix times a vector."""
        columns, segment_slacks, cell_slacks = self.variables_of(variables)
        return np.concatenate(
            (
                self.by_job(columns * self.shares) + variables[-1],
                self.by_segment(columns) + segment_slacks,
                self.by_cell(columns) + cell_slacks,
            )
        )

    def multiply_transposed(self, duals: Floats) -> Floats:
        jobs, segments, cells = self.rows_of(duals)
        columns = jobs[self.jobs] * self.shares + segments[self.segments] + cells[self.cells]
        return np.concatenate((columns, segments, cells, [jobs.sum()]))

    def pair_totals(self, values: Floats) -> Floats:
        """The sums of the columns' values, for each job and machine."""
        shape = self.problem.times.shape
        keys: Ints = self.jobs * shape[1] + self.machines
        return np.bincount(keys, values, shape[0] * shape[1]).astype(float).reshape(shape)
