"""Checks the resources of an instance's JSON form, and what jobs and machines take of them."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from makespan.model import fields, limits
from makespan.model.errors import InputError, Problem, quote
from makespan.model.machine import merge_windows
from makespan.model.numbers import show
from makespan.model.parsing.entries import check_unique, unknown, without_nulls
from makespan.model.resources import RESOURCE_WINDOWS, USES, Resource, UnitWindow, Uses
from makespan.model.tolerances import resolution

_RESOURCE_KEYS = ("name", "count", "repeat", *RESOURCE_WINDOWS)


def parse_resource(entry: object, _position: int) -> Resource:
    entry = entry.to_json() if isinstance(entry, Resource) else entry
    if not isinstance(entry, Mapping):
        return Resource(fields.name(entry, ""))
    given = without_nulls(entry, _RESOURCE_KEYS)
    if "name" not in given:
        raise InputError("is missing", "name")
    count = fields.whole_number(given.get("count", 1), "count", 1, limits.MAX_UNITS)
    repeat = given.get("repeat")
    resource = Resource(
        name=fields.name(given["name"], "name"),
        count=count,
        repeat=None if repeat is None else fields.number(repeat, "repeat", limits.MIN_TIME),
        **{key: _windows(given.get(key, ()), key, count) for key in RESOURCE_WINDOWS},
    )
    _check_period(resource)
    return resource


def _windows(entry: object, place: str, count: int) -> tuple[UnitWindow, ...]:
    windows = fields.sequence(entry, place)
    _check_window_count(len(windows), place)
    return tuple(_window(window, f"{place}[{at}]", count) for at, window in enumerate(windows))


def _window(entry: object, place: str, count: int) -> UnitWindow:
    if not isinstance(entry, list | tuple) or len(entry) not in (2, 3):
        raise InputError("must be [start, end] or [start, end, units]", place)
    start, end = (fields.number(time, place, 0) for time in entry[:2])
    if end < start:
        raise InputError(f"ends at {entry[1]}, before it starts at {entry[0]}", place)
    if len(entry) == 2:
        return UnitWindow(start, end)
    units = fields.whole_number(entry[2], f"{place}[2]", 0, limits.MAX_UNITS)
    if units > count:
        raise InputError(f"is about {units:,} units, but the count is {count:,}", place)
    return UnitWindow(start, end, units)


def _check_window_count(count: int, place: str) -> None:
    if count > limits.MAX_WINDOWS:
        raise InputError(f"{count:,} windows are above the limit of {limits.MAX_WINDOWS:,}", place)


def _check_period(resource: Resource) -> None:
    windows, period = resource.unavailable, resource.repeat
    if period is None or not windows:
        return
    first, last = windows[0].start, max(window.end for window in windows)
    if last - first > period + resolution(last):
        raise InputError(
            f"the period {show(period)} is shorter than its windows, which run from {show(first)}"
            f" to {show(last)}; list one period's, and put absences that happen once in 'outages'",
            "repeat",
        )
    away = merge_windows(each[:2] for each in windows if each.units in (None, resource.count))
    if len(away) == 1 and away[0][1] - away[0][0] >= period - resolution(last):
        cause = f"the window fills the period {show(period)}, so no unit is ever present again"
        raise InputError(cause, "repeat")


def check_resources(resources: Sequence[Resource]) -> None:
    windows = sum(len(getattr(each, key)) for each in resources for key in RESOURCE_WINDOWS)
    _check_window_count(windows, "resources")
    check_unique(enumerate(resource.name for resource in resources), "resource")


def parse_units(entry: object, place: str) -> dict[str, int]:
    """Units by resource, without those of which none are taken."""
    if not isinstance(entry, Mapping):
        raise InputError(f'must be an object such as {{"die 4": 1}}, not {quote(entry)}', place)
    taken = {
        fields.name(name, place): fields.whole_number(units, f"{place}.{name}", 0, limits.MAX_UNITS)
        for name, units in entry.items()
        if units is not None
    }
    return {name: units for name, units in taken.items() if units}


def parse_uses(given: Mapping[str, Any]) -> dict[str, Any]:
    """Those of `holds`, `needs` and `setup_needs` that an entry gives."""
    return {kind: parse_units(given[kind], kind) for kind in USES if kind in given}


def impossible_uses(
    uses: Uses, counts: Mapping[str, int], place: str, owner: str
) -> Iterator[Problem]:
    """The resources that one job or machine names and that are not listed, or are too few."""
    for name, units in uses.most().items():
        if units <= counts.get(name, 0):
            continue
        kind = next(kind for kind in USES if name in getattr(uses, kind))
        if name in counts:
            cause = f"takes {units:,} units of {quote(name)}, whose count is {counts[name]:,}"
        else:
            cause = unknown("resource", name, counts)
        yield Problem(f"{place}.{kind}", f"{cause} ({owner})")
