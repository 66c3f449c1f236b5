"""The search: part of the LP gives a bound and a plan, and grows until a draft meets the bound."""

import itertools
from contextlib import suppress

from makespan.builders.timing.realise import Draft, drafts
from makespan.methods.exact.dive import dive
from makespan.methods.exact.packing import pack
from makespan.methods.exact.refinement import refine, refine_broadly
from makespan.methods.exact.rounds import run_round
from makespan.methods.exact.standing import EXACT, Standing
from makespan.model.tolerances import OPTIMAL_GAP
from makespan.model.watch import Watch
from makespan.programs.intervals.layout import Frame, Layout, TooFineError
from makespan.programs.intervals.plan import NOISE, Plan
from makespan.programs.intervals.solving import Solver

_ROUNDS_WITHOUT_DRAFTS = 3  # the first plans overload too many windows to be worth scheduling
_POLISHING_ROUNDS = 4  # after the default gap is reached, to land on the optimum itself
_TELLING_SLACK = 3e-3  # with more slack than this, a draft says little about where to cut
_WIDE_GAP = 2e-3  # above this, heuristics may well find a better schedule
_PACK_FROM = 2_000  # jobs
_DIVES_AFTER = (0.1, 0.6)  # shares of the time limit


def search(standing: Standing, layout: Layout, gap: float, watch: Watch) -> None:
    """Improve the standing until the gap is reached, time is up or the LP outgrows memory."""
    with Solver() as solver, suppress(TooFineError):
        _Search(standing, layout, solver, gap, watch).run()


class _Search:
    def __init__(
        self, standing: Standing, layout: Layout, solver: Solver, gap: float, watch: Watch
    ) -> None:
        self.standing, self.layout, self.solver, self.watch = standing, layout, solver, watch
        self.gap = max(0.9 * gap, EXACT)  # leaves room for the roundings on the way to a result
        self.polishing = _POLISHING_ROUNDS if gap <= OPTIMAL_GAP else 0
        self.dives = list(_DIVES_AFTER)

    def run(self) -> None:
        standing, layout = self.standing, self.layout
        for number in itertools.count():
            # The value's last digits take many rounds, and hardly matter until all else is done.
            rough = standing.gap > self.gap and not layout.is_cut_everywhere
            tolerance = min(self.gap, OPTIMAL_GAP) / 3 if rough else NOISE
            outcome = run_round(standing, layout, self.solver, tolerance, self.watch)
            if outcome is None or (standing.gap <= EXACT and not layout.is_cut_everywhere):
                return
            plan, settled = outcome
            if not settled and number < _ROUNDS_WITHOUT_DRAFTS:
                continue
            draft = self._schedule(plan)
            self.polishing -= standing.gap <= self.gap
            if standing.gap <= EXACT or self.polishing < 0 or self.watch.expired:
                return
            if not settled:
                telling = standing.problem.open_ended or plan.slack <= _TELLING_SLACK
                if telling and not layout.is_cut_everywhere:
                    refine(plan, draft)
            elif rough and standing.gap <= self.gap and _meets(plan, draft):
                continue
            elif not self._cut_finer(plan, draft):
                return

    def _schedule(self, plan: Plan) -> Draft:
        """Offer the plan's drafts until one meets its value, and return the last."""
        for draft in drafts(plan):
            self.standing.offer(draft, wins_ties=True)
            if _meets(plan, draft) or self.watch.expired:
                return draft
        if not (self.standing.problem.given or self.layout.is_cut_everywhere):
            self._try_heuristics(plan)
        return draft

    def _try_heuristics(self, plan: Plan) -> None:
        standing, watch, wide = self.standing, self.watch, max(self.gap, _WIDE_GAP)
        many_jobs = len(standing.problem.releases) >= _PACK_FROM
        if many_jobs and standing.problem.ends_together and standing.gap > wide:
            pack(standing, plan, watch)
        used = watch.elapsed / (watch.elapsed + watch.remaining)
        if self.dives and used > self.dives[0] and standing.gap > wide:
            del self.dives[0]
            dive(standing, plan, self.solver.basis, self.gap, watch.part(watch.remaining / 2))

    def _cut_finer(self, plan: Plan, draft: Draft) -> bool:
        """Cut where the draft went wrong, or else more widely. False if that is of no use."""
        if self.layout.is_cut_everywhere:
            return False
        refine(plan, draft)
        if (finer := _is_finer(plan.frame)) or self.standing.gap <= self.gap:
            return finer
        refine_broadly(plan)
        if not _is_finer(plan.frame):
            self.layout.cut_everywhere()
        return True


def _meets(plan: Plan, draft: Draft) -> bool:
    return draft.value <= plan.value + EXACT * plan.frame.span


def _is_finer(frame: Frame) -> bool:
    """Whether the frame's layout has been cut finer since."""
    new = Frame(frame.problem, frame.layout, frame.value)
    return len(new.jobs) > len(frame.jobs) or bool(new.atomic.sum() > frame.atomic.sum())
