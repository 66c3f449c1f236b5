"""The searches for schedules without preemption."""

import math
from dataclasses import replace
from itertools import product

import numpy as np

from makespan.builders.greedy import assign_greedily
from makespan.builders.sequencing import Floor, Part
from makespan.methods.incumbent import Incumbent, offer_in_order, work_bound
from makespan.methods.restricted.annealing import Annealing
from makespan.methods.restricted.assignment import AssignmentSearch, is_assignment_problem
from makespan.methods.restricted.sequencing import sequencing_searches
from makespan.methods.restricted.turns import Search, on_behalf
from makespan.model.arrays import Floats
from makespan.model.instance import Instance
from makespan.model.schedule import Timetable
from makespan.model.watch import Watch
from makespan.programs.load_prices import balancing_prices

_MOST_CELLS = 5_000_000  # jobs times members; the assignment search holds several such matrices
_GREEDY_SHARE = 0.2  # of the time left, for the greedy schedules after the first
_THRIFTS = (3.0, 0.0, 30.0)  # how much a job's priced time counts against when it would end
_MOST_DECIMALS = 6


def whole_jobs_incumbent(instance: Instance, objective: str, watch: Watch, gap: float) -> Incumbent:
    best = Incumbent(instance, objective, watch, gap, _grain(instance, objective))
    best.prove(work_bound(best))
    return best


def _grain(instance: Instance, objective: str) -> float:
    """The largest decimal step of which all times are multiples, and so the optimum; or 0."""
    parts = [instance.times[np.isfinite(instance.times)], instance.releases]
    parts += [np.ravel(machine.unavailable) for machine in instance.machines]
    times = np.abs(np.concatenate([*parts, instance.dues if objective == "lateness" else []]))
    for decimals in range(_MOST_DECIMALS + 1):
        steps = np.round(times * 10**decimals)
        if steps.max() < 2**50 and (steps / 10**decimals == times).all():
            return float(np.gcd.reduce(steps.astype(np.int64)) / 10**decimals)
    return 0.0


def start_greedily(best: Incumbent) -> Timetable:
    """Offer a few list schedules, and return one, which may miss deadlines."""
    instance, watch = best.instance, best.watch
    lengths, latest = instance.times.min(axis=1), best.urgency()
    orders = [np.lexsort((-lengths, latest, instance.releases))]
    if np.ptp(latest) and np.ptp(instance.releases):
        orders.append(np.lexsort((-lengths, instance.releases, latest)))
    trying = watch.part(_GREEDY_SHARE * watch.remaining)
    weights, timetable = _weights(instance, trying), None
    for thrift, order in product(_THRIFTS, orders):
        if timetable is not None and (trying.expired or best.settled):
            break
        parts = assign_greedily(instance, order, thrift * weights / weights.mean(), watch)
        best.offer(Floor(instance).finish(parts))
        timetable = timetable or offer_in_order(best, parts)
    assert timetable is not None
    return timetable


def _weights(instance: Instance, watch: Watch) -> Floats:
    """What a unit of time on one member of each machine is worth."""
    return balancing_prices(instance.times / instance.counts, watch) / instance.counts


def whole_jobs_searches(best: Incumbent, start: Timetable, *, exact: bool = True) -> list[Search]:
    """The searches that suit the instance. Without `exact`, the MILP for orders is left out."""
    instance = best.instance
    if best.done:
        return []
    can_assign = len(instance.jobs) * len(instance.members) <= _MOST_CELLS
    if can_assign and is_assignment_problem(instance, best.objective):
        search = AssignmentSearch(best)
        return [search.local_search, search.last_jobs, search.milp]
    searches = _relaxed_searches(best) if can_assign else []
    searches.append(Annealing(best, _weights(instance, best.watch), start))
    return searches + (sequencing_searches(best, None, 0) if exact else [])


def _relaxed_searches(best: Incumbent) -> list[Search]:
    """Search the instance without what makes orders matter, for a bound and for good machines."""
    instance = best.instance
    relaxed = replace(
        instance,
        machines=tuple(replace(machine, unavailable=()) for machine in instance.machines),
        deadlines=np.full(len(instance.jobs), math.inf),
    )
    if not is_assignment_problem(relaxed, best.objective):
        relaxed = replace(relaxed, releases=np.full(len(instance.jobs), instance.earliest_release))
    watch = best.watch.part(best.watch.remaining)
    inner = whole_jobs_incumbent(relaxed, best.objective, watch, best.gap)
    searches = whole_jobs_searches(inner, start_greedily(inner))

    def take() -> None:
        assert inner.timetable is not None
        jobs, members = inner.timetable.jobs, inner.timetable.members
        times = instance.times[jobs, instance.machine_of_member[members]]
        offer_in_order(best, list(map(Part, jobs.tolist(), members.tolist(), times.tolist())))
        best.prove(inner.bound)

    def while_useful(search: Search) -> Search:
        """Once the relaxation's value is below the bound, it has no more to prove."""
        return lambda watch, effort: inner.value > best.bound and search(watch, effort)

    return on_behalf(inner, [while_useful(search) for search in searches], take)
