"""Chooses a move by lot. The shares were tuned on job shops, flow lines, projects and plants."""

from makespan.compiling import inlined_kernel, inner_kernel
from makespan.methods.draws import below, draw
from makespan.methods.routing.kernels.list_moves import (
    move_in_list,
    move_with_followers,
    sort_around,
)
from makespan.methods.routing.kernels.records import LARGEST, Option, Plan, Shop
from makespan.methods.routing.kernels.sequence_moves import move_in_sequence, move_to_member

# The largest finish hangs on one chain of jobs, and a sum on many.
_CRITICAL_FOR_LARGEST, _CRITICAL = 0.95, 0.8
_SORTS, _FEWEST_PER_SORTS = 3.0, 30  # for as many moves as there are jobs, or else these
_WITH_FOLLOWERS = 0.1
_SAME_MACHINE = 0.3
_UNESTIMATED = 0.3  # of the moves of a job that uses resources


@inner_kernel
def propose(shop: Shop, plan: Plan, allowed: float) -> bool:
    """Edit the plan, unless an estimate says that the energy would rise by more than is allowed."""
    settings, count = plan.settings[0], len(plan.order)
    is_largest = shop.goals[0].aggregate == LARGEST
    share = _CRITICAL_FOR_LARGEST if is_largest else _CRITICAL
    if settings.critical_count and draw(settings) < share:
        index = plan.critical[below(settings, settings.critical_count)]
    else:
        index = below(settings, count)
    if plan.positions[index] < shop.fixed:
        return False
    settings.mover = settings.passed = index
    if draw(settings) * max(count, _FEWEST_PER_SORTS) < _SORTS:
        return sort_around(shop, plan, index)
    if not is_largest and draw(settings) < _WITH_FOLLOWERS:
        return move_with_followers(shop, plan, index)

    job, step = shop.jobs[index], plan.steps[index]
    choice = step.option
    if draw(settings) > _SAME_MACHINE:
        choice = job.first_option + below(settings, job.last_option - job.first_option)
    option = shop.options[choice]
    member = option.first_member + below(settings, option.last_member - option.first_member)
    has_sequences = _is_sequenced(option) and _is_sequenced(shop.options[step.option])
    if not has_sequences or (option.first_use < option.last_use and draw(settings) < _UNESTIMATED):
        return move_in_list(shop, plan, index, choice, member)
    if member == step.member:
        return move_in_sequence(shop, plan, index, allowed)
    return move_to_member(shop, plan, index, choice, member, allowed)


@inlined_kernel
def _is_sequenced(option: Option) -> bool:
    return option.first_member < option.last_member and not option.is_pooled
