"""Names for the array types used throughout the engine."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]


def spread_ranges(firsts: Ints, lasts: Ints) -> tuple[Ints, Ints]:
    """Every k and every number in `range(firsts[k], lasts[k])`, as two parallel arrays."""
    sizes = np.maximum(lasts - firsts, 0)
    owners = np.arange(len(sizes)).repeat(sizes)
    return owners, np.arange(len(owners)) + (firsts - sizes.cumsum() + sizes)[owners]
