"""Jobs that can never run, because the shifts of what they use are too short for them."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from makespan.model.arrays import Bools
from makespan.model.clock import UNIT_SECONDS
from makespan.model.instance import Instance
from makespan.model.machine import Window, merge_windows, windows_without
from makespan.model.resources import Units, added
from makespan.model.shifts import DAYS_IN_WHICH_CLOCKS_CHANGE, longest_listable, unrolled
from makespan.model.stops import Stops
from makespan.model.tolerances import WORK, resolution
from makespan.model.transitions import NO_JOB, Transitions, changeover_between

_PERIODS = 3  # of the joint calendar, in which each of its shifts is seen whole
_MOST_PAIRS = 50_000  # of a job and a machine; each takes some microseconds to look at


class Unstaffed(NamedTuple):
    """On `machine`, `job` needs `resources` for `length` at a stretch, and has `room` at most."""

    job: int
    machine: int
    resources: tuple[str, ...]
    length: float
    room: float


def never_staffed(instance: Instance, preemption: str) -> Iterator[Unstaffed]:
    """Each such job of a `remaining` instance, on the machine where it comes closest."""
    rooms = _rooms(instance, preemption, regular_only=False)
    if rooms is None:
        return
    for job, name in enumerate(instance.jobs):
        lacks = []
        for machine in np.flatnonzero(instance.times[job] < math.inf).tolist():
            lack = None if name in instance.running_on else rooms.lack(job, machine)
            if lack is None:
                break
            lacks.append(lack)
        else:
            yield min(lacks, key=lambda lack: lack.length - lack.room)


def staffed_later(instance: Instance, preemption: str) -> tuple[Bools, float] | None:
    """The pairs of job and machine that fit into regular shifts, and when the others must be over.

    Those fit only before the shifts begin, or in overtime. None if no such pair is known.
    """
    if not instance.resources:
        return None
    pairs = np.argwhere(instance.times < math.inf)
    rooms = _rooms(instance, preemption, regular_only=True) if len(pairs) <= _MOST_PAIRS else None
    if rooms is None:
        return None
    fits = np.ones(instance.times.shape, dtype=bool)
    for job, machine in pairs.tolist():
        fits[job, machine] = instance.jobs[job] in instance.running_on or not rooms.lack(
            job, machine
        )
    return None if fits.all() else (fits, rooms.settled)


def _rooms(instance: Instance, preemption: str, *, regular_only: bool) -> "_Rooms | None":
    """None if no resource has shifts, or if it takes too long until all calendars repeat."""
    if not any(resource.repeat and resource.unavailable for resource in instance.resources):
        return None
    period, regular = (
        _joint_period(instance),
        max(instance.earliest_release, _last_exception(instance)),
    )
    first, end = regular if regular_only else instance.earliest_release, regular + _PERIODS * period
    if instance.clock and instance.clock.timezone:
        end += DAYS_IN_WHICH_CLOCKS_CHANGE * UNIT_SECONDS["day"] / UNIT_SECONDS[instance.clock.unit]
    if end - first >= longest_listable(instance):
        return None
    return _Rooms(unrolled(instance, first, end), preemption != "none", (first, end), period)


def _joint_period(instance: Instance) -> float:
    periods = {each.repeat for each in instance.machines} | {it.repeat for it in instance.resources}
    exact = [Fraction(period) for period in periods if period]
    longest = max(exact)
    ratios = [(period / longest).limit_denominator(10**9) for period in exact]
    return float(longest) * min(math.lcm(*(ratio.numerator for ratio in ratios)), 10**18)


def _last_exception(instance: Instance) -> float:
    """From then on, every calendar only repeats."""
    return max(
        window[1]
        for owners in (instance.machines, instance.resources)
        for owner in owners
        for windows in (owner.unavailable, owner.outages, owner.overtime)
        for window in windows
    )


class _Rooms:
    """The instance is unrolled over a `span`, whose last `period` repeats for ever."""

    def __init__(self, instance: Instance, pauses: bool, span: Window, period: float) -> None:
        self._instance, self._pauses, self._span, self._period = instance, pauses, span, period
        self._stops, self.settled = Stops(instance, *span), span[0] + period
        self._transitions = Transitions(instance)
        self._families: dict[int, set[str]] = {}
        self._known: dict[object, float] = {}

    def lack(self, job: int, machine: int) -> Unstaffed | None:
        instance, uses = self._instance, self._instance.uses(job, machine)
        setup, work = instance.setup_times.item(job, machine), instance.times.item(job, machine)
        spans = [(work, uses.needs), (setup, uses.setup_needs), (setup + work, {})]
        checks = [(length, needed, self._pauses) for length, needed in spans]
        if uses.holds and (changeover := self._least_changeover(job, machine)):
            checks.append((changeover + setup + work, {}, True))  # it pauses under every rule
        for length, needed, pauses in checks:
            names = tuple(name for name in added(uses.holds, needed) if self._comes_and_goes(name))
            if length and names:
                room = self._room(machine, needed, uses.holds, names, pauses)
                if length * (1 - WORK) > room + 16 * resolution(self._span[1]):
                    return Unstaffed(job, machine, names, length, room)
        return None

    def _least_changeover(self, job: int, machine: int) -> float:
        """What the job needs on any member, whether it comes first or after any family."""
        instance, transitions = self._instance, self._transitions
        own = transitions.changeovers[machine]
        if own is None:
            return 0.0
        first = instance.first_members.item(machine)
        members = range(first, first + instance.counts.item(machine))
        least = min(transitions.entry(member, NO_JOB, job).changeover for member in members)
        if machine not in self._families:
            able = np.flatnonzero(instance.times[:, machine] < math.inf).tolist()
            self._families[machine] = {transitions.families[other] for other in able}
        for family in self._families[machine] if least else ():
            least = min(least, changeover_between(own, family, transitions.families[job]))
        return least

    def _comes_and_goes(self, name: str) -> bool:
        return len(self._stops.presences[name].times) > 1

    def _room(
        self, machine: int, needed: Units, held: Units, names: tuple[str, ...], pauses: bool
    ) -> float:
        """The most time for which something can run with no moment at which it lacks a unit."""
        line, (first, end) = self._stops.line(machine, needed), self._span
        key = line, pauses, *((name, needed.get(name, 0), held.get(name, 0)) for name in names)
        if key not in self._known:
            stops = tuple(zip(line.edges[::2], line.edges[1::2], strict=True))
            blocked = [] if pauses else list(stops)
            for name in names:
                presence = self._stops.presences[name]
                blocked += presence.fewer_than(held.get(name, 0))
                blocked += windows_without(presence.fewer_than(added(held, needed)[name]), stops)
            free = windows_without([(first, end)], merge_windows(blocked))
            rooms = line.uptime(*np.array(free).reshape(-1, 2).T)
            goes_on = free and free[-1][1] == end and free[-1][0] < end - 2 * self._period
            is_endless = goes_on and line.up_within(end - self._period, end)
            self._known[key] = math.inf if is_endless else float(rooms.max(initial=0))
        return self._known[key]
