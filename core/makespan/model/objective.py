"""Objectives: how a schedule is scored, and how far that score is from a bound."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from typing import Literal

import numpy as np

from makespan.model.arrays import Floats
from makespan.model.choices import ObjectiveName
from makespan.model.instance import Instance


class Aggregate(IntEnum):
    """What is made of the jobs' times past their offsets."""

    LARGEST = 0
    SUM = 1
    COUNT = 2


@dataclass(frozen=True, slots=True)
class Objective:
    """An `aggregate` of the jobs' finishes, each counted from its job's `offset`.

    Sums and counts are weighted, and leave out jobs that finish by their offsets. An order
    counts as one job, which finishes with its last step. With the offset `never` no finish costs
    anything, and the value is the time that a schedule spends on setups and changeovers.
    """

    name: ObjectiveName
    noun: str
    aggregate: Aggregate
    offset: Literal["zero", "due", "release", "never"]

    @property
    def uses_dues(self) -> bool:
        return self.offset == "due"

    @property
    def counts_setups(self) -> bool:
        return self.offset == "never"

    @property
    def is_summed(self) -> bool:
        return self.aggregate is not Aggregate.LARGEST

    @property
    def is_time(self) -> bool:
        """Whether the value is in the instance's unit of time, rather than a count."""
        return self.aggregate is not Aggregate.COUNT

    def group_offsets(self, instance: Instance) -> Floats:
        """The time from which the finish of each group of `instance.counted` is counted."""
        if self.offset in ("zero", "never"):
            return np.full(len(instance.counted.names), math.inf if self.counts_setups else 0.0)
        return instance.counted.dues if self.uses_dues else instance.counted.arrivals

    def offsets(self, instance: Instance) -> Floats:
        """The same for each job. A step has its order's."""
        offsets = self.group_offsets(instance)
        return offsets[instance.counted.groups] if instance.order_of else offsets

    def costs(self, instance: Instance, finishes: Floats) -> Floats:
        """What each group adds to a sum, or its candidate for the largest, from the jobs' finishes.

        Without orders, the groups are the jobs.
        """
        return self.group_costs(instance, instance.counted.latest(finishes))

    def group_costs(self, instance: Instance, finishes: Floats) -> Floats:
        """The same from the groups' finishes."""
        counted, past = instance.counted, finishes - self.group_offsets(instance)
        if not self.is_summed:
            return past
        counts = past > (counted.graces if self.uses_dues else 0)
        return counted.weights * np.where(counts, past if self.is_time else 1.0, 0.0)

    def cost_function(self, instance: Instance) -> Callable[[int, float], float]:
        """The same for one group and its finish at a time."""
        offsets: list[float] = self.group_offsets(instance).tolist()
        weights: list[float] = instance.counted.weights.tolist()
        graces, is_time = (instance.counted.graces * self.uses_dues).tolist(), self.is_time

        def past(job: int, finish: float) -> float:
            return finish - offsets[job]

        def weighted(job: int, finish: float) -> float:
            time = finish - offsets[job]
            return weights[job] * (time if is_time else 1.0) if time > graces[job] else 0.0

        return weighted if self.is_summed else past

    def value(self, instance: Instance, finishes: Floats) -> float:
        """What these finishes cost. `Timetable.value` adds the setups, where they count."""
        costs = self.costs(instance, finishes)
        return float(costs.sum() if self.is_summed else costs.max())

    def soonest_last_end(self, instance: Instance, bound: float) -> float:
        """A time before which no schedule ends, if none has a value below `bound`."""
        return -math.inf if self.is_summed else bound + float(self.group_offsets(instance).min())

    def scale(self, value: float, span: float) -> float:
        """What a gap is a share of."""
        return value if self.is_summed else span

    def of_nothing(self, now: float) -> float:
        """The value when every job is done."""
        return now if self.offset == "zero" else 0.0

    def excess(self, value: float, best: float, span: float) -> float:
        """How much worse `value`, of a schedule with this span, is than `best`, as a share."""
        excess = max(0.0, value - best)
        scale = best if self.is_summed else span - excess * (self.offset == "zero")
        return excess / scale if scale > 0 else 0.0

    def gap(self, value: float, lower_bound: float, span: float) -> float:
        excess, scale = max(0.0, value - lower_bound), self.scale(value, span)
        return excess / scale if scale > 0 else float(excess > 0 and not self.is_summed)


def grace(instance: Instance) -> Floats:
    """How far past its due date each job may end, from rounding alone, and still be on time."""
    return instance.counted.graces[instance.counted.groups]


MAKESPAN = Objective("makespan", "makespan", Aggregate.LARGEST, "zero")
LATENESS = Objective("lateness", "largest lateness", Aggregate.LARGEST, "due")
TARDINESS = Objective("tardiness", "total tardiness", Aggregate.SUM, "due")
LATE_JOBS = Objective("late-jobs", "weight of late jobs", Aggregate.COUNT, "due")
FLOW_TIME = Objective("flow-time", "total flow time", Aggregate.SUM, "release")
SETUP_TIME = Objective("setup-time", "setup and changeover time", Aggregate.SUM, "never")
OBJECTIVES: dict[str, Objective] = {
    each.name: each for each in (MAKESPAN, LATENESS, TARDINESS, LATE_JOBS, FLOW_TIME, SETUP_TIME)
}
