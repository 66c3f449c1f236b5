"""The shapes of the API's replies."""

from datetime import datetime
from typing import Any, Generic, Literal, TypeVar

from pydantic import BaseModel

RunStatus = Literal["queued", "running", "succeeded", "failed", "cancelled"]
Outcome = Literal["optimal", "feasible", "infeasible", "unknown"]

_T = TypeVar("_T")


class Page(BaseModel, Generic[_T]):
    """Pass `next` as `cursor` for the following page; it is null on the last."""

    items: list[_T]
    next: str | None


class Fault(BaseModel):
    """One fault in the input."""

    field: str
    message: str


class ProblemDetails(BaseModel):
    """An error, as in RFC 9457."""

    type: str
    title: str
    status: int
    detail: str
    errors: list[Fault]


class Progress(BaseModel):
    """The best bound and value after `seconds` of a solve."""

    seconds: float
    lower_bound: float | None
    value: float | None


class Summary(BaseModel):
    """The headline of a result."""

    status: Outcome
    objective: str
    value: float | None
    makespan: float | None
    lower_bound: float | None
    gap: float | None
    preemptions: int | None
    setup_time: float | None = None
    changeover_time: float | None = None
    seconds: float


class Notification(BaseModel):
    """How the sending of an ending goes. `error` is why the last attempt failed."""

    status: Literal["pending", "delivered", "failed"]
    attempts: int
    error: str | None
    next_at: datetime | None
    delivered_at: datetime | None


class Checkpoint(BaseModel):
    """The best result that a solve has saved so far, which `best` gives."""

    value: float
    saved_at: datetime


class Run(BaseModel):
    """One queued solve. A proof of infeasibility is a run that succeeded."""

    id: str
    name: str
    batch: str | None
    position: int
    status: RunStatus
    priority: int
    attempts: int
    jobs: int
    machines: int
    progress: Progress | None
    error: str | None
    summary: Summary | None
    checkpoint: Checkpoint | None
    stopped: bool
    variant: dict[str, Any] | None
    team: str | None
    worker: str | None
    submitted_by: str | None
    previous: str | None
    notify: str | None
    notification: Notification | None
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None


class RunWithOptions(Run):
    """A run, with the options that differ from their defaults."""

    options: dict[str, Any]


class Batch(BaseModel):
    """A set of runs. It is `done` when none is queued or running.

    It is then `complete` if every run has a schedule, and its routine `left_out` nothing.
    """

    id: str
    name: str
    routine: str | None
    priority: int
    total: int
    done: bool
    counts: dict[str, int]
    outcomes: dict[str, int]
    complete: bool | None
    left_out: str | None
    variants: list[dict[str, Any]] | None
    team: str | None
    submitted_by: str | None
    notify: str | None
    notification: Notification | None
    created_at: datetime
    finished_at: datetime | None


class VariantScore(BaseModel):
    """Of the instances compared: those with a schedule, the best value, or a proof."""

    options: dict[str, Any]
    planned: int
    wins: int
    proofs: int
    mean_distance: float | None
    mean_seconds: float | None


class Comparison(BaseModel):
    """A batch's variants, over the `instances` on which they have all succeeded or failed."""

    instances: int
    variants: list[VariantScore]


class Submission(BaseModel):
    """What became of an idempotency key. Once it is `stored`, `id` is its run's or its batch's."""

    status: Literal["checking", "stored"]
    id: str | None


class Trace(BaseModel):
    """How the bound and the value closed in, and a page of the schedule's `total` steps."""

    search: list[Progress]
    steps: list[dict[str, Any]]
    total: int
    next: str | None


class NamedInstance(BaseModel):
    """A stored instance. Its version rises whenever its content changes. `routines` solve it."""

    name: str
    version: int
    jobs: int
    machines: int
    updated_at: datetime
    team: str | None
    routines: list[str]


class Reading(BaseModel):
    """An instance from a file, with notes on how it was read."""

    place: str
    notes: list[str]
    instance: dict[str, Any]


class Readings(BaseModel):
    """The first of the `total` instances that could be read, and what is wrong with the rest."""

    total: int
    items: list[Reading]
    errors: list[Fault]


class Firing(BaseModel):
    """What a routine did at one slot, or when it was asked to run."""

    slot: datetime
    fired_at: datetime
    manual: bool
    outcome: Literal["submitted", "skipped"]
    message: str | None
    batch: Batch | None
    outcomes: dict[str, int] | None
    complete: bool | None


class Routine(BaseModel):
    """Submits the matching named instances on a timetable. `batches` has the newest first."""

    name: str
    cron: str
    timezone: str
    instances: list[str]
    options: dict[str, Any]
    priority: int
    notify: str | None
    replan: bool
    afresh: bool
    team: str | None
    paused: bool
    error: str | None
    next_at: datetime | None
    created_at: datetime
    created_by: str | None
    batches: list[str]
    last_firing: Firing | None


class RoutineWithMatches(Routine):
    """A routine, with those of its names and globs that match no instance at present."""

    unmatched: list[str]


class Worker(BaseModel):
    """A worker or a beat, with the ids of the runs that it holds."""

    name: str
    role: Literal["worker", "beat"]
    version: str
    concurrency: int | None
    alive: bool
    started_at: datetime
    last_seen: datetime
    runs: list[str]
    run_names: dict[str, str]


class Access(BaseModel):
    """Whether keys are on, and what the caller's key may do."""

    keys: bool
    name: str | None
    read_only: bool
    team: str | None


class Readiness(BaseModel):
    """Without a broker, a worker or a beat it is `degraded`, but still takes submissions.

    `broker` is null for a service that is set up without one.
    """

    status: Literal["ready", "degraded"]
    database: bool
    broker: bool | None
    workers: int
    beats: int
    keys: bool
