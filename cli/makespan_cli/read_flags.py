"""The flags that settle how a file is read."""

from typing import Annotated, Any

import typer

from makespan.files import ReadOptions
from makespan.files.options import DATE_ORDERS, DECIMALS, LAYOUTS, ROLES, ZEROS
from makespan.files.sources import local_options

_PANEL = "Reading files"


def _flag(about: str, metavar: str, *names: str) -> Any:
    return typer.Option(
        *names, help=about, metavar=metavar, rich_help_panel=_PANEL, show_default=False
    )


def _choice(about: str, choices: tuple[str, ...]) -> Any:
    return _flag(f"{about}: {', '.join(choices)}.", "NAME")


def read_flags(
    sheet: Annotated[str | None, _flag("The sheet of jobs, by name or number.", "NAME")] = None,
    layout: Annotated[str | None, _choice("How the table is laid out", LAYOUTS)] = None,
    machines: Annotated[
        str | None,
        _flag("How many identical machines, or a table of counts and downtime.", "N|FILE"),
    ] = None,
    zero: Annotated[str | None, _choice("What a time of 0 means", ZEROS)] = None,
    columns: Annotated[
        list[str] | None,
        _flag(f"What a column holds: {', '.join(ROLES)}.", "ROLE=NAME", "--columns", "--column"),
    ] = None,
    machine_columns: Annotated[
        list[str] | None, _flag("The columns that are machines; others are left out.", "A,B")
    ] = None,
    ignore: Annotated[list[str] | None, _flag("Columns or rows to leave out.", "A,B")] = None,
    keep_rows: Annotated[
        bool, _flag("Take no row for a total or a note.", "", "--keep-rows")
    ] = False,
    unit: Annotated[
        str | None, _flag("The unit of bare numbers: second, minute, hour, day, week.", "NAME")
    ] = None,
    date_order: Annotated[str | None, _choice("How to read 02/03/2026", DATE_ORDERS)] = None,
    timezone: Annotated[
        str | None, _flag("The zone of the dates, such as Europe/Berlin.", "ZONE")
    ] = None,
    origin: Annotated[
        str | None, _flag("The date of time 0 (default: the earliest release).", "DATE")
    ] = None,
    decimal: Annotated[str | None, _choice("The decimal mark", DECIMALS)] = None,
    separator: Annotated[str | None, _flag("What separates cells: ';', tab, ...", "CHAR")] = None,
    encoding: Annotated[str | None, _flag("The text encoding, such as cp1250.", "NAME")] = None,
    ignore_setups: Annotated[
        bool, _flag("Leave out a benchmark's setup times.", "", "--ignore-setups")
    ] = False,
) -> ReadOptions:
    return local_options(locals())
