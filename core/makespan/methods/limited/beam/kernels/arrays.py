"""The search's data. Time is each member's own up time, in the cells of a grid."""

from typing import Any, NamedTuple

import numpy as np

from makespan.model.arrays import Bools, Floats, Ints
from makespan.programs.compiled import inlined_kernel

ROUNDING = 1e-9  # of a cell
MOST_MEMBERS = 64


class Windows(NamedTuple):
    """By member and job: the earliest start, the latest end, and the length, which may be infinite.

    No job runs across one of its member's `stops`, which begin with 0 and end with the last cell.
    """

    releases: Floats
    latest: Floats
    lengths: Floats
    stops: Floats

    @property
    def cell_count(self) -> int:
        """With two to spare for rounding."""
        return int(self.stops[0, -1]) + 3

    def fitting(self) -> Bools:
        """Whether each member can take each job, if no stop is in the way."""
        return self.releases + self.lengths <= self.latest + ROUNDING

    def mirrored(self) -> "Windows":
        """With time and the order of the jobs reversed."""
        span = self.stops[0, -1]
        arrays = span - self.latest, span - self.releases, self.lengths, span - self.stops
        return Windows._make(each[:, ::-1].copy() for each in arrays)


class Layer(NamedTuple):
    """The states after some jobs: by member and state when it is free, and by state the cost."""

    free: Floats
    paid: Floats


class Work(NamedTuple):
    """Room for one step: each state's score and hash, and its children, which are sorted into bins.

    A child's number is its state's times `MOST_MEMBERS`, plus the member that takes the job.
    """

    totals: Floats
    hashes: Any
    scores: Floats
    children: Ints
    links: Ints
    bins: Ints
    seen: Any

    @classmethod
    def of(cls, width: int, members: int) -> "Work":
        hashes, seen = np.empty(width, np.uint64), np.empty(2 << width.bit_length(), np.uint64)
        children, links = np.empty((2, width * members), np.intp)
        scores, bins = np.empty(width * members), np.empty(512, np.intp)
        return cls(np.empty(width), hashes, scores, children, links, bins, seen)


@inlined_kernel
def cell(time: float) -> int:
    """The first cell that starts no sooner."""
    return int(time + (1 - ROUNDING))
