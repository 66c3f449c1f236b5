"""Quick choices of machines, for a first schedule at any size."""

import heapq

import numpy as np

from makespan.builders.list_scheduling import Part
from makespan.model.arrays import Floats, Ints
from makespan.model.distribution import DistributionMatrix
from makespan.model.instance import Instance
from makespan.model.monitor import Monitor


class _Pools:
    """For each machine, the member that is free first, and when."""

    def __init__(self, instance: Instance) -> None:
        firsts = instance.first_members.tolist()
        self._heaps: list[list[tuple[float, int]]] = [
            [(0.0, first + member) for member in range(machine.count)]
            for first, machine in zip(firsts, instance.machines, strict=True)
        ]
        self.free = np.zeros(len(firsts))

    def take(self, machine: int, until: float) -> int:
        heap = self._heaps[machine]
        member = heapq.heapreplace(heap, (until, heap[0][1]))[1]
        self.free[machine] = heap[0][0]
        return member


def assign_greedily(
    instance: Instance, order: Ints, surcharge: Floats, monitor: Monitor
) -> list[Part]:
    """Give each job in turn to the machine where it ends first, by its deadline if it can.

    A job's time on machine i counts `surcharge[i]` times more, which keeps jobs off machines that
    are free but wasteful. When time runs out, the jobs that are left go where they are shortest.
    """
    pools, parts = _Pools(instance), []
    calendars = {at: line for at, line in enumerate(instance.calendar.timelines) if line.edges}
    releases, deadlines = instance.releases.tolist(), instance.deadlines.tolist()
    fastest, factors = instance.times.argmin(axis=1).tolist(), 1 + surcharge
    for job in order.tolist():
        times, machine = instance.times[job], fastest[job]
        if monitor.expired:
            start = max(pools.free[machine], releases[job])
        else:
            starts = np.maximum(pools.free, releases[job])
            if times[machine] == 0:
                starts[times == 0] = releases[job]
            for at, calendar in calendars.items():
                starts[at] = calendar.fit(float(starts[at]), float(times[at]))
            scores = starts + factors * times
            machine = int(scores.argmin())
            if starts[machine] + times[machine] > deadlines[job]:
                machine = int((starts + times).argmin())
            start = starts[machine]
        amount = float(times[machine])
        member = pools.take(machine, float(start + amount if amount else pools.free[machine]))
        parts.append(Part(job, member, amount))
    return parts


def deal(given: DistributionMatrix) -> list[Part]:
    """A distribution's parts. In a pool, each goes whole to the member that is free first."""
    instance, amounts = given.instance, given.amounts
    used = amounts > 0
    instant = np.flatnonzero(~used.any(axis=1))
    used[instant, instance.times[instant].argmin(axis=1)] = True
    jobs, machines = np.nonzero(used)
    order = np.lexsort((-amounts[used], instance.releases[jobs]))
    columns = (jobs, machines, amounts[used], instance.releases[jobs])
    pools, parts = _Pools(instance), []
    for job, machine, amount, release in zip(*(c[order].tolist() for c in columns), strict=True):
        end = max(float(pools.free[machine]), release) + amount
        parts.append(Part(job, pools.take(machine, end), amount))
    return parts
