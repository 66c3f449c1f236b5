"""What a machine needs before a job: a changeover from the job before, and a setup."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from makespan.model.arrays import Floats
from makespan.model.changeovers import ChangeoverMatrix, Changeovers
from makespan.model.instance import Instance

NO_JOB = -1


class Entry(NamedTuple):
    """The up time that a job needs on a machine before its work can start there."""

    changeover: float
    setup: float


class Transitions:
    """The setups and changeovers of a `remaining` instance, by position of job and member."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._machines: list[int] = instance.machine_of_member.tolist()
        self.changeovers = [instance.changeovers_of(machine) for machine in instance.machines]
        self.families = instance.job_families
        self.first_families = [each for machine in instance.machines for each in machine.families]
        self.running = [NO_JOB] * len(self._machines)
        for job in instance.running_on:
            for member in instance.running_members(job):
                self.running[instance.member_numbers[member]] = instance.rows[job]
        self.changeovers_left = {
            (instance.member_numbers[member], instance.rows[job]): time
            for job, times in instance.changeover_left.items()
            for member, time in times.items()
            if member in instance.member_numbers
        }

    def entry(self, member: int, before: int, job: int, *, is_first: bool = True) -> Entry:
        """What `job` needs to enter `member` after the job `before`, which may be `NO_JOB`.

        A running job has entered already, if this `is_first` of its pieces.
        """
        instance, machine = self._instance, self._machines[member]
        setup = instance.setup_times.item(job, machine)
        if before == NO_JOB and self.running[member] == job:
            left = instance.setup_left.get(instance.jobs[job], 0.0)
            return Entry(0.0, left if is_first else setup)
        if (changeovers := self.changeovers[machine]) is None or before == job:
            return Entry(0.0, setup)
        if before != NO_JOB:
            return Entry(
                changeover_between(changeovers, self.families[before], self.families[job]), setup
            )
        family = self.first_families[member]
        whole = (
            0.0 if family is None else changeover_between(changeovers, family, self.families[job])
        )
        return Entry(self.changeovers_left.get((member, job), whole), setup)

    def entries(self, pieces: Iterable[tuple[int, int]]) -> Iterator[tuple[int, Entry]]:
        """Those of these pieces, each a job and a member in order of time, that are entries."""
        last_jobs: dict[int, int] = {}
        last_members: dict[int, int] = {}
        for position, (job, member) in enumerate(pieces):
            if not self.is_instant(job, member):
                before = last_jobs.get(member, NO_JOB)
                if before != job or last_members[job] != member:
                    is_first = job not in last_members
                    yield position, self.entry(member, before, job, is_first=is_first)
                last_jobs[member], last_members[job] = job, member

    def is_instant(self, job: int, member: int) -> bool:
        """Whether the job takes no room there, and so interrupts nothing."""
        instance, machine = self._instance, self._machines[member]
        return (
            instance.times.item(job, machine) == 0
            and instance.setup_times.item(job, machine) == 0
            and self.changeovers[machine] is None
            and self.running[member] != job
        )


def typical_time(instance: Instance) -> float:
    """The mean of the jobs' least times, which a few huge ones do not sway."""
    shortest = least_times(instance).min(axis=1)
    return float(np.minimum(shortest, 10 * np.median(shortest) or math.inf).mean())


def least_times(instance: Instance) -> Floats:
    """Each time with its setup. A job with the share x on a machine holds it for x times that."""
    if not instance.has_setups:
        return instance.times
    times = instance.times + instance.setup_times
    for job, member in instance.running_on.items():
        at = instance.rows[job], instance.machine_of_member[instance.member_numbers[member]]
        times[at] = min(times[at], instance.times[at] + instance.setup_left.get(job, 0.0))
    return times


def without_changeovers(instance: Instance) -> Instance:
    if not instance.has_changeovers:
        return instance
    machines = tuple(replace(machine, changeovers=None) for machine in instance.machines)
    return replace(instance, machines=machines, changeovers=None)


def changeover_between(changeovers: Changeovers, one: str, other: str) -> float:
    if isinstance(changeovers, ChangeoverMatrix):
        return float(changeovers.times[changeovers.rows[one], changeovers.rows[other]])
    return 0.0 if one == other else changeovers
