"""CSV, TSV, and tables set out with bars or spaces."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from makespan.files import limits
from makespan.files.sheets.sheet import FORMULA_START, Cell, Row, Sheet, tidy
from makespan.files.vocabulary import count_roles
from makespan.model.errors import InputError

_SEPARATORS = "\t;|,"  # on a tie the first wins, since commas also occur inside cells
_SAMPLE_CHARACTERS, _SAMPLE_ROWS = 2**17, 100
_DECLARATION = re.compile(r'\s*"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)
_BINARY = re.compile(r"[\x01-\x08\x0e-\x19]|\0{64}")
_GAP = re.compile(r"\s{2,}")


def read_delimited(text: str, separator: str | None) -> Sheet:
    if len(_BINARY.findall(text[:2000])) > 2 or text.startswith("%PDF"):
        raise InputError("this is not text, JSON or a workbook")
    if re.match(r"\s*<(\?xml|!doctype|html|table)", text, re.IGNORECASE):
        raise InputError("this is HTML or XML; open it in a spreadsheet and save it as xlsx or CSV")
    text = tidy(text).replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if declared := _DECLARATION.match(text):
        separator, text = separator or declared[1].strip('"'), "\n" + text[declared.end() :]
    separator = separator or _find_separator(text[:_SAMPLE_CHARACTERS])
    limits.check_table(text.count("\n"), text.count(separator))
    rows = _split_at_spaces(text) if separator == " " else _split(text, separator)
    limits.check_table(0, 0, max(map(len, rows), default=0))
    if "'" in text:
        rows = [tuple(map(_unguarded, row)) for row in rows]
    return Sheet(rows, separator=separator)


def _reader(text: str, separator: str, *, strict: bool) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=strict)


def _find_separator(sample: str) -> str:
    """The separator that brings out the most known column names, and then splits most rows."""

    def merit(separator: str) -> tuple[int, int]:
        rows = islice(filter(None, _reader(sample, separator, strict=False)), _SAMPLE_ROWS)
        split = [row for row in rows if len(row) > 1]
        return max((count_roles(row) for row in split), default=0), len(split)

    best = max(_SEPARATORS, key=merit)
    lines = list(islice(filter(str.strip, sample.split("\n")), _SAMPLE_ROWS))
    roles, split = merit(best)
    spaced = sum(len(line.split()) > 1 for line in lines)
    if not roles and split < len(lines) * 0.9 <= spaced:
        return " "
    return best if split else ","


def _split(text: str, separator: str) -> list[Row]:
    if '" ' in text:
        text = re.sub(f'(?<!")" +(?=[{re.escape(separator)}\n]|$)', '"', text)
    rows: list[Row] = []
    try:
        for row in _reader(text, separator, strict=True):
            rows.append(tuple(map(str.strip, row)))  # the garbage collector skips tuples of text
    except csv.Error as error:
        is_long = "limit" in str(error)
        cause = "a cell is too long, or a quote is open" if is_long else 'a quote (") is not closed'
        raise InputError(cause, f"row {len(rows) + 1}") from None
    return rows


def _split_at_spaces(text: str) -> list[Row]:
    """Split at wide gaps if that gives even rows, so that names may hold single spaces."""
    lines = [line.strip() for line in text.split("\n")]
    wide: list[Row] = [_GAP.split(line) if line else [] for line in lines]
    widths = {len(row) for row in wide if row}
    return wide if len(widths) == 1 != max(widths) else _split("\n".join(lines), " ")


def _unguarded(cell: Cell) -> Cell:
    if isinstance(cell, str) and cell.startswith("'") and FORMULA_START.match(cell):
        return cell[1:]
    return cell
