"""The entry point: gathers the commands, and turns errors into messages and exit statuses."""

import io
import sys
from typing import Annotated

import typer

from makespan.model.errors import InputError, MakespanError
from makespan_cli.commands import files, paper, service, solve
from makespan_cli.console import say

app = typer.Typer(
    help="Schedules jobs on parallel machines, and says how far each plan can be from the best.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for module in (solve, paper, files, service):
    app.add_typer(module.app)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"makespan {version('makespan')}")
        raise typer.Exit


@app.callback()
def _root(
    context: typer.Context,
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_show_version)
    ] = False,
) -> None:
    context.call_on_close(sys.stdout.flush)  # while Typer still handles a closed pipe quietly


def main() -> None:
    """Exit with 0 when done, 1 for a negative answer or a failure, and 2 for bad input."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # for names that its encoding lacks
    try:
        app(prog_name="makespan")
    except MakespanError as error:
        say(f"error: {error}")
        sys.exit(2 if isinstance(error, InputError) else 1)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        say(f"error: {place}{error.strerror or error}")
        sys.exit(2)
