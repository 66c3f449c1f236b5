"""The best schedule of a few whole jobs, by dynamic programming over sets of jobs.

For each member it finds the least cost of every set, keeping for each set and last job the orders
that no other beats in both time and cost. The sets are then shared out among the members.
"""

import math
import operator
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from functools import reduce

import numpy as np

from makespan.builders.list_scheduling import ListSchedule, Part, whole
from makespan.methods.incumbent import ScheduleIncumbent
from makespan.model.monitor import Monitor
from makespan.model.schedule import Timetable
from makespan.model.transitions import NO_JOB, Transitions

_MOST_STEPS = 150_000  # about a third of a second

_Label = tuple[float, float, tuple[int, ...]]  # when the member is free, the cost, and the order
_Costs = dict[int, tuple[float, tuple[int, ...]]]  # by set of jobs, as bits


def is_enumerable(best: ScheduleIncumbent) -> bool:
    instance = best.instance
    count = len(instance.jobs)
    if count > 12 or best.rules.splits:
        return False
    members: int = int(np.minimum(instance.counts, count).sum())
    lasts: float = count / 2 if instance.has_changeovers else 1
    return len(instance.machines) * 2**count * count * lasts + members * 3**count / 4 <= _MOST_STEPS


def enumerate_schedules(best: ScheduleIncumbent, monitor: Monitor, _effort: int = 1) -> bool:
    instance, objective = best.instance, best.objective
    schedule = ListSchedule(instance, best.rules)
    combine: Callable[[float, float], float] = operator.add if objective.is_summed else max
    fixed = Timetable.from_rows(schedule.rows)
    finishes, pinned = fixed.finishes(len(instance.jobs)), list(schedule.pinned)
    costs = objective.costs(instance, finishes)[pinned].tolist()
    start = reduce(combine, costs, 0.0 if objective.is_summed else -math.inf)
    shared: dict[int, tuple[float, tuple[Part, ...]]] = {}
    if best.is_in_time(fixed):
        shared[sum(1 << job for job in pinned)] = (start, ())
    for member, own in _members(best, schedule, combine, monitor):
        for placed, (cost, parts) in list(shared.items()):
            free = jobs = (1 << len(instance.jobs)) - 1 - placed
            while jobs:
                if jobs in own:
                    total = combine(cost, own[jobs][0])
                    if total < shared.get(placed | jobs, (best.value,))[0]:
                        added = (whole(instance, job, member) for job in own[jobs][1])
                        shared[placed | jobs] = (total, (*parts, *added))
                jobs = (jobs - 1) & free
    if monitor.expired:
        return False
    value, parts = shared.get((1 << len(instance.jobs)) - 1, (math.inf, ()))
    if value < math.inf:
        best.offer(best.schedule(parts))
    best.prove(value)
    return True


def _members(
    best: ScheduleIncumbent,
    schedule: ListSchedule,
    combine: Callable[[float, float], float],
    monitor: Monitor,
) -> Iterator[tuple[int, _Costs]]:
    """Each member that could be needed, with its costs. Those that start alike share theirs."""
    instance, transitions = best.instance, Transitions(best.instance)
    prepared = {member for member, _ in transitions.changeovers_left}
    known: dict[object, _Costs] = {}
    copies: Counter[object] = Counter()
    for member, machine in enumerate(instance.machine_of_member.tolist()):
        is_own = transitions.running[member] != NO_JOB or member in prepared
        kind = (machine, transitions.first_families[member], member if is_own else -1)
        copies[kind] += 1
        if copies[kind] <= len(instance.jobs) and not monitor.expired:
            if kind not in known:
                known[kind] = _costs(best, schedule, member, combine)
            yield member, known[kind]


def _costs(
    best: ScheduleIncumbent,
    schedule: ListSchedule,
    member: int,
    combine: Callable[[float, float], float],
) -> _Costs:
    instance = best.instance
    machine, cost_of = instance.machine_of_member[member], best.objective.cost_function(instance)
    parts = [whole(instance, job, member) for job in range(len(instance.jobs))]
    parts = [part for part in parts if part.amount < math.inf and part.job not in schedule.pinned]
    latest = best.hard_ends()[:, machine].tolist()
    order_matters = instance.has_changeovers or bool(instance.running_on)
    nothing = 0.0 if best.objective.is_summed else -math.inf
    start: _Label = (schedule.member_free[member], nothing, ())
    layer: dict[tuple[int, int], list[_Label]] = {(0, schedule.last_jobs[member]): [start]}
    costs: _Costs = {}
    while layer:
        following: dict[tuple[int, int], list[_Label]] = defaultdict(list)
        for (jobs, last), labels in layer.items():
            least = math.inf
            for free, cost, order in sorted(labels):
                if cost >= least:
                    continue
                least = cost
                if cost < costs.get(jobs, (math.inf,))[0]:
                    costs[jobs] = cost, order
                for part in parts:
                    if jobs >> (job := part.job) & 1:
                        continue
                    end = schedule.span_after(part, last, free)[1]
                    total = combine(cost, cost_of(job, end))
                    if end <= latest[job] and total < best.value:
                        takes_room = schedule.takes_room(part)
                        key = jobs | 1 << job, job if order_matters and takes_room else last
                        following[key].append((end if takes_room else free, total, (*order, job)))
        layer = following
    return costs
