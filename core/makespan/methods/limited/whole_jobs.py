"""The searches for schedules without preemption."""

import math
from dataclasses import replace
from itertools import product

import numpy as np

from makespan.builders.greedy import assign_greedily
from makespan.builders.list_scheduling import ListSchedule, Part
from makespan.methods.balancing import balancing_prices
from makespan.methods.incumbent import ScheduleIncumbent, offer_in_order, work_bound
from makespan.methods.limited.annealing import Annealing
from makespan.methods.limited.assignment.search import AssignmentSearch, is_assignment_problem
from makespan.methods.limited.no_split.search import milp_searches
from makespan.methods.limited.round_robin import Search, on_behalf
from makespan.model.instance import Instance
from makespan.model.monitor import Monitor
from makespan.model.objective import Objective
from makespan.model.schedule import Timetable

_MOST_CELLS = 5_000_000  # jobs times members; the assignment search holds several such matrices
_GREEDY_SHARE = 0.2  # of the time left, for the greedy schedules after the first
_SURCHARGES = (3.0, 0.0, 30.0)  # how much a job's priced time counts against when it would end
_MOST_DECIMALS = 6


def whole_jobs_incumbent(
    instance: Instance, objective: Objective, monitor: Monitor, gap: float
) -> ScheduleIncumbent:
    best = ScheduleIncumbent(instance, objective, monitor, gap, _granularity(instance, objective))
    best.prove(work_bound(best))
    return best


def _granularity(instance: Instance, objective: Objective) -> float:
    """The largest decimal step of which all times are multiples, and so the optimum; or 0."""
    parts = [instance.times[np.isfinite(instance.times)], instance.releases]
    parts += [np.ravel(machine.unavailable) for machine in instance.machines]
    times = np.abs(np.concatenate([*parts, objective.offsets(instance)]))
    for decimals in range(_MOST_DECIMALS + 1):
        steps = np.round(times * 10**decimals)
        if steps.max() < 2**50 and (steps / 10**decimals == times).all():
            return float(np.gcd.reduce(steps.astype(np.int64)) / 10**decimals)
    return 0.0


def start_greedily(best: ScheduleIncumbent) -> Timetable:
    """Offer a few list schedules, and return one, which may miss deadlines."""
    instance, monitor = best.instance, best.monitor
    lengths, latest = instance.times.min(axis=1), best.urgency()
    orders = [np.lexsort((-lengths, latest, instance.releases))]
    if np.ptp(latest) and np.ptp(instance.releases):
        orders.append(np.lexsort((-lengths, instance.releases, latest)))
    trying = monitor.part(_GREEDY_SHARE * monitor.remaining)
    weights, timetable = balancing_prices(instance.times, instance.counts, trying), None
    for surcharge, order in product(_SURCHARGES, orders):
        if timetable is not None and (trying.expired or best.settled):
            break
        parts = assign_greedily(instance, order, surcharge * weights / weights.mean(), monitor)
        best.offer(ListSchedule(instance).finish(parts))
        timetable = timetable or offer_in_order(best, parts)
    assert timetable is not None
    return timetable


def whole_jobs_searches(
    best: ScheduleIncumbent, start: Timetable, *, exact: bool = True
) -> list[Search]:
    """The searches that suit the instance. Without `exact`, the MILP for orders is left out."""
    instance = best.instance
    if best.done:
        return []
    can_assign = len(instance.jobs) * len(instance.members) <= _MOST_CELLS
    if can_assign and is_assignment_problem(instance, best.objective):
        search = AssignmentSearch(best)
        return [search.local_search, search.last_jobs, search.milp]
    searches = _relaxed_searches(best) if can_assign else []
    searches.append(
        Annealing(best, balancing_prices(instance.times, instance.counts, best.monitor), start)
    )
    return searches + (milp_searches(best, None, 0) if exact else [])


def _relaxed_searches(best: ScheduleIncumbent) -> list[Search]:
    """Search the instance without what makes orders matter, for a bound and for good machines."""
    instance = best.instance
    relaxed = replace(
        instance,
        machines=tuple(replace(machine, unavailable=()) for machine in instance.machines),
        deadlines=np.full(len(instance.jobs), math.inf),
    )
    if not is_assignment_problem(relaxed, best.objective):
        relaxed = replace(relaxed, releases=np.full(len(instance.jobs), instance.earliest_release))
    monitor = best.monitor.part(best.monitor.remaining)
    inner = whole_jobs_incumbent(relaxed, best.objective, monitor, best.gap)
    searches = whole_jobs_searches(inner, start_greedily(inner))

    def take() -> None:
        assert inner.solution is not None
        jobs, members = inner.solution.jobs, inner.solution.members
        times = instance.times[jobs, instance.machine_of_member[members]]
        offer_in_order(best, list(map(Part, jobs.tolist(), members.tolist(), times.tolist())))
        best.prove(inner.bound)

    def while_useful(search: Search) -> Search:
        """Once the relaxation's value is below the bound, it has no more to prove."""
        return lambda monitor, effort: inner.value > best.bound and search(monitor, effort)

    return on_behalf(inner, [while_useful(search) for search in searches], take)
