"""Commands that only read and write files: convert, template and schema."""

import json
import sys
from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

from makespan.files import ReadOptions
from makespan.model.errors import InputError
from makespan.output.saving import (
    INSTANCE_KINDS,
    check_apart,
    check_suffix,
    render_instance,
    write_atomically,
)
from makespan_cli.console import say
from makespan_cli.flag_groups import with_flags
from makespan_cli.read_flags import read_flags
from makespan_cli.reading import read_and_report

app = typer.Typer()

_PANEL = "Files"


@app.command(rich_help_panel=_PANEL)
@with_flags(reading=read_flags)
def convert(
    paths: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE...", help="Any instance file, several tables, or - for standard input."
        ),
    ],
    reading: ReadOptions,
    out: Annotated[
        Path | None,
        typer.Option(
            "--out", "--output", "-o", help="A .json, .jsonl, .csv or .xlsx file to write."
        ),
    ] = None,
    _json: Annotated[bool, typer.Option("--json", help="Print JSON, the default.")] = False,
) -> None:
    """Show how a file is read, and write it as JSON or as a clean table."""
    kind = check_suffix(out, (*INSTANCE_KINDS, "jsonl")) if out else "json"
    if out:
        check_apart(out, paths)
    instances = [each.instance for each in read_and_report(paths, reading)]
    if len(instances) == 1 and kind != "jsonl":
        _deliver(render_instance(instances[0], kind), out)
    elif kind == "jsonl" or not out:
        _deliver("".join(json.dumps(each.to_dict()) + "\n" for each in instances).encode(), out)
    else:
        raise InputError(f"holds {len(instances):,} instances; write them as .jsonl", str(paths[0]))


@app.command(rich_help_panel=_PANEL)
def template(
    out: Annotated[
        Path | None,
        typer.Option(
            "--out", "--output", "-o", help="A new .xlsx, .csv or .json file (default: print CSV)."
        ),
    ] = None,
    routings: Annotated[
        bool, typer.Option("--routings", help="Orders of several steps, with tools and holidays.")
    ] = False,
) -> None:
    """Write a small shop to fill in with your own jobs."""
    from makespan.output.template import template_bytes

    kind = check_suffix(out, INSTANCE_KINDS) if out else "csv"
    if out and out.exists():
        raise InputError("already exists; a template never replaces a file", str(out))
    _deliver(template_bytes(kind, routings=routings), out)


@app.command(rich_help_panel=_PANEL)
def schema() -> None:
    """Print the JSON Schema of an instance."""
    _deliver(files("makespan.files").joinpath("instance.schema.json").read_bytes(), None)


def _deliver(data: bytes, out: Path | None) -> None:
    if out:
        write_atomically(out, data)
        say(f"wrote {out}")
    else:
        sys.stdout.buffer.write(data)
