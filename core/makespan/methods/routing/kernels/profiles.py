"""The units of each resource that are free over time."""

import math

from makespan.compiling import inlined_kernel, inner_kernel
from makespan.methods.routing.kernels.calendars import last_up_to, rounding, stretch_at
from makespan.methods.routing.kernels.records import (
    ALWAYS_UP,
    HOLDS,
    NEEDS,
    NONE,
    Option,
    Plan,
    Shop,
    Use,
)

NO_SHORTAGE = -math.inf


@inner_kernel
def clear_profiles(shop: Shop, plan: Plan) -> None:
    for resource in range(len(shop.resources)):
        plan.profiles[resource].points = 0
        plan.profiles[resource].next_change = shop.resources[resource].first_change


@inlined_kernel
def shortage(shop: Shop, plan: Plan, option: Option, kind: int, start: float, end: float) -> float:
    """If a use of this kind is short in the stretch, a later time before which it cannot begin."""
    calendar = _calendar_of(option, kind)
    end -= rounding(end, end - start)  # what just fits must not be lost to rounding
    for index in range(option.first_use, option.last_use):
        use = shop.uses[index]
        if use.kind != kind:
            continue
        if calendar == ALWAYS_UP:
            least = option.setup + option.time if kind == HOLDS else end - start
            until = _short_until(shop, plan, use, start, end, least)
        else:
            until = _short_in_uptime(shop, plan, use, calendar, start, end)
        if until != NO_SHORTAGE:
            return until
    return NO_SHORTAGE


@inner_kernel
def _short_in_uptime(
    shop: Shop, plan: Plan, use: Use, calendar: int, start: float, end: float
) -> float:
    at, until = stretch_at(shop, plan, calendar, start), NO_SHORTAGE
    while start < end and until == NO_SHORTAGE:
        until = _short_until(shop, plan, use, start, min(end, shop.downs[at]), 0.0)
        start = end if shop.downs[at] >= end else shop.ups[at + 1]
        at += 1
    return until


@inlined_kernel
def take(shop: Shop, plan: Plan, option: Option, use: Use, start: float, end: float) -> None:
    """Book a use in the up time of this stretch."""
    calendar = _calendar_of(option, use.kind)
    at = stretch_at(shop, plan, calendar, start)
    while start < end:
        _take_units(shop, plan, use, option.job, start, min(end, shop.downs[at]))
        start = end if shop.downs[at] >= end else shop.ups[at + 1]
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


@inner_kernel
def _short_until(shop: Shop, plan: Plan, use: Use, start: float, end: float, least: float) -> float:
    """The end of the last shortage in the stretch, or in the `least` time after another."""
    _reach(shop, plan, use.resource, end)
    profile, first = plan.profiles[use.resource], shop.resources[use.resource].first_point
    last, until = first + profile.points, NO_SHORTAGE
    point = last_up_to(plan.times, first, last, start)
    while point < last and (plan.times[point] < end or plan.times[point] == until):
        point += 1
        if plan.free[point - 1] < use.with_held:
            if point == last:
                return float(shop.change_times[profile.next_change])
            until, plan.settings[0].blocker = plan.times[point], plan.owners[point]
            end = max(end, until + least - rounding(until, least))
    return until


@inner_kernel
def _take_units(shop: Shop, plan: Plan, use: Use, job: int, start: float, end: float) -> None:
    _reach(shop, plan, use.resource, end)
    profile, first = plan.profiles[use.resource], shop.resources[use.resource].first_point
    last = first + profile.points
    point = last_up_to(plan.times, first, last, start)
    if plan.times[point] != start:
        _split(plan, point, last, start)
        point, last = point + 1, last + 1
    while plan.times[point] < end:
        if point + 1 == last or plan.times[point + 1] > end:
            _split(plan, point, last, end)
            last += 1
        plan.free[point] -= use.units
        point += 1
    plan.owners[point], profile.points = job, last - first


@inlined_kernel
def _split(plan: Plan, point: int, last: int, time: float) -> None:
    """Put in a point after this one."""
    times, free, owners = plan.times, plan.free, plan.owners
    while last > point:
        times[last], free[last], owners[last] = times[last - 1], free[last - 1], owners[last - 1]
        last -= 1
    times[point + 1], owners[point + 1] = time, NONE
