"""Reads a certificate as a planner would: which jobs compete for which machines, and when."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise, repeat

import numpy as np

from makespan.model.arrays import Floats, Ints
from makespan.model.instance import Instance
from makespan.model.machine import Machine, merge_windows
from makespan.model.numbers import show
from makespan.model.objective import Objective
from makespan.model.outcome import Outcome
from makespan.model.paths import ends_with_tails, heads
from makespan.model.result import Bottleneck, Certificate, Explanation
from makespan.model.schedule import Piece
from makespan.model.shifts import longest_shifts
from makespan.model.wording import length, moment, named

OPEN_GAP = " The best schedule may lie anywhere between that bound and this schedule."
_DIGITS = 9  # of the window's length; the later ones are solver noise


def no_better_than(instance: Instance, objective: Objective, bound: float) -> str:
    """What no schedule does."""
    if objective.is_summed:
        return f"has a {objective.noun} below {show(bound)}"
    if objective.uses_dues:
        return f"has a lateness below {length(bound, instance.clock)}"
    return f"ends before {moment(bound, instance.clock)}"


def explain_limit(
    instance: Instance, proof: Certificate, objective: Objective, bound: float, *, tight: bool
) -> Explanation:
    """Why nothing beats `bound`. Unless it is `tight`, the real limit may lie elsewhere."""
    targets = objective.offsets(instance) + bound
    critical = _CriticalSet(instance, proof, np.minimum(targets, instance.deadlines))
    goal = no_better_than(instance, objective, bound)
    better = "stay below it" if objective.uses_dues else "be done sooner"
    if len(critical.jobs) == 1:
        cause = f"{critical.opening} and cannot be done before {critical.end}"
    else:
        bound_by_deadlines = (instance.deadlines < targets)[critical.rows].any()
        cause = f"cannot {critical.together} {better}"
        cause += " and keep their deadlines" if bound_by_deadlines else ""
    message = f"No schedule {goal}: {critical.subject} {cause}{critical.downtime}."
    if not tight:
        message += OPEN_GAP
    elif critical.bottlenecks and len(critical.jobs) > 1:
        machines, starts, ends = zip(*critical.bottlenecks, strict=True)
        start, end = (moment(time, instance.clock) for time in (min(starts), max(ends)))
        busy = named("machine", machines)
        message += f" The bottleneck is on {busy}, between {start} and {end}."
    return critical.explained(message)


def explain_conflict(instance: Instance, outcome: Outcome) -> Explanation:
    if outcome.certificate is None:
        return Explanation("No schedule of the kind asked for meets every deadline.")
    critical = _CriticalSet(instance, outcome.certificate, instance.deadlines)
    start, end, machines = critical.start, critical.end, named("machine", critical.machines)
    if instance.now is not None and critical.window[1] <= instance.now:
        cause = f"should have been done by {end}, which has passed. A `due` date may be missed"
        which = "As a deadline, it"
    elif len(critical.jobs) == 1:
        cause = f"{critical.opening} and cannot be done on {machines} by its deadline, {end}"
        which = "Its deadline"
    else:
        cause = f"compete for {machines} between {start} and {end}"
        cause += f", and cannot {critical.together} be done in time"
        which = "One of their deadlines"
    message = f"No schedule meets every deadline: {critical.subject} {cause}{critical.downtime}."
    shift = outcome.deadline_shift
    if shift is not None:
        message += f" {which} would have to move by at least {length(shift.least, instance.clock)}"
        message += "; moving every deadline by that much is enough." if shift.enough else "."
    why = critical.explained(message, shift.least if shift else None)
    return replace(why, sufficient_shift=shift.least) if shift and shift.enough else why


def explain_short_shifts(instance: Instance, jobs: Ints, preemption: str) -> Explanation:
    """Why jobs can never run on machines whose shifts repeat for ever."""
    part = instance.only(jobs)
    usable = np.isfinite(part.times).any(axis=0)
    machines = tuple(part.machines[at].name for at in np.flatnonzero(usable))
    shift = length(float(longest_shifts(instance)[usable].max()), instance.clock)
    message = (
        f"With preemption '{preemption}', {named('job', part.jobs)} can never run: no shift on"
        f" {named('machine', machines)} is longer than {shift}. Preemption 'pause' lets a job stop"
        " for downtime and go on after it."
    )
    return Explanation(message, part.jobs, machines)


def calendar_warnings(
    instance: Instance, preemption: str, schedule: Sequence[Piece]
) -> tuple[str, ...]:
    """Name the jobs that wait for the end of a listed calendar, whose shifts are all too short."""
    calendars: dict[str, tuple[float, float]] = {}
    for machine in instance.machines:
        if machine.repeat is None and len(windows := machine.unavailable) > 1:
            longest = max(down - up for (_, up), (down, _) in pairwise(windows))
            calendars |= dict.fromkeys(machine.members, (windows[-1][1], longest))
    if not calendars or preemption not in ("none", "no-split"):
        return ()
    waiting = [
        piece
        for piece in schedule
        if (calendar := calendars.get(piece.machine))
        and instance.releases[instance.rows[piece.job]] < calendar[0] <= piece.start
        and piece.end - piece.start > calendar[1]
    ]
    if not waiting:
        return ()
    return (
        f"No listed shift is long enough for {named('job', (piece.job for piece in waiting))}, so"
        f" the plan waits until {named('machine', (piece.machine for piece in waiting))} has passed"
        " its last downtime window and counts as up for ever. Preemption 'pause' lets a job stop"
        " for a break, and `repeat` makes the shifts go on.",
    )


class _CriticalSet:
    """The valued jobs of a certificate, and the machines and time that they compete for."""

    def __init__(self, instance: Instance, proof: Certificate, ends: Floats) -> None:
        values = np.fromiter(map(proof.job_values.get, instance.jobs, repeat(0)), float)
        rows = self.rows = values.nonzero()[0]
        self.jobs = tuple(map(instance.jobs.__getitem__, rows.tolist()))
        self.subject = named("job", self.jobs)
        self.together = "both" if len(rows) == 2 else "all"

        first, last = (
            float(heads(instance)[rows].min()),
            float(ends_with_tails(instance, ends)[rows].max()),
        )
        if last < first and instance.arrivals is not None:  # a deadline that passed before `now`
            first = float(instance.arrivals[rows].min())
        self._decimals = _DIGITS - 1 - math.floor(math.log10(abs(last - first) or 1))
        self.window = first, last = round(first, self._decimals), round(last, self._decimals)
        self.start, self.end = moment(first, instance.clock), moment(last, instance.clock)
        self.opening = f"is released at {self.start}"
        if (
            instance.arrivals is not None
            and instance.arrivals[rows].max() < (instance.now or 0) <= last
        ):
            self.opening = f"cannot start before now, {self.start},"

        usable = (instance.times[rows].min(axis=0) < math.inf).tolist()
        machines = [each for each, used in zip(instance.machines, usable, strict=True) if used]
        self.machines = tuple(machine.name for machine in machines)
        self.bottlenecks = tuple(each for one in machines for each in self._scarce(one, proof))
        is_down = any(
            start < last and end > first for each in machines for start, end in each.unavailable
        )
        self.downtime = ", given the downtime" if is_down else ""

    def explained(self, message: str, shift: float | None = None) -> Explanation:
        return Explanation(message, self.jobs, self.machines, self.window, self.bottlenecks, shift)

    def _scarce(self, machine: Machine, proof: Certificate) -> Iterator[Bottleneck]:
        """When in the window the machine has a price. No stretch starts in downtime."""
        first, last = self.window
        prices = proof.machine_prices[machine.name]
        steps = zip(proof.times, [*proof.times[1:], last], prices, strict=True)
        for start, end in merge_windows(
            (round(start, self._decimals), round(end, self._decimals))
            for start, end, price in steps
            if price > 0 and start < end
        ):
            if (start := machine.next_up(max(start, first))) < (end := min(end, last)):
                yield Bottleneck(machine.name, start, end)
