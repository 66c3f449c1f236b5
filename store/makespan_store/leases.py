"""What passes between the queue and a worker."""

from dataclasses import dataclass, field
from typing import NamedTuple


class Task(NamedTuple):
    """A run to solve: its number and id, and as JSON its instance, options and continuation."""

    run: int
    id: str
    instance: bytes
    options: bytes
    continuation: bytes | None = None


@dataclass(frozen=True, slots=True)
class Lease:
    """The right to write to some runs, which lapses unless it is renewed within `seconds`."""

    token: str
    seconds: float
    tasks: tuple[Task, ...]
    worker: str | None = None
    more_waiting: bool = False


class Solved(NamedTuple):
    """A result as JSON: its headline, the whole of it, and its trace.

    `instance` is what was solved, if the task's own was first advanced to a later time.
    """

    task: Task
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
    """What a worker has to tell since it last reported."""

    solved: list[Solved] = field(default_factory=list)
    failed: list[Failed] = field(default_factory=list)
    handed_back: list[Task] = field(default_factory=list)
    solving: Task | None = None
    progress: dict[str, float | None] | None = None
