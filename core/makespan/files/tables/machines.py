"""A table of machines: how many of each, how fast, their setups, and when they are down."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import Any

from makespan.files.options import ReadOptions
from makespan.files.questions import Answer
from makespan.files.sheets.sheet import Cell, Row, has_content, text_of
from makespan.files.tables.amounts import Unreadable, parse_amount
from makespan.files.tables.calendars import CalendarCells, window_ends, window_texts
from makespan.files.tables.contents import same_name
from makespan.files.tables.findings import Findings, flags
from makespan.files.tables.series import Series
from makespan.files.tables.table import Column, Table, is_value, names_of
from makespan.files.tables.timeline import Timeline
from makespan.files.units import Unit, fold
from makespan.files.vocabulary import parse_title
from makespan.model.errors import InputError, quote

_DOWN = "(unavailable|unavailability|down|downtime|maintenance|break|breaks|outage|closed|blocked)"
_SHIFT = "(shift|shifts|schicht|working hours|opening hours|open)"
_FROM, _TO = (
    "(from|start|starts|begin|von)( time| date)?",
    "(to|until|till|end|ends|bis)( time| date)?",
)
_FACTS = {
    "count": re.compile(r"(machine )?(count|quantity|qty|units|copies|anzahl|number of machines)"),
    "speed": re.compile(r"(relative )?speed( factor)?|geschwindigkeit"),
    "outages start": re.compile(rf"outage ?{_FROM}"),
    "outages end": re.compile(rf"outage ?{_TO}"),
    "outages": re.compile(r"outages?( windows?| periods?)?"),
    "downtime start": re.compile(rf"({_DOWN} ?)?{_FROM}"),
    "downtime end": re.compile(rf"({_DOWN} ?)?{_TO}"),
    "downtime": re.compile(rf"{_DOWN}s?( windows?| periods?)?|down time"),
    "shifts start": re.compile(rf"{_SHIFT} ?{_FROM}"),
    "shifts end": re.compile(rf"{_SHIFT} ?{_TO}"),
    "shifts": re.compile(rf"{_SHIFT}( times| hours)?"),
    "available": re.compile(r"(available|free|ready) (from|at|after)|busy until|verfugbar ab"),
    "repeat": re.compile(r"repeats?( every| period)?|every|period"),
    "changeovers": re.compile(r"changeovers?( times?)?"),
    "family": re.compile(r"((current|initial|start|starting) )?family|set up for"),
}
_TIMES = {"available": "downtime", "repeat": "shift", "setup": "setup", "changeovers": "setup"}
_WINDOWS = ("downtime", "outages", "shifts")
_PERIODS = {"daily": "1 day", "day": "1 day", "weekly": "1 week", "week": "1 week"}
_TITLES = ("machines", "machine", "resources", "maschinen", "downtime", "maintenance", "shifts")


def fact_of(heading: Cell) -> str | None:
    """What a column of a table of machines holds, by its title."""
    title = parse_title(text_of(heading))
    if title.role in ("machine", "eligible"):
        return "name"
    found = (fact for fact, words in _FACTS.items() if words.fullmatch(fold(title.name)))
    return next(found, title.role if title.role in ("setup", "family") else None)


def is_machines_title(title: str) -> bool:
    return fold(title) in _TITLES


def is_machines_header(row: Row) -> bool:
    cells = [cell for cell in row if cell != ""]
    facts = [fact_of(cell) for cell in cells[:100]]
    roles = [parse_title(text_of(c)).role for c, f in zip(cells, facts, strict=False) if not f]
    is_of_jobs = "job" in roles or "time" in roles or roles.count("") > 1
    if facts[:1] != ["name"]:  # jobs have these too
        facts = [
            fact for fact in facts if fact not in ("setup", "changeovers", "family", "available")
        ]
    return "name" in facts and len(set(facts) - {None}) > 1 and not is_of_jobs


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
        columns = _columns(table, title, options, findings)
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
        periodic = (*columns["repeat"], *columns["shifts"], *columns["shifts start"])
        repeats = any(has_content(column.cells) for column in periodic)
        for kind in _WINDOWS:
            for starts, ends in zip(columns[f"{kind} start"], columns[f"{kind} end"], strict=True):
                self._add_windows(table, (starts, ends), kind, owners, repeats)
                if kind == "downtime" and not re.match(_DOWN, fold(starts.heading)):
                    findings.assume(f"{starts.label} and {ends.label} are read as downtime")
            for column in columns[kind]:
                windows, pair, rows = _split_windows(table, column, findings)
                self._add_windows(windows, pair, kind, [owners[row] for row in rows], repeats)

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
        owners: list[MachineFacts],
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
        for row, owner in enumerate(owners):
            if any(parse_amount(column.cells[row]) is not None for column in columns):
                getattr(owner.calendar, kind).append((starts, ends, row))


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


def _columns(
    table: Table, title: str, options: ReadOptions, findings: Findings
) -> dict[str, list[Column]]:
    columns: dict[str, list[Column]] = defaultdict(list)
    names = {name.casefold() for name in options.ignore}
    ignored = [c for c in table.columns if names & {c.name.casefold(), c.title.name.casefold()}]
    unknown: list[Column] = []
    for column in table.columns:
        fact = fact_of(re.sub(r"[ _]?\d+$", "", column.heading))
        if fact and re.match(_SHIFT, fold(title)) and not re.match(_DOWN, fold(column.heading)):
            fact = fact.replace("downtime", "shifts")
        if fact in ("setup", "changeovers") and options.ignore_setups:
            ignored.append(column)
        (columns[fact] if fact and column not in ignored else unknown).append(column)
    if not columns["name"] and table.columns[0] in unknown:
        columns["name"].append(unknown.pop(0))
    if not columns["name"]:
        raise InputError("a table of machines needs a column 'machine'", table.place())
    for kind in _WINDOWS:
        if len(columns[f"{kind} start"]) != len(columns[f"{kind} end"]):
            raise InputError(f"{kind}: give both a column 'from' and a column 'to'", table.place())
    for column in (column for column in unknown if column not in ignored):
        _check_unknown(table, column, findings)
    if unknown:
        findings.assume(f"left out of the table of machines: {names_of(unknown)}")
    return columns


def _check_unknown(table: Table, column: Column, findings: Findings) -> None:
    role, ignore = column.title.role, Answer("it does not matter", {"ignore": column.name})
    if role in ("other", "other?", "job", "weight") or not has_content(column.cells):
        return
    if role != "restriction" and any(map(is_value, column.cells)):
        raise findings.question(
            table.place(None, column),
            "is not one of count, speed, setup, changeovers, family, available from, unavailable,"
            f" shifts and repeat; rename it, or leave it out with {ignore.flags}",
            ignore,
        )
    if role in ("restriction", "time") or any(
        re.search(r"\d-\d|\d:\d", text_of(c)) for c in column.cells
    ):
        findings.warn(
            f"{column.label} of the machines is left out, but may limit when they run; give"
            f" {flags(ignore=column.name)} to confirm it"
        )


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
