"""Schedules: named pieces for users, and parallel arrays inside the engine."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain, pairwise, repeat
from typing import Literal, NamedTuple

import numpy as np

from makespan.model.arrays import Bools, Floats, Ints
from makespan.model.instance import Instance
from makespan.model.objective import Objective
from makespan.model.transitions import NO_JOB, Transitions


class Piece(NamedTuple):
    """`job` runs on `machine` from `start` to `end` without a break."""

    job: str
    machine: str
    start: float
    end: float


class Setup(NamedTuple):
    """From `start` to `end`, `machine` is made ready for `job`; `kind` says in which way."""

    job: str
    machine: str
    start: float
    end: float
    kind: Literal["setup", "changeover"] = "setup"


@dataclass(frozen=True, slots=True)
class Timetable:
    """Pieces by position: `jobs` index `Instance.jobs`, and `members` index `Instance.members`.

    It has `setups` if its method placed them, as it must where they take resources or are wide.
    """

    jobs: Ints
    members: Ints
    starts: Floats
    ends: Floats
    setups: tuple[Setup, ...] | None = None
    _is_merged: bool = field(default=False, init=False, repr=False, compare=False)

    @classmethod
    def from_rows(cls, rows: Iterable[tuple[int, int, float, float]]) -> "Timetable":
        """From (job, member, start, end) rows."""
        table = np.fromiter(chain.from_iterable(rows), float).reshape(-1, 4).T
        return cls(table[0].astype(np.intp), table[1].astype(np.intp), table[2], table[3])

    @classmethod
    def of(cls, instance: Instance, schedule: Sequence[Piece]) -> "Timetable":
        """A name that the instance lacks becomes -1."""
        jobs, members, starts, ends = zip(*schedule, strict=True) if schedule else [()] * 4
        return cls(
            np.fromiter(map(instance.rows.get, jobs, repeat(-1)), np.intp),
            np.fromiter(map(instance.member_numbers.get, members, repeat(-1)), np.intp),
            np.array(starts, dtype=float),
            np.array(ends, dtype=float),
        )

    def rows(self) -> list[tuple[int, int, float, float]]:
        return list(zip(*(column.tolist() for column in self._columns()), strict=True))

    def only(self, chosen: Bools | Ints) -> "Timetable":
        """The pieces that a mask or some positions pick."""
        return Timetable(
            self.jobs[chosen], self.members[chosen], self.starts[chosen], self.ends[chosen]
        )

    def merged(self) -> "Timetable":
        """In order of starts, with the pieces of a job that touch on a machine made one."""
        if self._is_merged:
            return self
        order = np.lexsort((self.ends, self.starts, self.members))
        jobs, members = self.jobs[order], self.members[order]
        starts, ends = self.starts[order], self.ends[order]
        lasting = np.flatnonzero(starts < ends)
        one, other = lasting[:-1], lasting[1:]
        touching = (jobs[one] == jobs[other]) & (members[one] == members[other])
        touching &= starts[other] - ends[one] <= 4 * np.spacing(starts[other])
        # A job of no length between the two may have changed what the machine is set up for.
        touching &= (other - 1 == one) | (starts[other - 1] < ends[one])
        kept = np.ones(len(jobs), dtype=bool)
        kept[other[touching]] = False
        if touching.any():
            ends[lasting[kept[lasting]]] = ends[lasting[np.append(~touching, True)]]
        order = np.flatnonzero(kept)[np.argsort(starts[kept], kind="stable")]
        merged = Timetable(jobs[order], members[order], starts[order], ends[order], self.setups)
        object.__setattr__(merged, "_is_merged", True)
        return merged

    def pieces(self, instance: Instance) -> tuple[Piece, ...]:
        """The merged pieces, by name."""
        jobs, members, starts, ends = (column.tolist() for column in self.merged()._columns())
        names = map(instance.jobs.__getitem__, jobs), map(instance.members.__getitem__, members)
        return tuple(map(tuple.__new__, repeat(Piece), zip(*names, starts, ends, strict=True)))

    def _columns(self) -> tuple[Ints, Ints, Floats, Floats]:
        return self.jobs, self.members, self.starts, self.ends

    def first_members(self) -> Ints:
        """Where each job starts."""
        order = np.lexsort((self.starts, self.jobs))
        return self.members[order[np.unique(self.jobs[order], return_index=True)[1]]]

    def finishes(self, job_count: int) -> Floats:
        finishes = np.full(job_count, -np.inf)
        np.maximum.at(finishes, self.jobs, self.ends)
        return finishes

    def most_missing(self, instance: Instance) -> float:
        """The largest share of a job that is left out, beyond the rounding of the times."""
        times = instance.times[self.jobs, instance.machine_of_member[self.members]]
        lengths = self.ends - self.starts + np.spacing(self.ends)
        shares = np.divide(lengths, times, out=np.ones(len(times)), where=times > 0)
        return 1 - float(np.bincount(self.jobs, shares).min())

    def value(self, instance: Instance, objective: Objective) -> float:
        if objective.counts_setups:
            return self.setup_time(instance)
        return objective.value(instance, self.finishes(len(instance.jobs)))

    def setup_time(self, instance: Instance) -> float:
        """The setups and changeovers that these pieces need. A wide job has them on each member."""
        if not (instance.has_setups or instance.has_changeovers):
            return 0.0
        pieces, transitions = self.merged(), Transitions(instance)
        places = list(zip(pieces.jobs.tolist(), pieces.members.tolist(), strict=True))
        widths = instance.job_widths.tolist()
        wide = {(job, member) for job, member in places if widths[job] > 1}
        times = [transitions.entry(member, NO_JOB, job).setup for job, member in wide]
        narrow = (place for place in places if place not in wide)
        return math.fsum([*times, *(sum(entry) for _, entry in transitions.entries(narrow))])


@dataclass(frozen=True, slots=True)
class Step:
    """From `time`, for `delta`, each machine in `running` runs the job it maps to.

    The decrementing procedure also records which rows and columns were tight.
    """

    time: float
    delta: float
    running: dict[str, str]
    tight_machines: tuple[str, ...] | None = None
    tight_jobs: tuple[str, ...] | None = None


def steps_of(schedule: Sequence[Piece], skip: int = 0, most: int | None = None) -> list[Step]:
    """The steps that tile a schedule, idle stretches included; or `most` of them after `skip`."""
    pieces = [piece for piece in schedule if piece.start < piece.end]
    moments = sorted({time for piece in pieces for time in (piece.start, piece.end)})
    moments = moments[skip : None if most is None else skip + most + 1]
    steps = [Step(start, end - start, {}) for start, end in pairwise(moments)]
    firsts = np.searchsorted(moments, [piece.start for piece in pieces]).tolist()
    lasts = np.searchsorted(moments, [piece.end for piece in pieces]).tolist()
    for piece, first, last in zip(pieces, firsts, lasts, strict=True):
        for step in steps[first:last]:
            step.running[piece.machine] = piece.job
    return steps
