"""Column and row generation: the restricted master grows until a schedule meets its bound."""

import itertools
from contextlib import suppress

from makespan.methods.exact.dive import dive
from makespan.methods.exact.incumbent import EXACT, CertifiedIncumbent
from makespan.methods.exact.lp.master import RestrictedMaster, TimeGrid, TooFineError
from makespan.methods.exact.lp.solution import MasterSolution
from makespan.methods.exact.lp.solver import Solver
from makespan.methods.exact.packing import pack
from makespan.methods.exact.refinement import refine, refine_broadly
from makespan.methods.exact.rounds import run_round
from makespan.methods.exact.timing.candidates import Candidate, candidates
from makespan.model.monitor import Monitor
from makespan.model.tolerances import NOISE, OPTIMAL_GAP

_UNSCHEDULED_ROUNDS = 3  # the first solutions overload too many windows to be worth scheduling
_POLISHING_ROUNDS = 4  # after the default gap is reached, to land on the optimum itself
_SMALL_SLACK = 3e-3  # with more slack than this, a candidate says little about where to cut
_WIDE_GAP = 2e-3  # above this, heuristics may well find a better schedule
_PACK_FROM = 2_000  # jobs
_DIVES_AFTER = (0.1, 0.6)  # shares of the time limit


def search(
    incumbent: CertifiedIncumbent, master: RestrictedMaster, gap: float, monitor: Monitor
) -> None:
    """Improve the incumbent until the gap is reached, time is up or the LP outgrows memory."""
    with Solver() as solver, suppress(TooFineError):
        _Search(incumbent, master, solver, gap, monitor).run()


class _Search:
    def __init__(
        self,
        incumbent: CertifiedIncumbent,
        master: RestrictedMaster,
        solver: Solver,
        gap: float,
        monitor: Monitor,
    ) -> None:
        self.incumbent, self.master, self.solver, self.monitor = incumbent, master, solver, monitor
        self.gap = max(0.9 * gap, EXACT)  # leaves room for the roundings on the way to a result
        self.polishing = _POLISHING_ROUNDS if gap <= OPTIMAL_GAP else 0
        self.dives = list(_DIVES_AFTER)

    def run(self) -> None:
        incumbent, master = self.incumbent, self.master
        for number in itertools.count():
            # The value's last digits take many rounds, and hardly matter until all else is done.
            rough = incumbent.gap > self.gap and not master.is_cut_everywhere
            tolerance = min(self.gap, OPTIMAL_GAP) / 3 if rough else NOISE
            outcome = run_round(incumbent, master, self.solver, tolerance, self.monitor)
            if outcome is None or (incumbent.gap <= EXACT and not master.is_cut_everywhere):
                return
            solution, settled = outcome
            if not settled and number < _UNSCHEDULED_ROUNDS:
                continue
            candidate = self._schedule(solution)
            self.polishing -= incumbent.gap <= self.gap
            if incumbent.gap <= EXACT or self.polishing < 0 or self.monitor.expired:
                return
            if not settled:
                nearly_fits = incumbent.problem.open_ended or solution.slack <= _SMALL_SLACK
                if nearly_fits and not master.is_cut_everywhere:
                    refine(solution, candidate)
            elif rough and incumbent.gap <= self.gap and _meets(solution, candidate):
                continue
            elif not self._cut_finer(solution, candidate):
                return

    def _schedule(self, solution: MasterSolution) -> Candidate:
        """Offer the solution's candidates until one meets its value, and return the last."""
        for candidate in candidates(solution):
            self.incumbent.offer(candidate, wins_ties=True)
            if _meets(solution, candidate) or self.monitor.expired:
                return candidate
        if not (self.incumbent.problem.given or self.master.is_cut_everywhere):
            self._try_heuristics(solution)
        return candidate

    def _try_heuristics(self, solution: MasterSolution) -> None:
        incumbent, monitor, wide = self.incumbent, self.monitor, max(self.gap, _WIDE_GAP)
        many_jobs = len(incumbent.problem.releases) >= _PACK_FROM
        if many_jobs and incumbent.problem.ends_together and incumbent.gap > wide:
            pack(incumbent, solution, monitor)
        used = monitor.used / (monitor.used + monitor.remaining)
        if self.dives and used > self.dives[0] and incumbent.gap > wide:
            del self.dives[0]
            half = monitor.part(monitor.remaining / 2)
            dive(incumbent, solution, self.solver.basis, self.gap, half)

    def _cut_finer(self, solution: MasterSolution, candidate: Candidate) -> bool:
        """Cut where the candidate went wrong, or else more widely. False if that is of no use."""
        if self.master.is_cut_everywhere:
            return False
        refine(solution, candidate)
        if (finer := _is_finer(solution.grid)) or self.incumbent.gap <= self.gap:
            return finer
        refine_broadly(solution)
        if not _is_finer(solution.grid):
            self.master.cut_everywhere()
        return True


def _meets(solution: MasterSolution, candidate: Candidate) -> bool:
    return candidate.value <= solution.value + EXACT * solution.grid.span


def _is_finer(grid: TimeGrid) -> bool:
    """Whether the grid's master has been cut finer since."""
    new = TimeGrid(grid.problem, grid.master, grid.value)
    return len(new.jobs) > len(grid.jobs) or bool(new.atomic.sum() > grid.atomic.sum())
