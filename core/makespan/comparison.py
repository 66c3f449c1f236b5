"""Every method on one instance, measured against the optimum with full preemption."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from makespan.engine import solve
from makespan.model.errors import InputError
from makespan.model.instance import Instance
from makespan.model.options import BUILDERS, PROGRAMS, Options
from makespan.model.result import Result
from makespan.model.tolerances import NOISE

CONTENDERS: dict[str, dict[str, str]] = {
    "auto": {},
    "interval-lp": {"method": "interval-lp"},
    **{
        name: settings
        for program in PROGRAMS
        for name, settings in [
            (program, {"method": program}),
            *((f"{program}/{each}", {"method": program, "builder": each}) for each in BUILDERS[1:]),
        ]
    },
    "no-split": {"preemption": "no-split"},
    "none": {"preemption": "none"},
    "rounding": {"preemption": "none", "method": "rounding"},
}
USUAL_CONTENDERS = tuple(name for name in CONTENDERS if "/" not in name or name.startswith("lp3"))


@dataclass(frozen=True, slots=True)
class ComparisonRow:
    """How one method did. `excess` is its value above the optimum, as a share of the span.

    Where the optimum was not proven in time, its lower bound stands in, and `note` says so. A
    method that cannot take the instance has the status `refused`, and the reason in `note`.
    """

    instance: str
    method: str
    status: str
    lower_bound: float | None = None
    value: float | None = None
    makespan: float | None = None
    excess: float | None = None
    preemptions: int | None = None
    seconds: float | None = None
    note: str = ""


def compare(
    instance: Instance, methods: Sequence[str], common: Options, stop: Callable[[], bool]
) -> Iterator[ComparisonRow]:
    """Run these of `CONTENDERS`, with the objective and the time limit of `common`."""
    optimum = solve(instance, common, stop=stop)
    for method in methods:
        if stop():
            return
        try:
            settings = CONTENDERS[method]
            options = Options.from_dict(common.to_dict() | settings)
            result = solve(instance, options, stop=stop) if settings else optimum
        except InputError as refusal:
            yield ComparisonRow(instance.name, method, "refused", note=refusal.problems[0].message)
        else:
            yield _row(instance, method, result, optimum)


def _row(instance: Instance, method: str, result: Result, optimum: Result) -> ComparisonRow:
    figures = (result.lower_bound, result.value, result.makespan, None, result.preemptions)
    row = ComparisonRow(instance.name, method, result.status, *figures, result.seconds)
    proven = optimum.status == "optimal"
    least = optimum.value if proven else optimum.lower_bound
    if result.value is None or least is None or optimum.makespan is None:
        return row
    span = optimum.makespan - instance.earliest_release
    excess = (result.value - least) / span if span else 0.0
    note = "" if proven else "the excess is over a lower bound: the optimum was not proven in time"
    return replace(row, excess=excess if excess > NOISE else 0.0, note=note)
