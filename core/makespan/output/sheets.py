"""Writes rows as CSV or as a workbook, so that users' text stays text in any spreadsheet."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any

from makespan.files.sheets.sheet import FORMULA_START
from makespan.model.errors import InputError

Value = str | float | datetime | None
Rows = Iterable[Sequence[Value]]

RECORD_SHEET = "record"  # hidden; what only a re-plan reads

_MOST_ROWS, _MOST_COLUMNS = 1_048_576, 16_384  # of an Excel sheet
_FIRST_EXCEL_DATE = datetime.fromisoformat("1900-03-01")
_DATE_WIDTH, _WIDEST = 19, 60


class _Exact(float):
    """XlsxWriter formats a number to 16 digits, which is one too few to keep every float."""

    def __format__(self, _specification: str) -> str:
        return float.__repr__(self).removesuffix(".0")


def csv_bytes(rows: Rows) -> bytes:
    """UTF-8, with the byte-order mark that Excel needs only where there is more than ASCII."""
    text = io.StringIO()
    csv.writer(text).writerows([_csv_cell(value) for value in row] for row in rows)
    content = text.getvalue()
    return content.encode("utf-8" if content.isascii() else "utf-8-sig", "replace")


def _csv_cell(value: Value) -> object:
    if isinstance(value, str):
        return f"'{value}" if FORMULA_START.match(value) else value
    if isinstance(value, datetime):
        return value.isoformat(" ")
    return int(value) if isinstance(value, float) and value.is_integer() else value


def workbook_bytes(sheets: Mapping[str, Rows], *, to_the_minute: bool = False) -> bytes:
    """An xlsx file. Each sheet's first row is its header."""
    import xlsxwriter  # type: ignore[import-untyped]

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True, "bottom": 1})
        style = "ddd yyyy-mm-dd hh:mm" if to_the_minute else "yyyy-mm-dd hh:mm:ss"
        date = book.add_format({"num_format": style})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            _fill(sheet, rows, bold, date)
            if name == RECORD_SHEET and not to_the_minute:
                sheet.hide()
    return content.getvalue()


def _fill(sheet: Any, rows: Rows, header_format: object, date_format: object) -> None:
    widths: dict[int, int] = {}
    for number, row in enumerate(rows):
        if number >= _MOST_ROWS or len(row) > _MOST_COLUMNS:
            raise InputError("the table is too large for a workbook; write CSV or JSON instead")
        for column, value in enumerate(row):
            if isinstance(value, datetime) and value.replace(tzinfo=None) < _FIRST_EXCEL_DATE:
                value = value.isoformat(" ")
            if isinstance(value, str):
                _write_text(sheet, number, column, value, None if number else header_format)
                widths[column] = max(widths.get(column, 0), len(value))
            elif isinstance(value, datetime):
                sheet.write_datetime(number, column, value.replace(tzinfo=None), date_format)
                widths[column] = max(widths.get(column, 0), _DATE_WIDTH)
            elif value is not None:
                sheet.write_number(number, column, _Exact(value))
    for column, width in widths.items():
        sheet.set_column(column, column, min(max(width, 8), _WIDEST) + 2)
    sheet.freeze_panes(1, 0)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(0)
    sheet.set_header("&L&A")


def _write_text(sheet: Any, row: int, column: int, text: str, style: object) -> None:
    text = text.encode(errors="replace").decode()
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would pass such text into the file as markup; in parts it is escaped.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:])
    else:
        sheet.write_string(row, column, text, style)


def to_the_second(moment: datetime | None) -> datetime | None:
    if moment is None or moment.year == datetime.max.year:  # noqa: DTZ901
        return moment
    return (moment + timedelta(microseconds=500_000)).replace(microsecond=0, fold=moment.fold)
