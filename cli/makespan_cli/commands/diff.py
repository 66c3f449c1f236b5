"""The `diff` command."""

import re
from pathlib import Path
from typing import Annotated

import typer
from rich.table import Table

import makespan
from makespan.files import read_json
from makespan.model.replanning.differences import Diff
from makespan.model.result import Result
from makespan_cli.console import out, print_json, printable, say
from makespan_cli.flag_groups import with_flags
from makespan_cli.service.flags import Remote

_MOST_ROWS = 30
_RUN_ID = re.compile(r"[0-9a-f]{12}-[0-9]+")


@with_flags(remote=Remote)
def diff(
    before: Annotated[
        Path, typer.Argument(help="A result as JSON, or a run's id.", show_default=False)
    ],
    after: Annotated[Path, typer.Argument(help="The result after a change.", show_default=False)],
    remote: Remote,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON alone.")] = False,
    outputs: Annotated[
        list[Path] | None,
        typer.Option("--output", "-o", help="Also write .json, .csv, .xlsx, or .html with charts."),
    ] = None,
) -> None:
    """Compare two plans: each objective, what becomes late, and the jobs that move."""
    from makespan.output.saving import DIFF_KINDS, check_apart, check_suffix

    for output in outputs or ():
        check_suffix(output, DIFF_KINDS)
        check_apart(output, [before, after])
    found = makespan.diff(_result(before, remote), _result(after, remote))
    for output in outputs or ():
        makespan.write(found, output)
    if as_json:
        print_json(found.to_dict())
    else:
        _print_diff(found)
    for output in outputs or ():
        say(f"Wrote {output}")


def _result(given: Path, remote: Remote) -> Result:
    from makespan.model.replanning.previous import as_result

    if given.exists() or not _RUN_ID.fullmatch(str(given)):
        return as_result(read_json(given), str(given), ": ")
    with remote.client() as client:
        return client.run(str(given)).best()


def _print_diff(found: Diff) -> None:
    from makespan.output.differences import diff_tables, verdict

    for sentence in verdict(found):
        out.print(printable(sentence), soft_wrap=True)
    for title, (headings, *rows) in diff_tables(found, as_text=True).items():
        filled = [at for at in range(len(headings)) if any(row[at] for row in rows)]
        table = Table(box=None, pad_edge=False)
        for at in filled:
            is_name = at == 0 or "machine" in str(headings[at])
            table.add_column(
                str(headings[at]), justify="left" if is_name else "right", overflow="fold"
            )
        for row in rows[:_MOST_ROWS]:
            table.add_row(*(printable(str(row[at])) for at in filled))
        if rows:
            out.print()
            out.print(table)
        if len(rows) > _MOST_ROWS:
            out.print(f"and {len(rows) - _MOST_ROWS:,} more {title}; for all, add -o diff.xlsx")
