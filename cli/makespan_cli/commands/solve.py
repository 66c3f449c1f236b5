"""The commands that work on this computer: solve, verify and generate."""

import dataclasses
from datetime import datetime, timedelta
from pathlib import Path
from typing import Annotated

import typer

import makespan
from makespan.files import ReadOptions
from makespan.model import fields
from makespan.model.errors import InputError, quote, suggest
from makespan.model.instance import Instance
from makespan.model.options import Options
from makespan.model.result import Result
from makespan.model.wording import moment
from makespan_cli.commands.diff import diff
from makespan_cli.commands.verify import verify
from makespan_cli.console import print_json, say
from makespan_cli.flag_groups import with_flags
from makespan_cli.read_flags import read_flags
from makespan_cli.reading import read_and_report
from makespan_cli.replan_flags import Replan, replan_flags
from makespan_cli.solve_flags import solve_flags

app = typer.Typer()

_INSTANCE = "An instance: JSON, a table, a workbook or benchmark text; - for standard input."
_INSTANCE += " Several files are one set of tables."
_MOST_GENERATED = 10_000_000


@app.command()
@with_flags(options=solve_flags, replan=replan_flags, reading=read_flags)
def solve(
    files: Annotated[list[str], typer.Argument(help=_INSTANCE, show_default=False)],
    options: Options,
    replan: Replan,
    reading: ReadOptions,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON alone.")] = False,
    trace: Annotated[bool, typer.Option("--trace", help="Add the search and the steps.")] = False,
    outputs: Annotated[
        list[Path] | None,
        typer.Option("--output", "-o", help="Also write .json, .csv, .xlsx, .svg, .png or .html."),
    ] = None,
    dispatch: Annotated[
        bool, typer.Option("--dispatch", help="Make each .xlsx, .html or .csv a list by machine.")
    ] = False,
    open_shop: Annotated[
        bool, typer.Option("--open-shop", help="Each job needs all of its times, in any order.")
    ] = False,
) -> None:
    """Find the best schedule. Ctrl-C stops with the best so far."""
    from makespan.output.dispatch import DISPATCH_KINDS
    from makespan.output.saving import check_apart, check_installed, check_suffix, write
    from makespan_cli.progress import show_progress
    from makespan_cli.result_view import print_result, print_warnings

    lists = [each for each in outputs or () if dispatch and check_suffix(each) in DISPATCH_KINDS]
    if dispatch and not lists:
        raise InputError("goes with -o NAME.xlsx, -o NAME.html or -o NAME.csv", "--dispatch")
    for output in outputs or ():
        check_installed(check_suffix(output))
        check_apart(output, [*files, replan.file or files[0]])
    options = replan.options(options)
    instances = [each.instance for each in read_and_report(files, replan.reading(reading))]
    if outputs and len(instances) > 1:
        cause = f"holds {len(instances):,} instances and -o takes one; use `makespan submit --out`"
        raise InputError(cause, files[0])
    tasks = []
    for position, given in enumerate(instances, 1):
        try:
            current = replan.instance(given)
            instance, own = _as_open_shop(current, options) if open_shop else (current, options)
            own.check(instance)
        except InputError as error:
            raise error.within(f"instance {position}") if len(instances) > 1 else error from None
        tasks.append((instance, own, given.warnings))

    all_scheduled = True
    for instance, own, reading_warnings in tasks:
        with show_progress() as (progress, interrupted):
            result = makespan.solve(instance, own, progress=progress, stop=interrupted)
        for output in outputs or ():  # first, since a reader of the summary may close its pipe
            write(result, output, trace=trace, dispatch=output in lists)
        print_warnings(result, reading_warnings)
        _note_a_start_in_the_past(instance, result)
        if as_json:
            print_json(result.to_dict(trace=trace))
        else:
            print_result(instance, result, trace=trace)
        for output in outputs or ():
            say(f"Wrote {output}")
        all_scheduled &= result.status in ("optimal", "feasible")
        if interrupted():
            break
    raise typer.Exit(0 if all_scheduled else 1)


def _note_a_start_in_the_past(instance: Instance, result: Result) -> None:
    """Time 0 is often the oldest open order's release, which is no time to plan from."""
    if instance.clock is None or instance.now is not None or not result.schedule:
        return
    start = min(piece.start for piece in result.schedule)
    if start < instance.clock.time(datetime.now().astimezone() - timedelta(days=1)):
        say(
            f"note: The plan starts in the past, at {moment(start, instance.clock)}."
            " To plan from this moment on, add --now now."
        )


app.command()(verify)
app.command()(diff)


@app.command()
def generate(
    family: Annotated[
        str,
        typer.Argument(
            help="uniform, job-correlated, machine-correlated, heavy-tailed or restricted;"
            " or partition, with --items."
        ),
    ],
    jobs: Annotated[int, typer.Option(help="Jobs in each instance.")] = 10,
    machines: Annotated[int, typer.Option(help="Machines in each instance.")] = 3,
    spread: Annotated[
        float, typer.Option(help="Releases: 0 all at once, 0.5 a backlog, 1 critical, 1.5 slack.")
    ] = 1.0,
    seed: Annotated[int, typer.Option(help="The first instance's; the others count on.")] = 0,
    count: Annotated[int, typer.Option(help="How many instances, one to a line.")] = 1,
    items: Annotated[
        str | None, typer.Option(help="PARTITION items for Theorem 1's instance.", metavar="1,2,3")
    ] = None,
) -> None:
    """Print random instances as JSON Lines."""
    from makespan.random_instances import FAMILIES

    if family not in FAMILIES and family != "partition":
        known = suggest(family, [*FAMILIES, "partition"])
        raise InputError(f"{quote(family)} is not known; {known}", "FAMILY")
    if (family == "partition") != (items is not None):
        raise InputError("goes with the family `partition`, which needs it", "--items")
    if items is not None:
        print_json(_partition(items).to_dict())
        return
    for each in range(seed, seed + fields.whole_number(count, "--count", 1, _MOST_GENERATED)):
        print_json(makespan.generate(family, jobs, machines, spread, each).to_dict())


def _as_open_shop(instance: Instance, options: Options) -> tuple[Instance, Options]:
    from makespan.constructions import open_shop

    if options.distribution is not None:
        raise InputError("takes its distribution from the file; drop --distribution", "--open-shop")
    shop, distribution = open_shop(instance)
    return shop, dataclasses.replace(options, distribution=distribution)


def _partition(items: str) -> Instance:
    from makespan.constructions import partition_instance

    try:
        sizes = [float(item) for item in items.replace(",", " ").split()]
    except ValueError:
        raise InputError(f"must be numbers such as 1,2,3, not {quote(items)}", "--items") from None
    return partition_instance(sizes)
