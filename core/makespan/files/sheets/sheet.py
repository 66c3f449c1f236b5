"""A grid of cells, the same for every format."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from itertools import chain

from makespan.model.errors import quote

Cell = str | float | datetime | timedelta  # an empty cell is ""
Row = Sequence[Cell]

# A spreadsheet runs CSV text that starts like this as a formula, unless an apostrophe leads.
FORMULA_START = re.compile(r"'*[=+\-@\t\r]")

_INVISIBLE = re.compile("[\0\u00ad\u200b\u200e\u200f\u2060\ufeff]")
_EXCEL_TEXT = re.compile(r'="(.*)"')  # how exports keep the zeros of 007


class Formatted(float):
    """A number that its workbook shows with a `suffix`: `h`, `%`, `€`, `pcs/h`."""

    __slots__ = ("suffix",)
    suffix: str

    @classmethod
    def of(cls, number: float, suffix: str) -> "Formatted":
        cell = cls(number)
        cell.suffix = suffix
        return cell


class Timed(datetime):
    """A date that its workbook shows with a time of day, so that 00:00 is meant."""


@dataclass(frozen=True, slots=True)
class Sheet:
    """Rows of trimmed cells, of any lengths. `rows[0]` is row `first_row` of a spreadsheet."""

    rows: Sequence[Row]
    name: str = ""
    first_row: int = 1
    separator: str = ""  # of delimited text
    is_hidden: bool = False
    starts_with_header: bool = False
    hidden_rows: frozenset[int] = frozenset()  # counted from 1, as are the columns
    hidden_columns: frozenset[int] = frozenset()
    filename: str = ""  # if several files are read together

    @property
    def place(self) -> str:
        name = f"sheet {quote(self.name)}" if self.name and not self.separator else ""
        return ", ".join(filter(None, (self.filename, name)))


def tidy(text: str) -> str:
    """Text without the differences that nobody can see."""
    if text.isascii() and "\0" not in text:
        return text
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", text))


def as_cell(value: object) -> Cell:
    if isinstance(value, str):
        return tidy(value).strip()
    if isinstance(value, float):
        return "" if math.isnan(value) else float(value)
    if isinstance(value, datetime | timedelta):
        return value
    if isinstance(value, date):
        return datetime.combine(value, time())
    if isinstance(value, time):
        return datetime.combine(date.min, value.replace(tzinfo=None)) - datetime.min  # noqa: DTZ901
    return "" if value is None else str(value)


def text_of(cell: Cell) -> str:
    """A cell as a name: 1001 rather than 1001.0."""
    if isinstance(cell, str):
        return quoted[1] if "=" in cell and (quoted := _EXCEL_TEXT.fullmatch(cell)) else cell
    return str(cell).removesuffix(".0").removesuffix(" 00:00:00")


def has_content(cells: Row) -> bool:
    return any(cells) or cells.count("") < len(cells)


def count_filled(cells: Row) -> int:
    return len(cells) - cells.count("")


def texts_of(cells: Row) -> list[str]:
    """`text_of` each cell, which is quicker where many are the same."""
    texts = {cell: text_of(cell) for cell in set(cells)}
    return list(map(texts.__getitem__, cells))


def columns_of(rows: Sequence[Row]) -> list[Row]:
    """The columns, with empty cells where a row is shorter than the longest."""
    width = max(map(len, rows))
    if min(map(len, rows)) < width:
        rows = [(*row, *[""] * (width - len(row))) for row in rows]
    cells = tuple(chain.from_iterable(rows))
    return [cells[at::width] for at in range(width)]


def letters(column: int) -> str:
    """What a spreadsheet calls a column: A for 0, AA for 26."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


@lru_cache(maxsize=1024)
def column_number(name: str) -> int:
    """1 for A, 27 for AA."""
    if not re.fullmatch("[A-Za-z]{1,6}", name):
        raise ValueError("not the name of a column")
    return sum((int(letter, 36) - 9) * 26**power for power, letter in enumerate(name[::-1]))
