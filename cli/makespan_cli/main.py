"""The entry point: gathers the commands, and turns errors into messages and exit statuses."""

import errno
import io
import os
import sys
from functools import cache
from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperGroup
from typer.main import get_group

from makespan.model.errors import InputError, MakespanError
from makespan_cli.console import say

_MODULES = ("solve", "paper", "files", "service", "operating")


@cache
def _commands_of(module: str) -> dict[str, Any]:
    return dict(get_group(import_module(f"makespan_cli.commands.{module}").app).commands)


class _LazyGroup(TyperGroup):
    """Imports modules only until it has the command. A role then needs no reader of files."""

    def list_commands(self, ctx: Any) -> list[str]:
        return [name for module in _MODULES for name in _commands_of(module)]

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        for module in ("operating", *_MODULES):
            if cmd_name not in self.commands:
                self.commands.update(_commands_of(module))
        return self.commands.get(cmd_name)


app = typer.Typer(
    cls=_LazyGroup,
    help="Schedules jobs on parallel machines, and says how far each plan can be from the best.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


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
        app(prog_name="makespan", windows_expand_args=False)  # or `'*'` would be expanded
    except MakespanError as error:
        say(f"error: {error}")
        sys.exit(2 if isinstance(error, InputError) else 1)
    except OSError as error:
        if sys.platform == "win32" and error.errno == errno.EINVAL and not error.filename:
            # Its word for a closed pipe. What is still buffered must go nowhere.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            sys.exit(1)
        place = f"{error.filename}: " if error.filename else ""
        say(f"error: {place}{error.strerror or error}")
        sys.exit(2)
