"""The flags that settle how a file is read."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from makespan.files import ReadOptions
from makespan.files.mapping import ROLES, SHARED_ROLES, TABLE_ROLES
from makespan.files.options import (
    DATE_ORDERS,
    DECIMALS,
    DUE_AT,
    HIDDEN,
    LAYOUTS,
    REPEATS,
    ZEROS,
)
from makespan.files.sources import local_options

_PANEL = "Reading files"


@dataclass(frozen=True, slots=True)
class CommandReadOptions(ReadOptions):
    """The read options, and what only a command can do with the mapping."""

    save_mapping: Path | None = None
    show_mapping: bool = False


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
        _flag(
            f"What a column holds: {', '.join(ROLES + SHARED_ROLES)}.",
            "ROLE=NAME",
            "--columns",
            "--column",
        ),
    ] = None,
    machine_columns: Annotated[
        list[str] | None, _flag("The columns that are machines; others are left out.", "A,B")
    ] = None,
    ignore: Annotated[
        list[str] | None, _flag("Columns, rows or sheets to leave out.", "A,B")
    ] = None,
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
        str | None, _flag("The date of time 0 (default: the earliest release, or --now).", "DATE")
    ] = None,
    decimal: Annotated[str | None, _choice("The decimal mark", DECIMALS)] = None,
    separator: Annotated[str | None, _flag("What separates cells: ';', tab, ...", "CHAR")] = None,
    encoding: Annotated[str | None, _flag("The text encoding, such as cp1250.", "NAME")] = None,
    ignore_setups: Annotated[
        bool, _flag("Leave out setups and changeovers.", "", "--ignore-setups")
    ] = False,
    header: Annotated[str | None, _flag("The row of titles, by number.", "N|none")] = None,
    units: Annotated[
        list[str] | None,
        _flag("A column's unit: minute, minute/piece, pieces/hour, ...", "NAME=UNIT"),
    ] = None,
    sheets: Annotated[
        list[str] | None,
        _flag(f"What a sheet or file holds: {', '.join(TABLE_ROLES)}.", "NAME=ROLE"),
    ] = None,
    keys: Annotated[
        list[str] | None,
        _flag("The columns that join a sheet to the jobs: Item+Op, Part:Item.", "NAME=KEY"),
    ] = None,
    hidden: Annotated[str | None, _choice("For hidden rows and columns", HIDDEN)] = None,
    due_at: Annotated[str | None, _choice("When in its day a bare date is due", DUE_AT)] = None,
    repeats: Annotated[str | None, _choice("What the rows of one name are", REPEATS)] = None,
    together: Annotated[
        bool, _flag("The files are one set of tables, not an instance each.", "", "--together")
    ] = False,
    mapping: Annotated[str | None, _flag("Read tables as this saved mapping says.", "FILE")] = None,
    save_mapping: Annotated[
        Path | None, _flag("Save how the table was read, as a .json file.", "FILE")
    ] = None,
    show_mapping: Annotated[
        bool, _flag("Show each column's role, and the reason.", "", "--show-mapping")
    ] = False,
) -> ReadOptions:
    values = {key: value for key, value in locals().items() if not key.endswith("_mapping")}
    given = local_options(values).given()
    return CommandReadOptions(**given, save_mapping=save_mapping, show_mapping=show_mapping)
