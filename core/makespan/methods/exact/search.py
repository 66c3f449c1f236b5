"""The search: part of the LP gives a bound and a plan, and grows until a draft meets the bound."""

import itertools
import os

from makespan.builders.timing.realise import Draft, drafts
from makespan.methods.exact.dive import dive
from makespan.methods.exact.refinement import refine, refine_broadly
from makespan.methods.exact.rounds import run_round
from makespan.methods.exact.standing import EXACT, Standing
from makespan.model.tolerances import OPTIMAL_GAP
from makespan.model.watch import Watch
from makespan.programs.intervals.layout import Frame, Layout
from makespan.programs.intervals.plan import NOISE, Plan
from makespan.programs.intervals.solving import Solver

_ROUNDS_WITHOUT_DRAFTS = 3  # the first plans overload too many windows to be worth scheduling
_POLISHING_ROUNDS = 4  # after the default gap is reached, to land on the optimum itself
_TELLING_SLACK = 3e-3  # with more slack than this, a draft says little about where to cut
_DIVE_ABOVE = 2e-3  # gap
_DIVE_AFTER = float(os.environ.get("DA", 0.1))  # of the time limit


def search(standing: Standing, layout: Layout, gap: float, watch: Watch) -> None:
    """Improve the standing until its gap is reached, or until the watch expires."""
    with Solver() as solver:
        _search(standing, layout, solver, gap, watch)


def _search(standing: Standing, layout: Layout, solver: Solver, gap: float, watch: Watch) -> None:
    problem = standing.problem
    polishing = _POLISHING_ROUNDS if gap <= OPTIMAL_GAP else 0
    gap = max(0.9 * gap, EXACT)
    may_dive = not problem.given and not layout.is_cut_everywhere
    for number in itertools.count():
        # The last digits of the value take many rounds, and hardly matter until all else is done.
        rough = standing.gap > gap and not layout.is_cut_everywhere
        tolerance = min(gap, OPTIMAL_GAP) / 3 if rough else NOISE
        outcome = run_round(standing, layout, solver, tolerance, watch)
        if outcome is None or (standing.gap <= EXACT and not layout.is_cut_everywhere):
            return
        plan, settled = outcome
        if not settled and number < _ROUNDS_WITHOUT_DRAFTS:
            continue
        draft = _schedule(plan, standing)
        if "MSDEBUG" in os.environ:
            print(
                f"{number:3} t={watch.elapsed:.3f} lb={standing.proof.value:.6f} plan={plan.value:.6f} sl={plan.slack:.1e} draft={draft.value:.6f} best={standing.best.value if standing.best else 0:.6f} pairs={layout.pairs.sum()} win={len(layout.windows)} segs={len(plan.frame.jobs)} grid={layout.grid.sum()} zoned={(layout.zones[:, 0] >= 0).sum()} spr={plan.spread.sum()} rows={solver._highs.getNumRow()} nz={solver._highs.getNumNz()} it={solver._highs.getInfo().simplex_iteration_count}"
            )
        is_slow = watch.elapsed > _DIVE_AFTER * (watch.elapsed + watch.remaining)
        if may_dive and is_slow and standing.gap > max(gap, _DIVE_ABOVE):
            dive(standing, plan, solver.basis, gap, watch.part(watch.remaining / 2))
            may_dive = False
        polishing -= standing.gap <= gap
        if standing.gap <= EXACT or polishing < 0:
            return
        if not settled:
            if not layout.is_cut_everywhere and (
                problem.open_ended or plan.slack <= _TELLING_SLACK
            ):
                refine(plan, draft)
        elif rough and standing.gap <= gap and _meets(plan, draft):
            continue
        elif not _cut_finer(plan, draft, broadly=standing.gap > gap):
            return


def _meets(plan: Plan, draft: Draft) -> bool:
    return draft.value <= plan.value + EXACT * plan.frame.span


def _schedule(plan: Plan, standing: Standing) -> Draft:
    """Offer the plan's drafts until one meets its value, and return the last."""
    for draft in drafts(plan):
        standing.offer(draft, wins_ties=True)
        if _meets(plan, draft):
            break
    return draft


def _cut_finer(plan: Plan, draft: Draft, *, broadly: bool) -> bool:
    """Cut where the draft went wrong, or else more widely. False if nothing is left to cut."""
    frame, layout = plan.frame, plan.frame.layout
    if layout.is_cut_everywhere:
        return False

    def is_finer() -> bool:
        new = Frame(frame.problem, layout, frame.value)
        return len(new.jobs) > len(frame.jobs) or bool(new.atomic.sum() > frame.atomic.sum())

    refine(plan, draft)
    if (finer := is_finer()) or not broadly:
        return finer
    refine_broadly(plan)
    if "MSDEBUG" in os.environ:
        print("broad")
    if not is_finer():
        if "MSDEBUG" in os.environ:
            print("everywhere")
        layout.cut_everywhere()
    return True
