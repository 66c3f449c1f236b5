"""Numbers and durations, as people spell them."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from datetime import timedelta
from functools import lru_cache
from types import NoneType
from typing import Any, NamedTuple, cast

from makespan.files.sheets.packages import UNCALCULATED
from makespan.files.sheets.sheet import Cell, Formatted, count_filled
from makespan.files.units import UNIT_WORDS, fold, unit_of
from makespan.model.clock import UNIT_SECONDS


class Span(NamedTuple):
    """An amount of time. One written with a colon may also be a time of day."""

    amount: float
    unit: str
    has_colon: bool = False

    def to(self, unit: str) -> float:
        if unit == self.unit:
            return self.amount
        return self.amount * UNIT_SECONDS[self.unit] / UNIT_SECONDS[unit]


class Unreadable(NamedTuple):
    """Why a cell has no value. `is_numeric` if it was clearly meant to have one."""

    cause: str
    is_numeric: bool = False


Amount = float | Span | Unreadable | None  # None for a cell that is empty, or says so

NOT_AN_AMOUNT = "is not a number or a duration"

_NOTHING = frozenset(
    {"na", "n a", "nan", "nat", "none", "null", "nil", "x", "no", "false", "not possible"}
    | {"cannot", "cannot run", "ineligible", "not applicable", "n v", "k a", "nein", "non"}
)
_INFINITY = re.compile(r"\+?(inf|infinity|infinite|∞)", re.IGNORECASE)
_DASHES = "-./ \u2010\u2012\u2013\u2014\u00d7\u2717\u2718\u274c"
_SHEET_ERROR = re.compile(r"#[A-Z/0_]{2,14}[!?]?|#{3,}|Err:\d+")
_NEARLY_A_NUMBER = re.compile(r"(?:[~≈<>]|ca\.?|about|approx\.?)? ?[lo]?[\d.,]+[lo?*]?[\d.,]*")
_DAY = re.compile(r"\d+[-/]\d+[-/]\d|\d\d?\.\d\d?\.(\d{4}|\d\d)$")
_HOUR = timedelta(hours=1)
_LONGEST_AMOUNT = 60
_FIRST_CELLS = 20

_DECIMALS = {
    "point": r"(?:\d+|[1-9]\d{0,2}(?:[, '\u2019]\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.\d*)?|\.\d+",
    "comma": r"(?:\d+|[1-9]\d{0,2}(?:[. '\u2019]\d{3})+)(?:,\d+)?|,\d+",
}
_NUMBERS = {
    mark: re.compile(rf"[+-]?(?:{pattern})(?:e[+-]?\d+)?", re.IGNORECASE)
    for mark, pattern in _DECIMALS.items()
}
_TO_PYTHON = {
    "point": str.maketrans("", "", ", '\u2019"),
    "comma": str.maketrans(",", ".", ". '\u2019"),
}
_PLAIN_LINES = {
    mark: re.compile(rf"(?:\d{{1,30}}(?:{decimals})?\n|\n)*+").fullmatch
    for mark, decimals in {"point": r"\.\d+", "comma": r",\d+", None: r"[.,]\d\d?"}.items()
}
_TO_ASCII = {0xFEE0 + code: code for code in range(0x21, 0x7F)}  # full-width forms
_TO_ASCII |= {0x2212: ord("-"), **dict.fromkeys((0xA0, 0x2009, 0x202F, 0x3000), ord(" "))}
_TO_SHAPE = str.maketrans("23456789\xa0\u202f", "11111111  ")
_MARKED = re.compile(r"^[+-]?(\d[\d ']{0,20}[.,][\d.,]{1,30})(?:[eE][+-]?\d+| ?[^\W\d]*)$", re.M)
_COLON = re.compile(
    r"(?:(\d+) ?(?:days?|d),? |(\d+)[.-](?=.*:.*:))?(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?"
)
_HOUR_OF_DAY = re.compile(r"(1[0-2]|0?[1-9])((?::\d\d){0,2}) ?([ap])\.?m\.?")
_ISO = re.compile(
    r"p(?=.*\d)(?:(\d+)w)?(?:(\d+)d)?(?:t(?:([\d.]+)h)?(?:([\d.]+)m)?(?:([\d.]+)s)?)?"
)
_PART = re.compile(r"(-?[\d.,][\d.,' ]*?) ?([^\W\d]+)\.?,? ?")
_FRACTION = re.compile(r"(\d+) (\d)/([1-9])|(\d*) ?([¼½¾])")


class Marks(NamedTuple):
    """What the numbers of a table show about its decimal mark."""

    shown: set[str]
    doubtful: str | None  # a number, such as 1.250, that reads both ways
    are_all_doubtful: bool


def survey_marks(columns: Iterable[Sequence[Cell]]) -> Marks:
    text = "\n".join(map(_joined_texts, columns))
    if "." not in text and "," not in text:
        return Marks(set(), None, False)
    shapes = set(text.translate(_TO_SHAPE).split("\n"))  # far fewer than there are numbers
    shown, doubtful = set(), []
    for shape in _MARKED.findall("\n".join(sorted(shapes))):
        fits = [mark for mark, pattern in _NUMBERS.items() if pattern.fullmatch(shape)]
        if len(fits) == 1:
            shown.update(fits)
        elif fits:
            doubtful.append(shape)
    example = doubtful and re.search(
        "(?m)^[+-]?(" + re.escape(doubtful[0]).replace("1", "[1-9]") + r")(?![\d.,])", text
    )
    has_whole = any(shape.isdecimal() and shape != "0" for shape in shapes)
    return Marks(shown, example[1] if example else None, not has_whole)


def _joined_texts(cells: Sequence[Cell]) -> str:
    try:
        return "\n".join(cast(Sequence[str], cells))
    except TypeError:
        return "\n".join([cell for cell in cells if type(cell) is str])


def plain_numbers(cells: Sequence[Cell], mark: str | None) -> list[Amount] | None:
    """The quick way, for a column that is all plain numbers or empty: as text, or as numbers."""
    if not _PLAIN_LINES[mark](_joined_texts(cells[:_FIRST_CELLS]) + "\n"):
        return None
    try:
        text = "\n".join(cast(Sequence[str], cells))
    except TypeError:
        values: list[Any] = [c if type(c) is float or c != "" else None for c in cells]
        return values if set(map(type, values)) <= {float, NoneType} else None
    if text.count("\n") < len(cells) and _PLAIN_LINES[mark](text + "\n"):
        return [float(line) if line else None for line in text.replace(",", ".").split("\n")]
    return None


def shown_numbers(cells: Sequence[Cell], unit: str | None) -> list[Amount] | None:
    """The quick way, for a column whose format shows each number in the column's own `unit`."""
    if not unit or Formatted not in map(type, cells[:_FIRST_CELLS]):
        return None
    suffixes = [cell.suffix for cell in cells if type(cell) is Formatted]
    if len(suffixes) < count_filled(cells) or set(map(_shown_unit, set(suffixes))) != {unit}:
        return None
    return [float(cell) if type(cell) is Formatted else None for cell in cells]


def parse_amounts(cells: Sequence[Cell], mark: str | None, lead: str = "hour") -> list[Amount]:
    """Without a decimal `mark`, 1.250 is unreadable. `lead` is the unit of the 1 in 1:30."""
    if numbers := plain_numbers(cells, mark):
        return numbers
    distinct = set(cells)
    if any(isinstance(cell, float) for cell in distinct):  # equal numbers may differ in format
        return [cell if type(cell) is float else parse_amount(cell, mark, lead) for cell in cells]
    amounts = {cell: parse_amount(cell, mark, lead) for cell in distinct}
    return list(map(amounts.__getitem__, cells))


def parse_amount(cell: Cell, mark: str | None = None, lead: str = "hour") -> Amount:
    if isinstance(cell, str):
        is_short = len(cell) <= _LONGEST_AMOUNT
        return _parse_text(cell, mark, lead) if is_short else Unreadable(NOT_AN_AMOUNT)
    if isinstance(cell, timedelta):
        return Span(cell / _HOUR, "hour", True)
    if isinstance(cell, Formatted):
        return Span(float(cell), unit) if (unit := _shown_unit(cell.suffix)) else float(cell)
    return cell if isinstance(cell, float) else Unreadable("is a date, not a duration")


_shown_unit = lru_cache(maxsize=256)(lambda text: None if "/" in text else unit_of(text))


@lru_cache(maxsize=2**14)
def _parse_text(cell: str, mark: str | None, lead: str) -> Amount:
    if cell and "\n" not in cell and _PLAIN_LINES[mark](cell + "\n"):
        return float(cell.replace(",", "."))
    if _DAY.match(cell):
        return Unreadable(NOT_AN_AMOUNT)
    if not cell.strip(_DASHES):
        return None
    if cell == UNCALCULATED:
        return Unreadable("is a formula without a result; open the workbook and save it", True)
    if _SHEET_ERROR.fullmatch(cell):
        return Unreadable("is a spreadsheet error; mend the formula or empty the cell", True)
    if fraction := _FRACTION.fullmatch(cell):
        part = int(fraction[2]) / int(fraction[3]) if fraction[2] else unicodedata.numeric(cell[-1])
        return int(fraction[1] or fraction[4] or 0) + part
    text = cell.translate(_TO_ASCII).lower().removeprefix("'")
    if _INFINITY.fullmatch(text):
        return float("inf")
    if (number := _number(text, mark)) is not None:
        return number
    if span := _colon(text, lead) or _worded(text, mark) or _iso(text):
        return span
    if fold(text) in _NOTHING:
        return None
    return Unreadable(NOT_AN_AMOUNT, is_numeric=bool(_NEARLY_A_NUMBER.fullmatch(text)))


def _number(text: str, mark: str | None) -> float | Unreadable | None:
    readings = {
        float(text.translate(_TO_PYTHON[each]))
        for each in ([mark] if mark else _NUMBERS)
        if _NUMBERS[each].fullmatch(text)
    }
    if any(map(math.isinf, readings)):
        return Unreadable("is too large", is_numeric=True)
    if len(readings) > 1:
        low, high = sorted(readings, key=abs)
        return Unreadable(f"may be {low:g} or {high:g}; give --decimal point|comma", True)
    return readings.pop() if readings else None


def _colon(text: str, lead: str) -> Span | None:
    """`1:30`, `1h30`, `2 days 01:30:00`, `2-01:30:00`, `1:30 pm`."""
    if of_day := _HOUR_OF_DAY.fullmatch(text):
        text = f"{int(of_day[1]) % 12 + 12 * (of_day[3] == 'p')}{of_day[2] or ':00'}"
    parts = _COLON.fullmatch(re.sub(r"(?<=\d)h(?=\d\d$)| ?(h|hrs?|std)$", _colon_for_h, text))
    if not parts:
        return None
    days, whole, sixtieths = int(parts[1] or parts[2] or 0), int(parts[3]), int(parts[4])
    if lead == "minute" and parts[5] is None and not days:
        return Span((whole * 60 + sixtieths) / 60, "minute", has_colon=True)
    seconds = (
        (days * 24 + whole) * 3600 + sixtieths * 60 + float((parts[5] or "0").replace(",", "."))
    )
    return Span(seconds / 3600, "hour", has_colon=True)


def _colon_for_h(match: re.Match[str]) -> str:
    return "" if match[1] else ":"


def _worded(text: str, mark: str | None) -> Span | Unreadable | None:
    """`90 min`, `1.5h`, `1 h 30 m`."""
    spans, position = [], 0
    while position < len(text):
        part = _PART.match(text, position)
        unit = part and ("minute" if part[2] == "m" else UNIT_WORDS.get(fold(part[2])))
        amount = _number(part[1], mark) if part else None
        if not part or not unit or not isinstance(amount, float):
            return amount if unit and isinstance(amount, Unreadable) else None
        spans.append(Span(amount, unit))
        position = part.end()
    return _added(spans)


def _iso(text: str) -> Span | None:
    """`PT1H30M`."""
    if not (parts := _ISO.fullmatch(text)):
        return None
    amounts = [_number(part or "", "point") for part in parts.groups()]
    units = ("week", "day", "hour", "minute", "second")
    pairs = zip(amounts, units, strict=True)
    return _added([Span(amount, unit) for amount, unit in pairs if isinstance(amount, float)])


def _added(spans: list[Span]) -> Span | None:
    return Span(sum(span.to(spans[0].unit) for span in spans), spans[0].unit) if spans else None
