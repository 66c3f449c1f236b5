"""How much each job's end matters: its latest times, and its slope if it is critical."""

import math

from makespan.compiling import inlined_kernel, inner_kernel
from makespan.methods.routing.kernels.calendars import latest_start
from makespan.methods.routing.kernels.records import (
    ALWAYS_UP,
    LARGEST,
    MOVES,
    NONE,
    SETUP_TIME,
    Plan,
    Shop,
)
from makespan.methods.routing.kernels.scoring import above_cap, cost_and_slope, last_of


@inner_kernel
def find_slacks(shop: Shop, plan: Plan) -> None:
    """Go through the list backwards, for the jobs' latest times and for those that are critical."""
    settings = plan.settings[0]
    for at in range(settings.critical_count):
        slack = plan.slacks[plan.critical[at]]
        slack.slope = slack.slope_by_links = 0.0
    for index in shop.lasts:
        plan.slacks[index].limit = shop.jobs[index].deadline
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
        if step.overrun:
            slack.slope_by_links += settings.penalty
        slack.slope += slack.slope_by_links
        if slack.slope:
            plan.critical[count] = index
            count += 1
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
    weight, value = 1.0, plan.scores[0].value
    if goal:
        weight, value = settings.penalty * (above_cap(shop, plan, goal) > 0), shop.goals[goal].cap
    for group in range(len(shop.weights)):
        last, offset = last_of(shop, plan, group), shop.offsets[goal, group]
        end = plan.steps[last].end
        if aggregate == LARGEST:
            latest = offset + value
            if end - offset >= value:
                plan.slacks[last].slope_by_links += weight
        else:
            latest = max(offset, end)
            if end - offset > shop.graces[group]:
                slope = shop.weights[group] * cost_and_slope(shop, aggregate, end - offset)[1]
                plan.slacks[last].slope_by_links += weight * slope
        for at in range(shop.groups[group], shop.groups[group + 1]):
            slack = plan.slacks[shop.lasts[at]]
            slack.limit = min(slack.limit, latest)


@inlined_kernel
def _find_latest(shop: Shop, plan: Plan, index: int) -> None:
    job, step, slack = shop.jobs[index], plan.steps[index], plan.slacks[index]
    option, end = shop.options[step.option], slack.limit
    for at in range(job.first_after, job.last_after):
        link = shop.afters[at]
        end = min(end, plan.slacks[link.job].latest_start - link.lag)
    slack.latest_end_by_links, slack.after = end, NONE
    is_sequenced = step.member != NONE and not option.is_pooled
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
