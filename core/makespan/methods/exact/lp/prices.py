"""From the duals of a grid's LP to a bound, a certificate, and the pairs that the LP lacks."""

import math
from dataclasses import dataclass

import numpy as np

from makespan.methods.exact.lp.master import TimeGrid
from makespan.methods.exact.lp.windows import Stretches
from makespan.model.arrays import Floats, Ints


@dataclass(frozen=True, slots=True)
class Proof:
    """The certificate's inequality at one value: the jobs' worth exceeds the supply by `excess`.

    `prices[k, i]` holds from `times[k]` on. `excess` is a share of the worth, and at most what the
    verifier finds, since it charges each segment its highest surplus throughout.
    """

    value: float
    excess: float
    worth: float
    times: Floats
    prices: Floats
    job_values: Floats


class Prices:
    """Duals, tied to points rather than times, so that they can be tried at any value.

    `values` has one column, or one for each machine when the distribution is given. A machine's
    price at a moment is the sum of `rates` over its `rows` that cover the moment.
    """

    def __init__(
        self, grid: TimeGrid, values: Floats, rows: Stretches, rates: Floats, surpluses: Floats
    ) -> None:
        self.grid, self._values, self._rates, self._surpluses = grid, values, rates, surpluses
        self.problem, self.span, self._machines = grid.problem, grid.span, rows.machines
        self._row_points = grid.as_start[rows.starts], grid.as_end[rows.ends]
        self._segment_points = grid.as_start[grid.starts], grid.as_end[grid.ends]
        job_count = len(grid.end_ranks)
        closing = grid.ends == grid.end_ranks[grid.jobs]
        self._segment_points[1][closing] = np.arange(job_count, 2 * job_count)

    @property
    def points(self) -> Ints:
        """Those at which a price changes."""
        return np.concatenate(self._row_points)

    def proof(self, value: float) -> Proof:
        """Each job takes its dual or the cost of its cheapest machine, whichever proves more."""
        grid, problem = self.grid, self.grid.problem
        points = problem.points(value)
        times, prices, cheapest = self._cheapest(points)
        starts, ends = (points[each] for each in self._segment_points)
        lengths = problem.calendar.shop.uptime(starts, ends)
        surpluses = (self._earnings() - cheapest).max(axis=1, initial=0)
        dual_worth = self._values.sum(axis=1)
        dual_gain = dual_worth - np.add.reduceat(surpluses * lengths, grid.first_segments)

        costs = np.full(problem.times.shape, math.inf)
        cheapest = np.minimum.reduceat(cheapest, grid.first_segments)
        np.multiply(problem.times, cheapest, out=costs, where=problem.eligible)
        costs = costs if problem.given else costs.min(axis=1, keepdims=True)
        cost_worth = costs.sum(axis=1, where=costs < math.inf)

        by_dual = dual_gain > cost_worth + 1e-14 * dual_worth
        job_values = np.where(by_dual, dual_worth, cost_worth)
        row_starts, row_ends = (points[each] for each in self._row_points)
        supplies = problem.calendar.uptime(self._machines, row_starts, row_ends)
        supply = (self._rates * problem.counts[self._machines]) @ supplies
        excess = float(np.where(by_dual, dual_gain, cost_worth).sum() - supply)
        worth = max(float(job_values.sum()), float(supply), 1e-300)
        return Proof(value, excess / worth, worth, times, prices, job_values)

    def gains(self) -> Floats:
        """For each pair, the best share of the job's value that a column on it would save."""
        grid = self.grid
        _, _, cheapest = self._cheapest(grid.problem.points(grid.value))
        earnings = self._earnings()
        gains = np.full(earnings.shape, -math.inf)
        margins = earnings - cheapest - self._surpluses[:, None]
        np.divide(margins, earnings, out=gains, where=earnings > 0)
        return np.maximum.reduceat(gains, grid.first_segments)

    def _earnings(self) -> Floats:
        return (self._values * self.grid.problem.speeds)[self.grid.jobs]

    def _cheapest(self, points: Floats) -> tuple[Floats, Floats, Floats]:
        """The prices as steps in time, and each machine's lowest price in each segment."""
        problem = self.grid.problem
        row_starts, row_ends = (points[each] for each in self._row_points)
        times = np.array(sorted({problem.first_release, *row_starts.tolist(), *row_ends.tolist()}))
        prices = np.zeros((len(times), len(problem.counts)))
        for machine, first, last, rate in zip(
            self._machines.tolist(),
            np.searchsorted(times, row_starts).tolist(),
            np.searchsorted(times, row_ends).tolist(),
            self._rates.tolist(),
            strict=True,
        ):
            prices[first:last, machine] += rate

        starts, ends = (points[each] for each in self._segment_points)
        firsts = np.searchsorted(times, starts, "right") - 1
        cheapest = range_minima(prices, firsts, np.searchsorted(times, ends))
        cheapest[ends <= starts] = math.inf
        if len(problem.calendar.edges):
            cheapest[problem.calendar.down_throughout(starts, ends)] = math.inf
        return times, prices, cheapest


def range_minima(table: Floats, firsts: Ints, lasts: Ints) -> Floats:
    """The minima of `table[first:last]` for many ranges, from minima over powers of two."""
    levels = np.frexp(np.maximum(lasts - firsts, 1))[1] - 1
    minima = np.empty((int(levels.max()) + 1, *table.shape))
    minima[:] = table
    for level in range(1, len(minima)):
        half = 1 << (level - 1)
        np.minimum(minima[level - 1, :-half], minima[level - 1, half:], out=minima[level, :-half])
    tails = np.maximum(lasts - (1 << levels), 0)
    return np.asarray(np.minimum(minima[levels, firsts], minima[levels, tails]))
