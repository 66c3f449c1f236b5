"""Repeating shifts, written out as the windows that fall in some stretch of time."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import timedelta

import numpy as np

from makespan.model.arrays import Floats, Ints
from makespan.model.clock import UNIT_SECONDS, Clock
from makespan.model.errors import InputError, quote
from makespan.model.instance import Instance
from makespan.model.limits import MAX_WINDOWS
from makespan.model.machine import Machine, Window, merge_windows
from makespan.model.numbers import show
from makespan.model.tolerances import NOISE, WORK, resolution
from makespan.model.transitions import least_times

_DAYS_IN_WHICH_CLOCKS_CHANGE = 371  # whole weeks


def unrolled(instance: Instance, start: float, end: float) -> Instance:
    """The same instance from `start` to `end`, with every window listed and none that repeats.

    Outside that stretch its machines may be up where the real ones are down.
    """
    if not instance.has_repeats:
        return instance
    if (count := window_count(instance, start, end)) > MAX_WINDOWS:
        machine = min(instance.machines, key=lambda machine: machine.repeat or math.inf)
        raise InputError(
            f"from {show(start)} to {show(end)} the shifts repeat into about {count:,.0f} downtime"
            f" windows, above the limit of {MAX_WINDOWS:,} (machine {quote(machine.name)})",
            f"machines[{instance.machines.index(machine)}].repeat",
        )
    calendars: dict[object, tuple[Window, ...]] = {}
    machines = []
    for machine in instance.machines:
        if (key := (machine.unavailable, machine.repeat, machine.outages)) not in calendars:
            calendars[key] = downtime(machine, instance.clock, start, end)
        machines.append(replace(machine, unavailable=calendars[key], repeat=None, outages=()))
    return replace(instance, machines=tuple(machines))


def window_count(instance: Instance, start: float, end: float) -> float:
    """About how many windows repeat into this stretch, counting machines with one calendar once."""
    calendars = {(each.unavailable, each.repeat) for each in instance.machines if each.repeat}
    return sum(len(windows) * max(0.0, end - start) / period for windows, period in calendars)


def downtime(machine: Machine, clock: Clock | None, start: float, end: float) -> tuple[Window, ...]:
    """A machine's windows, among them all that touch the stretch from `start` to `end`."""
    return merge_windows([*machine.outages, *_repeated(machine, clock, start, end)])


def _longest_shift(machine: Machine, clock: Clock | None, since: float) -> float:
    """No unbroken stretch of up time from `since` on is longer than this."""
    if machine.repeat is None or not machine.unavailable:
        return math.inf
    reach = 2 * machine.repeat
    if clock and _days(machine.repeat, clock):
        reach += _DAYS_IN_WHICH_CLOCKS_CHANGE * UNIT_SECONDS["day"] / UNIT_SECONDS[clock.unit]
    first = max(since, machine.unavailable[0][0])
    windows = merge_windows(_repeated(machine, clock, first, first + reach))
    ups = [since, *(max(up, since) for _, up in windows)]
    return max(down - up for up, (down, _) in zip(ups, windows, strict=False))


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
    distinct = {(machine.unavailable, machine.repeat): machine for machine in instance.machines}
    longest = {key: _longest_shift(each, instance.clock, since) for key, each in distinct.items()}
    shifts = np.array([longest[each.unavailable, each.repeat] for each in instance.machines])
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
