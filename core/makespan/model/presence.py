"""How many units of a resource are present over time."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from makespan.model.arrays import Floats, Ints
from makespan.model.clock import Clock
from makespan.model.instance import Instance
from makespan.model.machine import Window, merge_windows
from makespan.model.resources import Resource, UnitWindow
from makespan.model.shifts import check_listable, repeated


@dataclass(frozen=True, eq=False)
class Presence:
    """`units[k]` are present from `times[k]` until the next time. The first is minus infinity."""

    times: Floats
    units: Ints

    def at(self, moments: Floats) -> Ints:
        return self.units[np.searchsorted(self.times, moments, "right") - 1]

    @cached_property
    def all_away(self) -> tuple[Window, ...]:
        """The stretches in which no unit is present, so that work that needs one stops."""
        return self.fewer_than(1)

    def fewer_than(self, units: int) -> tuple[Window, ...]:
        """The stretches in which there are fewer units, up to the last change."""
        at = np.flatnonzero(self.units[:-1] < units)
        return merge_windows(zip(self.times[at].tolist(), self.times[at + 1].tolist(), strict=True))


def presences(instance: Instance, start: float, end: float) -> list[Presence]:
    """What is present of each resource from `start` to `end`. Outside, it may show more."""
    check_listable(instance, start, end)
    calendars = {replace(resource, name="") for resource in instance.resources}
    listed = {key: presence(key, instance.clock, start, end) for key in calendars}
    return [listed[replace(resource, name="")] for resource in instance.resources]


def presence(resource: Resource, clock: Clock | None, start: float, end: float) -> Presence:
    """Units that are away add up. Overtime brings back those of `unavailable`, not of `outages`."""
    regular = list(_unrolled(resource, clock, start, end))
    windows = [*regular, *resource.outages, *resource.overtime]
    times = np.unique([-math.inf, *(time for window in windows for time in window[:2])])
    off_shift, out, back = (
        _covering(kind, times, resource.count)
        for kind in (regular, resource.outages, resource.overtime)
    )
    units = np.maximum(resource.count - np.maximum(off_shift - back, 0) - out, 0)
    changes = np.append(True, units[1:] != units[:-1])
    return Presence(times[changes], units[changes])


def _unrolled(
    resource: Resource, clock: Clock | None, start: float, end: float
) -> Iterator[UnitWindow]:
    by_units: dict[int | None, list[Window]] = defaultdict(list)
    for window in resource.unavailable:
        by_units[window.units].append(window[:2])
    for units, windows in by_units.items():
        for down, up in repeated(windows, resource.repeat, clock, start, end):
            if down < up:
                yield UnitWindow(down, up, units)


def _covering(windows: Sequence[UnitWindow], times: Floats, count: int) -> Ints:
    """The units of the windows that are open from each of `times` on, and at most `count`."""
    changes = np.zeros(len(times), dtype=np.intp)
    units = np.array([count if each.units is None else each.units for each in windows], np.intp)
    np.add.at(changes, np.searchsorted(times, [window.start for window in windows]), units)
    np.add.at(changes, np.searchsorted(times, [window.end for window in windows]), -units)
    return np.asarray(np.minimum(changes.cumsum(), count))
