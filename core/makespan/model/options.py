"""What to solve, and how."""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from makespan.model import fields
from makespan.model.errors import InputError, quote
from makespan.model.instance import Instance
from makespan.model.limits import MAX_TIME_LIMIT
from makespan.model.tolerances import OPTIMAL_GAP

PREEMPTIONS = ("full", "no-split", "none")
OBJECTIVES = ("makespan", "lateness")
METHODS = ("auto", "interval-lp", "lp1", "lp2", "lp3", "milp", "rounding")
BUILDERS = ("exact", "decrementing", "little-preemptive")

Distribution = Mapping[str, Mapping[str, float]]


@dataclass(frozen=True, slots=True)
class Options:
    """The options of `makespan.solve`. Building one checks them; `check` adds the instance."""

    preemption: str = "full"
    objective: str = "makespan"
    method: str = "auto"
    builder: str | None = None
    distribution: Distribution | None = None
    time_limit: float = 60.0
    gap: float = OPTIMAL_GAP
    max_preemptions: int | None = None

    def __post_init__(self) -> None:
        fields.choice(self.preemption, "preemption", PREEMPTIONS)
        fields.choice(self.objective, "objective", OBJECTIVES)
        fields.choice(self.method, "method", METHODS)
        if self.builder is not None:
            fields.choice(self.builder, "builder", BUILDERS)
        if fields.number(self.time_limit, "time_limit", 0, MAX_TIME_LIMIT) == 0:
            raise InputError("must be above 0", "time_limit")
        fields.number(self.gap, "gap", 0, 1)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any] | None) -> "Options":
        """Read the JSON form, in which null stands for the default."""
        names = [field.name for field in dataclasses.fields(cls)]
        given = fields.mapping({} if data is None else data, "", names)
        return cls(**{key: value for key, value in given.items() if value is not None})

    def to_dict(self) -> dict[str, Any]:
        """The options that differ from their defaults."""
        return {
            field.name: getattr(self, field.name)
            for field in dataclasses.fields(self)
            if getattr(self, field.name) != field.default
        }

    def check(self, instance: Instance) -> None:
        """Refuse, without solving, options that cannot be applied to this instance."""
        if self.objective == "lateness" and instance.dues.max() == math.inf:
            job = int(instance.dues.argmax())
            raise InputError(
                "the lateness objective needs a due date on every job,"
                f" and job {quote(instance.jobs[job])} has none",
                f"jobs[{job}].due",
            )
