"""Objectives: how a schedule is scored, and how far that score is from a bound."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from makespan.model.arrays import Floats
from makespan.model.instance import Instance

ObjectiveName = Literal["makespan", "lateness"]


@dataclass(frozen=True, slots=True)
class Objective:
    """The largest of the jobs' finishes, each counted from its due date if `uses_dues`."""

    name: ObjectiveName
    noun: str
    uses_dues: bool

    def offsets(self, instance: Instance) -> Floats:
        """The time from which each job's finish is counted."""
        return instance.dues if self.uses_dues else np.zeros(len(instance.jobs))

    def value(self, instance: Instance, finishes: Floats) -> float:
        return float((finishes - self.offsets(instance)).max())

    def gap(self, value: float, lower_bound: float, span: float) -> float:
        excess = max(0.0, value - lower_bound)
        return excess / span if span > 0 else float(excess > 0)


MAKESPAN = Objective("makespan", "makespan", uses_dues=False)
LATENESS = Objective("lateness", "largest lateness", uses_dues=True)
OBJECTIVES: dict[str, Objective] = {each.name: each for each in (MAKESPAN, LATENESS)}
