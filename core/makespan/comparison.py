"""Every rule and method on one instance, measured against the optimum with full preemption."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from makespan.engine import solve
from makespan.model import fields
from makespan.model.errors import InputError, quote
from makespan.model.instance import Instance
from makespan.model.objective import OBJECTIVES
from makespan.model.options import BUILDERS, PROGRAMS, Options
from makespan.model.replanning.remaining import remaining
from makespan.model.result import Result
from makespan.model.tolerances import NOISE

_EXCESS = "max-excess="

STEPS: dict[str, dict[str, object]] = {
    "full": {},
    **{f"{_EXCESS}{share}": {"max_excess": share} for share in (0, 0.01, 0.05)},
    **{rule: {"preemption": rule} for rule in ("no-split", "pause", "none")},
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

    Where the optimum was not proven, its lower bound stands in, and `note` says so. The bounds of
    sums are too weak for that: their excess is over the best value found, as a share of it, and
    None if that value is 0. A method that cannot take the instance has the status `refused`, and
    the reason in `note`.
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
    outcomes: list[tuple[str, Result | InputError]] = []
    for method in methods:
        if stop():
            break
        settings = settings_of(method)
        try:
            options = Options.from_dict(common.to_dict() | settings)
            outcomes.append((method, solve(instance, options, stop=stop) if settings else optimum))
        except InputError as refusal:
            outcomes.append((method, refusal))
    baseline = _baseline(
        instance, optimum, [each for _, each in outcomes if isinstance(each, Result)]
    )
    for method, outcome in outcomes:
        if isinstance(outcome, InputError):
            yield ComparisonRow(instance.name, method, "refused", note=outcome.problems[0].message)
        else:
            yield _row(instance, method, outcome, baseline)


class _Baseline(NamedTuple):
    """An excess is counted from `value`, as a share of `scale`."""

    value: float
    scale: float
    note: str


def _baseline(instance: Instance, optimum: Result, others: list[Result]) -> _Baseline | None:
    if optimum.value is None or optimum.makespan is None:
        return None
    proven = optimum.status == "optimal"
    note = "" if proven else "the excess is over {}, since the optimum was not proven"
    if OBJECTIVES[optimum.objective].is_summed:
        best = min(each.value for each in (optimum, *others) if each.value is not None)
        return _Baseline(best, best, note.format("the best value found"))
    if (least := optimum.value if proven else optimum.lower_bound) is None:
        return None
    left = remaining(instance, "full")
    span = optimum.makespan - left.earliest_release if left.jobs else 0.0
    return _Baseline(least, span, note.format("a lower bound"))


def _row(
    instance: Instance, method: str, result: Result, baseline: _Baseline | None
) -> ComparisonRow:
    figures = (result.lower_bound, result.value, result.makespan, None, result.preemptions)
    row = ComparisonRow(instance.name, method, result.status, *figures, result.seconds)
    if result.value is None:
        return row
    row = replace(row, setup_time=result.setup_time, changeover_time=result.changeover_time)
    if baseline is None:
        return row
    above = result.value - baseline.value
    if above <= NOISE * baseline.scale:
        return replace(row, excess=0.0, note=baseline.note)
    return replace(
        row, excess=above / baseline.scale if baseline.scale else None, note=baseline.note
    )
