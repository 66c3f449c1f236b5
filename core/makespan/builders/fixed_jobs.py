"""The jobs that go first on their members: frozen ones, and those whose pinned start has passed."""

import math
from collections import defaultdict
from dataclasses import replace

from makespan.builders.list_scheduling import ListSchedule, whole
from makespan.model.instance import Instance
from makespan.model.result import Result
from makespan.model.rules import Rules
from makespan.model.schedule import Piece
from makespan.model.shifts import usable_times
from makespan.model.steps import Pin
from makespan.model.tolerances import resolution
from makespan.model.transitions import least_times
from makespan.model.wording import named


def with_frozen_jobs(
    instance: Instance, rules: Rules, previous: Result, until: float
) -> tuple[Instance, Rules]:
    """Freeze what a lined-up plan starts before `until`. A warning names any that cannot stay."""
    planned: dict[str, list[Piece]] = defaultdict(list)
    for piece in sorted(previous.schedule, key=lambda piece: (piece.start, piece.end)):
        if piece.job in instance.rows and piece.job not in instance.running_on:
            planned[piece.job].append(piece)
    times = usable_times(instance, rules.preemption)
    arrivals = instance.releases if instance.arrivals is None else instance.arrivals
    frozen: dict[int, tuple[int, ...]] = {}
    thawed = []
    for name, pieces in _before_their_successors(instance, planned):
        job, start = instance.rows[name], pieces[0].start
        is_new = pieces[-1].end < min(arrivals[job], instance.now or 0) and arrivals[job] > 0
        if start >= until - resolution(until) or is_new:
            continue
        members = _planned_members(instance, name, pieces)
        can_run = members and times[job, instance.machine_of_member[members[0]]] < math.inf
        waits = any(
            instance.rows[link.job] not in frozen and link.job not in instance.running_on
            for link in instance.after.get(name, ())
        )
        if can_run and not waits and _obeys_pin(instance, name, members, start):
            frozen[job] = members
        else:
            thawed.append(name)
    if thawed:
        warning = (
            f"The previous plan cannot be kept for {named('job', thawed)} despite `freeze_until`:"
            " a machine is gone or unsuitable, a pin says otherwise, or an earlier step"
            " is not frozen."
        )
        instance = replace(instance, warnings=(*instance.warnings, warning))
    return instance, replace(rules, frozen=tuple(frozen.items()))


def _before_their_successors(
    instance: Instance, planned: dict[str, list[Piece]]
) -> list[tuple[str, list[Piece]]]:
    """In order of planned starts. Steps of no length that tie are in the order of their links."""
    ranks = instance.topological_order.argsort().tolist()
    return sorted(
        planned.items(), key=lambda each: (*each[1][0][2:], ranks[instance.rows[each[0]]])
    )


def _planned_members(instance: Instance, job: str, pieces: list[Piece]) -> tuple[int, ...]:
    """Where the job was to run next; nowhere if a member is gone, or its width has changed."""
    coming = [piece for piece in pieces if piece.end > (instance.now or 0)] or pieces[-1:]
    names = dict.fromkeys(piece.machine for piece in coming if piece[2:] == coming[0][2:])
    members = tuple(instance.member_numbers.get(name, -1) for name in names)
    return members if len(members) == instance.widths.get(job, 1) and min(members) >= 0 else ()


def _obeys_pin(instance: Instance, job: str, members: tuple[int, ...], start: float) -> bool:
    pin = instance.pins.get(job, Pin())
    if (
        pin.machine in instance.member_numbers
        and instance.member_numbers[pin.machine] not in members
    ):
        return False
    return pin.start is None or pin.start < (instance.now or 0) or math.isclose(pin.start, start)


def with_passed_starts_slid(instance: Instance, rules: Rules) -> tuple[Instance, Rules]:
    """Each job whose pinned start has passed goes next, on the member where it can start first."""
    starts = {job: pin.start for job, pin in instance.pins.items() if pin.start is not None}
    passed = [
        job for job in sorted(starts, key=starts.__getitem__) if starts[job] < (instance.now or 0)
    ]
    if not passed:
        return instance, rules
    pins = {**instance.pins, **{job: Pin(instance.pins[job].machine) for job in passed}}
    instance = replace(instance, pins=pins)
    queue = _Queue(instance, rules)
    for job in passed:
        queue.add_with_earlier_steps(instance.rows[job])
    return instance, replace(rules, frozen=tuple(queue.frozen.items()))


class _Queue:
    """Adds to the frozen jobs. Its times leave resources out, and only serve to choose members."""

    def __init__(self, instance: Instance, rules: Rules) -> None:
        self._instance, self._schedule = instance, ListSchedule(instance, rules)
        self._times, self._lengths = usable_times(instance, rules.preemption), least_times(instance)
        self._ranks: list[int] = instance.topological_order.argsort().tolist()
        self._pinned_starts = sorted(
            (pin.start, instance.rows[job])
            for job, pin in instance.pins.items()
            if pin.start is not None
        )
        self.frozen = dict(rules.frozen)

    def add_with_earlier_steps(self, job: int) -> None:
        instance, chain, waiting = self._instance, set(), [job]
        while waiting:
            step = waiting.pop()
            if step not in chain and step not in self._schedule.pinned:
                chain.add(step)
                waiting += [
                    instance.rows[link.job] for link in instance.after.get(instance.jobs[step], ())
                ]
        for step in sorted(chain, key=self._ranks.__getitem__):
            self._add(step)

    def _add(self, job: int) -> None:
        instance, schedule, name = self._instance, self._schedule, self._instance.jobs[job]
        for link in instance.after.get(name, ()):
            ready = schedule.job_free[instance.rows[link.job]] + link.lag
            schedule.job_free[job] = max(schedule.job_free[job], ready)
        while job not in schedule.pinned:
            (_, end), members = self._first_place(job)
            other = self._in_the_way(job, members, end)
            if other is None:
                break
            self.add_with_earlier_steps(other)
        if job in schedule.pinned:
            return
        schedule.add(whole(instance, job, members[0]))
        schedule.pinned.add(job)
        self.frozen[job] = members
        start = instance.pins.get(name, Pin()).start or 0
        work = whole(instance, job, members[0]).amount
        schedule.job_free[job] = end = max(end, start + work)
        for member in members:
            schedule.member_free[member] = end

    def _first_place(self, job: int) -> tuple[tuple[float, float], tuple[int, ...]]:
        """The earliest start and end that the job can have, and the members on which."""
        instance, schedule, places = self._instance, self._schedule, []
        pinned = instance.pins.get(instance.jobs[job], Pin()).machine
        for column, machine in enumerate(instance.machines):
            if self._times[job, column] < math.inf:
                spans = {
                    member: schedule.span(whole(instance, job, member))
                    for member in map(instance.member_numbers.__getitem__, machine.members)
                }
                order = sorted(
                    spans, key=lambda each: (instance.members[each] != pinned, spans[each])
                )
                members = tuple(order[: instance.job_widths[job]])
                places.append((max(spans[member] for member in members), members))
        return min(places)

    def _in_the_way(self, job: int, members: tuple[int, ...], end: float) -> int | None:
        """A job that is pinned to start on one of these members before this one could end."""
        instance = self._instance
        for start, other in self._pinned_starts:
            member = instance.member_numbers.get(instance.pins[instance.jobs[other]].machine or "")
            if member in members and other not in self._schedule.pinned and other != job:
                setup = instance.setup_times.item(other, instance.machine_of_member[member])
                if start - setup < end:
                    self._pinned_starts.remove((start, other))
                    return other
        return None
