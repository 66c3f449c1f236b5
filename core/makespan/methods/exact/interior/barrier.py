"""Mehrotra's predictor-corrector method on a `GridProgram`."""

import numpy as np

from makespan.methods.exact.interior.normal_equations import Kernels, NormalEquations
from makespan.methods.exact.interior.program import GridProgram
from makespan.model.arrays import Floats
from makespan.model.monitor import Monitor

_SHORTEST = 1e-2  # of the mean interval: shorter ones weigh as much as this
_CELL_WEIGHT, _SHORTFALL_WEIGHT = 1, 1000  # of their barriers, against a column's
_MOST_STEPS = 200
_REFINED_BELOW = 1e4  # times the damping: a gap
_HOPELESS = 1e-5  # of the tolerance: with a gap this small, the rows get no closer


class Barrier:
    """Minimises the shortfall plus the columns' `costs`. The duals are feasible throughout.

    Each variable's barrier is weighted by the length of its interval, so that the central path
    hardly depends on how finely time is cut.
    `damping` bounds the normal equations' diagonal, and in return disturbs the costs a little.
    """

    def __init__(
        self,
        program: GridProgram,
        kernels: Kernels,
        demand: float,
        costs: Floats | None = None,
        damping: float = 0.0,
    ) -> None:
        self.program, self.steps = program, 0
        self._kernels, self._equations = kernels, NormalEquations(program, kernels)
        job_count, segment_count, _ = program.sizes
        self._right = np.concatenate(
            (np.full(job_count, float(demand)), np.ones(segment_count), program.counts)
        )
        sizes = np.maximum(program.lengths, _SHORTEST * program.lengths.mean())
        cell_sizes = sizes.repeat(len(program.problem.counts))
        weights = np.concatenate(
            (
                sizes[program.intervals],
                sizes[program.segment_intervals],
                _CELL_WEIGHT * cell_sizes,
                [_SHORTFALL_WEIGHT * sizes.mean()],
            )
        )
        self._weights = weights / weights.sum()

        # The start shares every interval out evenly, at one price.
        shortest, columns = (
            program.problem.shortest,
            0.7 / program.loads(np.ones(len(program.jobs))),
        )
        slacks = 1 - program.by_segment(columns), program.counts - program.by_cell(columns)
        self.primal = np.concatenate((columns, *slacks, [demand / 2]))
        duals = shortest / 2, -0.1 * sizes[program.segment_intervals], -cell_sizes
        self.duals = np.concatenate(duals) / shortest.sum()
        self._reduced = -program.multiply_transposed(self.duals)
        self._reduced[-1] += 1
        if costs is not None:
            self._reduced[: len(costs)] += costs
        self._damping, self._charges = damping, np.empty(len(weights))
        self._diagonal = self.primal / (self._reduced + damping * self.primal)
        self._target = damping * self.primal * self._diagonal

    @property
    def gap(self) -> float:
        """How far the objective may be from its least, once the rows are met."""
        return float(self.primal @ self._reduced)

    @property
    def infeasibility(self) -> float:
        return float(np.abs(self._right - self.program.multiply(self.primal)).max())

    @property
    def columns(self) -> Floats:
        return self.primal[: len(self.program.jobs)]

    def converge(self, tolerance: float, monitor: Monitor) -> bool:
        """False if the gap is still wider when time, steps or precision run out."""
        while self.gap > tolerance or self.infeasibility > max(30 * tolerance, 1e-7):
            if self.gap < _HOPELESS * tolerance or monitor.expired or not self.step():
                return False
        return True

    def step(self) -> bool:
        """False if no further step is of use.

        The variables head for a target, plus the diagonal times what the duals' step charges them.
        """
        kernels, equations, target = self._kernels, self._equations, self._target
        point = self.primal, self._reduced, self._damping, self._charges
        if self.steps >= _MOST_STEPS or not equations.factorise(self._diagonal):
            return False
        equations.solve(self._right, target, self._charges)
        kernels.aim(*point, self._weights, target)
        change = equations.solve(self._right, target, self._charges)
        if self._damping and self.gap < _REFINED_BELOW * self._damping:
            first = self._charges.copy()  # iterative refinement, or the rows drift near a vertex
            change += equations.solve(self._right, target + self._diagonal * first, self._charges)
            self._charges += first
        if not (share := kernels.advance(*point, self._diagonal, target)):
            return False
        self.duals += share * change
        self.steps += 1
        return True
