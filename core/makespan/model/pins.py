"""Pins as they stand at `now`, and those that no schedule can keep."""

import math
from dataclasses import replace

import numpy as np

from makespan.model.instance import Instance
from makespan.model.machine import Machine
from makespan.model.parsing import check_size
from makespan.model.steps import Pin
from makespan.model.wording import moment, named


def without_starts_of(instance: Instance, begun: set[str]) -> Instance:
    """A job whose work has begun has had its start. One that waits may be pinned to go on later."""
    now, pins, early = instance.now or 0.0, dict(instance.pins), []
    for job, pin in instance.pins.items():
        if (
            job in begun
            and pin.start is not None
            and (pin.start < now or job in instance.running_on)
        ):
            pins[job] = Pin(pin.machine)
            early += [job] if pin.start > now else []
    warnings = instance.warnings
    if early:
        warnings += (
            f"The pinned start of {named('job', early)} is passed over, as the work is under way.",
        )
    return replace(instance, pins=pins, warnings=warnings)


def with_pins_at_now(instance: Instance) -> Instance:
    """A running job starts when its setup is over. A warning names those whose start has passed."""
    now, pins, late = instance.now or 0.0, dict(instance.pins), []
    for job, pin in instance.pins.items():
        if job in instance.running_on:
            pins[job] = Pin(pin.machine)
        if pin.start is not None and pin.start < now:
            late.append(job)
    warnings = instance.warnings
    if late:
        warnings += (
            f"The pinned start of {named('job', late)} has passed, so it slides to the first"
            f" moment possible from {moment(now, instance.clock)} on.",
        )
    return replace(instance, pins=pins, warnings=warnings)


def with_pinned_members_apart(instance: Instance) -> Instance:
    """Where a job of one step is pinned to a member of a pool, each member becomes a machine.

    Every method then keeps the pin, since it only rules out machines.
    """
    places = {pin.machine for pin in instance.pins.values() if pin.machine is not None}
    pools = {instance.machine_numbers[place] for place in places if _is_pooled(instance, place)}
    coming = {
        job: pin for job, pin in instance.pins.items() if (pin.start or 0) >= (instance.now or 0)
    }
    if not pools or replace(instance, pins=coming).has_routing:
        return instance
    machines: list[Machine] = []
    columns: list[int] = []
    for column, machine in enumerate(instance.machines):
        parts = [machine]
        if column in pools:
            members = zip(machine.members, machine.families, strict=True)
            parts = [replace(machine, name=name, count=1, family=own) for name, own in members]
        machines += parts
        columns += [column] * len(parts)
    check_size(len(instance.jobs), len(machines))
    times, names = instance.times[:, columns], np.array([machine.name for machine in machines])
    pins = dict(instance.pins)
    for job, pin in instance.pins.items():
        if _is_pooled(instance, pin.machine):
            times[instance.rows[job], names != pin.machine] = math.inf
        elif instance.machine_numbers.get(pin.machine or "") in pools:
            pins[job] = Pin(None, pin.start)
    setups = None if instance.setups is None else instance.setups[:, columns]
    return replace(instance, machines=tuple(machines), times=times, setups=setups, pins=pins)


def has_pinned_members(instance: Instance) -> bool:
    return any(_is_pooled(instance, pin.machine) for pin in instance.pins.values())


def _is_pooled(instance: Instance, place: str | None) -> bool:
    """Whether it names one member of a pool."""
    if place is None or place not in instance.member_numbers:
        return False
    return instance.machines[instance.machine_numbers[place]].count > 1
