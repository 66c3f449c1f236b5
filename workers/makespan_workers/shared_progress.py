"""A solve's bound and value, and a request to stop, in memory that a solver shares with its worker.

Messages would wake the worker several times in a solve that takes two milliseconds.
"""

import math
import mmap
import os
import tempfile
from typing import IO

_BOUND, _VALUE, _STOP = range(3)
_BYTES = 3 * 8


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

    def reset(self) -> None:
        self.write(None, None)
        self._numbers[_STOP] = 0

    def write(self, lower_bound: float | None, value: float | None) -> None:
        self._numbers[_BOUND] = math.nan if lower_bound is None else lower_bound
        self._numbers[_VALUE] = math.nan if value is None else value

    def read(self) -> dict[str, float | None]:
        numbers = {"lower_bound": self._numbers[_BOUND], "value": self._numbers[_VALUE]}
        return {key: number if math.isfinite(number) else None for key, number in numbers.items()}

    def ask_to_stop(self) -> None:
        self._numbers[_STOP] = 1

    def is_asked_to_stop(self) -> bool:
        return self._numbers[_STOP] != 0
