"""Lays a part over a machine's stretches of up time."""

from makespan.compiling import Records, inner_kernel
from makespan.methods.searching.local_search.kernels.records import Machine, Stretch
from makespan.model.tolerances import NOISE

ULPS = 4 * 2.0**-53  # of a time: at most the verifier's `resolution`


@inner_kernel
def _locate(stretches: Records[Stretch], machine: Machine, stretch: int, time: float) -> int:
    """The first stretch that ends after `time`, found from a stretch nearby."""
    while time >= stretches[stretch].down and stretch < machine.last_stretch:
        stretch += 1
    while stretch > machine.first_stretch and time < stretches[stretch - 1].down:
        stretch -= 1
    return stretch


@inner_kernel
def _run(
    stretches: Records[Stretch], stretch: int, start: float, length: float
) -> tuple[float, int]:
    """When `length` of up time is over, and in which stretch. The start lies in `stretch`."""
    end = start + length
    while end - NOISE * length > stretches[stretch].down * (1 + ULPS):
        end += stretches[stretch + 1].up - stretches[stretch].down
        stretch += 1
    return min(end, stretches[stretch].down), stretch


@inner_kernel
def _fit(
    stretches: Records[Stretch], machine: Machine, stretch: int, start: float, length: float
) -> tuple[float, int]:
    """The first start of an unbroken stretch of this length, and its stretch."""
    needed = length * (1 - NOISE)
    while start + needed > stretches[stretch].down * (1 + ULPS):
        stretch = machine.last_stretch if needed > machine.longest_stretch else stretch + 1
        start = stretches[stretch].up
    return start, stretch


@inner_kernel
def around_downtime(
    stretches: Records[Stretch],
    machine: Machine,
    stretch: int,
    free: float,
    release: float,
    lengths: tuple[float, float, float],
    is_unbroken: bool,
    waits: bool,
) -> tuple[float, float, int, int]:
    """The start of a part's setup, its end, the stretch of that end, and its pauses."""
    change, setup, work = lengths
    if change > 0:
        stretch = _locate(stretches, machine, stretch, free)
        free, stretch = _run(stretches, stretch, max(free, stretches[stretch].up), change)
    stretch = _locate(stretches, machine, stretch, max(free, release))
    start = max(free, release, stretches[stretch].up)
    if is_unbroken:
        start, stretch = _fit(stretches, machine, stretch, start, setup + work)
        return start, start + setup + work, stretch, 0
    begin = start
    if setup > 0:
        begin, stretch = _run(stretches, stretch, start, setup)
        if work > 0 and begin >= stretches[stretch].down:
            stretch += 1
            begin = stretches[stretch].up
    if waits:
        later, last = _fit(stretches, machine, stretch, begin, work)
        return start if last == stretch else later - setup, later + work, last, 0
    end, last = _run(stretches, stretch, begin, work)
    return start, end, last, last - stretch


@inner_kernel
def up_time_past(
    stretches: Records[Stretch], machine: Machine, stretch: int, end: float, latest: float
) -> float:
    """The up time from `latest` to `end`, but never nothing."""
    before = _locate(stretches, machine, stretch, latest)
    down = stretches[stretch].downtime_before - stretches[before].downtime_before
    return float(max(end - max(latest, stretches[before].up) - down, 1e-3 * (end - latest)))
