"""The linear relaxation of `Loads`, and the prices that prove its bound.

Take prices a[i,k] >= 0 that rise with the level and whose last values sum to 1. Adding up the
machines' rows with the rises as weights shows that any assignment has

    C >= sum of rise[i,k] head[k] + sum over j of a[i(j), level(j)] p[j,i(j)].

Giving each job its cheapest machine turns this into a bound. What a job pays beyond its cheapest
machine is that column's reduced cost: an assignment exceeds the bound by at least their sum.
"""

from dataclasses import dataclass

import numpy as np

from makespan.methods.searching.assignment.loads import Loads, cut_numbers
from makespan.model.arrays import Bools, Floats, Ints
from makespan.model.monitor import Monitor
from makespan.model.tolerances import NOISE

_SPARE_COLUMNS = 3000  # beyond one a job: enough for most optima, and solved in a blink
_FIRST_CUTS = 16
_OVERRUN = 0.05  # of a typical job: rounding costs far more than a row missed by this much


@dataclass(frozen=True, slots=True)
class Pricing:
    """Machine prices by level, the bound they prove, and the relaxation's optimum if reached."""

    prices: Floats
    bound: float
    reduced_costs: Floats
    shares: Floats | None = None

    @classmethod
    def at(cls, loads: Loads, prices: Floats, shares: Floats | None = None) -> "Pricing":
        prices = np.maximum.accumulate(np.maximum(prices, 0), axis=1)
        prices = prices / max(prices[:, -1].sum(), 1)  # C >= 0 takes whatever weight is missing
        costs = np.full(loads.times.shape, np.inf)
        np.multiply(prices.T[loads.levels], loads.times, out=costs, where=np.isfinite(loads.times))
        cheapest = costs.min(axis=1, keepdims=True)
        rises = np.diff(prices, axis=1, prepend=0).sum(axis=0)
        return cls(prices, float(rises @ loads.heads + cheapest.sum()), costs - cheapest, shares)

    def cheapest_columns(self, spare: int, scales: Floats, random: np.random.Generator) -> Bools:
        """Each job's cheapest column and the `spare` cheapest others, with ties drawn by lot.

        The reduced costs of job j count `scales[j]` times.
        """
        costs = self.reduced_costs + NOISE * random.random(self.reduced_costs.shape)
        costs *= scales[:, None]
        costs[np.arange(len(costs)), costs.argmin(axis=1)] = -1
        count = min(len(costs) + spare, int(np.isfinite(costs).sum()))
        columns = np.zeros(costs.shape, dtype=bool)
        columns.flat[np.argpartition(costs, count - 1, axis=None)[:count]] = True
        return columns


def relax(loads: Loads, weights: Floats, assignment: Ints, monitor: Monitor) -> Pricing:
    """Solve the relaxation by adding columns and cuts, or return the best prices found in time.

    It starts from the columns that are cheap at `weights`, and from those of a known assignment.
    """
    level_count = len(loads.heads)
    best = Pricing.at(loads, np.repeat(weights[:, None], level_count, axis=1))
    columns = best.cheapest_columns(_SPARE_COLUMNS, loads.slack_ranks(), np.random.default_rng(0))
    columns[np.arange(len(columns)), assignment] = True
    columns &= np.isfinite(loads.times)
    cuts = np.zeros(best.prices.shape, dtype=bool)
    cuts[:, level_count - np.geomspace(1, level_count, _FIRST_CUTS).round().astype(int)] = True
    while True:
        solution = loads.program(columns, cuts, whole=False).solve(monitor)
        if solution.values is None or solution.duals is None:
            return best
        cut_prices = solution.duals[len(columns) :]
        shares = np.zeros(columns.shape)
        shares[columns] = solution.values[: columns.sum()]
        pricing = Pricing.at(loads, -cut_prices[cut_numbers(cuts)], shares)
        jobs, machines = np.nonzero(columns)
        ends = loads.ends(jobs, machines, shares[columns])
        overruns = np.where(cuts, 0, ends - solution.bound)
        worst = np.maximum.reduceat(overruns.ravel(), np.flatnonzero(cuts))[cut_numbers(cuts)]
        new_cuts = (overruns == worst) & (overruns > _OVERRUN * loads.times.min(axis=1).mean())
        cheaper = np.where(columns, pricing.reduced_costs, np.inf).min(axis=1) > NOISE
        if not new_cuts.any() and not cheaper.any():
            return pricing
        best = max(best, Pricing.at(loads, pricing.prices), key=lambda each: each.bound)
        cuts |= new_cuts
        columns[cheaper, pricing.reduced_costs.argmin(axis=1)[cheaper]] = True
