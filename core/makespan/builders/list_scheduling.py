"""List scheduling: parts of jobs are put, one by one, after all else of their job and machine."""

import heapq
import math
from bisect import bisect_right, insort
from collections.abc import Iterable, Sequence
from itertools import repeat
from typing import NamedTuple

from makespan.model import support
from makespan.model.arrays import Floats, Ints
from makespan.model.features import of_instance
from makespan.model.instance import Instance
from makespan.model.machine import Window
from makespan.model.monitor import Monitor
from makespan.model.rules import Rules
from makespan.model.schedule import Timetable
from makespan.model.transitions import NO_JOB, Transitions

UNBROKEN = Rules("none")

_SLIVER = 1e-7  # of a part; it does not start for less before downtime
_HAIR = 1e-8  # of a job
_LOOKAHEAD = 30  # waiting parts that a free machine considers; more would make dispatch quadratic

Row = tuple[int, int, float, float]


class Part(NamedTuple):
    """`job` runs on `member` for `amount`, at a time still to be chosen.

    Where the rules would let it pause for downtime, a part that `waits` starts afterwards instead.
    """

    job: int
    member: int
    amount: float
    waits: bool = False


class ListSchedule:
    """A schedule that grows by putting each part after all else of its job and its machine.

    It leaves room for setups and changeovers. Jobs that the rules pin to their machines come first.
    """

    def __init__(self, instance: Instance, rules: Rules = UNBROKEN, opening: float = 0.0) -> None:
        self.rows: list[Row] = []
        self.job_free: list[float] = instance.releases.tolist()
        self.member_free = [max(opening, instance.now or 0.0)] * len(instance.members)
        self._timelines, self._preemption = instance.member_timelines, rules.preemption
        needs_entries = instance.has_setups or instance.has_changeovers or instance.running_on
        self._transitions = Transitions(instance) if needs_entries else None
        self._is_plain = support.PLAIN_LISTING.takes(
            of_instance(instance, rules.pins_running), instance
        )
        self._instance = instance
        self.last_jobs = [NO_JOB] * len(instance.members)
        self._last_members: dict[int, int] = {}
        self.pinned: set[int] = set()
        for name, place in instance.running_on.items() if rules.pins_running else ():
            job, member = instance.rows[name], instance.member_numbers[place]
            self.add(whole(instance, job, member))
            self.pinned.add(job)
        for job, (member, *_) in rules.frozen:
            self.add(whole(instance, job, member))
            self.pinned.add(job)

    def takes_room(self, part: Part) -> bool:
        transitions = self._transitions
        return bool(part.amount or (transitions and not transitions.is_instant(*part[:2])))

    def entry_time(self, part: Part, before: int) -> float:
        """The changeover and the setup that a whole job needs after the job `before`."""
        return (
            sum(self._transitions.entry(part.member, before, part.job))
            if self._transitions
            else 0.0
        )

    def span(self, part: Part) -> Window:
        """When the part's work would start and end if it came next."""
        return self.span_after(part, self.last_jobs[part.member], self.member_free[part.member])

    def span_after(self, part: Part, before: int, free: float) -> Window:
        """The same, if its member were free at this time, after the job `before`."""
        job, member, amount, waits = part
        line, start, setup = self._timelines[member], self.job_free[job], 0.0
        if not self.takes_room(part):
            return (start := line.fit(start, 0)), start
        changeover = 0.0
        if self._transitions and (before != job or self._last_members.get(job) != member):
            is_first = job not in self._last_members
            changeover, setup = self._transitions.entry(member, before, job, is_first=is_first)
        begin = max(start, free + changeover) + setup
        since = free if changeover else max(start, free)
        # A job of no length may not lie at the start of a stop, though other work may end there.
        if not line.edges or (amount and line.is_up_throughout(since, begin + amount)):
            return begin, begin + amount
        start = max(start, line.finish(free, changeover) if changeover else free)
        if self._preemption == "none":
            start = line.fit(start, setup + amount) + setup
            return start, start + amount
        start = line.finish(start, setup) if setup else line.fit(start, 0)
        if not amount:
            return start, start
        if waits or self._preemption == "no-split":
            # An LP's noise must not cost a part its stretch, so it may be cut by a hair instead.
            hair = min(amount / 2, _HAIR * whole(self._instance, job, member).amount)
            start = line.fit(start, amount - hair)
            return start, min(start + amount, line.next_down(start))
        start = line.fit(start, _SLIVER * amount)
        return start, line.finish(start, amount)

    def add(self, part: Part) -> None:
        job, member, _, waits = part
        if job in self.pinned:
            return
        start, end = self.span(part)
        line = self._timelines[member]
        may_pause = line.edges and not waits and self._preemption in ("full", "pause")
        if may_pause and start < end and line.next_down(start) < end:
            self.rows += [(job, member, *span) for span in line.up_within(start, end)]
        else:
            self.rows.append((job, member, start, end))
        if self.takes_room(part):
            self.job_free[job] = self.member_free[member] = end
            self.last_jobs[member], self._last_members[job] = job, member

    def extend(self, parts: Iterable[Part]) -> None:
        if not self._is_plain:
            for part in parts:
                self.add(part)
            return
        job_free, member_free, rows = self.job_free, self.member_free, self.rows
        for job, member, amount, _ in parts:  # the same, several times faster
            start = end = job_free[job]
            if amount:
                start = max(start, member_free[member])
                end = job_free[job] = member_free[member] = start + amount
            rows.append((job, member, start, end))

    def finish(self, parts: Iterable[Part] = ()) -> Timetable:
        """Add these last parts in their order."""
        self.extend(parts)
        return Timetable.from_rows(self.rows)


def parts_from_columns(jobs: Ints, members: Ints, amounts: Floats) -> list[Part]:
    rows = zip(jobs.tolist(), members.tolist(), amounts.tolist(), repeat(False))
    return list(map(tuple.__new__, repeat(Part), rows))  # twice as fast as `Part` itself


def whole(instance: Instance, job: int, member: int) -> Part:
    return Part(job, member, instance.times.item(job, instance.machine_of_member.item(member)))


def dispatch(
    instance: Instance, rules: Rules, parts: Sequence[Part], monitor: Monitor
) -> Timetable:
    """Keep the machines busy: each starts the part that can start first, earlier ones on a tie.

    When time runs out, the parts that are left go in release order.
    """
    schedule, releases = ListSchedule(instance, rules), instance.releases.tolist()
    parts = [part for part in parts if part.job not in schedule.pinned]
    coming: dict[int, list[int]] = {}
    for rank in sorted(range(len(parts)), key=lambda rank: releases[parts[rank].job], reverse=True):
        if schedule.takes_room(parts[rank]):
            coming.setdefault(parts[rank].member, []).append(rank)
        else:
            schedule.add(parts[rank])
    queues = {member: _Queue(ranks, parts, releases) for member, ranks in coming.items()}
    offers = [(*queue.first(schedule, member), member) for member, queue in queues.items()]
    heapq.heapify(offers)
    while offers and not monitor.expired:
        start, rank, member = heapq.heappop(offers)
        queue = queues[member]
        if schedule.span(parts[rank])[0] == start:  # or else another machine took the job meanwhile
            schedule.add(parts[rank])
            queue.remove(rank)
        if queue.waiting or queue.coming:
            heapq.heappush(offers, (*queue.first(schedule, member), member))
    left = [parts[rank] for queue in queues.values() for rank in queue.waiting + queue.coming]
    return schedule.finish(sorted(left, key=lambda part: releases[part.job]))


class _Queue:
    """A machine's parts, by rank: those `waiting` in rank order, and those `coming`, last first."""

    def __init__(self, coming: list[int], parts: Sequence[Part], releases: list[float]) -> None:
        self.waiting: list[int] = []
        self.coming = coming
        self._parts, self._releases = parts, releases

    def first(self, schedule: ListSchedule, member: int) -> tuple[float, int]:
        """The start and the rank of the part to run next."""
        now, best = schedule.member_free[member], (math.inf, 0)
        while self._next_release() <= now:
            insort(self.waiting, self.coming.pop())
        for rank in self.waiting[:_LOOKAHEAD]:
            best = min(best, (schedule.span(self._parts[rank])[0], rank))
            if best[0] == now:
                return best
        while self.coming and self._next_release() <= best[0]:
            insort(self.waiting, rank := self.coming.pop())
            best = min(best, (schedule.span(self._parts[rank])[0], rank))
        return best

    def remove(self, rank: int) -> None:
        del self.waiting[bisect_right(self.waiting, rank) - 1]

    def _next_release(self) -> float:
        return self._releases[self._parts[self.coming[-1]].job] if self.coming else math.inf
