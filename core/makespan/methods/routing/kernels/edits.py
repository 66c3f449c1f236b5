"""Changes to the list and to the jobs' options, and how to take them back."""

from makespan.compiling import inlined_kernel, inner_kernel
from makespan.methods.routing.kernels.records import NONE, Plan, Shop


@inlined_kernel
def begin(plan: Plan) -> None:
    settings = plan.settings[0]
    settings.last_timed = -1
    settings.first_moved, settings.last_moved, settings.changed_count = len(plan.order), -1, 0


@inlined_kernel
def option_on(shop: Shop, index: int, member: int) -> int:
    """The option by which a job can run on a member, or NONE."""
    for choice in range(shop.jobs[index].first_option, shop.jobs[index].last_option):
        if shop.options[choice].first_member <= member < shop.options[choice].last_member:
            return choice
    return NONE


@inner_kernel
def assign(plan: Plan, index: int, option: int, member: int) -> None:
    """Give a job another option or member, once in a move."""
    settings, step = plan.settings[0], plan.steps[index]
    changed = plan.changed[settings.changed_count]
    changed[0], changed[1], changed[2] = index, step.option, step.member
    settings.changed_count += 1
    step.option, step.member = option, member
    _touch(plan, plan.positions[index], plan.positions[index])


@inner_kernel
def put_between(shop: Shop, plan: Plan, index: int, before: int, after: int) -> bool:
    """Move a job in the list until it is between two others, and keep each member's sequence.

    Fails if that would close a cycle.
    """
    if after != NONE and plan.positions[after] < plan.positions[index]:
        return shift(shop, plan, index, plan.positions[after], True)
    if before != NONE and plan.positions[before] > plan.positions[index]:
        return shift(shop, plan, index, plan.positions[before], True)
    return True


@inner_kernel
def shift(shop: Shop, plan: Plan, index: int, to: int, keeps_sequences: bool) -> bool:
    """Move a job past a position, and with it the jobs that it may not pass.

    Those are linked to it; with `keeps_sequences` also through the other jobs' members, and then
    the move fails if the job at that position is among them.
    """
    position = plan.positions[index]
    if to < shop.fixed or to == position:
        return False
    way = 1 if to > position else -1
    _touch(plan, min(position, to), max(position, to))
    plan.marks[index], count, is_cycle = True, 0, False
    for at in range(position, to + way, way):
        other = plan.order[at]
        is_cycle = plan.marks[other]
        if is_cycle:
            plan.marks[other], plan.dragged[count] = False, other
            count += 1
            _mark_linked(shop, plan, other, way, to, keeps_sequences and other != index)
        else:
            plan.order[at - way * count], plan.positions[other] = other, at - way * count
    for at in range(count):
        position = to - way * (count - 1 - at)
        plan.order[position], plan.positions[plan.dragged[at]] = plan.dragged[at], position
    return not (is_cycle and keeps_sequences)


@inlined_kernel
def _mark_linked(shop: Shop, plan: Plan, index: int, way: int, to: int, by_member: bool) -> None:
    job = shop.jobs[index]
    if way > 0:
        for at in range(job.first_after, job.last_after):
            _mark(plan, shop.afters[at].job, index, to)
    else:
        for at in range(job.first_before, job.last_before):
            _mark(plan, shop.befores[at].job, index, to)
    neighbour = plan.slacks[index].after if way > 0 else plan.steps[index].before
    if by_member and neighbour != NONE:
        _mark(plan, neighbour, index, to)


@inlined_kernel
def _mark(plan: Plan, index: int, passed: int, to: int) -> None:
    """Only a job that the shift has yet to reach."""
    position, reached = plan.positions[index], plan.positions[passed]
    if reached < position <= to or to <= position < reached:
        plan.marks[index] = True


@inlined_kernel
def _touch(plan: Plan, first: int, last: int) -> None:
    settings = plan.settings[0]
    settings.first_moved = min(settings.first_moved, first)
    settings.last_moved = max(settings.last_moved, last)


@inner_kernel
def keep(plan: Plan) -> None:
    settings = plan.settings[0]
    for position in range(settings.first_moved, settings.last_moved + 1):
        plan.kept_order[position] = plan.order[position]


@inner_kernel
def take_back(plan: Plan) -> None:
    settings = plan.settings[0]
    for position in range(settings.first_moved, settings.last_timed + 1):
        plan.steps[plan.order[position]] = plan.kept_steps[plan.order[position]]
    for position in range(settings.first_moved, settings.last_moved + 1):
        plan.order[position] = plan.kept_order[position]
        plan.positions[plan.order[position]] = position
    for at in range(settings.changed_count):
        step = plan.steps[plan.changed[at, 0]]
        step.option, step.member = plan.changed[at, 1], plan.changed[at, 2]


@inner_kernel
def sort_by_start(plan: Plan, first: int, last: int) -> None:
    """The jobs between two positions, which are nearly in order already."""
    for position in range(first + 1, last + 1):
        index, at = plan.order[position], position
        while at > first and plan.steps[plan.order[at - 1]].start > plan.steps[index].start:
            plan.order[at], plan.positions[plan.order[at - 1]] = plan.order[at - 1], at
            at -= 1
        if at < position:
            plan.order[at], plan.positions[index] = index, at
            _touch(plan, at, position)
