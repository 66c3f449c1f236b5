"""Which of the jobs that are running at `now` can go on, and on which members."""

import math
from collections import defaultdict
from dataclasses import replace

from makespan.model.calendar import Timeline
from makespan.model.choices import WHOLE_JOB_RULES
from makespan.model.errors import quote, suggest
from makespan.model.instance import Instance
from makespan.model.machine import Machine
from makespan.model.shifts import downtime, longest_listable, regular_from, unrolled
from makespan.model.steps import Pin
from makespan.model.stops import Stops, Taking, shortages, takings
from makespan.model.tolerances import NOISE, WORK, resolution
from makespan.model.wording import moment


def with_running_jobs_placed(instance: Instance, preemption: str) -> Instance:
    """Each running job on members of its own, or else no longer running, with a warning."""
    running = _RunningJobs(instance, preemption)
    # Jobs on a named member go first, so that one on "the pool" takes a member that is free.
    named = instance.member_numbers
    for job in sorted(instance.running_on, key=lambda job: instance.running_on[job] not in named):
        running.place(job)
    placed = running.members
    return replace(
        instance,
        machines=running.machines(),
        running_on={job: members[0] for job, members in placed.items()},
        also_running_on={job: members[1:] for job, members in placed.items() if members[1:]},
        setup_left={job: time for job, time in instance.setup_left.items() if job in placed},
        warnings=(*instance.warnings, *running.warnings),
    )


class _RunningJobs:
    def __init__(self, instance: Instance, preemption: str) -> None:
        self._instance, self._preemption, self._now = instance, preemption, instance.now or 0.0
        self._jobs: dict[str, str] = {}
        self._claims, self._listable = _Claims(instance, preemption), longest_listable(instance)
        self.members: dict[str, tuple[str, ...]] = {}
        self.warnings: list[str] = []

    def place(self, job: str) -> None:
        instance, places = self._instance, self._instance.running_members(job)
        for place in places:
            if place not in instance.machine_numbers:
                known = suggest(place, instance.members).rstrip("?")
                return self._displace(job, place, f"the instance has no such machine ({known})")
        row, column = instance.rows[job], instance.machine_numbers[places[0]]
        members = self._members(job, instance.machines[column])
        reason = self._misplacement(row, column, members)
        if reason is None:
            self._jobs |= dict.fromkeys(members, job)
            reason = self._hindrance(row, column)
        if reason is not None:
            return self._displace(job, members[0], reason)
        self.members[job] = members
        if (up := self._line(row, column).fit(self._now, 0)) > self._now:
            then = "goes on then" if self._preemption in WHOLE_JOB_RULES else "waits or moves"
            self.warnings.append(
                f"Job {quote(job)} is on {quote(members[0])}, which is down until"
                f" {self._date(up)}, so it {then}."
            )
        return None

    def _members(self, job: str, machine: Machine) -> tuple[str, ...]:
        """The members that are named, and then others of the pool: a pinned one, or free ones."""
        instance = self._instance
        width, pinned = instance.widths.get(job, 1), instance.pins.get(job, Pin()).machine
        named = [
            place for place in instance.running_members(job) if place in instance.member_numbers
        ]
        if len(named) == width:
            return tuple(named)
        others = [member for member in machine.members if member not in named]
        wanted = {pin.machine for pin in instance.pins.values()}
        others.sort(key=lambda member: (member in self._jobs, member != pinned, member in wanted))
        return (*named, *others)[:width]

    def _misplacement(self, row: int, column: int, members: tuple[str, ...]) -> str | None:
        """Why the job cannot be there at all."""
        instance = self._instance
        pinned = instance.pins.get(instance.jobs[row], Pin()).machine
        for member in members:
            if member in self._jobs:
                return f"so is job {quote(self._jobs[member])}"
            if instance.machine_numbers[member] != column:
                return f"{quote(member)} is not of the same pool"
        if pinned not in (None, instance.machines[column].name, *members):
            return f"it is pinned to {quote(pinned)}"
        if instance.times.item(row, column) == math.inf:
            return "it cannot run there"
        if (release := instance.releases.item(row)) > self._now:
            return f"it is not released until {self._date(release)}"
        return None

    def _hindrance(self, row: int, column: int) -> str | None:
        """Why the job cannot go on to its finish."""
        now, line = self._now, self._line(row, column)
        needed, up = self._needed(row, column), line.fit(now, 0)
        if (pinned := self._later_start(row, column)) is not None:
            return f"it is pinned to start at {self._date(pinned)}"
        stop = f"is down until {self._date(up)}" if up > now else "stops before the job could end"
        if self._preemption == "none" and line.fit(now, needed) > now:
            return f"that machine {stop}"
        is_late = up > now and line.finish(now, needed) > self._instance.deadlines.item(row)
        if self._preemption == "pause" and is_late:
            return f"that machine {stop}, too late for its deadline"
        return self._claims.claim(row, column)

    def _later_start(self, row: int, column: int) -> float | None:
        """Its pinned start, if that is later than the rest of its setup would take it."""
        instance, line = self._instance, self._line(row, column)
        job, uses = instance.jobs[row], instance.uses(row, column)
        start, setup = instance.pins.get(job, Pin()).start, instance.setup_left.get(job, 0.0)
        if start is None:
            return None
        if uses.needs or uses.setup_needs:
            stops, _ = self._claims.takings(row, column)
            ready = stops.line(column, uses.setup_needs).finish(self._now, setup)
            ready = stops.line(column, uses.needs).fit(ready, 0)
        else:
            ready = line.fit(line.finish(self._now, setup), 0)
        return (
            start if start > ready + WORK * self._needed(row, column) + resolution(start) else None
        )

    def _needed(self, row: int, column: int) -> float:
        instance = self._instance
        return instance.times.item(row, column) + instance.setup_left.get(instance.jobs[row], 0.0)

    def _line(self, row: int, column: int) -> Timeline:
        machine = self._instance.machines[column]
        first_stop = max(self._now, regular_from(machine)) + 2 * (machine.repeat or math.inf)
        until = min(self._now + min(self._needed(row, column), self._listable), first_stop)
        return Timeline(downtime(machine, self._instance.clock, self._now, until))

    def machines(self) -> tuple[Machine, ...]:
        """The machines, each set up for the family of the job that was last on it."""
        instance = self._instance
        return tuple(
            replace(
                machine,
                family=tuple(
                    instance.family_of(self._jobs[member]) if member in self._jobs else family
                    for member, family in zip(machine.members, machine.families, strict=True)
                ),
            )
            if self._jobs and not self._jobs.keys().isdisjoint(machine.members)
            else machine
            for machine in instance.machines
        )

    def _displace(self, job: str, place: str, reason: str) -> None:
        self.warnings.append(
            f"Job {quote(job)} should be running on {quote(place)}, but {reason}."
            " The work that it has left is planned afresh."
        )

    def _date(self, time: float) -> str:
        return moment(time, self._instance.clock)


class _Claims:
    """The units that the running jobs take until they finish. Those that are listed first win."""

    def __init__(self, instance: Instance, preemption: str) -> None:
        self._instance, self._preemption, self._now = instance, preemption, instance.now or 0.0
        self._taken: dict[str, list[Taking]] = defaultdict(list)
        self._stops: Stops | None = None
        self._listed_until = self._now

    def claim(self, row: int, column: int) -> str | None:
        """Take what a job uses as it goes on, or tell why it cannot have that."""
        if not any(self._instance.uses(row, column)):
            return None
        stops, own = self.takings(row, column)
        for name in dict.fromkeys(taking.resource for taking in own):
            wanted = [*self._taken[name], *(taking for taking in own if taking.resource == name)]
            for start, end in shortages(stops.presences[name], wanted):
                if end - start > NOISE * (end - self._now) + resolution(end):
                    when = moment(start, self._instance.clock)
                    return f"too few units of {quote(name)} are free for it at {when}"
        for taking in own:
            self._taken[taking.resource].append(taking)
        return None

    def takings(self, row: int, column: int) -> tuple[Stops, list[Taking]]:
        instance, now, uses = self._instance, self._now, self._instance.uses(row, column)
        job = instance.jobs[row]
        setup, work = instance.setup_left.get(job, 0.0), instance.times.item(row, column)
        end = now + setup + work
        while True:
            if self._stops is None or end > self._listed_until:
                self._listed_until = now + 2 * (end - now)
                listed = unrolled(instance, now, self._listed_until)
                self._stops = Stops(listed, now, self._listed_until)
            setting = self._stops.line(column, uses.setup_needs)
            working = self._stops.line(column, uses.needs)
            if self._preemption == "none":
                setting = working = Timeline(())
            ready = setting.finish(now, setup) if setup else now
            end = working.finish(ready, work) if work else ready
            if end <= self._listed_until:
                stretches = setting.up_within(now, ready), working.up_within(ready, end)
                return self._stops, list(takings(job, uses, (now, end), *stretches))
