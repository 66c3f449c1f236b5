"""Times a list, and scores its schedule."""

import math

from makespan.compiling import inlined_kernel, inner_kernel
from makespan.methods.routing.kernels.calendars import rounding, uptime
from makespan.methods.routing.kernels.placing import book, book_until, place
from makespan.methods.routing.kernels.records import (
    COUNT,
    LARGEST,
    MOVES,
    NONE,
    SETUP_TIME,
    SUM,
    Option,
    Plan,
    Shop,
    Step,
)

_OVERTAKEN = 0.125  # of a move
_LATE_COST = 2.0  # typical jobs; what a late order costs the search, to rise to twice that
_LATE_RISE = 4.0  # typical jobs of lateness, at which half of that rise is reached


@inner_kernel
def time_all(shop: Shop, plan: Plan) -> None:
    settings, score = plan.settings[0], plan.scores[0]
    score.charges = score.overruns = 0.0
    for index in range(len(plan.order)):
        plan.steps[index].charge = plan.steps[index].overrun = 0.0
    settings.first_moved, settings.last_moved, settings.changed_count = 0, len(plan.order), 0
    time_move(shop, plan)


@inner_kernel
def time_move(shop: Shop, plan: Plan) -> bool:
    """Time and score the list from where it was edited. False if the schedule stays as it was."""
    settings, score = plan.settings[0], plan.scores[0]
    book_until(shop, plan, settings.first_moved)
    charges, overruns, differs = score.charges, score.overruns, settings.changed_count > 0
    position = settings.first_moved
    while position < len(plan.order) and (differs or position <= settings.last_moved):
        index = plan.order[position]
        plan.kept_steps[index] = plan.steps[index]
        step, kept = plan.steps[index], plan.kept_steps[index]
        place(shop, plan, index)
        book(shop, plan, index)
        option = shop.options[step.option]
        step.charge = charge_of(shop, plan, option, step.member, step.before, step.changeover)
        step.overrun = _overrun(shop, plan, index)
        charges += step.charge - kept.charge
        overruns += step.overrun - kept.overrun
        differs |= _differs(step, kept)
        position += 1
    settings.last_timed = position - 1
    settings.work += position
    if not differs and settings.last_moved < len(plan.order):
        return False
    score.charges, score.overruns = (
        charges,
        overruns if overruns > rounding(0, shop.typical) else 0.0,
    )
    score.excess = score.overruns
    for goal in range(1, len(shop.goals)):
        score.excess += above_cap(shop, plan, goal)
    score.value, cost = _value_and_cost(shop, plan, 0)
    score.energy = cost + charges + settings.penalty * score.excess
    return True


@inlined_kernel
def _differs(step: Step, kept: Step) -> bool:
    is_elsewhere = (step.before != kept.before) | (step.member != kept.member)
    return is_elsewhere | (step.end != kept.end) | (step.changeover_start != kept.changeover_start)


@inlined_kernel
def charge_of(
    shop: Shop, plan: Plan, option: Option, member: int, before: int, changeover: float
) -> float:
    """The part of the energy that does not depend on when the job runs."""
    settings, setups = plan.settings[0], option.setup + changeover
    charge = settings.load_charge * option.price * (option.time + setups)
    charge += settings.setup_charge * setups
    if settings.move_charge:
        charge += settings.move_charge * _moves(shop, option.job, member, before)
    return charge


@inlined_kernel
def _moves(shop: Shop, index: int, member: int, before: int) -> float:
    """1 for a job that has left its planned member, and a little for one that was overtaken."""
    job = shop.jobs[index]
    if job.planned != member != NONE:
        return 0.0 if job.planned == NONE else 1.0
    return _OVERTAKEN * (before != NONE and shop.jobs[before].rank > job.rank != NONE)


@inlined_kernel
def _overrun(shop: Shop, plan: Plan, index: int) -> float:
    job, step = shop.jobs[index], plan.steps[index]
    overrun = max(step.end - job.deadline, 0.0)
    if job.pin > -math.inf:
        overrun += step.work_start - job.pin
    if job.is_running:  # it may not wait for a resource
        option = shop.options[step.option]
        calendar = option.setup_calendar if option.setup else option.work_calendar
        overrun += uptime(shop, plan, calendar, step.start) - uptime(
            shop, plan, calendar, shop.opening
        )
    return overrun


@inlined_kernel
def last_of(shop: Shop, plan: Plan, group: int) -> int:
    last: int = shop.lasts[shop.groups[group]]
    for at in range(shop.groups[group] + 1, shop.groups[group + 1]):
        if plan.steps[shop.lasts[at]].end > plan.steps[last].end:
            last = shop.lasts[at]
    return last


@inner_kernel
def _value_and_cost(shop: Shop, plan: Plan, goal: int) -> tuple[float, float]:
    """The cost is the value, but rises with lateness for a count. Charges stand in for the rest."""
    aggregate = shop.goals[goal].aggregate
    value = cost = 0.0
    if aggregate in (SETUP_TIME, MOVES):
        for index in range(len(plan.order)):
            step = plan.steps[index]
            if aggregate == MOVES:
                value += _moves(shop, index, step.member, step.before)
            else:
                value += shop.options[step.option].setup + step.changeover
        return value, 0.0
    largest = -math.inf
    for group in range(len(shop.weights)):
        past = plan.steps[last_of(shop, plan, group)].end - shop.offsets[goal, group]
        largest = max(largest, past)
        if aggregate != LARGEST and past > shop.graces[group]:
            value += shop.weights[group] * (past if aggregate == SUM else 1.0)
            cost += shop.weights[group] * cost_and_slope(shop, aggregate, past)[0]
    return (largest, largest) if aggregate == LARGEST else (value, cost)


@inlined_kernel
def cost_and_slope(shop: Shop, aggregate: int, past: float) -> tuple[float, float]:
    if aggregate != COUNT:
        return past, 1.0
    cost, eased = _LATE_COST * shop.typical, past + _LATE_RISE * shop.typical
    return cost * (1 + past / eased), cost * _LATE_RISE * shop.typical / eased**2


@inner_kernel
def above_cap(shop: Shop, plan: Plan, goal: int) -> float:
    above = max(_value_and_cost(shop, plan, goal)[0] - shop.goals[goal].cap, 0.0)
    return above * shop.typical if shop.goals[goal].aggregate in (COUNT, MOVES) else above
