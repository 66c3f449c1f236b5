"""The JSON form of a result, in both directions."""

from typing import Any

from makespan.model import fields, parsers
from makespan.model.choices import PREEMPTIONS
from makespan.model.clock import Clock
from makespan.model.errors import InputError
from makespan.model.instance import Instance
from makespan.model.objective import OBJECTIVES
from makespan.model.replanning.differences import parse_diff
from makespan.model.replanning.state import parse_state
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
    Then,
    Tradeoff,
    Wait,
)
from makespan.model.schedule import Piece, Setup, Step

_HEADLINE = (
    *("name", "status", "objective", "method", "preemption", "given_distribution", "value"),
    *("makespan", "lower_bound", "gap", "preemptions", "migrations", "seconds", "stopped_by"),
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
            "resources": list(why.resources),
            "waits": [wait._asdict() for wait in why.waits],
        },
        "jobs": {name: summary.to_dict() for name, summary in result.jobs.items()},
        "orders": {name: summary.to_dict() for name, summary in result.orders.items()},
        "machines": {name: summary._asdict() for name, summary in result.machines.items()},
        "changes": result.changes
        and {key: list(jobs) for key, jobs in result.changes._asdict().items()},
        "objectives": dict(result.objectives),
        "diff": result.diff and result.diff.to_dict(),
        "then": result.then and result.then._asdict(),
        "tradeoff": result.tradeoff and result.tradeoff._asdict(),
        "warnings": list(result.warnings),
        "taken_for_finished": list(result.taken_for_finished),
        "state": result.state and result.state.to_dict(),
        "options": dict(result.options),
        "version": result.version,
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


def _objective(value: object, place: str) -> str:
    return fields.choice(value, place, OBJECTIVES)


def _kind(value: object, place: str) -> str:
    return fields.choice("setup" if value is None else value, place, ("setup", "changeover"))


_maybe_number = parsers.optional(parsers.number)
_names = parsers.tuple_of(parsers.name)
parse_step = parsers.record(
    Step,
    time=parsers.number,
    delta=parsers.number,
    running=parsers.by_name(parsers.name),
    tight_machines=parsers.optional(_names),
    tight_jobs=parsers.optional(_names),
)
_trace: parsers.Parser[dict[str, Any]] = parsers.record(
    lambda search, steps: {"search": search, "recorded_steps": steps or None},
    search=parsers.tuple_of(
        parsers.record(
            Progress, seconds=parsers.number, lower_bound=_maybe_number, value=_maybe_number
        )
    ),
    steps=parsers.tuple_of(parse_step),
)
_summaries = parsers.by_name(
    parsers.record(
        JobSummary,
        finish=parsers.number,
        lateness=_maybe_number,
        start=_maybe_number,
        tardiness=_maybe_number,
    )
)
_RESULT: dict[str, parsers.Parser[Any]] = {
    "name": parsers.name,
    "status": lambda value, place: fields.choice(value, place, STATUSES),
    "objective": _objective,
    "objectives": parsers.by_name(parsers.number),
    "diff": parse_diff,
    "then": parsers.record(Then, objective=_objective, value=parsers.number),
    "method": parsers.text,
    "stopped_by": parsers.text,
    "preemption": lambda value, place: fields.choice(value, place, PREEMPTIONS),
    "given_distribution": lambda value, _place: value is True,
    **dict.fromkeys(("value", "makespan", "lower_bound", "gap", "seconds"), parsers.number),
    **dict.fromkeys(("preemptions", "migrations"), parsers.count),
    "schedule": parsers.tuple_of(
        parsers.record(
            Piece, job=parsers.name, machine=parsers.name, start=parsers.number, end=parsers.number
        )
    ),
    "distribution": parsers.by_name(parsers.by_name(parsers.number)),
    "certificate": parsers.record(
        Certificate,
        times=parsers.list_of(parsers.number),
        machine_prices=parsers.by_name(parsers.list_of(parsers.number)),
        job_values=parsers.by_name(parsers.number),
    ),
    "explanation": parsers.record(
        Explanation,
        message=parsers.text,
        jobs=_names,
        machines=_names,
        window=parsers.optional(parsers.tuple_of(parsers.number)),
        bottlenecks=parsers.tuple_of(
            parsers.record(
                Bottleneck, machine=parsers.name, start=parsers.number, end=parsers.number
            )
        ),
        deadline_shift=_maybe_number,
        sufficient_shift=_maybe_number,
        resources=_names,
        waits=parsers.tuple_of(
            parsers.record(
                Wait, order=parsers.name, cause=parsers.text, name=parsers.name, time=parsers.number
            )
        ),
    ),
    "jobs": _summaries,
    "orders": _summaries,
    "machines": parsers.by_name(
        parsers.record(MachineSummary, busy=parsers.number, utilisation=parsers.number)
    ),
    "setups": parsers.tuple_of(
        parsers.record(
            Setup,
            job=parsers.name,
            machine=parsers.name,
            start=parsers.number,
            end=parsers.number,
            kind=_kind,
        )
    ),
    "changes": parsers.record(Changes, moved=_names, added=_names, removed=_names),
    "tradeoff": parsers.record(
        Tradeoff, value=parsers.number, preemptions=parsers.count, excess=parsers.number
    ),
    "warnings": parsers.tuple_of(parsers.text),
    "state": parse_state,
    "options": lambda value, place: dict(fields.mapping(value, place)),
    "version": parsers.text,
    "clock": lambda value, _place: Clock.from_dict(value),
}
