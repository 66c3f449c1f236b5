"""Schedules in which each part of a job runs without a break."""

import heapq
import math
from bisect import bisect_right, insort
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from makespan.model.instance import Instance
from makespan.model.monitor import Monitor
from makespan.model.schedule import Timetable

_LOOKAHEAD = 30  # waiting parts that a free machine considers; more would make dispatch quadratic

Row = tuple[int, int, float, float]


class Part(NamedTuple):
    """`job` runs on `member` for `amount`, at a time still to be chosen."""

    job: int
    member: int
    amount: float


class ListSchedule:
    """A schedule that grows by putting each part after all else of its job and its machine."""

    def __init__(self, instance: Instance, opening: float = 0.0) -> None:
        self.rows: list[Row] = []
        self.job_free: list[float] = instance.releases.tolist()
        self.member_free = [opening] * len(instance.members)
        self._timelines = instance.member_timelines

    def earliest(self, part: Part) -> float:
        job, member, amount = part
        ready = max(self.job_free[job], self.member_free[member] if amount else 0.0)
        return self._timelines[member].fit(ready, amount)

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


def dispatch(instance: Instance, parts: Sequence[Part], monitor: Monitor) -> Timetable:
    """Keep the machines busy: each starts the part that can start first, earlier ones on a tie.

    When time runs out, the parts that are left go in release order.
    """
    schedule, releases = ListSchedule(instance), instance.releases.tolist()
    coming: dict[int, list[int]] = {}
    for rank in sorted(range(len(parts)), key=lambda rank: releases[parts[rank].job], reverse=True):
        if parts[rank].amount:
            coming.setdefault(parts[rank].member, []).append(rank)
        else:
            schedule.add(parts[rank])
    queues = {member: _Queue(ranks, parts, releases) for member, ranks in coming.items()}
    offers = [(*queue.first(schedule, member), member) for member, queue in queues.items()]
    heapq.heapify(offers)
    while offers and not monitor.expired:
        start, rank, member = heapq.heappop(offers)
        queue = queues[member]
        if (
            schedule.earliest(parts[rank]) == start
        ):  # or else another machine took the job meanwhile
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
            best = min(best, (schedule.earliest(self._parts[rank]), rank))
            if best[0] == now:
                return best
        while self.coming and self._next_release() <= best[0]:
            insort(self.waiting, rank := self.coming.pop())
            best = min(best, (schedule.earliest(self._parts[rank]), rank))
        return best

    def remove(self, rank: int) -> None:
        del self.waiting[bisect_right(self.waiting, rank) - 1]

    def _next_release(self) -> float:
        return self._releases[self._parts[self.coming[-1]].job] if self.coming else math.inf
