"""Random choices of a part, a member and a position, biased towards those that tend to help."""

import math

from makespan.compiling import inner_kernel
from makespan.methods.draws import below, draw
from makespan.methods.searching.local_search.kernels.records import (
    NONE,
    Move,
    Part,
    Shop,
    Solution,
)
from makespan.methods.searching.local_search.kernels.timing import LARGEST, changeover

_REACH = 4  # positions on either side of a time, among which the cheapest changeover is sought


@inner_kernel
def choose_part(solution: Solution) -> int:
    """Any part, or one shortly before an overrun. NONE if the draw hits one that cannot move."""
    settings = solution.settings[0]
    if settings.late_count == 0 or draw(settings) < 0.6:
        index = below(settings, len(solution.parts))
        part = solution.parts[index]
        is_free = part.member != NONE and part.position >= solution.members[part.member].pinned
        return index if is_free else NONE
    at = solution.late[below(settings, settings.late_count)]
    member = solution.members[at]
    level, last = draw(settings) * solution.states[at, member.length].overrun, member.length
    while last > 0 and solution.states[at, last - 1].overrun > level:
        last -= 1
    share = draw(settings)
    position = last - 1 - int(last * share * (1.0 if settings.is_additive else share))
    return int(solution.order[at, position]) if position >= member.pinned else NONE


@inner_kernel
def choose_member(shop: Shop, solution: Solution, part: Part) -> int:
    """Mostly one of the job's cheapest machines, and now and then the one it was planned on."""
    settings, job = solution.settings[0], shop.jobs[part.job]
    if job.planned != NONE and draw(settings) < 0.15:
        return int(job.planned)
    if job.keeps_machines:
        machine = shop.machines[solution.members[part.member].machine]
    else:
        rank = draw(settings)
        rank *= rank * (0.35 + 0.65 * rank * rank)
        machine = shop.machines[shop.preferred[part.job, int(rank * job.choices)]]
    return int(machine.first_member + (below(settings, machine.count) if machine.count > 1 else 0))


@inner_kernel
def position_at(solution: Solution, at: int, time: float) -> int:
    """The position of the part that the member is running at a time, or will run next."""
    low, high = solution.members[at].pinned, solution.members[at].length
    while low < high:
        middle = (low + high) // 2
        if solution.states[at, middle + 1].time <= time:
            low = middle + 1
        else:
            high = middle
    return int(low)


@inner_kernel
def time_at(shop: Shop, solution: Solution, part: Part, at: int) -> float:
    """A time for a part on a member: near its present one, its release or its latest, or any."""
    settings, job = solution.settings[0], shop.jobs[part.job]
    kind = draw(settings)
    if kind < 0.45:
        return float(part.start + (part.end - part.start) * (2 * draw(settings) - 0.5))
    first = max(job.release, settings.moves_from)
    last = min(
        solution.states[at, solution.members[at].length].time, job.latest, settings.moves_until
    )
    if kind < 0.6:
        return float(first if kind < 0.55 else last)
    if settings.aggregate != LARGEST and job.offset > job.release and kind < 0.85:
        last = min(last, job.offset)
    return float(first + draw(settings) * (last - first))


@inner_kernel
def choose_position(
    shop: Shop, solution: Solution, move: Move, number: int, index: int, time: float
) -> int:
    """A place for a part in an edit's sequence: about at `time`, unless a rule knows better."""
    settings, edit, parts = solution.settings[0], move.edits[number], solution.parts
    member, job = solution.members[edit.member], parts[index].job
    column = member.machine
    machine = shop.machines[column]
    if settings.by_ratio and draw(settings) < 0.8:  # Smith's rule
        length = shop.times[job, column] + shop.setups[job, column]
        for position in range(member.pinned, edit.length):
            other = parts[move.order[number, position]].job
            other_length = shop.times[other, column] + shop.setups[other, column]
            if shop.jobs[job].weight * other_length > shop.jobs[other].weight * length:
                return position
        return int(edit.length)
    near = min(position_at(solution, edit.member, time) + (draw(settings) < 0.4), edit.length)
    if machine.width == NONE or draw(settings) < 0.3:
        return int(near)
    reach = 1 + below(settings, _REACH)
    least, chosen = math.inf, near
    for position in range(max(member.pinned, near - reach), min(edit.length, near + reach) + 1):
        before = parts[move.order[number, position - 1]].job if position else NONE
        added = changeover(shop, member, machine, before, job) + settings.temperature * draw(
            settings
        )
        if position < edit.length:
            after = parts[move.order[number, position]].job
            added += changeover(shop, member, machine, job, after)
            added -= changeover(shop, member, machine, before, after)
        if added < least:
            least, chosen = added, position
    return int(chosen)
