"""Puts one job after all others of its members, as early as its links and resources allow."""

import math

from makespan.compiling import inlined_kernel, inner_kernel
from makespan.methods.routing.kernels.calendars import SLIVER, finish, fit, latest_start, rounding
from makespan.methods.routing.kernels.pools import last_member_needed, take_members
from makespan.methods.routing.kernels.profiles import NO_SHORTAGE, clear_profiles, shortage, take
from makespan.methods.routing.kernels.records import (
    HOLDS,
    NEEDS,
    NONE,
    SETUP_NEEDS,
    Option,
    Plan,
    Shop,
    Step,
)


@inner_kernel
def clear(shop: Shop, plan: Plan) -> None:
    clear_profiles(shop, plan)
    for index in range(len(shop.members)):
        member = plan.members[index]
        member.free, member.last, member.family = shop.opening, NONE, shop.members[index].family
        plan.ranks[index] = index


@inner_kernel
def book_until(shop: Shop, plan: Plan, end: int) -> None:
    """Book the list up to a position. Of a sequence, only the last job matters."""
    clear(shop, plan)
    if shop.shares_units:
        for position in range(end):
            book(shop, plan, plan.order[position])
        return
    missing = len(shop.members)
    while end and missing:
        end -= 1
        index = plan.order[end]
        member = plan.steps[index].member
        if member != NONE and plan.members[member].last == NONE:
            book(shop, plan, index)
            missing -= 1


@inlined_kernel
def changeover_of(shop: Shop, member: int, before: int, family: int, option: Option) -> float:
    """On a member that is set up for `family`, after the job `before`."""
    machine = shop.machines[option.machine]
    if machine.table == NONE:
        return 0.0
    if before == NONE:
        if shop.jobs[option.job].is_running:
            return 0.0
        for index in range(shop.members[member].first_begun, shop.members[member].last_begun):
            if shop.begun[index].job == option.job:
                return shop.begun[index].lag
    if family == NONE or (machine.families == 0 and family == option.family):
        return 0.0
    cell = family * machine.families + option.family if machine.families else 0
    return float(shop.changeovers[machine.table + cell])


@inlined_kernel
def ready_time(shop: Shop, plan: Plan, index: int) -> tuple[float, int]:
    """When a job's release and its links let it start, and which job that waits for."""
    job = shop.jobs[index]
    ready, cause = job.release, NONE
    for at in range(job.first_before, job.last_before):
        link = shop.befores[at]
        time = plan.steps[link.job].end + link.lag
        if time >= ready:
            ready, cause = time, link.job
    return ready, cause


@inlined_kernel
def place(shop: Shop, plan: Plan, index: int) -> None:
    """Time a job with the option and the member of its step. Nothing is booked."""
    step = plan.steps[index]
    option = shop.options[step.option]
    ready, cause = ready_time(shop, plan, index)
    free, last, changeover = shop.opening, NONE, 0.0
    if option.is_pooled:
        pool = shop.machines[option.machine]
        member = plan.members[last_member_needed(shop, plan, shop.jobs[index], pool)]
        free, last = member.free, member.last
    elif option.first_member < option.last_member:
        member = plan.members[step.member]
        free, last = member.free, member.last
        changeover = changeover_of(shop, step.member, last, member.family, option)
    else:
        step.member = NONE
    step.ready, step.changeover = ready, changeover
    step.before = NONE if option.is_pooled else last
    step.cause = last if free + changeover > ready else cause
    if option.is_plain:
        step.start = max(ready, free + changeover)
        step.end = step.start + option.setup + option.time
    else:
        _fit(shop, plan, step, option, free, last)


@inlined_kernel
def book(shop: Shop, plan: Plan, index: int) -> None:
    """Give a job that is placed its members and its resources."""
    step = plan.steps[index]
    option = shop.options[step.option]
    if option.is_pooled:
        take_members(shop, plan, index, shop.machines[option.machine])
    elif option.first_member < option.last_member:
        member = plan.members[step.member]
        member.free, member.last, member.family = step.end, index, option.family
    if option.first_use < option.last_use:
        _take_resources(shop, plan, step, option)


@inner_kernel
def _take_resources(shop: Shop, plan: Plan, step: Step, option: Option) -> None:
    for index in range(option.first_use, option.last_use):
        use = shop.uses[index]
        if use.kind == HOLDS:
            take(shop, plan, option, use, step.changeover_start, step.end)
        elif use.kind == NEEDS:
            take(shop, plan, option, use, step.work_start, step.end)
        else:
            take(shop, plan, option, use, step.changeover_start, step.changeover_end)
            take(shop, plan, option, use, step.start, step.setup_end)


@inner_kernel
def _fit(shop: Shop, plan: Plan, step: Step, option: Option, free: float, last: int) -> None:
    """Each shortage of a resource puts off the part of the job that met it, until there is none."""
    settings, work_from = plan.settings[0], shop.jobs[option.job].pin
    has_uses, calendar = option.first_use < option.last_use, option.setup_calendar
    while True:
        settings.blocker, start = NONE, max(free, step.ready)
        if step.changeover:
            step.changeover_start = fit(shop, plan, calendar, free, SLIVER * step.changeover)
            step.changeover_end = finish(
                shop, plan, calendar, step.changeover_start, step.changeover
            )
            start = max(step.changeover_end, step.ready)
        _time_setup_and_work(shop, plan, step, option, start, work_from)
        if not step.changeover:
            step.changeover_start = step.changeover_end = step.start
        if shop.jobs[option.job].is_running:
            step.changeover_start = step.changeover_end = free  # it holds its tools from now on
        if not has_uses:
            break
        kind, until = _first_shortage(shop, plan, step, option)
        if until == NO_SHORTAGE or (kind == HOLDS and until <= free):  # the rounding of a pin
            break
        if kind == HOLDS:
            free = until
        elif kind == NEEDS:
            work_from = until
        else:
            step.ready = until
        if settings.blocker != NONE and (kind != HOLDS or until + step.changeover > step.ready):
            step.cause = settings.blocker
    if step.cause != last:
        step.ready = step.start
    if step.changeover and step.changeover_end < step.start:
        _change_over_last(shop, plan, step, option)


@inner_kernel
def _first_shortage(shop: Shop, plan: Plan, step: Step, option: Option) -> tuple[int, float]:
    """The kind of use and when its shortage ends. That of the changeover counts as one of holds."""
    until = NO_SHORTAGE
    if step.changeover:
        until = shortage(
            shop, plan, option, SETUP_NEEDS, step.changeover_start, step.changeover_end
        )
    if until == NO_SHORTAGE and step.changeover_start < step.end:
        until = shortage(shop, plan, option, HOLDS, step.changeover_start, step.end)
    if until != NO_SHORTAGE:
        return HOLDS, until
    if option.setup:
        until = shortage(shop, plan, option, SETUP_NEEDS, step.start, step.setup_end)
    if until != NO_SHORTAGE or not option.time:
        return SETUP_NEEDS, until
    return NEEDS, shortage(shop, plan, option, NEEDS, step.work_start, step.end)


@inlined_kernel
def _time_setup_and_work(
    shop: Shop, plan: Plan, step: Step, option: Option, start: float, work_from: float
) -> None:
    """The setup from `start` on, and straight after it the work, from `work_from` on."""
    setup, time = option.setup, option.time
    unbroken = 1.0 if shop.is_unbroken else SLIVER
    if work_from > start:
        start = max(start, latest_start(shop, plan, option.setup_calendar, work_from, setup))
    while True:
        setup_end = start
        if setup:
            start = fit(shop, plan, option.setup_calendar, start, unbroken * setup)
            setup_end = finish(shop, plan, option.setup_calendar, start, setup)
        if abs(setup_end - work_from) <= 2 * rounding(setup_end, setup):
            setup_end = work_from
        work = setup_end
        if time or not setup or setup_end < work_from:
            work = fit(shop, plan, option.work_calendar, setup_end, unbroken * time)
        if work < work_from:  # the setup has ended just as its own calendar stops
            start = work_from
        elif shop.is_unbroken and setup and work > setup_end:
            start, work_from = max(work - setup, math.nextafter(start, math.inf)), work
        else:
            break
    step.start, step.setup_end = (start, setup_end) if setup else (work, work)
    step.work_start = work
    step.end = finish(shop, plan, option.work_calendar, work, time) if time else work


@inner_kernel
def _change_over_last(shop: Shop, plan: Plan, step: Step, option: Option) -> None:
    """Straight before the setup, unless its setter is busy then."""
    start = latest_start(shop, plan, option.setup_calendar, step.start, step.changeover)
    end = min(finish(shop, plan, option.setup_calendar, start, step.changeover), step.start)
    if start > step.changeover_start and (
        shortage(shop, plan, option, SETUP_NEEDS, start, end) == NO_SHORTAGE
    ):
        step.changeover_start, step.changeover_end = start, end
