"""A solve in the terminal: live progress, then a summary with a small Gantt chart."""

import signal
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext

from rich.table import Table
from rich.text import Text

from makespan.model.instance import Instance
from makespan.model.numbers import show
from makespan.model.result import Progress, Result
from makespan.model.schedule import Piece
from makespan.model.wording import counted, length, moment, percent
from makespan_cli.console import err, out, printable
from makespan_cli.text_gantt import text_gantt

_MOST_JOBS = 20
_MOST_STEPS = 200


@contextmanager
def show_progress() -> Iterator[tuple[Callable[[Progress], None], Callable[[], bool]]]:
    """A progress callback for `solve`, and a test of whether Ctrl-C has been pressed."""
    presses: list[int] = []

    def interrupt(number: int, _frame: object) -> None:
        if presses:
            raise KeyboardInterrupt
        presses.append(number)

    usual = signal.signal(signal.SIGINT, interrupt)
    try:
        with err.status("Solving") if err.is_terminal else nullcontext() as status:

            def progress(point: Progress) -> None:
                if status is not None:
                    status.update(f"Solving: {_standing(point)}. Ctrl-C keeps the best so far.")

            yield progress, lambda: bool(presses)
    finally:
        signal.signal(signal.SIGINT, usual)


def print_result(instance: Instance, result: Result, *, trace: bool) -> None:
    size = f"{counted(len(instance.jobs), 'job')} on {counted(len(instance.members), 'machine')}"
    colour = {"optimal": "green", "feasible": "yellow"}.get(result.status, "red")
    title = f"{printable(result.name)}: " if result.name else ""
    out.print(Text.assemble((title, "bold"), (result.status, f"bold {colour}"), f" ({size})"))
    out.print(", ".join(_figures(instance, result)), soft_wrap=True)
    if result.explanation:
        out.print(printable(result.explanation.message), soft_wrap=True)
    if result.schedule:
        out.print()
        out.print(text_gantt(instance, result, out.width, plain=out.options.ascii_only))
        out.print(_jobs(instance, result))
    if trace:
        _print_trace(result)


def _standing(point: Progress) -> str:
    known = {"best": point.value, "lower bound": point.lower_bound}
    return ", ".join(f"{name} {show(value)}" for name, value in known.items() if value is not None)


def _figures(instance: Instance, result: Result) -> Iterator[str]:
    clock = instance.clock
    if result.value is not None and result.objective == "lateness":
        yield f"lateness {length(result.value, clock)}"
    if result.makespan is not None:
        date = f" ({moment(result.makespan, clock)})" if clock else ""
        yield f"makespan {length(result.makespan, clock)}{date}"
    if result.lower_bound is not None:
        yield f"lower bound {show(result.lower_bound)}"
    if result.gap and result.status != "optimal":
        yield f"gap {percent(result.gap)}"
    if result.preemptions is not None and result.migrations is not None:
        yield counted(result.preemptions, "preemption")
        yield counted(result.migrations, "migration")
    yield f"{result.seconds:.3f} s"


def _jobs(instance: Instance, result: Result) -> Table | str:
    if len(instance.jobs) > _MOST_JOBS:
        return "For every piece, add --json or -o plan.xlsx; for a full chart, -o plan.html."
    pieces: dict[str, list[Piece]] = defaultdict(list)
    for piece in result.schedule:
        pieces[piece.job].append(piece)
    with_dues = any(job.lateness is not None for job in result.jobs.values())
    table = Table(box=None, pad_edge=False)
    for heading in ("job", "start", "finish", *(["lateness"] if with_dues else []), "machines"):
        numeric = heading not in ("job", "machines")
        table.add_column(heading, justify="right" if numeric else "left", overflow="fold")
    for name, job in result.jobs.items():
        times = [moment(time, instance.clock) for time in (pieces[name][0].start, job.finish)]
        late = ["" if job.lateness is None else show(job.lateness)] if with_dues else []
        machines = ", ".join(dict.fromkeys(piece.machine for piece in pieces[name]))
        table.add_row(printable(name), *times, *late, printable(machines))
    return table


def _print_trace(result: Result) -> None:
    out.print("\nSearch")
    for point in result.search:
        out.print(f"  {point.seconds:.3f} s: {_standing(point)}")
    out.print("Steps")
    steps = result.steps
    for step in steps[:_MOST_STEPS]:
        running = ", ".join(f"{job} on {machine}" for machine, job in step.running.items())
        line = f"  at {show(step.time)} for {show(step.delta)}: {running or 'idle'}"
        out.print(printable(line), soft_wrap=True)
    if len(steps) > _MOST_STEPS:
        out.print(f"  and {len(steps) - _MOST_STEPS:,} more; add --json for all")
