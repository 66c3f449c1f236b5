"""What a list's schedule costs, and how much each job's end matters to that."""

import math

from makespan.compiling import inlined_kernel, inner_kernel
from makespan.methods.routing.kernels.calendars import latest_start, uptime
from makespan.methods.routing.kernels.placing import book, clear, place
from makespan.methods.routing.kernels.records import (
    ALWAYS_UP,
    COUNT,
    LARGEST,
    MOVES,
    NONE,
    SETUP_TIME,
    SUM,
    Option,
    Plan,
    Shop,
)
from makespan.model.limits import MAX_TIME

_OVERTAKEN = 0.125  # of a move
_LATE_COST = 2.0  # typical jobs; what a late order costs the search, to rise to twice that
_LATE_RISE = 4.0  # typical jobs of lateness, at which half of that rise is reached


@inner_kernel
def time_from(shop: Shop, plan: Plan, first: int) -> None:
    """Time the list from a position on, and set the value, the excess and the energy.

    The excess is how far deadlines, pins and caps are passed. The energy is what the search lowers.
    """
    settings, charges, excess = plan.settings[0], 0.0, 0.0
    clear(shop, plan)
    for position in range(len(plan.order)):
        index = plan.order[position]
        if position >= first:
            plan.kept_steps[index] = plan.steps[index]
            place(shop, plan, index)
        book(shop, plan, index)
        step = plan.steps[index]
        charges += charge_of(
            shop, plan, shop.options[step.option], step.member, step.before, step.changeover
        )
        excess += _overrun(shop, plan, index)
    for goal in range(1, len(shop.goals)):
        excess += _above_cap(shop, plan, goal)
    value, cost = _value_and_cost(shop, plan, 0)
    settings.value, settings.excess = value, excess
    settings.energy = cost + charges + settings.penalty * excess
    settings.work += len(plan.order)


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
    if job.planned != member:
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
def _last_of(shop: Shop, plan: Plan, group: int) -> int:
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
        past = plan.steps[_last_of(shop, plan, group)].end - shop.offsets[goal, group]
        largest = max(largest, past)
        if aggregate != LARGEST and past > shop.graces[group]:
            value += shop.weights[group] * (past if aggregate == SUM else 1.0)
            cost += shop.weights[group] * _cost_and_slope(shop, aggregate, past)[0]
    return (largest, largest) if aggregate == LARGEST else (value, cost)


@inlined_kernel
def _cost_and_slope(shop: Shop, aggregate: int, past: float) -> tuple[float, float]:
    if aggregate != COUNT:
        return past, 1.0
    cost, eased = _LATE_COST * shop.typical, past + _LATE_RISE * shop.typical
    return cost * (1 + past / eased), cost * _LATE_RISE * shop.typical / eased**2


@inner_kernel
def _above_cap(shop: Shop, plan: Plan, goal: int) -> float:
    above = max(_value_and_cost(shop, plan, goal)[0] - shop.goals[goal].cap, 0.0)
    return above * shop.typical if shop.goals[goal].aggregate in (COUNT, MOVES) else above


@inner_kernel
def find_slacks(shop: Shop, plan: Plan) -> None:
    """Go through the list backwards, for the jobs' latest times and for those that are critical."""
    settings = plan.settings[0]
    for index in range(len(plan.order)):
        slack = plan.slacks[index]
        slack.latest_end_by_links = min(shop.jobs[index].deadline, 4 * MAX_TIME)
        slack.slope = slack.slope_by_links = 0.0
    for goal in range(len(shop.goals)):
        if shop.goals[goal].aggregate not in (SETUP_TIME, MOVES):
            _press_on_groups(shop, plan, goal)
    for index in range(len(shop.members)):
        plan.members[index].first, plan.members[index].latest_end = NONE, math.inf
    count = 0
    for position in range(len(plan.order) - 1, -1, -1):
        index = plan.order[position]
        _find_latest(shop, plan, index)
        step, slack = plan.steps[index], plan.slacks[index]
        if settings.excess and _overrun(shop, plan, index):
            slack.slope_by_links += settings.penalty
        slack.slope += slack.slope_by_links
        if slack.slope:
            plan.critical[count] = index
            count += position >= shop.fixed
            if step.cause == step.before != NONE:
                plan.slacks[step.cause].slope += slack.slope
            elif step.cause != NONE:
                plan.slacks[step.cause].slope_by_links += slack.slope
    settings.critical_count = count
    settings.work += len(plan.order)


@inner_kernel
def _press_on_groups(shop: Shop, plan: Plan, goal: int) -> None:
    """Give the last steps their slopes, and the latest ends that leave a goal's value as it is."""
    settings, aggregate = plan.settings[0], shop.goals[goal].aggregate
    weight, value = 1.0, settings.value
    if goal:
        weight, value = settings.penalty * (_above_cap(shop, plan, goal) > 0), shop.goals[goal].cap
    for group in range(len(shop.weights)):
        last, offset = _last_of(shop, plan, group), shop.offsets[goal, group]
        end = plan.steps[last].end
        if aggregate == LARGEST:
            latest = offset + value
            if end - offset >= value:
                plan.slacks[last].slope_by_links += weight
        else:
            latest = max(offset, end)
            if end - offset > shop.graces[group]:
                slope = shop.weights[group] * _cost_and_slope(shop, aggregate, end - offset)[1]
                plan.slacks[last].slope_by_links += weight * slope
        for at in range(shop.groups[group], shop.groups[group + 1]):
            slack = plan.slacks[shop.lasts[at]]
            slack.latest_end_by_links = min(slack.latest_end_by_links, latest)


@inlined_kernel
def _find_latest(shop: Shop, plan: Plan, index: int) -> None:
    job, step, slack = shop.jobs[index], plan.steps[index], plan.slacks[index]
    option, end = shop.options[step.option], slack.latest_end_by_links
    for at in range(job.first_after, job.last_after):
        link = shop.afters[at]
        end = min(end, plan.slacks[link.job].latest_start - link.lag)
    slack.latest_end_by_links, slack.after = end, NONE
    is_sequenced = option.first_member < option.last_member and not option.is_pooled
    if is_sequenced:
        end = min(end, plan.members[step.member].latest_end)
    length, calendar = option.setup + option.time, option.work_calendar
    if calendar == ALWAYS_UP:
        slack.latest_start = end - length
    else:
        slack.latest_start = latest_start(shop, plan, calendar, end, length)
    if is_sequenced:
        member = plan.members[step.member]
        slack.after, member.first = member.first, index
        member.latest_end = slack.latest_start - step.changeover
