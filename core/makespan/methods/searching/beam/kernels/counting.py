"""Counts the sequences that one slot could run, each weighted by a product over the jobs."""

import math

import numpy as np

from makespan.compiling import inlined_kernel, inner_kernel
from makespan.methods.searching.beam.kernels.arrays import ROUNDING, Windows, cell
from makespan.model.arrays import Floats

_EMPTY = 1e-290  # the count of the empty sequence; from here a float has the most room to grow


@inner_kernel
def count(
    windows: Windows, slot: int, weights: Floats, counts: Floats, reach: Floats, shares: Floats
) -> float:
    """The logarithm of the count, where job j weighs `weights[0, j]` left out and `[1, j]` taken.

    `counts[j, t]` becomes the count for the jobs from j on and a start in cell t. Each job's entry
    in `shares` gains the share of the count that takes it. `reach` is room for two rows of counts.
    """
    job_count = len(shares)
    counts[job_count] = _EMPTY
    for job in range(job_count - 1, -1, -1):
        now, then, taken = counts[job], counts[job + 1], weights[1, job]
        first, last, length = _starts(windows, slot, job)
        _scale(now, then, weights[0, job])
        after_waiting = taken * then[first + length]
        for at in range(first):
            now[at] += after_waiting
        _add(now[first:last], then[first + length : last + length], taken)
    if not 0 < counts[0, 0] < math.inf:
        return math.nan

    reach[0] = 0.0
    reach[0, 0] = 1 / counts[0, 0]
    for job in range(job_count):
        now, then, taken = reach[job % 2], reach[1 - job % 2], weights[1, job]
        first, last, length = _starts(windows, slot, job)
        _scale(then, now, weights[0, job])
        if first < last:
            now[first] += now[:first].sum()
            _add(then[first + length : last + length], now[first:last], taken)
            rest = counts[job + 1, first + length : last + length]
            shares[job] += taken * np.dot(now[first:last], rest)
    return math.log(counts[0, 0]) - math.log(_EMPTY)


@inlined_kernel
def _starts(windows: Windows, slot: int, job: int) -> tuple[int, int, int]:
    """The range of cells in which a job may start, and its length in cells."""
    first, length = windows.releases[slot, job], windows.lengths[slot, job]
    last = windows.latest[slot, job] - length + ROUNDING
    if first > last:
        return 0, 0, 0
    return cell(first), max(int(last) + windows.spare_cells, cell(first)) + 1, int(length + 0.5)


@inlined_kernel
def _scale(out: Floats, values: Floats, factor: float) -> None:
    for at in range(len(out)):
        out[at] = factor * values[at]


@inlined_kernel
def _add(out: Floats, values: Floats, factor: float) -> None:
    for at in range(len(out)):
        out[at] += factor * values[at]
