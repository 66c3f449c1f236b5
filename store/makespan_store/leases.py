"""What passes between the queue and a worker."""

from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple


class Task(NamedTuple):
    """A run to solve: its number and id, and as JSON its instance, options and continuation.

    With a `checkpoint`, it goes on from that result, having `spent` some seconds of its time.
    `threads` are the cores that its worker gives it.
    """

    run: int
    id: str
    instance: bytes
    options: bytes
    continuation: bytes | None = None
    checkpoint: bytes | None = None
    spent: float = 0.0
    threads: int = 1


@dataclass(frozen=True, slots=True)
class Lease:
    """The right to write to some runs of a team. It lapses unless renewed within `seconds`."""

    token: str
    seconds: float
    tasks: tuple[Task, ...]
    team: str
    worker: str | None = None
    more_waiting: bool = False


class Solved(NamedTuple):
    """A result as JSON: its headline, the whole of it, and its trace.

    `instance` is what was solved, if the task's own was first advanced to a later time.
    """

    task: Task
    outcome: str
    value: float | None
    seconds: float
    summary: bytes
    document: bytes
    trace: bytes
    instance: bytes | None = None


class Failed(NamedTuple):
    """An attempt without a result. It is `final` if another attempt would end the same way."""

    task: Task
    cause: str
    final: bool


@dataclass(slots=True)
class Report:
    """What a worker has to tell since it last reported. `best` is that of an unfinished run."""

    solved: list[Solved] = field(default_factory=list)
    failed: list[Failed] = field(default_factory=list)
    handed_back: list[Task] = field(default_factory=list)
    solving: Task | None = None
    progress: dict[str, float | None] | None = None
    best: Solved | None = None


class Standing(Enum):
    """What a worker is to do with the run that it is solving."""

    GO_ON = auto()
    STOP = auto()
    DROP = auto()  # it was cancelled, or the lease was lost
