"""A bound that counts changeovers, from the machines' priced loads.

At any prices, the members' priced loads add up to no more than the makespan times the sum of the
prices. So each job may take its cheapest machine and predecessor, if it pays a toll to that
predecessor and earns one for its own successor: a Lagrangian relaxation of the rule that a job has
at most one successor, on its own machine. A job that may be split can have many, so then only the
members' starts have a toll.
"""

import math
from collections.abc import Iterator

import numpy as np

from makespan.methods.balancing import balancing_prices
from makespan.methods.incumbent import ScheduleIncumbent
from makespan.model.arrays import Floats
from makespan.model.changeovers import ChangeoverMatrix
from makespan.model.limits import MAX_TIME
from makespan.model.monitor import Monitor
from makespan.model.tolerances import NOISE
from makespan.model.transitions import Transitions, least_times

_MOST_ARCS = 5_000_000
_STEPS = np.geomspace(2, 0.01, 300)  # of the tolls, as shares of a typical job's time
_PRICE_STEP = 0.2  # of the log prices, for a toll step of 1 and a load that is double
_MOMENTUM = 0.6
_SECONDS_PER_STEP, _SECONDS_PER_ARC = 1e-4, 2e-9


class ChangeoverBound:
    """A search that only raises the bound, and goes on where its last turn ended."""

    def __init__(self, best: ScheduleIncumbent) -> None:
        self._best, self._bounds = best, _bounds(best)
        arcs = len(best.instance.jobs) * best.instance.times.size
        self._step_seconds = _SECONDS_PER_STEP + _SECONDS_PER_ARC * arcs

    def __call__(self, monitor: Monitor, patience: int) -> bool:
        highest, is_over = -math.inf, True
        for bound in self._bounds:
            monitor.spend(self._step_seconds)
            highest = max(highest, bound)
            if monitor.expired or highest >= self._best.ceiling:
                is_over = False
                break
        self._best.prove(highest)
        return is_over


def _bounds(best: ScheduleIncumbent) -> Iterator[float]:
    instance = best.instance
    count, opening, counts = len(instance.jobs), instance.now or 0.0, instance.counts
    if count * instance.times.size > _MOST_ARCS:
        return
    # The last predecessor is a member's start. A first job needs at least its release.
    times, transitions, jobs = least_times(instance).T, Transitions(instance), np.arange(count)
    arcs = np.zeros((len(counts), count, count + 1))
    arcs[:, :, :count] = [_matrix(transitions, own).T for own in transitions.changeovers]
    arcs[:, jobs, jobs] = math.inf
    arcs[:, :, count] = (instance.releases - opening) * (not best.rules.splits)
    lengths = times + arcs[:, :, :count].min(axis=2, initial=MAX_TIME)
    prices = balancing_prices(lengths.T, counts, best.monitor)
    typical = float(np.minimum(lengths.min(axis=0), best.span or MAX_TIME).mean())
    tolls, direction = np.zeros((2, len(counts), count + 1))
    for step in _STEPS:
        ways = arcs + tolls[:, None, :]
        before = ways.argmin(axis=2)
        costs = np.take_along_axis(ways, before[:, :, None], 2)[:, :, 0] + times - tolls[:, :count]
        machines = (costs * prices[:, None]).argmin(axis=0)
        loads = np.bincount(machines, costs[machines, jobs], len(counts)) - counts * tolls[:, count]
        mean = float(loads @ prices / (counts @ prices))
        yield opening + mean - NOISE * (abs(mean) + tolls.max()) - float(best.offsets.max())

        excess = np.zeros(tolls.shape)
        np.add.at(excess, (machines, before[machines, jobs]), 1)
        excess[machines, jobs] -= 1
        excess[:, count] -= counts
        excess[:, :count] *= not best.rules.splits
        direction = _MOMENTUM * direction + (1 - _MOMENTUM) * excess.clip(-2, 2)
        tolls = np.maximum(tolls + step * typical * direction, 0)
        imbalance = (loads / counts - mean) / (abs(mean) + typical or 1)
        prices = prices * np.exp(_PRICE_STEP * step * imbalance.clip(-1, 1))


def _matrix(transitions: Transitions, own: float | ChangeoverMatrix | None) -> Floats:
    """A machine's changeovers from job to job."""
    if isinstance(own, ChangeoverMatrix):
        rows = [own.rows.get(family, 0) for family in transitions.families]
        return np.asarray(own.times[np.ix_(rows, rows)])
    families = np.unique(transitions.families, return_inverse=True)[1]
    return np.asarray((families[:, None] != families) * (own or 0.0))
