"""Counts the sequences that one member could run, each weighted by the product over its jobs."""

import math

import numpy as np

from makespan.methods.limited.beam.kernels.arrays import ROUNDING, Windows, cell
from makespan.model.arrays import Floats
from makespan.programs.compiled import inlined_kernel, inner_kernel

EMPTY = 1e-290  # the count of the empty sequence; from here a float has the most room to grow


@inner_kernel
def count(
    windows: Windows, member: int, weights: Floats, counts: Floats, reach: Floats, shares: Floats
) -> float:
    """The logarithm of the count, where job j weighs `weights[0, j]` left out and `[1, j]` taken.

    `counts[j, t]` becomes the count for the jobs from j on and a start in cell t. Each job's entry
    in `shares` gains the share of the count that takes it.
    """
    job_count = len(shares)
    counts[job_count] = EMPTY
    for job in range(job_count - 1, -1, -1):
        now, then, taken, done = counts[job], counts[job + 1], weights[1, job], 0
        _scale(now, then, weights[0, job])
        for gap in range(windows.stops.shape[1] - 1):
            first, last, length = _starts(windows, member, job, gap)
            if max(first, done) < last:
                first, waiting = max(first, done), now[done:first]
                for at in range(len(waiting)):
                    waiting[at] += taken * then[first + length]
                _add(now[first:last], then[first + length : last + length], taken)
                done = last
    if not 0 < counts[0, 0] < math.inf:
        return math.nan

    reach[0] = 0.0
    reach[0, 0] = 1 / counts[0, 0]
    for job in range(job_count):
        now, then, taken, done = reach[job % 2], reach[1 - job % 2], weights[1, job], 0
        _scale(then, now, weights[0, job])
        for gap in range(windows.stops.shape[1] - 1):
            first, last, length = _starts(windows, member, job, gap)
            if max(first, done) < last:
                first, waiting, rest = max(first, done), now[done:first], counts[job + 1]
                waited = taken * waiting.sum()
                then[first + length] += waited
                _add(then[first + length : last + length], now[first:last], taken)
                shares[job] += waited * rest[first + length]
                shares[job] += taken * np.dot(now[first:last], rest[first + length : last + length])
                done = last
    return math.log(counts[0, 0]) - math.log(EMPTY)


@inlined_kernel
def _starts(windows: Windows, member: int, job: int, gap: int) -> tuple[int, int, int]:
    """The range of cells in which a job may start between two stops, and its length in cells."""
    length = windows.lengths[member, job]
    first = max(windows.releases[member, job], windows.stops[member, gap])
    last = min(windows.latest[member, job], windows.stops[member, gap + 1]) - length + ROUNDING
    if first > last:
        return 0, 0, 0
    return cell(first), max(int(last), cell(first)) + 1, int(length + 0.5)


@inlined_kernel
def _scale(out: Floats, values: Floats, factor: float) -> None:
    for at in range(len(out)):
        out[at] = factor * values[at]


@inlined_kernel
def _add(out: Floats, values: Floats, factor: float) -> None:
    for at in range(len(out)):
        out[at] += factor * values[at]
