"""An optimum of a grid's LP."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from makespan.methods.exact.lp.master import TimeGrid
from makespan.methods.exact.lp.prices import Prices
from makespan.model.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class MasterSolution:
    """`amounts[c]` of time on `machines[c]` in `segments[c]`, in order of job and time.

    There are `prices` when the grid's value was not enough, so that `slack` is above 0.
    """

    grid: TimeGrid
    slack: float
    segments: Ints
    machines: Ints
    amounts: Floats
    prices: Prices | None

    @cached_property
    def value(self) -> float:
        """The value that a schedule of these amounts aims at."""
        grid = self.grid
        return grid.value + (self.slack * grid.span if grid.problem.open_ended else 0)

    @cached_property
    def jobs(self) -> Ints:
        return self.grid.jobs[self.segments]

    @cached_property
    def starts(self) -> Floats:
        return self.grid.moments[self.grid.starts[self.segments]]

    @cached_property
    def ends(self) -> Floats:
        ranks = self.grid.ends[self.segments]
        ends = self.grid.moments[ranks]
        return np.where(self.grid.is_last(ranks), np.maximum(ends, self.value), ends)

    @cached_property
    def spread(self) -> Bools:
        """Which jobs could run in two places at once, being on several machines or in a pool."""
        problem, jobs, machines = self.grid.problem, self.jobs, self.machines
        some_machine = np.zeros(len(problem.releases), dtype=np.intp)
        some_machine[jobs] = machines
        spread = np.zeros(len(some_machine), dtype=bool)
        spread[jobs[(machines != some_machine[jobs]) | (problem.counts[machines] > 1)]] = True
        return spread

    def shares(self) -> Floats:
        """How much of each job each machine does."""
        speeds = self.grid.problem.speeds
        shares = np.zeros(speeds.shape)
        np.add.at(shares, (self.jobs, self.machines), self.amounts)
        return shares * speeds
