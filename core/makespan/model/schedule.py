"""Schedules: named pieces for users, and parallel arrays inside the engine."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from operator import itemgetter
from typing import Literal, NamedTuple

import numpy as np

from makespan.model.arrays import Floats, Ints
from makespan.model.instance import Instance
from makespan.model.objective import Objective
from makespan.model.tolerances import resolution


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
    """Pieces by position: `jobs` index `Instance.jobs`, and `members` index `Instance.members`."""

    jobs: Ints
    members: Ints
    starts: Floats
    ends: Floats

    @classmethod
    def from_rows(cls, rows: Iterable[tuple[int, int, float, float]]) -> "Timetable":
        """From (job, member, start, end) rows."""
        table = np.array(list(rows), dtype=float).reshape(-1, 4).T
        return cls(table[0].astype(np.intp), table[1].astype(np.intp), table[2], table[3])

    def rows(self) -> list[tuple[int, int, float, float]]:
        columns = (self.jobs, self.members, self.starts, self.ends)
        return list(zip(*(column.tolist() for column in columns), strict=True))

    def pieces(self, instance: Instance) -> tuple[Piece, ...]:
        """By name and in order of starts, with touching pieces of one job and machine merged."""
        jobs, members = instance.jobs, instance.members
        pieces: list[Piece] = []
        latest: dict[tuple[int, int], int] = {}
        for job, member, start, end in sorted(self.rows(), key=itemgetter(2, 1, 3)):
            before = latest.get((job, member))
            if before is not None and start - pieces[before].end <= resolution(start):
                pieces[before] = pieces[before]._replace(end=end)
            else:
                latest[job, member] = len(pieces)
                pieces.append(Piece(jobs[job], members[member], start, end))
        return tuple(pieces)

    def finishes(self, job_count: int) -> Floats:
        finishes = np.full(job_count, -np.inf)
        np.maximum.at(finishes, self.jobs, self.ends)
        return finishes

    def value(self, instance: Instance, objective: Objective) -> float:
        return objective.value(instance, self.finishes(len(instance.jobs)))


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
