"""The best schedule found in time for jobs with links, resources, widths or pins."""

import math
from dataclasses import replace

import numpy as np

from makespan.methods.carrying import is_valid
from makespan.methods.incumbent import ScheduleIncumbent
from makespan.methods.routing.bounds import first_bound
from makespan.methods.routing.encoding import Goal
from makespan.methods.routing.kernels.records import MOVES
from makespan.methods.routing.search import RoutingSearch
from makespan.methods.searching.searches import Searches
from makespan.methods.searching.start import new_incumbent, relax
from makespan.model.instance import Instance
from makespan.model.monitor import Monitor
from makespan.model.options import Options
from makespan.model.outcome import Outcome
from makespan.model.rules import Rules
from makespan.model.schedule import Timetable

_RELAXATION_SHARE = 0.03  # of the time left
_SECONDS_PER_MOVE = 2e-4  # for each job, to bring one that has moved back


def solve_routing(instance: Instance, options: Options, rules: Rules, monitor: Monitor) -> Outcome:
    best = new_incumbent(instance, options.goal, rules, monitor, options.gap)
    if _is_carried_on(instance, rules):
        best.offer(rules.carried)
    first_bound(best)
    if best.settled:
        return best.outcome()
    search = RoutingSearch(best)
    start = search.start(rules.resumed, rules.carried)
    may_wait = best.hard_ends().max(axis=1, where=np.isfinite(best.instance.times), initial=0)
    if best.solution is None and start.ends.max() > rules.horizon and may_wait.min() == math.inf:
        return Outcome(start)  # the caller lists more shifts
    has_choices = np.isfinite(best.instance.times).sum() > len(instance.jobs)
    if has_choices and not rules.caps:
        relax(instance, best, _RELAXATION_SHARE)  # a certificate speaks of the whole instance
    searches = Searches(best, start)
    searches.routing = search
    searches.take_turns()
    return best.outcome()


def stay_near_plan(
    instance: Instance, options: Options, rules: Rules, outcome: Outcome, monitor: Monitor
) -> Outcome:
    """Undo changes to the previous plan, at the value reached or within `max_excess` of it."""
    found, carried = outcome.timetable, rules.carried
    if found is None or carried is None or found is carried or found.ends.max() > rules.horizon:
        return outcome
    best = new_incumbent(
        instance, options.goal, replace(rules, resumed=found), monitor, options.gap
    )
    most = best.value + (options.max_excess or 0) * best.scale
    is_kept = _is_carried_on(instance, rules) and best.is_within(carried, most)
    nearest = carried if is_kept else _with_fewer_moves(best, found, most)
    traded_from = None if options.max_excess is None else found
    return replace(outcome, timetable=nearest, best_before_trading=traded_from)


def _is_carried_on(instance: Instance, rules: Rules) -> bool:
    """Whether what is left of the previous plan is still a schedule, just as it is."""
    carried = rules.carried
    if carried is None or rules.frozen or not is_valid(instance, rules, carried):
        return False
    return all(cap.holds(instance, carried) for cap in rules.caps)


def _with_fewer_moves(best: ScheduleIncumbent, found: Timetable, most: float) -> Timetable:
    instance, planned = best.instance, best.rules.planned
    assert planned is not None
    value = Goal.of(best.objective, instance, most)
    moved = ((planned >= 0) & (planned != found.first_members())).sum()
    best.monitor = best.monitor.part(_SECONDS_PER_MOVE * len(planned) * (moved + 10))
    search = RoutingSearch(best, [value._replace(aggregate=MOVES, cap=math.inf), value])
    search.start(found, best.rules.carried)
    search(best.monitor, 1)
    nearer = search.best_timetable()
    return nearer if nearer is not None and best.is_within(nearer, most) else found
