"""The units of each resource that are free over time."""

import math

from makespan.compiling import inlined_kernel, inner_kernel
from makespan.methods.routing.kernels.calendars import last_up_to, stretch_at
from makespan.methods.routing.kernels.records import (
    ALWAYS_UP,
    HOLDS,
    NEEDS,
    NONE,
    Option,
    Plan,
    Shop,
)

NO_SHORTAGE = -math.inf


@inner_kernel
def clear_profiles(shop: Shop, plan: Plan) -> None:
    for resource in range(len(shop.resources)):
        plan.profiles[resource].points = 0
        plan.profiles[resource].next_change = shop.resources[resource].first_change


@inner_kernel
def shortage(shop: Shop, plan: Plan, option: Option, kind: int, start: float, end: float) -> float:
    """When the last shortage in this stretch is over, for an option's uses of one kind."""
    until, calendar = NO_SHORTAGE, _calendar_of(option, kind)
    for index in range(option.first_use, option.last_use):
        use = shop.uses[index]
        if use.kind != kind:
            continue
        at = stretch_at(shop, plan, calendar, start)
        while shop.ups[at] < end:
            begin, stop = max(start, shop.ups[at]), min(end, shop.downs[at])
            until = _short_until(shop, plan, use.resource, use.with_held, begin, stop, until)
            if stop == end:
                break
            at += 1
    return until


@inner_kernel
def take(shop: Shop, plan: Plan, option: Option, kind: int, start: float, end: float) -> None:
    """Book an option's uses of one kind, in the up time of this stretch."""
    calendar = _calendar_of(option, kind)
    for index in range(option.first_use, option.last_use):
        use = shop.uses[index]
        if use.kind != kind:
            continue
        _reach(shop, plan, use.resource, end)
        at = stretch_at(shop, plan, calendar, start)
        while shop.ups[at] < end:
            first = _point_at(shop, plan, use.resource, max(start, shop.ups[at]))
            last = _point_at(shop, plan, use.resource, min(end, shop.downs[at]))
            for point in range(first, last):
                plan.free[point] -= use.units
            plan.owners[last] = option.job
            if shop.downs[at] >= end:
                break
            at += 1


@inlined_kernel
def _calendar_of(option: Option, kind: int) -> int:
    if kind == HOLDS:
        return ALWAYS_UP
    return option.work_calendar if kind == NEEDS else option.setup_calendar


@inlined_kernel
def _reach(shop: Shop, plan: Plan, resource: int, time: float) -> None:
    """A profile lists the changes in the units present only as far as it was asked for them."""
    profile = plan.profiles[resource]
    while shop.change_times[profile.next_change] <= time:
        point = shop.resources[resource].first_point + profile.points
        plan.times[point] = shop.change_times[profile.next_change]
        plan.free[point], plan.owners[point] = shop.change_units[profile.next_change], NONE
        profile.points += 1
        profile.next_change += 1


@inlined_kernel
def _short_until(
    shop: Shop, plan: Plan, resource: int, units: int, start: float, end: float, until: float
) -> float:
    """The later of `until` and the end of the last shortage in the stretch."""
    _reach(shop, plan, resource, end)
    profile, first = plan.profiles[resource], shop.resources[resource].first_point
    last = first + profile.points
    point, short = last_up_to(plan.times, first, last, start), NONE
    while point < last and (plan.times[point] < end or point == short + 1):
        if plan.free[point] < units:
            short = point
        point += 1
    if short == NONE:
        return until
    if short + 1 == last:
        return float(max(until, shop.change_times[profile.next_change]))
    if plan.times[short + 1] > until:
        plan.settings[0].blocker = plan.owners[short + 1]
    return float(max(until, plan.times[short + 1]))


@inlined_kernel
def _point_at(shop: Shop, plan: Plan, resource: int, time: float) -> int:
    """The point of a profile at this time, which is put in if there is none."""
    profile, first = plan.profiles[resource], shop.resources[resource].first_point
    point = last_up_to(plan.times, first, first + profile.points, time)
    if plan.times[point] == time:
        return point
    for later in range(first + profile.points, point, -1):
        plan.times[later], plan.free[later] = plan.times[later - 1], plan.free[later - 1]
        plan.owners[later] = plan.owners[later - 1]
    plan.times[point + 1], plan.owners[point + 1] = time, NONE
    profile.points += 1
    return point + 1
