"""Simulated annealing on the list."""

import math

from makespan.compiling import by_reference, inner_kernel
from makespan.methods.draws import draw
from makespan.methods.routing.kernels.costs import find_slacks, time_from
from makespan.methods.routing.kernels.edits import begin, keep, sort_by_start, take_back
from makespan.methods.routing.kernels.moves import propose
from makespan.methods.routing.kernels.records import Plan, Shop


@inner_kernel
def anneal(shop: Shop, plan: Plan, work: int) -> None:
    """Time the list as it is, and then try moves for about this much work."""
    shop, plan = by_reference(shop), by_reference(plan)
    settings = plan.settings[0]
    time_from(shop, plan, 0)
    _note_best(plan)
    end = settings.work + work * (shop.fixed < len(plan.order))
    while settings.work < end and not (
        settings.best_excess == 0 and settings.best_value <= settings.enough
    ):
        sort_by_start(shop, plan)
        time_from(shop, plan, 0)
        find_slacks(shop, plan)
        _note_best(plan)
        sorted_until = settings.accepted + int(plan.tuning[10])
        while settings.work < end and settings.accepted < sorted_until:
            _try_move(shop, plan)


@inner_kernel
def _try_move(shop: Shop, plan: Plan) -> None:
    settings = plan.settings[0]
    allowed = -settings.temperature * math.log(1 - draw(settings))
    energy, value, excess = settings.energy, settings.value, settings.excess
    settings.work += 4
    settings.tried += 1
    begin(plan)
    if not propose(shop, plan, allowed):
        take_back(plan, False)
        return
    time_from(shop, plan, settings.first_moved)
    settings.timed += 1
    if settings.energy <= energy + allowed:
        keep(plan)
        find_slacks(shop, plan)
        _note_best(plan)
        settings.accepted += 1
    else:
        take_back(plan, True)
        settings.energy, settings.value, settings.excess = energy, value, excess


@inner_kernel
def _note_best(plan: Plan) -> None:
    settings = plan.settings[0]
    if (settings.excess, settings.value) < (settings.best_excess, settings.best_value):
        settings.best_excess, settings.best_value = settings.excess, settings.value
        settings.improved = True
        for index in range(len(plan.order)):
            plan.best_order[index] = plan.order[index]
            plan.best_steps[index] = plan.steps[index]
