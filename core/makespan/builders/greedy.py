"""Quick choices of machines, for a first schedule at any size."""

import heapq
import math
from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np

from makespan.builders.changeovers import NextChangeovers
from makespan.builders.list_scheduling import ListSchedule, Part, parts_from_columns, whole
from makespan.model.arrays import Floats, Ints
from makespan.model.distribution import DistributionMatrix
from makespan.model.instance import Instance
from makespan.model.limits import MAX_TIME
from makespan.model.monitor import Monitor
from makespan.model.tolerances import NOISE
from makespan.model.transitions import least_times

_CHOICES = 32  # machines that are tried for one job
_MOST_PAIRS = 5e6  # of a job and a member, up to which each member's changeover is weighed
_SECONDS_PER_JOB = 2e-5


class _Pools:
    """For each pool of these sizes, the member that is free first, and when."""

    def __init__(self, sizes: list[int], free: Sequence[float]) -> None:
        self._heaps = [
            sorted((free[member], member) for member in range(first, last))
            for first, last in pairwise([0, *accumulate(sizes)])
        ]
        self.free = np.array([heap[0][0] for heap in self._heaps])

    def first(self, pool: int) -> int:
        return self._heaps[pool][0][1]

    def take(self, pool: int, until: float) -> int:
        heap = self._heaps[pool]
        member = heapq.heapreplace(heap, (until, heap[0][1]))[1]
        self.free[pool] = heap[0][0]
        return member


def assign_greedily(
    schedule: ListSchedule, instance: Instance, order: Ints, surcharge: Floats, monitor: Monitor
) -> list[Part]:
    """Add each job in turn on the machine where it ends first, by its deadline if it can.

    A job's time and changeover on machine i count `surcharge[i]` times more, which keeps jobs off
    machines that are free but wasteful. When time runs out, the rest go where they cost least.
    """
    order = order[~np.isin(order, list(schedule.pinned))] if schedule.pinned else order
    parts: list[Part] = []
    if not monitor.expired:
        chooser = _Chooser(schedule, instance, surcharge)
        for job in order.tolist():
            monitor.spend(_SECONDS_PER_JOB)
            parts.append(chooser.add(job))
            if monitor.expired:
                break
    rest = _at_least_cost(instance, order[len(parts) :], surcharge)
    schedule.extend(rest)
    return parts + rest


class _Chooser:
    """Chooses among each pool's first free member, or with changeovers among all members."""

    def __init__(self, schedule: ListSchedule, instance: Instance, surcharge: Floats) -> None:
        self._schedule, self._instance = schedule, instance
        self._releases, self._deadlines = instance.releases.tolist(), instance.deadlines.tolist()
        self._times, self._surcharge = least_times(instance), surcharge
        self._changeovers, sizes = None, instance.counts.tolist()
        if instance.has_changeovers and len(instance.jobs) * len(instance.members) <= _MOST_PAIRS:
            self._changeovers, sizes = NextChangeovers(instance), [1] * len(instance.members)
            self._times = self._times[:, instance.machine_of_member]
            self._surcharge = surcharge[instance.machine_of_member]
        self._pools = _Pools(sizes, schedule.member_free)

    def add(self, job: int) -> Part:
        schedule, pools, times = self._schedule, self._pools, self._times[job]
        release, deadline = self._releases[job], self._deadlines[job]
        changes = 0.0 if self._changeovers is None else self._changeovers.before(job)
        # Downtime only adds to these ends, so few pools need a closer look.
        starts = np.where(times > 0, np.maximum(pools.free + changes, release), release)
        extras = self._surcharge * np.minimum(times + changes, MAX_TIME)
        scores = starts + times + extras
        least, chosen = (True, math.inf), int(times.argmin())
        for pool in scores.argsort(kind="stable")[:_CHOICES].tolist():
            if (False, scores[pool]) >= least or scores[pool] == math.inf:
                break
            end = schedule.span(whole(self._instance, job, pools.first(pool)))[1]
            rank = (True, end) if end > deadline else (False, end + extras[pool])
            if rank < least:
                least, chosen = rank, pool
        part = whole(self._instance, job, pools.first(chosen))
        schedule.add(part)
        pools.take(chosen, schedule.member_free[part.member])
        if self._changeovers is not None:
            self._changeovers.take(part.member, job)
        return part


def _at_least_cost(instance: Instance, jobs: Ints, prices: Floats) -> list[Part]:
    """A pool's members take its jobs in turn, or with changeovers each take few families."""
    machines = (least_times(instance)[jobs] * (prices + NOISE)).argmin(axis=1)
    turns = np.argsort(np.argsort(machines, kind="stable"))
    places = turns % instance.counts[machines]
    if instance.has_changeovers and len(jobs):
        families = np.unique(instance.job_families, return_inverse=True)[1][jobs]
        totals = np.bincount(machines)
        ranks = np.argsort(np.lexsort((places, families, machines)))
        ranks -= (totals.cumsum() - totals)[machines]
        places = ranks * instance.counts[machines] // totals[machines]
    members = instance.first_members[machines] + places
    return parts_from_columns(jobs, members, instance.times[jobs, machines])


def deal(given: DistributionMatrix) -> list[Part]:
    """A distribution's parts. In a pool, each goes whole to the member that is free first."""
    instance, amounts = given.instance, given.amounts
    used = amounts > 0
    instant = np.flatnonzero(~used.any(axis=1))
    used[instant, instance.times[instant].argmin(axis=1)] = True
    jobs, machines = np.nonzero(used)
    order = np.lexsort((-amounts[used], instance.releases[jobs]))
    columns = (jobs, machines, amounts[used], instance.releases[jobs])
    pools, parts = _Pools(instance.counts.tolist(), [0.0] * len(instance.members)), []
    for job, machine, amount, release in zip(*(c[order].tolist() for c in columns), strict=True):
        end = max(float(pools.free[machine]), release) + amount
        parts.append(Part(job, pools.take(machine, end), amount))
    return parts
