"""How many cores this process may use."""

import math
import os
from contextlib import suppress
from functools import cache
from pathlib import Path

_CONTROL_GROUPS = Path("/sys/fs/cgroup")
MOST_BY_DEFAULT = 8  # threads; a solve has few searches to run side by side


def default_threads() -> int:
    return min(available_cores(), MOST_BY_DEFAULT)


def available_cores() -> int:
    """Those that it may run on, and no more than its container's quota pays for."""
    if hasattr(os, "sched_getaffinity"):
        return int(min(len(os.sched_getaffinity(0)), quota(_CONTROL_GROUPS)))
    return os.cpu_count() or 1


@cache
def quota(folder: Path) -> float:
    """In whole cores, from version 2 or 1 of Linux's control groups; infinite if there is none."""
    for names in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):
        with suppress(OSError, ValueError):  # "max" stands for no quota, and so does -1
            allowed, period = " ".join((folder / name).read_text() for name in names).split()
            if int(allowed) > 0:
                return max(1, int(allowed) // int(period))
    return math.inf
