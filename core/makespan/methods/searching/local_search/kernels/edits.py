"""Changes to sequences and parts, which are on trial until they are committed or undone."""

import math

from makespan.compiling import inner_kernel
from makespan.methods.searching.local_search.kernels.records import (
    MOST_EDITED,
    NONE,
    Edit,
    Move,
    Settings,
    Shop,
    Solution,
    State,
)
from makespan.methods.searching.local_search.kernels.timing import apply_edit


@inner_kernel
def edit_of(solution: Solution, move: Move, at: int) -> int:
    """The number of the member's edit, which starts as a copy of its sequence."""
    settings, member = solution.settings[0], solution.members[at]
    if member.edit != NONE:
        return int(member.edit)
    if settings.edit_count == MOST_EDITED:
        settings.is_invalid = True
        return 0
    number = member.edit = settings.edit_count
    settings.edit_count += 1
    edit = move.edits[number]
    edit.member, edit.load = at, solution.states[at, member.length].load
    edit.length = edit.first = edit.tail = member.length
    for position in range(member.length):
        move.order[number, position] = solution.order[at, position]
    return int(number)


@inner_kernel
def mark_range(edit: Edit, first: int, last: int) -> None:
    edit.first, edit.tail = min(edit.first, first), min(edit.tail, edit.length - last)


@inner_kernel
def remove(move: Move, number: int, position: int) -> int:
    """Take a part out of an edit's sequence, and return it."""
    edit, index = move.edits[number], move.order[number, position]
    mark_range(edit, position, position + 1)
    edit.length -= 1
    for later in range(position, edit.length):
        move.order[number, later] = move.order[number, later + 1]
    return int(index)


@inner_kernel
def insert(settings: Settings, move: Move, number: int, position: int, index: int) -> None:
    edit = move.edits[number]
    if edit.length == move.order.shape[1]:
        settings.is_invalid = True
        return
    mark_range(edit, position, position)
    for later in range(edit.length, position, -1):
        move.order[number, later] = move.order[number, later - 1]
    move.order[number, position] = index
    edit.length += 1


@inner_kernel
def changing(solution: Solution, move: Move, index: int) -> None:
    """Save a part's record before it is changed, and have it timed anew."""
    settings, part = solution.settings[0], solution.parts[index]
    move.saved[settings.saved_count], move.saved_numbers[settings.saved_count] = part, index
    settings.saved_count += 1
    if part.position != NONE:
        edit, length = (
            move.edits[edit_of(solution, move, part.member)],
            solution.members[part.member].length,
        )
        edit.first, edit.tail = (
            min(edit.first, part.position),
            min(edit.tail, length - part.position - 1),
        )


@inner_kernel
def can_run(shop: Shop, solution: Solution, index: int, at: int) -> bool:
    """Whether a part may go to a member."""
    parts, column = solution.parts, solution.members[at].machine
    part = parts[index]
    time = shop.times[part.job, column]
    if time == math.inf or (time == 0 and part.share < 1):
        return False
    if shop.jobs[part.job].keeps_machines and column != solution.members[part.member].machine:
        return False
    if solution.settings[0].is_no_split:
        other = index
        while parts[other].earlier != NONE:
            other = parts[other].earlier
        while other != NONE:
            if other != index and parts[other].member == at:
                return False
            other = parts[other].later
    return True


@inner_kernel
def undo(solution: Solution, move: Move) -> None:
    settings = solution.settings[0]
    for number in range(settings.saved_count - 1, -1, -1):
        solution.parts[move.saved_numbers[number]] = move.saved[number]
    _clear(solution, move)


@inner_kernel
def commit(shop: Shop, solution: Solution, move: Move) -> None:
    settings = solution.settings[0]
    for number in range(settings.edit_count):
        at = move.edits[number].member
        _tally(settings, solution.states[at, solution.members[at].length], -1)
        apply_edit(shop, solution, move, number)
        _tally(settings, solution.states[at, solution.members[at].length], 1)
    if settings.created != NONE:
        settings.free_count -= 1
        if settings.split_count < len(solution.split):
            solution.split[settings.split_count] = settings.created
            settings.split_count += 1
    if settings.deleted != NONE:
        solution.free[settings.free_count] = settings.deleted
        settings.free_count += 1
    _clear(solution, move)


@inner_kernel
def _tally(settings: Settings, state: State, sign: int) -> None:
    settings.overrunning += sign * (state.overrun > 0)
    settings.total_cost += sign * state.cost
    settings.total_charges += sign * state.charges


@inner_kernel
def _clear(solution: Solution, move: Move) -> None:
    settings = solution.settings[0]
    for number in range(settings.edit_count):
        solution.members[move.edits[number].member].edit = NONE
    settings.edit_count = settings.saved_count = 0
    settings.created = settings.deleted = NONE
    settings.is_invalid = False
