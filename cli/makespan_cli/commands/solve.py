"""The commands that work on this computer: solve, verify and generate."""

import dataclasses
from pathlib import Path
from typing import Annotated

import typer

import makespan
from makespan.files import ReadOptions, read_all, read_json
from makespan.model import fields
from makespan.model.errors import InputError, VerificationError, quote, suggest
from makespan.model.instance import Instance
from makespan.model.numbers import show
from makespan.model.options import Options
from makespan.model.result import Result
from makespan_cli.console import out, print_json, printable, say
from makespan_cli.flag_groups import with_flags
from makespan_cli.read_flags import read_flags
from makespan_cli.solve_flags import solve_flags

app = typer.Typer()

_INSTANCE = "An instance: JSON, a table, a workbook or benchmark text; - for standard input."
_MOST_GENERATED = 10_000_000


@app.command()
@with_flags(options=solve_flags, reading=read_flags)
def solve(
    file: Annotated[str, typer.Argument(help=_INSTANCE, show_default=False)],
    options: Options,
    reading: ReadOptions,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON alone.")] = False,
    trace: Annotated[bool, typer.Option("--trace", help="Add the search and the steps.")] = False,
    outputs: Annotated[
        list[Path] | None,
        typer.Option("--output", "-o", help="Also write .json, .csv, .xlsx, .svg, .png or .html."),
    ] = None,
    open_shop: Annotated[
        bool, typer.Option("--open-shop", help="Each job needs all of its times, in any order.")
    ] = False,
) -> None:
    """Find the best schedule. Ctrl-C stops with the best so far."""
    from makespan.output.saving import check_apart, check_installed, check_suffix, write
    from makespan_cli.result_view import print_result, show_progress

    for output in outputs or ():
        check_installed(check_suffix(output))
        check_apart(output, [file])
    instances = _read(file, reading)
    if outputs and len(instances) > 1:
        cause = f"holds {len(instances):,} instances and -o takes one; use `makespan submit --out`"
        raise InputError(cause, file)
    tasks = [_as_open_shop(each, options) if open_shop else (each, options) for each in instances]
    for position, (instance, own_options) in enumerate(tasks):
        try:
            own_options.check(instance)
        except InputError as error:
            raise error.within(f"instance {position + 1}") if len(tasks) > 1 else error from None

    all_scheduled = True
    for instance, own_options in tasks:
        with show_progress() as (progress, interrupted):
            result = makespan.solve(instance, own_options, progress=progress, stop=interrupted)
        if as_json:
            print_json(result.to_dict(trace=trace))
        else:
            print_result(instance, result, trace=trace)
        for output in outputs or ():
            write(result, output, trace=trace)
            say(f"Wrote {output}")
        all_scheduled &= bool(result.schedule)
        if interrupted():
            break
    raise typer.Exit(0 if all_scheduled else 1)


@app.command()
@with_flags(reading=read_flags)
def verify(
    instance_file: Annotated[str, typer.Argument(metavar="INSTANCE", help=_INSTANCE)],
    result_file: Annotated[
        str, typer.Argument(metavar="RESULT", help="A result as JSON; only `schedule` is needed.")
    ],
    reading: ReadOptions,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON alone.")] = False,
    open_shop: Annotated[
        bool, typer.Option("--open-shop", help="The result is of `solve --open-shop`.")
    ] = False,
) -> None:
    """Check a schedule and its proof by arithmetic alone."""
    instance, *others = _read(instance_file, reading)
    if others:
        raise InputError(f"holds {len(others) + 1:,} instances, and one is needed", instance_file)
    if open_shop:
        instance, _ = _as_open_shop(instance, Options())
    document = read_json(result_file)
    if isinstance(document, dict) and isinstance(document.get("result"), dict):
        document = document["result"]  # a line of `makespan results`
    try:
        result = Result.from_dict(document)
    except InputError as error:
        raise error.within(result_file) from None
    try:
        makespan.verify(instance, result)
    except VerificationError as error:
        if as_json:
            print_json({"valid": False, "message": str(error)})
        say(f"Not valid: {error}")
        raise typer.Exit(1) from None
    message = _verdict(result)
    if as_json:
        print_json({"valid": True, "message": message})
    else:
        out.print(printable(message), soft_wrap=True)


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
    from makespan.families import FAMILIES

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


def _read(file: str, options: ReadOptions) -> list[Instance]:
    readings = list(read_all(file, options))
    for reading in readings:
        for note in reading.notes:
            say(f"{reading.place}: {note}")
    return [reading.instance for reading in readings]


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


def _verdict(result: Result) -> str:
    proven = result.certificate is not None
    if result.status == "infeasible":
        if proven:
            return "Valid: the certificate proves that no schedule meets the deadlines."
        return "Nothing to check: the result says infeasible, and its method has no certificate."
    rules = "the schedule obeys every rule" if result.schedule else "there is no schedule"
    if result.lower_bound is None:
        return f"Valid: {rules}. The result claims no bound."
    if not proven:
        return f"Valid: {rules}. Its method has no certificate, so the bound was not checked."
    claim = "it optimal, with" if result.status == "optimal" else "a bound of"
    return (
        f"Valid: {rules}, and the certificate proves {claim}"
        f" {result.objective} {show(result.lower_bound)}."
    )
