"""Brings the numbers, durations and dates of a table onto one clock."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime, time
from itertools import chain
from zoneinfo import ZoneInfo

from makespan.files.options import ReadOptions
from makespan.files.sheets.sheet import text_of
from makespan.files.tables.amounts import (
    NOT_AN_AMOUNT,
    Amount,
    Span,
    Unreadable,
    parse_amounts,
    survey_marks,
)
from makespan.files.tables.dates import date_from_number, orders_shown, parse_date
from makespan.files.tables.findings import Findings
from makespan.files.tables.table import Column, Table
from makespan.files.vocabulary import fold
from makespan.model.clock import UNIT_SECONDS, Clock
from makespan.model.errors import InputError, quote

_UNIT_FLAG = "--unit second|minute|hour|day"
_LONGEST_PLAN_DAYS = 1000  # numbers that lie further apart are not taken for serial dates


@dataclass(eq=False, slots=True)
class Series:
    """A column of times. `Timeline` parses it into `values`, then turns those into `numbers`."""

    table: Table
    column: Column
    role: str  # "time" for durations; or "release", "due", "deadline", "downtime"
    values: list[Amount | datetime]
    numbers: list[float | None]

    @classmethod
    def of(cls, table: Table, column: Column, role: str) -> "Series":
        return cls(table, column, role, [], [])

    def place(self, row: int) -> str:
        return self.table.place(row, self.column)

    def quoted(self, row: int) -> str:
        return quote(text_of(self.column.cells[row]))

    def first(self, kind: type) -> int | None:
        """The first row with a value of a kind. 0 and infinity are the same in any unit."""
        if kind not in set(map(type, self.values)):
            return None
        rows = (at for at, value in enumerate(self.values) if type(value) is kind)
        return next((at for at in rows if self.values[at] not in (0, math.inf)), None)


class Timeline:
    """Fills in the numbers of every series. Cells that cannot be read become faults."""

    def __init__(
        self, series: list[Series], separator: str, options: ReadOptions, findings: Findings
    ) -> None:
        self._series, self._options, self._findings = series, options, findings
        self._moments = [each for each in series if each.role != "time"]
        self.mark = self._decimal_mark(separator)
        self._order = self._date_order()
        for each in series:
            self._parse(each)
        self._read_serial_dates()
        origin = self._origin()
        self._unit = self._common_unit(has_dates=origin is not None)
        self.clock = Clock(origin, self._unit or "hour", options.timezone) if origin else None
        for each in series:
            each.numbers = self._numbers(each)
        self._describe()

    def _decimal_mark(self, separator: str) -> str | None:
        if self._options.decimal:
            return self._options.decimal
        marks = survey_marks(chain.from_iterable(each.column.cells for each in self._series))
        mark = next(iter(marks.shown)) if len(marks.shown) == 1 else None
        if not marks.shown and marks.doubtful:
            is_fixed_point = marks.are_all_doubtful and "." in marks.doubtful and separator != ";"
            mark = "point" if separator == "," or is_fixed_point else None
        if mark and marks.doubtful and ("," in marks.doubtful or mark == "comma"):
            (value,) = parse_amounts([marks.doubtful], mark, None)
            self._findings.assume(f"{marks.doubtful} is read as {value:g}; --decimal settles it")
        return mark

    def _date_order(self) -> str | None:
        if self._options.date_order:
            return self._options.date_order
        shown = orders_shown(chain.from_iterable(each.column.cells for each in self._moments))
        return shown.pop() if len(shown) == 1 else None

    def _parse(self, series: Series) -> None:
        cells = series.column.cells
        values: list[Amount | datetime] = []
        values += parse_amounts(cells, self.mark, series.column.title.unit)
        is_given = self._options.date_order is not None
        for row in [row for row, value in enumerate(values) if type(value) is Unreadable]:
            value = values[row]
            if series.role != "time":
                value = parse_date(cells[row], self._order, is_order_given=is_given) or value
                if value == Unreadable(NOT_AN_AMOUNT):
                    value = Unreadable("is not a number, a duration or a date with its year")
            if isinstance(value, datetime):
                value = self._zoned(value)
            if isinstance(value, Unreadable):
                self._findings.fault(series.place(row), f"{series.quoted(row)} {value.cause}")
                value = math.nan
            values[row] = value
        series.values = values

    def _zoned(self, moment: datetime) -> datetime | Unreadable:
        if not 1 < moment.year < 9999:
            return Unreadable("is too far from today")
        if self._options.timezone and moment.tzinfo is None:
            moment = moment.replace(tzinfo=ZoneInfo(self._options.timezone))
            if moment.utcoffset() != moment.replace(fold=1).utcoffset():
                return Unreadable(
                    f"is skipped or repeated when the clocks change in {self._options.timezone};"
                    " add its offset, such as +01:00"
                )
        return moment

    def _read_serial_dates(self) -> None:
        """Dates that have lost their format, where the rest of the table speaks of a calendar."""
        is_calendar = self._options.unit not in (None, "second", "millisecond") or any(
            each.column.title.unit
            or each.first(Span) is not None
            or each.first(datetime) is not None
            for each in self._series
        )
        for each in self._moments if not self._options.origin else ():
            rows = {at: value for at, value in enumerate(each.values) if type(value) is float}
            dates = {at: date for at, n in rows.items() if (date := date_from_number(n))}
            if not dates or len(dates) < len(rows) or each.column.title.unit:
                continue
            if (max(dates.values()) - min(dates.values())).days > _LONGEST_PLAN_DAYS:
                continue
            row, date = next(iter(dates.items()))
            if not is_calendar and "date" not in fold(each.column.heading):
                self._findings.assume(
                    f"{each.column.label} is read as numbers; if {each.quoted(row)} means {date},"
                    " give --unit for the times"
                )
                continue
            self._findings.assume(f"in {each.column.label}, {each.quoted(row)} is read as {date}")
            for row, date in dates.items():
                zoned = self._zoned(date)
                if isinstance(zoned, Unreadable):
                    raise InputError(f"{each.quoted(row)} {zoned.cause}", each.place(row))
                each.values[row] = zoned

    def _origin(self) -> datetime | None:
        dates = [
            (each, row, value)
            for each in self._moments
            for row, value in enumerate(each.values)
            if isinstance(value, datetime)
        ]
        releases = [value for each, _, value in dates if each.role == "release"]
        given = self._given_origin()
        if given or dates:
            self._check_zones(dates, given or dates[0][2])
            self._refuse_relative_moments(given)
        if dates and not given and not releases:
            self._findings.raise_faults()
            series, row, _ = dates[0]
            cause = "is a date, but no release is; give the date of time 0 with --origin"
            raise InputError(f"{series.quoted(row)} {cause}", series.place(row))
        origin = given or min(releases, key=_instant, default=None)
        if origin and self._options.timezone:
            return origin.astimezone(ZoneInfo(self._options.timezone))
        return origin

    def _given_origin(self) -> datetime | None:
        if (text := self._options.origin) is None:
            return None
        order = self._order or next(iter(orders_shown([text])), None)
        origin = parse_date(text, order) or Unreadable("is not a date such as 2026-03-02 08:00")
        origin = self._zoned(origin) if isinstance(origin, datetime) else origin
        if isinstance(origin, Unreadable):
            raise InputError(f"{quote(text)} {origin.cause}", "--origin")
        return origin

    def _check_zones(self, dates: Iterable[tuple[Series, int, datetime]], first: datetime) -> None:
        for series, row, moment in dates:
            if (moment.tzinfo is None) != (first.tzinfo is None):
                cause = "only some dates have a time zone; give the others' with --timezone"
                raise InputError(f"{series.quoted(row)}: {cause}", series.place(row))

    def _refuse_relative_moments(self, given: datetime | None) -> None:
        """Among dates, `17:00` or `3` does not say what it is counted from."""
        for each in self._moments:
            for row, value in enumerate(each.values):
                is_of_day = isinstance(value, Span) and value.has_colon
                is_amount = isinstance(value, Span) or (
                    type(value) is float and 0 < value < math.inf
                )
                if is_of_day and (given is None or given.time() != time()):
                    cause = "has no day, but other times are dates; write it as a date"
                elif is_amount and given is None and each.first(datetime) is not None:
                    cause = "is not a date like the others in its column"
                else:
                    continue
                self._findings.fault(each.place(row), f"{each.quoted(row)} {cause}")
                each.values[row] = math.nan

    def _common_unit(self, *, has_dates: bool) -> str | None:
        """The unit of the instance, which is also that of numbers written without one."""
        if self._options.unit:
            return self._options.unit
        titled = {each.column.title.unit for each in self._series if each.role == "time"}
        bare = [each for each in self._series if not each.column.title.unit]
        bare = [each for each in bare if self._bare_row(each) is not None]
        units = {each.column.title.unit for each in self._series if each.column.title.unit}
        for each in self._series:
            if each.first(Span) is not None:
                units |= {value.unit for value in each.values if isinstance(value, Span)}
        if bare and (units or has_dates):
            if len(units) > 1 or titled != units:
                row = self._bare_row(bare[0]) or 0
                beside = "dates" if has_dates else "times that have one"
                cause = f"has no unit, beside {beside}; give {_UNIT_FLAG}"
                self._findings.fault(bare[0].place(row), f"{bare[0].quoted(row)} {cause}")
                self._findings.raise_faults()
            self._findings.assume(f"{bare[0].column.label} is taken to be in the times' unit")
        usual = [unit for unit in units if UNIT_SECONDS[unit] <= UNIT_SECONDS["hour"]]
        return max(usual or units, key=UNIT_SECONDS.__getitem__, default=None)

    @staticmethod
    def _bare_row(series: Series) -> int | None:
        rows = enumerate(series.values)
        return next((at for at, v in rows if type(v) is float and 0 < abs(v) < math.inf), None)

    def _numbers(self, series: Series) -> list[float | None]:
        """None for an empty cell, and NaN for one that has been reported as a fault."""
        own = series.column.title.unit
        if own in (None, self._unit):
            return [v if type(v) is float else self._number(v, None) for v in series.values]
        return [self._number(value, own) for value in series.values]

    def _number(self, value: Amount | datetime, own_unit: str | None) -> float | None:
        unit = self._unit or "hour"
        if isinstance(value, datetime) and self.clock:
            elapsed = _instant(value) - _instant(self.clock.origin)
            return elapsed.total_seconds() / UNIT_SECONDS[unit]
        if isinstance(value, float):
            return Span(value, own_unit or unit).to(unit)
        return value.to(unit) if isinstance(value, Span) else None

    def _describe(self) -> None:
        if self.clock:
            origin = self.clock.origin.isoformat(" ")
            self._findings.notes.append(f"times are in {self.clock.unit}s from {origin}")
        elif self._unit:
            self._findings.notes.append(f"times are in {self._unit}s")
        for each in self._moments:
            days = [value for value in each.values if isinstance(value, datetime)]
            if days and each.role in ("due", "deadline") and all(d.time() == time() for d in days):
                self._findings.assume(f"a day in {each.column.label} means 00:00, its start")


def _instant(moment: datetime) -> datetime:
    """Python subtracts dates of one zone by the wall clock, so they go to UTC first."""
    return moment.astimezone(UTC) if moment.tzinfo else moment
