"""Pinned starts that no schedule can keep, found by arithmetic alone."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from makespan.model.instance import Instance
from makespan.model.machine import Window
from makespan.model.presence import Presence
from makespan.model.result import Explanation
from makespan.model.rules import Rules
from makespan.model.shifts import longest_listable, unrolled
from makespan.model.stops import Stops, Taking, shortages, takings
from makespan.model.tolerances import WORK, resolution
from makespan.model.transitions import Transitions, least_times
from makespan.model.wording import length, moment, named

_STRETCHED = 20  # times a job's length, for which stops are listed; it ends later only with more


class _Stay(NamedTuple):
    """A job on a machine, from its setup to its finish."""

    column: int
    whole: Window
    setups: list[Window]
    pieces: list[Window]


def clash_of_pins(instance: Instance, preemption: str) -> Explanation | None:
    """Why the pinned starts of a `remaining` instance cannot all hold, if that is plain to see."""
    now = instance.now or 0.0
    starts = {
        job: pin.start
        for job, pin in instance.pins.items()
        if pin.start is not None and pin.start >= now
    }
    return next(_Clashes(instance, preemption, starts).each(), None) if starts else None


def explain_steering(instance: Instance, rules: Rules) -> Explanation | None:
    """Names the jobs that a search was not free to place, once it has proven infeasibility."""
    pinned = [job for job, pin in instance.pins.items() if pin.start is not None]
    frozen = [instance.jobs[job] for job, _ in rules.frozen]
    demands = ["meets every deadline"] * instance.has_deadlines
    if pinned:
        demands.append(f"keeps the pinned start of {named('job', pinned)}")
    if frozen:
        demands.append(
            f"runs {named('job', frozen)} first, as frozen or pinned to a start that has passed"
        )
    if not (pinned or frozen):
        return None
    return Explanation(
        f"No schedule {' and '.join(demands)}.", tuple(dict.fromkeys(pinned + frozen))
    )


class _Clashes:
    def __init__(self, instance: Instance, preemption: str, starts: dict[str, float]) -> None:
        self._starts, self._preemption, self._now = starts, preemption, instance.now or 0.0
        self._lengths = least_times(instance).min(axis=1)
        first = min(instance.earliest_release, *starts.values())
        end = max(starts.values()) + _STRETCHED * float(self._lengths.max())
        end = min(end, first + (1 - WORK) * longest_listable(instance))
        self._instance = unrolled(instance, first, end)
        self._stops = Stops(self._instance, first, end)
        self._stays: dict[str, list[_Stay]] = {}

    def each(self) -> Iterator[Explanation]:
        instance = self._instance
        for job, start in self._starts.items():
            columns = np.flatnonzero(instance.times[instance.rows[job]] < math.inf).tolist()
            tried = [self._pinned_stay(job, column, start) for column in columns]
            self._stays[job] = [stay for stay in tried if isinstance(stay, _Stay)]
            if not self._stays[job]:
                cause = f"is pinned to start at {self._date(start)}, but {tried[0]}"
                yield self._explained(f"job {job} {cause}", [job])
        for job, member in instance.running_on.items():
            self._stays[job] = [self._running_stay(job, instance.machine_numbers[member])]
        yield from self._on_machines()
        yield from self._over_resources()
        yield from self._along_links()

    def _pinned_stay(self, job: str, column: int, start: float) -> _Stay | str:
        """The job on this machine, or why it cannot start there then."""
        instance, row = self._instance, self._instance.rows[job]
        uses, machine = instance.uses(row, column), instance.machines[column].name
        work, setup = instance.times.item(row, column), instance.setup_times.item(row, column)
        setting, working = (
            self._stops.line(column, each) for each in (uses.setup_needs, uses.needs)
        )
        hair = WORK * (work + setup) + resolution(start)
        if work and working.fit(start, 0) > start + hair:
            away = " or something that the job needs is away" if uses.needs else ""
            return f"machine {machine} is down{away} until {self._date(working.fit(start, 0))}"
        opening = setting.latest_start(start, setup - hair) if setup > hair else start
        end = working.finish(start, work) if work else start
        if self._preemption == "none" and end > start + work + hair:
            return f"machine {machine} stops before it could end, and preemption is 'none'"
        if opening < (release := instance.releases.item(row)) - hair:
            which = "its setup cannot" if start >= release else "it cannot"
            return f"{which} start before {self._date(release)}"
        if end > (deadline := instance.deadlines.item(row)) + hair:
            return f"it then ends after its deadline, {self._date(deadline)}"
        setups, pieces = setting.up_within(opening, start), working.up_within(start, end)
        return _Stay(column, (opening, end), setups, pieces)

    def _running_stay(self, job: str, column: int) -> _Stay:
        instance, row = self._instance, self._instance.rows[job]
        left = instance.times.item(row, column) + instance.setup_left.get(job, 0.0)
        return _Stay(
            column, (self._now, self._stops.line(column, {}).finish(self._now, left)), [], []
        )

    def _on_machines(self) -> Iterator[Explanation]:
        """Jobs that have no choice of machine, and that outnumber its members or share one."""
        instance = self._instance
        taken: dict[str, list[Taking]] = defaultdict(list)
        for job, (stay, *others) in self._stays.items():
            if not others:
                name, width = instance.machines[stay.column].name, instance.widths.get(job, 1)
                taken[name].append(Taking(name, job, *stay.whole, width))
                places = instance.running_members(job) if job in instance.running_on else ()
                for member in places or [instance.pins[job].machine or name]:
                    if member != name:
                        taken[member].append(Taking(member, job, *stay.whole, 1))
        for name, own in taken.items():
            machine = instance.machines[instance.machine_numbers[name]]
            count = machine.count if name == machine.name else 1
            always = Presence(np.array([-math.inf]), np.array([count]))
            yield from self._shortages(
                always,
                own,
                f"machine {name}" if count == 1 else f"more members than pool {name} has",
            )

            if count == 1 and instance.has_changeovers:
                yield from self._changeovers(name, sorted(own, key=lambda each: each.start))

    def _changeovers(self, member: str, stays: list[Taking]) -> Iterator[Explanation]:
        """Two jobs with no room for their changeover between them, nor for another job."""
        instance, number = self._instance, self._instance.member_numbers[member]
        transitions, line = Transitions(instance), instance.member_timelines[number]
        lengths = least_times(instance)[:, instance.machine_numbers[member]]
        for one, other in pairwise(stays):
            rows = instance.rows[one.job], instance.rows[other.job]
            needed = transitions.entry(number, *rows).changeover
            room = sum(end - start for start, end in line.up_within(one.end, other.start))
            least = min(needed, np.delete(lengths, rows).min(initial=math.inf))
            if room < least - WORK * (other.end - one.start) - resolution(other.end):
                both = f"{self._told(one.job)} and {self._told(other.job)}"
                time = length(needed, instance.clock)
                cause = f"leave no room for their changeover of {time} on machine {member}"
                yield self._explained(f"{both} {cause}", [one.job, other.job])

    def _over_resources(self) -> Iterator[Explanation]:
        instance = self._instance
        taken: dict[str, list[Taking]] = defaultdict(list)
        for job, (stay, *others) in self._stays.items():
            if not others:
                uses = instance.uses(instance.rows[job], stay.column)
                for taking in takings(job, uses, stay.whole, [], stay.pieces):
                    taken[taking.resource].append(taking)
        for name, own in taken.items():
            yield from self._shortages(
                self._stops.presences[name], own, f"more of {name} than is present"
            )

    def _shortages(
        self, present: Presence, taken: list[Taking], what: str
    ) -> Iterator[Explanation]:
        for start, end in shortages(present, taken):
            during = [each for each in taken if each.start < end and start < each.end]
            jobs = list(dict.fromkeys(each.job for each in during))
            longest = max(each.end - each.start for each in during)
            if end - start > 4 * WORK * longest + resolution(end) and self._starts.keys() & set(
                jobs
            ):
                told = [self._told(job) for job in jobs[:2]] + [f"{len(jobs) - 2:,} more"] * (
                    len(jobs) > 2
                )
                yield self._explained(
                    f"{' and '.join(told)} would take {what} at {self._date(start)}", jobs
                )

    def _along_links(self) -> Iterator[Explanation]:
        """Each job's soonest finish, and the pinned or running job that it comes from."""
        instance = self._instance
        finishes: dict[str, tuple[float, str | None]] = {}
        for row in instance.topological_order.tolist() if instance.after else ():
            job = instance.jobs[row]
            ready, cause = instance.releases.item(row), None
            for link in instance.after.get(job, ()):
                finish, source = finishes[link.job]
                if finish + link.lag > ready:
                    ready, cause = finish + link.lag, source or link.job
            finishes[job] = ready + self._lengths.item(row), cause
            if job in self._stays:
                finishes[job] = min(stay.whole[1] for stay in self._stays[job]), job
            if job in self._starts and cause is not None:
                opening = max(stay.whole[0] for stay in self._stays[job])
                if ready > opening + WORK * (ready - self._now) + resolution(ready):
                    yield self._explained(
                        f"{self._told(job)} comes after {self._told(cause)}, and so cannot begin"
                        f" before {self._date(ready)}",
                        [cause, job],
                    )

    def _told(self, job: str) -> str:
        name = named("job", [job])
        if job in self._starts:
            return f"{name} (pinned to {self._date(self._starts[job])})"
        return f"{name} (under way)" if job in self._instance.running_on else name

    def _explained(self, cause: str, jobs: list[str]) -> Explanation:
        return Explanation(f"No schedule keeps every pin: {cause}.", tuple(jobs))

    def _date(self, time: float) -> str:
        return moment(time, self._instance.clock)
