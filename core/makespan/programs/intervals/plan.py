"""An optimum of a frame's LP."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from makespan.model.arrays import Bools, Floats, Ints
from makespan.programs.intervals.layout import Frame
from makespan.programs.intervals.prices import Prices

NOISE = 1e-9
"""What HiGHS is asked to resolve, as a share of a job or an interval."""


@dataclass(frozen=True, eq=False)
class Plan:
    """`amounts[c]` of time on `machines[c]` in `segments[c]`, in order of job and time.

    There are `prices` when the frame's value was not enough, so that `slack` is above 0.
    """

    frame: Frame
    slack: float
    segments: Ints
    machines: Ints
    amounts: Floats
    prices: Prices | None

    @cached_property
    def value(self) -> float:
        """The value that a schedule of these amounts aims at."""
        frame = self.frame
        return frame.value + (self.slack * frame.span if frame.problem.open_ended else 0)

    @cached_property
    def jobs(self) -> Ints:
        return self.frame.jobs[self.segments]

    @cached_property
    def starts(self) -> Floats:
        return self.frame.moments[self.frame.starts[self.segments]]

    @cached_property
    def ends(self) -> Floats:
        ranks = self.frame.ends[self.segments]
        ends = self.frame.moments[ranks]
        return np.where(self.frame.is_last(ranks), np.maximum(ends, self.value), ends)

    @cached_property
    def spread(self) -> Bools:
        """Which jobs could run in two places at once, being on several machines or in a pool."""
        problem, jobs, machines = self.frame.problem, self.jobs, self.machines
        some_machine = np.zeros(len(problem.releases), dtype=np.intp)
        some_machine[jobs] = machines
        spread = np.zeros(len(some_machine), dtype=bool)
        spread[jobs[(machines != some_machine[jobs]) | (problem.counts[machines] > 1)]] = True
        return spread

    def shares(self) -> Floats:
        """How much of each job each machine does."""
        speeds = self.frame.problem.speeds
        shares = np.zeros(speeds.shape)
        np.add.at(shares, (self.jobs, self.machines), self.amounts)
        return shares * speeds
