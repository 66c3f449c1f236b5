"""Reads the windows in a table of machines, tools or hours into their owners' calendars."""

import re
from dataclasses import replace

from makespan.files.questions import Answer
from makespan.files.sheets.sheet import Cell, has_content, text_of
from makespan.files.shop_words import DOWN, UP
from makespan.files.tables.amounts import Unreadable, parse_amount
from makespan.files.tables.calendars import CalendarCells, Weekdays, WindowCells, weekdays
from makespan.files.tables.dates import date_from_number, is_date
from makespan.files.tables.findings import Findings
from makespan.files.tables.machine_titles import CALENDARS, WINDOWS
from makespan.files.tables.series import Series
from makespan.files.tables.table import Column, Table, is_value
from makespan.files.units import fold
from makespan.model.errors import quote

_PAIR = re.compile(r"[\[(]([^\[\]()]*)[\])]")
_BETWEEN = (r" (?:to|until|bis|-|/) |\u2013|\u2014|\.\.", ",", "/", "-")
_HOURS_OF_DAY = re.compile(r"(.{6,40}?) (\d\d?:\d\d) ?(?:-|to|\u2013) ?(\d\d?:\d\d)")


class Windows:
    """`kind` is the table's role, and `calendars` has that of each row's owner."""

    def __init__(
        self, table: Table, kind: str, columns: dict[str, list[Column]], findings: Findings
    ) -> None:
        self._table, self._kind, self._columns, self._findings = table, kind, columns, findings
        self._days = _weekdays(table, columns["days"], findings)
        periodic = (
            *columns["repeat"],
            *columns["shifts"],
            *columns["shifts start"],
            *columns["days"],
        )
        self._repeats = not columns["name"] or any(has_content(c.cells) for c in periodic)

    def add_to(self, calendars: list[CalendarCells]) -> list[Series]:
        series: list[Series] = []
        for window in WINDOWS:
            pairs = zip(
                self._columns[f"{window} start"], self._columns[f"{window} end"], strict=True
            )
            found = [(list(range(len(calendars))), *pair) for pair in pairs]
            found += [self._split(column) for column in self._columns[window]]
            for rows, starts, ends in found:
                kinds = self._kinds(window, starts, ends)
                groups: dict[tuple[str, bool], list[int]] = {}
                for at, cells in enumerate(zip(starts.cells, ends.cells, strict=True)):
                    if any(parse_amount(cell) is not None for cell in cells):
                        is_dated = isinstance(parse_amount(cells[0], "point"), Unreadable)
                        groups.setdefault((kinds[rows[at]], is_dated), []).append(at)
                table = replace(self._table.taking(rows), columns=[starts, ends])
                for (kind, is_dated), own in groups.items():
                    pair = self._series(table.taking(own), kind, is_dated=is_dated)
                    series += pair
                    for at, row in enumerate(rows[each] for each in own):
                        cells_of = WindowCells(*pair, at, self._days[row], self._away(row))
                        getattr(calendars[row], kind).append(cells_of)
        return series

    def _away(self, row: int) -> float | None:
        amounts = [parse_amount(column.cells[row]) for column in self._columns["away"]]
        return amounts[0] if amounts and isinstance(amounts[0], float) else None

    def _kinds(self, window: str, starts: Column, ends: Column) -> list[str]:
        """Under a bare `from` and `to`, a row's own words or the table's name say up or down."""
        size = len(self._table.numbers)
        if self._kind == "holidays":
            return ["holidays"] * size
        if window != "hours" or not has_content(starts.cells):
            return [window] * size
        for column in self._columns["group"]:
            words = [fold(text_of(cell)) for cell in column.cells]
            kinds = [
                "downtime" if re.search(DOWN, w) else re.fullmatch(UP, w) and "shifts"
                for w in words
            ]
            if all(kinds):
                return list(map(str, kinds))
        if self._kind in CALENDARS:
            return [self._kind] * size
        doubt = f"{starts.label} and {ends.label} are read as downtime, but may be working hours"
        if name := self._table.name if self._table.sheet else "":
            meanings = {"shifts": "they are working hours", "downtime": "they are downtime"}
            answers = (
                Answer(text, {"sheets": f"{name}={role}"}) for role, text in meanings.items()
            )
            self._findings.warn(doubt, *answers)
        else:
            self._findings.warn(
                f"{doubt}; call them 'down from' and 'down to', or 'shift from' and 'shift to'"
            )
        return ["downtime"] * size

    def _series(self, table: Table, kind: str, *, is_dated: bool) -> tuple[Series, Series]:
        starts, ends = table.columns
        cells = [cell for column in table.columns for cell in column.cells if cell != ""]
        is_daily = all(getattr(parse_amount(cell), "has_colon", False) for cell in cells)
        is_break = kind == "downtime" and is_daily and self._repeats
        if not is_dated and (kind == "shifts" or is_break):
            return Series(table, starts, "shift"), Series(table, ends, "shift")
        lasts: list[Cell] = []
        for start, end in zip(starts.cells, ends.cells, strict=True):
            is_whole_day = is_dated and (kind == "holidays" or start == end)
            lasts.append(text_of(end or start) if is_whole_day else end)
        return Series(table, starts, "downtime"), Series(table, replace(ends, cells=lasts), "until")

    def _split(self, column: Column) -> tuple[list[int], Column, Column]:
        """Cells such as `8-10; 20-22` give the row, the start and the end of each window."""
        found = []
        for row, cell in enumerate(column.cells):
            for text in _window_texts(text_of(cell)) if parse_amount(cell) is not None else ():
                if ends := _window_ends(text):
                    found.append((row, *ends))
                else:
                    cause = f"{quote(text)} is not a window such as '8-10' or 'DATE to DATE'"
                    self._findings.fault(self._table.place(row, column), cause)
        starts, lasts = (replace(column, cells=[each[at] for each in found]) for at in (1, 2))
        return [row for row, _, _ in found], starts, lasts


def _weekdays(table: Table, columns: list[Column], findings: Findings) -> list[Weekdays]:
    found: list[Weekdays] = [()] * len(table.numbers)
    for column in columns:
        for row, text in enumerate(map(text_of, column.cells)):
            found[row] = weekdays(text)
            if text and not found[row]:
                cause = f"{quote(text)} is not a list of days such as 'Mon-Fri' or 'Mon, Wed'"
                findings.fault(table.place(row, column), cause)
    return found


def _window_texts(text: str) -> list[str]:
    """The windows in `8-10; 20-22` or `[[8, 10], [20, 22]]`."""
    if text.startswith(("[", "(")):
        return [pair for pair in _PAIR.findall(text) if pair.strip()]
    between = r"[;|\n]|, " if re.search(r"\d-\d[^ ]*, \d", text) else r"[;|\n]"
    return [part.strip() for part in re.split(between, text) if part.strip()]


def _window_ends(text: str) -> tuple[str, str] | None:
    hours = _HOURS_OF_DAY.fullmatch(text)
    if hours and is_date(hours[1]):
        return f"{hours[1]} {hours[2]}", f"{hours[1]} {hours[3]}"
    for between in _BETWEEN:
        parts = [part.strip(" '\"") for part in re.split(between, text)]
        if len(parts) == 2 and all(map(is_value, parts)):
            return parts[0], parts[1]
    is_serial = text.isdecimal() and date_from_number(float(text))
    return (text, text) if is_serial or (is_date(text) and ":" not in text) else None
