"""The compiled loop: propose a move, price it, and accept it by the Metropolis rule.

The energy is the sum over members of penalised overruns, the summed objective, priced machine time,
and charges for pieces and for jobs that leave their planned member. For a largest finish or
lateness, the search aims at a target below the best value, which gives every job a latest end.
"""

import math

from makespan.compiling import by_reference, inner_kernel
from makespan.methods.draws import below, draw
from makespan.methods.searching.local_search.kernels.chains import eject, reorder
from makespan.methods.searching.local_search.kernels.choosing import choose_part
from makespan.methods.searching.local_search.kernels.edits import commit, edit_of, undo
from makespan.methods.searching.local_search.kernels.moves import exchange_segments, relocate
from makespan.methods.searching.local_search.kernels.records import (
    NONE,
    Move,
    Shop,
    Solution,
)
from makespan.methods.searching.local_search.kernels.splits import adjust, split, toggle_waiting
from makespan.methods.searching.local_search.kernels.timing import LARGEST, price_edit

_STEPS_PER_PART = 4  # in an epoch, after which penalties and lists are brought up to date
_RISE, _FALL = 1.05, 0.98  # of a penalty, in an epoch
_PARTS_PER_STEP = 16  # a new best is copied only after this share of its cost was spent in steps

_RELOCATE, _EXCHANGE, _EJECT, _REORDER, _SPLIT, _ADJUST, _TOGGLE = range(7)


@inner_kernel
def anneal(data: Shop, state: Solution, trial: Move, steps: int) -> None:
    """Take steps at the settings' temperature. With none, only time the solution for its target."""
    shop, solution, move = by_reference(data), by_reference(state), by_reference(trial)
    settings = solution.settings[0]
    if steps == 0:
        undo(solution, move)
        _aim(shop, solution, move)
        settings.is_unrecorded = settings.overrunning == 0
    for _ in range(steps):
        if settings.epoch_left <= 0:
            _start_epoch(solution)
        settings.epoch_left -= 1
        settings.since_best += 1
        budget = settings.temperature * shop.exponentials[below(settings, len(shop.exponentials))]
        kind, index = _choose_move(shop, solution)
        part = solution.parts[index]
        if kind == NONE or part.end < settings.moves_from or part.start > settings.moves_until:
            is_proposed = False
        elif kind == _RELOCATE:
            is_proposed = relocate(shop, solution, move, index, budget)
        elif kind == _EXCHANGE:
            is_proposed = exchange_segments(shop, solution, move, index)
        elif kind == _EJECT:
            is_proposed = eject(shop, solution, move, index, budget)
        elif kind == _REORDER:
            is_proposed = reorder(shop, solution, move, index, budget)
        elif kind == _SPLIT:
            is_proposed = split(shop, solution, move, index)
        elif kind == _ADJUST:
            is_proposed = adjust(shop, solution, move, index)
        else:
            is_proposed = toggle_waiting(solution, move, index)
        if is_proposed and _is_within(shop, solution, move, budget):
            commit(shop, solution, move)
            settings.is_unrecorded = settings.overrunning == 0
        elif settings.edit_count or settings.saved_count:
            undo(solution, move)
        if settings.is_unrecorded and settings.since_best * _PARTS_PER_STEP >= len(solution.parts):
            settings.is_unrecorded = False
            _record(shop, solution, move)
            if settings.is_done:
                return


@inner_kernel
def _choose_move(shop: Shop, solution: Solution) -> tuple[int, int]:
    """A kind of move, or NONE, and the part that it starts from."""
    settings = solution.settings[0]
    lot = draw(settings)
    if lot < 0.6 * settings.split_share and settings.split_count:
        index = solution.split[below(settings, settings.split_count)]
        if solution.parts[index].earlier == NONE and solution.parts[index].later == NONE:
            return NONE, index
        return _ADJUST if lot < 0.45 * settings.split_share else _RELOCATE, index
    index = choose_part(solution)
    if index == NONE:
        return NONE, index
    if lot < settings.split_share:
        machine = shop.machines[solution.members[solution.parts[index].member].machine]
        may_wait = settings.minimises_charges and not settings.is_no_split
        is_toggle = (
            may_wait and machine.last_stretch > machine.first_stretch and draw(settings) < 0.3
        )
        return _TOGGLE if is_toggle else _SPLIT, index
    if settings.is_additive:
        return _REORDER if lot < 0.15 else _EJECT, index
    return _EXCHANGE if draw(settings) < 0.2 else _RELOCATE, index


@inner_kernel
def _is_within(shop: Shop, solution: Solution, move: Move, budget: float) -> bool:
    settings = solution.settings[0]
    if settings.is_invalid:
        return False
    for number in range(settings.edit_count):
        allowed = budget if number == settings.edit_count - 1 else math.inf
        budget -= price_edit(shop, solution, move, number, allowed)
    return budget >= 0


@inner_kernel
def _start_epoch(solution: Solution) -> None:
    """Raise the penalties of members that overrun, lower the others, and renew the lists."""
    settings = solution.settings[0]
    settings.epoch_left = _STEPS_PER_PART * len(solution.parts) + len(solution.members)
    settings.late_count = settings.split_count = 0
    settings.total_cost = settings.total_charges = 0.0
    for at in range(len(solution.members)):
        member = solution.members[at]
        state = solution.states[at, member.length]
        settings.total_cost += state.cost
        settings.total_charges += state.charges
        penalty = member.penalty * (_RISE if state.overrun > 0 else _FALL)
        member.penalty = min(max(penalty, settings.least_penalty), settings.most_penalty)
        if state.overrun > 0:
            solution.late[settings.late_count] = at
            settings.late_count += 1
    if settings.minimises_charges and settings.aggregate != LARGEST:
        weight = settings.cost_weight * (_RISE if settings.total_cost > settings.limit else _FALL)
        settings.cost_weight = min(
            max(weight, settings.least_cost_weight), 1e6 * settings.least_cost_weight
        )
    for index in range(len(solution.parts) if settings.split_share else 0):
        if solution.parts[index].earlier != NONE or solution.parts[index].later != NONE:
            solution.split[settings.split_count] = index
            settings.split_count += 1


@inner_kernel
def _record(shop: Shop, solution: Solution, move: Move) -> None:
    """Keep a solution without overruns if it is the best, and aim lower."""
    settings, parts = solution.settings[0], solution.parts
    value = settings.total_cost
    if settings.minimises_charges:
        if value > settings.limit or settings.total_charges >= settings.best_charges * (1 - 1e-9):
            return
        settings.best_charges, settings.is_done = (
            settings.total_charges,
            settings.total_charges <= settings.enough,
        )
    else:
        if settings.aggregate == LARGEST:
            value = -math.inf
            for index in range(len(parts)):
                if parts[index].member != NONE:
                    value = max(value, parts[index].end - shop.jobs[parts[index].job].offset)
        if value >= settings.best_value - settings.least_gain:
            return
        settings.best_value, settings.is_done = value, value <= settings.enough
    for index in range(len(parts)):
        solution.best[index] = parts[index]
    settings.improved, settings.since_best = True, 0
    if settings.aggregate == LARGEST and not settings.minimises_charges:
        _aim(shop, solution, move)


@inner_kernel
def _aim(shop: Shop, solution: Solution, move: Move) -> None:
    """Set each job's latest end from the target, and time every member anew."""
    settings = solution.settings[0]
    target = settings.limit if settings.aggregate == LARGEST else math.inf
    if (
        settings.aggregate == LARGEST
        and not settings.minimises_charges
        and settings.best_value < math.inf
    ):
        step = max(settings.step * (settings.best_value - settings.bound), 4 * settings.least_gain)
        if settings.granularity:
            step = math.ceil(step / settings.granularity) * settings.granularity
        target = settings.best_value - step
    for index in range(len(shop.jobs)):
        job = shop.jobs[index]
        job.latest = min(job.deadline, job.offset + target)
    for at in range(len(solution.members)):
        start = solution.states[at, 0]
        start.time, start.last_part = settings.opening, NONE
        start.stretch = shop.machines[solution.members[at].machine].first_stretch
        edit = move.edits[edit_of(solution, move, at)]
        edit.first = edit.tail = 0
        commit(shop, solution, move)
