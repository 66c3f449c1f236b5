"""Prices that never fall, so that a job is cheapest at its release."""

import math

import numpy as np

from makespan.methods.exact.lp.prices import Proof
from makespan.methods.exact.lp.problem import IntervalProblem
from makespan.model.arrays import Floats

_ROUNDING = 1 - 1e-15  # keeps each value below its cost, which spares the verifier most of its work


class RisingPrices:
    """`prices[k]` hold from `times[k]` on. The times rise, and start at the first release."""

    def __init__(self, problem: IntervalProblem, times: Floats, prices: Floats) -> None:
        self.problem, self._times = problem, times
        self._prices = np.maximum.accumulate(prices)
        costs = np.full(problem.times.shape, math.inf)
        at_release = self._prices[np.searchsorted(times, problem.releases, "right") - 1]
        np.multiply(problem.times, at_release, out=costs, where=problem.eligible)
        self._values = costs.min(axis=1) * _ROUNDING
        self.span = problem.span(float(times[-1]))

    def proof(self, value: float) -> Proof:
        problem, rises = self.problem, np.diff(self._prices, axis=0, prepend=0)
        ends = np.full(len(self._times), value)
        supply = sum(
            count * float(rise @ line.uptime(self._times, ends))
            for count, rise, line in zip(
                problem.counts.tolist(), rises.T, problem.calendar.timelines, strict=True
            )
        )
        total = float(self._values.sum())
        worth = max(total, supply, 1e-300)
        return Proof(
            value, (total - supply) / worth, worth, self._times, self._prices, self._values
        )
