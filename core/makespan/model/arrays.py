"""Names for the array types used throughout the engine."""

from collections.abc import Iterable
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]

_Number = TypeVar("_Number", int, float)


def spread_ranges(firsts: Ints, lasts: Ints) -> tuple[Ints, Ints]:
    """Every k and every number in `range(firsts[k], lasts[k])`, as two parallel arrays."""
    sizes = np.maximum(lasts - firsts, 0)
    owners = np.arange(len(sizes)).repeat(sizes)
    return owners, np.arange(len(owners)) + (firsts - sizes.cumsum() + sizes)[owners]


def evenly_spread(values: Iterable[_Number], most: int) -> list[_Number]:
    """Up to `most` of these values, evenly spread, with the least and the greatest."""
    distinct = sorted(set(values))
    places = np.linspace(0, len(distinct) - 1, min(most, len(distinct))).round().astype(int)
    return [distinct[place] for place in places]
