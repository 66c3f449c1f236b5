"""The JSON form of a result, in both directions."""

from collections.abc import Callable, Mapping
from dataclasses import asdict
from typing import Any, TypeVar

from makespan.model import fields
from makespan.model.choices import PREEMPTIONS
from makespan.model.clock import Clock
from makespan.model.errors import InputError
from makespan.model.instance import Instance
from makespan.model.objective import OBJECTIVES
from makespan.model.result import (
    STATUSES,
    Bottleneck,
    Certificate,
    Changes,
    Explanation,
    JobSummary,
    MachineSummary,
    Progress,
    Result,
    ShopState,
    Tradeoff,
)
from makespan.model.schedule import Piece, Setup, Step

_T = TypeVar("_T")
_Parser = Callable[[Any, str], _T]

_HEADLINE = (
    *("name", "status", "objective", "method", "preemption", "given_distribution", "value"),
    *("makespan", "lower_bound", "gap", "preemptions", "migrations", "seconds"),
)


def result_document(result: Result, *, trace: bool) -> dict[str, Any]:
    document = {key: getattr(result, key) for key in _HEADLINE}
    proof, why = result.certificate, result.explanation
    document |= {
        "schedule": [piece._asdict() for piece in result.schedule],
        "setups": [setup._asdict() for setup in result.setups],
        "setup_time": result.setup_time,
        "changeover_time": result.changeover_time,
        "distribution": {job: dict(times) for job, times in result.distribution.items()},
        "certificate": proof
        and {
            "times": list(proof.times),
            "machine_prices": {name: list(row) for name, row in proof.machine_prices.items()},
            "job_values": dict(proof.job_values),
        },
        "explanation": why
        and {
            "message": why.message,
            "jobs": list(why.jobs),
            "machines": list(why.machines),
            "window": why.window and list(why.window),
            "bottlenecks": [bottleneck._asdict() for bottleneck in why.bottlenecks],
            "deadline_shift": why.deadline_shift,
            "sufficient_shift": why.sufficient_shift,
        },
        "jobs": {name: summary.to_dict() for name, summary in result.jobs.items()},
        "machines": {name: summary._asdict() for name, summary in result.machines.items()},
        "changes": result.changes
        and {key: list(jobs) for key, jobs in result.changes._asdict().items()},
        "tradeoff": result.tradeoff and result.tradeoff._asdict(),
        "warnings": list(result.warnings),
        "state": result.state and asdict(result.state),
    }
    if result.clock:
        document["clock"] = result.clock.to_dict()
    if trace:
        document["trace"] = {
            "search": [point._asdict() for point in result.search],
            "steps": [step_document(step) for step in result.steps],
        }
    return document


def step_document(step: Step) -> dict[str, Any]:
    document: dict[str, Any] = {"time": step.time, "delta": step.delta, "running": step.running}
    if step.tight_machines is not None and step.tight_jobs is not None:
        document["tight_machines"] = list(step.tight_machines)
        document["tight_jobs"] = list(step.tight_jobs)
    return document


def parse_result(data: object, instance: Instance | None) -> Result:
    """Keys that this version does not know are passed over, so that newer results still open."""
    document = fields.mapping(data, "result")
    if document.get("schedule") is None and document.get("status") not in STATUSES[2:]:
        raise InputError("is missing; is this a result?", "schedule")
    parts = {
        key: parse(document[key], key)
        for key, parse in _RESULT.items()
        if document.get(key) is not None
    }
    return Result(**parts, **_trace(document.get("trace") or {}, "trace"), instance=instance)


def _number(value: object, place: str) -> float:
    return fields.number(value, place, -1e300, 1e300)


def _count(value: object, place: str) -> int:
    return fields.whole_number(value, place, 0, 2**53)


def _text(value: object, place: str) -> str:
    if not isinstance(value, str):
        raise InputError("must be text", place)
    return value


def _name(value: object, place: str) -> str:
    return value if isinstance(value, str) else fields.name(value, place)


def _kind(value: object, place: str) -> str:
    return fields.choice("setup" if value is None else value, place, ("setup", "changeover"))


def _optional(parse: _Parser[_T]) -> _Parser[_T | None]:
    return lambda value, place: None if value is None else parse(value, place)


def _list(parse: _Parser[_T]) -> _Parser[list[_T]]:
    return lambda value, place: [
        parse(item, f"{place}[{at}]") for at, item in enumerate(fields.sequence(value, place))
    ]


def _tuple(parse: _Parser[_T]) -> _Parser[tuple[_T, ...]]:
    return lambda value, place: tuple(_list(parse)(() if value is None else value, place))


def _by_name(parse: _Parser[_T]) -> _Parser[dict[str, _T]]:
    return lambda value, place: {
        _name(key, place): parse(item, f"{place}.{key}")
        for key, item in fields.mapping({} if value is None else value, place).items()
    }


def _record(build: Callable[..., _T], **parts: _Parser[Any]) -> _Parser[_T]:
    def parse(value: object, place: str) -> _T:
        entry: Mapping[str, Any] = fields.mapping(value, place)
        return build(*(part(entry.get(key), f"{place}.{key}") for key, part in parts.items()))

    return parse


_maybe_number = _optional(_number)
_names = _tuple(_name)
parse_step = _record(
    Step,
    time=_number,
    delta=_number,
    running=_by_name(_name),
    tight_machines=_optional(_names),
    tight_jobs=_optional(_names),
)
_trace: _Parser[dict[str, Any]] = _record(
    lambda search, steps: {"search": search, "recorded_steps": steps or None},
    search=_tuple(
        _record(Progress, seconds=_number, lower_bound=_maybe_number, value=_maybe_number)
    ),
    steps=_tuple(parse_step),
)
_RESULT: dict[str, _Parser[Any]] = {
    "name": _name,
    "status": lambda value, place: fields.choice(value, place, STATUSES),
    "objective": lambda value, place: fields.choice(value, place, OBJECTIVES),
    "method": _text,
    "preemption": lambda value, place: fields.choice(value, place, PREEMPTIONS),
    "given_distribution": lambda value, _place: value is True,
    **dict.fromkeys(("value", "makespan", "lower_bound", "gap", "seconds"), _number),
    **dict.fromkeys(("preemptions", "migrations"), _count),
    "schedule": _tuple(_record(Piece, job=_name, machine=_name, start=_number, end=_number)),
    "distribution": _by_name(_by_name(_number)),
    "certificate": _record(
        Certificate,
        times=_list(_number),
        machine_prices=_by_name(_list(_number)),
        job_values=_by_name(_number),
    ),
    "explanation": _record(
        Explanation,
        message=_text,
        jobs=_names,
        machines=_names,
        window=_optional(_tuple(_number)),
        bottlenecks=_tuple(_record(Bottleneck, machine=_name, start=_number, end=_number)),
        deadline_shift=_maybe_number,
        sufficient_shift=_maybe_number,
    ),
    "jobs": _by_name(
        _record(
            JobSummary,
            finish=_number,
            lateness=_maybe_number,
            start=_maybe_number,
            tardiness=_maybe_number,
        )
    ),
    "machines": _by_name(_record(MachineSummary, busy=_number, utilisation=_number)),
    "setups": _tuple(
        _record(Setup, job=_name, machine=_name, start=_number, end=_number, kind=_kind)
    ),
    "changes": _record(Changes, moved=_names, added=_names, removed=_names),
    "tradeoff": _record(Tradeoff, value=_number, preemptions=_count, excess=_number),
    "warnings": _tuple(_text),
    "state": _record(
        ShopState,
        now=_maybe_number,
        done=_by_name(_number),
        running_on=_by_name(_name),
        changeover_left=_by_name(_by_name(_number)),
        job_families=_by_name(_name),
        machine_families=_by_name(_name),
    ),
    "clock": lambda value, _place: Clock.from_dict(value),
}
