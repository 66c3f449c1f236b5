"""A bound for the summed objectives, by Lagrangian relaxation of the machines' time.

Put a price on each stretch of each machine's time, and let every job take its cheapest place as if
it were alone. The jobs' costs and payments, less the price of all the time that there is, are a
bound at any prices. A subgradient method with momentum raises it.
"""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np

from makespan.compiling import compiled
from makespan.methods.incumbent import ScheduleIncumbent
from makespan.methods.searching.bounds.pricing import (
    BUCKET,
    JOB,
    PAUSED,
    SPLIT,
    UNBROKEN,
    Pricing,
    cheapest_places,
)
from makespan.methods.searching.bounds.transportation import transportation_prices
from makespan.model.arrays import Floats
from makespan.model.calendar import Timeline
from makespan.model.monitor import Monitor
from makespan.model.objective import grace
from makespan.model.tolerances import NOISE, WORK, resolution
from makespan.model.transitions import least_times

_FEWEST_BUCKETS, _MOST_BUCKETS = 30, 400  # for each machine
_CELLS = 2_000_000  # jobs times machines times buckets, in one step
_FIRST_STRETCHES = 100
_MOMENTUM = 0.7
_STALLED_AFTER = 12  # steps without a better bound, after which the steps are halved
_LEAST_STEP = 2e-3
_SECONDS_PER_CELL = 2e-9


def load(monitor: Monitor) -> Callable[[Pricing], float] | None:
    example = Pricing(np.zeros(1, JOB), np.ones((1, 1)), np.zeros(1, BUCKET), np.arange(2), 0, True)
    return compiled(cheapest_places, monitor, example)


class Lagrangian:
    """A search that only raises the bound. Each turn goes on from the best prices so far."""

    def __init__(self, best: ScheduleIncumbent) -> None:
        self._best, self._step = best, 1.0
        self._pricing: Pricing | None = None
        self._prices, self._bound = np.zeros(0), -math.inf

    def __call__(self, monitor: Monitor, patience: int) -> bool:
        best = self._best
        if best.solution is None or (kernel := load(best.monitor)) is None:
            return False
        pricing = self._pricing = self._pricing or _pricing(best, float(best.solution.ends.max()))
        buckets = pricing.buckets
        lengths = np.where(buckets["end"] < math.inf, buckets["end"] - buckets["start"], 0)
        supply = lengths * best.instance.counts.repeat(np.diff(pricing.firsts))

        def value_at(prices: Floats) -> float:
            paid = np.cumsum(prices * lengths) - prices * lengths
            buckets["price"], buckets["paid"], buckets["used"] = prices, paid, 0
            total, owed = kernel(pricing), float(prices @ supply)
            monitor.spend(_SECONDS_PER_CELL * len(pricing.jobs) * len(prices))
            value = total - owed - NOISE * (abs(total) + owed)
            if self._bound < value < math.inf:
                self._prices, self._bound = prices, value
            return value

        if not len(self._prices):
            guess = _first_prices(best, pricing, monitor) * (lengths > 0)
            for share in (0, 0.5, 1):
                value_at(share * guess)
        prices, direction, stalled = self._prices, np.zeros(len(lengths)), 0
        while self._step > _LEAST_STEP and len(prices) and not monitor.expired:
            known, value = self._bound, value_at(prices)
            if self._bound >= best.ceiling:
                break
            stalled = 0 if value > known + 1e-3 * (best.value - known) else stalled + 1
            if stalled > _STALLED_AFTER:
                self._step, stalled, prices = self._step / 2, 0, self._prices
                continue
            excess = (
                np.divide(buckets["used"], supply, out=np.ones(len(supply)), where=supply > 0) - 1
            )
            direction = _MOMENTUM * direction + (1 - _MOMENTUM) * excess
            direction[(prices == 0) & (direction < 0)] = 0
            if (norm := direction**2 @ supply) == 0:
                self._step = 0
                break
            prices = np.maximum(
                prices
                + self._step
                * (1 - _MOMENTUM)
                * (best.value - max(value, known - (best.value - known)))
                / norm
                * direction,
                0,
            )
        best.prove(self._bound)
        return self._step <= _LEAST_STEP


def _pricing(best: ScheduleIncumbent, end: float) -> Pricing:
    """Times count from the earliest release. After `end` every machine is up, for free."""
    instance, origin = best.instance, best.instance.earliest_release
    times = np.array(least_times(instance), order="C")
    jobs = np.zeros(len(times), JOB)
    jobs["release"], jobs["weight"] = instance.releases - origin, instance.weights
    jobs["deadline"] = instance.deadlines - origin + WORK * times.min(axis=1) + resolution(end)
    jobs["shortest"], jobs["grace"] = times.min(axis=1), grace(instance) * best.objective.uses_dues
    jobs["offset"] = best.offsets - origin
    count = int(np.clip(_CELLS // times.size, _FEWEST_BUCKETS, _MOST_BUCKETS))
    cuts = np.linspace(0, 1.2 * (end - origin), min(count, 20 + 8 * len(times)) + 1)
    by_line = {id(line): line for line in instance.calendar.timelines}
    made = {key: _buckets(line, origin, cuts) for key, line in by_line.items()}
    buckets = [made[id(line)] for line in instance.calendar.timelines]
    rule = SPLIT if best.rules.splits else UNBROKEN if best.rules.preemption == "none" else PAUSED
    firsts = np.cumsum([0, *map(len, buckets)])
    return Pricing(jobs, times, np.concatenate(buckets), firsts, rule, best.objective.is_time)


def _buckets(line: Timeline, origin: float, cuts: Floats) -> Any:
    edges = np.array(line.edges) - origin
    moments = np.union1d(cuts, edges[(edges > 0) & (edges < cuts[-1])])
    stretches = np.searchsorted(edges, moments, "right")
    is_up = stretches % 2 == 0
    is_up[-1] = True
    buckets = np.zeros(is_up.sum(), BUCKET)
    buckets["start"], buckets["end"] = moments[is_up], np.append(moments[1:], math.inf)[is_up]
    buckets["uptime"][1:] = np.cumsum((buckets["end"] - buckets["start"])[:-1])
    buckets["stretch"] = np.cumsum(np.append(0, buckets["start"][1:] > buckets["end"][:-1]))
    return buckets


def _first_prices(best: ScheduleIncumbent, pricing: Pricing, monitor: Monitor) -> Floats:
    starts, origin = pricing.buckets["start"], best.instance.earliest_release
    cuts = np.linspace(0, starts.max(), min(_FIRST_STRETCHES, 2 + _CELLS // len(pricing.jobs)))
    guess = transportation_prices(best, origin + cuts, monitor)
    middles = (starts + np.minimum(pricing.buckets["end"], cuts[-1])) / 2
    return np.concatenate(
        [
            np.interp(middles[first:last], (cuts[:-1] + cuts[1:]) / 2, row)
            for (first, last), row in zip(pairwise(pricing.firsts.tolist()), guess, strict=True)
        ]
    )
