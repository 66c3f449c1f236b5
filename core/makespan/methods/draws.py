"""Random numbers for compiled loops."""

import math
from typing import Protocol

import numpy as np

from makespan.compiling import inner_kernel

_MULTIPLIER, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)
_SPARE_BITS = np.uint64(11)


class Seeded(Protocol):
    random: np.uint64


@inner_kernel
def draw(settings: Seeded) -> float:
    """A number from 0 to 1, from Knuth's linear congruential generator."""
    settings.random = settings.random * _MULTIPLIER + _INCREMENT
    return float(np.int64(settings.random >> _SPARE_BITS) * 2.0**-53)


@inner_kernel
def below(settings: Seeded, count: int) -> int:
    return int(draw(settings) * count)


@inner_kernel
def up_to(settings: Seeded, most: float) -> float:
    """A number from 1 to `most`, with each doubling as likely as the one before."""
    return math.exp(math.log(most) * draw(settings))
