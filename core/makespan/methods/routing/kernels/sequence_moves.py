"""Moves within and between the members' sequences. Each must first pass its estimate."""

import math

from makespan.compiling import inlined_kernel, inner_kernel
from makespan.methods.draws import draw, up_to
from makespan.methods.routing.kernels.edits import assign, option_on, put_between, shift
from makespan.methods.routing.kernels.estimates import estimate, is_by_longest_path, joined
from makespan.methods.routing.kernels.records import LONGEST_CHAIN, NONE, Plan, Shop

_MOST_PASSED = 8  # jobs, outside a critical block
_TABU_MOVES, _TABU_STRENGTH = 8, 0.99  # for so many moves, two jobs hardly pass each other again
_SWAPS = 0.3  # of the moves to another member
# How far from its start a job looks on another member, in typical jobs, and at how many places
# to either side. The longest path leaves it little room, but then one of them fits best.
_RANGE_FOR_PATH, _RANGE = 2.0, 5.0
_PLACES_FOR_PATH, _PLACES = 2, 1


@inner_kernel
def move_in_sequence(shop: Shop, plan: Plan, index: int, allowed: float) -> bool:
    settings, step = plan.settings[0], plan.steps[index]
    is_later = draw(settings) < 0.5
    passed, count = _jobs_to_pass(shop, plan, index, is_later)
    if not count or count == LONGEST_CHAIN:
        return False
    settings.passed, moved_at = passed, plan.slacks[index].moved_at
    is_undoing = moved_at == plan.slacks[passed].moved_at > settings.move_count - _TABU_MOVES
    if is_undoing and draw(settings) < _TABU_STRENGTH:
        return False
    other = plan.slacks[index].after if is_later else passed
    for at in range(count):
        plan.chain[at if is_later else at + 1] = plan.steps[other].option
        other = plan.slacks[other].after
    plan.chain[count if is_later else 0] = step.option
    before = step.before if is_later else plan.steps[passed].before
    after = other if is_later else plan.slacks[index].after
    delays, charges = estimate(shop, plan, step.member, before, count + 1, after)
    return delays + charges <= allowed and shift(shop, plan, index, plan.positions[passed], True)


@inlined_kernel
def _jobs_to_pass(shop: Shop, plan: Plan, index: int, is_later: bool) -> tuple[int, int]:
    """The last of them, and their count.

    Without changeovers, the longest path gets shorter only if the first or last job of one of its
    blocks changes. So a job inside a block goes to its end: the neighbourhood N7 of Zhang et al.
    """
    machine = shop.machines[shop.options[plan.steps[index].option].machine]
    is_in_block = is_by_longest_path(shop, plan) and machine.table == NONE
    is_in_block &= plan.slacks[index].slope > 0
    most = int(up_to(plan.settings[0], _MOST_PASSED))
    if is_in_block and _is_tied(plan, index, not is_later):
        most = LONGEST_CHAIN
    passed, count = index, 0
    while count < most and (not is_in_block or _is_tied(plan, passed, is_later)):
        neighbour = plan.slacks[passed].after if is_later else plan.steps[passed].before
        if neighbour == NONE:
            break
        passed, count = neighbour, count + 1
    return passed, count


@inlined_kernel
def _is_tied(plan: Plan, index: int, is_later: bool) -> bool:
    """Whether a job and its neighbour are in one block of a critical path."""
    later = plan.slacks[index].after if is_later else index
    if later == NONE or plan.slacks[later].slope == 0:
        return False
    return plan.steps[later].cause == plan.steps[later].before != NONE


@inner_kernel
def move_to_member(
    shop: Shop, plan: Plan, index: int, choice: int, member: int, allowed: float
) -> bool:
    """To the best of a few places near its time, or in exchange for a job there."""
    settings, step, by_path = plan.settings[0], plan.steps[index], is_by_longest_path(shop, plan)
    offset = (2 * draw(settings) - 1) * up_to(settings, _RANGE_FOR_PATH if by_path else _RANGE)
    after = _job_at(plan, member, step.start + offset * shop.typical)
    if after != NONE and draw(settings) < _SWAPS:
        return _swap(shop, plan, index, choice, after, allowed)
    places = _PLACES_FOR_PATH if by_path else _PLACES
    for _ in range(places):
        if after != NONE and plan.steps[after].before != NONE:
            after = plan.steps[after].before
    before = NONE if after == NONE else plan.steps[after].before
    leaving = estimate(shop, plan, step.member, step.before, 0, plan.slacks[index].after)
    least, best_before, best_after = math.inf, NONE, NONE
    for _ in range(2 * places + 2):
        plan.chain[0] = choice
        rise = joined(shop, plan, leaving, estimate(shop, plan, member, before, 1, after))
        if rise < least:
            least, best_before, best_after = rise, before, after
        if after == NONE:
            break
        before, after = after, plan.slacks[after].after
    if least > allowed:
        return False
    assign(plan, index, choice, member)
    return put_between(shop, plan, index, best_before, best_after)


@inlined_kernel
def _job_at(plan: Plan, member: int, time: float) -> int:
    """The first job of a member that ends after this time, or else its last."""
    index = plan.members[member].first
    while index != NONE and plan.steps[index].end <= time and plan.slacks[index].after != NONE:
        index = plan.slacks[index].after
    return index


@inner_kernel
def _swap(shop: Shop, plan: Plan, index: int, choice: int, other: int, allowed: float) -> bool:
    one, two = plan.steps[index], plan.steps[other]
    other_choice = option_on(shop, other, one.member)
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
    if not put_between(shop, plan, index, two.before, two_after):
        return False
    return put_between(shop, plan, other, one.before, one_after)
