"""Times a member's sequence and prices it. This mirrors `ListSchedule`, which has the last word.

A part that ends after its latest end adds the difference to the member's *overrun*, and the member
goes on as if it had been in time. That keeps the effect of one late part from spreading.
"""

from typing import NamedTuple

from makespan.compiling import inlined_kernel, inner_kernel
from makespan.methods.searching.local_search.kernels.downtime import (
    ULPS,
    around_downtime,
    up_time_past,
)
from makespan.methods.searching.local_search.kernels.records import (
    NONE,
    Machine,
    Member,
    Move,
    Part,
    Settings,
    Shop,
    Solution,
    State,
)
from makespan.model.objective import Aggregate
from makespan.model.tolerances import NOISE

LARGEST, SUM = int(Aggregate.LARGEST), int(Aggregate.SUM)

_LATE_LOAD = 0.5  # a job that is late anyway hardly matters, but should not go just anywhere


@inner_kernel
def changeover(shop: Shop, member: Member, machine: Machine, before: int, job: int) -> float:
    """Between two different jobs on a machine that has changeovers; `before` may be NONE."""
    row = member.first_row if before == NONE else shop.rows[machine.row_set, before]
    if row == NONE:
        return 0.0
    column = shop.rows[machine.row_set, job]
    if machine.width == 0:
        return 0.0 if row == column else float(shop.changeovers[machine.table])
    return float(shop.changeovers[machine.table + row * machine.width + column])


@inner_kernel
def _between_cuts(
    shop: Shop, solution: Solution, move: Move, number: int, position: int
) -> tuple[float, float]:
    """When a part of a split job may start, and when it must end.

    A cut gives way as far as the neighbour's own times allow, unless those are on trial too. On one
    member the order does the cut's work.
    """
    parts, at = solution.parts, move.edits[number].member
    part = parts[move.order[number, position]]
    release, latest = part.release, shop.jobs[part.job].latest
    if part.earlier != NONE:
        earlier = parts[part.earlier]
        if solution.members[earlier.member].edit == NONE:
            release = min(release, earlier.end)
        elif earlier.member == at and _lies_in(move, number, part.earlier, 0, position):
            release = shop.jobs[part.job].release
    if part.later != NONE:
        later, length = parts[part.later], move.edits[number].length
        if solution.members[later.member].edit == NONE:
            latest = max(part.cut, later.start)
        elif later.member != at or not _lies_in(move, number, part.later, position, length):
            latest = part.cut
    return float(release), float(latest)


@inner_kernel
def _lies_in(move: Move, number: int, index: int, first: int, last: int) -> bool:
    while first < last and move.order[number, first] != index:
        first += 1
    return first < last


@inner_kernel
def small_part_charge(move_charge: float, piece_charge: float) -> float:
    """For a job that only begins on its planned member. So no split pays by hiding a move."""
    return max(move_charge - 0.5 * piece_charge, 0.0)


class _Sums(NamedTuple):
    """A `State` that is passed by value."""

    time: float
    overrun: float
    cost: float
    load: float
    charges: float
    last_part: int
    stretch: int


@inlined_kernel
def _sums_of(state: State) -> _Sums:
    return _Sums(
        state.time,
        state.overrun,
        state.cost,
        state.load,
        state.charges,
        state.last_part,
        state.stretch,
    )


@inlined_kernel
def _energy(settings: Settings, member: Member, machine: Machine, sums: _Sums) -> float:
    return (
        member.penalty * sums.overrun
        + settings.cost_weight * sums.cost
        + machine.price * sums.load
        + sums.charges
    )


@inlined_kernel
def _lead_in(
    shop: Shop, solution: Solution, member: Member, part: Part, last_part: int
) -> tuple[float, float]:
    """The changeover and the setup that a part needs after another, which may be NONE."""
    machine, setup = shop.machines[member.machine], shop.setups[part.job, member.machine]
    before = NONE if last_part == NONE else solution.parts[last_part].job
    if before == NONE and member.running == part.job:
        return 0.0, member.setup_left if part.earlier == NONE else setup
    if before == part.job:
        return 0.0, 0.0 if part.earlier == last_part else setup
    if machine.width == NONE:
        return 0.0, setup
    if before == NONE and member.prepared == part.job:
        return member.changeover_left, setup
    return changeover(shop, member, machine, before, part.job), setup


@inlined_kernel
def _charge(shop: Shop, solution: Solution, at: int, part: Part, last_part: int) -> float:
    """For being a further piece, or else for leaving the planned member or the planned order."""
    settings, job = solution.settings[0], shop.jobs[part.job]
    if part.earlier != NONE:
        return settings.piece_charge
    if job.planned != NONE and job.planned != at:
        return settings.move_charge
    if part.share < job.least_share:
        return small_part_charge(settings.move_charge, settings.piece_charge)
    if job.planned == at and last_part != NONE:
        previous = solution.parts[last_part]
        other = shop.jobs[previous.job]
        if previous.earlier == NONE and other.planned == at and other.rank > job.rank:
            return settings.order_charge
    return 0.0


@inlined_kernel
def _time_part(
    shop: Shop, solution: Solution, move: Move, number: int, position: int, before: _Sums
) -> tuple[float, float, float, _Sums]:
    """The start, end and latest end of an edit's part at a position, and the sums after it."""
    settings, at = solution.settings[0], move.edits[number].member
    member, index = solution.members[at], move.order[number, position]
    machine, part = shop.machines[member.machine], solution.parts[index]
    job, has_downtime = shop.jobs[part.job], machine.last_stretch > machine.first_stretch
    time, overrun, cost, load, charges, last_part, stretch = before

    work = shop.times[part.job, member.machine] * part.share
    change, setup = _lead_in(shop, solution, member, part, last_part)
    is_instant = work == 0 and shop.setups[part.job, member.machine] == 0
    takes_room = not is_instant or machine.width != NONE or member.running == part.job
    release, latest = part.release, job.latest
    if part.earlier != NONE or part.later != NONE:
        release, latest = _between_cuts(shop, solution, move, number, position)
    free = time if takes_room else release
    if has_downtime:
        lengths = (change, setup, work)
        start, end, stretch, pauses = around_downtime(
            shop.stretches,
            machine,
            stretch,
            free,
            release,
            lengths,
            settings.is_unbroken,
            part.waits,
        )
        charges += pauses * settings.piece_charge
    else:
        start = max(free + change, release)
        end = start + setup + work

    spent = change + setup + work
    cost += settings.setup_cost * (change + setup)
    charges += _charge(shop, solution, at, part, last_part)
    if part.later == NONE and settings.aggregate != LARGEST and end - job.offset > job.grace:
        cost += job.weight * (end - job.offset if settings.aggregate == SUM else 1.0)
        spent *= 1.0 if settings.aggregate == SUM else _LATE_LOAD
    if end > latest and end - latest > NOISE * work + ULPS * end + settings.tolerance:
        overrun += (
            up_time_past(shop.stretches, machine, stretch, end, latest)
            if has_downtime
            else end - latest
        )
    if takes_room:
        time, last_part = min(end, latest), index
    return start, end, latest, _Sums(time, overrun, cost, load + spent, charges, last_part, stretch)


@inner_kernel
def price_edit(shop: Shop, solution: Solution, move: Move, number: int, budget: float) -> float:
    """How much an edit raises its member's energy; any number above `budget` if it is more."""
    settings, edit = solution.settings[0], move.edits[number]
    member, states = solution.members[edit.member], solution.states
    machine = shop.machines[member.machine]
    shift, unchanged = member.length - edit.length, edit.length - edit.tail
    former = _sums_of(states[edit.member, member.length])
    sums = _sums_of(states[edit.member, edit.first])
    for position in range(edit.first, edit.length):
        if (
            position >= unchanged
            and states[edit.member, position + shift].last_part == sums.last_part
        ):
            # The rest is as before. It costs no less from a later start, nor more from an earlier.
            old = _sums_of(states[edit.member, position + shift])
            rise = _energy(settings, member, machine, sums) - _energy(
                settings, member, machine, old
            )
            if sums.time >= old.time:
                if rise > budget or sums.time - old.time <= ULPS * sums.time:
                    return rise
            elif former.overrun == old.overrun and former.cost == old.cost:
                return rise
        sums = _time_part(shop, solution, move, number, position, sums)[3]
    return _energy(settings, member, machine, sums) - _energy(settings, member, machine, former)


@inner_kernel
def apply_edit(shop: Shop, solution: Solution, move: Move, number: int) -> None:
    """Make an edit's sequence and its times the member's. A cut gives way where a part needs it."""
    edit, parts = move.edits[number], solution.parts
    sums = _sums_of(solution.states[edit.member, edit.first])
    for position in range(edit.first, edit.length):
        start, end, latest, sums = _time_part(shop, solution, move, number, position, sums)
        index = solution.order[edit.member, position] = move.order[number, position]
        part = parts[index]
        part.member, part.position, part.start, part.end = edit.member, position, start, end
        if part.earlier != NONE and start < part.release:
            parts[part.earlier].cut = part.release = start
        if part.later != NONE and min(end, latest) > part.cut:
            parts[part.later].release = part.cut = min(end, latest)
        state = solution.states[edit.member, position + 1]
        state.time, state.overrun, state.cost = sums.time, sums.overrun, sums.cost
        state.load, state.charges = sums.load, sums.charges
        state.last_part, state.stretch = sums.last_part, sums.stretch
    solution.members[edit.member].length = edit.length
