"""The report's tables, as text."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from makespan.model.instance import Instance
from makespan.model.numbers import show
from makespan.model.result import Result
from makespan.model.wording import moment
from makespan.output.jobs import JobRow, late_rows, setup_totals
from makespan.output.wording import has_weights

_NAME_COLUMNS = ("Machine", "Job", "Family", "Activity", "Change")


@dataclass(frozen=True, slots=True)
class Table:
    """The first `name_columns` columns hold names, and the others figures."""

    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    name_columns: int = 1


def of_result(instance: Instance, result: Result, jobs: list[JobRow]) -> list[Table]:
    tables = (
        _late_jobs(instance, late_rows(jobs)),
        _machines(result),
        _jobs(instance, jobs),
        _schedule(instance, result),
    )
    return [table for table in tables if table.rows]


def bottlenecks(instance: Instance, result: Result) -> Table:
    rows = [
        (machine, moment(start, instance.clock), moment(end, instance.clock))
        for machine, start, end in (result.explanation.bottlenecks if result.explanation else ())
    ]
    return Table("Bottlenecks", ("Machine", "From", "To"), rows)


def _table(title: str, columns: Mapping[str, Sequence[str]]) -> Table:
    """Columns with nothing in them are left out."""
    filled = {heading: cells for heading, cells in columns.items() if any(cells)}
    rows = list(zip(*filled.values(), strict=True))
    return Table(title, list(filled), rows, sum(heading in _NAME_COLUMNS for heading in filled))


def _cells(values: Iterable[float | None], write: Callable[[float], str] = show) -> list[str]:
    return ["" if value is None else write(value) for value in values]


def _late_jobs(instance: Instance, late: list[JobRow]) -> Table:
    when = partial(moment, clock=instance.clock)
    columns = {
        "Job": [job.name for job in late],
        "Due": _cells((job.due for job in late), when),
        "Finish": _cells((job.finish for job in late), when),
        "Tardiness": _cells(job.tardiness for job in late),
    }
    if has_weights(instance):
        columns["Weight"] = _cells(job.weight for job in late)
        columns["Weighted"] = _cells(job.weight * (job.tardiness or 0) for job in late)
    return _table("Late jobs", columns)


def _machines(result: Result) -> Table:
    pieces, names = Counter(piece.machine for piece in result.schedule), list(result.machines)
    columns = {
        "Machine": names,
        "Pieces": [f"{pieces[name]:,}" for name in names],
        "Busy": _cells(each.busy for each in result.machines.values()),
        **{
            f"{kind.capitalize()}s": _cells(times.get(name, 0) for name in names)
            for kind, times in setup_totals(result).items()
        },
        "Utilisation": [f"{each.utilisation:.1%}" for each in result.machines.values()],
    }
    return _table("Machines", columns)


def _jobs(instance: Instance, jobs: list[JobRow]) -> Table:
    when = partial(moment, clock=instance.clock)
    columns = {
        "Job": [job.name for job in jobs],
        "Family": [job.family or "" for job in jobs],
        "Change": [job.change for job in jobs],
        "Weight": _cells(job.weight for job in jobs) if has_weights(instance) else [],
        "Done": _cells((job.done or None for job in jobs), _share_done),
        "Release": _cells((job.release for job in jobs), when),
        "Due": _cells((job.due for job in jobs), when),
        "Deadline": _cells((job.deadline for job in jobs), when),
        "Start": _cells((job.start for job in jobs), when),
        "Finish": _cells((job.finish for job in jobs), when),
        "Lateness": _cells(job.lateness for job in jobs),
        "Pieces": _cells((len(job.pieces) or None for job in jobs), str),
    }
    return _table("Jobs", columns)


def _share_done(share: float) -> str:
    return "all" if share == 1 else f"{min(max(share, 0.01), 0.99):.0%}"


def _schedule(instance: Instance, result: Result) -> Table:
    when, order = partial(moment, clock=instance.clock), instance.member_numbers
    stretches: list[tuple[str, str, float, float, str]] = [
        (*piece, "work" if result.setups else "") for piece in result.schedule
    ]
    stretches = sorted([*stretches, *result.setups], key=lambda each: (order[each[1]], *each[2:4]))
    columns = {
        "Machine": [machine for _, machine, *_ in stretches],
        "Job": [job for job, *_ in stretches],
        "Activity": [kind for *_, kind in stretches],
        "Start": [when(start) for _, _, start, _, _ in stretches],
        "End": [when(end) for *_, end, _ in stretches],
        "Length": [show(end - start) for *_, start, end, _ in stretches],
    }
    return _table("Schedule", columns)
