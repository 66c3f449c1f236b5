"""The report's tables, as text."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from makespan.model.instance import Instance
from makespan.model.numbers import show
from makespan.model.result import Result
from makespan.model.wording import moment
from makespan.output.jobs import (
    JobRow,
    counted_noun,
    counted_rows,
    label_columns,
    late_rows,
    longest_waits,
    order_rows,
    setup_totals,
    with_order_labels,
)
from makespan.output.resource_use import resource_use, unit_time
from makespan.output.wording import has_weights


@dataclass(frozen=True, slots=True)
class Table:
    """The first `name_columns` columns hold names, and the others figures."""

    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    name_columns: int = 1


def of_result(instance: Instance, result: Result, jobs: list[JobRow]) -> list[Table]:
    tables = (
        _late_jobs(instance, result, late_rows(counted_rows(instance, result, jobs))),
        _machines(result),
        _resources(instance, result),
        _jobs(instance, "Order", order_rows(instance, result, jobs)),
        _jobs(instance, "Job", jobs),
        _schedule(instance, result, jobs),
    )
    return [table for table in tables if table.rows]


def bottlenecks(instance: Instance, result: Result) -> Table:
    rows = [
        (machine, moment(start, instance.clock), moment(end, instance.clock))
        for machine, start, end in (result.explanation.bottlenecks if result.explanation else ())
    ]
    return Table("Bottlenecks", ("Machine", "From", "To"), rows)


def _table(
    title: str,
    names: Mapping[str, Sequence[str]],
    figures: Mapping[str, Sequence[str]],
    labels: Mapping[str, Sequence[str]] | None = None,
) -> Table:
    """Columns with nothing in them are left out. A label may have the heading of another column."""
    texts = [each for each in (*names.items(), *(labels or {}).items()) if any(each[1])]
    columns = texts + [each for each in figures.items() if any(each[1])]
    rows = list(zip(*(cells for _, cells in columns), strict=True))
    return Table(title, [heading for heading, _ in columns], rows, len(texts))


def _cells(values: Iterable[float | None], write: Callable[[float], str] = show) -> list[str]:
    return ["" if value is None else write(value) for value in values]


def _late_jobs(instance: Instance, result: Result, late: list[JobRow]) -> Table:
    when = partial(moment, clock=instance.clock)
    columns = {
        "Due": _cells((job.due for job in late), when),
        "Finish": _cells((job.finish for job in late), when),
        "Tardiness": _cells(job.tardiness for job in late),
    }
    if has_weights(instance):
        columns["Weight"] = _cells(job.weight for job in late)
        columns["Weighted"] = _cells(job.weight * (job.tardiness or 0) for job in late)
    noun = counted_noun(instance)
    waits = longest_waits(instance, result)
    names = {
        noun.capitalize(): [job.name for job in late],
        "Waited": [", ".join(waits.get(job.name, ())) for job in late],
    }
    return _table(f"Late {noun}s", names, columns, label_columns(late))


def _machines(result: Result) -> Table:
    pieces, names = Counter(piece.machine for piece in result.schedule), list(result.machines)
    columns = {
        "Pieces": [f"{pieces[name]:,}" for name in names],
        "Busy": _cells(each.busy for each in result.machines.values()),
        **{
            f"{kind.capitalize()}s": _cells(times.get(name, 0) for name in names)
            for kind, times in setup_totals(result).items()
        },
        "Utilisation": [f"{each.utilisation:.1%}" for each in result.machines.values()],
    }
    return _table("Machines", {"Machine": names}, columns)


def _resources(instance: Instance, result: Result) -> Table:
    use = resource_use(instance, result) if result.schedule else {}
    columns = {
        "Units": [f"{each.count:,}" for each in instance.resources if each.name in use],
        "Most in use": [f"{max((s.units for s in each), default=0):,}" for each in use.values()],
        "Time in use, of all units": _cells(map(unit_time, use.values())),
    }
    return _table("Resources", {"Resource": list(use)}, columns)


def _jobs(instance: Instance, noun: str, jobs: list[JobRow]) -> Table:
    when = partial(moment, clock=instance.clock)
    names = {
        noun: [job.name for job in jobs],
        "Of order": [job.order or "" for job in jobs],
        "Family": [job.family or "" for job in jobs],
        "Change": [job.change for job in jobs],
    }
    weights = (None if job.order else job.weight for job in jobs)
    columns = {
        "Weight": _cells(weights) if has_weights(instance) else [],
        "Done": _cells((job.done or None for job in jobs), _share_done),
        "Release": _cells((job.release for job in jobs), when),
        "Due": _cells((job.due for job in jobs), when),
        "Deadline": _cells((job.deadline for job in jobs), when),
        "Start": _cells((job.start for job in jobs), when),
        "Finish": _cells((job.finish for job in jobs), when),
        "Lateness": _cells(job.lateness for job in jobs),
        "Pieces": _cells((len(job.pieces) or None for job in jobs), str),
    }
    return _table(f"{noun}s", names, columns, label_columns(jobs))


def _share_done(share: float) -> str:
    return "all" if share == 1 else f"{min(max(share, 0.01), 0.99):.0%}"


def _schedule(instance: Instance, result: Result, jobs: list[JobRow]) -> Table:
    rows = {job.name: job for job in with_order_labels(instance, jobs)}
    when, order = partial(moment, clock=instance.clock), instance.member_numbers
    stretches: list[tuple[str, str, float, float, str]] = [
        (*piece, "work" if result.setups else "") for piece in result.schedule
    ]
    stretches = sorted([*stretches, *result.setups], key=lambda each: (order[each[1]], *each[2:4]))
    names = {
        "Machine": [machine for _, machine, *_ in stretches],
        "Job": [job for job, *_ in stretches],
        "Activity": [kind for *_, kind in stretches],
    }
    columns = {
        "Start": [when(start) for _, _, start, _, _ in stretches],
        "End": [when(end) for *_, end, _ in stretches],
        "Length": [show(end - start) for *_, start, end, _ in stretches],
    }
    return _table("Schedule", names, columns, label_columns([rows[job] for job, *_ in stretches]))
