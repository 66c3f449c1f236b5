"""The longest ways into and out of each job of a `remaining` instance, with no machine down."""

import numpy as np

from makespan.model.arrays import Floats
from makespan.model.instance import Instance
from makespan.model.transitions import least_times


def heads(instance: Instance) -> Floats:
    """When each job's setup could start, if it and all before it had their fastest machines."""
    if not instance.after:
        return instance.releases
    starts, lengths = instance.releases.tolist(), least_times(instance).min(axis=1).tolist()
    for before, after, lag in _in_order(instance):
        starts[after] = max(starts[after], starts[before] + lengths[before] + lag)
    return np.array(starts)


def ends_with_tails(instance: Instance, ends: Floats) -> Floats:
    """When each job must end, so that it and all after it can keep these `ends`."""
    if not instance.after:
        return ends
    latest, lengths = ends.tolist(), least_times(instance).min(axis=1).tolist()
    for before, after, lag in reversed(_in_order(instance)):
        latest[before] = min(latest[before], latest[after] - lengths[after] - lag)
    return np.array(latest)


def _in_order(instance: Instance) -> list[tuple[int, int, float]]:
    """The links, with all that lead to a job before any that leads on from it."""
    ranks = np.argsort(instance.topological_order)
    order = np.argsort(ranks[instance.links.afters], kind="stable")
    return list(zip(*(column[order].tolist() for column in instance.links), strict=True))
