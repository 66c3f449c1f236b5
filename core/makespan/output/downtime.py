"""The downtime that a chart shows, with repeating shifts written out."""

from dataclasses import replace
from typing import NamedTuple

from makespan.model.instance import Instance
from makespan.model.machine import Window
from makespan.model.shifts import longest_listable, unrolled


class Downtime(NamedTuple):
    """Each machine's windows, and whether the repeating ones were few enough to be among them."""

    windows: dict[str, tuple[Window, ...]]
    is_complete: bool


def downtime_between(instance: Instance, start: float, end: float) -> Downtime:
    """The windows that reach into the stretch from `start` to `end`, by machine or pool."""
    is_complete = end - start <= longest_listable(instance)
    if not is_complete:
        machines = (
            replace(each, unavailable=(), repeat=None) if each.repeat else each
            for each in instance.machines
        )
        instance = replace(instance, machines=tuple(machines))
    listed = {each.name: each.unavailable for each in unrolled(instance, start, end).machines}
    within = {
        windows: tuple((down, up) for down, up in windows if up > start and down < end)
        for windows in set(listed.values())
    }
    return Downtime({name: within[windows] for name, windows in listed.items()}, is_complete)
