"""The search: a part of the LP gives a bound and a plan, and grows until a draft meets the bound."""

import math
import os
import time
import numpy as np

from makespan.builders.timing.realise import Draft, drafts
from makespan.methods.exact.overloads import overloaded_windows
from makespan.methods.exact.refinement import refine, refine_broadly
from makespan.methods.exact.standing import EXACT, Standing
from makespan.model.tolerances import OPTIMAL_GAP
from makespan.model.watch import Watch
from makespan.programs.intervals.bounds import SHORTFALL, best_bound
from makespan.programs.intervals.layout import Frame, Layout
from makespan.programs.intervals.plan import NOISE, Plan
from makespan.programs.intervals.solving import Solver

E = lambda k, d: float(os.environ.get(k, d))
_ROUNDS_WITHOUT_DRAFTS = E(
    "R0", 3
)  # the first plans overload too many windows to be worth scheduling
_POLISHING_ROUNDS = 4  # after the default gap is reached, to land on the optimum itself
DEBUG = bool(os.environ.get("MSDEBUG"))
TOP = int(E("TOP", 1))
NEAR = E("NEAR", 0)


def search(standing: Standing, layout: Layout, gap: float, watch: Watch, home=None) -> None:
    """Improve the standing until its gap is reached, or until the watch expires."""
    problem, solver = standing.problem, Solver()
    solver.home = home
    polishing = _POLISHING_ROUNDS if gap <= OPTIMAL_GAP else 0
    gap = max(0.9 * gap, EXACT)
    rounds = 0
    while not watch.expired:
        rounds += 1
        t0 = time.perf_counter()
        tolerance = (
            min(gap, OPTIMAL_GAP) / 3
            if standing.gap > gap and not layout.is_cut_everywhere
            else NOISE
        )
        plan = solver.solve(Frame(problem, layout, standing.target), tolerance, watch)
        if plan is None:
            return
        t1 = time.perf_counter()
        if plan.prices is not None:
            guess = plan.frame.value + plan.slack * plan.frame.span
            standing.raise_bound(best_bound(plan.prices, plan.frame.value, guess))
        if standing.infeasible or (standing.gap <= EXACT and not layout.is_cut_everywhere):
            return
        grown = _add_pairs(plan, standing, tolerance) | _add_windows(plan)
        t2 = time.perf_counter()
        draft = None
        if not grown or rounds > _ROUNDS_WITHOUT_DRAFTS:
            draft = _schedule(plan, standing)
        if DEBUG:
            print(
                f"{rounds:3} t={watch.elapsed:.3f} lp={t1 - t0:.3f} sep={t2 - t1:.3f} dr={time.perf_counter() - t2:.3f} lb={standing.proof.value:.6f} plan={plan.value:.6f} sl={plan.slack:.1e} draft={draft.value if draft else 0:.6f} best={standing.best.value if standing.best else 0:.6f} pairs={layout.pairs.sum()} win={len(layout.windows)} segs={len(plan.frame.jobs)} grid={layout.grid.sum()} zoned={(layout.zone_ends > -np.inf).sum()} spr={plan.spread.sum()} rows={solver._highs.getNumRow()} nz={solver._highs.getNumNz()} it={solver.its}"
            )
        polishing -= standing.gap <= gap
        if standing.gap <= EXACT or polishing < 0:
            return
        if draft is None:
            continue
        if grown or standing.target > plan.value + NOISE * plan.frame.span:
            if not layout.is_cut_everywhere and (problem.open_ended or plan.slack <= E("SL", 1e-7)):
                refine(plan, draft)
        elif (
            standing.gap <= gap
            and draft.value <= plan.value + EXACT * plan.frame.span
            and tolerance > NOISE
        ):
            continue
        elif not _cut_finer(plan, draft, broadly=standing.gap > gap):
            return


def _schedule(plan: Plan, standing: Standing) -> Draft:
    """Offer the plan's drafts until one meets its value, and return the last."""
    for draft in drafts(plan):
        standing.offer(draft, wins_ties=True)
        if draft.value <= plan.value + EXACT * plan.frame.span:
            break
    return draft


def _add_pairs(plan: Plan, standing: Standing, tolerance: float) -> bool:
    """Give each job the machine that would save it most, unless the bound is close enough."""
    frame, pairs = plan.frame, plan.frame.layout.pairs
    if plan.prices is None or pairs is frame.problem.eligible:
        return False
    if (
        frame.problem.open_ended
        and plan.value - standing.proof.value <= 1.5 * tolerance * frame.span
    ):
        return False
    gains = np.where(pairs, -math.inf, plan.prices.gains())
    if gains.max() <= NOISE:
        return False
    for _ in range(TOP):
        jobs = np.flatnonzero(gains.max(axis=1) > (NOISE if not NEAR else -NEAR))
        machines = gains[jobs].argmax(axis=1)
        pairs[jobs, machines] = True
        gains[jobs, machines] = -np.inf
    return True


def _add_windows(plan: Plan) -> bool:
    layout = plan.frame.layout
    if layout.is_cut_everywhere:
        return False
    known = len(layout.windows)
    layout.windows = np.unique(np.concatenate((layout.windows, overloaded_windows(plan))), axis=0)
    return len(layout.windows) > known


def _cut_finer(plan: Plan, draft: Draft, *, broadly: bool) -> bool:
    """Cut where the draft went wrong; failing that more widely. False if nothing is left to cut."""
    frame, layout = plan.frame, plan.frame.layout
    if layout.is_cut_everywhere:
        return False

    def is_finer() -> bool:
        new = Frame(frame.problem, layout, frame.value)
        return len(new.jobs) > len(frame.jobs) or bool(new.atomic.sum() > frame.atomic.sum())

    refine(plan, draft)
    if is_finer() or not broadly:
        return is_finer()
    refine_broadly(plan)
    if DEBUG:
        print("broad")
    if not is_finer():
        if DEBUG:
            print("everywhere")
        layout.cut_everywhere()
    return True
