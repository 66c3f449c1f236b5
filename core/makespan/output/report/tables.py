"""The report's tables, as text."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial

from makespan.model.instance import Instance
from makespan.model.numbers import show
from makespan.model.result import Result
from makespan.model.wording import moment


@dataclass(frozen=True, slots=True)
class Table:
    """The first `name_columns` columns hold names, and the others figures."""

    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    name_columns: int = 1


def of_result(instance: Instance, result: Result) -> list[Table]:
    tables = _machines(result), _jobs(instance, result), _schedule(instance, result)
    return [table for table in tables if table.rows]


def bottlenecks(instance: Instance, result: Result) -> Table:
    rows = [
        (machine, moment(start, instance.clock), moment(end, instance.clock))
        for machine, start, end in (result.explanation.bottlenecks if result.explanation else ())
    ]
    return Table("Bottlenecks", ("Machine", "From", "To"), rows)


def _machines(result: Result) -> Table:
    pieces = Counter(piece.machine for piece in result.schedule)
    rows = [
        (name, f"{pieces[name]:,}", show(busy), f"{utilisation:.1%}")
        for name, (busy, utilisation) in result.machines.items()
    ]
    return Table("Machines", ("Machine", "Pieces", "Busy", "Utilisation"), rows)


def _jobs(instance: Instance, result: Result) -> Table:
    when = partial(moment, clock=instance.clock)
    summaries = [result.jobs.get(job) for job in instance.jobs]
    pieces = Counter(piece.job for piece in result.schedule)
    columns = {
        "Job": list(instance.jobs),
        "Release": _cells(instance.releases.tolist(), when),
        "Due": _cells(instance.dues.tolist(), when),
        "Deadline": _cells(instance.deadlines.tolist(), when),
        "Finish": _cells((job and job.finish for job in summaries), when),
        "Lateness": _cells((job and job.lateness for job in summaries), show),
        "Pieces": _cells(map(pieces.get, instance.jobs), str),
    }
    filled = {heading: cells for heading, cells in columns.items() if any(cells)}
    return Table("Jobs", list(filled), list(zip(*filled.values(), strict=True)))


def _cells(values: Iterable[float | None], write: Callable[[float], str]) -> list[str]:
    return ["" if value is None or value == math.inf else write(value) for value in values]


def _schedule(instance: Instance, result: Result) -> Table:
    clock = instance.clock
    order = {member: position for position, member in enumerate(instance.members)}
    pieces = sorted(result.schedule, key=lambda piece: (order[piece.machine], piece.start))
    rows = [
        (machine, job, moment(start, clock), moment(end, clock), show(end - start))
        for job, machine, start, end in pieces
    ]
    return Table("Schedule", ("Machine", "Job", "Start", "End", "Length"), rows, name_columns=2)
