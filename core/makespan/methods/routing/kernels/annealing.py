"""Simulated annealing on the list."""

import math

from makespan.compiling import by_reference, inner_kernel
from makespan.methods.draws import draw
from makespan.methods.routing.kernels.edits import begin, keep, take_back
from makespan.methods.routing.kernels.moves import propose
from makespan.methods.routing.kernels.records import Plan, Shop
from makespan.methods.routing.kernels.scoring import time_all, time_move
from makespan.methods.routing.kernels.slacks import find_slacks

_WORK_OF_A_TRY = 4  # where timing a job is 1


@inner_kernel
def anneal(shop: Shop, plan: Plan, work: int) -> None:
    """Time the list as it is, and then try moves for about this much work."""
    shop, plan = by_reference(shop), by_reference(plan)
    settings = plan.settings[0]
    settings.work = 0
    time_all(shop, plan)
    _note_best(plan)
    if not work:
        return
    for position in range(len(plan.order)):
        index = plan.order[position]
        plan.kept_order[position], plan.positions[index] = index, position
    find_slacks(shop, plan)
    end = settings.work + work
    while settings.work < end and (settings.best_excess or settings.best_value > settings.enough):
        _try_move(shop, plan)


@inner_kernel
def _try_move(shop: Shop, plan: Plan) -> None:
    settings = plan.settings[0]
    allowed = -settings.temperature * math.log(1 - draw(settings))
    settings.work += _WORK_OF_A_TRY
    begin(plan)
    if not propose(shop, plan, allowed):
        take_back(plan)
        return
    plan.scores[1] = plan.scores[0]
    differs = time_move(shop, plan)
    if plan.scores[0].energy > plan.scores[1].energy + allowed:
        take_back(plan)
        plan.scores[0] = plan.scores[1]
        return
    keep(plan)
    if differs:
        find_slacks(shop, plan)
        _note_best(plan)
        settings.move_count += 1
        plan.slacks[settings.mover].moved_at = settings.move_count
        plan.slacks[settings.passed].moved_at = settings.move_count


@inner_kernel
def _note_best(plan: Plan) -> None:
    settings, score = plan.settings[0], plan.scores[0]
    if (score.excess, score.value) < (settings.best_excess, settings.best_value):
        settings.best_excess, settings.best_value = score.excess, score.value
        settings.improved = True
        for index in range(len(plan.order)):
            plan.best_order[index] = plan.order[index]
            plan.best_steps[index] = plan.steps[index]
