"""What a solve returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from makespan.model.display import renderers
from makespan.model.instance import Instance
from makespan.model.schedule import Piece, Step, steps_of

STATUSES = ("optimal", "feasible", "infeasible", "unknown")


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


@dataclass(frozen=True, slots=True)
class Explanation:
    """What limits a schedule, or why there is none, read off the certificate.

    `jobs` compete for `machines` during `window`. For an infeasible instance, moving their
    deadlines by `deadline_shift` ends this conflict.
    """

    message: str
    jobs: tuple[str, ...] = ()
    machines: tuple[str, ...] = ()
    window: tuple[float, float] | None = None
    bottlenecks: tuple[Bottleneck, ...] = ()
    deadline_shift: float | None = None


class JobSummary(NamedTuple):
    """When a job finishes, and that time minus its due date if it has one."""

    finish: float
    lateness: float | None


class MachineSummary(NamedTuple):
    """How long a machine works, and which share that is of its up time within the span."""

    busy: float
    utilisation: float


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

    @property
    def steps(self) -> list[Step]:
        """The builder's own iterations if it recorded them, or else those of the schedule."""
        return list(self.recorded_steps or steps_of(self.schedule))

    @classmethod
    def from_dict(cls, data: Mapping[str, Any], instance: Instance | None = None) -> "Result":
        """Read the JSON form. Only `schedule` is needed, so any tool's schedule can be verified."""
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
