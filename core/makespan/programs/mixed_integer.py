"""A linear program, with or without integer variables, and what HiGHS can prove about it."""

import math
from dataclasses import dataclass

import highspy
import numpy as np
from scipy.sparse import csr_array

from makespan.model.arrays import Bools, Floats
from makespan.model.monitor import Monitor
from makespan.model.tolerances import NOISE
from makespan.programs.highs import new_solver, run

# HiGHS's defaults are as coarse as the gap at which a result counts as optimal.
_PRECISION = {
    "primal_feasibility_tolerance": NOISE,
    "dual_feasibility_tolerance": NOISE,
    "mip_feasibility_tolerance": 1e-8,
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 0.0,
}
_Status = highspy.HighsModelStatus


@dataclass(frozen=True, slots=True)
class Solution:
    """The best point found, if any, and a lower bound, which is infinite if there is no point."""

    values: Floats | None = None
    bound: float = -math.inf
    duals: Floats | None = None


@dataclass(frozen=True, slots=True)
class MatrixProgram:
    """Minimise the last variable, with `row_lower <= matrix @ x <= row_upper`."""

    matrix: csr_array
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    integer: Bools

    def solve(
        self, monitor: Monitor, start: Floats | None = None, **options: bool | int | float | str
    ) -> Solution:
        if monitor.expired:
            return Solution()
        solver = new_solver(**(_PRECISION | options))
        self._load(solver)
        if start is not None:
            known = np.flatnonzero(~np.isnan(start)).astype(np.int32)
            solver.setSolution(len(known), known, start[known])
        status = run(solver, monitor)
        if status in (_Status.kInfeasible, _Status.kUnboundedOrInfeasible):
            return Solution(bound=math.inf)
        info, solution = solver.getInfo(), solver.getSolution()
        values = np.array(solution.col_value)
        if not self.integer.any():
            if status != _Status.kOptimal:
                return Solution()
            return Solution(values, float(values[-1]), np.array(solution.row_dual))
        found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        searched = status == _Status.kOptimal or (info.valid and info.mip_node_count > 0)
        return Solution(values if found else None, info.mip_dual_bound if searched else -math.inf)

    def _load(self, solver: highspy.Highs) -> None:
        rows, columns = self.matrix.shape
        solver.addVars(columns, self.lower, self.upper)
        solver.changeColCost(columns - 1, 1)
        solver.addRows(
            rows,
            self.row_lower,
            self.row_upper,
            self.matrix.nnz,
            self.matrix.indptr.astype(np.int32),
            self.matrix.indices.astype(np.int32),
            self.matrix.data,
        )
        if len(whole := np.flatnonzero(self.integer).astype(np.int32)):
            solver.changeColsIntegrality(len(whole), whole, np.ones(len(whole), dtype=np.uint8))
