"""Numbers as people read them."""

import math


def show(number: float) -> str:
    """Up to eight significant digits, and more where an epoch time needs them for its decimals."""
    size = abs(number)
    if size == 0:
        return "0"
    if not 1e-4 <= size < 1e15:
        return f"{number:.6g}"
    decimals = max(3, 7 - math.floor(math.log10(size)))
    return f"{number:.{decimals}f}".rstrip("0").rstrip(".")
