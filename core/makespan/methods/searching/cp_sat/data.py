"""An incumbent's problem in whole numbers, with each job's possible places."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from makespan.builders.list_scheduling import ListSchedule, whole
from makespan.methods.incumbent import ScheduleIncumbent
from makespan.methods.searching.cp_sat.grid import Grid
from makespan.model.calendar import Timeline
from makespan.model.changeovers import longest_changeover
from makespan.model.machine import merge_windows
from makespan.model.schedule import Timetable
from makespan.model.transitions import Transitions


class Option(NamedTuple):
    """A job on a resource, ending within one of the ranges `ends`.

    `downtime` is the resource's downtime before that end, so that the job takes the `length` of up
    time before `end - downtime`. A length of None takes no room.
    """

    job: int
    resource: int
    length: int | None
    downtime: int
    ends: list[tuple[int, int]]


class Resource(NamedTuple):
    """Members of one machine: all of a pool, or just one where changeovers tell them apart."""

    machine: int
    members: range
    line: Timeline


class Data(Grid):
    def __init__(self, best: ScheduleIncumbent) -> None:
        instance = best.instance
        self.best, self.transitions = best, Transitions(instance)
        self.schedule = ListSchedule(instance, best.rules)
        self.jobs = [job for job in range(len(instance.jobs)) if job not in self.schedule.pinned]
        self.lengths = instance.times + instance.setup_times
        self.latest = np.minimum(best.hard_ends(), best.latest_ends(best.ceiling)[:, None])
        self.latest[instance.releases[:, None] + self.lengths > self.latest] = -math.inf
        self.latest[np.isinf(self.lengths)] = -math.inf
        origin = instance.earliest_release
        for machine, line in enumerate(instance.calendar.timelines):
            most = longest_changeover(self.transitions.changeovers[machine])
            origin = min(origin, line.latest_start(instance.earliest_release, most))
            self.latest[:, machine] = self.latest[:, machine].clip(max=self._horizon(machine, most))
        origin = max(origin, instance.now or 0)
        end = float(self.latest.max(initial=origin))
        super().__init__(best, origin, end, 8 * len(self.jobs) + 8)
        self.is_by_stretch = True
        self.resources = list(self._resources())

    def pinned_costs(self) -> list[float]:
        instance = self.best.instance
        finishes = Timetable.from_rows(self.schedule.rows).finishes(len(instance.jobs))
        costs: list[float] = self.best.objective.costs(instance, finishes)[
            list(self.schedule.pinned)
        ].tolist()
        return costs

    def uptime(self, resource: Resource, time: float) -> int:
        """The ticks of up time that a resource has before a time."""
        return round(sum(end - start for start, end in resource.line.up_within(0, self.at(time))))

    def counts_uptime(self, resource: Resource) -> bool:
        """Whether its intervals lie in up time. Where nothing pauses, they can lie in real time."""
        has_changeovers = self.transitions.changeovers[resource.machine] is not None
        return has_changeovers or self.best.rules.preemption != "none" or self.is_by_stretch

    def options(self) -> Iterator[Option]:
        instance, is_unbroken = self.best.instance, self.best.rules.preemption == "none"
        for number, resource in enumerate(self.resources):
            stretches = resource.line.up_stretches(0)
            downtimes = [
                0,
                *accumulate(int(up - down) for (_, down), (up, _) in pairwise(stretches)),
            ]
            for job in self.jobs:
                if (latest := self.latest.item(job, resource.machine)) == -math.inf:
                    continue
                release, last = self.at(instance.releases.item(job)), self.by(latest)
                length = self.down(self.lengths.item(job, resource.machine))
                if self.transitions.is_instant(job, resource.members[0]):
                    end = self.schedule.span(whole(instance, job, resource.members[0]))[1]
                    if end <= latest:
                        yield Option(job, number, None, 0, [(self.at(end), self.at(end))])
                    continue
                first = release + length
                if length and not is_unbroken:
                    first = round(resource.line.finish(release, length))
                ends: dict[int, list[tuple[int, int]]] = defaultdict(list)
                for (up, down), downtime in zip(stretches, downtimes, strict=True):
                    if up > last:
                        break
                    low = max(first, up + (length if is_unbroken else min(length, 1)))
                    if low <= (high := min(down, last)):
                        key = (
                            downtime + max(0, stretches[0][0])
                            if self.counts_uptime(resource)
                            else 0
                        )
                        ends[int(key)].append((int(low), int(high)))
                yield from (Option(job, number, length, *each) for each in ends.items())

    def _resources(self) -> Iterator[Resource]:
        instance = self.best.instance
        for column, (machine, first) in enumerate(
            zip(instance.machines, instance.first_members.tolist(), strict=True)
        ):
            windows = [
                (self.up(down - self.origin), self.at(up)) for down, up in machine.unavailable
            ]
            line, members = Timeline(merge_windows(windows)), range(first, first + machine.count)
            if self.transitions.changeovers[column] is None:
                yield Resource(column, members, line)
            else:
                yield from (Resource(column, range(each, each + 1), line) for each in members)

    def _horizon(self, machine: int, changeover: float) -> float:
        """A time by which the machine ends, if it starts each job as early as its order allows."""
        instance = self.best.instance
        lengths = self.lengths[self.latest[:, machine] > -math.inf, machine] + changeover
        time = max(instance.releases.max(), *self.schedule.member_free)
        longest, count = lengths.max(initial=0), 1 if changeover else instance.counts[machine]
        work = lengths.sum() / count + longest
        waste = longest if self.best.rules.preemption == "none" else 0
        for up, down in instance.calendar.timelines[machine].up_stretches(time):
            if work < (usable := down - max(up, time) - waste):
                break
            work -= max(usable, 0)
        return float(max(up, time) + work + waste)
