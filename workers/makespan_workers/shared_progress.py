"""A solve's current bound and value, in memory that a solver shares with its worker.

Messages would wake the worker several times in a solve that takes two milliseconds.
"""

import math
import mmap
import os
import tempfile
from typing import IO

_BYTES = 16


def new_file() -> IO[bytes]:
    """A file to share. It is written first: a mapped page that has no room on disk is a SIGBUS."""
    if hasattr(os, "memfd_create"):  # needs no disk at all
        file: IO[bytes] = os.fdopen(os.memfd_create("progress"), "r+b")
    else:
        file = tempfile.TemporaryFile()  # noqa: SIM115
    file.write(bytes(_BYTES))
    file.flush()
    return file


class SharedProgress:
    def __init__(self, descriptor: int) -> None:
        self._numbers = memoryview(mmap.mmap(descriptor, _BYTES)).cast("d")

    def write(self, lower_bound: float | None, value: float | None) -> None:
        for at, number in enumerate((lower_bound, value)):
            self._numbers[at] = math.nan if number is None else number

    def read(self) -> dict[str, float | None]:
        lower_bound, value = (number if math.isfinite(number) else None for number in self._numbers)
        return {"lower_bound": lower_bound, "value": value}
