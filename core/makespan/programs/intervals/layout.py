"""How much of the interval LP is built."""

import math
from dataclasses import dataclass

import numpy as np

from makespan.model.arrays import Bools, Floats, Ints
from makespan.programs.intervals.problem import Problem


@dataclass
class Layout:
    """The part of the LP in use. Points are positions in `Problem.points`.

    - `pairs[j, i]`: job j has variables on machine i. Leaving pairs out restricts the LP.
    - `windows`: rows (machine, first point, last point), each saying that the work which must be
      done between the two points fits there. Leaving windows out relaxes the LP.
    - `grid` and the zones: job j's window is cut at the grid's points from `zone_starts[j]` to
      `zone_ends[j]`. It has variables for each of the segments, and within one segment the LP lets
      it run on several machines at once, which relaxes it too.
    """

    pairs: Bools
    windows: Ints
    grid: Bools
    zone_starts: Floats
    zone_ends: Floats

    @classmethod
    def coarse(cls, problem: Problem, pairs: Bools) -> "Layout":
        """One segment for each job, and no window yet."""
        job_count = len(pairs)
        return cls(
            pairs,
            np.zeros((0, 3), dtype=np.intp),
            np.zeros(2 * job_count + len(problem.calendar.edges), dtype=bool),
            np.full(job_count, math.inf),
            np.full(job_count, -math.inf),
        )

    @classmethod
    def whole(cls, problem: Problem) -> "Layout":
        layout = cls.coarse(problem, problem.eligible)
        layout.cut_everywhere()
        return layout

    def cut_everywhere(self) -> None:
        self.grid[:] = True
        self.zone_starts[:], self.zone_ends[:] = -math.inf, math.inf
        self.windows = self.windows[:0]

    @property
    def is_cut_everywhere(self) -> bool:
        return bool(
            self.grid.all()
            and self.zone_starts.max() == -math.inf
            and self.zone_ends.min() == math.inf
        )

    def cut(self, jobs: Ints, start: Floats | float, end: Floats | float) -> None:
        """Widen these jobs' zones to cover a stretch of time."""
        self.zone_starts[jobs] = np.minimum(self.zone_starts[jobs], start)
        self.zone_ends[jobs] = np.maximum(self.zone_ends[jobs], end)


class Frame:
    """A layout on the time axis, for one value of the objective.

    `moments` are the distinct times of the points, and a *rank* is a position in them. Segments are
    sorted by job and time. An *atomic* segment runs from one point of the grid to the next.
    """

    def __init__(self, problem: Problem, layout: Layout, value: float) -> None:
        self.problem, self.layout, self.value = problem, layout, value
        job_count = len(problem.releases)
        self.moments, self.ranks = np.unique(problem.points(value), return_inverse=True)
        self.release_ranks = self.ranks[:job_count]
        self.end_ranks = self.ranks[job_count : 2 * job_count]
        self.span = float(self.moments[self.end_ranks.max()]) - problem.first_release
        self._name_moments()
        self._cut_segments()

    def _name_moments(self) -> None:
        """Choose a point to stand for each moment, so that stretches grow when the value does."""
        problem, job_count = self.problem, len(self.release_ranks)
        moving = np.zeros(len(self.ranks), dtype=bool)
        moving[job_count : 2 * job_count] = problem.offsets + self.value < problem.deadlines
        order = np.argsort(moving, kind="stable")
        self.as_start = np.empty(len(self.moments), dtype=np.intp)
        self.as_end = np.empty(len(self.moments), dtype=np.intp)
        self.as_start[self.ranks[order[::-1]]] = order[::-1]
        self.as_end[self.ranks[order]] = order

    def _cut_segments(self) -> None:
        layout = self.layout
        self.on_grid = np.zeros(len(self.moments), dtype=bool)
        self.on_grid[self.ranks[layout.grid]] = True
        grid = np.flatnonzero(self.on_grid)
        times, passed = self.moments[grid], np.cumsum(self.on_grid)
        first = np.maximum(passed[self.release_ranks], np.searchsorted(times, layout.zone_starts))
        last = np.minimum(
            passed[self.end_ranks - 1], np.searchsorted(times, layout.zone_ends, "right")
        )
        sizes = np.maximum(last - first, 0) + 1
        closing = np.cumsum(sizes) - 1
        self.first_segments = closing - sizes + 1
        self.jobs = np.repeat(np.arange(len(sizes)), sizes)
        cuts = np.arange(len(self.jobs)) + (first - self.first_segments)[self.jobs]
        self.ends = np.append(grid, 0).take(cuts, mode="clip")
        self.ends[closing] = self.end_ranks
        self.starts = np.empty_like(self.ends)
        self.starts[1:] = self.ends[:-1]
        self.starts[self.first_segments] = self.release_ranks
        self.atomic = (
            self.on_grid[self.starts]
            & self.on_grid[self.ends]
            & (passed[self.ends] - passed[self.starts] == 1)
        )

    def is_last(self, ranks: Ints) -> Bools:
        """Which stretches, given by their ends, grow with the value in an open-ended problem."""
        return np.asarray((ranks == self.end_ranks[0]) & self.problem.open_ended)
