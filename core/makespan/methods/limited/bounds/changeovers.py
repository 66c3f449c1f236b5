"""A bound that counts changeovers, from the machines' priced loads.

At any prices, the members' priced loads add up to no more than the makespan times the sum of the
prices. For whole jobs, each job has its own predecessor, which is another job or a member's start,
so the least total is an assignment problem. A job that may be split pays at least its cheapest way
in, unless it is a member's first.
"""

import math
from functools import partial

import numpy as np
from scipy.optimize import linear_sum_assignment

from makespan.methods.balancing import balancing_prices
from makespan.methods.incumbent import ScheduleIncumbent
from makespan.model.arrays import Floats, Ints
from makespan.model.changeovers import ChangeoverMatrix
from makespan.model.monitor import Monitor
from makespan.model.tolerances import NOISE
from makespan.model.transitions import Transitions, least_times

_MOST_ARCS = 5_000_000
_STEPS = np.geomspace(0.3, 0.01, 25)  # of the log prices, for a machine whose load is double


def changeover_bound(best: ScheduleIncumbent, monitor: Monitor, _effort: int = 1) -> bool:
    instance = best.instance
    count, opening = len(instance.jobs), instance.now or 0.0
    if (count + len(instance.members)) * instance.times.size > _MOST_ARCS or count < 2:
        return True
    times, transitions = least_times(instance).T, Transitions(instance)
    arcs = np.array([_matrix(transitions, own) for own in transitions.changeovers])
    arcs[:, range(count), range(count)] = math.inf
    if best.rules.splits:
        loads_at = partial(_cheapest_loads, times, arcs.min(axis=1), instance.counts)
    else:
        starts = np.maximum(instance.releases - opening, 0) + times[instance.machine_of_member]
        loads_at = partial(
            _assigned_loads, arcs + times[:, None], starts, instance.machine_of_member
        )
    prices = balancing_prices(times.T + arcs.min(axis=1).T, instance.counts, monitor)
    for step in _STEPS:
        if best.done or (monitor.expired and step < _STEPS[2]):
            break
        loads = loads_at(prices)
        mean = float(loads @ prices / (instance.counts @ prices))
        best.prove(opening + mean * (1 - NOISE) - float(best.offsets.max()))
        prices = prices * np.exp(step * np.clip(loads / instance.counts / (mean or 1) - 1, -1, 1))
    return True


def _matrix(transitions: Transitions, own: float | ChangeoverMatrix | None) -> Floats:
    """A machine's changeovers from job to job."""
    if isinstance(own, ChangeoverMatrix):
        rows = [own.rows.get(family, 0) for family in transitions.families]
        return np.asarray(own.times[np.ix_(rows, rows)])
    families = np.unique(transitions.families, return_inverse=True)[1]
    return np.asarray((families[:, None] != families) * (own or 0.0))


def _cheapest_loads(times: Floats, ways_in: Floats, counts: Ints, prices: Floats) -> Floats:
    lengths = times + ways_in
    machines = (lengths * prices[:, None]).argmin(axis=0)
    loads = np.bincount(machines, lengths[machines, range(len(machines))], len(counts))
    return np.asarray(loads - counts * ways_in.max(axis=1, where=times < math.inf, initial=0))


def _assigned_loads(
    arcs: Floats, starts: Floats, machine_of_member: Ints, prices: Floats
) -> Floats:
    priced = arcs * prices[:, None, None]
    costs = np.vstack((priced.min(axis=0), starts * prices[machine_of_member, None]))
    before, jobs = linear_sum_assignment(costs)
    count = len(jobs)
    machines = np.append(
        priced[:, before[before < count], jobs[before < count]].argmin(axis=0),
        machine_of_member[before[before >= count] - count],
    )
    return np.asarray(np.bincount(machines, costs[before, jobs] / prices[machines], len(prices)))
