"""One round of the search: solve the LP in use, raise the bound, and add what the LP lacks."""

import math
from typing import NamedTuple

import numpy as np

from makespan.methods.exact.overloads import overloaded_windows
from makespan.methods.exact.standing import Standing
from makespan.model.watch import Watch
from makespan.programs.intervals.bounds import best_bound
from makespan.programs.intervals.layout import Frame, Layout
from makespan.programs.intervals.plan import NOISE, Plan
from makespan.programs.intervals.solving import Solver

# A job that is cut this finely loses the machines that are unused and dearer by this share.
_MANY_SEGMENTS, _COSTLY = 5, 0.01


class Round(NamedTuple):
    """A plan is `settled` if another round would find it again: only finer cuts can change it."""

    plan: Plan
    settled: bool


def run_round(
    standing: Standing, layout: Layout, solver: Solver, tolerance: float, watch: Watch
) -> Round | None:
    """None if time ran out, or if the deadlines turned out to be infeasible."""
    if watch.expired or standing.infeasible:
        return None
    frame = Frame(standing.problem, layout, standing.target)
    plan = solver.solve(frame, tolerance, watch)
    if plan is None:
        return None
    if plan.prices is not None:
        guess = frame.value + plan.slack * frame.span
        standing.raise_bound(best_bound(plan.prices, frame.value, guess))
    if standing.infeasible:
        return None
    close = standing.problem.open_ended and plan.value - standing.target <= tolerance * frame.span
    grown = _add_windows(plan) | (
        not close and _update_pairs(plan, prune=standing.target > frame.value)
    )
    leeway = NOISE * frame.span if standing.problem.open_ended else 0
    return Round(plan, not grown and standing.target <= plan.value + leeway)


def _update_pairs(plan: Plan, *, prune: bool) -> bool:
    """Give each job the machine that would save it most, and say whether any job got one.

    Pruning only after the bound has risen keeps pairs from coming and going for ever.
    """
    pairs = plan.frame.layout.pairs
    if plan.prices is None or pairs is plan.frame.problem.eligible:
        return False
    gains = plan.prices.gains()
    if prune:
        costly = (gains < -_COSTLY) & (np.bincount(plan.frame.jobs) > _MANY_SEGMENTS)[:, None]
        costly[plan.jobs, plan.machines] = False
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


def _add_windows(plan: Plan) -> bool:
    layout = plan.frame.layout
    if layout.is_cut_everywhere:
        return False
    known = len(layout.windows)
    layout.windows = np.unique(np.concatenate((layout.windows, overloaded_windows(plan))), axis=0)
    return len(layout.windows) > known
