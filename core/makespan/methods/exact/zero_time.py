"""Jobs that take no time on some machine.

Such a job needs only a moment at which that machine is up. If the machine is down at its release
and the job could run elsewhere meanwhile, waiting for the moment is optional.
"""

import math
from typing import NamedTuple

import numpy as np

from makespan.model.arrays import Floats
from makespan.model.instance import Instance
from makespan.model.objective import Objective


class Instant(NamedTuple):
    """The first `time` at which `job` can be done at once, and the objective's `value` then."""

    value: float
    job: int
    member: int
    time: float


def find_instants(
    instance: Instance, times: Floats, objective: Objective
) -> tuple[list[Instant], list[Instant]]:
    """The instants that lose nothing, and the optional ones in order of their values."""
    sure: list[Instant] = []
    optional: list[Instant] = []
    if times.min() > 0:
        return sure, optional
    first_members, offsets = instance.first_members.tolist(), objective.offsets(instance)
    for job in np.flatnonzero((times == 0).any(axis=1)).tolist():
        release = float(instance.releases[job])
        time, machine = min(
            (instance.machines[machine].next_up(release), machine)
            for machine in np.flatnonzero(times[job] == 0).tolist()
        )
        due = float(offsets[job])
        instant = Instant(time - due, job, first_members[machine], time)
        if time == release or not ((times[job] > 0) & (times[job] < math.inf)).any():
            sure.append(instant)
        elif time <= instance.deadlines[job]:
            optional.append(instant)
    return sure, sorted(optional)
