"""Instances built from other problems."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from makespan.model import fields
from makespan.model.distribution import Distribution
from makespan.model.errors import InputError
from makespan.model.instance import Instance


def partition_instance(items: Sequence[float]) -> Instance:
    """The instance of Vakhania's Theorem 1 for these PARTITION items.

    Its optimum is 6. Without splits it is 6 exactly when the items can be halved.
    """
    sizes = [
        fields.number(item, f"items[{at}]", 0)
        for at, item in enumerate(fields.sequence(items, "items"))
    ]
    if not sizes or min(sizes) == 0:
        raise InputError("must be one or more numbers above 0", "items")
    total = sum(sizes)
    frame = [
        {"name": "J1", "times": [6, 6, 6]},
        {"name": "J2", "times": {"3": 5}},
        {"name": "J3", "release": 4, "times": {"1": 2}},
        {"name": "J4", "times": {"2": 3}},
    ]
    partition = [
        {"name": f"Z{number}", "release": 3, "times": {"2": 2 * size / total}}
        for number, size in enumerate(sizes, 1)
    ]
    return Instance.from_dict(
        {"name": "partition", "machines": ["1", "2", "3"], "jobs": frame + partition}
    )


def open_shop(instance: Instance) -> tuple[Instance, Distribution]:
    """Read the times as an open shop's operations: each job needs all of its times, in any order.

    In the instance returned a job takes the sum of its operations on each of their machines, so
    that the distribution returned, the operations themselves, completes it.
    """
    operations = np.where(np.isfinite(instance.times), instance.times, 0)
    totals = operations.sum(axis=1, keepdims=True)
    used = np.where(totals > 0, operations > 0, instance.times == 0)
    distribution = {
        job: {instance.machines[i].name: float(operations[j, i]) for i in np.flatnonzero(used[j])}
        for j, job in enumerate(instance.jobs)
    }
    return replace(instance, times=np.where(used, totals, np.inf)), distribution
