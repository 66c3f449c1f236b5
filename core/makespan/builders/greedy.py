"""Quick choices of machines, for a first schedule at any size."""

import heapq
import math
from collections.abc import Sequence

import numpy as np

from makespan.builders.list_scheduling import ListSchedule, Part, parts_from_columns, whole
from makespan.model.arrays import Floats, Ints
from makespan.model.distribution import DistributionMatrix
from makespan.model.instance import Instance
from makespan.model.limits import MAX_TIME
from makespan.model.monitor import Monitor
from makespan.model.transitions import least_times

_CHOICES = 32  # machines that are tried for one job


class _Pools:
    """For each machine, the member that is free first, and when."""

    def __init__(self, instance: Instance, free: Sequence[float]) -> None:
        self._heaps = [
            sorted((free[member], member) for member in range(first, first + machine.count))
            for first, machine in zip(
                instance.first_members.tolist(), instance.machines, strict=True
            )
        ]
        self.free = np.array([heap[0][0] for heap in self._heaps])

    def first(self, machine: int) -> int:
        return self._heaps[machine][0][1]

    def take(self, machine: int, until: float) -> int:
        heap = self._heaps[machine]
        member = heapq.heapreplace(heap, (until, heap[0][1]))[1]
        self.free[machine] = heap[0][0]
        return member


def assign_greedily(
    schedule: ListSchedule, instance: Instance, order: Ints, surcharge: Floats, monitor: Monitor
) -> list[Part]:
    """Add each job in turn on the machine where it ends first, by its deadline if it can.

    A job's time on machine i counts `surcharge[i]` times more, which keeps jobs off machines that
    are free but wasteful. When time runs out, the jobs that are left go where they are shortest.
    """
    pools, parts, times = _Pools(instance, schedule.member_free), [], least_times(instance)
    releases, deadlines = instance.releases.tolist(), instance.deadlines.tolist()
    fastest = times.argmin(axis=1)
    order = order[~np.isin(order, list(schedule.pinned))] if schedule.pinned else order
    for job in order.tolist():
        if monitor.expired:
            break
        machine = fastest.item(job)
        # Downtime and changeovers only add to these ends, so few machines need a closer look.
        ends = np.where(times[job] > 0, np.maximum(pools.free, releases[job]), releases[job])
        extras = surcharge * np.minimum(times[job], MAX_TIME)
        scores = ends + times[job] + extras
        least: tuple[bool, float] = (True, math.inf)
        for other in scores.argsort(kind="stable")[:_CHOICES].tolist():
            if (False, scores[other]) >= least or scores[other] == math.inf:
                break
            end = schedule.span(whole(instance, job, pools.first(other)))[1]
            is_late = end > deadlines[job]
            if (rank := (is_late, end if is_late else end + extras[other])) < least:
                least, machine = rank, other
        parts.append(part := whole(instance, job, pools.first(machine)))
        schedule.add(part)
        pools.take(machine, schedule.member_free[part.member])
    left = order[len(parts) :]
    machines = fastest[left]
    turns = np.argsort(np.argsort(machines, kind="stable"))
    members = instance.first_members[machines] + turns % instance.counts[machines]
    rest = parts_from_columns(left, members, instance.times[left, machines])
    schedule.extend(rest)
    return parts + rest


def deal(given: DistributionMatrix) -> list[Part]:
    """A distribution's parts. In a pool, each goes whole to the member that is free first."""
    instance, amounts = given.instance, given.amounts
    used = amounts > 0
    instant = np.flatnonzero(~used.any(axis=1))
    used[instant, instance.times[instant].argmin(axis=1)] = True
    jobs, machines = np.nonzero(used)
    order = np.lexsort((-amounts[used], instance.releases[jobs]))
    columns = (jobs, machines, amounts[used], instance.releases[jobs])
    pools, parts = _Pools(instance, [0.0] * len(instance.members)), []
    for job, machine, amount, release in zip(*(c[order].tolist() for c in columns), strict=True):
        end = max(float(pools.free[machine]), release) + amount
        parts.append(Part(job, pools.take(machine, end), amount))
    return parts
