"""Moves in the list itself, for pools and resources, where no estimate tells good from bad."""

from makespan.compiling import inner_kernel
from makespan.methods.draws import draw, up_to
from makespan.methods.routing.kernels.edits import assign, option_on, shift, sort_by_start
from makespan.methods.routing.kernels.records import NONE, Plan, Shop

_SWAPS = 0.4  # of the moves to another machine
_PAST_CAUSE = 0.3  # of the others
_MOST_PASSED, _MOST_PASSED_IN_SWAP = 20, 6  # jobs that compete with the one that moves
_LEAST_SHIFT, _SHIFT_RANGE = 0.5, 40  # of an order: in typical jobs, and as a factor on that
_FROM_FIRST_STEP = 0.7
_MOST_FOLLOWERS = 16


@inner_kernel
def move_in_list(shop: Shop, plan: Plan, index: int, choice: int, member: int) -> bool:
    """Give a job another machine, or another place, or both."""
    settings, step = plan.settings[0], plan.steps[index]
    way = 1 if draw(settings) < 0.5 else -1
    is_changed = choice != step.option
    if is_changed:
        if draw(settings) < _SWAPS:
            return _swap(shop, plan, index, choice, member, way)
        assign(plan, index, choice, member)
        if draw(settings) < 0.5:
            return True
    cause = step.cause
    if cause != NONE and plan.positions[cause] >= shop.fixed and draw(settings) < _PAST_CAUSE:
        mover, passed = (cause, index) if way > 0 else (index, cause)
        return shift(shop, plan, mover, plan.positions[passed], True)
    count = int(up_to(settings, _MOST_PASSED))
    to = _competitor(shop, plan, index, choice, way, count, True)
    return shift(shop, plan, index, to, False) or is_changed


@inner_kernel
def _competitor(
    shop: Shop, plan: Plan, index: int, choice: int, way: int, count: int, by_uses: bool
) -> int:
    """Where the list has the `count`th job from this one on the option's machine, or the last.

    With `by_uses`, any two jobs that use resources compete too.
    """
    own, found = shop.options[choice], plan.positions[index]
    by_uses &= own.first_use < own.last_use
    position = found + way
    while count and shop.fixed <= position < len(plan.order):
        option = shop.options[plan.steps[plan.order[position]].option]
        if option.machine == own.machine or (by_uses and option.first_use < option.last_use):
            found, count = position, count - 1
        position += way
    return int(found)


@inner_kernel
def _swap(shop: Shop, plan: Plan, index: int, choice: int, member: int, way: int) -> bool:
    """With a job nearby on the other machine: their machines, and perhaps their places."""
    settings, step, position = plan.settings[0], plan.steps[index], plan.positions[index]
    count = int(up_to(settings, _MOST_PASSED_IN_SWAP))
    at = _competitor(shop, plan, index, choice, way, count, False)
    other = plan.order[at]
    other_choice = option_on(shop, other, step.member)
    if other == index or other_choice == NONE:
        return False
    assign(plan, other, other_choice, step.member)
    assign(plan, index, choice, member)
    if draw(settings) < 0.5:
        shift(shop, plan, other, position, False)
        shift(shop, plan, index, at, False)
    return True


@inner_kernel
def move_with_followers(shop: Shop, plan: Plan, index: int) -> bool:
    """A job and the steps after it go earlier or later, all by about the same time."""
    settings = plan.settings[0]
    way = 1 if draw(settings) < 0.5 else -1
    by = way * shop.typical * _LEAST_SHIFT * up_to(settings, _SHIFT_RANGE)
    if draw(settings) < _FROM_FIRST_STEP:
        while shop.jobs[index].first_before < shop.jobs[index].last_before:
            index = shop.befores[shop.jobs[index].first_before].job
    count, has_moved = _list_followers(shop, plan, index), False
    for at in range(count):
        index = plan.chain[at if way < 0 else count - 1 - at]
        time, to = (
            max(plan.steps[index].start + by, shop.jobs[index].release),
            plan.positions[index],
        )
        if to < shop.fixed:
            continue
        while shop.fixed <= to + way < len(plan.order):
            if way * (time - plan.steps[plan.order[to + way]].start) <= 0:
                break
            to += way
        has_moved |= shift(shop, plan, index, to, False)
    return has_moved


@inner_kernel
def _list_followers(shop: Shop, plan: Plan, index: int) -> int:
    """Put a job and those after it into the chain, and count them."""
    plan.chain[0], count, done = index, 1, 0
    while done < count:
        job = shop.jobs[plan.chain[done]]
        last = min(job.last_after, job.first_after + _MOST_FOLLOWERS - count)
        for at in range(job.first_after, last):
            plan.chain[count] = shop.afters[at].job
            count += 1
        done += 1
    return count


@inner_kernel
def sort_around(shop: Shop, plan: Plan, index: int) -> bool:
    """That seldom changes the schedule, but keeps neighbours in the list neighbours in time."""
    settings, count = plan.settings[0], len(plan.order)
    first = plan.positions[index] - int(up_to(settings, count))
    last = plan.positions[index] + int(up_to(settings, count))
    sort_by_start(plan, max(first, shop.fixed), min(last, count - 1))
    return settings.last_moved >= 0
