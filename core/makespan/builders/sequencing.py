"""Schedules in which each part of a job runs without a break."""

import heapq
import math
from bisect import bisect_right, insort
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import NamedTuple

from makespan.model.instance import Instance
from makespan.model.machine import Window
from makespan.model.schedule import Timetable
from makespan.model.tolerances import resolution
from makespan.model.watch import Watch

OVERRUN = 1e-9
"""The share of a part by which it may pass the start of downtime or a deadline. It covers rounded
sums and a solver's noise, and is far below what the verifier allows."""

_LOOKAHEAD = 30  # waiting parts that a free machine considers; more would make dispatch quadratic

Row = tuple[int, int, float, float]


class Part(NamedTuple):
    """`job` runs on `member` for `amount`, at a time still to be chosen."""

    job: int
    member: int
    amount: float


class Calendar:
    """Where work fits between the downtime windows of a machine."""

    def __init__(self, windows: Sequence[Window]) -> None:
        self._starts = [start + resolution(start) for start, _ in windows]
        self._windows = windows
        self._ends = [end for _, end in windows]
        gaps = [start - end for start, end in zip(self._starts[1:], self._ends, strict=False)]
        self._longest_gap_after = list(accumulate(reversed(gaps), max, initial=0.0))[::-1]

    def fit(self, start: float, amount: float) -> float:
        """The first moment from `start` on at which the machine is up for `amount`."""
        at, needed = bisect_right(self._ends, start), amount * (1 - OVERRUN)
        while at < len(self._ends):
            if start < self._windows[at][0] and start + needed <= self._starts[at]:
                break
            if needed > self._longest_gap_after[at]:
                return self._ends[-1]
            start, at = self._ends[at], at + 1
        return start


def calendars(instance: Instance) -> list[Calendar]:
    """The calendar of each member."""
    shared = [Calendar(machine.unavailable) for machine in instance.machines]
    return [shared[machine] for machine in instance.machine_of_member.tolist()]


class Floor:
    """A schedule that grows by putting each part after all else of its job and its machine."""

    def __init__(self, instance: Instance, opening: float = 0.0) -> None:
        self.rows: list[Row] = []
        self.job_free: list[float] = instance.releases.tolist()
        self.member_free = [opening] * len(instance.members)
        self._calendars = calendars(instance)

    def earliest(self, part: Part) -> float:
        job, member, amount = part
        ready = max(self.job_free[job], self.member_free[member] if amount else 0.0)
        return self._calendars[member].fit(ready, amount)

    def add(self, part: Part) -> None:
        job, member, amount = part
        start = self.earliest(part)
        self.rows.append((job, member, start, start + amount))
        if amount:  # a job of no time takes no room
            self.job_free[job] = self.member_free[member] = start + amount

    def finish(self, parts: Iterable[Part] = ()) -> Timetable:
        """Add these last parts in their order."""
        for part in parts:
            self.add(part)
        return Timetable.from_rows(self.rows)


def dispatch(instance: Instance, parts: Sequence[Part], watch: Watch) -> Timetable:
    """Keep the machines busy: each starts the part that can start first, earlier ones on a tie.

    When time runs out, the parts that are left go in release order.
    """
    floor, releases = Floor(instance), instance.releases.tolist()
    coming: dict[int, list[int]] = {}
    for rank in sorted(range(len(parts)), key=lambda rank: releases[parts[rank].job], reverse=True):
        if parts[rank].amount:
            coming.setdefault(parts[rank].member, []).append(rank)
        else:
            floor.add(parts[rank])
    queues = {member: _Queue(ranks, parts, releases) for member, ranks in coming.items()}
    offers = [(*queue.first(floor, member), member) for member, queue in queues.items()]
    heapq.heapify(offers)
    while offers and not watch.expired:
        start, rank, member = heapq.heappop(offers)
        queue = queues[member]
        if floor.earliest(parts[rank]) == start:  # or else another machine took the job meanwhile
            floor.add(parts[rank])
            queue.remove(rank)
        if queue.waiting or queue.coming:
            heapq.heappush(offers, (*queue.first(floor, member), member))
    left = [parts[rank] for queue in queues.values() for rank in queue.waiting + queue.coming]
    return floor.finish(sorted(left, key=lambda part: releases[part.job]))


class _Queue:
    """A machine's parts, by rank: those `waiting` in rank order, and those `coming`, last first."""

    def __init__(self, coming: list[int], parts: Sequence[Part], releases: list[float]) -> None:
        self.waiting: list[int] = []
        self.coming = coming
        self._parts, self._releases = parts, releases

    def first(self, floor: Floor, member: int) -> tuple[float, int]:
        """The start and the rank of the part to run next."""
        now, best = floor.member_free[member], (math.inf, 0)
        while self._next_release() <= now:
            insort(self.waiting, self.coming.pop())
        for rank in self.waiting[:_LOOKAHEAD]:
            best = min(best, (floor.earliest(self._parts[rank]), rank))
            if best[0] == now:
                return best
        while self.coming and self._next_release() <= best[0]:
            insort(self.waiting, rank := self.coming.pop())
            best = min(best, (floor.earliest(self._parts[rank]), rank))
        return best

    def remove(self, rank: int) -> None:
        del self.waiting[bisect_right(self.waiting, rank) - 1]

    def _next_release(self) -> float:
        return self._releases[self._parts[self.coming[-1]].job] if self.coming else math.inf
