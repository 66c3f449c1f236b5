"""Moves that split a job, join its parts, or shift work or time between them."""

import math

from makespan.compiling import inner_kernel
from makespan.methods.draws import draw
from makespan.methods.searching.local_search.kernels.choosing import choose_member, position_at
from makespan.methods.searching.local_search.kernels.cuts import choose_cut, estimate, link, unlink
from makespan.methods.searching.local_search.kernels.edits import (
    can_run,
    changing,
    edit_of,
    insert,
    remove,
)
from makespan.methods.searching.local_search.kernels.records import (
    NONE,
    Move,
    Shop,
    Solution,
)

_LEAST_SHARE = 1e-6  # of a job; a smaller part would be a sliver


@inner_kernel
def split(shop: Shop, solution: Solution, move: Move, index: int) -> bool:
    """Give some of a part to a new one: what its member overruns, what fills idle time, or any."""
    settings, parts = solution.settings[0], solution.parts
    part = parts[index]
    home, column = part.member, solution.members[part.member].machine
    target = home if draw(settings) < 0.15 else choose_member(shop, solution, part)
    time, other_time = (
        shop.times[part.job, column],
        shop.times[part.job, solution.members[target].machine],
    )
    if settings.free_count == 0 or time == 0 or other_time == 0:
        return False
    if (settings.is_no_split and target == home) or not can_run(shop, solution, index, target):
        return False
    job, length = shop.jobs[part.job], solution.members[target].length
    first = max(job.release, settings.moves_from)
    last = min(solution.states[target, length].time, job.latest, settings.moves_until)
    position = position_at(solution, target, first + 1.1 * draw(settings) * (last - first))
    kind, share = draw(settings), 0.0
    if target == home and kind < 0.4 and part.position + 1 < length:
        position = part.position + 2  # make way for the next part as soon as it is released
        share = (part.end - parts[solution.order[home, position - 1]].release) / time
    elif kind < 0.55:
        share = solution.states[home, solution.members[home].length].overrun / time
    elif kind < 0.8:
        until = parts[solution.order[target, position]].start if position < length else job.latest
        idle = until - max(solution.states[target, position].time, job.release)
        share = (idle - shop.setups[part.job, solution.members[target].machine]) / other_time
    if not _LEAST_SHARE < share < part.share - _LEAST_SHARE:
        share = part.share * (0.02 + 0.96 * draw(settings))
    if min(share, part.share - share) < _LEAST_SHARE:
        return False

    created = settings.created = solution.free[settings.free_count - 1]
    changing(solution, move, index)
    changing(solution, move, created)
    part.share, part.end = part.share - share, part.end - share * time
    new = parts[created]
    new.job, new.share, new.waits = part.job, share, settings.is_no_split
    estimate(shop, solution, new, target, position)
    if target == home and position > part.position:
        new.start, new.end = new.start - share * time, new.end - share * time
    elif target == home:
        part.start, part.end = part.start + share * time, part.end + share * time
    insert(settings, move, edit_of(solution, move, target), position, created)
    link(shop, solution, move, created, index)
    return True


@inner_kernel
def adjust(shop: Shop, solution: Solution, move: Move, index: int) -> bool:
    """Between a part and another of its job: move their cut, some work, or all of it."""
    settings, parts = solution.settings[0], solution.parts
    if draw(settings) < 0.5:
        index = parts[index].later if parts[index].earlier == NONE else parts[index].earlier
    part = parts[index]
    forward = part.earlier == NONE or (part.later != NONE and draw(settings) < 0.5)
    neighbour = sibling = part.later if forward else part.earlier
    kind = draw(settings)
    if kind > 0.25:
        beyond = parts[sibling].later if forward else parts[sibling].earlier
        while beyond != NONE and draw(settings) < 0.5:
            sibling, beyond = beyond, parts[beyond].later if forward else parts[beyond].earlier
    other = parts[sibling]
    column, other_column = (
        solution.members[part.member].machine,
        solution.members[other.member].machine,
    )
    if kind > 0.25 and shop.jobs[part.job].keeps_machines and column != other_column:
        return False
    changing(solution, move, index)
    changing(solution, move, sibling)
    earlier, later = (part, other) if forward else (other, part)
    if kind <= 0.15:
        choose_cut(shop, solution, earlier, later)
        return True
    time, other_time = shop.times[part.job, column], shop.times[part.job, other_column]
    step = 100 * settings.temperature * math.exp(-6 * draw(settings))
    if kind <= 0.25:
        cut = earlier.cut + (step if draw(settings) < 0.5 else -step)
        earlier.cut = later.release = max(cut, shop.jobs[part.job].release)
        return True

    overrun = solution.states[part.member, solution.members[part.member].length].overrun
    share = part.share if kind < 0.45 else (overrun if kind < 0.65 and overrun > 0 else step) / time
    if share > part.share - _LEAST_SHARE:
        _join(shop, solution, move, index, sibling)
        return True
    part.share, other.share = part.share - share, other.share + share
    if sibling == neighbour and draw(settings) < 0.5:
        cut = earlier.cut + share * (-time if forward else other_time)
        earlier.cut = later.release = max(cut, shop.jobs[part.job].release)
    return True


@inner_kernel
def _join(shop: Shop, solution: Solution, move: Move, index: int, sibling: int) -> None:
    """Give all of a saved part to another."""
    settings, part, other = solution.settings[0], solution.parts[index], solution.parts[sibling]
    remove(move, edit_of(solution, move, part.member), part.position)
    unlink(shop, solution, move, index)
    is_whole = other.earlier == NONE and other.later == NONE
    other.share = 1.0 if is_whole else other.share + part.share
    part.member = part.position = part.earlier = part.later = NONE
    settings.deleted = index


@inner_kernel
def toggle_waiting(solution: Solution, move: Move, index: int) -> bool:
    """Let a part pause for downtime, or have it wait until afterwards."""
    changing(solution, move, index)
    solution.parts[index].waits = not solution.parts[index].waits
    return True
