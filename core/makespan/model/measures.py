"""The figures that follow from a schedule."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from operator import attrgetter

import numpy as np

from makespan.model.instance import Instance
from makespan.model.objective import Objective
from makespan.model.schedule import Piece


@dataclass(frozen=True, slots=True)
class Measures:
    makespan: float
    span: float
    preemptions: int
    migrations: int
    finishes: dict[str, float]
    distribution: dict[str, dict[str, float]]

    def value(self, instance: Instance, objective: Objective) -> float:
        return objective.value(instance, np.array(list(self.finishes.values())))


def measure(instance: Instance, schedule: Sequence[Piece]) -> Measures:
    """Measure a schedule in which every job of the instance has a piece."""
    distribution: dict[str, dict[str, float]] = {job: {} for job in instance.jobs}
    finishes = dict.fromkeys(instance.jobs, -math.inf)
    last_machine: dict[str, str] = {}
    migrations = 0
    for job, machine, start, end in sorted(schedule, key=attrgetter("start", "end")):
        times = distribution[job]
        times[machine] = times.get(machine, 0.0) + (end - start)
        migrations += last_machine.get(job, machine) != machine
        last_machine[job] = machine
        finishes[job] = max(finishes[job], end)
    makespan = max(finishes.values())
    return Measures(
        makespan=makespan,
        span=makespan - instance.earliest_release,
        preemptions=len(schedule) - len(instance.jobs),
        migrations=migrations,
        finishes=finishes,
        distribution=distribution,
    )
