"""The downtime that a chart shows, with repeating shifts written out."""

from typing import NamedTuple

from makespan.model.instance import Instance
from makespan.model.limits import MAX_WINDOWS
from makespan.model.machine import Window
from makespan.model.shifts import downtime, window_count


class Downtime(NamedTuple):
    """Each machine's windows, and whether the repeating ones were few enough to be among them."""

    windows: dict[str, tuple[Window, ...]]
    is_complete: bool


def downtime_between(instance: Instance, start: float, end: float) -> Downtime:
    """The windows that reach into the stretch from `start` to `end`, by machine or pool."""
    is_complete = window_count(instance, start, end) <= MAX_WINDOWS
    calendars: dict[object, tuple[Window, ...]] = {}
    windows = {}
    for machine in instance.machines:
        if (key := (machine.unavailable, machine.repeat, machine.outages)) not in calendars:
            can_list = is_complete or machine.repeat is None
            listed = downtime(machine, instance.clock, start, end) if can_list else machine.outages
            calendars[key] = tuple((down, up) for down, up in listed if up > start and down < end)
        windows[machine.name] = calendars[key]
    return Downtime(windows, is_complete)
