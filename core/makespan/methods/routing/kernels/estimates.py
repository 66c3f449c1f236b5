"""How much a move would raise the energy, judged from the few jobs that it puts in a new order.

All else keeps its times, its slopes and its slack. Resources are left out, so a move that passes
may still fail when the list is timed.
"""

import math

from makespan.compiling import inlined_kernel, inner_kernel
from makespan.methods.routing.kernels.calendars import uptime
from makespan.methods.routing.kernels.placing import changeover_of
from makespan.methods.routing.kernels.records import LARGEST, NONE, Plan, Shop
from makespan.methods.routing.kernels.scoring import charge_of


@inlined_kernel
def is_by_longest_path(shop: Shop, plan: Plan) -> bool:
    """Whether delays count by the largest, and not by their sum."""
    return shop.goals[0].aggregate == LARGEST and plan.scores[0].excess == 0


@inlined_kernel
def joined(shop: Shop, plan: Plan, one: tuple[float, float], other: tuple[float, float]) -> float:
    """The rise from the estimates on two members."""
    if is_by_longest_path(shop, plan):
        return max(one[0], other[0]) + one[1] + other[1]
    return one[0] + other[0] + one[1] + other[1]


@inner_kernel
def estimate(
    shop: Shop, plan: Plan, member: int, before: int, count: int, after: int
) -> tuple[float, float]:
    """The rise from delays and that from charges, if the chain's options run between two jobs."""
    by_path = is_by_longest_path(shop, plan)
    delays, charges = -math.inf if by_path else 0.0, 0.0
    if after != NONE:
        plan.chain[count] = plan.steps[after].option
    elif not count:
        return delays, charges
    calendar = shop.options[plan.chain[0]].work_calendar
    free, family = shop.opening, shop.members[member].family
    if before != NONE:
        free, family = plan.steps[before].end, shop.options[plan.steps[before].option].family
    free = uptime(shop, plan, calendar, free)
    for at in range(count + (after != NONE)):
        option = shop.options[plan.chain[at]]
        step, slack = plan.steps[option.job], plan.slacks[option.job]
        changeover = changeover_of(shop, member, before, family, option)
        start = max(free + changeover, uptime(shop, plan, calendar, step.ready))
        free = start + option.setup + option.time
        if at < count:
            time, old, latest, slope = (
                free,
                step.end,
                slack.latest_end_by_links,
                slack.slope_by_links,
            )
        else:
            time, old, latest, slope = start, step.start, slack.latest_start, slack.slope
        if by_path:
            delays = max(delays, time - uptime(shop, plan, calendar, latest))
        elif slope:
            delays += slope * (time - uptime(shop, plan, calendar, old))
        else:
            delays += max(time - uptime(shop, plan, calendar, max(latest, old)), 0.0)
        charges += charge_of(shop, plan, option, member, before, changeover) - step.charge
        before, family = option.job, option.family
    plan.settings[0].work += count + 2
    return delays, charges
