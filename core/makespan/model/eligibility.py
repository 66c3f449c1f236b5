"""Where a job cannot run for its width, or for what it and the machine take together."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from makespan.model.arrays import Floats
from makespan.model.errors import Problem, quote
from makespan.model.resources import USES

if TYPE_CHECKING:
    from makespan.model.instance import Instance


def eligible_times(instance: "Instance") -> Floats:
    """The times, but infinite on machines with too few members, or with too few units left."""
    if not (instance.widths or instance.resources):
        return instance.times
    times = np.where(instance.job_widths[:, None] <= instance.counts, instance.times, math.inf)
    users: dict[str, set[int]] = defaultdict(set)
    for kind in USES:
        for job, taken in getattr(instance, kind).items():
            for name in taken:
                users[name].add(instance.rows[job])
    for column, machine in enumerate(instance.machines):
        # Each alone is known to fit, so only what both of them take can be too much.
        for row in {row for taken in machine.uses for name in taken for row in users[name]}:
            if times[row, column] < math.inf and _shortage(instance, row, column):
                times[row, column] = math.inf
    return times


def _shortage(instance: "Instance", row: int, column: int) -> str | None:
    machine = instance.machines[column]
    sets_up = instance.setup_times[row, column] > 0 or instance.changeovers_of(machine) is not None
    for name, units in instance.uses(row, column).most(bool(sets_up)).items():
        count = instance.resources[instance.resource_numbers[name]].count
        if units > count:
            return f"it takes {units:,} units of {quote(name)} there, whose count is {count:,}"
    return None


def ineligible_jobs(instance: "Instance") -> Iterator[Problem]:
    """The faults of jobs that cannot run at all, where they are pinned, or with their width."""
    if not (instance.widths or instance.resources or instance.pins):
        return
    can_run = eligible_times(instance) < math.inf

    def problem(row: int, key: str, cause: str) -> Problem:
        return Problem(f"jobs[{row}]{key}", f"{cause} (job {quote(instance.jobs[row])})")

    for row in np.flatnonzero(~can_run.any(axis=1)).tolist():
        column = int(np.argmax(instance.counts * (instance.times[row] < math.inf)))
        key = ".width" if instance.job_widths[row] > instance.counts[column] else ""
        yield problem(
            row, key, f"the job can run on no machine: {_hindrance(instance, row, column)}"
        )
    changes = np.array([instance.changeovers_of(each) is not None for each in instance.machines])
    for row in np.flatnonzero((instance.job_widths > 1) & (can_run & changes).any(axis=1)).tolist():
        machine = instance.machines[np.argmax(can_run[row] & changes)]
        cause = f"a wide job cannot run on {quote(machine.name)}, which has changeovers"
        yield problem(row, ".width", f"{cause}; leave out its time there, or use a setup instead")
    for job, pin in instance.pins.items():
        if pin.machine is None:
            continue
        row, column = instance.rows[job], instance.machine_numbers[pin.machine]
        if not can_run[row, column] and can_run[row].any():
            cause = f"the job cannot run where it is pinned: {_hindrance(instance, row, column)}"
            yield problem(row, ".pin.machine", cause)


def _hindrance(instance: "Instance", row: int, column: int) -> str:
    machine, width = instance.machines[column], instance.job_widths[row]
    if instance.times[row, column] == math.inf:
        return f"it has no time on {quote(machine.name)}"
    if width > machine.count:
        return f"its width is {width:,}, and {quote(machine.name)} has a count of {machine.count:,}"
    return f"with what {quote(machine.name)} takes, {_shortage(instance, row, column)}"
