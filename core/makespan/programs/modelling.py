"""Programs written in PuLP and solved by HiGHS, within the time limit.

PuLP's own `solve` is not used: it cannot be interrupted while it loads a model, and what it calls
optimal or feasible differs between PuLP 3 and 4.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pulp
from scipy.sparse import csr_array

from makespan.model.monitor import Monitor
from makespan.programs.mixed_integer import MatrixProgram

Variable = Any  # PuLP 3 has no type annotations
Expression = Any


class OutOfTimeError(Exception):
    """The time limit passed while a model was being written."""


@dataclass(frozen=True, slots=True)
class Scale:
    """A time t in a model stands for the user's `origin + unit * t`."""

    origin: float = 0.0
    unit: float = 1.0

    def inside(self, time: float) -> float:
        return float((time - self.origin) / self.unit)

    def outside(self, time: float) -> float:
        return float(self.origin + self.unit * time)


class Model:
    """A PuLP problem that minimises one variable, `goal`. Writing it raises `OutOfTimeError`."""

    def __init__(
        self, name: str, goal: str, monitor: Monitor, least: float = 0, most: float | None = None
    ) -> None:
        self.problem: Any = pulp.LpProblem(name, pulp.LpMinimize)
        self.goal = self.problem.add_variable(goal, least, most)
        self.problem += self.goal
        self._monitor = monitor
        self._columns: dict[str, int] = {}
        self._ranges: list[tuple[float, float, bool]] = []
        self._goal_range = (least, np.inf if most is None else most, False)

    def variable(
        self, name: str, least: float = 0, most: float | None = None, *, whole: bool = False
    ) -> Variable:
        self._keep_time()
        self._columns[name] = len(self._ranges)
        self._ranges.append((least, np.inf if most is None else most, whole))
        kind = pulp.LpInteger if whole else pulp.LpContinuous
        return self.problem.add_variable(name, least, most, kind)

    def binary(self, name: str) -> Variable:
        return self.variable(name, 0, 1, whole=True)

    def require(self, constraint: Expression, name: str | None = None) -> None:
        self._keep_time()
        self.problem.addConstraint(constraint, name)

    def columns(self, variables: Iterable[Variable]) -> list[int]:
        """Where these variables stand in `program()` and its solutions."""
        return [self._columns[variable.name] for variable in variables]

    def program(self) -> MatrixProgram:
        column_of = self._columns | {self.goal.name: len(self._ranges)}
        coefficients, columns, starts, sides = [], [], [0], []
        for constraint in self.problem.constraints():
            self._keep_time()
            for variable, coefficient in constraint.items():
                columns.append(column_of[variable.name])
                coefficients.append(coefficient)
            starts.append(len(columns))
            sides.append((constraint.getLb(), constraint.getUb()))
        row_lower, row_upper = np.array(sides, dtype=float).reshape(-1, 2).T  # None becomes NaN
        lower, upper, whole = np.array([*self._ranges, self._goal_range], dtype=float).T
        return MatrixProgram(
            csr_array((coefficients, columns, starts), (len(sides), len(lower)), dtype=float),
            np.where(np.isnan(row_lower), -np.inf, row_lower),
            np.where(np.isnan(row_upper), np.inf, row_upper),
            lower,
            upper,
            whole > 0,
        )

    def _keep_time(self) -> None:
        if self._monitor.expired:
            raise OutOfTimeError


def total(terms: Iterable[Expression]) -> Expression:
    return pulp.lpSum(terms)
