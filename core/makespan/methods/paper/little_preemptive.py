"""Sections 4.1 and 4.2 of the paper: a schedule for a distribution with few split jobs."""

import numpy as np

from makespan.model.distribution import DistributionMatrix
from makespan.model.refusals import check_little_preemptive
from makespan.model.schedule import Timetable
from makespan.model.tolerances import resolution


def build_little_preemptive(given: DistributionMatrix) -> Timetable:
    """Run each split job without a pause from its release, and fit the whole jobs around it.

    The instance has no pools. No machine holds parts of two split jobs, so split jobs never meet.
    With equal releases the schedule ends at the largest row or column sum.
    """
    check_little_preemptive(given)
    instance, amounts = given.instance, given.amounts
    releases, part_counts = instance.releases.tolist(), (amounts > 0).sum(axis=1)
    rows = []
    reserved = {}
    for job in np.flatnonzero(part_counts > 1).tolist():
        start = releases[job]
        for machine in np.flatnonzero(amounts[job]).tolist():
            reserved[machine] = (start, start + amounts[job, machine])
            rows.append((job, machine, *reserved[machine]))
            start = reserved[machine][1]
    free = [0.0] * len(instance.machines)
    machines = instance.times.argmin(axis=1).tolist()  # a whole job has only one
    for job in sorted(np.flatnonzero(part_counts <= 1).tolist(), key=releases.__getitem__):
        machine = machines[job]
        if amount := amounts[job, machine]:
            start = max(free[machine], releases[job])
            spans = _around(start, amount, reserved.get(machine, (0, 0)))
            rows += [(job, machine, *span) for span in spans]
            free[machine] = spans[-1][1]
        else:
            rows.append((job, machine, releases[job], releases[job]))
    return Timetable.from_rows(rows)


def _around(start: float, amount: float, taken: tuple[float, float]) -> list[tuple[float, float]]:
    """The earliest spans from `start` on that add up to `amount` and avoid `taken`."""
    pause, resume = taken
    if start >= resume or start + amount <= pause + resolution(pause):
        return [(start, start + amount)]
    if start >= pause - resolution(pause):
        return [(resume, resume + amount)]
    return [(start, pause), (resume, resume + amount - (pause - start))]
