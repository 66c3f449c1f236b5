"""How far repeating shifts must be written out for a search."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from makespan.builders.greedy import assign_greedily
from makespan.builders.list_scheduling import ListSchedule
from makespan.methods.balancing import balancing_prices
from makespan.model.arrays import Floats
from makespan.model.changeovers import longest_changeover
from makespan.model.instance import Instance
from makespan.model.monitor import Monitor
from makespan.model.rules import Rules
from makespan.model.shifts import (
    calendar_owners,
    check_listable,
    longest_listable,
    longest_shifts,
    regular_from,
    unrolled,
    usable_times,
)
from makespan.model.staffing import staffed_later
from makespan.model.tolerances import NOISE, WORK
from makespan.model.transitions import least_times, without_changeovers

_FEW_JOBS = 16  # these get a period each, which is all that any order of them can need
_MANY_JOBS, _ROOM_FOR_MANY = 2000, 3  # these are first tried on their cheapest machines, with room
# Shares of the limit on windows that are spent on room that a schedule may not need at all.
_SPARE, _SPARE_FOR_STEPS = 0.02, 0.2
_MOST_WHEN_LATE = 2  # further horizons that are tried for some schedule, once time has run out


def horizons(
    instance: Instance, rules: Rules, monitor: Monitor
) -> Iterator[tuple[Instance, Rules]]:
    """A `remaining` instance with its machines' downtime listed up to ever later horizons.

    A greedy schedule takes half of the time to the first, if the limit on windows allows. Asking
    for a horizon beyond that limit raises `InputError`. They end soon after the time limit.
    """
    periods = [each.repeat for each in calendar_owners(instance) if each.repeat]
    if not periods:
        yield instance, rules
        return
    first, count = instance.earliest_release, len(instance.jobs)
    most = (1 - WORK) * longest_listable(instance)
    times, rules, settled = _fitting(instance, rules)
    if staffed := staffed_later(instance, rules.preemption):
        fit_later = staffed[0] if rules.fit_later is None else staffed[0] & rules.fit_later
        rules, settled = replace(rules, fit_later=fit_later), max(settled, staffed[1])
    spare = min((2 + count * (count <= _FEW_JOBS)) * max(periods), _SPARE * most)
    if instance.has_routing:
        spare = max(spare, min(_one_by_one(instance, max(periods)), _SPARE_FOR_STEPS * most))
    starts = [pin.start for pin in instance.pins.values() if pin.start is not None]
    length = max(instance.latest_release, settled, *starts) - first + spare
    length += least_times(instance).min(axis=1).sum() / len(instance.members)
    start, is_cut = _opening(instance, most / 2)
    most -= first - start
    regular = replace(instance, times=times).only(np.flatnonzero(times.min(axis=1) < math.inf))
    if regular.jobs:
        length = _for_greedy(regular, rules, (start, first), min(length, most), most, monitor)
    late = 0
    while late <= _MOST_WHEN_LATE:
        late += monitor.expired
        listed = unrolled(instance, start, first + length)
        if is_cut:
            machines = (replace(each, outages=((0, start),)) for each in listed.machines)
            listed = replace(listed, machines=tuple(machines))
        yield listed, replace(rules, horizon=first + length)
        length = min(2 * length, most) if length < most else 2 * length


def _for_greedy(
    instance: Instance,
    rules: Rules,
    starts: tuple[float, float],
    length: float,
    most: float,
    monitor: Monitor,
) -> float:
    """A length of which a greedy schedule takes half, or else the `most` that can be listed.

    A changeover that cannot be listed is one that is forbidden, and that a search will avoid. If
    the greedy schedule pays one, it is timed without changeovers instead, and gets more room.
    """
    opening, first = starts
    if len(instance.jobs) > _MANY_JOBS and _ROOM_FOR_MANY * length <= most:
        listed = unrolled(instance, opening, first + _ROOM_FOR_MANY * length)
        schedule, order = ListSchedule(listed, rules), np.argsort(listed.releases, kind="stable")
        prices = balancing_prices(least_times(listed), listed.counts, monitor)
        assign_greedily(schedule, listed, order, prices, monitor.part(0))
        if (taken := max(schedule.member_free) - first) <= min(_ROOM_FOR_MANY * length, most / 2):
            return max(length, 2 * taken)
    while True:
        listed = unrolled(instance, opening, first + length)
        schedule = ListSchedule(listed, rules)
        order = np.argsort(listed.releases, kind="stable")
        assign_greedily(schedule, listed, order, np.ones(len(listed.machines)), monitor)
        taken = float(schedule.finish().ends.max()) - first
        if taken > most and instance.has_changeovers:
            length = max(length, _SPARE * most)
            return _for_greedy(without_changeovers(instance), rules, starts, length, most, monitor)
        if taken > most:
            check_listable(instance, opening, first + taken)
        if taken <= length / 2 or length >= most:
            return length
        length = min(2 * max(length, taken), most)


def _fitting(instance: Instance, rules: Rules) -> tuple[Floats, Rules, float]:
    """The times of the pairs that fit into regular shifts, and the rules that say so.

    The others fit only before the shifts begin, or in overtime: by the time that is also returned.
    """
    times, first = usable_times(instance, rules.preemption), instance.earliest_release
    if rules.preemption not in ("none", "no-split") or not instance.has_repeats:
        return times, rules, first
    periods = np.array([each.repeat or 0.0 for each in instance.machines])
    begun = np.maximum([regular_from(each) for each in instance.machines], first)
    settled = np.where(periods > 0, begun + periods, first)
    lengths = least_times(instance) if rules.preemption == "none" else instance.times
    fit_later = lengths * (1 - NOISE) <= longest_shifts(instance, float(settled.max()))
    fits_sooner = (~fit_later & (times < math.inf)).any(axis=0)
    if not fits_sooner.any():
        return times, rules, first
    is_running = np.array([job in instance.running_on for job in instance.jobs])
    times = np.where(fit_later | (is_running & rules.pins_running)[:, None], times, math.inf)
    return (
        times,
        replace(rules, fit_later=fit_later),
        float(settled[fits_sooner].max(initial=first)),
    )


def _one_by_one(instance: Instance, period: float) -> float:
    """Room for jobs that wait for each other, which the greedy schedule knows nothing of."""
    shares = [
        1 - sum(window[1] - window[0] for window in each.unavailable) / each.repeat
        for each in calendar_owners(instance)
        if each.repeat
    ]
    work = least_times(instance).min(axis=1).sum() / max(min(shares), WORK)
    return float(2 * work + instance.links.lags.sum() + len(instance.jobs) * period)


def _opening(instance: Instance, most: float) -> tuple[float, bool]:
    """A time from which every machine is up long enough for a changeover before any release.

    It is at `most` that long before. Also tells whether a forbidden changeover would need more.
    """
    lead, first = 0.0, instance.earliest_release
    for machine in instance.machines:
        changeover = longest_changeover(instance.changeovers_of(machine))
        if machine.repeat and changeover and (any(machine.families) or instance.changeover_left):
            up = machine.repeat - sum(end - start for start, end in machine.unavailable)
            outages = sum(end - start for start, end in machine.outages)
            periods = changeover / max(up, WORK * machine.repeat) + 2 + len(machine.outages)
            lead = max(lead, periods * machine.repeat + outages)
    if lead and instance.resources:  # it may have to wait for units, for any number of shifts
        lead = math.inf
    opening = max(instance.now or 0.0, first - lead)
    if first - opening > most:
        return first - most, True
    return opening, False
