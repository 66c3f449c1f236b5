"""Orders, the links between their steps, and pins."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from makespan.model.arrays import Floats, Ints
from makespan.model.fields import plain


class Link(NamedTuple):
    """A job to wait for, and how long to wait after its finish."""

    job: str
    lag: float = 0.0

    def to_json(self) -> str | dict[str, Any]:
        """The link as an instance's JSON has it."""
        return {"job": self.job, "lag": plain(float(self.lag))} if self.lag else self.job


class Pin(NamedTuple):
    """The machine, pool or member that a job must run on, and when its work must start."""

    machine: str | None = None
    start: float | None = None

    def to_json(self) -> dict[str, Any]:
        """The pin as an instance's JSON has it."""
        entry: dict[str, Any] = {} if self.machine is None else {"machine": self.machine}
        if self.start is not None:
            entry["start"] = plain(float(self.start))
        return entry


@dataclass(frozen=True, slots=True)
class Order:
    """Steps that objectives count as one job, which finishes with the last of them.

    Args:
        name: Unique among the orders.
        release: No step starts before this.
        due: The wanted finish; infinite if there is none.
        deadline: The latest finish; infinite if there is none.
        weight: Its factor in the summed objectives.
        labels: Texts by name, which appear in the tables of the plan.
    """

    name: str
    release: float = 0.0
    due: float = math.inf
    deadline: float = math.inf
    weight: float = 1.0
    labels: Mapping[str, str] = field(default_factory=dict, hash=False)

    def to_json(self) -> dict[str, Any]:
        """The order as an instance's JSON has it."""
        entry: dict[str, Any] = {"name": self.name}
        defaults = {"release": 0, "due": math.inf, "deadline": math.inf, "weight": 1}
        for key, default in defaults.items():
            if getattr(self, key) != default:
                entry[key] = plain(float(getattr(self, key)))
        if self.labels:
            entry["labels"] = dict(self.labels)
        return entry


class Links(NamedTuple):
    """Job `afters[k]` waits for `lags[k]` from the finish of job `befores[k]`.

    They are sorted by `afters`.
    """

    befores: Ints
    afters: Ints
    lags: Floats

    @classmethod
    def of(cls, after: Mapping[str, tuple[Link, ...]], rows: Mapping[str, int]) -> "Links":
        jobs = sorted(after, key=rows.__getitem__)
        return cls(
            np.array([rows[link.job] for job in jobs for link in after[job]], dtype=np.intp),
            np.array([rows[job] for job in jobs for _ in after[job]], dtype=np.intp),
            np.array([link.lag for job in jobs for link in after[job]], dtype=float),
        )

    def topological_order(self, job_count: int) -> Ints:
        """The jobs, each after all that it waits for. Those in or behind a cycle are left out."""
        successors: list[list[int]] = [[] for _ in range(job_count)]
        for before, after in zip(self.befores.tolist(), self.afters.tolist(), strict=True):
            successors[before].append(after)
        waits_for = np.bincount(self.afters, minlength=job_count).tolist()
        order = [job for job in range(job_count) if not waits_for[job]]
        for job in order:
            for successor in successors[job]:
                waits_for[successor] -= 1
                if not waits_for[successor]:
                    order.append(successor)
        return np.array(order, dtype=np.intp)

    def cycle(self, job_count: int) -> list[int]:
        """Jobs of which each waits for the next, and the last for the first; none if acyclic."""
        is_stuck = np.ones(job_count, dtype=bool)
        is_stuck[self.topological_order(job_count)] = False
        stuck = is_stuck[self.befores]
        waits_for = dict(
            zip(self.afters[stuck].tolist(), self.befores[stuck].tolist(), strict=True)
        )
        if not waits_for:
            return []
        places: dict[int, int] = {}
        job = min(waits_for)
        while job not in places:
            places[job] = len(places)
            job = waits_for[job]
        return list(places)[places[job] :]
