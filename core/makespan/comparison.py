"""Every rule and method on one instance, measured against the optimum with full preemption."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from makespan.engine import solve
from makespan.model import fields
from makespan.model.errors import InputError, quote
from makespan.model.instance import Instance
from makespan.model.objective import OBJECTIVES
from makespan.model.options import BUILDERS, PROGRAMS, Options
from makespan.model.remaining import remaining
from makespan.model.result import Result
from makespan.model.tolerances import NOISE

_EXCESS = "max-excess="

STEPS: dict[str, dict[str, object]] = {
    "full": {},
    **{f"{_EXCESS}{share}": {"max_excess": share} for share in (0, 0.01, 0.05)},
    **{rule: {"preemption": rule} for rule in ("no-split", "none")},
}
"""From free preemption to none, by name, as the options that each one sets."""

CONTENDERS: dict[str, dict[str, object]] = {
    **STEPS,
    "auto": {},
    "interval-lp": {"method": "interval-lp"},
    **{
        name: dict(settings)
        for program in PROGRAMS
        for name, settings in [
            (program, {"method": program}),
            *((f"{program}/{each}", {"method": program, "builder": each}) for each in BUILDERS[1:]),
        ]
    },
    "rounding": {"preemption": "none", "method": "rounding"},
}
USUAL_CONTENDERS = tuple(name for name in CONTENDERS if "/" not in name or name.startswith("lp3"))


@dataclass(frozen=True, slots=True)
class ComparisonRow:
    """How one method did. `excess` is its value above the optimum, as a share of the span.

    For a summed objective it is a share of the optimum, and None if that is 0 and the value is not.
    Where the optimum was not proven, its lower bound stands in, and `note` says so. A method that
    cannot take the instance has the status `refused`, and the reason in `note`.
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
    setup_time: float | None = None
    changeover_time: float | None = None


def settings_of(method: str, place: str = "method") -> dict[str, object]:
    """The options that one of `CONTENDERS` stands for, or `max-excess=X` with any share X."""
    if not method.startswith(_EXCESS):
        return CONTENDERS[fields.choice(method, place, CONTENDERS)]
    try:
        share = float(method.removeprefix(_EXCESS))
    except ValueError:
        raise InputError(f"{quote(method)} must end in a share, such as 0.01", place) from None
    return {"max_excess": fields.number(share, place, 0, 1)}


def compare(
    instance: Instance, methods: Sequence[str], common: Options, stop: Callable[[], bool]
) -> Iterator[ComparisonRow]:
    """Run these methods, with the objective, the seed and the time limit of `common`."""
    optimum = solve(instance, common, stop=stop)
    for method in methods:
        if stop():
            return
        settings = settings_of(method)
        try:
            options = Options.from_dict(common.to_dict() | settings)
            result = solve(instance, options, stop=stop) if settings else optimum
        except InputError as refusal:
            yield ComparisonRow(instance.name, method, "refused", note=refusal.problems[0].message)
        else:
            yield _row(instance, method, result, optimum)


def _row(instance: Instance, method: str, result: Result, optimum: Result) -> ComparisonRow:
    figures = (result.lower_bound, result.value, result.makespan, None, result.preemptions)
    row = ComparisonRow(instance.name, method, result.status, *figures, result.seconds)
    if result.value is None:
        return row
    row = replace(row, setup_time=result.setup_time, changeover_time=result.changeover_time)
    proven = optimum.status == "optimal"
    least = optimum.value if proven else optimum.lower_bound
    if least is None or optimum.makespan is None:
        return row
    objective, left = OBJECTIVES[result.objective], remaining(instance, "full")
    scale = objective.scale(least, optimum.makespan - left.earliest_release if left.jobs else 0)
    if scale <= 0 and objective.is_summed and result.value > least:
        return replace(row, note="the excess is no share of anything: the least value may be 0")
    excess = (result.value - least) / scale if scale > 0 else 0.0
    note = "" if proven else "the excess is over a lower bound, since the optimum was not proven"
    return replace(row, excess=excess if excess > NOISE else 0.0, note=note)
