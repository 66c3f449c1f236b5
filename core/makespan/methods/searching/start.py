"""First bounds and first schedules, before any search."""

import math
from dataclasses import replace
from fractions import Fraction
from itertools import product

import numpy as np

from makespan.builders.greedy import assign_greedily
from makespan.builders.list_scheduling import ListSchedule
from makespan.methods.balancing import balancing_prices
from makespan.methods.exact import solve_exact
from makespan.methods.incumbent import ScheduleIncumbent, offer_in_order
from makespan.methods.searching.granularity import value_step
from makespan.methods.simple_bounds import setup_bound, solo_bound, work_bound
from makespan.model import support
from makespan.model.instance import Instance
from makespan.model.machine import Machine
from makespan.model.monitor import Monitor
from makespan.model.objective import LATENESS, MAKESPAN, Objective
from makespan.model.paths import ends_with_tails, heads
from makespan.model.rules import Rules
from makespan.model.schedule import Timetable
from makespan.model.shifts import usable_times
from makespan.model.transitions import least_times

_GREEDY_SHARE = 0.2  # of the time left, for the greedy schedules after the first
_DEADLINES_SHARE = 0.6  # in its place, while none of them meets the deadlines
_SURCHARGES = (3.0, 0.0, 30.0)  # how much a job's priced time counts against when it would end
_RELAXATION_SHARE = 0.15  # of the time left


def new_incumbent(
    instance: Instance, objective: Objective, rules: Rules, monitor: Monitor, gap: float
) -> ScheduleIncumbent:
    """With the bounds that need no solver, and only the machines that the rules leave each job."""
    times = usable_times(instance, rules.preemption)
    fixed = {job: members[0] for job, members in rules.frozen}
    for name, place in instance.running_on.items() if rules.pins_running else ():
        fixed[instance.rows[name]] = instance.member_numbers[place]
    if fixed:
        times, jobs = times.copy(), list(fixed)
        machines = instance.machine_of_member[list(fixed.values())]
        times[jobs] = math.inf
        times[jobs, machines] = instance.times[jobs, machines]
    if times is not instance.times:
        instance = replace(instance, times=times)
    step = Fraction(0) if rules.splits and objective.is_time else value_step(instance, objective)
    best = ScheduleIncumbent(instance, objective, monitor, gap, rules, step)
    best.offer(rules.resumed)
    best.prove(solo_bound(best))
    if objective.counts_setups:
        best.prove(setup_bound(instance))
    elif not objective.is_summed:
        best.prove(work_bound(best))
    return best


def start_greedily(best: ScheduleIncumbent) -> Timetable:
    """Offer the previous plan and a few list schedules. Returns one, which may miss deadlines."""
    instance, monitor, timetable = best.instance, best.monitor, best.rules.carried
    if timetable is not None:
        best.offer(timetable)
    lengths, urgency = instance.times.min(axis=1), best.urgency()
    orders = [np.lexsort((-lengths, urgency, instance.releases))]
    if np.ptp(urgency) and np.ptp(instance.releases):
        orders.append(np.lexsort((-lengths, instance.releases, urgency)))
    improving = monitor.part(_GREEDY_SHARE * monitor.remaining)
    prices = balancing_prices(least_times(instance), instance.counts, improving)
    finding = monitor.part(_DEADLINES_SHARE * monitor.remaining)
    for surcharge, order in product(_SURCHARGES, orders):
        trying = finding if best.solution is None else improving
        if timetable is not None and (trying.expired or best.settled):
            break
        schedule = ListSchedule(instance, best.rules)
        parts = assign_greedily(
            schedule, instance, order, surcharge * prices / prices.mean(), monitor
        )
        best.offer(greedy := schedule.finish())
        timetable = timetable or (
            greedy if monitor.expired or not parts else offer_in_order(best, parts)
        )
    assert timetable is not None
    return best.rules.resumed or timetable


def relax(
    instance: Instance, best: ScheduleIncumbent, share: float = _RELAXATION_SHARE
) -> Timetable | None:
    """Solve with free preemption and the setups added to the times, for a certified bound.

    Each step is released when those before it could be done, and due in time for those after it.
    For a sum, that can only show that the deadlines cannot be met.
    """
    is_summed, monitor = best.objective.is_summed, best.monitor
    is_owed = best.rules.preemption == "full" and not is_summed
    may_help = not is_summed or (best.solution is None and instance.has_deadlines)
    is_suited = best.suits(support.RELAXATION) or best.suits(support.STEP_RELAXATION)
    if not is_suited or (not is_owed and (best.done or not may_help)):
        return None
    machines = tuple(Machine(each.name, each.count, each.unavailable) for each in instance.machines)
    dues, deadlines = (
        ends_with_tails(instance, ends) for ends in (best.offsets, instance.deadlines)
    )
    dates = heads(instance), dues, deadlines
    relaxed = Instance(instance.name, machines, instance.jobs, least_times(instance), *dates)
    objective, gap = (MAKESPAN, 1) if is_summed else (best.objective, best.gap / 2)
    if instance.after and not is_summed:
        objective = LATENESS
    seconds = share * (2 if is_owed else 1) * monitor.remaining
    outcome = solve_exact(relaxed, objective, monitor.part(seconds), gap)
    if outcome.infeasible or not is_summed:
        best.learn(outcome)
    return outcome.timetable
