"""The restricted master: the columns and rows of the interval LP that are built."""

from dataclasses import dataclass

import numpy as np

from makespan.methods.exact.lp.problem import IntervalProblem
from makespan.model.arrays import Bools, Ints, spread_ranges

MOST_COLUMNS = 2_000_000
"""Of one LP. HiGHS takes about 1 kB for each, and hours for this many."""


@dataclass
class RestrictedMaster:
    """The part of the LP in use. Points are positions in `IntervalProblem.points`.

    - `pairs[j, i]`: job j has variables on machine i. Leaving pairs out restricts the LP.
    - `windows`: rows (machine, first point, last point), each saying that the work which must be
      done between the two points fits there. Leaving windows out relaxes the LP.
    - `breakpoints` and `refined_ranges`: job j's window is cut at the breakpoints between the two
      points `refined_ranges[j]`, which are -1 if it has none. It has variables for each segment,
      and within one the LP lets it run on several machines at once, which relaxes it too.
    - `boundaries`: breakpoints at which every job is cut, so that no window need cross one. With
      due dates or deadlines, the windows that matter would otherwise be quadratic in number.
    """

    pairs: Bools
    windows: Ints
    breakpoints: Bools
    boundaries: Ints
    refined_ranges: Ints
    is_cut_everywhere: bool = False

    @classmethod
    def coarse(cls, problem: IntervalProblem, pairs: Bools) -> "RestrictedMaster":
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
    def whole(cls, problem: IntervalProblem) -> "RestrictedMaster":
        master = cls.coarse(problem, problem.eligible)
        master.cut_everywhere()
        return master

    def cut_everywhere(self) -> None:
        self.windows, self.boundaries = self.windows[:0], self.boundaries[:0]
        self.is_cut_everywhere = True


class TooFineError(Exception):
    """A master has more segments than an LP of a sane size."""


class TimeGrid:
    """A master on the time axis, for one value of the objective.

    `moments` are the distinct times of the points, and a *rank* is a position in them. Segments are
    sorted by job and time. An *atomic* segment runs from one breakpoint to the next.
    """

    def __init__(self, problem: IntervalProblem, master: RestrictedMaster, value: float) -> None:
        self.problem, self.master, self.value = problem, master, value
        job_count = len(problem.releases)
        self.moments, self.ranks = np.unique(problem.points(value), return_inverse=True)
        self.release_ranks = self.ranks[:job_count]
        self.end_ranks = self.ranks[job_count : 2 * job_count]
        self.span = problem.span(value)
        self._choose_points()
        self._cut_segments()

    def _choose_points(self) -> None:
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
        master, size = self.master, len(self.moments)
        self.is_breakpoint = np.full(size, master.is_cut_everywhere)
        if master.is_cut_everywhere:
            self.jobs, self.starts = self._expand(self.release_ranks, self.end_ranks)
            self.ends, self.atomic = self.starts + 1, np.ones(len(self.jobs), dtype=bool)
            self.first_segments = np.searchsorted(self.jobs, np.arange(len(self.end_ranks)))
            return
        self.is_breakpoint[self.ranks[master.breakpoints]] = True
        breakpoints = self.is_breakpoint.nonzero()[0]
        openings = np.arange(len(self.end_ranks)) * size + self.release_ranks
        firsts, lasts = self._refined_ranges()
        cuts = [openings, self._cuts(breakpoints, firsts, lasts)]
        if len(master.boundaries):
            cuts.append(self._cuts(np.unique(self.ranks[master.boundaries]), 0, size))
        keys = np.unique(np.concatenate(cuts))
        self.jobs, self.starts = np.divmod(keys, size)
        self.first_segments = np.searchsorted(keys, openings)
        self.ends = np.roll(self.starts, -1)
        self.ends[self.first_segments - 1] = np.roll(self.end_ranks, 1)
        following = np.full(size, -1)
        following[breakpoints[:-1]] = breakpoints[1:]
        in_range = (self.starts < lasts[self.jobs]) & (self.ends > firsts[self.jobs])
        self.atomic = in_range & (following[self.starts] == self.ends)

    def _refined_ranges(self, jobs: Ints | slice = slice(None)) -> tuple[Ints, Ints]:
        """The first and last rank of each job's range; the wrong way round if it has none."""
        refined_ranges = self.master.refined_ranges[jobs]
        ranks, is_refined = self.ranks[refined_ranges], refined_ranges[:, 0] >= 0
        firsts = np.where(is_refined, ranks.min(axis=1), len(self.moments))
        return firsts, np.where(is_refined, ranks.max(axis=1), -1)

    def _cuts(self, ranks: Ints, firsts: Ints | int, lasts: Ints | int) -> Ints:
        """Job times size plus rank, for those of `ranks` in both a job's window and its range."""
        jobs, positions = self._expand(
            np.searchsorted(ranks, np.maximum(self.release_ranks, firsts)),
            np.searchsorted(ranks, np.minimum(self.end_ranks, lasts + 1)),
        )
        return jobs * len(self.moments) + ranks[positions]

    def _expand(self, firsts: Ints, lasts: Ints) -> tuple[Ints, Ints]:
        if np.maximum(lasts - firsts, 0) @ self.master.pairs.sum(axis=1) > MOST_COLUMNS:
            raise TooFineError
        return spread_ranges(firsts, lasts)

    def cut(self, jobs: Ints, first: Ints | int, last: Ints | int) -> None:
        """Widen these jobs' refined ranges to cover two ranks. Later grids will show it."""
        firsts, lasts = self._refined_ranges(jobs)
        self.master.refined_ranges[jobs, 0] = self.as_start[np.minimum(firsts, first)]
        self.master.refined_ranges[jobs, 1] = self.as_end[np.maximum(lasts, last)]

    def is_last(self, ranks: Ints) -> Bools:
        """Which stretches, given by their ends, grow with the value in an open-ended problem."""
        return np.asarray((ranks == self.end_ranks[0]) & self.problem.open_ended)
