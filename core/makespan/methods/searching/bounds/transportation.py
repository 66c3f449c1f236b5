"""A first guess at the prices of machine time, for a summed objective.

With the machines' balancing prices, the shop is one fast machine, and jobs send their work to its
stretches of time. That is a transportation problem, whose duals Sinkhorn's scaling finds.
"""

import numpy as np

from makespan.methods.balancing import balancing_prices
from makespan.methods.incumbent import ScheduleIncumbent
from makespan.model.arrays import Floats
from makespan.model.monitor import Monitor
from makespan.model.tolerances import NOISE
from makespan.model.transitions import least_times

_SMOOTHINGS = np.geomspace(0.3, 1e-3, 24)  # of a typical job's highest cost
_SCALINGS = 25  # at each smoothing


def transportation_prices(best: ScheduleIncumbent, cuts: Floats, monitor: Monitor) -> Floats:
    """The price of a member's time, by machine and by stretch between the `cuts`."""
    instance, times = best.instance, least_times(best.instance)
    weights = balancing_prices(times, instance.counts, monitor)
    sizes, shortest = (times * weights).min(axis=1), times.min(axis=1)
    uptimes = [line.uptime(cuts[:-1], cuts[1:]) for line in instance.calendar.timelines]
    supply = (weights * instance.counts) @ np.array(uptimes)
    supply = np.append(np.maximum(supply, NOISE * sizes.sum()), np.inf)  # and all later time

    middles, soonest = np.append((cuts[:-1] + cuts[1:]) / 2, cuts[-1]), instance.releases + shortest
    finishes = np.maximum(middles[:, None] + shortest / 2, soonest)
    costs = np.array([best.objective.costs(instance, row) for row in finishes])
    rates = np.divide(costs - costs[0], sizes, out=np.zeros(costs.shape), where=sizes > 0)
    scale, prices = float(np.median(rates[-1]) or rates[-1].mean()), np.zeros(len(supply))
    rates[:-1][cuts[1:, None] <= instance.releases] = np.inf
    for smoothing in scale * _SMOOTHINGS if scale > 0 else ():
        if monitor.expired:
            break
        paid = rates + prices[:, None]
        odds = np.exp(np.maximum((paid.min(axis=0) - paid) / smoothing, -200))
        factors, most = np.ones(len(supply)), np.exp(np.minimum(prices / smoothing, 50))
        for _ in range(_SCALINGS):
            demand = np.maximum(odds @ (sizes / (factors @ odds)), 1e-200)
            factors = np.clip(supply / demand, 1e-20, most)
        prices -= smoothing * np.log(factors)
    return np.outer(weights, np.maximum(prices[:-1], 0))
