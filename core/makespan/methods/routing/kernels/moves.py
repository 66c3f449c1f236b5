"""The moves. Each edits the plan only if its estimate is within the rise that is allowed."""

import math

from makespan.compiling import inlined_kernel, inner_kernel
from makespan.methods.draws import below, draw
from makespan.methods.routing.kernels.edits import assign, put_between, shift
from makespan.methods.routing.kernels.estimates import estimate, is_by_longest_path, joined
from makespan.methods.routing.kernels.records import LONGEST_CHAIN, NONE, Plan, Shop


@inner_kernel
def propose(shop: Shop, plan: Plan, allowed: float) -> bool:
    settings, T = plan.settings[0], plan.tuning
    if settings.critical_count and draw(settings) < T[0]:
        index = plan.critical[below(settings, settings.critical_count)]
    else:
        index = plan.order[shop.fixed + below(settings, len(plan.order) - shop.fixed)]
    job, step = shop.jobs[index], plan.steps[index]
    choice = job.first_option + below(settings, job.last_option - job.first_option)
    if draw(settings) < T[1]:
        choice = step.option
    option = shop.options[choice]
    member = option.first_member + below(settings, option.last_member - option.first_member)
    is_sequenced = _is_sequenced(shop, choice) and _is_sequenced(shop, step.option)
    if not is_sequenced or (option.first_use < option.last_use and draw(settings) < T[2]):
        return _move_in_list(shop, plan, index, choice, member)
    if member == step.member:
        return _move_on_member(shop, plan, index, allowed)
    near = _job_at(plan, member, step.start + _offset(shop, plan))
    if near != NONE and draw(settings) < T[3]:
        return _swap(shop, plan, index, choice, near, allowed)
    return _move_to_member(shop, plan, index, choice, member, near, allowed)


@inlined_kernel
def _is_sequenced(shop: Shop, choice: int) -> bool:
    option = shop.options[choice]
    return option.first_member < option.last_member and not option.is_pooled


@inlined_kernel
def _distance(plan: Plan, most: float) -> float:
    """From 1 to `most`, with each doubling as likely as the last."""
    return float(most ** draw(plan.settings[0]))


@inlined_kernel
def _offset(shop: Shop, plan: Plan) -> float:
    return shop.typical * (2 * draw(plan.settings[0]) - 1) * _distance(plan, plan.tuning[4])


@inlined_kernel
def _job_at(plan: Plan, member: int, time: float) -> int:
    """The first job of a member that ends after this time, or else its last."""
    index = plan.members[member].first
    while index != NONE and plan.steps[index].end <= time and plan.slacks[index].after != NONE:
        index = plan.slacks[index].after
    return index


@inlined_kernel
def _neighbour(plan: Plan, index: int, is_later: bool) -> int:
    return plan.slacks[index].after if is_later else plan.steps[index].before


@inlined_kernel
def _is_tied(plan: Plan, index: int, is_later: bool) -> bool:
    """Whether a job and its neighbour are in one block of a critical path."""
    later = plan.slacks[index].after if is_later else index
    if later == NONE or plan.slacks[later].slope == 0:
        return False
    return plan.steps[later].cause == plan.steps[later].before != NONE


@inner_kernel
def _move_on_member(shop: Shop, plan: Plan, index: int, allowed: float) -> bool:
    """Past some neighbours. The longest path gets shorter only if a block's ends change."""
    settings, step = plan.settings[0], plan.steps[index]
    is_later, most = draw(settings) < 0.5, int(_distance(plan, plan.tuning[5]))
    has_changeovers = shop.machines[shop.options[step.option].machine].table != NONE
    is_in_block = (
        is_by_longest_path(shop, plan) and not has_changeovers and plan.slacks[index].slope > 0
    )
    if is_in_block and _is_tied(plan, index, not is_later):
        most = LONGEST_CHAIN
    passed, count = index, 0
    while count < most and _neighbour(plan, passed, is_later) != NONE:
        if is_in_block and not _is_tied(plan, passed, is_later):
            break
        passed, count = _neighbour(plan, passed, is_later), count + 1
    if not count or count == LONGEST_CHAIN:
        return False
    other = plan.slacks[index].after if is_later else passed
    for at in range(count):
        plan.chain[at + (not is_later)] = plan.steps[other].option
        other = plan.slacks[other].after
    plan.chain[count if is_later else 0] = step.option
    before = step.before if is_later else plan.steps[passed].before
    after = other if is_later else plan.slacks[index].after
    delays, charges = estimate(shop, plan, step.member, before, count + 1, after)
    return delays + charges <= allowed and shift(shop, plan, index, plan.positions[passed], True)


@inner_kernel
def _move_to_member(
    shop: Shop, plan: Plan, index: int, choice: int, member: int, near: int, allowed: float
) -> bool:
    """To the best of a few places around the job `near`."""
    step = plan.steps[index]
    leaving = estimate(shop, plan, step.member, step.before, 0, plan.slacks[index].after)
    reach = int(plan.tuning[6])
    after = near
    for _ in range(reach):
        if after != NONE and plan.steps[after].before != NONE:
            after = plan.steps[after].before
    before = NONE if after == NONE else plan.steps[after].before
    least, best_before, best_after = math.inf, NONE, NONE
    for _ in range(2 * reach + 2):
        plan.chain[0] = choice
        arriving = estimate(shop, plan, member, before, 1, after)
        rise = joined(shop, plan, leaving, arriving)
        if rise < least:
            least, best_before, best_after = rise, before, after
        if after == NONE:
            break
        before, after = after, plan.slacks[after].after
    if least > allowed:
        return False
    assign(plan, index, choice, member)
    return put_between(shop, plan, index, best_before, best_after)


@inner_kernel
def _swap(shop: Shop, plan: Plan, index: int, choice: int, other: int, allowed: float) -> bool:
    """Two jobs on different members take each other's places."""
    one, two = plan.steps[index], plan.steps[other]
    other_choice = _option_on(shop, other, one.member)
    if other_choice == NONE or plan.positions[other] < shop.fixed:
        return False
    one_after, two_after = plan.slacks[index].after, plan.slacks[other].after
    plan.chain[0] = other_choice
    here = estimate(shop, plan, one.member, one.before, 1, one_after)
    plan.chain[0] = choice
    there = estimate(shop, plan, two.member, two.before, 1, two_after)
    if joined(shop, plan, here, there) > allowed:
        return False
    member = one.member
    assign(plan, index, choice, two.member)
    assign(plan, other, other_choice, member)
    return put_between(shop, plan, index, two.before, two_after) and put_between(
        shop, plan, other, one.before, one_after
    )


@inlined_kernel
def _option_on(shop: Shop, index: int, member: int) -> int:
    for choice in range(shop.jobs[index].first_option, shop.jobs[index].last_option):
        if shop.options[choice].first_member <= member < shop.options[choice].last_member:
            return choice
    return NONE


@inner_kernel
def _move_in_list(shop: Shop, plan: Plan, index: int, choice: int, member: int) -> bool:
    """Where members have no sequences or resources count, no estimate tells good moves from bad."""
    settings, step = plan.settings[0], plan.steps[index]
    is_changed = choice != step.option
    if is_changed:
        assign(plan, index, choice, member)
        if draw(settings) < 0.5:
            return True
    if (
        step.cause != NONE
        and plan.positions[step.cause] >= shop.fixed
        and draw(settings) < plan.tuning[7]
    ):
        if draw(settings) < 0.5:
            return shift(shop, plan, index, plan.positions[step.cause], True)
        return shift(shop, plan, step.cause, plan.positions[index], True)
    distance = int(plan.tuning[8] * _distance(plan, len(plan.order) * plan.tuning[9]))
    to = plan.positions[index] + (distance if draw(settings) < 0.5 else -distance)
    return shift(shop, plan, index, min(max(to, shop.fixed), len(plan.order) - 1), False)
