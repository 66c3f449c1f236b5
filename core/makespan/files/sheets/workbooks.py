"""xlsx and ods through calamine; xls through xlrd, which tells errors from empty cells."""

import io
from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import Any

from makespan.files import limits
from makespan.files.sheets.formatting import Formatting, as_shown, format_suffix, package_formatting
from makespan.files.sheets.packages import checked_package
from makespan.files.sheets.sheet import Cell, Sheet, as_cell
from makespan.model.errors import InputError

_ZIP_MAGIC, _XLS_MAGIC = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"

# A duration of a day or more, formatted as h:mm, comes out as a date just after day 0.
_DAY_ZERO = {
    1900: datetime.fromisoformat("1899-12-31"),
    1904: datetime.fromisoformat("1904-01-01"),
}

_Area = tuple[tuple[int, int], tuple[int, int]]  # the first and the last cell, as (row, column)


def is_workbook(head: bytes) -> bool:
    return head.startswith((_ZIP_MAGIC, _XLS_MAGIC))


def read_workbook(data: bytes) -> list[Sheet]:
    try:
        return _read_xls(data) if data.startswith(_XLS_MAGIC) else _read_package(data)
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # the libraries fail in many ways, and a Rust panic is one
        cause = "the workbook is damaged, cut off or protected by a password"
        raise InputError(cause) from error


def _read_package(data: bytes) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    sheets, cells = [], 0
    package, parts = checked_package(data)
    formatting = package_formatting(parts)
    with CalamineWorkbook.from_filelike(package) as book:
        for about in book.sheets_metadata:
            if about.typ != SheetTypeEnum.WorkSheet:
                continue
            sheet = book.get_sheet_by_name(about.name)
            last_row, last_column = sheet.end or (0, 0)
            cells += (last_row + 1) * (last_column + 1)
            limits.check_table(last_row, cells)
            rows: list[list[Any]] = [
                [value if type(value) is float or value == "" else _cell(value) for value in row]
                for row in sheet.to_python(skip_empty_area=False)
            ]
            shown = formatting.get(about.name, Formatting())
            shown.mark_numbers(rows)
            _fill_merged(rows, sheet.merged_cell_ranges or ())
            is_hidden = about.visible != SheetVisibleEnum.Visible
            sheets.append(shown.hide_in(Sheet(rows, about.name, is_hidden=is_hidden)))
    return sheets


def _read_xls(data: bytes) -> list[Sheet]:
    import xlrd  # type: ignore[import-untyped]

    book = xlrd.open_workbook(
        file_contents=data,
        logfile=io.StringIO(),
        formatting_info=True,
        ragged_rows=True,
        on_demand=True,
    )
    sheets, cells = [], 0
    for position in range(book.nsheets):
        sheet = book.sheet_by_index(position)
        cells += sheet.nrows * sheet.ncols
        limits.check_table(sheet.nrows, cells)
        rows = [[_xls_cell(cell, book) for cell in row] for row in sheet.get_rows()]
        _fill_merged(rows, (((a, c), (b - 1, d - 1)) for a, b, c, d in sheet.merged_cells))
        shown = Formatting(
            [(at + 1, at + 1) for at, about in sheet.rowinfo_map.items() if about.hidden],
            [(at + 1, at + 1) for at, about in sheet.colinfo_map.items() if about.hidden],
        )
        sheets.append(shown.hide_in(Sheet(rows, sheet.name, is_hidden=bool(sheet.visibility))))
    return sheets


def _xls_cell(cell: Any, book: Any) -> Cell:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code.get(cell.value, "#VALUE!"))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return str(bool(cell.value))
    if cell.ctype not in (xlrd.XL_CELL_DATE, xlrd.XL_CELL_NUMBER):
        return _cell(cell.value)
    style = book.format_map[book.xf_list[cell.xf_index].format_key].format_str or ""
    if cell.ctype == xlrd.XL_CELL_DATE:
        if cell.value < 1 or any(part in style.lower() for part in ("[h", "[m", "[s")):
            return timedelta(seconds=round(cell.value * 86400, 3))
        return as_shown(
            _cell(xlrd.xldate_as_datetime(cell.value, book.datemode)), format_suffix(style)
        )
    return as_shown(_cell(cell.value), format_suffix(style))


def _cell(value: object) -> Cell:
    cell = as_cell(value)
    if isinstance(cell, datetime) and cell.year in _DAY_ZERO:
        return cell - _DAY_ZERO[cell.year]
    return cell


def _fill_merged(rows: list[list[Cell]], areas: Iterable[_Area]) -> None:
    """A merged cell counts in each of its rows, and in each of its columns unless it is text."""
    cells = 0
    for (top, left), (bottom, right) in areas:
        if top >= len(rows) or left >= len(rows[top]):
            continue
        value = rows[top][left]
        for row in rows[top : bottom + 1]:
            width = len(row[left : left + 1 if isinstance(value, str) else right + 1])
            row[left : left + width] = [value] * width
            cells += width + 1
        limits.check_table(0, cells)
