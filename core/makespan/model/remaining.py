"""The work that is left at `now`, which is what the engine plans and the verifier checks."""

import math
from dataclasses import replace

import numpy as np

from makespan.model.arrays import Floats
from makespan.model.calendar import Timeline
from makespan.model.choices import WHOLE_JOB_RULES
from makespan.model.errors import quote, suggest
from makespan.model.instance import Instance
from makespan.model.machine import Machine
from makespan.model.shifts import downtime
from makespan.model.tolerances import NOISE
from makespan.model.wording import moment

_DIGITS = 13


def remaining(instance: Instance, preemption: str) -> Instance:
    """The jobs that are not done, with the times that they still need, released at `now` or later.

    There may be none. Each running job is on a member of its own, where it can go on; a job that
    cannot is planned as a waiting one, and a warning says why.
    """
    if instance.now is None and not (instance.done or instance.running_on or instance.setup_left):
        return instance
    left = np.array([1 - instance.done.get(job, 0.0) for job in instance.jobs])
    jobs = np.flatnonzero(left > 0)
    part, now = instance.only(jobs), instance.now or 0.0
    part = replace(
        part,
        times=_scaled(part.times, left[jobs]),
        releases=np.maximum(part.releases, now),
        arrivals=part.releases,
        done={},
    )
    running = _RunningJobs(part, preemption)
    # Jobs on a named member go first, so that one on "the pool" takes a member that is free.
    for job, place in sorted(
        part.running_on.items(), key=lambda each: each[1] not in part.member_numbers
    ):
        running.place(job, place)
    return replace(
        part,
        machines=running.machines(),
        running_on=running.members,
        setup_left={job: time for job, time in part.setup_left.items() if job in running.members},
        warnings=(*part.warnings, *running.warnings),
    )


def _scaled(times: Floats, shares: Floats) -> Floats:
    """Each job's times for its share, without the last digits: 43, and not 42.99999999999999."""
    scaled = times * shares[:, None]
    partly = (shares < 1)[:, None] & (times > 0) & (times < math.inf)
    digits = 10.0 ** np.clip(_DIGITS - np.ceil(np.log10(times[partly])), 0, 22)
    rounded, exact = np.round(scaled[partly] * digits) / digits, scaled[partly]
    scaled[partly] = np.where(np.abs(rounded - exact) <= NOISE / 10 * exact, rounded, exact)
    return scaled


class _RunningJobs:
    def __init__(self, instance: Instance, preemption: str) -> None:
        self._instance, self._preemption, self._now = instance, preemption, instance.now or 0.0
        self._pools = {machine.name: machine.members for machine in instance.machines}
        self._jobs: dict[str, str] = {}
        self.members: dict[str, str] = {}
        self.warnings: list[str] = []

    def place(self, job: str, place: str) -> None:
        instance, now = self._instance, self._now
        members = [place] if place in instance.member_numbers else self._pools.get(place, ())
        if not members:
            known = suggest(place, instance.members).rstrip("?")
            return self._displace(job, place, f"the instance has no such machine ({known})")
        member = next((each for each in members if each not in self._jobs), members[0])
        row, column = (
            instance.rows[job],
            instance.machine_of_member[instance.member_numbers[member]],
        )
        needed = instance.times.item(row, column) + instance.setup_left.get(job, 0.0)
        if member in self._jobs:
            return self._displace(job, member, f"so is job {quote(self._jobs[member])}")
        if needed == math.inf:
            return self._displace(job, member, "it cannot run there")
        if (release := instance.releases.item(row)) > now:
            return self._displace(job, member, f"it is not released until {self._date(release)}")
        self._jobs[member] = job
        machine = instance.machines[column]
        until = now + min(needed, 2 * (machine.repeat or math.inf))
        line = Timeline(downtime(machine, instance.clock, now, until))
        up = line.fit(now, 0)
        stop = f"is down until {self._date(up)}" if up > now else "stops before the job could end"
        if self._preemption == "none" and line.fit(now, needed) > now:
            return self._displace(job, member, f"that machine {stop}")
        is_late = up > now and line.finish(now, needed) > instance.deadlines.item(row)
        if self._preemption == "pause" and is_late:
            return self._displace(job, member, f"that machine {stop}, too late for its deadline")
        self.members[job] = member
        if up > now:
            then = "goes on then" if self._preemption in WHOLE_JOB_RULES else "waits or moves"
            self.warnings.append(
                f"Job {quote(job)} is on {quote(member)}, which {stop}, so it {then}."
            )
        return None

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
