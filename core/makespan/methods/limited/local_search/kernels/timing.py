"""Times a member's sequence and prices it. This mirrors `ListSchedule`, which has the last word.

A part that ends after its latest end adds the difference to the member's *overrun*, and the member
goes on as if it had been in time. That keeps the effect of one late part from spreading.
"""

from makespan.compiling import inner_kernel
from makespan.methods.limited.local_search.kernels.arrays import NONE, Array, Move, Shop, Solution
from makespan.model.objective import Aggregate
from makespan.model.tolerances import NOISE

LARGEST, SUM = int(Aggregate.LARGEST), int(Aggregate.SUM)

_ULPS = 4 * 2.0**-53  # of a time: at most the verifier's `resolution`
_LATE_LOAD = 0.5  # a job that is late anyway hardly matters, but should not go just anywhere


@inner_kernel
def changeover(shop: Shop, member: Array, machine: Array, before: int, job: int) -> float:
    """Between two different jobs on a machine that has changeovers; `before` may be NONE."""
    row = member.first_row if before == NONE else shop.rows[machine.row_set, before]
    if row == NONE:
        return 0.0
    column = shop.rows[machine.row_set, job]
    if machine.width == 0:
        return 0.0 if row == column else float(shop.changeovers[machine.table])
    return float(shop.changeovers[machine.table + row * machine.width + column])


@inner_kernel
def _locate(gaps: Array, machine: Array, gap: int, time: float) -> int:
    """The first gap that ends after `time`, found from a gap nearby."""
    while time >= gaps[gap].down and gap < machine.last_gap:
        gap += 1
    while gap > machine.first_gap and time < gaps[gap - 1].down:
        gap -= 1
    return gap


@inner_kernel
def _run(gaps: Array, gap: int, start: float, length: float) -> tuple[float, int]:
    """When `length` of up time is over, and in which gap. The start lies in `gap`."""
    end = start + length
    while end - NOISE * length > gaps[gap].down * (1 + _ULPS):
        end += gaps[gap + 1].up - gaps[gap].down
        gap += 1
    return min(end, gaps[gap].down), gap


@inner_kernel
def _fit(gaps: Array, machine: Array, gap: int, start: float, length: float) -> tuple[float, int]:
    """The first start of an unbroken stretch of this length, and its gap."""
    needed = length * (1 - NOISE)
    while start + needed > gaps[gap].down * (1 + _ULPS):
        gap = machine.last_gap if needed > machine.longest_gap else gap + 1
        start = gaps[gap].up
    return start, gap


@inner_kernel
def _around_downtime(
    gaps: Array,
    machine: Array,
    gap: int,
    free: float,
    release: float,
    lengths: tuple[float, float, float],
    is_unbroken: bool,
    waits: bool,
) -> tuple[float, float, int, int]:
    """The start of a part's setup, its end, the gap of that end, and its pauses."""
    change, setup, work = lengths
    if change > 0:
        gap = _locate(gaps, machine, gap, free)
        free, gap = _run(gaps, gap, max(free, gaps[gap].up), change)
    gap = _locate(gaps, machine, gap, max(free, release))
    start = max(free, release, gaps[gap].up)
    if is_unbroken:
        start, gap = _fit(gaps, machine, gap, start, setup + work)
        return start, start + setup + work, gap, 0
    begin = start
    if setup > 0:
        begin, gap = _run(gaps, gap, start, setup)
        if work > 0 and begin >= gaps[gap].down:
            gap += 1
            begin = gaps[gap].up
    if waits:
        later, last = _fit(gaps, machine, gap, begin, work)
        return start if last == gap else later - setup, later + work, last, 0
    end, last = _run(gaps, gap, begin, work)
    return start, end, last, last - gap


@inner_kernel
def _overrun(gaps: Array, machine: Array, gap: int, end: float, latest: float) -> float:
    """The up time from `latest` to `end`, but never nothing."""
    before = _locate(gaps, machine, gap, latest)
    down = gaps[gap].downtime_before - gaps[before].downtime_before
    return float(max(end - max(latest, gaps[before].up) - down, 1e-3 * (end - latest)))


@inner_kernel
def _window(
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


@inner_kernel
def energy(settings: Array, member: Array, machine: Array, state: Array) -> float:
    return float(
        member.penalty * state.overrun
        + settings.cost_weight * state.cost
        + machine.price * state.load
        + state.charges
    )


@inner_kernel
def time_edit(shop: Shop, solution: Solution, move: Move, number: int, budget: float) -> float:
    """How much an edit raises its member's energy; or something above `budget`, if it exceeds that.

    While it is being committed, the edit's sequence and its times become the member's.
    """
    settings, edit, parts, gaps = (
        solution.settings[0],
        move.edits[number],
        solution.parts,
        shop.gaps,
    )
    at, keep = edit.member, settings.is_committing
    member = solution.members[at]
    column = member.machine
    machine, states = shop.machines[column], solution.states
    has_downtime, has_changeovers = machine.last_gap > machine.first_gap, machine.width != NONE
    shift, unchanged = member.length - edit.length, edit.length - edit.tail
    former, state = states[at, member.length], states[at, edit.first]
    former_energy = energy(settings, member, machine, former)
    time, overrun, cost, load, charges = (
        state.time,
        state.overrun,
        state.cost,
        state.load,
        state.charges,
    )
    last_part, gap = state.last_part, state.gap

    for position in range(edit.first, edit.length):
        if not keep and position >= unchanged:
            # The rest is as before. It costs no less from a later start, and no more from an
            # earlier.
            state = states[at, position + shift]
            if state.last_part == last_part:
                so_far = member.penalty * overrun + settings.cost_weight * cost
                so_far += machine.price * load + charges
                rise = so_far - energy(settings, member, machine, state)
                if time >= state.time:
                    if rise > budget or time - state.time <= _ULPS * time:
                        return float(rise)
                elif former.overrun == state.overrun and former.cost == state.cost:
                    return float(rise)
        index = move.order[number, position]
        part = parts[index]
        job = shop.jobs[part.job]
        work, setup = shop.times[part.job, column] * part.share, shop.setups[part.job, column]
        change = 0.0
        takes_room = work > 0 or setup > 0 or has_changeovers or member.running == part.job
        if last_part == NONE and member.running == part.job:
            setup = member.setup_left if part.earlier == NONE else setup
        elif last_part != NONE and parts[last_part].job == part.job:
            setup = 0.0 if part.earlier == last_part else setup
        elif has_changeovers and last_part == NONE and member.prepared == part.job:
            change = member.changeover_left
        elif has_changeovers:
            before = NONE if last_part == NONE else parts[last_part].job
            change = changeover(shop, member, machine, before, part.job)

        release, latest = part.release, job.latest
        if part.earlier != NONE or part.later != NONE:
            release, latest = _window(shop, solution, move, number, position)
        free = time if takes_room else release
        if has_downtime:
            start, end, gap, pauses = _around_downtime(
                gaps,
                machine,
                gap,
                free,
                release,
                (change, setup, work),
                settings.is_unbroken,
                part.waits,
            )
            charges += pauses * settings.piece_charge
        else:
            start = max(free + change, release)
            end = start + setup + work
        if keep:
            part.member, part.position, part.start, part.end = at, position, start, end
            solution.order[at, position] = index
            if part.earlier != NONE and start < part.release:
                parts[part.earlier].cut = part.release = start
            if part.later != NONE and min(end, latest) > part.cut:
                parts[part.later].release = part.cut = min(end, latest)

        spent = change + setup + work
        if part.earlier != NONE:
            charges += settings.piece_charge
        elif job.planned != NONE and job.planned != at:
            charges += settings.move_charge
        elif part.share < job.least_share:
            charges += small_part_charge(settings.move_charge, settings.piece_charge)
        elif job.planned == at and last_part != NONE:
            other = shop.jobs[parts[last_part].job]
            is_first = parts[last_part].earlier == NONE
            charges += settings.order_charge * (
                is_first and other.planned == at and other.rank > job.rank
            )
        if part.later == NONE and settings.aggregate != LARGEST and end - job.offset > job.grace:
            cost += job.weight * (end - job.offset if settings.aggregate == SUM else 1.0)
            spent *= 1.0 if settings.aggregate == SUM else _LATE_LOAD
        load += spent
        if end > latest:
            if end - latest > NOISE * work + _ULPS * end + settings.tolerance:
                overrun += (
                    _overrun(gaps, machine, gap, end, latest) if has_downtime else end - latest
                )
            end = latest
        if takes_room:
            time, last_part = end, index
        if keep:
            state = states[at, position + 1]
            state.time, state.overrun, state.cost, state.load = time, overrun, cost, load
            state.charges, state.last_part, state.gap = charges, last_part, gap

    if keep:
        member.length = edit.length
    total = member.penalty * overrun + settings.cost_weight * cost + machine.price * load + charges
    return float(total - former_energy)
