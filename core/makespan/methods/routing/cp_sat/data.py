"""An incumbent's problem in ticks, with each job's machines and its ways through their stops."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from makespan.methods.incumbent import ScheduleIncumbent
from makespan.methods.searching.cp_sat.grid import Grid
from makespan.model.calendar import Timeline
from makespan.model.changeovers import longest_changeover
from makespan.model.instance import Instance
from makespan.model.paths import heads
from makespan.model.resources import Uses
from makespan.model.steps import Pin
from makespan.model.stops import Stops
from makespan.model.transitions import NO_JOB, Transitions

Range = tuple[int, int]

_ROUNDINGS_PER_JOB = 64


class Passage(NamedTuple):
    """Something starts and ends within these ranges, with a `span` between, and stops meanwhile.

    It starts in the stretch of up time that opens at `opening`, after a stop that began at `since`.
    """

    starts: Range
    ends: Range
    span: Range
    stops: list[Range]
    since: int
    opening: int


class Option(NamedTuple):
    """A job on a machine. There is no `setup` if it takes no time; `changeovers` are by length."""

    job: int
    machine: int
    uses: Uses
    changeovers: dict[float, list[Passage]]
    setup: list[Passage] | None
    work: list[Passage]

    @property
    def size(self) -> int:
        phases = [*self.changeovers.values(), self.setup or [], self.work]
        return sum(1 + len(each.stops) * any(self.uses) for phase in phases for each in phase)


class Data(Grid):
    """`members` has, for each machine whose members differ, their positions."""

    def __init__(self, best: ScheduleIncumbent) -> None:
        instance = best.instance
        self.transitions, self._heads = Transitions(instance), heads(instance)
        self.pauses = best.rules.preemption != "none"
        self._latest = np.minimum(best.hard_ends(), best.latest_ends(best.ceiling)[:, None])
        self._latest[np.isinf(instance.times)] = -math.inf
        self._latest[self._heads[:, None] + instance.times * 0.5 > self._latest] = -math.inf
        origin = _origin(instance)
        self.stops = Stops(instance, origin, best.rules.horizon)
        end = max(origin, min(float(self._latest.max()), self._horizon(instance)))
        super().__init__(best, origin, end, _ROUNDINGS_PER_JOB * len(instance.jobs))
        self.last = self.by(end) + (0 if self.is_on_grid else 1)
        self.now = max(0, self.at(instance.now or 0))
        named = [instance.member_numbers.get(pin.machine or "") for pin in instance.pins.values()]
        named += [member for _, members in best.rules.frozen for member in members]
        apart = {instance.machine_of_member[member] for member in named if member is not None}
        self.members = {
            machine: range(first, first + instance.counts[machine])
            for machine, first in enumerate(instance.first_members.tolist())
            if machine in apart or self.transitions.changeovers[machine] is not None
        }

    def _horizon(self, instance: Instance) -> float:
        """After the last change in any calendar, some job or lag can always be under way."""
        times = [instance.latest_release, *instance.calendar.edges[-1:]]
        times += [presence.times[-1] for presence in self.stops.presences.values()]
        times += [pin.start or 0 for pin in instance.pins.values()]
        changeovers = [longest_changeover(each) for each in self.transitions.changeovers]
        lengths = instance.times + instance.setup_times + changeovers
        work = lengths.max(axis=1, where=self._latest > -math.inf, initial=0).sum()
        work += sum(instance.setup_left.values()) + sum(self.transitions.changeovers_left.values())
        return float(max(times) + work + instance.links.lags.sum())

    def options(self) -> Iterator[Option]:
        for job, machine in np.argwhere(self._latest > -math.inf).tolist():
            option = self._option(job, machine)
            if option.work and option.setup != []:
                yield option

    def setup_time(self, job: int, machine: int) -> float:
        instance = self.best.instance
        if instance.jobs[job] in instance.running_on:
            return instance.setup_left.get(instance.jobs[job], 0.0)
        return float(instance.setup_times[job, machine])

    def _option(self, job: int, machine: int) -> Option:
        instance, name = self.best.instance, self.best.instance.jobs[job]
        uses, now = instance.uses(job, machine), instance.now or 0.0
        setup, work = self.setup_time(job, machine), instance.times.item(job, machine)
        setting = self.stops.line(machine, uses.setup_needs)
        working = self.stops.line(machine, uses.needs if work else {})
        last = min(self.last, self.by(self._latest.item(job, machine)))
        release = instance.releases.item(job)
        head = max(self._heads.item(job), release if setup + work else working.fit(release, 0))
        starts = begins = max(0, self.at(head) - (not self.is_on_grid)), last
        pinned = instance.pins.get(name, Pin()).start
        if name in instance.running_on:
            going_on = self.at((setting if setup else working).fit(now, 0) if self.pauses else now)
            starts = going_on, going_on
            begins = begins if setup else starts
        elif pinned is not None and pinned >= now:
            begins = max(begins[0], self.at(pinned)), self.at(pinned)
        return Option(
            job,
            machine,
            uses,
            {
                length: list(self._passages(setting, length, (self.now, last), last, pauses=True))
                for length in self._changeovers(job, machine)
            },
            list(self._passages(setting, setup, starts, last, self.pauses)) if setup else None,
            list(self._passages(working, work, begins, last, self.pauses, follows_setup=setup > 0)),
        )

    def _changeovers(self, job: int, machine: int) -> list[float]:
        """The lengths above 0 that the job's changeover may have."""
        if self.transitions.changeovers[machine] is None:
            return []
        members, entry = self.members[machine], self.transitions.entry
        others = np.flatnonzero(self._latest[:, machine] > -math.inf).tolist()
        lengths = {entry(member, NO_JOB, job).changeover for member in members}
        lengths |= {entry(members[0], before, job).changeover for before in others}
        return sorted(lengths - {0})

    def _passages(
        self,
        line: Timeline,
        length: float,
        starts: Range,
        last: int,
        pauses: bool,
        follows_setup: bool = False,
    ) -> Iterator[Passage]:
        """Nothing starts as a stop begins, except for work of no length at the end of its setup."""
        stretches = [(self.at(up), self.at(down)) for up, down in line.up_stretches()]
        ticks, inside = self.down(length), int(self.is_on_grid)
        for first, (opening, closing) in enumerate(stretches):
            if opening > starts[1]:
                return
            soonest = max(opening, starts[0])
            latest = min(closing - (inside if length or not follows_setup else 0), starts[1])
            stops: list[Range] = []
            for final in range(first, len(stretches) if pauses and length else first + 1):
                if final > first:
                    stops = [*stops, (stretches[final - 1][1], stretches[final][0])]
                span = ticks + sum(up - down for down, up in stops)
                error = 0 if self.is_on_grid or not length else len(stops) + 2
                ends = (
                    stretches[final][0] + (inside if length else 0),
                    min(stretches[final][1], last),
                )
                if soonest > latest or ends[0] > min(last, latest + span + error):
                    break
                fitting = max(soonest, ends[0] - span - error), min(latest, ends[1] - span + error)
                if fitting[0] <= fitting[1]:
                    since = stretches[first - 1][1] if first else 0
                    spans = max(0, span - error), span + error
                    yield Passage(fitting, ends, spans, stops, since, max(opening, 0))


def _origin(instance: Instance) -> float:
    """Only the members' first changeovers may come before the first release."""
    first, now = instance.earliest_release, instance.now or 0.0
    lead = sum(
        machine.count * longest_changeover(instance.changeovers_of(machine))
        for machine in instance.machines
        if any(machine.families)
    )
    lead += sum(time for times in instance.changeover_left.values() for time in times.values())
    if not lead:
        return first
    changes = [first, *instance.calendar.edges[instance.calendar.edges > now][:1]]
    for resource in instance.resources:
        changes += [window.start for window in (*resource.unavailable, *resource.outages)]
    opening = max(now, min(changes) - lead)
    return min(first, *(line.fit(opening, 0) for line in instance.calendar.timelines))
