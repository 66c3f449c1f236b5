"""Solves a frame's LP with HiGHS, each time starting from the basis of the time before."""

from dataclasses import dataclass

import highspy
import numpy as np

from makespan.model.arrays import Floats, Ints
from makespan.model.watch import Watch
from makespan.programs import highs
from makespan.programs.intervals.layout import Frame
from makespan.programs.intervals.matrix import Matrix, Stretches
from makespan.programs.intervals.prices import Prices

NOISE = 1e-9
"""What HiGHS is asked to resolve, as a share of a job or an interval."""

_FIRST_WEIGHT = 1e3  # of 1% of slack against 1% of machine time
_INTERIOR_POINT_FROM = 3_000  # columns; below this the simplex method wins from a cold start
_STATUSES = np.array(
    [
        highspy.HighsBasisStatus.kLower,
        highspy.HighsBasisStatus.kUpper,
        highspy.HighsBasisStatus.kBasic,
    ]
)
_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4


@dataclass(frozen=True, slots=True)
class Plan:
    """An optimum of a frame's LP: `amounts[c]` of time on `machines[c]` in `segments[c]`."""

    frame: Frame
    slack: float
    segments: Ints
    machines: Ints
    amounts: Floats
    prices: Prices | None
    window_slacks: Floats

    @property
    def jobs(self) -> Ints:
        return self.frame.jobs[self.segments]

    @property
    def value(self) -> float:
        """The value that a schedule of these amounts aims at."""
        frame = self.frame
        return frame.value + (self.slack * frame.span if frame.problem.open_ended else 0)


class Solver:
    """Finds the least slack and, among such solutions, one that uses little machine time.

    Both aims go into one weighted objective, which keeps successive solutions close to each other.
    A second run without the machine time, usually of few pivots, gives duals that are exact.
    """

    def __init__(self) -> None:
        self._highs = highs.new_solver(
            primal_feasibility_tolerance=NOISE,
            small_matrix_value=1e-12,
            simplex_dual_edge_weight_strategy=1,  # Devex: exact weights cost more than they save
        )
        self._weight = _FIRST_WEIGHT
        self._basis: tuple[Ints, Ints] | None = None  # keys of basic columns and of tight rows

    def solve(self, frame: Frame, watch: Watch) -> Plan | None:
        """None if time runs out first."""
        matrix = Matrix(frame)
        self.its = []
        problem = frame.problem
        weight = self._weight * len(problem.releases)
        costs = np.append(matrix.units / problem.shortest.mean(), weight)
        self._load(matrix, costs)
        keys = None if frame.layout.is_cut_everywhere and self._basis is None else matrix.keys()
        if not self._first_run(keys, len(costs), watch):
            return None
        solution = self._highs.getSolution()
        values = np.array(solution.col_value)
        row_values = np.array(solution.row_value)
        self._remember(matrix, keys, values[-1])

        prices = None
        if values[-1] > NOISE / 100:
            self._set_costs(np.append(np.zeros(len(costs) - 1), weight))
            if not self._run(watch, _PRIMAL_SIMPLEX):
                return None
            solution = self._highs.getSolution()
            prices = _prices(matrix, np.array(solution.row_dual) / weight)
            least = self._highs.getObjectiveValue() / weight
            if least < values[-1] - NOISE:
                self._weight = min(10 * self._weight, 1e6)
                self._highs.changeColBounds(len(costs) - 1, 0, max(least, 0))
                self._set_costs(costs)
                if self._run(watch, _PRIMAL_SIMPLEX):
                    solution = self._highs.getSolution()
                values, row_values = np.array(solution.col_value), np.array(solution.row_value)
        first_window = len(matrix.limited)
        slacks = (matrix.limits - row_values[matrix.demand_count :])[first_window:]
        return _plan(matrix, values, prices, slacks[: matrix.window_count])

    def _load(self, matrix: Matrix, costs: Floats) -> None:
        column_count, ones = len(costs), np.ones(matrix.demand_count)
        self._highs.passModel(
            column_count,
            len(ones) + len(matrix.limits),
            len(matrix.entry_values),
            int(highspy.MatrixFormat.kColwise),
            int(highspy.ObjSense.kMinimize),
            0.0,
            costs,
            np.zeros(column_count),
            np.full(column_count, np.inf),
            np.concatenate((ones, np.full(len(matrix.limits), -np.inf))),
            np.concatenate((ones, matrix.limits)),
            matrix.column_starts,
            matrix.entry_rows,
            matrix.entry_values,
            np.zeros(column_count, dtype=np.int32),
        )

    def _set_costs(self, costs: Floats) -> None:
        self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def _first_run(self, keys: tuple[Ints, Ints] | None, size: int, watch: Watch) -> bool:
        if keys is not None and self._basis is not None:
            basis = highspy.HighsBasis()
            basis.col_status = _STATUSES[2 * np.isin(keys[0], self._basis[0])].tolist()
            basis.row_status = _STATUSES[2 - np.isin(keys[1], self._basis[1])].tolist()
            basis.alien = True
            self._highs.setBasis(basis)
        elif size >= _INTERIOR_POINT_FROM:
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

    def _remember(self, matrix: Matrix, keys: tuple[Ints, Ints] | None, slack: float) -> None:
        problem = matrix.frame.problem
        if keys is None and problem.open_ended and not len(problem.calendar.edges):
            return  # the whole LP needs no second round
        column_keys, row_keys = keys or matrix.keys()
        basic = self._highs.getBasicVariables()[1]
        tight = np.ones(len(row_keys), dtype=bool)
        tight[-1 - basic[basic < 0]] = False
        self._basis = column_keys[basic[basic >= 0]], row_keys[tight]


def _plan(matrix: Matrix, values: Floats, prices: Prices | None, window_slacks: Floats) -> Plan:
    shares = values[:-1] * matrix.units / matrix.times
    used = np.flatnonzero(shares > NOISE / 10)
    demands = matrix.demands[used]
    shares = shares[used] / np.bincount(demands, shares[used])[demands]
    return Plan(
        matrix.frame,
        max(0.0, float(values[-1])),
        matrix.segments[used],
        matrix.machines[used],
        shares * matrix.times[used],
        prices,
        window_slacks,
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
    rows = Stretches(loads.owners[priced], loads.starts[priced], loads.ends[priced])
    return Prices(frame, values.reshape(len(problem.releases), -1), rows, rates[priced], surpluses)
