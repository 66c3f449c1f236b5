"""A result as tables: the schedule, the jobs, any orders, the machines, any setups, and a summary.

Columns for setups, weights, re-planning, orders and labels come last, if a result has them.
"""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import datetime

from makespan.model.clock import Clock
from makespan.model.objective import OBJECTIVES
from makespan.model.result import Result
from makespan.model.schedule import Piece, Setup
from makespan.output.jobs import (
    JobRow,
    changes_by_job,
    counted_rows,
    job_rows,
    label_columns,
    order_rows,
    setup_totals,
    with_order_labels,
)
from makespan.output.sheets import RECORD_SHEET, Rows, Value, to_the_second
from makespan.output.wording import remarks

FIGURES = (
    *("objective", "value", "makespan", "lower_bound", "gap"),
    *("preemptions", "migrations", "seconds"),
)
_OPTIONAL_JOB_COLUMNS = {
    "tardiness": None,
    "weight": 1,
    "family": None,
    "setup": 0,
    "changeover": 0,
    "done": 0,
    "change": "",
    "order": None,
}
"""Each is left out if every job has this value."""

_OUR_TITLES = re.compile(
    "(job|order|machine|start|end|finish|duration|release|due|deadline|lateness|tardiness|pieces"
    "|weight|family|setup|changeover|done|change|kind)(_start)?(_date)?",
    re.IGNORECASE,
)
_RECORD_CHARACTERS = 30_000  # of a cell, which holds 32,767


def result_sheets(result: Result) -> dict[str, Rows]:
    instance, clock = result.instance, result.clock
    jobs = job_rows(instance, result)
    orders = order_rows(instance, result, jobs) if instance else []
    return {
        "schedule": schedule_rows(result),
        "jobs": _job_rows("job", with_order_labels(instance, jobs), clock),
        **({"orders": _job_rows("order", orders, clock)} if orders else {}),
        "machines": _machine_rows(result),
        **({"setups": _setup_rows(result)} if result.setups else {}),
        "summary": _summary_rows(result, jobs),
        **({RECORD_SHEET: _record_rows(result.state.to_dict())} if result.state else {}),
    }


def _record_rows(record: dict[str, object]) -> Iterator[list[Value]]:
    """JSON in parts, each between bars so that no space at its ends is lost."""
    text = json.dumps(record)
    for start in range(0, len(text), _RECORD_CHARACTERS):
        yield [f"|{text[start : start + _RECORD_CHARACTERS]}|"]


def _about_jobs(result: Result) -> tuple[list[Value], dict[str, list[Value]]]:
    """The titles, and by job the cells, of its order and its labels."""
    instance = result.instance
    if not instance or not (instance.orders or instance.labels):
        return [], defaultdict(list)
    jobs = with_order_labels(instance, job_rows(instance, result))
    columns = {"order": [job.order or "" for job in jobs]} if instance.orders else {}
    columns |= _label_columns(jobs)
    cells: dict[str, list[Value]] = {
        job.name: [own[at] or None for own in columns.values()] for at, job in enumerate(jobs)
    }
    return list(columns), cells


def _label_columns(jobs: list[JobRow]) -> dict[str, list[str]]:
    """A label that is called like a column of ours says that it is one."""
    return {
        f"label: {name}" if _OUR_TITLES.fullmatch(name) else name: texts
        for name, texts in label_columns(jobs).items()
    }


def schedule_rows(result: Result) -> Iterator[list[Value]]:
    """A row per piece, with dates if there is a clock, and with what comes before the piece."""
    clock, kinds = result.clock, sorted(setup_totals(result))
    objective, changes = OBJECTIVES[result.objective], changes_by_job(result)
    late = _tardiness(result) if objective.is_summed and objective.uses_dues else None
    titles, about = _about_jobs(result)
    header: list[Value] = ["job", "machine", "start", "end", "duration"]
    header += _titles(clock, "start", "end")
    for kind in kinds:
        header += [kind, f"{kind}_start", *_titles(clock, f"{kind}_start")]
    yield [
        *header,
        *["tardiness"] * (late is not None),
        *["change"] * bool(result.changes),
        *titles,
    ]
    before = _setups_by_piece(result)
    finishes = {piece.job: piece for piece in sorted(result.schedule, key=lambda each: each.end)}
    for piece in result.schedule:
        job, machine, start, end = piece
        row: list[Value] = [job, machine, start, end, end - start, *_dates(clock, start, end)]
        for kind in kinds:
            own = [each for each in before.get(piece, ()) if each.kind == kind]
            first = own[0].start if own else None
            row += [sum(each.end - each.start for each in own), first, *_dates(clock, first)]
        if late is not None:
            row.append(late.get(job, 0) if finishes[job] is piece else None)
        yield [*row, *[changes.get(job)] * bool(result.changes), *about[job]]


def _tardiness(result: Result) -> dict[str, float | None]:
    """By job. An order's is with its last step, and its other steps have none."""
    late: dict[str, float | None] = dict(result.late_jobs)
    order_of = result.instance.order_of if result.instance else {}
    pieces = sorted(result.schedule, key=lambda piece: piece.end)
    last = {order_of[piece.job]: piece.job for piece in pieces if piece.job in order_of}
    orders = result.late_orders
    return late | dict.fromkeys(order_of) | {job: orders.get(o, 0) for o, job in last.items()}


def _setups_by_piece(result: Result) -> dict[Piece, list[Setup]]:
    """The stretches of setup and changeover that lead up to each piece."""
    if not result.setups:
        return {}
    waiting: dict[tuple[str, str], list[Setup]] = defaultdict(list)
    found = {}
    stretches: list[Piece | Setup] = [*result.setups, *result.schedule]
    for each in sorted(stretches, key=lambda each: (each.start, each.end)):
        if isinstance(each, Setup):
            waiting[each.job, each.machine].append(each)
        else:
            found[each] = waiting.pop((each.job, each.machine), [])
    return found


def _titles(clock: Clock | None, *names: str) -> list[str]:
    return [f"{name}_date" for name in names] if clock else []


def _dates(clock: Clock | None, *times: float | None) -> list[datetime | None]:
    if clock is None:
        return []
    return [None if time is None else to_the_second(clock.date(time)) for time in times]


def _job_rows(noun: str, jobs: list[JobRow], clock: Clock | None) -> Iterator[list[Value]]:
    moments = ("release", "start", "finish", "due", "deadline")
    optional = [
        name
        for name, usual in _OPTIONAL_JOB_COLUMNS.items()
        if any(getattr(job, name) != usual for job in jobs)
    ]
    labels = _label_columns(jobs)
    yield [noun, *moments, "lateness", "pieces", *_titles(clock, *moments), *optional, *labels]
    for at, job in enumerate(jobs):
        times = [getattr(job, name) for name in moments]
        others = [getattr(job, name) for name in optional]
        others += [texts[at] or None for texts in labels.values()]
        yield [job.name, *times, job.lateness, len(job.pieces), *_dates(clock, *times), *others]


def _machine_rows(result: Result) -> Iterator[list[Value]]:
    totals = setup_totals(result)
    yield ["machine", "busy", "utilisation", "pieces", *totals]
    pieces = Counter(piece.machine for piece in result.schedule)
    for machine, summary in result.machines.items():
        spent = (times.get(machine, 0) for times in totals.values())
        yield [machine, summary.busy, summary.utilisation, pieces[machine], *spent]


def _setup_rows(result: Result) -> Iterator[list[Value]]:
    clock = result.clock
    titles, about = _about_jobs(result)
    dated = _titles(clock, "start", "end")
    yield ["job", "machine", "start", "end", "duration", "kind", *dated, *titles]
    for job, machine, start, end, kind in result.setups:
        yield [job, machine, start, end, end - start, kind, *_dates(clock, start, end), *about[job]]


def _summary_rows(result: Result, jobs: list[JobRow]) -> Iterator[list[Value]]:
    yield ["field", "value"]
    for key in ("name", "status", "method", "preemption", *FIGURES):
        yield [key, getattr(result, key)]
    if clock := result.clock:
        yield ["unit", clock.unit]
        yield ["origin", clock.origin]
        yield ["end_date", *_dates(clock, result.makespan)]
        if clock.origin.tzinfo:
            yield ["timezone", clock.timezone or clock.origin.tzname()]
    if result.explanation:
        yield ["explanation", result.explanation.message]
    for key, value in _details(result, jobs):
        if value is not None:
            yield [key, value]


def _details(result: Result, jobs: list[JobRow]) -> Iterator[tuple[str, Value]]:
    if result.stopped_by != "proof":
        yield "stopped_by", result.stopped_by
    if why := result.explanation:
        yield "deadline_shift", why.deadline_shift
        yield "sufficient_shift", why.sufficient_shift
    if result.setups:
        yield "setup_time", result.setup_time
        yield "changeover_time", result.changeover_time
    counted = counted_rows(result.instance, result, jobs) if result.instance else jobs
    if any(each.lateness is not None for each in counted):
        key = "late_orders" if result.orders else "late_jobs"
        yield key, sum(bool(each.tardiness) for each in counted)
    if result.state and result.state.now is not None:
        yield "now", result.state.now
        yield from (("now_date", date) for date in _dates(result.clock, result.state.now))
    if result.instance:
        sentences = remarks(result.instance, result, jobs)
        yield from ((topic, sentences.get(topic)) for topic in ("tradeoff", "changes"))
    yield from (("warning", warning) for warning in result.warnings)
