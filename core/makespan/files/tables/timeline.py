"""Brings the numbers, durations and dates of a table onto one clock."""

import math
import re
from datetime import UTC, datetime, time
from itertools import chain
from zoneinfo import ZoneInfo

import numpy as np

from makespan.files.options import ReadOptions
from makespan.files.questions import Answer
from makespan.files.sheets.sheet import Formatted
from makespan.files.tables.amounts import (
    NOT_AN_AMOUNT,
    Amount,
    Span,
    Unreadable,
    parse_amounts,
    plain_numbers,
    shown_numbers,
    survey_marks,
)
from makespan.files.tables.dates import date_from_number, orders_shown, parse_date
from makespan.files.tables.findings import Findings
from makespan.files.tables.series import Series
from makespan.files.tables.table import names_of
from makespan.files.units import fold
from makespan.model.arrays import Floats
from makespan.model.clock import UNIT_SECONDS, Clock
from makespan.model.errors import InputError, quote

ORIGIN = Answer("the plan starts on DATE", {"origin": "DATE"}, "DATE")

_UNIT = Answer("they are in UNIT", {"unit": "UNIT"}, "UNIT")
_LONGEST_PLAN_DAYS = 1000  # numbers that lie further apart are not taken for serial dates


class Timeline:
    """Fills in the numbers of every series. Cells that cannot be read become faults."""

    def __init__(
        self, series: list[Series], separator: str, options: ReadOptions, findings: Findings
    ) -> None:
        self._series, self._options, self._findings = series, options, findings
        self._moments = [each for each in series if not each.is_duration]
        self._order = options.date_order or self._date_order()
        for each in series:
            cells, is_whole_time = each.column.cells, each.role == "time" and not each.quantities
            shown = shown_numbers(cells, each.unit) if is_whole_time else None
            each.values += shown or plain_numbers(cells, options.decimal) or ()
            each.kinds = {float}
        is_plain = all(each.values for each in series)
        mark = options.decimal or (None if is_plain else self._decimal_mark(separator))
        for each in series:
            self._parse(each, mark)
            if each.quantities:
                each.apply_quantities(findings)
        for each in self._moments:
            self._read_serial_dates(each)
            each.settle_days(options.due_at, findings)
        origin = self._origin()
        unit = options.unit or self._common_unit(has_dates=origin is not None)
        self.clock = Clock(origin, unit or "hour", options.timezone) if origin else None
        self.unit = self.clock.unit if self.clock else unit
        findings.settled |= {"date_order": self._order} if self._order else {}
        findings.settled |= {"decimal": mark} if mark else {}
        for each in series:
            each.numbers = self._numbers(each, unit or "hour")
            if each.role == "time":
                each.values.clear()  # in a large table they take most of the memory
        self._describe(unit)

    @property
    def time_of_day(self) -> float:
        """How long after midnight time 0 is."""
        if not self.clock:
            return 0
        origin = self.clock.origin
        since = origin - origin.replace(hour=0, minute=0, second=0, microsecond=0)
        return since.total_seconds() / UNIT_SECONDS[self.clock.unit]

    def _decimal_mark(self, separator: str) -> str | None:
        """The mark that other numbers show. In text that commas separate, it is the point."""
        marks = survey_marks(each.column.cells for each in self._series)
        mark = next(iter(marks.shown)) if len(marks.shown) == 1 else None
        if not marks.shown and marks.doubtful:
            is_fixed_point = marks.are_all_doubtful and "." in marks.doubtful and separator != ";"
            mark = "point" if separator == "," or is_fixed_point else None
        if mark and marks.doubtful and ("," in marks.doubtful or mark == "comma"):
            (value,) = parse_amounts([marks.doubtful], mark)
            self._findings.assume(
                f"{marks.doubtful} is read as {value:g}; give --decimal point|comma"
            )
        return mark

    def _date_order(self) -> str | None:
        shown = orders_shown(chain.from_iterable(each.column.cells for each in self._moments))
        return shown.pop() if len(shown) == 1 else None

    def _parse(self, series: Series, mark: str | None) -> None:
        column = series.column
        lead = "minute" if series.leads_with_minutes(self._findings) else "hour"
        if not series.values:
            series.values += parse_amounts(column.cells, mark, lead)
            series.kinds = set(map(type, series.values))
        if Span in series.kinds and lead == "hour" and series.unit in ("minute", "second"):
            for row, cell in enumerate(column.cells):
                if isinstance(cell, str) and re.fullmatch(r"\d+:\d\d", cell):
                    cause = "may be h:mm or mm:ss; put the right one in the title, in brackets"
                    series.reject(row, cause, self._findings)
        for row, value in enumerate(series.values if Unreadable in series.kinds else ()):
            if isinstance(value, Unreadable) and series.is_duration:
                series.reject(row, value.cause, self._findings)
            elif isinstance(value, Unreadable):
                if value.cause == NOT_AN_AMOUNT:
                    value = Unreadable("is not a number, a duration or a date with its year")
                is_given = self._options.date_order is not None
                date = parse_date(series.column.cells[row], self._order, is_order_given=is_given)
                self._set_date(series, row, date or value)

    def _set_date(self, series: Series, row: int, date: datetime | Unreadable) -> None:
        date = self._zoned(date)
        if isinstance(date, Unreadable):
            series.reject(row, date.cause, self._findings)
        else:
            series.values[row] = date
            series.kinds.add(datetime)

    def _zoned(self, date: datetime | Unreadable) -> datetime | Unreadable:
        if isinstance(date, Unreadable):
            return date
        if not 1 < date.year < 9999:
            return Unreadable("is too far from today")
        if (zone := self._options.timezone) and date.tzinfo is None:
            date = date.replace(tzinfo=ZoneInfo(zone))
            if date.utcoffset() != date.replace(fold=1).utcoffset():
                cause = f"is skipped or repeated when the clocks change in {zone}"
                return Unreadable(f"{cause}; add its offset, such as +01:00")
        return date

    def _read_serial_dates(self, series: Series) -> None:
        """Dates that have lost their format, where the rest of the table speaks of a calendar."""
        if series.first_bare() is None or self._options.origin:
            return
        numbers = {at: value for at, value in enumerate(series.values) if type(value) is float}
        dates = {at: date for at, number in numbers.items() if (date := date_from_number(number))}
        if (
            len(dates) < len(numbers)
            or (max(dates.values()) - min(dates.values())).days > _LONGEST_PLAN_DAYS
        ):
            return
        label, row = series.column.label, min(dates)
        is_calendar = self._options.unit not in (None, "second", "millisecond") or any(
            each.unit or each.kinds & {Span, datetime}
            for each in self._series
            if each.role != "setup"
        )
        if not is_calendar and "date" not in fold(series.column.heading):
            meaning = f"{series.quoted(row)} means {dates[row]}, and UNIT is that of the times"
            answer = Answer(meaning, {"unit": "UNIT"}, "UNIT")
            self._findings.assume(f"{label} is read as numbers", answer)
            return
        self._findings.assume(f"in {label}, {series.quoted(row)} is read as {dates[row]}")
        for row, date in dates.items():
            self._set_date(series, row, date)

    def _origin(self) -> datetime | None:
        dates = [
            (each, row, value)
            for each in self._moments
            for row, value in enumerate(each.values)
            if isinstance(value, datetime)
        ]
        given = self._given_origin()
        now, before = (self._start(self._options.now), self._start(self._options.previous_origin))
        if not given and not dates:
            return (before or now) if _units(self._series) else None
        is_zoned = (given or dates[0][2]).tzinfo is not None
        for series, row, date in dates:
            if (date.tzinfo is not None) != is_zoned:
                cause = "is among dates with and without a time zone; give --timezone ZONE"
                raise InputError(f"{series.quoted(row)} {cause}", series.place(row))
        for series in self._moments:
            self._refuse_relative_moments(series, given)
        releases = [date for series, _, date in dates if series.role in ("release", "now")]
        starts = [*releases, now] if releases else [before or now]
        zone_info = dates[0][2].tzinfo if dates else None
        alike = [
            each if (each.tzinfo is not None) == is_zoned else each.replace(tzinfo=zone_info)
            for each in filter(None, starts)
        ]
        if not (origin := given or min(alike, key=_instant, default=None)):
            self._findings.raise_faults()
            series, row, _ = dates[0]
            cause = f"{series.quoted(row)} is a date, but nothing says when the plan starts"
            raise self._findings.question(series.place(row), cause, ORIGIN)
        zone = self._options.timezone
        return origin.astimezone(ZoneInfo(zone)) if zone else origin

    def _start(self, text: str | None) -> datetime | None:
        """The start of a plan, if it is a date. Re-planning checks what else it may be."""
        zone = ZoneInfo(self._options.timezone) if self._options.timezone else None
        if text == "now":
            return datetime.now(zone).replace(second=0, microsecond=0)
        date = parse_date(text or "", None)
        return date.replace(tzinfo=date.tzinfo or zone) if isinstance(date, datetime) else None

    def _given_origin(self) -> datetime | None:
        if (text := self._options.origin) is None:
            return None
        date = parse_date(text, self._order or next(iter(orders_shown([text])), None))
        origin = self._zoned(date or Unreadable("is not a date such as 2026-03-02 08:00"))
        if isinstance(origin, Unreadable):
            raise InputError(f"{quote(text)} {origin.cause}", "origin")
        return origin

    def _refuse_relative_moments(self, series: Series, origin: datetime | None) -> None:
        """Among dates, `17:00` or `3` does not say what it is counted from."""
        for row, value in enumerate(series.values):
            is_amount = isinstance(value, Span) or (type(value) is float and 0 < value < math.inf)
            if (
                isinstance(value, Span)
                and value.has_colon
                and not (origin and origin.time() == time())
            ):
                series.reject(row, "has no day, but other times are dates", self._findings)
            elif is_amount and origin is None and datetime in series.kinds:
                series.reject(row, "is not a date like the others in its column", self._findings)

    def _common_unit(self, *, has_dates: bool) -> str | None:
        """The unit of the instance, which is also that of numbers written without one."""
        main = [each for each in self._series if each.role not in ("setup", "shift")]
        others = [each for each in self._series if each.role in ("setup", "shift")]
        units = _units(main) or _units([each for each in others if each.role == "shift"])
        times = [each for each in main if each.role == "time"]
        if (bare := _bare(main)) and (units or has_dates):
            series, row = bare[0]
            titled = {each.unit for each in times if each.unit or each.first_bare() is not None}
            is_shown = any(
                isinstance(c, Formatted) for each in times for c in each.column.cells[:9]
            )
            if len(units) != 1 or not (titled == units or (is_shown and not has_dates)):
                beside = "dates" if has_dates else "times that have one"
                cause = f"has no unit, beside {beside}; give --unit second|minute|hour|day"
                series.reject(row, cause, self._findings)
                self._findings.raise_faults()
            self._findings.assume(f"{series.column.label} is taken to be in the times' unit")
        is_borrowed = not units and bool(_units(self._series))
        units = units or _units(self._series)
        usual = [unit for unit in units if UNIT_SECONDS[unit] <= UNIT_SECONDS["hour"]]
        unit = max(usual or units, key=UNIT_SECONDS.__getitem__, default=None)
        is_titled = {each.unit for each in times} == {unit}
        if unit and (bare := _bare(self._series if is_borrowed else others)):
            columns = names_of(dict.fromkeys(series.column for series, _ in bare))
            note = f"the numbers of {columns} have no unit, and are taken as {unit}s"
            (self._findings.assume if is_titled else self._findings.warn)(note, _UNIT)
        return unit

    def _numbers(self, series: Series, unit: str) -> Floats:
        own = series.unit or unit

        def number(value: Amount | datetime) -> float | None:
            if type(value) is Span:
                return value.to(unit)
            if isinstance(value, datetime) and self.clock:
                return elapsed(self.clock, value)
            return Span(value, own).to(unit) if isinstance(value, float) else None

        if not series.kinds & {Span, datetime}:
            numbers = np.fromiter(series.values, float, len(series.values))
            return numbers if own == unit else numbers * UNIT_SECONDS[own] / UNIT_SECONDS[unit]
        return np.array(
            [v.amount if type(v) is Span and v.unit == unit else number(v) for v in series.values],
            float,
        )

    def _describe(self, unit: str | None) -> None:
        if self.clock:
            origin = self.clock.origin.isoformat(" ")
            self._findings.notes.append(f"times are in {self.clock.unit}s from {origin}")
        elif unit:
            self._findings.notes.append(f"times are in {unit}s")


def _units(series: list[Series]) -> set[str]:
    units = {each.unit for each in series if each.unit}
    for each in series:
        if Span in each.kinds:
            units |= {value.unit for value in each.values if type(value) is Span}
    return units


def _bare(series: list[Series]) -> list[tuple[Series, int]]:
    return [(each, row) for each in series if (row := each.first_bare()) is not None]


def elapsed(clock: Clock, date: datetime) -> float:
    """The time of a date on a clock."""
    return (_instant(date) - _instant(clock.origin)).total_seconds() / UNIT_SECONDS[clock.unit]


def _instant(date: datetime) -> datetime:
    """Python subtracts dates of one zone by the wall clock, so they go to UTC first."""
    return date.astimezone(UTC) if date.tzinfo else date
