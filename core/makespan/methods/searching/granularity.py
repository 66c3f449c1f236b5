"""The grid on which an instance's numbers lie, if there is one."""

from fractions import Fraction
from typing import Any

import numpy as np

from makespan.model.arrays import Floats
from makespan.model.changeovers import ChangeoverMatrix
from makespan.model.clock import UNIT_SECONDS
from makespan.model.instance import Instance
from makespan.model.objective import Objective

# Decimals, and minutes or seconds in hours or days.
_DIVISIONS = (1, 10, 60, 100, 1000, 1440, 3600, 10_000, 86_400, 100_000, 1_000_000)
_CLOCK_CHANGE = 1800  # seconds; clocks change by a multiple of this
_SAMPLE = 100  # numbers, which mostly show that there is no step


def time_step(instance: Instance, objective: Objective) -> Fraction:
    """The largest step of which every time is a multiple, and so every finish; or 0."""
    usable = np.isfinite(instance.times)
    parts: list[Any] = [instance.times[usable], instance.setup_times[usable], instance.releases]
    parts += [instance.calendar.edges, [instance.now or 0], list(instance.setup_left.values())]
    parts += [list(times.values()) for times in instance.changeover_left.values()]
    parts += [instance.links.lags, [pin.start or 0 for pin in instance.pins.values()]]
    parts += [_resource_times(instance)]
    for own in {instance.changeovers_of(machine) for machine in instance.machines} - {None}:
        parts.append(own.times.ravel() if isinstance(own, ChangeoverMatrix) else [own])
    offsets = objective.offsets(instance)
    return step_of(np.concatenate([*parts, offsets[np.isfinite(offsets)]]))


def _resource_times(instance: Instance) -> list[float]:
    """Numbers of which every change in what is present is a sum."""
    times = []
    for resource in instance.resources:
        windows = (*resource.unavailable, *resource.outages, *resource.overtime)
        times += [resource.repeat or 0, *(time for window in windows for time in window[:2])]
    if instance.clock and instance.clock.timezone and any(r.repeat for r in instance.resources):
        times.append(_CLOCK_CHANGE / UNIT_SECONDS[instance.clock.unit])
    return times


def value_step(instance: Instance, objective: Objective) -> Fraction:
    """The same for the optimum of whole jobs."""
    of_time = time_step(instance, objective) if objective.is_time else Fraction(1)
    is_weighted = objective.is_summed and not objective.counts_setups
    return of_time * step_of(instance.counted.weights) if is_weighted else of_time


def step_of(numbers: Floats) -> Fraction:
    numbers = np.abs(numbers)
    if len(numbers) > _SAMPLE and not step_of(numbers[:_SAMPLE]) and numbers[:_SAMPLE].any():
        return Fraction(0)
    for division in _DIVISIONS:
        steps = np.round(scaled := numbers * division)
        if steps.max() >= 2**50:
            break
        if (np.abs(scaled - steps) <= np.minimum(2 * np.spacing(scaled), 1e-4)).all():
            return Fraction(int(np.gcd.reduce(steps.astype(np.int64))), division)
    return Fraction(0)
