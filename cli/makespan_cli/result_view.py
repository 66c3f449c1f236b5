"""A result in the terminal: a summary with a small Gantt chart."""

from collections.abc import Callable, Iterator

from rich.table import Table
from rich.text import Text

from makespan.model.instance import Instance
from makespan.model.numbers import show
from makespan.model.objective import MAKESPAN, OBJECTIVES
from makespan.model.result import Result
from makespan.model.wording import counted, length, moment, percent
from makespan.output import wording
from makespan.output.gantt.description import describe
from makespan.output.jobs import JobRow, counted_noun, label_columns, late_rows
from makespan_cli.console import out, printable, say
from makespan_cli.progress import value_and_bound
from makespan_cli.text_gantt import text_gantt

_MOST_JOBS = 20
_MOST_LATE_JOBS = 10
_MOST_LABELS = 2  # columns, beside dates in a terminal's width
_MOST_STEPS = 200


def print_warnings(result: Result, already_printed: tuple[str, ...]) -> None:
    for warning in result.warnings:
        if warning not in already_printed:
            say(f"warning: {printable(warning)}")


def print_result(instance: Instance, result: Result, *, trace: bool) -> None:
    size = wording.size_of(instance)
    colour = {"optimal": "green", "feasible": "yellow"}.get(result.status, "red")
    title = f"{printable(result.name)}: " if result.name else ""
    out.print(Text.assemble((title, "bold"), (result.status, f"bold {colour}"), f" ({size})"))
    chart = describe(instance, result)
    jobs = list(chart.jobs.values())
    remarks = wording.remarks(instance, result, jobs)
    late = remarks.pop("late", "")
    lines = (
        "" if wording.is_all_done(result) else ", ".join(_figures(instance, result)),
        result.explanation.message if result.explanation else "",
        _shifts(instance, result),
        wording.proof_note(result),
        *remarks.values(),
    )
    for line in filter(None, lines):
        out.print(printable(line), soft_wrap=True)
    if result.schedule:
        out.print()
        out.print(text_gantt(instance, result, chart, out.width, plain=out.options.ascii_only))
        if late:
            out.print(printable(late), soft_wrap=True)
        _print_jobs(instance, [row for row in chart.counted if row.pieces])
    if trace:
        _print_trace(result)


def _figures(instance: Instance, result: Result) -> Iterator[str]:
    clock = instance.clock
    if result.value is not None and OBJECTIVES[result.objective] is not MAKESPAN:
        value = wording.amount(instance, result, result.value)
        yield f"{wording.objective_noun(instance, result)} {value}"
        yield from _bound(result)
    if result.makespan is not None:
        date = f" ({moment(result.makespan, clock)})" if clock else ""
        yield f"makespan {length(result.makespan, clock)}{date}"
    if result.value is None or OBJECTIVES[result.objective] is MAKESPAN:
        yield from _bound(result)
    if result.preemptions is not None:
        yield counted(result.preemptions, wording.interruption(result))
    if result.migrations is not None and result.preemption != "pause":
        yield counted(result.migrations, "migration")
    yield f"{result.seconds:.3f} s"


def _bound(result: Result) -> Iterator[str]:
    if result.lower_bound is not None:
        yield f"lower bound {show(result.lower_bound)}"
    if result.gap and result.status != "optimal":
        yield f"gap {percent(result.gap)}"


def _shifts(instance: Instance, result: Result) -> str:
    """How far deadlines must move, where what is needed and what is enough are not the same."""
    why = result.explanation
    if why is None or why.sufficient_shift is None or why.sufficient_shift == why.deadline_shift:
        return ""
    enough = f"{length(why.sufficient_shift, instance.clock)} is enough for this conflict"
    if why.deadline_shift is None:
        return f"Deadline shift: {enough}."
    return f"Deadline shift: at least {length(why.deadline_shift, instance.clock)}; {enough}."


def _print_jobs(instance: Instance, jobs: list[JobRow]) -> None:
    """Every order or job of a small plan, and the latest of a large one."""
    if len(jobs) <= _MOST_JOBS:
        out.print(_job_table(instance, jobs))
        return
    if late := late_rows(jobs):
        if len(late) > _MOST_LATE_JOBS:
            out.print(
                f"The {_MOST_LATE_JOBS} costliest of {len(late):,} late {counted_noun(instance)}s:"
            )
        out.print(_job_table(instance, late[:_MOST_LATE_JOBS]))
    out.print("For every piece, add --json or -o plan.xlsx; for a full chart, -o plan.html.")


def _job_table(instance: Instance, jobs: list[JobRow]) -> Table:
    def when(time: float) -> str:
        return moment(time, instance.clock)

    def cells(field: str, write: Callable[[float], str] = show) -> list[str]:
        return ["" if (value := getattr(job, field)) is None else write(value) for job in jobs]

    columns = {
        "start": cells("start", when),
        "finish": cells("finish", when),
        "lateness": cells("lateness"),
        "weight": cells("weight") if wording.has_weights(instance) else [],
        "machines": [
            ", ".join(dict.fromkeys(piece.machine for piece in job.pieces))
            + (job.change and f" ({job.change})")
            for job in jobs
        ],
    }
    names = [(counted_noun(instance), [job.name for job in jobs])]
    names += list(label_columns(jobs).items())[:_MOST_LABELS]
    filled = names + [(heading, column) for heading, column in columns.items() if any(column)]
    table = Table(box=None, pad_edge=False)
    for at, (heading, _) in enumerate(filled):
        if at < len(names) or heading == "machines":
            table.add_column(Text(printable(heading)), overflow="fold")
        else:
            table.add_column(heading, justify="right", no_wrap=True)
    for row in zip(*(column for _, column in filled), strict=True):
        table.add_row(*map(printable, row))
    return table


def _print_trace(result: Result) -> None:
    out.print("\nSearch")
    for point in result.search:
        out.print(f"  {point.seconds:.3f} s: {value_and_bound(point)}")
    out.print("Steps")
    steps = result.steps
    for step in steps[:_MOST_STEPS]:
        running = ", ".join(f"{job} on {machine}" for machine, job in step.running.items())
        line = f"  at {show(step.time)} for {show(step.delta)}: {running or 'idle'}"
        out.print(printable(line), soft_wrap=True)
    if len(steps) > _MOST_STEPS:
        out.print(f"  and {len(steps) - _MOST_STEPS:,} more; add --json for all")
