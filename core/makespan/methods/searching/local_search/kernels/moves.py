"""Moves that change machines and orders. Each returns whether it has made a proposal."""

import math

from makespan.compiling import inner_kernel
from makespan.methods.draws import below, draw
from makespan.methods.searching.local_search.kernels.choosing import (
    choose_member,
    choose_position,
    position_at,
    time_at,
)
from makespan.methods.searching.local_search.kernels.cuts import estimate, link, unlink
from makespan.methods.searching.local_search.kernels.edits import (
    can_run,
    changing,
    edit_of,
    insert,
    mark_range,
    remove,
)
from makespan.methods.searching.local_search.kernels.records import (
    MOST_SAVED,
    NONE,
    Move,
    Part,
    Shop,
    Solution,
)
from makespan.methods.searching.local_search.kernels.timing import LARGEST

_LONGEST_SEGMENT = 3


@inner_kernel
def relocate(shop: Shop, solution: Solution, move: Move, index: int, budget: float) -> bool:
    """Move a part. Another may make way for it, and go to its place or to a third member."""
    settings, part = solution.settings[0], solution.parts[index]
    home, target = part.member, choose_member(shop, solution, part)
    if not can_run(shop, solution, index, target):
        return False
    kind, rise = draw(settings), _least_rise(shop, solution, part, target)
    if kind < 0.45 and rise > budget:
        return False
    time, position = time_at(shop, solution, part, target), part.position
    if kind < 0.45:
        remove(move, edit_of(solution, move, home), position)
        _place(shop, solution, move, index, target, time)
        return bool(home != target or move.order[0, position] != index)

    place = position_at(solution, target, time)
    if place == solution.members[target].length:
        return False
    other = solution.order[target, place]
    making_way = solution.parts[other]
    third = home if kind < 0.85 else choose_member(shop, solution, making_way)
    if making_way.job == part.job or not can_run(shop, solution, other, third):
        return False
    if rise + _least_rise(shop, solution, making_way, third) > budget:
        return False
    one, two = edit_of(solution, move, home), edit_of(solution, move, target)
    if third == home and (home == target or kind < 0.65):
        move.order[one, position], move.order[two, place] = other, index
        mark_range(move.edits[one], position, position + 1)
        mark_range(move.edits[two], place, place + 1)
        _recut(shop, solution, move, index, target, place + (home == target and place > position))
        _recut(shop, solution, move, other, home, position + (home == target and place < position))
        return True
    remove(move, one, position)
    remove(move, two, place - (home == target and place > position))
    other_time = part.start if third == home else making_way.start
    if draw(settings) < 0.5:
        other_time = time_at(shop, solution, making_way, third)
    _place(shop, solution, move, index, target, making_way.start)
    _place(shop, solution, move, other, third, other_time)
    return True


@inner_kernel
def _least_rise(shop: Shop, solution: Solution, part: Part, target: int) -> float:
    """The energy that moving a part adds even if that ends its member's overrun, if that is all."""
    settings, member = solution.settings[0], solution.members[part.member]
    if settings.aggregate != LARGEST or settings.minimises_charges:
        return -math.inf
    states, machine = solution.states, shop.machines[member.machine]
    last = min(part.position + (1 if machine.width == NONE else 2), member.length)
    saved = machine.price * (
        states[part.member, last].load - states[part.member, part.position].load
    )
    saved += member.penalty * states[part.member, member.length].overrun + settings.move_charge
    column = solution.members[target].machine
    length = shop.times[part.job, column] * part.share + shop.setups[part.job, column]
    return float(shop.machines[column].price * length - saved)


@inner_kernel
def _place(shop: Shop, solution: Solution, move: Move, index: int, at: int, time: float) -> None:
    number, part = edit_of(solution, move, at), solution.parts[index]
    position = choose_position(shop, solution, move, number, index, time)
    insert(solution.settings[0], move, number, position, index)
    _recut(
        shop,
        solution,
        move,
        index,
        at,
        position + (at == part.member and position >= part.position),
    )


@inner_kernel
def _recut(shop: Shop, solution: Solution, move: Move, index: int, at: int, position: int) -> None:
    """Fit a part of a split job between the others, now that it has moved."""
    part = solution.parts[index]
    if part.earlier != NONE or part.later != NONE:
        changing(solution, move, index)
        estimate(shop, solution, part, at, position)
        link(shop, solution, move, index, unlink(shop, solution, move, index))


@inner_kernel
def exchange_segments(shop: Shop, solution: Solution, move: Move, index: int) -> bool:
    """Swap a few parts in a row for a few others, or for none; in a pool, also all that follow."""
    settings, part = solution.settings[0], solution.parts[index]
    home, target = part.member, choose_member(shop, solution, part)
    one, two = solution.members[home], solution.members[target]
    first = part.position
    last = min(first + 1 + below(settings, _LONGEST_SEGMENT), one.length)
    if shop.machines[one.machine].width != NONE and draw(settings) < 0.5:
        first, last = _batch(shop, solution, part)
    place = position_at(solution, target, time_at(shop, solution, part, target))
    if home == target:
        if first <= place <= last:
            return False
        low, middle, high = (place, first, last) if place < first else (first, last, place)
        rotate(solution, move, home, low, middle, high)
        return True
    end = min(place + below(settings, _LONGEST_SEGMENT + 1), two.length)
    if one.machine == two.machine and draw(settings) < 0.3:
        place = position_at(solution, target, solution.states[home, first].time)
        place, last, end = min(place + below(settings, 2), two.length), one.length, two.length
    return _replace(shop, solution, move, home, first, last, target, place, end) and _replace(
        shop, solution, move, target, place, end, home, first, last
    )


@inner_kernel
def _batch(shop: Shop, solution: Solution, part: Part) -> tuple[int, int]:
    """The positions of the run of parts of one family in which a part lies."""
    at, member = part.member, solution.members[part.member]
    rows, order, parts = (
        shop.rows[shop.machines[member.machine].row_set],
        solution.order,
        solution.parts,
    )
    first, last = part.position, part.position + 1
    while first > member.pinned and rows[parts[order[at, first - 1]].job] == rows[part.job]:
        first -= 1
    while last < member.length and rows[parts[order[at, last]].job] == rows[part.job]:
        last += 1
    return int(first), int(last)


@inner_kernel
def rotate(solution: Solution, move: Move, at: int, low: int, middle: int, high: int) -> None:
    """Swap two segments that follow each other."""
    number = edit_of(solution, move, at)
    for offset in range(high - low):
        source = middle + offset if middle + offset < high else low + middle + offset - high
        move.order[number, low + offset] = solution.order[at, source]
    mark_range(move.edits[number], low, high)


@inner_kernel
def _replace(
    shop: Shop,
    solution: Solution,
    move: Move,
    at: int,
    first: int,
    last: int,
    source: int,
    start: int,
    end: int,
) -> bool:
    """Replace one member's positions from `first` to `last` by a segment of another."""
    length = solution.members[at].length
    if length - (last - first) + (end - start) > move.order.shape[1]:
        return False
    for position in range(start, end):
        index = solution.order[source, position]
        if not can_run(shop, solution, index, at) or solution.settings[0].saved_count == MOST_SAVED:
            return False
        part = solution.parts[index]
        if part.earlier != NONE or part.later != NONE:
            changing(solution, move, index)
            part.member, part.position = at, NONE
    number = edit_of(solution, move, at)
    edit = move.edits[number]
    mark_range(edit, first, last)
    for position in range(start, end):
        move.order[number, first + position - start] = solution.order[source, position]
    edit.length = length - (last - first) + (end - start)
    for position in range(last, length):
        move.order[number, edit.length - length + position] = solution.order[at, position]
    return True
