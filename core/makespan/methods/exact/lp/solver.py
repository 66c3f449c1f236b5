"""Solves a grid's LP with HiGHS, each time starting from the basis of the time before."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import highspy
import numpy as np

from makespan.methods.exact.lp.basis import Basis
from makespan.methods.exact.lp.master import TimeGrid
from makespan.methods.exact.lp.matrix import Matrix
from makespan.methods.exact.lp.prices import Prices
from makespan.methods.exact.lp.solution import MasterSolution
from makespan.model.arrays import Floats
from makespan.model.monitor import Monitor
from makespan.model.tolerances import NOISE
from makespan.programs import highs

_FIRST_WEIGHT, _LAST_WEIGHT = 1e3, 1e6  # of 1% of slack against 1% of machine time
_INTERIOR_POINT_FROM = 3_000  # columns; below this the simplex method wins from a cold start
_BRIEF = 5_000  # entries; such an LP is solved before anyone could ask to stop it
# For each column. No LP is solved in less, and setting one up cannot be interrupted.
_LEAST_SECONDS = 1e-5
_WARM_PIVOTS = 10_000  # pivots from a warm start, after which starting afresh is quicker
# Among entries near its tolerance, the primal method can go round for ever without a pivot.
_WARM_SECONDS, _WARM_SECONDS_PER_ENTRY = 0.3, 5e-4
_WORK_PER_JOB, _WORK_PER_COLUMN = 700, 30  # all else in a round, in pivots times rows


class _Algorithm(NamedTuple):
    solver: str
    simplex_strategy: int = 1
    presolve: str = "off"
    simplex_iteration_limit: int = 2**31 - 1


_DUAL = _Algorithm("simplex")
_INTERIOR = _Algorithm("ipm", presolve="on")
# Intervals of one price tie in great numbers, and the dual method stalls among them.
_WARM = _Algorithm("simplex", simplex_strategy=4, simplex_iteration_limit=_WARM_PIVOTS)
# Rows of jobs alone make pivots dear, while the interior point method hardly notices them.
_MANY_JOBS = 2_500
_SHORT_WARM = _WARM._replace(simplex_iteration_limit=300)
_LAST_RESORTS = (_Algorithm("simplex", presolve="on"), _Algorithm("ipm"))


class OverBudgetError(Exception):
    """An LP would take more work than its solver is allowed."""


class Solver:
    """Finds the least slack and, among such solutions, one that uses little machine time.

    Both aims go into one weighted objective, which keeps successive solutions close to each other.
    A second run without the machine time, usually of few pivots, gives duals that are exact.

    Its `allowance` of work counts pivots times rows, and so does not depend on the clock.
    """

    def __init__(self, solver: highspy.Highs, basis: Basis | None) -> None:
        self._highs = solver
        self._weight, self._has_basis = _FIRST_WEIGHT, False
        self.basis, self.allowance, self._row_count = basis, math.inf, 0

    def solve(self, grid: TimeGrid, tolerance: float, monitor: Monitor) -> MasterSolution | None:
        """A solution whose slack is within `tolerance` of the least; None if time runs out."""
        if monitor.remaining < _LEAST_SECONDS * grid.master.pairs.sum(axis=1)[grid.jobs].sum():
            return None
        matrix, problem = Matrix(grid), grid.problem
        self._charge_for(matrix)
        weight = self._weight * len(problem.releases)
        slack_cost = np.zeros(matrix.column_count)
        slack_cost[-1] = weight
        costs = slack_cost.copy()
        costs[: len(matrix.units)] = matrix.units * (len(problem.releases) / problem.shortest.sum())
        self._load(matrix, costs)
        algorithms = [_INTERIOR if matrix.column_count >= _INTERIOR_POINT_FROM else _DUAL]
        if self.basis is not None:
            self._highs.setBasis(self.basis.carried_to(matrix, costs))
            mostly_jobs = matrix.demand_count > max(_MANY_JOBS, len(matrix.limits))
            algorithms.insert(0, _SHORT_WARM if mostly_jobs else _WARM)
        if not self._run(monitor, *algorithms):
            return None
        solution = self._highs.getSolution()
        values = np.array(solution.col_value)
        if self._has_basis and not (problem.open_ended and grid.master.is_cut_everywhere):
            basic = self._highs.getBasicVariables()[1]  # type: ignore[attr-defined]
            self.basis = Basis(matrix, basic, values, np.array(solution.row_dual))
        if values[-1] <= NOISE / 100:
            return _solution(matrix, values, None)

        if not self._rerun(slack_cost, monitor):
            return None
        solution, least = self._highs.getSolution(), self._highs.getObjectiveValue() / weight
        prices = _prices(matrix, np.array(solution.row_dual) / weight)
        if least < values[-1] - tolerance:
            self._weight = min(10 * self._weight, _LAST_WEIGHT)
            self._highs.changeColBounds(len(costs) - 1, 0, max(least, 0))
            if self._rerun(costs, monitor):
                solution = self._highs.getSolution()
            values = np.array(solution.col_value)
        return _solution(matrix, values, prices)

    def _charge_for(self, matrix: Matrix) -> None:
        """Each new row will take about one pivot, or two where the value moves the windows."""
        row_count = matrix.demand_count + len(matrix.limits)
        pivots = max(row_count - self._row_count, 0) * (2 - matrix.grid.problem.open_ended)
        if self._row_count and pivots * row_count > self.allowance:
            raise OverBudgetError
        self._row_count = row_count
        self.allowance -= _WORK_PER_JOB * matrix.demand_count + _WORK_PER_COLUMN * len(matrix.units)

    def _load(self, matrix: Matrix, costs: Floats) -> None:
        upper = np.concatenate((np.ones(matrix.demand_count), matrix.limits))
        lower = upper.copy()
        lower[matrix.demand_count : len(upper) - len(matrix.chains.windows)] = -np.inf
        entries = matrix.column_starts, matrix.entry_rows, matrix.entry_values
        highs.load(self._highs, costs, np.zeros(len(costs)), (lower, upper), entries)

    def _rerun(self, costs: Floats, monitor: Monitor) -> bool:
        self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
        return self._run(monitor, _WARM)

    def _run(self, monitor: Monitor, *algorithms: _Algorithm) -> bool:
        """Try each way in turn, since HiGHS now and then fails for numerical reasons."""
        for algorithm in (*algorithms, *_LAST_RESORTS):
            if self._succeeds(algorithm, monitor) and (
                algorithm is not _INTERIOR or self._succeeds(_DUAL, monitor)
            ):
                return True
            if monitor.expired:
                break
            self._highs.clearSolver()
        return False

    def _succeeds(self, algorithm: _Algorithm, monitor: Monitor) -> bool:
        for option, value in algorithm._asdict().items():
            self._highs.setOptionValue(option, value)
        # Only a plain simplex run leaves the state that `getBasicVariables` reads, unchecked.
        self._has_basis = algorithm.solver == "simplex" and algorithm.presolve == "off"
        entries = self._highs.getNumNz()
        brief = entries < _BRIEF
        if algorithm.simplex_strategy == _WARM.simplex_strategy:
            monitor = monitor.part(_WARM_SECONDS + entries * _WARM_SECONDS_PER_ENTRY)
        status = highs.run(self._highs, monitor, brief=brief)
        if self.allowance < math.inf:
            pivots = self._highs.getInfo().simplex_iteration_count
            self.allowance -= self._row_count * (pivots if self._has_basis else self._row_count / 2)
        return status == highspy.HighsModelStatus.kOptimal


@contextmanager
def open_solver(basis: Basis | None = None) -> Iterator[Solver]:
    with highs.reused_solver(
        primal_feasibility_tolerance=NOISE,
        small_matrix_value=1e-12,
        ipm_iteration_limit=300,  # it has stalled by then, and would never give up
        simplex_scale_strategy=0,  # the matrix comes scaled
        simplex_dual_edge_weight_strategy=1,  # Devex; exact weights cost too much to set up
    ) as solver:
        yield Solver(solver, basis)


def _solution(matrix: Matrix, values: Floats, prices: Prices | None) -> MasterSolution:
    shares = values[: len(matrix.units)] * matrix.units / matrix.times
    used = (shares > NOISE / 10).nonzero()[0]
    demands = matrix.demands[used]
    shares = shares[used] / np.bincount(demands, shares[used])[demands]
    machines, amounts = matrix.columns.machines[used], shares * matrix.times[used]
    slack = max(0.0, float(values[-1]))
    return MasterSolution(matrix.grid, slack, matrix.segments[used], machines, amounts, prices)


def _prices(matrix: Matrix, duals: Floats) -> Prices:
    grid, problem = matrix.grid, matrix.grid.problem
    values = np.maximum(duals[: matrix.demand_count], 0)
    if problem.given:
        values, by_pair = np.zeros(problem.times.shape), values
        values[problem.eligible] = by_pair
    weights = -duals[matrix.demand_count :]
    rates = np.where(weights > 1e-13, weights / matrix.scales, 0)
    surpluses = np.zeros(len(grid.jobs))
    surpluses[matrix.limited] = rates[: len(matrix.limited)]
    rates = rates[len(matrix.limited) :]
    priced = rates.nonzero()[0]
    values = values.reshape(len(problem.releases), -1)
    return Prices(grid, values, matrix.loads[priced], rates[priced], surpluses)
