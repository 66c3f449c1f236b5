"""Commands for studying the methods: trace, compare and export."""

import dataclasses
import json
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from makespan.constructions import open_shop
from makespan.files import ReadOptions, find_files
from makespan.model.errors import InputError, VerificationError
from makespan.model.instance import Instance
from makespan.model.measures import measure
from makespan.model.numbers import show
from makespan.model.objective import OBJECTIVES
from makespan.model.options import Options
from makespan.model.replanning.remaining import remaining
from makespan.output.saving import check_apart, check_suffix, write_atomically
from makespan.output.sheets import csv_bytes
from makespan.output.trace_tables import LEGEND, table_document, table_text, trace_tables
from makespan.output.wording import is_all_done
from makespan.verifier import verify
from makespan_cli.commands.verify import read_result
from makespan_cli.console import print_json, printable, say
from makespan_cli.flag_groups import with_flags
from makespan_cli.read_flags import read_flags
from makespan_cli.reading import read_and_report
from makespan_cli.replan_flags import CurrentProgress, Now, read_replan, replan_hint

if TYPE_CHECKING:
    from makespan.comparison import ComparisonRow

app = typer.Typer()

_PANEL = "Methods"
_MOST_JOBS_SHOWN = 30  # a wider matrix fits no terminal


@app.command(rich_help_panel=_PANEL)
@with_flags(reading=read_flags)
def trace(
    instance_file: Annotated[Path, typer.Argument(metavar="INSTANCE", help="The instance.")],
    result_file: Annotated[Path, typer.Argument(metavar="RESULT", help="Its result, as JSON.")],
    reading: ReadOptions,
    first: Annotated[int, typer.Option("--from", min=1, help="The first step to show.")] = 1,
    steps: Annotated[int, typer.Option(min=1, max=10**9, help="The most steps to show.")] = 200,
    all_jobs: Annotated[
        bool, typer.Option("--all-jobs", help="Show every column, however many jobs there are.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    is_open_shop: Annotated[
        bool, typer.Option("--open-shop", help="The result is of `solve --open-shop`.")
    ] = False,
    previous: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="What `solve --from` was given.", rich_help_panel="Re-planning"
        ),
    ] = None,
    now: Now = None,
    current_progress: CurrentProgress = False,
) -> None:
    """Show a schedule step by step, as matrices of the time that is left."""
    replan = read_replan(previous, now, current_progress=current_progress)
    given = _one_instance(instance_file, replan.reading(reading))
    result = read_result(str(result_file))
    instance = replan.instance_of(result, given)
    if is_open_shop:
        instance, _ = open_shop(instance)
    try:
        verify(instance, result)
    except VerificationError as error:
        hint = replan_hint(result, instance, "--previous")
        raise VerificationError(f"{error}\n{hint}".strip()) from None
    if not result.schedule:
        cause = "every job is done" if is_all_done(result) else f"the result is {result.status}"
        say(f"there is no schedule to trace: {cause}")
        raise typer.Exit(1)
    if result.setups:
        say("the tables hold work only: a machine counts as idle during a setup or changeover")
    instance = remaining(instance, result.preemption)
    every_step = result.steps
    distribution = measure(instance, result.schedule).distribution
    tables = islice(trace_tables(instance, distribution, every_step, first), steps)
    if as_json:
        documents = [table_document(instance, table) for table in tables]
        print_json({"total": len(every_step), "steps": documents})
        return
    narrow = len(instance.jobs) > _MOST_JOBS_SHOWN and not all_jobs
    print(LEGEND)
    for table in tables:
        running = set(table.step.running.values())
        columns = [at for at, job in enumerate(instance.jobs) if not narrow or job in running]
        print("\n" + table_text(instance, table, columns, printable))
    print(f"\nThe schedule ends at {show(max(piece.end for piece in result.schedule))}.")
    if narrow:
        say("only the running jobs' columns are shown; --all-jobs shows the others")
    if first > 1 or len(every_step) > steps:
        say(f"there are {len(every_step):,} steps; choose among them with --from and --steps")


@app.command(rich_help_panel=_PANEL)
@with_flags(reading=read_flags)
def compare(
    paths: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Files or folders.")],
    reading: ReadOptions,
    methods: Annotated[
        str | None,
        typer.Option(
            metavar="A,B",
            help="Only these, such as max-excess=0.02,pause,lp2/decrementing; `steps` for those"
            " from full to none; or `all`.",
        ),
    ] = None,
    objective: Annotated[str, typer.Option(help=f"{', '.join(OBJECTIVES)}.")] = "makespan",
    time_limit: Annotated[float, typer.Option(metavar="S", help="Time for each method.")] = 10,
    seed: Annotated[int, typer.Option(metavar="N", help="For the random searches.")] = 0,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV.")] = False,
    out: Annotated[
        Path | None, typer.Option("--out", "-o", help="A .csv or .json file to write.")
    ] = None,
) -> None:
    """Show what less preemption costs, step by step, and how each method does."""
    from makespan import comparison
    from makespan_cli.progress import show_progress

    if as_json and as_csv:
        raise InputError("choose one of --json and --csv")
    kind = check_suffix(out, ("csv", "json")) if out else None
    files = find_files(paths)
    if out:
        check_apart(out, files)
    groups = {"all": tuple(comparison.CONTENDERS), "steps": tuple(comparison.STEPS)}
    names = comparison.USUAL_CONTENDERS if methods is None else map(str.strip, methods.split(","))
    chosen = [each for name in names for each in groups.get(name, [name])]
    for name in chosen:
        comparison.settings_of(name, "--methods")
    common = Options.from_dict({"objective": objective, "time_limit": time_limit, "seed": seed})
    instances = [each for path in files for each in _instances(path, reading)]
    for instance in instances:
        common.check(instance)
    compared: list[ComparisonRow] = []
    for instance in instances:
        with show_progress() as (_, interrupted):
            found = list(comparison.compare(instance, chosen, common, interrupted))
        compared += found
        if not as_json and not as_csv:
            _print_comparison(instance.name, found, objective)
        if interrupted():
            break
    if out and kind:
        write_atomically(out, _comparison_bytes(compared, kind))
        say(f"wrote {out}")
    if as_json or as_csv:
        sys.stdout.buffer.write(_comparison_bytes(compared, "json" if as_json else "csv"))


@app.command(rich_help_panel=_PANEL)
@with_flags(reading=read_flags)
def export(
    file: Annotated[Path, typer.Argument(help="Any instance file, or - for standard input.")],
    reading: ReadOptions,
    method: Annotated[str, typer.Option(help="lp1, lp2, lp3 or milp.")] = "lp3",
    out: Annotated[
        Path | None, typer.Option("--out", "-o", help="An .lp or .mps file (default: print LP).")
    ] = None,
) -> None:
    """Write one of the paper's programs, for any other solver."""
    from makespan.methods.paper.programs import FORMATS, export_program

    kind = check_suffix(out, FORMATS) if out else "lp"
    text = export_program(_one_instance(file, reading), method, kind)
    if out:
        write_atomically(out, text.encode())
        say(f"wrote {out}")
    else:
        sys.stdout.write(text)


def _instances(path: Path, reading: ReadOptions) -> Iterator[Instance]:
    return (each.instance for each in read_and_report(path, reading))


def _one_instance(path: Path, reading: ReadOptions) -> Instance:
    instances = list(islice(_instances(path, reading), 2))
    if len(instances) != 1:
        raise InputError("must hold exactly one instance", str(path))
    return instances[0]


def _print_comparison(name: str, compared: "list[ComparisonRow]", objective: str) -> None:
    columns: dict[str, tuple[str, Callable[[float], str]]] = {
        "bound": ("lower_bound", show),
        objective: ("value", show),
        "excess": ("excess", "{:.2%}".format),
        "preemptions": ("preemptions", str),
        **{
            f"{kind}s": (f"{kind}_time", show)
            for kind in ("setup", "changeover")
            if any(getattr(each, f"{kind}_time") for each in compared)
        },
        "seconds": ("seconds", "{:.3f}".format),
    }
    rows = [["method", "status", *columns]]
    for each in compared:
        figures = ((getattr(each, field), text) for field, text in columns.values())
        cells = ("" if figure is None else text(figure) for figure, text in figures)
        rows.append([each.method, each.status, *cells])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    print(printable(name))
    for row in rows:  # never wrapped or cut to the terminal's width, which would garble numbers
        padded = (*map(str.ljust, row[:2], widths), *map(str.rjust, row[2:], widths[2:]))
        print("  ".join(padded).rstrip())
    print(flush=True)
    methods_by_note = defaultdict(list)
    for each in compared:
        own_name = f"'{each.method.partition('/')[0]}' "
        methods_by_note[each.note.removeprefix(own_name)].append(each.method)
    for note, methods in methods_by_note.items():
        if note:
            say(f"{', '.join(methods)}: {note}")


def _comparison_bytes(compared: "list[ComparisonRow]", kind: str) -> bytes:
    rows = [dataclasses.asdict(each) for each in compared]
    if kind == "json":
        return (json.dumps(rows) + "\n").encode()
    return csv_bytes([list(row) for row in rows[:1]] + [list(row.values()) for row in rows])
