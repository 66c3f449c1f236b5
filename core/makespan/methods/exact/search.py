"""Column and row generation: the restricted master grows until a schedule meets its bound."""

import itertools
import math
from collections.abc import Callable
from contextlib import suppress

from makespan.methods.exact.descent.search import descend
from makespan.methods.exact.dive import dive
from makespan.methods.exact.incumbent import EXACT, CertifiedIncumbent
from makespan.methods.exact.interior import search as interior
from makespan.methods.exact.interior.program import GridProgram, Selection
from makespan.methods.exact.lp.master import RestrictedMaster, TimeGrid, TooFineError
from makespan.methods.exact.lp.solution import MasterSolution
from makespan.methods.exact.lp.solver import OverBudgetError, Solver, open_solver
from makespan.methods.exact.refinement import refine, refine_broadly
from makespan.methods.exact.rounds import run_round
from makespan.methods.exact.timing.candidates import Candidate, candidates
from makespan.model.monitor import Monitor
from makespan.model.tolerances import NOISE, OPTIMAL_GAP

_UNSCHEDULED_ROUNDS = 3  # the first solutions overload too many windows to be worth scheduling
_TOTALS_EVERY = 4  # rounds; a schedule of the totals alone seldom meets the value
_POLISHING_ROUNDS = 4  # after the default gap is reached, to land on the optimum itself
_SMALL_SLACK = 3e-3  # with more slack than this, a candidate says little about where to cut
_WIDE_GAP = 2e-3  # above this, heuristics may well find a better schedule
_DESCENT_FROM = 2_000  # jobs; with fewer, the simplex method gets its turn first
_DESCENT_SHARE = 0.4  # of the time left, at most
_DIVES_AFTER = (0.1, 0.6)  # shares of the time limit
# The simplex method may use a part of what the interior point method would, in pivots times rows:
# to load it, and then for each machine and pair of jobs. Ten million take about a second.
# It closes much sooner in an open-ended problem.
_ALLOWANCE, _PER_PRODUCT, _PER_PRODUCT_OPEN_ENDED = 6e6, 0.1, 0.5
_MOST_INTERIOR_JOBS = 4_000
# Around downtime, the descent's schedule is nearer the optimum than the master's bound is. The
# interior point method starts this share of the way to it, but within this share of the span.
_FIRST_STEP, _LONGEST_STEP = 0.7, 0.05
_LEAST_SECONDS = 1.0  # for a search over whole jobs to be worth starting

Heuristic = Callable[[Monitor], None]
"""Offers the incumbent what it finds within the monitor's time."""


def search(
    incumbent: CertifiedIncumbent,
    master: RestrictedMaster,
    gap: float,
    monitor: Monitor,
    whole_jobs: Heuristic | None = None,
) -> None:
    """Improve the incumbent until the gap is reached, time is up or the LP outgrows memory."""
    with monitor.surviving("simplex method"), open_solver() as solver, suppress(TooFineError):
        _Search(incumbent, master, solver, gap, monitor, whole_jobs).run()


class _Search:
    def __init__(
        self,
        incumbent: CertifiedIncumbent,
        master: RestrictedMaster,
        solver: Solver,
        gap: float,
        monitor: Monitor,
        whole_jobs: Heuristic | None,
    ) -> None:
        self.incumbent, self.master, self.solver, self.monitor = incumbent, master, solver, monitor
        self.gap = max(0.9 * gap, EXACT)  # leaves room for the roundings on the way to a result
        self.polishing = _POLISHING_ROUNDS if gap <= OPTIMAL_GAP else 0
        self.dives, self.whole_jobs = list(_DIVES_AFTER), whole_jobs
        self.latest: MasterSolution | None = None
        job_count, machine_count = master.pairs.shape
        is_plain = not (incumbent.problem.given or master.is_cut_everywhere)
        self.may_descend = is_plain and incumbent.problem.ends_together
        if is_plain and job_count <= _MOST_INTERIOR_JOBS:
            rate = _PER_PRODUCT_OPEN_ENDED if incumbent.problem.open_ended else _PER_PRODUCT
            solver.allowance = _ALLOWANCE + rate * job_count**2 * machine_count

    def run(self) -> None:
        """The simplex method for a while, then the interior point method, then simplex again."""
        if len(self.master.pairs) >= _DESCENT_FROM:
            self._try_descent(_DESCENT_SHARE)
        try:
            self._generate()
        except OverBudgetError:
            self.solver.allowance = math.inf
            with self.monitor.surviving("interior point method"), suppress(TooFineError):
                self._try_interior()
            if self.incumbent.gap > self.gap:
                self._generate()

    def _try_descent(self, share: float) -> None:
        """Once, for a close schedule long before the LP has one."""
        incumbent, monitor = self.incumbent, self.monitor
        if self.may_descend and incumbent.gap > self.gap:
            self.may_descend, self.whole_jobs = False, None
            with monitor.surviving("coordinate descent"):
                descend(incumbent, self.master, self.gap, monitor.part(share * monitor.remaining))

    def _try_interior(self) -> None:
        incumbent, solution = self.incumbent, self.latest
        self._try_descent(_DESCENT_SHARE / 4)
        if solution is None or incumbent.gap <= self.gap:
            return
        incumbent.offer(guide := next(candidates(solution)))
        selection = Selection.around(solution, guide.table)
        value = incumbent.target
        if incumbent.problem.ends_together and not incumbent.problem.open_ended:
            value += min(_FIRST_STEP * (incumbent.value - value), _LONGEST_STEP * incumbent.span)
        program = GridProgram(incumbent.problem, selection, value)
        # Without a schedule there is nothing to lose, as the simplex method has proven slow.
        if incumbent.solution is None or interior.has_time_for(program, self.monitor):
            self._try_whole_jobs(min(self.monitor.remaining / 15, 15 * program.step_seconds))
            interior.search(incumbent, selection, value, self.gap, self.monitor)

    def _try_whole_jobs(self, seconds: float) -> None:
        """Once, for a good schedule while the LP has none."""
        if self.whole_jobs and seconds > _LEAST_SECONDS and self.incumbent.gap > _WIDE_GAP:
            self.whole_jobs(self.monitor.part(seconds))
            self.whole_jobs = None

    def _generate(self) -> None:
        incumbent, master = self.incumbent, self.master
        for number in itertools.count():
            # The value's last digits take many rounds, and hardly matter until all else is done.
            rough = incumbent.gap > self.gap and not master.is_cut_everywhere
            tolerance = min(self.gap, OPTIMAL_GAP) / 3 if rough else NOISE
            outcome = run_round(incumbent, master, self.solver, tolerance, self.monitor)
            if outcome is None or (incumbent.gap <= EXACT and not master.is_cut_everywhere):
                return
            solution, settled = outcome
            self.latest = solution
            if not settled and number < _UNSCHEDULED_ROUNDS:
                continue
            candidate = self._schedule(solution, number % _TOTALS_EVERY == _TOTALS_EVERY - 1)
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

    def _schedule(self, solution: MasterSolution, with_totals: bool) -> Candidate:
        """Offer the solution's candidates until one meets its value, and return the last."""
        for candidate in candidates(
            solution, with_totals=with_totals or self.master.is_cut_everywhere
        ):
            self.incumbent.offer(candidate, wins_ties=True)
            if _meets(solution, candidate) or self.monitor.expired:
                return candidate
        if not (self.incumbent.problem.given or self.master.is_cut_everywhere):
            self._try_heuristics(solution)
        return candidate

    def _try_heuristics(self, solution: MasterSolution) -> None:
        incumbent, monitor, wide = self.incumbent, self.monitor, max(self.gap, _WIDE_GAP)
        used = monitor.used / (monitor.used + monitor.remaining)
        is_due = self.dives and used > self.dives[0] and self.solver.allowance == math.inf
        if is_due and incumbent.gap > wide:
            del self.dives[0]
            self._try_whole_jobs(monitor.remaining / 10)
            with open_solver(self.solver.basis) as solver:
                dive(incumbent, solution, solver, self.gap, monitor.part(monitor.remaining / 2))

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
