"""What the orders of jobs cost that the enumeration compares."""

import math
import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

from makespan.methods.incumbent import ScheduleIncumbent
from makespan.model.objective import Objective
from makespan.model.paths import soonest_ends
from makespan.model.schedule import Timetable
from makespan.model.tolerances import NOISE

Cost = Any
"""A number, or under a cap a pair of them."""


class Pricing:
    """In a sum, costs count from what each job would cost alone, and so rule out orders early."""

    worst: Cost = math.inf

    def __init__(self, best: ScheduleIncumbent, objective: Objective) -> None:
        self._best, self._objective, instance = best, objective, best.instance
        least = objective.costs(instance, soonest_ends(instance)) * objective.is_summed
        self._least, self.base = least.tolist(), float(least.sum())
        self._of_finish = objective.cost_function(instance)
        self.counts_setups = objective.counts_setups
        self.nothing: Cost = 0.0 if objective.is_summed else -math.inf
        self.combine: Callable[[Cost, Cost], Cost] = operator.add if objective.is_summed else max

    def of(self, job: int, end: float, entry_time: float) -> Cost:
        return (
            entry_time
            if self._objective.counts_setups
            else self._of_finish(job, end) - self._least[job]
        )

    def of_fixed(self, fixed: Timetable) -> Cost:
        if self._objective.counts_setups:
            return fixed.setup_time(self._best.instance)
        finishes = fixed.finishes(len(self._least)).tolist()
        costs = (self.of(job, finishes[job], 0) for job in set(fixed.jobs.tolist()))
        return reduce(self.combine, costs, self.nothing)

    def to_beat(self) -> Cost:
        return self._best.value - self.base

    def value(self, cost: Cost) -> float:
        return float(cost + self.base)


class CappedPricing(Pricing):
    """Pairs that compare by the capped sum first. It is in whole units, so that ties are exact."""

    worst = (math.inf, math.inf)

    def __init__(self, best: ScheduleIncumbent) -> None:
        ((objective, most),) = best.rules.caps
        self._first, self._second = Pricing(best, objective), Pricing(best, best.objective)
        # Decimals, and minutes or seconds in hours, are multiples of a ninth of a power of ten.
        self._unit = 10 ** math.floor(math.log10(NOISE * most or NOISE)) / 9
        self._most = (most - self._first.base) / self._unit + len(best.instance.jobs)
        self.counts_setups = objective.counts_setups or best.objective.counts_setups
        self.nothing = (0, self._second.nothing)
        self.combine = lambda one, other: (
            one[0] + other[0],
            self._second.combine(one[1], other[1]),
        )

    def of(self, job: int, end: float, entry_time: float) -> Cost:
        first, second = (each.of(job, end, entry_time) for each in (self._first, self._second))
        return round(first / self._unit), second

    def of_fixed(self, fixed: Timetable) -> Cost:
        return round(self._first.of_fixed(fixed) / self._unit), self._second.of_fixed(fixed)

    def to_beat(self) -> Cost:
        return self._most, math.inf

    def value(self, cost: Cost) -> float:
        return self._second.value(cost[1])
