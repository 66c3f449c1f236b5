"""The `diff` command."""

from pathlib import Path
from typing import Annotated

import typer
from rich.table import Table

import makespan
from makespan.files import read_json
from makespan.model.differences import Diff
from makespan_cli.console import out, print_json, printable, say

_MOST_ROWS = 30


def diff(
    before: Annotated[Path, typer.Argument(help="A result, as JSON.", show_default=False)],
    after: Annotated[Path, typer.Argument(help="The result after a change.", show_default=False)],
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON alone.")] = False,
    outputs: Annotated[
        list[Path] | None,
        typer.Option("--output", "-o", help="Also write .json, .csv, .xlsx, or .html with charts."),
    ] = None,
) -> None:
    """Compare two plans: each objective, what becomes late, and the jobs that move."""
    from makespan.model.previous import as_result
    from makespan.output.saving import DIFF_KINDS, check_apart, check_suffix

    for output in outputs or ():
        check_suffix(output, DIFF_KINDS)
        check_apart(output, [before, after])
    found = makespan.diff(
        *(as_result(read_json(file), str(file), ": ") for file in (before, after))
    )
    for output in outputs or ():
        makespan.write(found, output)
    if as_json:
        print_json(found.to_dict())
    else:
        _print_diff(found)
    for output in outputs or ():
        say(f"Wrote {output}")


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
