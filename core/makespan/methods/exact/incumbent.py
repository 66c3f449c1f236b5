"""The best bound and the best schedule so far."""

import math
from collections.abc import Callable

from makespan.methods.exact.lp.bounds import Bound, single_job_bound
from makespan.methods.exact.lp.problem import IntervalProblem
from makespan.methods.exact.timing.candidates import Candidate
from makespan.methods.incumbent import Incumbent
from makespan.model.tolerances import NOISE

EXACT = 3 * NOISE
"""A gap this small is the LP's own noise."""


class CertifiedIncumbent(Incumbent[Candidate]):
    """The incumbent of an interval problem, whose bound is that of its `proof`.

    `target` is the least value not yet refuted; no value below `floor` is worth having.
    """

    def __init__(
        self, problem: IntervalProblem, floor: float, report: Callable[[float, float], None]
    ) -> None:
        super().__init__(report)
        bound = single_job_bound(problem)
        self.problem, self.proof, self.target, self._floor = problem, bound.proof, floor, floor
        self.raise_bound(bound)

    @property
    def infeasible(self) -> bool:
        return self.target == math.inf

    @property
    def gap(self) -> float:
        """0 once there is nothing left to find."""
        if self.solution is None:
            return 0 if self.infeasible else math.inf
        excess = self.value - max(self.bound, self._floor)
        if excess <= 2 * math.ulp(self.solution.makespan):
            return 0
        return excess / max(excess, self.span)

    def raise_bound(self, bound: Bound | None) -> None:
        if bound is None or (bound.target == math.inf and self.solution is not None):
            return
        proven = math.inf if bound.target == math.inf else bound.proof.value
        if proven > self.bound:
            self.proof = bound.proof
            self.prove(proven)
        self.target = max(self.target, bound.target)

    def offer(self, candidate: Candidate, *, wins_ties: bool = False) -> None:
        span = candidate.makespan - self.problem.first_release
        if candidate.complete and candidate.value < self.value + wins_ties * EXACT * span:
            self.accept(candidate, candidate.value, span)
