"""The search's data. Time is each slot's own up time, in the cells of a grid."""

import math
from typing import Any, NamedTuple

import numpy as np

from makespan.compiling import inlined_kernel
from makespan.model.arrays import Bools, Floats, Ints

ROUNDING = 1e-9  # of a cell
MOST_SLOTS = 128


class Windows(NamedTuple):
    """By slot and job: the earliest start, the latest end, and the length or infinity.

    Where the data lie off the grid, the counts allow each job `spare_cells` more. Rounding would
    otherwise rule out the sequences that just fit, which are those that matter.
    """

    releases: Floats
    latest: Floats
    lengths: Floats
    spare_cells: int

    @property
    def cell_count(self) -> int:
        """With room for a start and a length that are both rounded up."""
        return math.ceil(float(max(self.releases.max(), self.latest.max()))) + self.spare_cells + 3

    def fitting(self) -> Bools:
        return self.releases + self.lengths <= self.latest + ROUNDING

    def mirrored(self) -> "Windows":
        """With time and the order of the jobs reversed."""
        ends = np.ceil(np.maximum(self.releases, self.latest).max(axis=1, keepdims=True))
        arrays = ends - self.latest, ends - self.releases, self.lengths
        releases, latest, lengths = (each[:, ::-1].copy() for each in arrays)
        return Windows(releases, latest, lengths, self.spare_cells)


class Layer(NamedTuple):
    """The states after some jobs: by slot and state when it is free, and by state the cost."""

    free: Floats
    paid: Floats


class Work(NamedTuple):
    """Room for one step: each state's score and hash, and its children, which are sorted into bins.

    A child's number is its state's times `MOST_SLOTS`, plus the slot that takes the job.
    """

    totals: Floats
    hashes: Any
    scores: Floats
    children: Ints
    links: Ints
    bins: Ints
    seen: Any

    @classmethod
    def of(cls, width: int, slots: int) -> "Work":
        hashes, seen = np.empty(width, np.uint64), np.empty(2 << width.bit_length(), np.uint64)
        children, links = np.empty((2, width * slots), np.intp)
        scores, bins = np.empty(width * slots), np.empty(512, np.intp)
        return cls(np.empty(width), hashes, scores, children, links, bins, seen)


@inlined_kernel
def cell(time: float) -> int:
    """The first cell that starts no sooner."""
    return int(time + (1 - ROUNDING))
