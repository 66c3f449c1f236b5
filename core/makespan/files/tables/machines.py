"""A table of machines: how many of each, how fast, their setups, and when they are down."""

import math
import re
from dataclasses import dataclass, field, replace
from typing import Any

from makespan.files.options import ReadOptions
from makespan.files.sheets.sheet import has_content, text_of
from makespan.files.tables.amounts import Unreadable, parse_amount
from makespan.files.tables.calendars import (
    CalendarCells,
    Weekdays,
    WindowCells,
    weekdays,
    window_ends,
    window_texts,
)
from makespan.files.tables.contents import same_name
from makespan.files.tables.findings import Findings
from makespan.files.tables.machine_titles import DOWN, WINDOWS, columns_by_fact
from makespan.files.tables.series import Series
from makespan.files.tables.table import Column, Table
from makespan.files.tables.timeline import Timeline
from makespan.files.units import Unit, fold
from makespan.model.errors import InputError, quote

_TIMES = {"available": "downtime", "repeat": "shift", "setup": "setup", "changeovers": "setup"}
_PERIODS = {"daily": "1 day", "day": "1 day", "weekly": "1 week", "week": "1 week"}


@dataclass(slots=True)
class MachineFacts:
    """One machine. `place` is its first row, and each of `times` a series with its row."""

    name: str
    place: str
    facts: dict[str, Any] = field(default_factory=dict)
    times: list[tuple[str, Series, int]] = field(default_factory=list)
    calendar: CalendarCells = field(default_factory=CalendarCells)

    def document(self, timeline: Timeline, findings: Findings) -> dict[str, Any]:
        times: dict[str, float] = {}
        for fact, series, row in self.times:
            number = float(series.numbers[row])
            if not math.isnan(number) and times.setdefault(fact, number) != number:
                cause = f"{quote(self.name)} has another {fact} in an earlier row"
                findings.fault(series.place(row), cause)
        document: dict[str, Any] = self.facts | {
            k: times[k] for k in ("setup", "changeovers") if k in times
        }
        if document.get("count", 1) != 1 and ";" in document.get("family", ""):
            document["family"] = [name.strip() or None for name in document["family"].split(";")]
        return document | self.calendar.document(times, self.place, timeline, findings)


@dataclass(slots=True)
class MachineList:
    """The machines of all such tables, by name, and their columns of times."""

    machines: dict[str, MachineFacts] = field(default_factory=dict)
    series: list[Series] = field(default_factory=list)
    _spellings: dict[str, str] = field(default_factory=dict)

    @property
    def names(self) -> list[str]:
        return [machine.name for machine in self.machines.values()]

    def find(self, name: str) -> MachineFacts | None:
        return self.machines.get(name) or self.machines.get(
            self._spellings.get(same_name(name), "")
        )

    def _owner(self, name: str, place: str) -> MachineFacts:
        self._spellings.setdefault(same_name(name), name)
        return self.machines.setdefault(name, MachineFacts(name, place))

    def add(self, table: Table, title: str, options: ReadOptions, findings: Findings) -> None:
        """A machine may have several rows, one for each window; its name is needed only once."""
        columns = columns_by_fact(table, title, options, findings)
        owners: list[MachineFacts] = []
        for row, cell in enumerate(columns["name"][0].cells):
            name = text_of(cell)
            if not name and not owners:
                raise InputError("the machine has no name", table.place(row, columns["name"][0]))
            owners.append(self._owner(name, table.place(row)) if name else owners[-1])
        for fact in ("count", "speed", "family"):
            for column in columns[fact]:
                _read_fact(table, column, fact, owners, options.decimal, findings)
        for fact in _TIMES:
            for column in columns[fact]:
                self._add_times(table, column, fact, owners)
        periodic = (
            *columns["repeat"],
            *columns["shifts"],
            *columns["shifts start"],
            *columns["days"],
        )
        repeats = any(has_content(column.cells) for column in periodic)
        days = _weekdays(table, columns["days"], findings)
        for kind in WINDOWS:
            for starts, ends in zip(columns[f"{kind} start"], columns[f"{kind} end"], strict=True):
                self._add_windows(
                    table, (starts, ends), kind, list(zip(owners, days, strict=True)), repeats
                )
                if kind == "downtime" and not re.match(DOWN, fold(starts.heading)):
                    _note_downtime(starts, ends, title, findings)
            for column in columns[kind]:
                windows, pair, rows = _split_windows(table, column, findings)
                self._add_windows(
                    windows, pair, kind, [(owners[row], days[row]) for row in rows], repeats
                )

    def add_row(self, row: Table, machines: list[Column], findings: Findings) -> None:
        """The row `Available from` of the table of jobs, under the columns of the `machines`."""
        if not machines:
            findings.fault(row.place(0), "needs a column for each machine; use a table of machines")
        cells = {column.position: column.cells for column in row.columns}
        for column in machines:
            name, own = column.title.name, replace(column, cells=cells[column.position])
            own = replace(own, title=own.title._replace(unit=Unit(own.title.unit.time)))
            owner = self.find(name) or self._owner(name, row.place(0))
            self._add_times(row, own, "available", [owner])

    def _add_times(
        self, table: Table, column: Column, fact: str, owners: list[MachineFacts]
    ) -> None:
        if fact == "repeat":
            cells = [_PERIODS.get(text_of(cell).lower(), cell) for cell in column.cells]
            column = replace(column, cells=cells)
        self.series.append(series := Series(table, column, _TIMES[fact]))
        for row, owner in enumerate(owners):
            owner.times.append((fact, series, row))

    def _add_windows(
        self,
        table: Table,
        columns: tuple[Column, Column],
        kind: str,
        owners: list[tuple[MachineFacts, Weekdays]],
        repeats: bool,
    ) -> None:
        cells = [cell for column in columns for cell in column.cells if cell != ""]
        is_daily = all(getattr(parse_amount(cell), "has_colon", False) for cell in cells)
        is_dated = any(isinstance(parse_amount(cell, "point"), Unreadable) for cell in cells)
        is_shift = (kind == "shifts" and not is_dated) or (
            repeats and is_daily and kind != "outages"
        )
        starts, ends = (Series(table, c, "shift" if is_shift else "downtime") for c in columns)
        self.series += (starts, ends)
        for row, (owner, days) in enumerate(owners):
            if any(parse_amount(column.cells[row]) is not None for column in columns):
                getattr(owner.calendar, kind).append(WindowCells(starts, ends, row, days))


def _note_downtime(starts: Column, ends: Column, title: str, findings: Findings) -> None:
    """Under a bare `from` and `to`, times of day are as likely to be working hours."""
    note = f"{starts.label} and {ends.label} are read as downtime"
    is_daily = any(getattr(parse_amount(cell), "has_colon", False) for cell in starts.cells)
    if is_daily and not re.search(DOWN, fold(title)):
        findings.warn(
            f"{note}; call them 'down from' and 'down to', or 'shift from' and 'shift to'"
        )
    else:
        findings.assume(note)


def _weekdays(table: Table, columns: list[Column], findings: Findings) -> list[Weekdays]:
    found: list[Weekdays] = [()] * len(table.numbers)
    for column in columns:
        for row, text in enumerate(map(text_of, column.cells)):
            found[row] = weekdays(text)
            if text and not found[row]:
                cause = f"{quote(text)} is not a list of days such as 'Mon-Fri' or 'Mon, Wed'"
                findings.fault(table.place(row, column), cause)
    return found


def _split_windows(
    table: Table, column: Column, findings: Findings
) -> tuple[Table, tuple[Column, Column], list[int]]:
    """Cells such as `8-10; 20-22` become a table with a row per window."""
    found = []
    for row, cell in enumerate(column.cells):
        for text in window_texts(text_of(cell)) if parse_amount(cell) is not None else ():
            if ends := window_ends(text):
                found.append((row, *ends))
            else:
                cause = f"{quote(text)} is not a window such as '8-10' or 'DATE to DATE'"
                findings.fault(table.place(row, column), cause)
    starts, ends_ = (replace(column, cells=[each[at] for each in found]) for at in (1, 2))
    rows = [row for row, _, _ in found]
    return replace(table, numbers=[table.numbers[row] for row in rows]), (starts, ends_), rows


def _read_fact(
    table: Table,
    column: Column,
    fact: str,
    owners: list[MachineFacts],
    decimal: str | None,
    findings: Findings,
) -> None:
    for row, (cell, owner) in enumerate(zip(column.cells, owners, strict=True)):
        value = (text_of(cell) or None) if fact == "family" else parse_amount(cell, decimal)
        if isinstance(value, float | str):
            if owner.facts.setdefault(fact, value) != value:
                cause = f"{quote(owner.name)} has another {fact} in an earlier row"
                findings.fault(table.place(row, column), cause)
        elif value is not None:
            is_doubt = isinstance(value, Unreadable) and value.is_numeric
            cause = value.cause if isinstance(value, Unreadable) and is_doubt else "is not a number"
            findings.fault(table.place(row, column), f"{quote(text_of(cell))} {cause}")
