"""When each machine ends under an assignment, and when it would end after a move.

A machine ends at the largest, over the levels, of the level's head plus its work from there on.
A change adds a time at a level; the time is negative for a job that leaves.
"""

import math
from typing import NamedTuple

from makespan.compiling import inlined_kernel, inner_kernel
from makespan.model.arrays import Floats


class Profiles(NamedTuple):
    """By machine and level: that sum, its largest up to the level, and its largest beyond."""

    sums: Floats
    up_to: Floats
    beyond: Floats


@inlined_kernel
def end_of(profiles: Profiles, machine: int) -> float:
    return float(profiles.up_to[machine, profiles.up_to.shape[1] - 1])


@inner_kernel
def change(profiles: Profiles, machine: int, level: int, time: float) -> None:
    sums, count = profiles.sums, profiles.sums.shape[1]
    for at in range(level + 1):
        sums[machine, at] += time
    rising = falling = -math.inf
    for at in range(count):
        profiles.up_to[machine, at] = rising = max(rising, sums[machine, at])
        profiles.beyond[machine, count - 1 - at] = falling
        falling = max(falling, sums[machine, count - 1 - at])


@inlined_kernel
def end_after(profiles: Profiles, machine: int, level: int, time: float) -> float:
    return float(max(profiles.up_to[machine, level] + time, profiles.beyond[machine, level]))


@inlined_kernel
def end_after_both(
    profiles: Profiles, machine: int, level: int, time: float, other_level: int, other_time: float
) -> float:
    """Never too early: the largest sum between the two levels is estimated from above."""
    low, high = min(level, other_level), max(level, other_level)
    end = max(profiles.up_to[machine, low] + time + other_time, profiles.beyond[machine, high])
    if low < high:
        between = min(profiles.beyond[machine, low], profiles.up_to[machine, high])
        end = max(end, between + (time if level == high else other_time))
    return float(end)
