"""A first list, by a dispatching rule: a machine that is free takes its most urgent job."""

import math
from heapq import heapify, heappop, heappush
from typing import NamedTuple

import numpy as np

from makespan.compiling import by_reference, inner_kernel, kernel
from makespan.methods.routing.kernels.placing import book, clear, place, ready_time
from makespan.methods.routing.kernels.records import NONE, Numbers, Plan, Shop

_CANDIDATES = 12  # of a machine's queue, that are placed on trial
_STALE_SHARE = 32  # a queue is put in order again once 1 in this many of its jobs have left
_HURRIED = -1e9  # the priority of a job that is about to miss its deadline

Heap = list[tuple[float, int]]


class Rule(NamedTuple):
    """A job's priority is its `rank`, plus its slack before `wish` in units of `patience`.

    Lower goes first. That is the logarithm of the apparent tardiness cost. A job whose `must` is
    near goes before all others. A unit of waiting for a changeover or a resource adds `haste`, and
    one of priced machine time beyond the job's least adds `thrift`.
    """

    ranks: Numbers
    wishes: Numbers
    musts: Numbers
    cheapest: Numbers
    patience: float
    haste: float
    thrift: float
    surcharge: float  # how much a job's priced time counts against when it would end
    lead: float  # how long before its pin a job is dispatched


@kernel
def dispatch(shop: Shop, plan: Plan, rule: Rule) -> None:
    """Fill in the list after its fixed jobs, with each job's option and member."""
    queues = [[(0.0, 0) for _ in range(0)] for _ in range(len(shop.machines))]
    events = [(0.0, 0) for _ in range(0)]
    _simulate(by_reference(shop), by_reference(plan), by_reference(rule), queues, events)


@kernel
def _simulate(shop: Shop, plan: Plan, rule: Rule, queues: list[Heap], events: Heap) -> None:
    """An event is a job that is ready or, numbered after the jobs, a machine that is free."""
    job_count, machine_count = len(shop.jobs), len(shop.machines)
    is_awake, served = np.zeros(machine_count, np.bool_), np.zeros(machine_count, np.int64)
    waits_for = np.zeros(job_count, np.int64)
    for index in range(job_count):
        plan.positions[index] = NONE
        waits_for[index] = shop.jobs[index].last_before - shop.jobs[index].first_before
        if waits_for[index] == 0:
            heappush(events, (shop.jobs[index].release, index))
    clear(shop, plan)
    count = 0
    while count < job_count:
        index = NONE
        if count < shop.fixed:
            index = plan.order[count]
            place(shop, plan, index)
        else:
            time, event = heappop(events)
            if event < job_count:
                job = shop.jobs[event]
                if plan.positions[event] != NONE:
                    continue
                if job.pin - rule.lead > time:
                    heappush(events, (job.pin - rule.lead, event))
                    continue
                for choice in range(job.first_option, job.last_option):
                    machine = shop.options[choice].machine
                    heappush(queues[machine], (_priority(shop, rule, choice, time), choice))
                    if not is_awake[machine]:
                        is_awake[machine] = True
                        heappush(events, (time, job_count + machine))
                continue
            machine = event - job_count
            queue, free = queues[machine], _free_time(shop, plan, machine)
            if free <= time:
                served[machine] += 1
                if served[machine] * _STALE_SHARE >= len(queue):
                    served[machine] = 0
                    _reorder(shop, plan, rule, queue, time)
                index = _choose(shop, plan, rule, queue, time)
            is_awake[machine] = len(queue) > 0
            if len(queue):
                heappush(events, (max(time, free), event))
            if index == NONE:
                continue
        book(shop, plan, index)
        plan.order[count], plan.positions[index] = index, count
        count += 1
        for at in range(shop.jobs[index].first_after, shop.jobs[index].last_after):
            later = shop.afters[at].job
            waits_for[later] -= 1
            if waits_for[later] == 0:
                heappush(events, (ready_time(shop, plan, later)[0], later))


@inner_kernel
def _priority(shop: Shop, rule: Rule, choice: int, time: float) -> float:
    option = shop.options[choice]
    job = option.job
    if rule.musts[job] <= time:
        return float(_HURRIED + (rule.musts[job] - time) / shop.typical)
    waste = option.price * (option.setup + option.time) - rule.cheapest[job]
    slack = max(rule.wishes[job] - time, 0.0)
    return float(rule.ranks[job] + slack / rule.patience + rule.thrift * waste)


@inner_kernel
def _free_time(shop: Shop, plan: Plan, machine: int) -> float:
    pool, free = shop.machines[machine], math.inf
    if pool.is_pooled:
        return float(plan.members[plan.ranks[pool.first_member]].free)
    for member in range(pool.first_member, pool.last_member):
        free = min(free, plan.members[member].free)
    return free


@kernel
def _reorder(shop: Shop, plan: Plan, rule: Rule, queue: Heap, time: float) -> None:
    waiting = [choice for _, choice in queue if plan.positions[shop.options[choice].job] == NONE]
    queue.clear()
    queue.extend([(_priority(shop, rule, choice, time), choice) for choice in waiting])
    heapify(queue)


@kernel
def _choose(shop: Shop, plan: Plan, rule: Rule, queue: Heap, time: float) -> int:
    """The job of a queue that goes next, placed on the machine that suits it best."""
    tried = [(0.0, 0) for _ in range(0)]
    least, chosen = math.inf, NONE
    while len(queue) and len(tried) < _CANDIDATES and queue[0][0] < least:
        priority, choice = heappop(queue)
        option = shop.options[choice]
        if plan.positions[option.job] != NONE:
            continue
        tried.append((priority, choice))
        _place_on(shop, plan, choice)
        score = priority + rule.haste * max(plan.steps[option.job].start - time, 0.0)
        if score < least or chosen == NONE:
            least, chosen = score, option.job
    for entry in tried:
        heappush(queue, entry)
    if chosen != NONE:
        _place_best(shop, plan, rule, chosen)
    return chosen


@inner_kernel
def _place_best(shop: Shop, plan: Plan, rule: Rule, index: int) -> None:
    job, step = shop.jobs[index], plan.steps[index]
    least, best = math.inf, job.first_option
    for choice in range(job.first_option, job.last_option):
        option = shop.options[choice]
        _place_on(shop, plan, choice)
        cost = step.end + rule.surcharge * option.price * (
            step.changeover + option.setup + option.time
        )
        if job.pin > -math.inf:
            cost += _HURRIED * (job.pin - step.work_start)
        if cost < least:
            least, best = cost, choice
    _place_on(shop, plan, best)


@inner_kernel
def _place_on(shop: Shop, plan: Plan, choice: int) -> None:
    """On the member where it ends first; on a tie, that with the shortest changeover and idling."""
    option = shop.options[choice]
    step = plan.steps[option.job]
    step.option = choice
    least, best = (math.inf, 0.0, 0.0), option.first_member
    if not option.is_pooled and option.last_member > option.first_member + 1:
        for member in range(option.first_member, option.last_member):
            step.member = member
            place(shop, plan, option.job)
            cost = (step.end, step.changeover, -plan.members[member].free)
            if cost < least:
                least, best = cost, member
    step.member = best
    place(shop, plan, option.job)
