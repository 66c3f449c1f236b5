"""Moves for a makespan that is a plain sum of times and changeovers, with no waiting.

A member's energy is then a function of its load, so a move can be priced as it is built, and given
up as soon as it cannot stay within its budget. Each job is one part, with the job's number.
"""

import math

from makespan.compiling import inner_kernel
from makespan.methods.draws import draw
from makespan.methods.searching.local_search.kernels.choosing import choose_member
from makespan.methods.searching.local_search.kernels.edits import (
    edit_of,
    insert,
    mark_range,
    remove,
)
from makespan.methods.searching.local_search.kernels.moves import rotate
from makespan.methods.searching.local_search.kernels.records import (
    NONE,
    Machine,
    Member,
    Move,
    Shop,
    Solution,
)
from makespan.methods.searching.local_search.kernels.timing import changeover

_LONGEST_CHAIN = 5
_MEMBERS_TRIED = 2  # for each job of a chain
_HOPE = (
    1.5  # temperatures by which a job's time alone may exceed the budget, as changeovers may fall
)


@inner_kernel
def _arc(shop: Shop, member: Member, machine: Machine, before: int, after: int) -> float:
    if after == NONE or machine.width == NONE:
        return 0.0
    return changeover(shop, member, machine, before, after)


@inner_kernel
def _rise(member: Member, machine: Machine, room: float, load: float, added: float) -> float:
    """What a member's energy gains when its load does."""
    overrun = max(load + added - room, 0.0) - max(load - room, 0.0)
    return float(machine.price * added + member.penalty * overrun)


@inner_kernel
def eject(shop: Shop, solution: Solution, move: Move, job: int, budget: float) -> bool:
    """An ejection chain: a job takes the place of another, until one fits in between two."""
    settings, part = solution.settings[0], solution.parts[job]
    room = shop.jobs[job].latest - settings.opening
    home, position = part.member, part.position
    member = solution.members[home]
    column = member.machine
    machine = shop.machines[column]
    before = solution.order[home, position - 1] if position else NONE
    after = solution.order[home, position + 1] if position + 1 < member.length else NONE
    added = _arc(shop, member, machine, before, after) - _arc(shop, member, machine, job, after)
    added -= (
        _arc(shop, member, machine, before, job)
        + shop.times[job, column]
        + shop.setups[job, column]
    )
    rise = _rise(member, machine, room, solution.states[home, member.length].load, added)
    if rise + shop.jobs[job].cheapest > budget:
        return False
    remove(move, edit_of(solution, move, home), position)
    move.edits[0].load += added

    first, ejector = job, NONE
    for _ in range(_LONGEST_CHAIN):
        least, chosen, place, victim_added = math.inf, NONE, NONE, 0.0
        for attempt in range(_MEMBERS_TRIED):
            at = choose_member(shop, solution, solution.parts[job])
            at = home if attempt == 0 and job != first else at
            member = solution.members[at]
            column = member.machine
            machine = shop.machines[column]
            time = shop.times[job, column] + shop.setups[job, column]
            if rise + machine.price * time > budget + _HOPE * settings.temperature:
                continue
            load, length = solution.states[at, member.length].load, member.length
            order, row = solution.order, at
            if member.edit != NONE:
                load, length = move.edits[member.edit].load, move.edits[member.edit].length
                order, row = move.order, member.edit
            # One pass prices each place between two jobs, and the place of each job.
            previous, into, broken = NONE, 0.0, 0.0
            for position in range(length + 1):
                after = order[row, position] if position < length else NONE
                out, skipped = (
                    _arc(shop, member, machine, job, after),
                    _arc(shop, member, machine, previous, after),
                )
                if previous != NONE and previous != ejector:
                    added = time + into + out - broken - skipped
                    added -= shop.times[previous, column] + shop.setups[previous, column]
                    promise = (
                        _rise(member, machine, room, load, added) + shop.jobs[previous].cheapest
                    )
                    if promise < least:
                        least, chosen, place, victim_added = promise, at, position - 1, added
                into, broken = _arc(shop, member, machine, previous, job), skipped
                is_back = ejector == NONE and at == home and position == part.position
                if (
                    not is_back
                    and rise + _rise(member, machine, room, load, time + into + out - skipped)
                    <= budget
                ):
                    insert(settings, move, edit_of(solution, move, at), position, job)
                    return True
                previous = after
        if rise + least > budget:
            return False
        number = edit_of(solution, move, chosen)
        ejector, job = job, move.order[number, place]
        move.order[number, place] = ejector
        mark_range(move.edits[number], place, place + 1)
        move.edits[number].load += victim_added
        rise += least - shop.jobs[job].cheapest
    return False


@inner_kernel
def reorder(shop: Shop, solution: Solution, move: Move, job: int, budget: float) -> bool:
    """The 3-opt move that keeps directions: three cuts in the sequence, seen as a cycle."""
    settings, part = solution.settings[0], solution.parts[job]
    at, order = part.member, solution.order
    member = solution.members[at]
    machine, length = shop.machines[member.machine], member.length
    room, load = shop.jobs[job].latest - settings.opening, solution.states[at, length].load
    allowed = budget / (machine.price + (member.penalty if load > room else 0.0))
    one = part.position + 1 if draw(settings) * (length + 1) < length else 0
    tail = order[at, one - 1] if one else NONE
    head = order[at, one] if one < length else NONE
    broken = _arc(shop, member, machine, tail, head)
    for step in range(1, length):
        two = one + step if one + step <= length else one + step - length - 1
        second_head = order[at, two] if two < length else NONE
        added = _arc(shop, member, machine, tail, second_head) - broken
        if added > allowed:
            continue
        second_tail = order[at, two - 1] if two else NONE
        added -= _arc(shop, member, machine, second_tail, second_head)
        for further in range(step + 1, length + 1):
            three = one + further if one + further <= length else one + further - length - 1
            third_tail = order[at, three - 1] if three else NONE
            third_head = order[at, three] if three < length else NONE
            total = added + _arc(shop, member, machine, second_tail, third_head)
            total += _arc(shop, member, machine, third_tail, head)
            if total - _arc(shop, member, machine, third_tail, third_head) <= allowed:
                low, high = min(one, two, three), max(one, two, three)
                rotate(solution, move, at, low, one + two + three - low - high, high)
                return True
    return False
