"""Keeps the parts of a split job in order, with a cut between each two."""

from makespan.compiling import inner_kernel
from makespan.methods.draws import draw
from makespan.methods.searching.local_search.kernels.edits import changing
from makespan.methods.searching.local_search.kernels.records import (
    NONE,
    Move,
    Part,
    Shop,
    Solution,
)


@inner_kernel
def unlink(shop: Shop, solution: Solution, move: Move, index: int) -> int:
    """Take a part out of its job's list, leave its time to its neighbours, and return one."""
    parts = solution.parts
    part = parts[index]
    earlier, later = part.earlier, part.later
    cut = part.cut if draw(solution.settings[0]) < 0.5 else part.release
    if earlier != NONE:
        changing(solution, move, earlier)
        parts[earlier].later, parts[earlier].cut = later, cut
    if later != NONE:
        changing(solution, move, later)
        parts[later].earlier = earlier
        parts[later].release = shop.jobs[part.job].release if earlier == NONE else cut
    return int(later if earlier == NONE else earlier)


@inner_kernel
def link(shop: Shop, solution: Solution, move: Move, index: int, sibling: int) -> None:
    """Put a saved part, whose start and end are estimates, into its job's list by its time."""
    parts = solution.parts
    part = parts[index]
    earlier, later = NONE, sibling
    while parts[later].earlier != NONE:
        later = parts[later].earlier
    while later != NONE and parts[later].start + parts[later].end <= part.start + part.end:
        earlier, later = later, parts[later].later
    part.earlier, part.later, part.release = earlier, later, shop.jobs[part.job].release
    if earlier != NONE:
        changing(solution, move, earlier)
        parts[earlier].later = index
        choose_cut(shop, solution, parts[earlier], part)
    if later != NONE:
        changing(solution, move, later)
        parts[later].earlier = index
        choose_cut(shop, solution, part, parts[later])


@inner_kernel
def choose_cut(shop: Shop, solution: Solution, earlier: Part, later: Part) -> None:
    """At the end of the one part, at the start of the other, or in between."""
    share = min(max(2 * draw(solution.settings[0]) - 0.5, 0.0), 1.0)
    cut = earlier.end + share * (later.start - earlier.end)
    earlier.cut = later.release = max(cut, shop.jobs[later.job].release)


@inner_kernel
def estimate(shop: Shop, solution: Solution, part: Part, at: int, position: int) -> None:
    """Give a saved part its member, and the times that it would have at about this position."""
    column = solution.members[at].machine
    length = shop.times[part.job, column] * part.share + shop.setups[part.job, column]
    free = solution.states[at, min(position, solution.members[at].length)].time
    if at == part.member and NONE < part.position < position:
        free -= part.end - part.start
    part.start = max(free, shop.jobs[part.job].release)
    part.end, part.member, part.position = part.start + length, at, NONE
