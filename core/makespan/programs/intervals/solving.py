"""Solves a frame's LP with HiGHS, each time starting from the basis of the time before."""

from typing import NamedTuple

import highspy
import numpy as np

from makespan.model.arrays import Floats
from makespan.model.watch import Watch
from makespan.programs import highs
from makespan.programs.intervals.basis import Basis
from makespan.programs.intervals.layout import Frame
from makespan.programs.intervals.matrix import Matrix
from makespan.programs.intervals.plan import NOISE, Plan
from makespan.programs.intervals.prices import Prices

_FIRST_WEIGHT, _LAST_WEIGHT = 1e3, 1e6  # of 1% of slack against 1% of machine time
_INTERIOR_POINT_FROM = 3_000  # columns; below this the simplex method wins from a cold start
_BRIEF = 5_000  # entries; such an LP is solved before anyone could ask to stop it
_PATIENCE = 10_000  # pivots from a warm start, after which starting afresh is quicker


class _Way(NamedTuple):
    solver: str
    simplex_strategy: int = 1
    presolve: str = "off"
    simplex_iteration_limit: int = 2**31 - 1


_DUAL = _Way("simplex")
_INTERIOR = _Way("ipm", presolve="on")
# Intervals of one price tie in great numbers, and the dual method stalls among them.
_WARM = _Way("simplex", simplex_strategy=4, simplex_iteration_limit=_PATIENCE)
# Rows of jobs alone make pivots dear, while the interior point method hardly notices them.
_MANY_JOBS = 2_500
_IMPATIENT = _WARM._replace(simplex_iteration_limit=300)
_LAST_RESORTS = (_Way("simplex", presolve="on"), _Way("ipm"))

# Setting HiGHS up takes a tenth of a small solve, so one that holds little memory is used again.
_idle_solvers: list[highspy.Highs] = []


class Solver:
    """Finds the least slack and, among such solutions, one that uses little machine time.

    Both aims go into one weighted objective, which keeps successive solutions close to each other.
    A second run without the machine time, usually of few pivots, gives duals that are exact.
    """

    def __init__(self, basis: Basis | None = None) -> None:
        try:
            self._highs = _idle_solvers.pop()
        except IndexError:
            self._highs = highs.new_solver(
                primal_feasibility_tolerance=NOISE,
                small_matrix_value=1e-12,
                simplex_scale_strategy=0,  # the matrix comes scaled
                simplex_dual_edge_weight_strategy=1,  # Devex; exact weights cost too much to set up
            )
        self._weight, self._has_basis = _FIRST_WEIGHT, False
        self.basis = basis

    def __enter__(self) -> "Solver":
        return self

    def __exit__(self, *_error: object) -> None:
        if self._highs.getNumNz() < _BRIEF:
            _idle_solvers.append(self._highs)

    def solve(self, frame: Frame, tolerance: float, watch: Watch) -> Plan | None:
        """A plan whose slack is within `tolerance` of the least. None if time runs out first."""
        matrix, problem = Matrix(frame), frame.problem
        weight = self._weight * len(problem.releases)
        slack_cost = np.zeros(matrix.column_count)
        slack_cost[-1] = weight
        costs = slack_cost.copy()
        costs[: len(matrix.units)] = matrix.units * (len(problem.releases) / problem.shortest.sum())
        self._load(matrix, costs)
        ways = [_INTERIOR if matrix.column_count >= _INTERIOR_POINT_FROM else _DUAL]
        if self.basis is not None:
            self._highs.setBasis(self.basis.carried_to(matrix, costs))
            mostly_jobs = matrix.demand_count > max(_MANY_JOBS, len(matrix.limits))
            ways.insert(0, _IMPATIENT if mostly_jobs else _WARM)
        if not self._run(watch, *ways):
            return None
        solution = self._highs.getSolution()
        values = np.array(solution.col_value)
        if self._has_basis and not (problem.open_ended and frame.layout.is_cut_everywhere):
            basic = self._highs.getBasicVariables()[1]  # type: ignore[attr-defined]
            self.basis = Basis(matrix, basic, values, np.array(solution.row_dual))
        if values[-1] <= NOISE / 100:
            return _plan(matrix, values, None)

        if not self._rerun(slack_cost, watch):
            return None
        solution, least = self._highs.getSolution(), self._highs.getObjectiveValue() / weight
        prices = _prices(matrix, np.array(solution.row_dual) / weight)
        if least < values[-1] - tolerance:
            self._weight = min(10 * self._weight, _LAST_WEIGHT)
            self._highs.changeColBounds(len(costs) - 1, 0, max(least, 0))
            if self._rerun(costs, watch):
                solution = self._highs.getSolution()
            values = np.array(solution.col_value)
        return _plan(matrix, values, prices)

    def _load(self, matrix: Matrix, costs: Floats) -> None:
        zeros = np.zeros(len(costs))
        upper = np.concatenate((np.ones(matrix.demand_count), matrix.limits))
        lower = upper.copy()
        lower[matrix.demand_count : len(upper) - len(matrix.chains.windows)] = -np.inf
        self._highs.passModel(
            len(costs),
            len(upper),
            len(matrix.entry_values),
            int(highspy.MatrixFormat.kColwise),
            int(highspy.ObjSense.kMinimize),
            0.0,
            costs,
            zeros,
            zeros + np.inf,
            lower,
            upper,
            matrix.column_starts,
            matrix.entry_rows,
            matrix.entry_values,
            zeros.astype(np.int32),
        )

    def _rerun(self, costs: Floats, watch: Watch) -> bool:
        self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
        return self._run(watch, _WARM)

    def _run(self, watch: Watch, *ways: _Way) -> bool:
        """Try each way in turn, since HiGHS now and then loses its footing."""
        for way in (*ways, *_LAST_RESORTS):
            if self._succeeds(way, watch) and (
                way is not _INTERIOR or self._succeeds(_DUAL, watch)
            ):
                return True
            if watch.expired:
                break
            self._highs.clearSolver()
        return False

    def _succeeds(self, way: _Way, watch: Watch) -> bool:
        for option, value in way._asdict().items():
            self._highs.setOptionValue(option, value)
        # Only a plain simplex run leaves the state that `getBasicVariables` reads, unchecked.
        self._has_basis = way.solver == "simplex" and way.presolve == "off"
        brief = self._highs.getNumNz() < _BRIEF
        return highs.run(self._highs, watch, brief=brief) == highspy.HighsModelStatus.kOptimal


def _plan(matrix: Matrix, values: Floats, prices: Prices | None) -> Plan:
    shares = values[: len(matrix.units)] * matrix.units / matrix.times
    used = (shares > NOISE / 10).nonzero()[0]
    demands = matrix.demands[used]
    shares = shares[used] / np.bincount(demands, shares[used])[demands]
    machines, amounts = matrix.columns.machines[used], shares * matrix.times[used]
    slack = max(0.0, float(values[-1]))
    return Plan(matrix.frame, slack, matrix.segments[used], machines, amounts, prices)


def _prices(matrix: Matrix, duals: Floats) -> Prices:
    frame, problem = matrix.frame, matrix.frame.problem
    values = np.maximum(duals[: matrix.demand_count], 0)
    if problem.given:
        values, by_pair = np.zeros(problem.times.shape), values
        values[problem.eligible] = by_pair
    weights = -duals[matrix.demand_count :]
    rates = np.where(weights > 1e-13, weights / matrix.scales, 0)
    surpluses = np.zeros(len(frame.jobs))
    surpluses[matrix.limited] = rates[: len(matrix.limited)]
    rates = rates[len(matrix.limited) :]
    priced = rates.nonzero()[0]
    values = values.reshape(len(problem.releases), -1)
    return Prices(frame, values, matrix.loads[priced], rates[priced], surpluses)
