"""A table of machines: how many of each, how fast, and when they are down."""

import math
import re
from dataclasses import dataclass, field, replace
from typing import Any

from makespan.files.sheets.sheet import Cell, Row, text_of
from makespan.files.tables.amounts import Unreadable, parse_amount
from makespan.files.tables.contents import same_name
from makespan.files.tables.findings import Findings, listed
from makespan.files.tables.series import Series
from makespan.files.tables.table import Column, Table, is_value
from makespan.files.vocabulary import fold, parse_title
from makespan.model.errors import InputError, quote

_DOWN = "(unavailable|unavailability|down|downtime|maintenance|break|breaks|outage|closed|blocked)"
_FACTS = {
    "count": re.compile(r"(machine )?(count|quantity|qty|units|copies|anzahl|number of machines)"),
    "speed": re.compile(r"(relative )?speed( factor)?|geschwindigkeit"),
    "start": re.compile(rf"({_DOWN} ?)?(from|start|begin|von)( time| date)?"),
    "end": re.compile(rf"({_DOWN} ?)?(to|until|till|end|bis)( time| date)?"),
    "windows": re.compile(rf"{_DOWN}s?( windows?| periods?)?|down time"),
}
_PAIR = re.compile(r"[\[(]([^\[\]()]*)[\])]")
_BETWEEN = (r" (?:to|until|bis|-|/) |\u2013|\u2014|\.\.", ",", "/", "-")


def fact_of(heading: Cell) -> str | None:
    """What a column of a table of machines holds, by its title."""
    title = parse_title(text_of(heading))
    if title.role in ("machine", "eligible"):
        return "name"
    return next((fact for fact, words in _FACTS.items() if words.fullmatch(fold(title.name))), None)


def is_machines_header(row: Row) -> bool:
    facts = {fact_of(cell) for cell in row if cell != ""}
    roles = [parse_title(text_of(cell)).role for cell in row if cell != "" and not fact_of(cell)]
    is_of_jobs = "job" in roles or "time" in roles or roles.count("") > 1
    return "name" in facts and len(facts - {None}) > 1 and not is_of_jobs


@dataclass(slots=True)
class MachineFacts:
    """One machine. `place` is its first row, and a window is a row of two series."""

    name: str
    place: str
    facts: dict[str, float] = field(default_factory=dict)
    windows: list[tuple[Series, Series, int]] = field(default_factory=list)

    def document(self, findings: Findings, *, has_clock: bool) -> dict[str, Any]:
        windows = []
        for starts, ends, row in self.windows:
            start, end = float(starts.numbers[row]), float(ends.numbers[row])
            if row in starts.faulty | ends.faulty:
                continue
            if math.isnan(start) or math.isnan(end):
                findings.fault(starts.place(row), "downtime needs both a start and an end")
            elif end < start:
                cause = (
                    f"downtime ends at {ends.quoted(row)}, before its start {starts.quoted(row)}"
                )
                findings.fault(ends.place(row), cause)
            else:
                windows.append([max(start, 0), max(end, 0)] if has_clock else [start, end])
        return {**self.facts, "unavailable": windows}


@dataclass(slots=True)
class MachineList:
    """The machines of all such tables, by name, and the columns of downtime."""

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

    def add(self, table: Table, decimal: str | None, findings: Findings) -> None:
        """A machine may have several rows, one for each window; its name is needed only once."""
        columns = _columns(table, findings)
        owners: list[MachineFacts] = []
        for row, cell in enumerate(columns["name"][0].cells):
            name = text_of(cell)
            if not name and not owners:
                raise InputError("the machine has no name", table.place(row, columns["name"][0]))
            if name and name not in self.machines:
                self.machines[name] = MachineFacts(name, table.place(row))
                self._spellings.setdefault(same_name(name), name)
            owners.append(self.machines[name] if name else owners[-1])
        for fact in ("count", "speed"):
            for column in columns[fact]:
                _read_fact(table, column, fact, owners, decimal, findings)
        for starts, ends in zip(columns["start"], columns["end"], strict=True):
            self._add_windows(table, starts, ends, owners)
            if not re.match(_DOWN, fold(starts.heading)):
                findings.assume(f"{starts.label} and {ends.label} are read as downtime")
        for column in columns["windows"]:
            self._split_windows(table, column, owners, findings)

    def _add_windows(
        self, table: Table, starts: Column, ends: Column, owners: list[MachineFacts]
    ) -> None:
        pair = Series(table, starts, "downtime"), Series(table, ends, "downtime")
        self.series += pair
        for row, owner in enumerate(owners):
            if any(parse_amount(column.cells[row]) is not None for column in (starts, ends)):
                owner.windows.append((*pair, row))

    def _split_windows(
        self, table: Table, column: Column, owners: list[MachineFacts], findings: Findings
    ) -> None:
        """Cells such as `8-10; 20-22` become a table with a row per window."""
        found = []
        for row, cell in enumerate(column.cells):
            for text in _window_texts(text_of(cell)) if parse_amount(cell) is not None else ():
                if ends := _ends(text):
                    found.append((row, *ends))
                else:
                    cause = f"{quote(text)} is not a window such as '8-10' or 'DATE to DATE'"
                    findings.fault(table.place(row, column), cause)
        starts, ends_ = (replace(column, cells=[each[at] for each in found]) for at in (1, 2))
        windows = replace(table, numbers=[table.numbers[row] for row, _, _ in found])
        self._add_windows(windows, starts, ends_, [owners[row] for row, _, _ in found])


def _columns(table: Table, findings: Findings) -> dict[str, list[Column]]:
    columns: dict[str, list[Column]] = {fact: [] for fact in ("name", *_FACTS)}
    unknown: list[Column] = []
    for column in table.columns:
        fact = fact_of(re.sub(r"[ _]?\d+$", "", column.heading))
        (columns[fact] if fact else unknown).append(column)
    if not columns["name"] and table.columns[0] in unknown:
        columns["name"].append(unknown.pop(0))
    if not columns["name"]:
        raise InputError("a table of machines needs a column 'machine'", table.place())
    if len(columns["start"]) != len(columns["end"]):
        raise InputError("downtime needs both a column 'from' and a column 'to'", table.place())
    for column in unknown:
        if column.title.role not in ("other", "job", "ignored") and any(
            map(is_value, column.cells)
        ):
            raise InputError(
                "is not one of count, speed, unavailable, from and to; rename it, or --ignore it",
                table.place(None, column),
            )
    if unknown:
        names = listed(column.heading or column.position for column in unknown)
        findings.assume(f"left out of the table of machines: {names}")
    return columns


def _read_fact(
    table: Table,
    column: Column,
    fact: str,
    owners: list[MachineFacts],
    decimal: str | None,
    findings: Findings,
) -> None:
    for row, (cell, owner) in enumerate(zip(column.cells, owners, strict=True)):
        value = parse_amount(cell, decimal)
        if isinstance(value, float):
            if owner.facts.setdefault(fact, value) != value:
                cause = f"{quote(owner.name)} has another {fact} in an earlier row"
                findings.fault(table.place(row, column), cause)
        elif value is not None:
            is_doubt = isinstance(value, Unreadable) and value.is_numeric
            cause = value.cause if isinstance(value, Unreadable) and is_doubt else "is not a number"
            findings.fault(table.place(row, column), f"{quote(text_of(cell))} {cause}")


def _window_texts(text: str) -> list[str]:
    if text.startswith(("[", "(")):
        return [pair for pair in _PAIR.findall(text) if pair.strip()]
    between = r"[;|\n]|, " if re.search(r"\d-\d[^ ]*, \d", text) else r"[;|\n]"
    return [part.strip() for part in re.split(between, text) if part.strip()]


def _ends(text: str) -> tuple[str, str] | None:
    for between in _BETWEEN:
        parts = [part.strip(" '\"") for part in re.split(between, text)]
        if len(parts) == 2 and all(map(is_value, parts)):
            return parts[0], parts[1]
    return None
