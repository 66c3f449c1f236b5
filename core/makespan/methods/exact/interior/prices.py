"""From the duals of a `GridProgram` to a bound on the whole problem, and to columns that gain."""

import math
from typing import NamedTuple

import numpy as np

from makespan.methods.exact.interior.program import GridProgram
from makespan.methods.exact.lp.prices import Proof, range_minima
from makespan.model.arrays import Floats, Ints, spread_ranges

_DISCOUNTS = (1, 1 - 1e-5, 1 - 1e-3, 0.99, 0.96, 0.85)  # the job values tried, as shares of duals
_FLAT = 0.1  # of the slope that a conflict over the whole span would have
_FEW_POINTS = 20
_PRESSED = 10  # a job value says little unless it is this many times its share of the gap
_UNUSED = 1e-3  # of a job
_PAIRS_AT_ONCE = 3  # for one job
_NEW_SEGMENTS = 0.25  # of those in use, in one round
_NEW_POINTS = 0.4  # of those in use, and `_FEW_POINTS` more, in one round
# By this share over a job's value, a pair may well gain soon, or is dropped if unused.
_CHEAP, _COSTLY = 0.02, 0.05


class _Bargains(NamedTuple):
    """Wherever a job earns `rates` on a machine whose `prices` are lower, by job and interval."""

    jobs: Ints
    machines: Ints
    intervals: Ints
    rates: Floats
    prices: Floats
    overlaps: Floats


class StepPrices:
    """The machines' prices as steps in time, which follow the points when the value moves.

    `excess` is the share of every job that the duals say does not fit in the restricted LP, and
    `slope` is how fast that falls as the value grows. Duals far below the `gap` at which
    they were taken count as 0.
    """

    def __init__(self, program: GridProgram, duals: Floats, gap: float) -> None:
        problem = self.problem = program.problem
        self.span, self._program, self._gap = problem.span(program.value), program, gap
        values, segments, cells = program.rows_of(duals / duals[: program.sizes[0]].sum())
        cells = -cells.reshape(program.is_up.shape) * program.is_up
        rents = cells @ problem.counts - np.bincount(
            program.segment_intervals, segments, len(cells)
        )
        self.excess = 1 - float(rents.sum())
        self._surpluses = np.zeros(program.has_segment.shape)
        self._surpluses[program.has_segment] = (
            -segments / program.lengths[program.segment_intervals]
        )

        faint = min(gap / 10, 1e-6) / problem.shortest.sum()
        self._values = np.where(values > faint * problem.shortest, values, 0)
        prices = cells / program.lengths[:, None]
        prices[prices < faint] = 0
        # A machine keeps its price while it is down, so that no step is tied to the wrong point.
        last_up = np.maximum.accumulate(np.arange(len(prices))[:, None] * program.is_up)
        self._steps = np.diff(np.take_along_axis(prices, last_up, 0), axis=0, prepend=0, append=0)

        # Where an end that moves meets a fixed point, prices fall with one and rise with the other.
        points, job_count = problem.points(program.value), len(values)
        moving = np.flatnonzero(problem.offsets + program.value <= problem.deadlines)
        fixed = np.delete(points, job_count + moving)
        self._falls_move = np.isin(program.moments, points[job_count + moving])
        self._rises_move = self._falls_move & ~np.isin(program.moments, fixed)
        changes = np.diff(rents / program.lengths, prepend=0, append=0)
        slope = -float(changes @ np.where(changes < 0, self._falls_move, self._rises_move))
        self.slope, self.is_flat = max(slope, _FLAT / self.span), slope < _FLAT / self.span

    def proof(self, value: float) -> Proof:
        """Each job takes the value, up to its dual or its cheapest cost, that proves the most."""
        problem = self.problem
        times, prices = self._at(value)
        bargains, costs = self._bargains(times, prices, value)
        job_values = costs.min(axis=1)
        job_values[job_values == math.inf] = 0
        gains = job_values.copy()
        jobs, _, intervals, rates, asked, overlaps = bargains
        keys = jobs * len(times) + intervals
        for discount in _DISCOUNTS:
            kept = np.flatnonzero(discount * rates > asked)
            keys, rates, asked, overlaps = keys[kept], rates[kept], asked[kept], overlaps[kept]
            firsts = np.flatnonzero(np.diff(keys, prepend=-1))
            surpluses = np.maximum.reduceat((discount * rates - asked) * overlaps, firsts)
            tried = discount * self._values
            gain = tried - np.bincount(keys[firsts] // len(times), surpluses, len(gains))
            better = gain > gains
            job_values[better], gains[better] = tried[better], gain[better]
        is_up = ~problem.calendar.down_throughout(times[:-1], times[1:])
        supply = float(np.diff(times) @ (prices[:-1] * is_up) @ problem.counts)
        worth = max(float(job_values.sum()), supply, 1e-300)
        return Proof(value, (float(gains.sum()) - supply) / worth, worth, times, prices, job_values)

    def extend_selection(self, used: Floats | None) -> bool:
        """Add the pairs, points and times that would save a job something, if there are any.

        Given how much of each job each machine has `used`, it also adds the pairs that nearly do,
        and drops costly ones.
        """
        program, problem, selection = self._program, self.problem, self._program.selection
        times, prices = self._at(program.value)
        bargains, costs = self._bargains(times, prices, program.value)
        least = self._gap / len(costs)
        jobs, machines, steps, rates, asked, overlaps = bargains
        starts, ends = times[steps], times[steps + 1]
        intervals = np.searchsorted(program.moments, starts, "right") - 1
        before, after = intervals < program.firsts[jobs], intervals >= program.lasts[jobs]
        surpluses = self._surpluses[np.minimum(intervals, len(self._surpluses) - 1), jobs]
        margins = rates - asked - np.where(before | after, 0, surpluses)
        savings = margins * problem.times[jobs, machines]  # if the job could all be done so
        has_new_pairs = self._update_pairs(bargains, savings * (savings > least), costs, used)

        gains = np.minimum(margins * overlaps, savings)
        outside = (before | after) & (gains > least)
        opens = outside & (starts < problem.releases[jobs])
        closes = outside & (ends > program.ends[jobs])
        by_point = np.zeros(2 * len(costs))
        np.maximum.at(by_point, jobs[opens], gains[opens])
        np.maximum.at(by_point, len(costs) + jobs[closes], gains[closes])
        best = np.argsort(-by_point)[: int(_NEW_POINTS * len(program.moments)) + _FEW_POINTS]
        selection.points[best] |= by_point[best] > 0

        # A band starts at the release, and grows to where the job would save about the most.
        most, later = np.zeros(len(costs)), outside & after
        np.maximum.at(most, jobs[later], savings[later])
        later &= savings >= 0.9 * most[jobs]
        latest = selection.latest.copy()
        np.maximum.at(latest, jobs[later], ends[later])
        # Every job wants a stretch that is unpriced, but a few of them are enough to price it.
        added = np.maximum(np.searchsorted(program.moments, latest) - program.lasts, 0)
        order = np.argsort(-most / np.maximum(added, 1), kind="stable")
        growing = order[added[order].cumsum() <= _NEW_SEGMENTS * program.sizes[1] + len(times)]
        selection.latest[growing] = latest[growing]
        return has_new_pairs or bool(outside.any())

    def _update_pairs(
        self, bargains: _Bargains, savings: Floats, costs: Floats, used: Floats | None
    ) -> bool:
        pairs, values = self._program.selection.pairs, self._values[:, None]
        by_pair, jobs = np.zeros(costs.shape), np.arange(len(costs))[:, None]
        np.maximum.at(by_pair, (bargains.jobs, bargains.machines), savings)
        by_pair[pairs] = 0
        if used is not None:
            is_pressed = values > _PRESSED * self._gap / len(values)
            pairs &= ~(is_pressed & (costs > (1 + _COSTLY) * values) & (used < _UNUSED))
            cheapest = np.argsort(costs, axis=1)[:, :_PAIRS_AT_ONCE]
            pairs[jobs, cheapest] |= costs[jobs, cheapest] < (1 + _CHEAP) * values
        best = np.argsort(-by_pair, axis=1)[:, :_PAIRS_AT_ONCE]
        pairs[jobs, best] |= by_pair[jobs, best] > 0
        return bool(by_pair.any())

    def _at(self, value: float) -> tuple[Floats, Floats]:
        """The times of the steps, with every edge of downtime, and the prices from each on."""
        problem, moments, steps = self.problem, self._program.moments, self._steps
        shift = value - self._program.value
        rises, falls = moments + shift * self._rises_move, moments + shift * self._falls_move
        edges = problem.calendar.edges
        last = max(moments[-1] + shift, moments[-1], problem.ends(value).max())
        fixed = np.append(edges[edges < last], (problem.first_release, last))
        every = np.concatenate((rises, falls, fixed)).clip(min=problem.first_release)
        times, ranks = np.unique(every, return_inverse=True)
        prices = np.zeros((len(times), steps.shape[1]))
        np.add.at(prices, ranks[: len(rises)], np.maximum(steps, 0))
        np.add.at(prices, ranks[len(rises) : 2 * len(rises)], np.minimum(steps, 0))
        prices = prices.cumsum(axis=0)
        prices[prices < 1e-13 * prices.max(axis=0)] = 0
        prices[-1] = 0
        return times, prices

    def _bargains(self, times: Floats, prices: Floats, value: float) -> tuple[_Bargains, Floats]:
        """Also the cost of each pair, at the machine's lowest price in the job's window."""
        problem, ends = self.problem, self.problem.ends(value)
        down = problem.calendar.down_throughout(times[:-1], times[1:])
        prices = np.where(down, math.inf, prices[:-1])
        firsts = np.minimum(np.searchsorted(times, problem.releases, "right"), len(prices)) - 1
        lasts = np.searchsorted(times, ends)
        costs = np.full(problem.times.shape, math.inf)
        cheapest = range_minima(prices, firsts, lasts)
        np.multiply(problem.times, cheapest, out=costs, where=problem.eligible)

        pair_jobs, pair_machines = (costs < self._values[:, None]).nonzero()
        pairs, intervals = spread_ranges(firsts[pair_jobs], lasts[pair_jobs])
        rates = (self._values[pair_jobs] * problem.speeds[pair_jobs, pair_machines])[pairs]
        asked = prices.ravel()[intervals * prices.shape[1] + pair_machines[pairs]]
        kept = np.flatnonzero(rates > asked)
        kept = kept[
            np.argsort(pair_jobs[pairs[kept]] * len(times) + intervals[kept], kind="stable")
        ]
        jobs, machines, intervals = (
            pair_jobs[pairs[kept]],
            pair_machines[pairs[kept]],
            intervals[kept],
        )
        overlaps = np.minimum(times[intervals + 1], ends[jobs])
        overlaps -= np.maximum(times[intervals], problem.releases[jobs])
        return _Bargains(jobs, machines, intervals, rates[kept], asked[kept], overlaps), costs
