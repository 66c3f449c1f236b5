"""From one layer of the beam to the next."""

import math

import numpy as np

from makespan.compiling import inlined_kernel, inner_kernel
from makespan.methods.searching.beam.kernels.arrays import (
    MOST_SLOTS,
    ROUNDING,
    Layer,
    Windows,
    Work,
    cell,
)
from makespan.model.arrays import Floats, Ints

_LOG_PER_BIT = math.log(2) / 2**52  # read as an integer, a float grows like its logarithm
_BINS_PER_UNIT = 16  # of score; children are sorted no finer than this
_MIXER, _HALF = np.uint64(0x9E3779B97F4A7C15), np.uint64(32)


@inner_kernel
def extend(
    windows: Windows,
    job: int,
    costs: Floats,
    counts: Ints,
    soonest: Floats,
    layer: Layer,
    size: int,
    work: Work,
    following: Layer,
    chosen: Ints,
) -> int:
    """Fill the `following` layer with the best children of `size` states. Returns their number.

    These go by slot: the job's `costs`, the bits of the `counts`, and the `soonest` start of a
    later job. `chosen` gets the number of each child that is kept.
    """
    slots, totals, hashes = len(costs), work.totals, work.hashes
    for state in range(size):
        totals[state], hashes[state] = -layer.paid[state], 0
    for slot in range(slots):
        free, logs = layer.free[slot], counts[slot, job + 1]
        for state in range(size):
            totals[state] += _LOG_PER_BIT * logs[cell(free[state])]
            hashes[state] += _hash(slot, max(free[state], soonest[slot]))

    count, best = 0, -math.inf
    for slot in range(slots):
        free, logs = layer.free[slot], counts[slot, job + 1]
        release, length = windows.releases[slot, job], windows.lengths[slot, job]
        latest = windows.latest[slot, job] + ROUNDING
        for state in range(size if release + length <= latest else 0):
            end = max(free[state], release) + length
            if end <= latest:
                change = _LOG_PER_BIT * (logs[cell(end)] - logs[cell(free[state])]) - costs[slot]
                work.scores[count] = totals[state] + change
                work.children[count] = state * MOST_SLOTS + slot
                best = max(best, totals[state] + change)
                count += 1

    work.bins[:], work.seen[:] = -1, 0
    for child in range(count):
        at = int(min((best - work.scores[child]) * _BINS_PER_UNIT, len(work.bins) - 1))
        work.links[child], work.bins[at] = work.bins[at], child
    kept = 0
    for at in range(len(work.bins)):
        child = work.bins[at]
        while child >= 0 and kept < len(chosen):
            chosen[kept] = work.children[child]
            state, slot = chosen[kept] // MOST_SLOTS, chosen[kept] % MOST_SLOTS
            start = max(layer.free[slot, state], windows.releases[slot, job])
            end = start + windows.lengths[slot, job]
            old, new = max(layer.free[slot, state], soonest[slot]), max(end, soonest[slot])
            if _is_new(work, hashes[state] - _hash(slot, old) + _hash(slot, new)):
                for other in range(slots):
                    following.free[other, kept] = layer.free[other, state]
                following.free[slot, kept] = end
                following.paid[kept] = layer.paid[state] + costs[slot]
                kept += 1
            child = work.links[child]
    return kept


@inlined_kernel
def _hash(slot: int, free: float) -> np.uint64:
    mixed = np.uint64((slot + 1 << 16) + cell(free)) * _MIXER
    return (mixed ^ mixed >> _HALF) * _MIXER


@inlined_kernel
def _is_new(work: Work, digest: np.uint64) -> bool:
    """Whether no child that was kept has its slots free in the same cells. Notes this one."""
    seen, mask = work.seen, len(work.seen) - 1
    at = int(np.int64(digest >> _HALF)) & mask
    while seen[at] and seen[at] != digest:
        at = (at + 1) & mask
    is_new, seen[at] = seen[at] != digest, digest
    return bool(is_new)
