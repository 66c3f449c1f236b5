"""What a solve returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from makespan.model.clock import Clock
from makespan.model.display import renderers
from makespan.model.instance import Instance
from makespan.model.replanning.differences import Diff
from makespan.model.replanning.state import ShopState
from makespan.model.schedule import Piece, Setup, Step, steps_of
from makespan.model.wording import length

STATUSES = ("optimal", "feasible", "infeasible", "unknown")
_CAUSES = {
    "machine": "for machine {}",
    "downtime": "while machine {} is down",
    "changeover": "for changeovers on machine {}",
    "resource": "for resource {}",
    "job": "for job {}",
    "pin": "for the pinned start of job {}",
}


class Progress(NamedTuple):
    """The best bound and value after `seconds` of a solve; None where there is none yet."""

    seconds: float
    lower_bound: float | None
    value: float | None


@dataclass(frozen=True, slots=True)
class Certificate:
    """Prices that prove a bound, or infeasibility (see docs/proofs.md).

    `machine_prices[name][k]` holds from `times[k]` to the next time, and the last one for ever.
    A job that is not in `job_values` has value 0.
    """

    times: list[float]
    machine_prices: dict[str, list[float]]
    job_values: dict[str, float]


class Bottleneck(NamedTuple):
    """From `start` to `end`, time on `machine` is scarce."""

    machine: str
    start: float
    end: float


class Wait(NamedTuple):
    """`order`, or a job of no order, waits for `time` in all because of the `cause` called `name`.

    The causes are `machine`, `downtime`, `changeover`, `resource`, `job` and `pin`.
    """

    order: str
    cause: str
    name: str
    time: float

    def words(self, clock: Clock | None) -> str:
        """Such as "3 hours for machine press"."""
        return f"{length(self.time, clock)} {_CAUSES[self.cause].format(self.name)}"


@dataclass(frozen=True, slots=True)
class Explanation:
    """What limits a schedule, or why there is none.

    `jobs` compete for `machines` or `resources` during `window`, or form a chain. For an infeasible
    instance, one of their deadlines must move by at least `deadline_shift`, and moving all of
    theirs by `sufficient_shift` ends this conflict. `waits` has what late orders wait for.
    """

    message: str
    jobs: tuple[str, ...] = ()
    machines: tuple[str, ...] = ()
    window: tuple[float, float] | None = None
    bottlenecks: tuple[Bottleneck, ...] = ()
    deadline_shift: float | None = None
    sufficient_shift: float | None = None
    resources: tuple[str, ...] = ()
    waits: tuple[Wait, ...] = ()


class _Finish(NamedTuple):
    finish: float
    lateness: float | None


class JobSummary(_Finish):
    """When a job or order finishes, and that minus its due date if it has one. It unpacks so.

    Attributes:
        start: When its work starts.
        tardiness: How long after its due date it finishes; 0 if it is on time or has none.
    """

    start: float | None = None
    tardiness: float | None = None

    def __new__(
        cls,
        finish: float,
        lateness: float | None,
        start: float | None = None,
        tardiness: float | None = None,
    ) -> "JobSummary":
        summary = tuple.__new__(cls, (finish, lateness))
        summary.start, summary.tardiness = start, tardiness
        return summary

    def to_dict(self) -> dict[str, float | None]:
        """The JSON form."""
        return {"start": self.start, **self._asdict(), "tardiness": self.tardiness}


class MachineSummary(NamedTuple):
    """How long a machine works, and which share that is of its up time within the span."""

    busy: float
    utilisation: float


class Changes(NamedTuple):
    """Against the previous result: the jobs that go on on another machine, are new, or are gone."""

    moved: tuple[str, ...]
    added: tuple[str, ...]
    removed: tuple[str, ...]


class Tradeoff(NamedTuple):
    """The best schedule that `max_excess` found, and the share by which the result is worse."""

    value: float
    preemptions: int
    excess: float


class Then(NamedTuple):
    """The second objective, and the schedule's value of it. No bound or proof speaks of this."""

    objective: str
    value: float


@dataclass(frozen=True, repr=False)
class Result:
    """A schedule, how good it is, and the proof. docs/results.md describes each field."""

    name: str = ""
    status: str = "feasible"
    objective: str = "makespan"
    method: str = "auto"
    preemption: str = "full"
    given_distribution: bool = False
    value: float | None = None
    makespan: float | None = None
    lower_bound: float | None = None
    gap: float | None = None
    preemptions: int | None = None
    migrations: int | None = None
    seconds: float = 0.0
    schedule: tuple[Piece, ...] = ()
    distribution: dict[str, dict[str, float]] = field(default_factory=dict)
    certificate: Certificate | None = None
    explanation: Explanation | None = None
    jobs: dict[str, JobSummary] = field(default_factory=dict)
    machines: dict[str, MachineSummary] = field(default_factory=dict)
    search: tuple[Progress, ...] = field(default=(), compare=False)
    recorded_steps: tuple[Step, ...] | None = field(default=None, compare=False)
    instance: Instance | None = field(default=None, compare=False)
    setups: tuple[Setup, ...] = ()
    changes: Changes | None = None
    tradeoff: Tradeoff | None = None
    warnings: tuple[str, ...] = ()
    state: ShopState | None = None
    clock: Clock | None = field(default=None, compare=False)
    orders: dict[str, JobSummary] = field(default_factory=dict)
    options: Mapping[str, Any] = field(default_factory=dict, compare=False)
    version: str | None = field(default=None, compare=False)
    then: Then | None = None
    objectives: Mapping[str, float] = field(default_factory=dict, compare=False)
    diff: Diff | None = field(default=None, compare=False)
    stopped_by: str | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        if self.instance is not None and self.instance.clock is not None:
            object.__setattr__(self, "clock", self.instance.clock)

    @property
    def setup_time(self) -> float:
        """The machine time that goes to setups."""
        return sum((each.end - each.start for each in self.setups if each.kind == "setup"), 0.0)

    @property
    def changeover_time(self) -> float:
        """The machine time that goes to changeovers."""
        return sum((each.end - each.start for each in self.setups if each.kind != "setup"), 0.0)

    @property
    def late_jobs(self) -> dict[str, float]:
        """The tardiness of each job that finishes after its due date."""
        return {job: summary.tardiness for job, summary in self.jobs.items() if summary.tardiness}

    @property
    def taken_for_finished(self) -> tuple[str, ...]:
        """The jobs that are left out because an earlier plan had them finished by `now`."""
        return self.state.taken_for_finished if self.state else ()

    @property
    def late_orders(self) -> dict[str, float]:
        """The tardiness of each order that finishes after its due date."""
        return {name: order.tardiness for name, order in self.orders.items() if order.tardiness}

    @property
    def steps(self) -> list[Step]:
        """The builder's own iterations if it recorded them, or else those of the schedule."""
        return list(self.recorded_steps or steps_of(self.schedule))

    @classmethod
    def from_dict(cls, data: Mapping[str, Any], instance: Instance | None = None) -> "Result":
        """Read the JSON form. Only `schedule` is needed, so any tool's schedule can be verified.

        Args:
            data: What `to_dict` gives.
            instance: Its instance, which charts and workbooks need.
        """
        from makespan.model.result_json import parse_result

        return parse_result(data, instance)

    def to_dict(self, *, trace: bool = False) -> dict[str, Any]:
        """The JSON form, with the search and the steps under `trace` if asked."""
        from makespan.model.result_json import result_document

        return result_document(self, trace=trace)

    def _repr_svg_(self) -> str | None:
        """A notebook shows a result as its Gantt chart."""
        return renderers["image/svg+xml"](self) if self.instance else None

    def __repr__(self) -> str:
        return (
            f"<Result {self.name!r}: {self.status}, {self.objective} {self.value},"
            f" lower bound {self.lower_bound}, {len(self.schedule)} pieces>"
        )
