"""The steps of the breakout search. A column is a job on a machine."""

import math
from typing import NamedTuple

from makespan.compiling import by_reference, inlined_kernel, inner_kernel
from makespan.methods.searching.assignment.kernels.profiles import (
    Profiles,
    change,
    end_after,
    end_after_both,
    end_of,
)
from makespan.model.arrays import Floats, Ints

NO_COLUMN = -1
_PENALTY_GROWTH = 1.5
_LEAST_GAIN = 1e-13  # in units of about the optimum: less than this is rounding


class Columns(NamedTuple):
    """Sorted by job: those of job j start at `firsts[j]`, and it runs on `chosen[j]`.

    `by_machine` lists machine i's columns from `starts[i]` on, the chosen ones up to `splits[i]`.
    `places` is its inverse.
    """

    jobs: Ints
    machines: Ints
    levels: Ints
    times: Floats
    costs: Floats
    firsts: Ints
    chosen: Ints
    by_machine: Ints
    places: Ints
    starts: Ints
    splits: Ints


class Work(NamedTuple):
    """The machines' penalties, and room for one step.

    Row 0 of `moves` has columns by which a job may leave the machine, and row 1 those by which one
    may enter. `costs` are theirs apart from that machine. The entering ones are linked by the
    machine that they come from, from `heads` through `links`.
    """

    penalties: Floats
    late: Ints
    moves: Ints
    costs: Floats
    heads: Ints
    links: Ints


@inner_kernel
def break_out(data: Columns, ends: Profiles, room: Work, target: float, draws: Floats) -> int:
    """Take a step for each pair of draws. Returns how many it took to meet the target, or -1."""
    columns, profiles, work = by_reference(data), by_reference(ends), by_reference(room)
    count = len(work.penalties)
    for step in range(len(draws)):
        late_count = 0
        for machine in range(count):
            if end_of(profiles, machine) > target:
                work.late[late_count] = machine
                late_count += 1
        if not late_count:
            return step
        lot = 2 * draws[step, 0]
        centre = work.late[int(lot * late_count)] if lot < 1 else int((lot - 1) * count)
        leaving, entering = _best_chain(columns, profiles, work, centre, target, draws[step, 1])
        for column in (leaving, entering):
            if column != NO_COLUMN:
                _move(columns, profiles, column)
        if leaving == entering and end_of(profiles, centre) > target:
            work.penalties[centre] *= _PENALTY_GROWTH
    return -1


@inner_kernel
def _best_chain(
    columns: Columns, profiles: Profiles, work: Work, centre: int, target: float, lot: float
) -> tuple[int, int]:
    """The columns that leave and enter `centre` in the chain that gains the most, if any gains."""
    leaving_count = _list_leaving(columns, profiles, work, centre, target, lot)
    entering_count = _list_entering(columns, profiles, work, centre, target, lot)
    least = _fine(work, centre, end_of(profiles, centre), target) * (1 - _LEAST_GAIN) - _LEAST_GAIN
    best_out = best_in = NO_COLUMN
    cheapest_in = math.inf
    for at in range(entering_count):
        column, cheapest_in = work.moves[1, at], min(cheapest_in, work.costs[1, at])
        end = end_after(profiles, centre, columns.levels[column], columns.times[column])
        cost = work.costs[1, at] + _fine(work, centre, end, target)
        if cost < least:
            least, best_in = cost, column
    for out in range(leaving_count):
        leaving, out_cost = work.moves[0, out], work.costs[0, out]
        level, saved = columns.levels[leaving], columns.times[_held(columns, leaving)]
        cost = out_cost + _fine(work, centre, end_after(profiles, centre, level, -saved), target)
        if cost < least:
            least, best_out, best_in = cost, leaving, NO_COLUMN
        for at in range(entering_count if out_cost + cheapest_in < least else 0):
            cost = out_cost + work.costs[1, at]
            if cost < least:
                entering = work.moves[1, at]
                cost += _fine_after(columns, profiles, work, leaving, entering, target)
                if cost < least:
                    least, best_out, best_in = cost, leaving, entering
        # In a swap the receiver is also the sender, so its two changes are fined as one.
        partner = columns.machines[leaving]
        base = _surcharge(columns, leaving) - _fine(
            work, partner, end_of(profiles, partner), target
        )
        at = work.heads[partner]
        while at != NO_COLUMN:
            entering, at = work.moves[1, at], work.links[at]
            cost = base + _surcharge(columns, entering)
            if cost < least:
                cost += _fine_after(columns, profiles, work, leaving, entering, target)
                cost += _fine_after(columns, profiles, work, entering, leaving, target)
                if cost < least:
                    least, best_out, best_in = cost, leaving, entering
    return best_out, best_in


@inner_kernel
def _list_leaving(
    columns: Columns, profiles: Profiles, work: Work, centre: int, target: float, lot: float
) -> int:
    """As many as there is room for, from a place drawn by `lot` on. Returns their number."""
    first, count = columns.starts[centre], 0
    size = columns.splits[centre] - first
    place = int(lot * size)
    for _ in range(size):
        held = columns.by_machine[first + place]
        place, job = place + 1 if place + 1 < size else 0, columns.jobs[held]
        for column in range(columns.firsts[job], columns.firsts[job + 1]):
            if column != held:
                cost = _added_fine(columns, profiles, work, column, 1, target)
                work.moves[0, count] = column
                work.costs[0, count] = cost + columns.costs[column] - columns.costs[held]
                count += 1
                if count == len(work.links):
                    return count
    return count


@inner_kernel
def _list_entering(
    columns: Columns, profiles: Profiles, work: Work, centre: int, target: float, lot: float
) -> int:
    for machine in range(len(work.heads)):
        work.heads[machine] = NO_COLUMN
    first = columns.splits[centre]
    size = columns.starts[centre + 1] - first
    place, count = int(64 * lot % 1 * size), min(size, len(work.links))
    for at in range(count):
        column = columns.by_machine[first + place]
        place, held = place + 1 if place + 1 < size else 0, _held(columns, column)
        cost = _added_fine(columns, profiles, work, held, -1, target)
        work.moves[1, at] = column
        work.costs[1, at] = cost + columns.costs[column] - columns.costs[held]
        sender = columns.machines[held]
        work.links[at], work.heads[sender] = work.heads[sender], at
    return int(count)


@inlined_kernel
def _held(columns: Columns, column: int) -> int:
    """The column that this one would replace."""
    return int(columns.chosen[columns.jobs[column]])


@inlined_kernel
def _surcharge(columns: Columns, column: int) -> float:
    return float(columns.costs[column] - columns.costs[_held(columns, column)])


@inlined_kernel
def _fine(work: Work, machine: int, end: float, target: float) -> float:
    return float(work.penalties[machine] * max(end - target, 0.0))


@inlined_kernel
def _added_fine(
    columns: Columns, profiles: Profiles, work: Work, column: int, sign: int, target: float
) -> float:
    """How the fine of a column's machine changes as the column is taken, or with -1 given up."""
    machine = columns.machines[column]
    end = end_after(profiles, machine, columns.levels[column], sign * columns.times[column])
    before = _fine(work, machine, end_of(profiles, machine), target)
    return _fine(work, machine, end, target) - before


@inlined_kernel
def _fine_after(
    columns: Columns, profiles: Profiles, work: Work, leaving: int, entering: int, target: float
) -> float:
    """The fine of the machine that one job leaves and another enters."""
    machine, saved = columns.machines[entering], columns.times[_held(columns, leaving)]
    level, other_level = columns.levels[leaving], columns.levels[entering]
    end = end_after_both(profiles, machine, level, -saved, other_level, columns.times[entering])
    return _fine(work, machine, end, target)


@inner_kernel
def _move(columns: Columns, profiles: Profiles, column: int) -> None:
    held, level = _held(columns, column), columns.levels[column]
    sender, receiver = columns.machines[held], columns.machines[column]
    change(profiles, sender, level, -columns.times[held])
    change(profiles, receiver, level, columns.times[column])
    columns.splits[sender] -= 1
    _place(columns, held, columns.splits[sender])
    _place(columns, column, columns.splits[receiver])
    columns.splits[receiver] += 1
    columns.chosen[columns.jobs[column]] = column


@inlined_kernel
def _place(columns: Columns, column: int, place: int) -> None:
    other, vacated = columns.by_machine[place], columns.places[column]
    columns.by_machine[vacated], columns.places[other] = other, vacated
    columns.by_machine[place], columns.places[column] = column, place
