"""Mehrotra's predictor-corrector method on a `GridProgram`."""

import numpy as np

from makespan.methods.exact.interior.normal_equations import Kernels, NormalEquations
from makespan.methods.exact.interior.program import GridProgram
from makespan.methods.exact.interior.starts import Iterate, cold_start, warm_start
from makespan.methods.exact.interior.steps import Variables
from makespan.model.arrays import Floats
from makespan.model.monitor import Monitor

_SHORTEST = 1e-2  # of the mean interval: shorter ones weigh as much as this
_SHORTFALL_WEIGHT = 1000  # of its barrier, against a column's
_MOST_STEPS = 120
_REFINED_BELOW = 1e4  # times the damping: a gap
_HOPELESS = 1e-5  # of the tolerance: with a gap this small, the rows get no closer
_LEAST_RESIDUAL = 1e-7  # is all that is asked of the rows of a damped program
_NARROWEST_START = 1e-3  # a gap


class Barrier:
    """Minimises the shortfall plus the columns' `costs`. The duals are feasible throughout.

    Each variable's barrier is weighted by the length of its interval, so that the central path
    hardly depends on how finely time is cut.
    `damping` bounds the normal equations' diagonal, and in return disturbs the costs a little.
    `path` holds iterates at ever narrower gaps, which another program can start from.
    """

    def __init__(
        self,
        program: GridProgram,
        kernels: Kernels,
        path: list[Iterate],
        demand: float,
        costs: Floats | None = None,
        damping: float = 0.0,
    ) -> None:
        self.program, self.path, self.steps = program, list(path), 0
        self._kernels, self._equations = kernels, NormalEquations(program, kernels)
        (job_count, segment_count, _), column_count = program.sizes, len(program.jobs)
        self._right = np.concatenate(
            (np.full(job_count, float(demand)), np.ones(segment_count), program.counts)
        )
        sizes = np.maximum(program.lengths, _SHORTEST * program.lengths.mean())
        weights = np.concatenate(
            (
                sizes[program.intervals],
                sizes[program.segment_intervals],
                sizes.repeat(len(program.problem.counts)),
                [_SHORTFALL_WEIGHT * sizes.mean()],
            )
        )
        self._weights = weights / weights.sum()

        costs = np.zeros(column_count) if costs is None else costs
        if path and len(path[-1].program.jobs):
            self.primal, duals = warm_start(program, path[-1], self._weights, demand, costs)
        else:
            self.primal, duals = cold_start(program, sizes, demand)
        self._values, self._reduced = duals[:job_count].copy(), -program.multiply_transposed(duals)
        self._reduced[-1] += 1
        self._reduced[:column_count] += costs
        slacks = column_count + program.segments, column_count + segment_count + program.cells
        self._variables = Variables(
            self.primal, self._reduced, *(each.astype("u4") for each in slacks)
        )
        self._damping, self._charges = damping, np.empty(len(weights))
        self._diagonal = self.primal / (self._reduced + damping * self.primal)
        self._target = damping * self.primal * self._diagonal

    @property
    def gap(self) -> float:
        """How far the objective may be from its least, once the rows are met."""
        return float(self.primal @ self._reduced)

    @property
    def residuals(self) -> Floats:
        return np.asarray(np.abs(self._right - self.program.multiply(self.primal)))

    @property
    def columns(self) -> Floats:
        return self.primal[: len(self.program.jobs)]

    @property
    def duals(self) -> Floats:
        return np.append(self._values, -self._reduced[len(self.program.jobs) : -1])

    def converge(self, tolerance: float, monitor: Monitor) -> bool:
        """False if the gap is still wider when time, steps or precision run out."""
        allowed = max(2 * tolerance, _LEAST_RESIDUAL if self._damping else 0)
        while self.gap > tolerance or self.residuals @ np.abs(self.duals) > allowed:
            if self.gap < _HOPELESS * tolerance or not self.step(monitor):
                return False
        return True

    def step(self, monitor: Monitor) -> bool:
        """False if time is up, or no further step is of use.

        The variables head for a target, plus the diagonal times what the duals' step charges them.
        """
        kernels, equations, target = self._kernels, self._equations, self._target
        point = self._variables, self._damping, self._charges
        if monitor.expired or self.steps >= _MOST_STEPS or not equations.factorise(self._diagonal):
            return False
        monitor.spend(self.program.step_seconds)
        equations.solve(self._right, target, self._charges)
        kernels.aim(*point, self._weights, target)
        change = equations.solve(self._right, target, self._charges)
        if self._damping and self.gap < _REFINED_BELOW * self._damping:
            first = self._charges.copy()  # iterative refinement, or the rows drift near a vertex
            change += equations.solve(self._right, target + self._diagonal * first, self._charges)
            self._charges += first
        if not (share := kernels.advance(*point, self._diagonal, target)):
            return False
        self._values += share * change[: len(self._values)]
        self.steps += 1
        last, gap = self.path[-1].gap if self.path else 1.0, self.gap
        if _NARROWEST_START < gap < last / 2 and not self._damping:
            self.path.append(Iterate(self.program, self.primal.copy(), self.duals, gap))
        return True
