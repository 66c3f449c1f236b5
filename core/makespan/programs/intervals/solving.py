"""Solves a frame's LP with HiGHS, each time starting from the basis of the time before."""

import highspy
import numpy as np

from makespan.model.arrays import Floats, Ints
from makespan.model.watch import Watch
from makespan.programs import highs
from makespan.programs.intervals.basis import Basis
from makespan.programs.intervals.layout import Frame
from makespan.programs.intervals.matrix import Matrix, Stretches
from makespan.programs.intervals.plan import NOISE, Plan
from makespan.programs.intervals.prices import Prices

import os

TT = float(os.environ.get("TT", 0))
HOME = float(os.environ.get("HOME_", 0))
BOX = float(os.environ.get("BOX", 0))

_FIRST_WEIGHT = float(os.environ.get("W", 1e3))  # of 1% of slack against 1% of machine time
_INTERIOR_POINT_FROM = 3_000  # columns; below this the simplex method wins from a cold start
_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4


class Solver:
    """Finds the least slack and, among such solutions, one that uses little machine time.

    Both aims go into one weighted objective, which keeps successive solutions close to each other.
    A second run without the machine time, usually of few pivots, gives duals that are exact.
    """

    def __init__(self) -> None:
        self._highs = highs.new_solver(
            primal_feasibility_tolerance=NOISE,
            small_matrix_value=1e-12,
            simplex_dual_edge_weight_strategy=int(os.environ.get("EW", 1)),
            simplex_scale_strategy=int(os.environ.get("SC", 2)),
            dual_simplex_cost_perturbation_multiplier=float(
                os.environ.get("PT", 1)
            ),  # Devex: exact weights cost more than they save
        )
        self._weight = _FIRST_WEIGHT
        self._basis: Basis | None = None

    def solve(self, frame: Frame, tolerance: float, watch: Watch) -> Plan | None:
        """A plan whose slack is within `tolerance` of the least. None if time runs out first."""
        matrix = Matrix(frame)
        self.its = []
        problem = frame.problem
        slack_cost = np.zeros(matrix.column_count)
        slack_cost[-1] = self._weight * len(problem.releases)
        costs = slack_cost.copy()
        costs[: len(matrix.units)] = matrix.units / problem.shortest.mean()
        if TT:
            costs[: len(matrix.units)] *= 1 + TT * frame.moments[matrix.columns.starts] / frame.span
        if HOME:
            costs[: len(matrix.units)] *= 1 - HOME * self.home[matrix.jobs, matrix.columns.machines]
        self._load(matrix, costs)
        if not self._first_run(matrix, costs, watch):
            return None
        solution = self._highs.getSolution()
        values = np.array(solution.col_value)
        basic = self._highs.getBasicVariables()[1]
        self._basis = Basis(matrix, basic, np.array(solution.row_dual))

        prices = None
        if values[-1] > NOISE / 100:
            self._set_costs(slack_cost)
            if not self._run(watch, _PRIMAL_SIMPLEX):
                return None
            solution = self._highs.getSolution()
            prices = _prices(matrix, np.array(solution.row_dual) / slack_cost[-1])
            least = self._highs.getObjectiveValue() / slack_cost[-1]
            if least < values[-1] - tolerance:
                self._weight = min(10 * self._weight, 1e6)
                self._highs.changeColBounds(len(costs) - 1, 0, max(least, 0))
                self._set_costs(costs)
                if self._run(watch, _PRIMAL_SIMPLEX):
                    solution = self._highs.getSolution()
                values = np.array(solution.col_value)
        return _plan(matrix, values, prices)

    def _load(self, matrix: Matrix, costs: Floats) -> None:
        column_count = len(costs)
        upper = np.concatenate((np.ones(matrix.demand_count), matrix.limits))
        lower = upper.copy()
        lower[matrix.demand_count : len(upper) - len(matrix.windows)] = -np.inf
        most = np.full(column_count, np.inf)
        if BOX:
            most[: len(matrix.units)] = BOX * matrix.times / matrix.units
        self._highs.passModel(
            column_count,
            len(upper),
            len(matrix.entry_values),
            int(highspy.MatrixFormat.kColwise),
            int(highspy.ObjSense.kMinimize),
            0.0,
            costs,
            np.zeros(column_count),
            most,
            lower,
            upper,
            matrix.column_starts,
            matrix.entry_rows,
            matrix.entry_values,
            np.zeros(column_count, dtype=np.int32),
        )

    def _set_costs(self, costs: Floats) -> None:
        self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def _first_run(self, matrix: Matrix, costs: Floats, watch: Watch) -> bool:
        if self._basis is not None:
            self._highs.setBasis(self._basis.carried_to(matrix, costs))
        elif matrix.column_count >= _INTERIOR_POINT_FROM:
            return self._run(watch, _DUAL_SIMPLEX, "ipm", presolve=True)
        return self._run(watch, _DUAL_SIMPLEX)

    def _run(
        self, watch: Watch, strategy: int, method: str = "simplex", *, presolve: bool = False
    ) -> bool:
        """Run as asked, and then from scratch in other ways if HiGHS loses its footing."""
        attempts = [
            (method, strategy, presolve),
            ("simplex", _DUAL_SIMPLEX, True),
            ("ipm", 1, False),
        ]
        for method, strategy, presolve in attempts:
            self._highs.setOptionValue("solver", method)
            self._highs.setOptionValue("simplex_strategy", strategy)
            self._highs.setOptionValue("presolve", "on" if presolve else "off")
            if highs.run(self._highs, watch) == highspy.HighsModelStatus.kOptimal:
                self.its.append(self._highs.getInfo().simplex_iteration_count)
                return True
            if watch.expired:
                break
            self._highs.clearSolver()
        return False


def _plan(matrix: Matrix, values: Floats, prices: Prices | None) -> Plan:
    shares = values[: len(matrix.units)] * matrix.units / matrix.times
    used = np.flatnonzero(shares > NOISE / 10)
    demands = matrix.demands[used]
    shares = shares[used] / np.bincount(demands, shares[used])[demands]
    return Plan(
        matrix.frame,
        max(0.0, float(values[-1])),
        matrix.segments[used],
        matrix.columns.machines[used],
        shares * matrix.times[used],
        prices,
    )


def _prices(matrix: Matrix, duals: Floats) -> Prices:
    frame, problem, loads = matrix.frame, matrix.frame.problem, matrix.loads
    values = np.maximum(duals[: matrix.demand_count], 0)
    if problem.given:
        values, by_pair = np.zeros(problem.times.shape), values
        values[problem.eligible] = by_pair
    weights = -duals[matrix.demand_count :]
    rates = np.where(weights > 1e-13, weights / matrix.scales, 0)
    surpluses = np.zeros(len(frame.jobs))
    surpluses[matrix.limited] = rates[: len(matrix.limited)]
    rates = rates[len(matrix.limited) :]
    priced = np.flatnonzero(rates)
    rows = loads[priced]
    return Prices(frame, values.reshape(len(problem.releases), -1), rows, rates[priced], surpluses)
