"""The best schedule of a few whole jobs, by dynamic programming over sets of jobs.

For each member it finds the least cost of every set, keeping for each set and last job the orders
that no other beats in both time and cost. The sets are then shared out among the members.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Generator, Iterator

import numpy as np

from makespan.builders.list_scheduling import ListSchedule, Part, whole
from makespan.methods.incumbent import ScheduleIncumbent
from makespan.methods.searching.order_costs import CappedPricing, Cost, Pricing
from makespan.model import support
from makespan.model.instance import Instance
from makespan.model.monitor import Monitor
from makespan.model.schedule import Timetable
from makespan.model.transitions import NO_JOB, Transitions

_MOST_LABELS = 300_000
_SECONDS_PER_STEP = 1e-5

_Label = tuple[float, Cost, tuple[int, ...]]  # when the member is free, the cost, and the order
_Costs = dict[int, tuple[Cost, tuple[int, ...]]]  # by set of jobs, as bits


def is_quick_to_enumerate(best: ScheduleIncumbent) -> bool:
    """Whether it takes at most about a third of a second, even if no order were cut short."""
    if not best.suits(support.QUICK_ENUMERATION):
        return False
    instance = best.instance
    count = len(instance.jobs)
    members = int(np.minimum(instance.counts, count).sum())
    lasts = count / 2 if instance.has_changeovers else 1
    steps = len(instance.machines) * 2**count * count * lasts + members * 3**count / 4
    return bool(steps <= support.QUICK_ENUMERATION.most_size)


class Enumeration:
    """A search that goes on where its last turn ended."""

    def __init__(self, best: ScheduleIncumbent) -> None:
        self._best, self._schedule = best, ListSchedule(best.instance, best.rules)
        self._pricing = CappedPricing(best) if best.rules.caps else Pricing(best, best.objective)
        self._steps = self._search()

    def __call__(self, monitor: Monitor, patience: int) -> bool:
        for goes_on in self._steps:
            monitor.spend(_SECONDS_PER_STEP)
            if not goes_on or monitor.expired:
                return not goes_on
        return True

    def _search(self) -> Iterator[bool]:
        """Yields now and then, whether there is memory to go on."""
        best, schedule, pricing = self._best, self._schedule, self._pricing
        instance, everything = best.instance, (1 << len(best.instance.jobs)) - 1
        fixed, pinned = Timetable.from_rows(schedule.rows), list(schedule.pinned)
        shared: dict[int, tuple[Cost, tuple[Part, ...]]] = {}
        if best.is_in_time(fixed):
            shared[sum(1 << job for job in pinned)] = (pricing.of_fixed(fixed), ())
        members = _members(instance, schedule.last_jobs)
        known: dict[object, _Costs] = {}
        for member, kind in members.items():
            if kind not in known:
                known[kind] = yield from self._costs(member)
            own, is_last = known[kind], member == max(members)
            for placed, (cost, parts) in list(shared.items()):
                free, most = everything - placed, (pricing.to_beat(),)
                for jobs in (free,) if is_last else _subsets(free, own):
                    if (
                        jobs in own
                        and (total := pricing.combine(cost, own[jobs][0]))
                        < shared.get(placed | jobs, most)[0]
                    ):
                        added = (whole(instance, job, member) for job in own[jobs][1])
                        shared[placed | jobs] = (total, (*parts, *added))
                yield True
        cost, parts = shared.get(everything, (pricing.worst, ()))
        if everything in shared:
            best.offer(best.schedule(parts))
        best.prove(pricing.value(cost))

    def _costs(self, member: int) -> Generator[bool, None, _Costs]:
        best, schedule, pricing = self._best, self._schedule, self._pricing
        instance, combine, cost_of = best.instance, pricing.combine, pricing.of
        parts = [whole(instance, job, member) for job in range(len(instance.jobs))]
        parts = [
            part for part in parts if part.amount < math.inf and part.job not in schedule.pinned
        ]
        latest = best.hard_ends()[:, instance.machine_of_member[member]].tolist()
        order_matters = instance.has_changeovers or bool(instance.running_on)
        start: _Label = (schedule.member_free[member], pricing.nothing, ())
        layer = {(0, schedule.last_jobs[member]): [start]}
        costs: _Costs = {}
        while layer:
            following: dict[tuple[int, int], list[_Label]] = defaultdict(list)
            count = 0
            for (jobs, last), labels in layer.items():
                to_beat, most = pricing.worst, pricing.to_beat()
                for free, cost, order in sorted(labels):
                    if cost >= to_beat:
                        continue
                    to_beat = cost
                    if cost < costs.get(jobs, (pricing.worst,))[0]:
                        costs[jobs] = cost, order
                    for part in (part for part in parts if not jobs >> part.job & 1):
                        job, end = part.job, schedule.span_after(part, last, free)[1]
                        entry_time = schedule.entry_time(part, last) if pricing.counts_setups else 0
                        total = combine(cost, cost_of(job, end, entry_time))
                        if end <= latest[job] and total < most:
                            takes_room, count = schedule.takes_room(part), count + 1
                            key = jobs | 1 << job, job if order_matters and takes_room else last
                            following[key].append(
                                (end if takes_room else free, total, (*order, job))
                            )
                yield count <= _MOST_LABELS
            layer = following
        return costs


def _subsets(jobs: int, among: _Costs) -> Iterator[int]:
    if len(among) < 1 << jobs.bit_count():
        yield from (each for each in among if each and not each & ~jobs)
        return
    subset = jobs
    while subset:
        yield subset
        subset = (subset - 1) & jobs


def _members(instance: Instance, last_jobs: list[int]) -> dict[int, object]:
    """Each member that could be needed, with a kind that it shares with those that start alike."""
    transitions, members = Transitions(instance), {}
    prepared = {member for member, _ in transitions.changeovers_left}
    copies: Counter[object] = Counter()
    for member, machine in enumerate(instance.machine_of_member.tolist()):
        is_own = member in prepared or max(transitions.running[member], last_jobs[member]) != NO_JOB
        kind: object = (machine, transitions.first_families[member], member if is_own else -1)
        copies[kind] += 1
        if copies[kind] <= len(instance.jobs):
            members[member] = kind
    return members
