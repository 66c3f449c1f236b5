"""Checks the machines of an instance's JSON form."""

from collections.abc import Mapping, Sequence
from typing import Any

from makespan.model import fields, limits
from makespan.model.changeovers import parse_changeovers
from makespan.model.errors import InputError
from makespan.model.machine import Machine, Window, merge_windows
from makespan.model.numbers import show
from makespan.model.parsing.entries import check_unique, without_nulls
from makespan.model.parsing.resources import parse_uses
from makespan.model.resources import USES
from makespan.model.tolerances import resolution

_MACHINE_KEYS = (
    *("name", "count", "speed", "unavailable", "repeat", "outages", "overtime"),
    *("setup", "changeovers", "family"),
    *USES,
)


def parse_machine(entry: object, _position: int) -> tuple[Machine, float]:
    entry = entry.to_json() if isinstance(entry, Machine) else entry
    if not isinstance(entry, Mapping):
        return Machine(fields.name(entry, "")), 1.0
    given = without_nulls(entry, _MACHINE_KEYS)
    if "name" not in given:
        raise InputError("is missing", "name")
    count = fields.whole_number(given.get("count", 1), "count", 1, limits.MAX_MEMBERS)
    machine = Machine(
        name=fields.name(given["name"], "name"),
        count=count,
        unavailable=_windows(given, "unavailable"),
        setup=fields.number(given.get("setup", 0), "setup", 0),
        changeovers=parse_changeovers(given["changeovers"], "changeovers")
        if "changeovers" in given
        else None,
        family=_family(given["family"], count) if "family" in given else None,
        repeat=fields.number(given["repeat"], "repeat", limits.MIN_TIME)
        if "repeat" in given
        else None,
        outages=_windows(given, "outages"),
        overtime=_windows(given, "overtime"),
        **parse_uses(given),
    )
    _check_period(machine)
    return machine, fields.number(given.get("speed", 1), "speed", limits.MIN_TIME)


def _family(entry: object, count: int) -> str | tuple[str | None, ...]:
    if not isinstance(entry, list | tuple):
        return fields.name(entry, "family")
    if len(entry) != count:
        raise InputError(f"lists {len(entry)} families for a count of {count}", "family")
    return tuple(
        None if name is None else fields.name(name, f"family[{at}]")
        for at, name in enumerate(entry)
    )


def _check_period(machine: Machine) -> None:
    windows, period = machine.unavailable, machine.repeat
    if period is None or not windows:
        return
    first, last = windows[0][0], windows[-1][1]
    if last - first > period + resolution(last):
        raise InputError(
            f"the period {show(period)} is shorter than its windows, which run from {show(first)}"
            f" to {show(last)}; list one period's, and put downtime that happens once in 'outages'",
            "repeat",
        )
    if len(windows) == 1 and last - first >= period - resolution(last):
        cause = f"the window fills the period {show(period)}, so the machine is never up again"
        raise InputError(cause, "repeat")


def parse_holidays(entry: object, machines: Sequence[Machine]) -> tuple[Window, ...]:
    holidays = merge_windows(_windows({"holidays": () if entry is None else entry}, "holidays"))
    calendars = len({(each.unavailable, each.outages, each.overtime) for each in machines})
    if len(holidays) * calendars > limits.MAX_UNROLLED:
        raise InputError(
            f"{len(holidays):,} holidays in each of {calendars:,} different calendars are above"
            f" the limit of {limits.MAX_UNROLLED:,} windows",
            "holidays",
        )
    return holidays


def _windows(given: Mapping[str, Any], key: str) -> tuple[Window, ...]:
    windows = fields.sequence(given.get(key, ()), key)
    _check_window_count(len(windows), key)
    return tuple(_window(window, f"{key}[{at}]") for at, window in enumerate(windows))


def _window(entry: object, place: str) -> Window:
    if not isinstance(entry, list | tuple) or len(entry) != 2:
        raise InputError("must be a pair [start, end]", place)
    start, end = (fields.number(time, place, 0) for time in entry)
    if end < start:
        raise InputError(f"ends at {entry[1]}, before it starts at {entry[0]}", place)
    return start, end


def _check_window_count(count: int, place: str) -> None:
    if count > limits.MAX_WINDOWS:
        cause = f"{count:,} downtime windows are above the limit of {limits.MAX_WINDOWS:,}"
        raise InputError(cause, place)


def check_machines(machines: Sequence[Machine]) -> None:
    if (members := sum(machine.count for machine in machines)) > limits.MAX_MEMBERS:
        cause = f"the counts add up to {members:,}, above the limit of {limits.MAX_MEMBERS:,}"
        raise InputError(cause, "machines")
    windows = sum(len(each.unavailable + each.outages + each.overtime) for each in machines)
    _check_window_count(windows, "machines")
    check_unique(
        (
            (position, name)
            for position, machine in enumerate(machines)
            for name in dict.fromkeys((machine.name, *machine.members))
        ),
        "machine",
    )
