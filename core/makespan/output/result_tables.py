"""A result as tables: the schedule, the jobs, the machines, any setups, and a summary.

Columns for setups, weights and re-planning come last, and only where a result has them.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import datetime

from makespan.model.clock import Clock
from makespan.model.objective import OBJECTIVES
from makespan.model.result import Result
from makespan.model.schedule import Piece, Setup
from makespan.output.jobs import JobRow, changes_by_job, job_rows, setup_totals
from makespan.output.sheets import Rows, Value, to_the_second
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
}
"""Each is left out if every job has this value."""


def result_sheets(result: Result) -> dict[str, Rows]:
    jobs = job_rows(result.instance, result)
    return {
        "schedule": schedule_rows(result),
        "jobs": _job_rows(jobs, result.clock),
        "machines": _machine_rows(result),
        **({"setups": _setup_rows(result)} if result.setups else {}),
        "summary": _summary_rows(result, jobs),
    }


def schedule_rows(result: Result) -> Iterator[list[Value]]:
    """A row per piece, with dates if there is a clock, and with what comes before the piece."""
    clock, kinds = result.clock, sorted(setup_totals(result))
    objective, changes = OBJECTIVES[result.objective], changes_by_job(result)
    late = result.late_jobs if objective.is_summed and objective.uses_dues else None
    header: list[Value] = ["job", "machine", "start", "end", "duration"]
    header += _titles(clock, "start", "end")
    for kind in kinds:
        header += [kind, f"{kind}_start", *_titles(clock, f"{kind}_start")]
    yield [*header, *["tardiness"] * (late is not None), *["change"] * bool(result.changes)]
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
        yield [*row, changes.get(job)] if result.changes else row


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


def _job_rows(jobs: list[JobRow], clock: Clock | None) -> Iterator[list[Value]]:
    moments = ("release", "start", "finish", "due", "deadline")
    optional = [
        name
        for name, usual in _OPTIONAL_JOB_COLUMNS.items()
        if any(getattr(job, name) != usual for job in jobs)
    ]
    yield ["job", *moments, "lateness", "pieces", *_titles(clock, *moments), *optional]
    for job in jobs:
        times = [getattr(job, name) for name in moments]
        others = (getattr(job, name) for name in optional)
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
    yield ["job", "machine", "start", "end", "duration", "kind", *_titles(clock, "start", "end")]
    for job, machine, start, end, kind in result.setups:
        yield [job, machine, start, end, end - start, kind, *_dates(clock, start, end)]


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
    if why := result.explanation:
        yield "deadline_shift", why.deadline_shift
        yield "sufficient_shift", why.sufficient_shift
    if result.setups:
        yield "setup_time", result.setup_time
        yield "changeover_time", result.changeover_time
    if any(job.lateness is not None for job in jobs):
        yield "late_jobs", sum(bool(job.tardiness) for job in jobs)
    if result.state and result.state.now is not None:
        yield "now", result.state.now
        yield from (("now_date", date) for date in _dates(result.clock, result.state.now))
    if result.instance:
        sentences = remarks(result.instance, result, jobs)
        yield from ((topic, sentences.get(topic)) for topic in ("tradeoff", "changes"))
    yield from (("warning", warning) for warning in result.warnings)
