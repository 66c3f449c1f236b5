"""What objectives count: each order as one job, and each job of no order by itself."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from makespan.model.arrays import Floats, Ints
from makespan.model.tolerances import NOISE

if TYPE_CHECKING:
    from makespan.model.instance import Instance


@dataclass(frozen=True, slots=True, eq=False)
class Counted:
    """Groups of jobs: first the orders that have steps, then the other jobs, one to a group.

    Attributes:
        groups: For each job, its group.
        order_count: How many of the groups are orders.
        names: For each group, its name.
        arrivals: Its release as given, from which flow time counts.
        dues: Its due date.
        weights: Its weight.
        graces: How far past its due date it may end, from rounding alone, and still be on time.
    """

    groups: Ints
    order_count: int
    names: tuple[str, ...]
    arrivals: Floats
    dues: Floats
    weights: Floats
    graces: Floats

    def latest(self, by_job: Floats) -> Floats:
        """For each group, the largest of its jobs' values."""
        if not self.order_count:
            return by_job
        latest = np.full(len(self.names), -np.inf)
        np.maximum.at(latest, self.groups, by_job)
        return latest

    def earliest(self, by_job: Floats) -> Floats:
        return -self.latest(-by_job)


def counted_in(instance: "Instance") -> Counted:
    arrivals = instance.releases if instance.arrivals is None else instance.arrivals
    groups, names = np.arange(len(instance.jobs)), instance.jobs
    dues, weights, lengths = instance.dues, instance.weights, instance.times.min(axis=1)
    order_count = 0
    if instance.order_of:
        numbers = instance.order_numbers
        loose = np.flatnonzero(numbers < 0)
        used, groups[numbers >= 0] = np.unique(numbers[numbers >= 0], return_inverse=True)
        orders, order_count = [instance.orders[number] for number in used.tolist()], len(used)
        groups[loose] = order_count + np.arange(len(loose))
        names = (*(order.name for order in orders), *(names[job] for job in loose.tolist()))
        arrivals = np.append([order.release for order in orders], arrivals[loose])
        dues = np.append([order.due for order in orders], dues[loose])
        weights = np.append([order.weight for order in orders], weights[loose])
        lengths = np.bincount(groups, lengths).astype(float)
    graces = NOISE * lengths + 4 * np.spacing(np.where(np.isfinite(dues), np.abs(dues), 0))
    return Counted(groups, order_count, names, arrivals, dues, weights, graces)
