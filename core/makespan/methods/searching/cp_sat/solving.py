"""Asks CP-SAT for a schedule below an incumbent's ceiling, and takes the bound that it proves."""

import math
from collections.abc import Callable
from typing import Any, Protocol, TypeVar

from makespan.methods.searching.cp_sat.goals import Goal
from makespan.methods.searching.cp_sat.grid import Grid
from makespan.model.monitor import Monitor
from makespan.programs import cp_sat

_LP_SHARE = 0.3  # of a turn
_SECONDS_PER_CHOICE = 1e-4  # to write the model and presolve it


class _WithGoal(Protocol):
    model: Any
    goal: Goal


_Model = TypeVar("_Model", bound=_WithGoal)


def solve_below_ceiling(
    grid: Grid,
    build: Callable[[Any], _Model],
    offer: Callable[[_Model, Any], None],
    choices: float,
    monitor: Monitor,
    patience: int,
) -> bool:
    """One turn of a search. `build` gets the module `cp_model`, and `offer` a solver's solution.

    From the second turn on, it also tries with the LP.
    """
    best = grid.best
    if not cp_sat.is_worth_loading(best.monitor):
        return True
    cp_model = cp_sat.load_cp_model(best.monitor)
    if cp_model is None or monitor.expired:
        return False
    built = build(cp_model)
    goal = built.goal
    built.model.minimize(goal.expression)
    for uses_lp in (False, True) if patience > 1 else (False,):
        share = 1 if uses_lp or patience <= 1 else 1 - _LP_SHARE
        ceiling, solver = best.ceiling, cp_model.CpSolver()
        if ceiling < math.inf:
            goal.keep_to(built.model, ceiling)
        allowed = 0 if grid.is_on_grid else best.tolerance / 4 / goal.unit
        solver.parameters.absolute_gap_limit = allowed
        monitor.spend(_SECONDS_PER_CHOICE * choices)
        turn = monitor.part(share * monitor.remaining)
        status = cp_sat.run(solver, built.model, best.rules.seed, turn, uses_lp=uses_lp)
        if status == cp_model.MODEL_INVALID:
            raise RuntimeError(f"CP-SAT refused the model: {built.model.validate()[:200]}")
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            offer(built, solver)
        if status == cp_model.INFEASIBLE:
            best.prove(ceiling)
        elif status != cp_model.UNKNOWN or solver.best_objective_bound:
            best.prove(min(ceiling, goal.base + goal.unit * solver.best_objective_bound))
        if status not in (cp_model.UNKNOWN, cp_model.FEASIBLE):
            return True
        if best.settled or monitor.expired:
            break
    return False
