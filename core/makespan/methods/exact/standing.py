"""The best bound and the best schedule so far."""

import math
from collections.abc import Callable

from makespan.builders.timing.realise import Draft
from makespan.programs.intervals.bounds import Bound, single_job_bound
from makespan.programs.intervals.plan import NOISE
from makespan.programs.intervals.problem import Problem

EXACT = 3 * NOISE
"""A gap this small is the LP's own noise."""


class Standing:
    """`target` is the least value not yet refuted; no value below `floor` is worth having."""

    def __init__(
        self, problem: Problem, floor: float, report: Callable[[float, float], None]
    ) -> None:
        bound = single_job_bound(problem)
        self.problem, self.proof, self.target = problem, bound.proof, max(bound.target, floor)
        self.best: Draft | None = None
        self._floor, self._report = floor, report
        if not self.infeasible:
            report(self.proof.value, math.inf)

    @property
    def infeasible(self) -> bool:
        return self.target == math.inf

    @property
    def gap(self) -> float:
        """0 once there is nothing left to find."""
        if self.best is None:
            return 0 if self.infeasible else math.inf
        excess = self.best.value - max(self.proof.value, self._floor)
        if excess <= 2 * math.ulp(self.best.makespan):
            return 0
        return excess / max(excess, self.best.makespan - self.problem.first_release)

    def raise_bound(self, bound: Bound | None) -> None:
        if bound is None or (bound.target == math.inf and self.best is not None):
            return
        if bound.target == math.inf:
            self.proof = bound.proof
        elif bound.proof.value > self.proof.value:
            self.proof = bound.proof
            self._report(self.proof.value, math.inf)
        self.target = max(self.target, bound.target)

    def offer(self, draft: Draft, *, wins_ties: bool = False) -> None:
        held = self.best.value if self.best else math.inf
        tie = EXACT * (draft.makespan - self.problem.first_release) if wins_ties else 0
        if draft.complete and draft.value < held + tie:
            self.best = draft
            self._report(self.proof.value, draft.value)
