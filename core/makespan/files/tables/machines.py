"""Tables of machines, tools and crews: how many of each, their setups, and when they are down."""

import math
from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import Any

from makespan.files.options import ReadOptions
from makespan.files.sheets.sheet import text_of
from makespan.files.tables.amounts import Unreadable, parse_amount
from makespan.files.tables.calendars import CalendarCells, WindowCells
from makespan.files.tables.contents import key_of, names_in
from makespan.files.tables.findings import Findings
from makespan.files.tables.machine_titles import RESOURCES, columns_by_fact
from makespan.files.tables.series import Series
from makespan.files.tables.table import Column, Table
from makespan.files.tables.timeline import Timeline
from makespan.files.tables.windows import Windows
from makespan.files.units import Unit
from makespan.model.errors import InputError, quote
from makespan.model.resources import USES

_TIMES = {"available": "downtime", "repeat": "shift", "setup": "setup", "changeovers": "setup"}
_PERIODS = {"daily": "1 day", "day": "1 day", "weekly": "1 week", "week": "1 week"}
_EVERYONE = ("all", "*", "all machines", "alle")


@dataclass(slots=True)
class MachineFacts:
    """One machine or resource. `place` is its first row; each of `times` a series with its row."""

    name: str
    place: str
    facts: dict[str, Any] = field(default_factory=dict)
    times: list[tuple[str, Series, int]] = field(default_factory=list)
    calendar: CalendarCells = field(default_factory=CalendarCells)

    def within(self, other: "MachineFacts") -> "MachineFacts":
        """With what its work centre, or the whole plant, says and it does not."""
        facts = {key: value for key, value in other.facts.items() if key != "count"} | self.facts
        own = {fact for fact, series, row in self.times if series.column.cells[row] != ""}
        times = self.times + [each for each in other.times if each[0] not in own]
        return replace(
            self, facts=facts, times=times, calendar=self.calendar.within(other.calendar)
        )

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


class MachineList:
    """The machines, or the resources, of all such tables, and their columns of times.

    A group is a work centre, a type or a skill, by which work may name its members.
    """

    def __init__(self) -> None:
        self.listed: dict[str, MachineFacts] = {}
        self.everyone = MachineFacts("", "")
        self.series: list[Series] = []
        self.is_complete = False  # whether a table lists them, and not only their hours
        self._spellings: dict[str, str] = {}
        self._groups: dict[str, dict[str, None]] = defaultdict(dict)
        self._centres: dict[str, str] = {}  # by member

    @property
    def names(self) -> list[str]:
        centres = set(map(key_of, self._centres.values()))
        return [n for n in self.listed if key_of(n) not in centres or n in self._groups[key_of(n)]]

    def find(self, name: str) -> MachineFacts | None:
        return self.listed.get(name) or self.listed.get(self._spellings.get(key_of(name), ""))

    def knows(self, name: str) -> bool:
        return self.find(name) is not None or key_of(name) in self._groups

    def members(self, name: str) -> list[str]:
        """The machines that a name stands for."""
        group, own = self._groups.get(key_of(name)), self.find(name)
        is_group = group and (not own or own.name in group or own.name in self._centres.values())
        return list(group) if group and is_group else [name]

    def facts(self, name: str) -> MachineFacts:
        own = self.find(name) or MachineFacts(name, self.everyone.place)
        plant = replace(self.everyone, calendar=replace(self.everyone.calendar, holidays=[]))
        centre = self.find(self._centres.get(own.name, ""))
        return (own.within(centre) if centre and centre is not own else own).within(plant)

    def _owner(self, name: str, place: str) -> MachineFacts:
        self._spellings.setdefault(key_of(name), name)
        return self.listed.setdefault(name, MachineFacts(name, place))

    def add(self, table: Table, kind: str, options: ReadOptions, findings: Findings) -> None:
        """One of them may have several rows, one for each window; its name is needed only once."""
        columns = columns_by_fact(table, kind, options, findings)
        lists = [c for c in columns["name"][1:] if any(names_in(cell)[1:] for cell in c.cells)]
        keys = [column for column in columns["name"] if column not in lists]
        key = max(keys, key=lambda column: len(set(column.cells)), default=None)
        owners = self._owners(table, key, kind)
        self.is_complete |= kind == "machines"
        for column in (*keys, *columns["group"]):
            self._add_groups(column, owners, is_centre=column in keys and column is not key)
        for column in lists:
            for row, owner in enumerate(owners):
                for name in names_in(column.cells[row]):
                    self._groups[key_of(owner.name)][self._owner(name, table.place(row)).name] = (
                        None
                    )
                    self._centres[name] = owner.name
        for fact in ("count", "speed", "family", *USES):
            for column in columns[fact]:
                _read_fact(table, column, fact, owners, options.decimal, findings)
        for fact in _TIMES:
            for column in columns[fact]:
                self._add_times(table, column, fact, owners)
        windows = Windows(table, kind, columns, findings)
        self.series += windows.add_to([owner.calendar for owner in owners])

    def _owners(self, table: Table, key: Column | None, kind: str) -> list[MachineFacts]:
        owners: list[MachineFacts] = []
        for row, name in enumerate(map(text_of, key.cells if key else [""] * len(table.numbers))):
            is_for_all = name.lower() in _EVERYONE and kind != "machines"
            if is_for_all or (not name and (not key or kind == "holidays")):
                self.everyone.place = self.everyone.place or table.place(row)
                owners.append(self.everyone)
            elif name or owners:
                owners.append(self._owner(name, table.place(row)) if name else owners[-1])
            else:
                raise InputError("the name is missing", table.place(row, key))
        return owners

    def _add_groups(self, column: Column, owners: list[MachineFacts], *, is_centre: bool) -> None:
        for cell, owner in zip(column.cells, owners, strict=True):
            for name in {text_of(cell), *names_in(cell)} - {"", owner.name * (not is_centre)}:
                self._groups[key_of(name)][owner.name] = None
            if is_centre and cell != "":
                self._centres[owner.name] = text_of(cell)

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


@dataclass(slots=True)
class Shop:
    """A job holds those of the `resources` that are `tools`, and needs the others."""

    machines: MachineList = field(default_factory=MachineList)
    resources: MachineList = field(default_factory=MachineList)
    tools: set[str] = field(default_factory=set)

    @property
    def holidays(self) -> list[WindowCells]:
        return self.machines.everyone.calendar.holidays

    def add(self, table: Table, kind: str, options: ReadOptions, findings: Findings) -> None:
        before = set(self.resources.listed)
        is_of_resources = kind in RESOURCES or table.columns[0].hint in ("tool", "crew")
        if is_of_resources and kind not in RESOURCES:  # their hours, on a sheet of their own
            table = replace(
                table, columns=[replace(table.columns[0], heading="resource"), *table.columns[1:]]
            )
        (self.resources if is_of_resources else self.machines).add(table, kind, options, findings)
        self.tools |= self.resources.listed.keys() - before if kind == "tools" else set()


def _read_fact(
    table: Table,
    column: Column,
    fact: str,
    owners: list[MachineFacts],
    decimal: str | None,
    findings: Findings,
) -> None:
    for row, (cell, owner) in enumerate(zip(column.cells, owners, strict=True)):
        value = (
            (text_of(cell) or None) if fact in ("family", *USES) else parse_amount(cell, decimal)
        )
        if isinstance(value, float | str):
            if owner.facts.setdefault(fact, value) != value:
                cause = f"{quote(owner.name)} has another {fact} in an earlier row"
                findings.fault(table.place(row, column), cause)
        elif value is not None:
            is_doubt = isinstance(value, Unreadable) and value.is_numeric
            cause = value.cause if isinstance(value, Unreadable) and is_doubt else "is not a number"
            findings.fault(table.place(row, column), f"{quote(text_of(cell))} {cause}")
