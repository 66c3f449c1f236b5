"""How far repeating shifts must be written out for a search."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from makespan.builders.greedy import assign_greedily
from makespan.builders.list_scheduling import ListSchedule
from makespan.model.changeovers import longest_changeover
from makespan.model.instance import Instance
from makespan.model.monitor import Monitor
from makespan.model.rules import Rules
from makespan.model.shifts import longest_shifts, unrolled, usable_times
from makespan.model.tolerances import NOISE, WORK
from makespan.model.transitions import least_times

_FEW_JOBS = 16  # these get a period each, which is all that any order of them can need


def horizons(
    instance: Instance, rules: Rules, monitor: Monitor
) -> Iterator[tuple[Instance, Rules]]:
    """The instance with its downtime listed up to ever later horizons.

    A greedy schedule takes no more than half of the time to the first.
    """
    if not instance.has_repeats:
        yield instance, rules
        return
    first, count = instance.earliest_release, len(instance.jobs)
    period = max(machine.repeat or 0 for machine in instance.machines)
    times = usable_times(instance, rules.preemption)
    if rules.preemption in ("none", "no-split"):
        repeating = [
            each.unavailable[0][0] for each in instance.machines if each.repeat and each.unavailable
        ]
        settled = max(first, *repeating, 0) + period
        lengths = least_times(instance) if rules.preemption == "none" else instance.times
        fit_later = lengths * (1 - NOISE) <= longest_shifts(instance, settled)
        is_running = np.array([job in instance.running_on for job in instance.jobs])
        times = np.where(fit_later | (is_running & rules.pins_running)[:, None], times, math.inf)
        rules = replace(rules, fit_later=fit_later)
    jobs = np.flatnonzero(times.min(axis=1) < math.inf)
    length = instance.releases.max() - first + (2 + count * (count <= _FEW_JOBS)) * period
    length += least_times(instance).min(axis=1).sum() / len(instance.members)
    start, is_long_enough = _opening(instance), not len(jobs)
    while True:
        listed = unrolled(instance, start, first + length)
        if not is_long_enough:
            regular = replace(listed, times=times).only(jobs)
            schedule = ListSchedule(regular, rules)
            order = np.argsort(regular.releases, kind="stable")
            assign_greedily(schedule, regular, order, np.ones(len(listed.machines)), monitor)
            is_long_enough = schedule.finish().ends.max() <= first + length / 2
        if is_long_enough:
            yield listed, replace(rules, horizon=first + length)
        length *= 2


def _opening(instance: Instance) -> float:
    """A time from which every machine is up long enough for a changeover before any release."""
    lead = 0.0
    for machine in instance.machines:
        if machine.repeat and (changeover := longest_changeover(instance.changeovers_of(machine))):
            up = machine.repeat - sum(end - start for start, end in machine.unavailable)
            outages = sum(end - start for start, end in machine.outages)
            periods = changeover / max(up, WORK * machine.repeat) + 2 + len(machine.outages)
            lead = max(lead, periods * machine.repeat + outages)
    return max(instance.now or 0.0, instance.earliest_release - lead)
