"""Times and weights in whole ticks, of a size that no sum in a model overflows with."""

import math

import numpy as np

from makespan.methods.incumbent import ScheduleIncumbent
from makespan.methods.searching.granularity import step_of, time_step
from makespan.model.tolerances import OPTIMAL_GAP

_MOST_TICKS = 2**38
_WEIGHT_TICKS = 10**7
_MOST_IN_A_SUM = 2**60  # CP-SAT refuses a sum whose terms could reach 2**62


class Grid:
    """Times from `origin` to `end` count in ticks of `step`, and weights in `weight_step`.

    Off the data's own grid, a tick is so short that this many `roundings` lose no proof.
    """

    def __init__(self, best: ScheduleIncumbent, origin: float, end: float, roundings: int) -> None:
        self.best, self.origin = best, origin
        objectives = [best.objective, *(cap.objective for cap in best.rules.caps)]
        weights = best.instance.counted.weights
        self.weight_step = float(step_of(weights))
        if not 0 < weights.max() <= self.weight_step * _WEIGHT_TICKS:
            self.weight_step = (weights.max() or 1) / _WEIGHT_TICKS
        most: float = _MOST_TICKS
        if any(each.is_summed and each.is_time for each in objectives):
            most = min(most, _MOST_IN_A_SUM / (1 + weights.sum() / self.weight_step))

        reach = (end - origin) or 1.0
        steps = np.array([float(time_step(best.instance, each)) for each in objectives])
        self.step = float(step_of(steps)) if steps.all() else 0.0
        self.is_on_grid = self.step > 0 and reach / self.step <= most
        if not self.is_on_grid:
            weight = weights.sum() if best.objective.is_summed else 1
            wanted = best.tolerance / (weight or 1) if best.objective.is_time else 0
            self.step = max((wanted or OPTIMAL_GAP * reach) / roundings, reach / most)

    def down(self, length: float) -> int:
        ticks = min(max(length / self.step, -4.0 * _MOST_TICKS), 4.0 * _MOST_TICKS)
        return math.floor(ticks + (0.001 if self.is_on_grid else 0))

    def up(self, length: float) -> int:
        return -self.down(-length)

    def at(self, time: float) -> int:
        """The tick of a time from which something may start."""
        return self.down(time - self.origin)

    def by(self, time: float) -> int:
        """The tick of a time by which something must end."""
        return self.at(time) if self.is_on_grid else self.up(time - self.origin)

    def time(self, tick: int) -> float:
        return self.origin + tick * self.step

    def weight(self, group: int) -> int:
        weight = self.best.instance.counted.weights.item(group)
        return math.floor(weight / self.weight_step * (1 + 1e-12))
