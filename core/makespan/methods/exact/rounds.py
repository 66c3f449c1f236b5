"""One round of the search: solve the master, raise the bound, and generate columns and rows."""

import math
from typing import NamedTuple

import numpy as np

from makespan.methods.exact.incumbent import CertifiedIncumbent
from makespan.methods.exact.lp.bounds import best_bound
from makespan.methods.exact.lp.master import RestrictedMaster, TimeGrid
from makespan.methods.exact.lp.solution import MasterSolution
from makespan.methods.exact.lp.solver import Solver
from makespan.methods.exact.overloads import overloaded_windows
from makespan.model.monitor import Monitor
from makespan.model.tolerances import NOISE

# A job that is cut this finely loses the machines that are unused and dearer by this share.
_MANY_SEGMENTS, _COSTLY = 5, 0.01
_SECONDS_PER_ROUND, _SECONDS_PER_SEGMENT = 1e-3, 2e-5  # all but the LP


class Round(NamedTuple):
    """A solution is `settled` if another round would find it again, short of finer cuts."""

    solution: MasterSolution
    settled: bool


def run_round(
    incumbent: CertifiedIncumbent,
    master: RestrictedMaster,
    solver: Solver,
    tolerance: float,
    monitor: Monitor,
) -> Round | None:
    """None if time ran out, or if the deadlines turned out to be infeasible."""
    if monitor.expired or incumbent.infeasible:
        return None
    grid = TimeGrid(incumbent.problem, master, incumbent.target)
    monitor.spend(_SECONDS_PER_ROUND + _SECONDS_PER_SEGMENT * len(grid.jobs))
    solution = solver.solve(grid, tolerance, monitor)
    if solution is None:
        return None
    if solution.prices is not None:
        guess = grid.value + solution.slack * grid.span
        incumbent.raise_bound(best_bound(solution.prices, grid.value, guess))
    if incumbent.infeasible:
        return None
    open_ended = incumbent.problem.open_ended
    close = open_ended and solution.value - incumbent.target <= tolerance * grid.span
    grown = _add_windows(solution) | (
        not close and _update_pairs(solution, prune=incumbent.target > grid.value)
    )
    leeway = NOISE * grid.span if open_ended else 0
    return Round(solution, not grown and incumbent.target <= solution.value + leeway)


def _update_pairs(solution: MasterSolution, *, prune: bool) -> bool:
    """Give each job the machine that would save it most, and say whether any job got one.

    Pruning only after the bound has risen keeps pairs from coming and going for ever.
    """
    pairs = solution.grid.master.pairs
    if solution.prices is None or pairs is solution.grid.problem.eligible:
        return False
    gains = solution.prices.gains()
    if prune:
        costly = (gains < -_COSTLY) & (np.bincount(solution.grid.jobs) > _MANY_SEGMENTS)[:, None]
        costly[solution.jobs, solution.machines] = False
        pairs &= ~costly
    gains[pairs] = -math.inf
    jobs = np.flatnonzero(gains.max(axis=1) > NOISE)
    pairs[jobs, gains[jobs].argmax(axis=1)] = True
    if len(jobs):
        # A conflict among few jobs would otherwise creep outwards one machine at a time.
        gains[pairs] = -math.inf
        others = max(0, len(gains) // 2 - len(jobs))
        pairs |= gains > max(NOISE, -np.partition(-gains, others, axis=None)[others])
    return bool(len(jobs))


def _add_windows(solution: MasterSolution) -> bool:
    master = solution.grid.master
    if master.is_cut_everywhere:
        return False
    known = len(master.windows)
    master.windows = np.unique(
        np.concatenate((master.windows, overloaded_windows(solution))), axis=0
    )
    return len(master.windows) > known
