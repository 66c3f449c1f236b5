"""A result as tables: the schedule, the jobs, the machines and a summary."""

import math
from collections import Counter
from collections.abc import Iterator
from datetime import datetime

from makespan.model.clock import Clock
from makespan.model.result import Result
from makespan.output.sheets import Rows, Value, to_the_second

FIGURES = (
    *("objective", "value", "makespan", "lower_bound", "gap"),
    *("preemptions", "migrations", "seconds"),
)


def result_sheets(result: Result) -> dict[str, Rows]:
    return {
        "schedule": schedule_rows(result),
        "jobs": _job_rows(result),
        "machines": _machine_rows(result),
        "summary": _summary_rows(result),
    }


def schedule_rows(result: Result) -> Iterator[list[Value]]:
    """A row per piece. With a clock, two more columns give its start and end as dates."""
    clock = result.instance.clock if result.instance else None
    yield ["job", "machine", "start", "end", "duration", *_titles(clock, "start", "end")]
    for job, machine, start, end in result.schedule:
        yield [job, machine, start, end, end - start, *_dates(clock, start, end)]


def _titles(clock: Clock | None, *names: str) -> list[str]:
    return [f"{name}_date" for name in names] if clock else []


def _dates(clock: Clock | None, *times: float | None) -> list[datetime | None]:
    if clock is None:
        return []
    return [None if time is None else to_the_second(clock.date(time)) for time in times]


def _job_rows(result: Result) -> Iterator[list[Value]]:
    instance = result.instance
    clock = instance.clock if instance else None
    moments = ("release", "start", "finish", "due", "deadline")
    yield ["job", *moments, "lateness", "pieces", *_titles(clock, *moments)]
    pieces = Counter(piece.job for piece in result.schedule)
    starts = {piece.job: piece.start for piece in sorted(result.schedule, key=lambda p: -p.start)}
    for at, job in enumerate(instance.jobs if instance else result.jobs):
        columns = (instance.releases, instance.dues, instance.deadlines) if instance else ()
        given = [float(column[at]) if column[at] < math.inf else None for column in columns]
        release, due, deadline = given or (None, None, None)
        finish, lateness = result.jobs.get(job, (None, None))
        times = (release, starts.get(job), finish, due, deadline)
        yield [job, *times, lateness, pieces[job], *_dates(clock, *times)]


def _machine_rows(result: Result) -> Iterator[list[Value]]:
    yield ["machine", "busy", "utilisation", "pieces"]
    pieces = Counter(piece.machine for piece in result.schedule)
    for machine, summary in result.machines.items():
        yield [machine, summary.busy, summary.utilisation, pieces[machine]]


def _summary_rows(result: Result) -> Iterator[list[Value]]:
    yield ["field", "value"]
    for key in ("name", "status", "method", "preemption", *FIGURES):
        yield [key, getattr(result, key)]
    if clock := result.instance.clock if result.instance else None:
        yield ["unit", clock.unit]
        yield ["origin", clock.origin]
        yield ["end_date", *_dates(clock, result.makespan)]
        if clock.origin.tzinfo:
            yield ["timezone", clock.timezone or clock.origin.tzname()]
    if result.explanation:
        yield ["explanation", result.explanation.message]
