"""A column of durations or moments, on its way from cells to numbers."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, time, timedelta

import numpy as np

from makespan.files.questions import Answer
from makespan.files.sheets.sheet import text_of
from makespan.files.tables.amounts import Amount, Span
from makespan.files.tables.dates import is_day
from makespan.files.tables.findings import Findings
from makespan.files.tables.table import Column, Table
from makespan.files.units import fold
from makespan.model.arrays import Floats
from makespan.model.errors import quote

_MINUTES_AND_SECONDS = re.compile(r"(?<!:)\bmm:ss", re.IGNORECASE)
_DUE_AT = (
    Answer("any time of that day is in time", {"due_at": "end"}),
    Answer("it must be done the day before", {"due_at": "start"}),
)


@dataclass(eq=False, slots=True)
class Series:
    """`Timeline` parses the cells into `values`, and turns those into `numbers`.

    An empty cell is None among the values and NaN among the numbers. So is a `faulty` one.
    """

    table: Table
    column: Column
    role: str  # a duration: "time", "setup", "shift"; or a moment: "release", "downtime", ...
    values: list[Amount | datetime] = field(default_factory=list)
    kinds: set[type] = field(default_factory=set)  # of the values
    numbers: Floats = field(default_factory=lambda: np.empty(0))
    quantities: Sequence[float] = ()  # of each row, if the cells are by the piece
    faulty: set[int] = field(default_factory=set)

    @property
    def is_duration(self) -> bool:
        return self.role in ("time", "setup", "shift")

    @property
    def unit(self) -> str | None:
        return self.column.title.unit.time

    def place(self, row: int) -> str:
        return self.table.place(row, self.column)

    def quoted(self, row: int) -> str:
        return quote(text_of(self.column.cells[row]))

    def reject(self, row: int, cause: str, findings: Findings) -> None:
        self.values[row] = None
        self.faulty.add(row)
        findings.fault(self.place(row), f"{self.quoted(row)} {cause}")

    def apply_quantities(self, findings: Findings) -> None:
        """Turn times per piece, or rates, into times of the whole job."""
        unit = self.column.title.unit
        values, is_rate, pieces = self.values, unit.basis == "rate", unit.pieces
        for row, (value, quantity) in enumerate(zip(values, self.quantities, strict=True)):
            if type(value) is float:
                if is_rate:
                    values[row] = quantity / value if value and value != math.inf else None
                elif value < math.inf:
                    values[row] = value * quantity / pieces
            elif isinstance(value, Span) and is_rate:
                self.reject(row, "is a time, in a column of rates", findings)
            elif isinstance(value, Span):
                values[row] = value._replace(amount=value.amount * quantity / pieces)

    def leads_with_minutes(self, findings: Findings) -> bool:
        """Whether `30:00` is half an hour: by the title, or as Slurm has it beside `1-00:00:00`."""
        heading, cells = self.column.heading, () if self.values else set(self.column.cells)
        texts = {cell for cell in cells if isinstance(cell, str) and ":" in cell}
        short = [text for text in texts if re.fullmatch(r"\d+:\d\d", text)]
        if self.role != "time" or not short or re.search("h:mm|mm:ss", heading.lower()):
            return bool(_MINUTES_AND_SECONDS.search(heading))
        has_days = any(re.match(r"\d+-\d\d:", text) for text in texts)
        is_slurm = has_days or fold(heading) in ("timelimit", "time limit")
        if is_slurm or any(text.count(":") == 2 for text in texts):
            form = "mm:ss" if is_slurm else "h:mm"
            note = f"in {self.column.label}, {quote(min(short))} is read as {form}"
            tell = findings.assume if has_days else findings.warn
            tell(f"{note}; put (h:mm) or (mm:ss) in the title to settle it")
        return is_slurm

    def settle_days(self, due_at: str | None, findings: Findings) -> None:
        """A range includes its last day. A due date may mean the start of its day, or the end."""
        days = self._days() if self.role in ("due", "deadline", "until") else {}
        if self.role == "until" or due_at == "end":
            for row, day in days.items():
                self.values[row] = day + timedelta(days=1)
        elif days and not due_at:
            tell = findings.warn if self.role == "due" else findings.assume
            tell(f"a day in {self.column.label} means 00:00, its start", *_DUE_AT)

    def _days(self) -> dict[int, datetime]:
        """The dates without a time of day. A workbook may show 00:00 for a whole column."""
        dates = {at: value for at, value in enumerate(self.values) if isinstance(value, datetime)}
        midnights = {at: date for at, date in dates.items() if date.time() == time()}
        cells, is_all = self.column.cells, len(midnights) == len(dates) and self.role != "until"
        return {
            at: date
            for at, date in midnights.items()
            if is_day(cells[at]) or (is_all and isinstance(cells[at], datetime))
        }

    def first_bare(self) -> int | None:
        """The first row with a number that lacks a unit. 0 and infinity need none."""
        rows = enumerate(self.values if float in self.kinds and not self.unit else ())
        return next((at for at, v in rows if type(v) is float and 0 < abs(v) < math.inf), None)
