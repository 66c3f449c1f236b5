"""The shape of a result, for OpenAPI. A stored result is sent as it is, and never passes these."""

from typing import Any, Literal

from pydantic import BaseModel

from makespan_api.replies import Summary


class Piece(BaseModel):
    """A job runs on a machine from `start` to `end`."""

    job: str
    machine: str
    start: float
    end: float


class Setup(Piece):
    """A machine is made ready for a job."""

    kind: Literal["setup", "changeover"]


class JobSummary(BaseModel):
    """When a job or an order starts and ends, and how late that is."""

    start: float | None = None
    finish: float
    lateness: float | None
    tardiness: float | None = None


class Changes(BaseModel):
    """The jobs in which a plan differs from `previous`."""

    moved: list[str]
    added: list[str]
    removed: list[str]


class Result(Summary):
    """A schedule, how good it is, and the proof. Results of older versions lack optional fields."""

    name: str
    method: str
    preemption: str
    given_distribution: bool
    migrations: int | None
    schedule: list[Piece]
    setups: list[Setup] | None = None
    distribution: dict[str, dict[str, float]]
    certificate: dict[str, Any] | None
    explanation: dict[str, Any] | None
    jobs: dict[str, JobSummary]
    orders: dict[str, JobSummary] | None = None
    machines: dict[str, dict[str, float]]
    then: dict[str, str | float] | None = None
    objectives: dict[str, float] | None = None
    diff: dict[str, Any] | None = None
    changes: Changes | None = None
    tradeoff: dict[str, float] | None = None
    warnings: list[str] | None = None
    taken_for_finished: list[str] | None = None
    state: dict[str, Any] | None = None
    options: dict[str, Any] | None = None
    version: str | None = None
    stopped_by: str | None = None
    clock: dict[str, str] | None = None
