"""The scheduling problem."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from makespan.model.arrays import Floats, Ints
from makespan.model.calendar import Calendar, Timeline
from makespan.model.clock import Clock
from makespan.model.fields import plain
from makespan.model.machine import Machine
from makespan.model.parsing import matrix_document, parse_instance

_ARRAYS = ("times", "releases", "dues", "deadlines")


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """Jobs and the machines they can run on.

    Build one with `from_dict`, `from_matrix` or `makespan.read`, which check the input.
    `times[j, i]` is how long job j takes on machine i, and infinite where it cannot run there.
    A missing due date or deadline is infinite too.
    """

    name: str
    machines: tuple[Machine, ...]
    jobs: tuple[str, ...]
    times: Floats
    releases: Floats
    dues: Floats
    deadlines: Floats
    clock: Clock | None = None

    def __post_init__(self) -> None:
        for array in _ARRAYS:
            getattr(self, array).flags.writeable = False

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Instance":
        """Read the JSON form. Raises `InputError`, naming each job or field at fault."""
        return cls(**parse_instance(data))

    @classmethod
    def from_matrix(
        cls,
        times: ArrayLike,
        releases: ArrayLike | None = None,
        *,
        dues: ArrayLike | None = None,
        deadlines: ArrayLike | None = None,
        jobs: Sequence[str] | None = None,
        machines: Sequence[str | Machine | Mapping[str, Any]] | None = None,
        name: str = "",
    ) -> "Instance":
        """Read a row per job and a column per machine; None or infinity means "cannot run".

        >>> Instance.from_matrix([[4, 2], [None, 3]], releases=[0, 1]).jobs
        ('J1', 'J2')
        """
        columns = {"name": jobs, "release": releases, "due": dues, "deadline": deadlines}
        return cls.from_dict(matrix_document(times, columns, machines) | {"name": name})

    def to_dict(self) -> dict[str, Any]:
        """The JSON form. Jobs given as `work` come out with their times."""
        jobs = []
        for name, row, release, due, deadline in zip(
            self.jobs, *(getattr(self, array).tolist() for array in _ARRAYS), strict=True
        ):
            job: dict[str, Any] = {"name": name}
            if release:
                job["release"] = plain(release)
            if due < math.inf:
                job["due"] = plain(due)
            if deadline < math.inf:
                job["deadline"] = plain(deadline)
            job["times"] = [plain(time) if time < math.inf else None for time in row]
            jobs.append(job)
        data: dict[str, Any] = {"name": self.name}
        if self.clock:
            data["clock"] = self.clock.to_dict()
        return data | {"machines": [machine.to_json() for machine in self.machines], "jobs": jobs}

    @cached_property
    def counts(self) -> Ints:
        return np.array([machine.count for machine in self.machines], dtype=np.intp)

    @cached_property
    def members(self) -> tuple[str, ...]:
        """The name of every single machine, with pools spelled out."""
        return tuple(member for machine in self.machines for member in machine.members)

    @cached_property
    def machine_of_member(self) -> Ints:
        """For each of `members`, its position in `machines`."""
        return np.repeat(np.arange(len(self.machines)), self.counts)

    @cached_property
    def first_members(self) -> Ints:
        """For each machine, the position of its first member in `members`."""
        return np.asarray(self.counts.cumsum() - self.counts)

    @cached_property
    def earliest_release(self) -> float:
        return float(self.releases.min())

    @cached_property
    def calendar(self) -> Calendar:
        return Calendar(self.machines)

    @cached_property
    def member_timelines(self) -> list[Timeline]:
        return [self.calendar.timelines[machine] for machine in self.machine_of_member.tolist()]

    @cached_property
    def has_downtime(self) -> bool:
        return any(machine.unavailable for machine in self.machines)

    @cached_property
    def has_deadlines(self) -> bool:
        return bool(self.deadlines.min() < math.inf)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        return all(
            getattr(self, part) == getattr(other, part)
            for part in ("name", "machines", "jobs", "clock")
        ) and all(np.array_equal(getattr(self, part), getattr(other, part)) for part in _ARRAYS)

    def __hash__(self) -> int:
        return hash((self.name, self.machines, self.jobs))

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {len(self.jobs)} jobs, {len(self.members)} machines>"
