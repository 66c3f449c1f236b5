"""Dates, as people spell them."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

from makespan.files.sheets.sheet import Cell, Timed
from makespan.files.tables.amounts import Unreadable
from makespan.files.units import fold

_MONTH_NAMES = (
    "january janvier januar jänner enero gennaio janeiro",
    "february février februar febrero febbraio fevereiro",
    "march mars märz mrz marzo março maart",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juin juni junio giugno junho",
    "july juillet juli julio luglio julho",
    "august août agosto",
    "september septembre septiembre settembre setembro",
    "october octobre oktober octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december décembre dezember diciembre dicembre dezembro",
)
_MONTHS = {
    word[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for word in fold(names).split()
    for length in (3, 4, len(word))
    if word[:length] != "jui"
}
# Only abbreviations that mean one offset the world over.
_ZONE_HOURS = {"z": 0, "utc": 0, "gmt": 0, "cet": 1, "cest": 2, "mez": 1, "mesz": 2, "eet": 2}
_ZONE_HOURS |= {
    "eest": 3,
    "jst": 9,
    "est": -5,
    "edt": -4,
    "mst": -7,
    "mdt": -6,
    "pst": -8,
    "pdt": -7,
}

_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? |(?:mo|di|mi|do|fr|sa|so)\.?,? )?"
_DAYS = (
    r"(?P<year>\d{4}) ?[-/.年년] ?(?P<month>\d\d?|[^\W\d]+) ?[-/.月월] ?(?P<day>\d\d?)[.日일]?",
    r"(?P<first>\d\d?)(?P<mark>[-/.]) ?(?P<second>\d\d?)(?P=mark) ?(?P<year>\d{4}|\d\d)",
    r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?(?P<month>[^\W\d]+)[.,]?[-/ ]?(?P<year>\d{4}|\d\d)",
    r"(?P<month>[^\W\d]+)\.?[- ](?P<day>\d\d?)(?:st|nd|rd|th)?,?[- ](?P<year>\d{4})",
)
_TIME = (
    r"(?:(?:t|,? |,? at | - )(?P<hour>\d\d?)(?:[:.h](?P<minute>\d\d)"
    r"(?:[:.](?P<seconds>[0-5]\d(?:[.,]\d+)?))?|(?= ?[ap]\.?m))"
    r"(?: ?(?P<half>[ap])\.?m\.?| uhr)?"
    r" ?(?P<zone>[a-z]{1,4}\b(?!/))? ?(?P<offset>[+-]\d\d?(?::?\d\d)?)?"
    r"(?: ?\[?(?P<region>[a-z]+/[a-z_/-]+)\]?)?)?"
)
_FORMS = [re.compile(_WEEKDAY + day + _TIME, re.IGNORECASE) for day in _DAYS]
_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d)?)?|\d{8}T\d{4}.*")
_YEAR_LAST = re.compile(r"\D*\d\d?\D")
_LONGEST_DATE = 80


def _parts(cell: Cell) -> dict[str, str] | None:
    if not isinstance(cell, str) or not 6 <= len(cell) <= _LONGEST_DATE:
        return None
    text = " ".join(unicodedata.normalize("NFKC", cell).split())
    match = next(filter(None, (form.fullmatch(text) for form in _FORMS)), None)
    return match.groupdict("") if match else None


def is_date(cell: Cell) -> bool:
    return parse_date(cell, None) is not None


def is_day(cell: Cell) -> bool:
    """Whether a date that falls on a midnight is written without a time of day."""
    parts = _parts(cell)
    return not (parts and parts["hour"]) and not isinstance(cell, Timed)


def orders_shown(cells: Iterable[Cell]) -> set[str]:
    """The day-month orders that some date, such as 31/01/2026, can only be in."""
    shown = set()
    texts = (cell for cell in set(cells) if isinstance(cell, str) and _YEAR_LAST.match(cell))
    for parts in filter(None, map(_parts, texts)):
        if "first" in parts and (int(parts["first"]) > 12) != (int(parts["second"]) > 12):
            shown.add("day-first" if int(parts["first"]) > 12 else "month-first")
    return shown


def parse_date(
    cell: Cell, order: str | None, *, is_order_given: bool = False
) -> datetime | Unreadable | None:
    """The date in a cell, or None if the cell does not look like one."""
    if isinstance(cell, datetime):
        return cell
    if isinstance(cell, str) and _ISO.fullmatch(cell):
        with suppress(ValueError):
            return datetime.fromisoformat(cell)
    if not (parts := _parts(cell)):
        return None
    if "first" in parts and (doubt := _place_day_and_month(parts, order, is_order_given)):
        return doubt
    month = int(parts["month"]) if parts["month"].isdecimal() else _MONTHS.get(fold(parts["month"]))
    if month is None:
        return None
    try:
        return _moment(parts, month)
    except (ValueError, KeyError, OverflowError, OSError):
        return Unreadable("is not a date that exists, in a known time zone", is_numeric=True)


def _place_day_and_month(
    parts: dict[str, str], order: str | None, is_order_given: bool
) -> Unreadable | None:
    first, second = parts["first"], parts["second"]
    may_lead_with_year = len(parts["year"]) == 2 and 20 <= int(first) <= 31 and parts["mark"] != "."
    if may_lead_with_year and not is_order_given and not 24 <= int(parts["year"]) <= 31:
        cause = (
            "may start with its year, which is best written in full; give --date-order day-first"
        )
        return Unreadable(cause, is_numeric=True)
    if order is None and parts["mark"] != "." and int(first) != int(second):
        cause = "may have the day or the month first; give --date-order day-first|month-first"
        return Unreadable(cause, is_numeric=True)
    parts["day"], parts["month"] = (second, first) if order == "month-first" else (first, second)
    return None


def _moment(parts: dict[str, str], month: int) -> datetime:
    year = int(parts["year"])
    if len(parts["year"]) == 2:
        year += 2000 if year < 70 else 1900
    hour, minute = int(parts["hour"] or 0), int(parts["minute"] or 0)
    if hour * 60 + minute > 24 * 60 or minute > 59 or (parts["half"] and hour > 12):
        raise ValueError("no such time of day")
    if parts["half"]:
        hour = hour % 12 + 12 * (parts["half"].lower() == "p")
    seconds = float(parts["seconds"].replace(",", ".") or 0)
    midnight = datetime(year, month, int(parts["day"]), tzinfo=_zone(parts))
    return midnight + timedelta(hours=hour, minutes=minute, seconds=seconds)


def _zone(parts: dict[str, str]) -> tzinfo | None:
    if offset := parts["offset"]:
        digits = offset[1:].replace(":", "")
        hours, minutes = (digits, "0") if len(digits) < 3 else (digits[:-2], digits[-2:])
        sign = -1 if offset[0] == "-" else 1
        return timezone(sign * timedelta(hours=int(hours), minutes=int(minutes)))
    if parts["zone"]:
        return timezone(timedelta(hours=_ZONE_HOURS[parts["zone"].lower()]))
    return ZoneInfo(parts["region"]) if parts["region"] else None


def date_from_number(number: float) -> datetime | None:
    """The date that a number may stand for: 46083.5 in a spreadsheet, or 20260302."""
    if 40_000 <= number <= 55_000:  # 2009 to 2050
        return datetime.fromisoformat("1899-12-30") + timedelta(seconds=round(number * 86400))
    if 2000_00_00 < number < 2100_00_00 and number.is_integer():
        with suppress(ValueError):
            return datetime.fromisoformat(str(int(number)))
    return None
