"""One search: multipliers for the jobs, the counts that they give, and the layers of the beam.

Let each slot choose its sequence alone, and weigh a sequence by the exponential of its jobs'
multipliers less their costs. The product of the slots' weighted counts, over the exponential of
all multipliers, is at least the weighted number of assignments. The multipliers that make it least
have each job taken once on average, and the product for the jobs still to come then ranks states.
"""

from collections.abc import Callable
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from makespan.compiling import compiled, loading
from makespan.methods.searching.beam.kernels.arrays import MOST_SLOTS, Layer, Windows, Work
from makespan.methods.searching.beam.kernels.counting import count
from makespan.methods.searching.beam.kernels.layers import extend
from makespan.model.arrays import Floats, Ints
from makespan.model.monitor import Monitor

_FORCED = 1e-20  # the weight of leaving out a job that no other slot can take
_TOLERANCE = 0.1  # by which the number of times that a job is taken may differ from 1
_SECONDS_PER_COUNT, _SECONDS_PER_LAYER, _SECONDS_PER_CHILD = 8e-10, 1e-5, 8e-9
_MOST_EVALUATIONS = 80
_OVERFLOW = 1e30  # stands for a count that is not a number, so that the step is shortened


class Kernels(NamedTuple):
    count_sequences: Callable[..., float]
    extend_layer: Callable[..., int]


def load(monitor: Monitor) -> Kernels | None:
    """The compiled loops, or None if there is no time to load them."""
    table, floats, ints = np.zeros((1, 1)), np.zeros(1), np.zeros(1, np.intp)
    windows, layer, bits = Windows(table, table, table, 0), Layer(table, floats), ints[None, None]
    counting = compiled(count, monitor, windows, 0, table, table, table, floats)
    step = windows, 0, floats, bits, floats, layer, 0, Work.of(1, 1), layer, ints
    extending = compiled(extend, monitor, *step)
    has_scipy = loading.load("scipy.optimize", lambda: import_module("scipy.optimize"), monitor)
    return Kernels(counting, extending) if counting and extending and has_scipy else None


class Beam:
    """Seeks an assignment within the windows that has low `costs`, which go by slot and job."""

    def __init__(self, kernels: Kernels, windows: Windows, costs: Floats) -> None:
        self._kernels, self._windows, self._costs = kernels, windows, costs
        self._fits = windows.fitting()
        self._is_forced = self._fits.sum(axis=0) == 1
        self._cells = windows.cell_count
        self._reach = np.zeros((2, self._cells))

    def multipliers(self, start: Floats, monitor: Monitor) -> Floats | None:
        """None if the count shows that there is no assignment."""
        if not self._fits.any(axis=0).all():
            return None
        counts = np.zeros((len(start) + 1, self._cells))

        def log_count(multipliers: Floats) -> tuple[float, Floats]:
            shares, weights = np.zeros(len(start)), self._weights(multipliers)
            total = sum(
                self._kernels.count_sequences(self._windows, slot, own, counts, self._reach, shares)
                for slot, own in enumerate(weights)
            )
            monitor.spend(_SECONDS_PER_COUNT * self._costs.size * self._cells)
            gradient = np.where(self._is_forced, 0, shares - 1)
            total -= multipliers[~self._is_forced].sum()
            return total if np.isfinite(gradient).all() else np.nan, gradient

        dearest = self._costs.max(axis=0).sum()
        return minimise(log_count, start, -dearest - 1, _TOLERANCE, monitor)

    def _weights(self, multipliers: Floats) -> Floats:
        taken = np.exp(np.where(self._is_forced, 0, multipliers.clip(max=700)) - self._costs)
        return np.stack([np.where(self._fits & self._is_forced, _FORCED, 1), taken], axis=1)

    def mirrored(self) -> "Beam":
        return Beam(self._kernels, self._windows.mirrored(), self._costs[:, ::-1])

    def assignment(self, multipliers: Floats, width: int, monitor: Monitor) -> Ints | None:
        """Each job's slot, unless the beam dies out."""
        windows, (slots, jobs) = self._windows, self._costs.shape
        bits = self._counts(multipliers).view(np.int64)
        releases = np.where(self._fits, windows.releases, self._cells)
        soonest = np.minimum.accumulate(releases[:, :0:-1], axis=1)[:, ::-1]
        soonest = np.hstack([soonest, np.zeros((slots, 1))]).T.copy()
        layers = [Layer(np.zeros((slots, width)), np.zeros(width)) for _ in range(2)]
        chosen, work, kept = np.empty((jobs, width), np.intp), Work.of(width, slots), 1
        for job, costs in enumerate(self._costs.T.copy()):
            kept = self._kernels.extend_layer(
                *(windows, job, costs, bits, soonest[job]),
                *(layers[job % 2], kept, work, layers[1 - job % 2], chosen[job]),
            )
            monitor.spend(_SECONDS_PER_LAYER + _SECONDS_PER_CHILD * kept * slots)
            if not kept or monitor.expired:
                return None
        state, assignment = layers[jobs % 2].paid[:kept].argmin(), np.zeros(jobs, np.intp)
        for job in reversed(range(jobs)):
            state, assignment[job] = divmod(chosen[job, state], MOST_SLOTS)
        return assignment

    def _counts(self, multipliers: Floats) -> Floats:
        (slots, jobs), cells = self._costs.shape, self._cells
        counts = np.empty((slots, jobs + 1, cells))
        for slot, weights in enumerate(self._weights(multipliers)):
            self._kernels.count_sequences(
                self._windows, slot, weights, counts[slot], self._reach, np.zeros(jobs)
            )
        return counts


def minimise(
    function: Callable[[Floats], tuple[float, Floats]],
    start: Floats,
    floor: float,
    tolerance: float,
    monitor: Monitor,
) -> Floats | None:
    """By L-BFGS, where a convex function with its gradient is about least; None below `floor`.

    A start at which it is not a number gives way to the origin.
    """
    from scipy.optimize import minimize

    def finite(point: Floats) -> tuple[float, Floats]:
        value, gradient = function(point)
        if np.isnan(value):
            return _OVERFLOW, np.zeros(len(point))
        is_over = value < floor or monitor.expired  # a gradient of 0 ends the search
        return max(value, floor - 1), gradient * (not is_over)

    limits: Any = {"gtol": tolerance, "ftol": 0, "maxfun": _MOST_EVALUATIONS}
    for point in (start, np.zeros(len(start))):
        found = minimize(finite, point, jac=True, method="L-BFGS-B", options=limits)
        if found.fun < _OVERFLOW:
            return found.x if found.fun >= floor else None
    return None
