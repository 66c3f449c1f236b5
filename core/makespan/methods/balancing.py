"""Machine prices that balance the load, found without an LP."""

import numpy as np

from makespan.model.arrays import Floats, Ints
from makespan.model.monitor import Monitor
from makespan.model.tolerances import NOISE

_SMOOTHING, _NEWTON_STEPS = (0.3, 0.1, 0.03, 0.01), 8
_BALANCED = 0.003  # of the total load
_HOPELESS = 1000  # times a job's shortest time
_MOST_COUPLED = 500  # machines; with more, the step leaves out how their prices interact


def balancing_prices(times: Floats, counts: Ints, monitor: Monitor) -> Floats:
    """Prices at which the jobs' cheapest machines get about equal work, as LP1's duals do.

    The highest price is 1, for a unit of time on one member of a machine. Each job spreads over
    the machines by a softmax of its log costs, and Newton's method on the log prices evens out the
    loads while the softmax sharpens.
    """
    times = times[times.min(axis=1) > 0]
    if not len(times):
        return np.ones(len(counts))
    shortest = times.min(axis=1)
    log_times = np.log(times).astype(np.float32)
    # People write a huge time for "cannot run", which must not count towards a machine's speed.
    ratios = np.minimum(times / shortest[:, None], _HOPELESS)
    times = (ratios * (shortest / shortest.mean())[:, None]).astype(np.float32)
    plausible = ratios < _HOPELESS
    logs = -np.log((ratios.sum(axis=0, where=plausible) + 1) / (plausible.sum(axis=0) + 1))
    for smoothing in _SMOOTHING:
        for _ in range(_NEWTON_STEPS):
            if monitor.expired:
                break
            shares = (log_times + logs.astype(np.float32)) * np.float32(-1 / smoothing)
            shares -= shares.max(axis=1, keepdims=True)
            np.exp(np.maximum(shares, -30, out=shares), out=shares)
            shares /= shares.sum(axis=1, keepdims=True)
            step = _newton_step(shares * times, shares, logs, counts, smoothing)
            if step is None:
                break
            logs += np.clip(step, -1, 1)
    return np.asarray(np.maximum(np.exp(logs - logs.max()), NOISE))


def _newton_step(
    work: Floats, shares: Floats, logs: Floats, counts: Ints, smoothing: float
) -> Floats | None:
    """A damped change of the log prices towards equal loads, or None if they are nearly equal."""
    loads, prices = work.sum(axis=0, dtype=float), np.exp(logs - logs.max())
    fair = counts * (prices @ loads) / (prices @ counts)
    errors = loads - fair
    if prices @ np.abs(errors) < _BALANCED * (prices @ loads):
        return None
    slopes = (loads + np.abs(errors) / 3) / smoothing + 0.3 * fair
    if len(counts) > _MOST_COUPLED:
        return np.asarray(errors / slopes)
    return np.asarray(np.linalg.solve(np.diag(slopes) - work.T @ shares / smoothing, errors))
