"""A solve's current bound and value, in memory that a solver shares with its worker.

Messages would wake the worker several times in a solve that takes two milliseconds.
"""

import math
import mmap
import os

_BYTES = 16


class Scoreboard:
    def __init__(self, descriptor: int) -> None:
        os.ftruncate(descriptor, _BYTES)
        self._numbers = memoryview(mmap.mmap(descriptor, _BYTES)).cast("d")

    def write(self, lower_bound: float | None, value: float | None) -> None:
        for at, number in enumerate((lower_bound, value)):
            self._numbers[at] = math.nan if number is None else number

    def read(self) -> dict[str, float | None]:
        lower_bound, value = (number if math.isfinite(number) else None for number in self._numbers)
        return {"lower_bound": lower_bound, "value": value}
