"""When machines are up: shifts, holidays, overtime and outages, written out as plain windows."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import timedelta
from typing import Any

import numpy as np

from makespan.model.arrays import Floats, Ints
from makespan.model.clock import UNIT_SECONDS, Clock
from makespan.model.errors import InputError, quote
from makespan.model.instance import Instance
from makespan.model.limits import MAX_UNROLLED, MAX_WINDOWS
from makespan.model.machine import Machine, Window, merge_windows, windows_without
from makespan.model.numbers import show
from makespan.model.resources import Resource
from makespan.model.tolerances import NOISE, WORK, resolution
from makespan.model.transitions import least_times

DAYS_IN_WHICH_CLOCKS_CHANGE = 371  # whole weeks

_Calendar = tuple[object, ...]


def unrolled(instance: Instance, start: float, end: float) -> Instance:
    """The same instance from `start` to `end`, with all downtime listed in `unavailable`.

    Outside that stretch its machines may be up where the real ones are down.
    """
    instance = without_holidays(instance)
    if not instance.has_repeats:
        return instance
    check_listable(instance, start, end)
    listed = {
        key: downtime(machine, instance.clock, start, end)
        for key, machine in _calendars(instance).items()
    }
    machines = tuple(
        replace(each, unavailable=listed[_calendar(each)], repeat=None, outages=(), overtime=())
        for each in instance.machines
    )
    return replace(instance, machines=machines)


def without_holidays(instance: Instance) -> Instance:
    """The same instance, with its holidays as outages, and overtime only where shifts repeat."""
    if not (instance.holidays or any(machine.overtime for machine in instance.machines)):
        return instance
    changes: dict[_Calendar, dict[str, Any]] = {}
    for key, machine in _calendars(instance).items():
        closed = windows_without(instance.holidays, machine.overtime)
        machine = replace(machine, outages=(*machine.outages, *closed))
        changes[key] = {"outages": machine.outages}
        if machine.repeat is None:
            windows = downtime(machine, None, 0, 0)
            changes[key] = {"unavailable": windows, "outages": (), "overtime": ()}
    machines = tuple(replace(each, **changes[_calendar(each)]) for each in instance.machines)
    return replace(instance, machines=machines, holidays=())


def downtime(machine: Machine, clock: Clock | None, start: float, end: float) -> tuple[Window, ...]:
    """The windows that touch a stretch, and others, for a machine from `without_holidays`."""
    regular = windows_without(_repeated(machine, clock, start, end), machine.overtime)
    return merge_windows([*machine.outages, *regular]) if machine.outages else regular


def longest_listable(instance: Instance) -> float:
    """The longest stretch of time whose repeating windows are within the limits."""
    return min(
        (limit / rate for rate, limit in _window_rates(instance) if rate > 0), default=math.inf
    )


def check_listable(instance: Instance, start: float, end: float) -> None:
    for rate, limit in _window_rates(instance):
        if rate and (end - start) * rate > limit:
            owner = max(calendar_owners(instance), key=_window_rate)
            kind = "machine" if isinstance(owner, Machine) else "resource"
            numbers = instance.machine_numbers if kind == "machine" else instance.resource_numbers
            raise InputError(
                f"from {show(start)} to {show(end)} the shifts repeat into about"
                f" {(end - start) * rate:,.0f} downtime windows, above the limit of {limit:,}"
                f" ({kind} {quote(owner.name)})",
                f"{kind}s[{numbers[owner.name]}].repeat",
            )


def calendar_owners(instance: Instance) -> list[Machine | Resource]:
    return [*instance.machines, *instance.resources]


def _window_rates(instance: Instance) -> tuple[tuple[float, int], ...]:
    """Windows to a unit of time, with their limit: of shifts, whole calendars and resources."""
    calendars = [each for each in _calendars(instance).values() if each.repeat]
    shifts = {(each.unavailable, each.repeat): each for each in calendars}.values()
    resources = {replace(each, name="") for each in instance.resources if each.repeat}
    return (
        (sum(map(_window_rate, shifts)), MAX_WINDOWS),
        (sum(map(_window_rate, calendars)), MAX_UNROLLED),
        (sum(map(_window_rate, resources)), MAX_WINDOWS),
    )


def _window_rate(owner: Machine | Resource) -> float:
    return len(owner.unavailable) / owner.repeat if owner.repeat else 0.0


def _calendar(machine: Machine) -> _Calendar:
    return machine.unavailable, machine.repeat, machine.outages, machine.overtime


def _calendars(instance: Instance) -> dict[_Calendar, Machine]:
    """One machine for each calendar."""
    return {_calendar(machine): machine for machine in instance.machines}


def _longest_shift(machine: Machine, clock: Clock | None, since: float) -> float:
    """No unbroken stretch of up time from `since` on is longer than this."""
    if machine.repeat is None or not machine.unavailable:
        return math.inf
    reach = 2 * machine.repeat
    if clock and _days(machine.repeat, clock):
        reach += DAYS_IN_WHICH_CLOCKS_CHANGE * UNIT_SECONDS["day"] / UNIT_SECONDS[clock.unit]
    first, last = max(since, machine.unavailable[0][0]), regular_from(machine)
    if (last - first) / machine.repeat * len(machine.unavailable) > MAX_WINDOWS:
        return math.inf
    regular = _repeated(machine, clock, first, max(first, last) + reach)
    windows = [each for each in windows_without(regular, machine.overtime) if each[1] > since]
    ups = [since, *(up for _, up in windows)]
    return max(down - up for up, (down, _) in zip(ups, windows, strict=False))


def regular_from(machine: Machine) -> float:
    """From this time on, the machine's shifts have begun, and no overtime lengthens one."""
    edges = [window[0] for window in machine.unavailable[:1]]
    return max(edges + [window[1] for window in machine.overtime[-1:]], default=0.0)


def _repeated(machine: Machine, clock: Clock | None, start: float, end: float) -> Iterator[Window]:
    return repeated(machine.unavailable, machine.repeat, clock, start, end)


def repeated(
    windows: Sequence[Window], period: float | None, clock: Clock | None, start: float, end: float
) -> Iterator[Window]:
    """One period's sorted windows in every turn that touches the stretch from `start` to `end`."""
    if period is None or not windows:
        yield from windows
        return
    first = max(0, math.floor((start - windows[-1][1]) / period) - 1)
    turns = range(first, max(first, math.ceil((end - windows[0][0]) / period)) + 2)
    days = _days(period, clock) if clock else 0
    for down, up in windows:
        for turn in turns:
            if clock and days and turn:
                yield _days_later(down, turn * days, clock), _days_later(up, turn * days, clock)
            else:
                yield down + turn * period, up + turn * period


def _days(period: float, clock: Clock) -> int:
    """The period in days, if it follows the wall clock; otherwise 0."""
    days = period * UNIT_SECONDS[clock.unit] / UNIT_SECONDS["day"]
    return round(days) if clock.timezone and math.isclose(days, round(days), rel_tol=1e-12) else 0


def _days_later(time: float, days: int, clock: Clock) -> float:
    """The same time of day. It is added up from whole offsets, so that it loses no digits."""
    seconds, date = days * UNIT_SECONDS["day"], clock.date(time)
    if date is not None and date.year + days / 365 < 9998:
        later = (date + timedelta(days=days)).replace(fold=0)
        seconds += (
            (date.utcoffset() or timedelta()) - (later.utcoffset() or timedelta())
        ).total_seconds()
    return time + seconds / UNIT_SECONDS[clock.unit]


def usable_times(instance: Instance, preemption: str) -> Floats:
    """The times of a `remaining` instance, but infinite where a job can never fit between stops."""
    if preemption != "none" or not instance.has_repeats:
        return instance.times
    fits = least_times(instance) * (1 - NOISE) <= longest_shifts(instance)
    return np.where(fits, instance.times, math.inf)


def longest_shifts(instance: Instance, since: float | None = None) -> Floats:
    """For each machine, no unbroken stretch of up time that a job could use is longer."""
    since = instance.earliest_release if since is None else since
    keys = [(each.unavailable, each.repeat, each.overtime) for each in instance.machines]
    distinct = dict(zip(keys, instance.machines, strict=True))
    longest = {key: _longest_shift(each, instance.clock, since) for key, each in distinct.items()}
    shifts = np.array([longest[key] for key in keys])
    return np.asarray(shifts + resolution(since))


def never_fitting(instance: Instance, preemption: str) -> Ints:
    """The jobs of a `remaining` instance that its shifts are too short for, under this rule."""
    if preemption == "no-split" and instance.has_repeats:
        with np.errstate(divide="ignore", invalid="ignore"):
            shares = np.where(
                instance.times < math.inf, longest_shifts(instance) / instance.times, 0
            )
        return np.flatnonzero(shares @ instance.counts < 1 - WORK)
    return np.flatnonzero(usable_times(instance, preemption).min(axis=1) == math.inf)
