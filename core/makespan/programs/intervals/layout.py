"""How much of the interval LP is built."""

from dataclasses import dataclass

import numpy as np

from makespan.model.arrays import Bools, Ints, spread_ranges
from makespan.programs.intervals.problem import Problem

MOST_COLUMNS = 2_000_000
"""Of one LP. HiGHS takes about 1 kB for each, and hours for this many."""


@dataclass
class Layout:
    """The part of the LP in use. Points are positions in `Problem.points`.

    - `pairs[j, i]`: job j has variables on machine i. Leaving pairs out restricts the LP.
    - `windows`: rows (machine, first point, last point), each saying that the work which must be
      done between the two points fits there. Leaving windows out relaxes the LP.
    - `grid` and `zones`: job j's window is cut at the grid's points between the two points
      `zones[j]`, which are -1 if it has no zone. It has variables for each segment, and within one
      the LP lets it run on several machines at once, which relaxes it too.
    - `walls`: points of the grid at which every job is cut, so that no window need cross one. With
      due dates or deadlines, the windows that matter would otherwise be quadratic in number.
    """

    pairs: Bools
    windows: Ints
    grid: Bools
    walls: Ints
    zones: Ints
    is_cut_everywhere: bool = False

    @classmethod
    def coarse(cls, problem: Problem, pairs: Bools) -> "Layout":
        """One segment for each job, and no window yet."""
        job_count = len(pairs)
        return cls(
            pairs,
            np.zeros((0, 3), dtype=np.intp),
            np.zeros(2 * job_count + len(problem.calendar.edges), dtype=bool),
            np.zeros(0, dtype=np.intp),
            np.full((job_count, 2), -1),
        )

    @classmethod
    def whole(cls, problem: Problem) -> "Layout":
        layout = cls.coarse(problem, problem.eligible)
        layout.cut_everywhere()
        return layout

    def cut_everywhere(self) -> None:
        self.windows, self.walls = self.windows[:0], self.walls[:0]
        self.is_cut_everywhere = True


class TooFineError(Exception):
    """A layout has more segments than an LP of a sane size."""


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
        room = np.zeros(len(self.ranks))
        room[job_count : 2 * job_count] = problem.deadlines - problem.offsets - self.value
        order = np.argsort(np.maximum(room, 0), kind="stable")
        self.as_start = np.empty(len(self.moments), dtype=np.intp)
        self.as_end = np.empty(len(self.moments), dtype=np.intp)
        self.as_start[self.ranks[order[::-1]]] = order[::-1]
        self.as_end[self.ranks[order]] = order

    def _cut_segments(self) -> None:
        layout, size = self.layout, len(self.moments)
        self.on_grid = np.full(size, layout.is_cut_everywhere)
        if layout.is_cut_everywhere:
            self.jobs, self.starts = self._spread(self.release_ranks, self.end_ranks)
            self.ends, self.atomic = self.starts + 1, np.ones(len(self.jobs), dtype=bool)
            self.first_segments = np.searchsorted(self.jobs, np.arange(len(self.end_ranks)))
            return
        self.on_grid[self.ranks[layout.grid]] = True
        grid = self.on_grid.nonzero()[0]
        openings = np.arange(len(self.end_ranks)) * size + self.release_ranks
        firsts, lasts = self._zones()
        cuts = [openings, self._cuts(grid, firsts, lasts)]
        if len(layout.walls):
            cuts.append(self._cuts(np.unique(self.ranks[layout.walls]), 0, size))
        keys = np.unique(np.concatenate(cuts))
        self.jobs, self.starts = np.divmod(keys, size)
        self.first_segments = np.searchsorted(keys, openings)
        self.ends = np.roll(self.starts, -1)
        self.ends[self.first_segments - 1] = np.roll(self.end_ranks, 1)
        following = np.full(size, -1)
        following[grid[:-1]] = grid[1:]
        in_zone = (self.starts < lasts[self.jobs]) & (self.ends > firsts[self.jobs])
        self.atomic = in_zone & (following[self.starts] == self.ends)

    def _zones(self, jobs: Ints | slice = slice(None)) -> tuple[Ints, Ints]:
        """The first and the last rank of each job's zone; the wrong way round if it has none."""
        zones = self.layout.zones[jobs]
        ranks, zoned = self.ranks[zones], zones[:, 0] >= 0
        firsts = np.where(zoned, ranks.min(axis=1), len(self.moments))
        return firsts, np.where(zoned, ranks.max(axis=1), -1)

    def _cuts(self, ranks: Ints, firsts: Ints | int, lasts: Ints | int) -> Ints:
        """Job times size plus rank, for those of `ranks` in both a job's window and its range."""
        jobs, positions = self._spread(
            np.searchsorted(ranks, np.maximum(self.release_ranks, firsts)),
            np.searchsorted(ranks, np.minimum(self.end_ranks, lasts + 1)),
        )
        return jobs * len(self.moments) + ranks[positions]

    def _spread(self, firsts: Ints, lasts: Ints) -> tuple[Ints, Ints]:
        if np.maximum(lasts - firsts, 0) @ self.layout.pairs.sum(axis=1) > MOST_COLUMNS:
            raise TooFineError
        return spread_ranges(firsts, lasts)

    def cut(self, jobs: Ints, first: Ints | int, last: Ints | int) -> None:
        """Widen these jobs' zones in the layout to cover two ranks. Later frames will show it."""
        firsts, lasts = self._zones(jobs)
        self.layout.zones[jobs, 0] = self.as_start[np.minimum(firsts, first)]
        self.layout.zones[jobs, 1] = self.as_end[np.maximum(lasts, last)]

    def is_last(self, ranks: Ints) -> Bools:
        """Which stretches, given by their ends, grow with the value in an open-ended problem."""
        return np.asarray((ranks == self.end_ranks[0]) & self.problem.open_ended)
