"""What a search must keep to, and aim for, beyond its instance and objective."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from makespan.model.arrays import Bools, Ints
from makespan.model.choices import WHOLE_JOB_RULES
from makespan.model.instance import Instance
from makespan.model.objective import Objective
from makespan.model.schedule import Timetable
from makespan.model.tolerances import NOISE, resolution


class Cap(NamedTuple):
    """No schedule may have a value of this objective above `most`."""

    objective: Objective
    most: float

    def holds(self, instance: Instance, timetable: Timetable) -> bool:
        """Whether a schedule keeps to it, but for rounding."""
        end = float(timetable.ends.max())
        scale = self.objective.scale(self.most, end - instance.earliest_release)
        rounding = resolution(end) / 2 if self.objective.is_time and scale else 0.0
        return timetable.value(instance, self.objective) <= self.most + NOISE * scale + rounding


@dataclass(frozen=True, slots=True, eq=False)
class Rules:
    """`preemption` and `max_preemptions` are the options; with `pins_running`, running jobs go on.

    The instance lists repeating downtime up to `horizon`, which no schedule may pass. A bound may
    count on the time after it, but only for the jobs and machines that `fit_later`.

    `planned` has each job's member in the previous plan, or -1, and `carried` is what is left of
    that plan, as a schedule of this instance that may miss deadlines. `resumed` is a valid
    schedule to go on from, which nothing need stay close to.

    `caps` keep the values of other objectives. `frozen` has jobs with their members, each after all
    that it waits for. They run there in this order, after the running jobs and before all others.
    """

    preemption: str = "none"
    max_preemptions: int | None = None
    pins_running: bool = False
    horizon: float = math.inf
    fit_later: Bools | None = None
    seed: int = 0
    planned: Ints | None = None
    carried: Timetable | None = None
    resumed: Timetable | None = None
    caps: tuple[Cap, ...] = ()
    frozen: tuple[tuple[int, tuple[int, ...]], ...] = ()

    @property
    def splits(self) -> bool:
        """Whether a job may enter machines more than once."""
        return self.preemption not in WHOLE_JOB_RULES and self.max_preemptions != 0

    def is_beyond(self, end: float) -> bool:
        """Whether a bound on the last end shows that only a later horizon can have a schedule."""
        return self.fit_later is None and end > self.horizon * (1 + NOISE)

    def for_jobs(self, jobs: Ints) -> "Rules":
        """The rules for `Instance.only` these jobs, with no previous plan, caps or frozen jobs."""
        fit_later = None if self.fit_later is None else self.fit_later[jobs]
        return replace(
            self, fit_later=fit_later, planned=None, carried=None, resumed=None, caps=(), frozen=()
        )
