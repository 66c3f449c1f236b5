"""Writes workbooks without the product's own writer. A sheet is a list of rows."""

import io
import zipfile
from datetime import datetime, timedelta
from xml.sax.saxutils import escape, quoteattr

import xlsxwriter
import xlwt

DIVISION_ERROR = object()
DATE, DURATION = "yyyy-mm-dd hh:mm", "[h]:mm"


def cells(rows):
    for row, values in enumerate(rows):
        yield from ((row, at, value) for at, value in enumerate(values) if value not in (None, ""))


def xlsx(sheets, finish=None, **settings):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, **settings}) as book:
        date, duration = (book.add_format({"num_format": style}) for style in (DATE, DURATION))
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for row, column, value in cells(rows):
                if value is DIVISION_ERROR:
                    sheet.write_formula(row, column, "=1/0", None, "#DIV/0!")
                elif isinstance(value, timedelta):
                    sheet.write_number(row, column, value / timedelta(days=1), duration)
                elif isinstance(value, str):
                    sheet.write_string(row, column, value)
                else:
                    sheet.write(row, column, value, date if isinstance(value, datetime) else None)
        if finish:
            finish(book)
    return content.getvalue()


def xls(sheets):
    book, content = xlwt.Workbook(), io.BytesIO()
    date, duration = (xlwt.easyxf(num_format_str=style) for style in (DATE, DURATION))
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for row, column, value in cells(rows):
            if value is DIVISION_ERROR:
                sheet.row(row).set_cell_error(column, "#DIV/0!")
            elif isinstance(value, timedelta):
                sheet.write(row, column, value / timedelta(days=1), duration)
            elif isinstance(value, datetime):
                sheet.write(row, column, value, date)
            else:
                sheet.write(row, column, value)
    book.save(content)
    return content.getvalue()


def ods_cell(value):
    """As LibreOffice writes it."""
    kind, text = "", ""
    if value is DIVISION_ERROR:
        kind = '"string" office:string-value="" calcext:value-type="error"'
        text = "#DIV/0!"
    elif isinstance(value, datetime):
        kind = f'"date" office:date-value="{value.isoformat()}"'
    elif isinstance(value, timedelta):
        hours, minutes = divmod(int(value.total_seconds()) // 60, 60)
        kind = f'"time" office:time-value="PT{hours:02}H{minutes:02}M00S"'
    elif isinstance(value, int | float):
        kind = f'"float" office:value="{value!r}"'
    elif value:
        kind, text = '"string"', escape(value)
    else:
        return "<table:table-cell/>"
    return f"<table:table-cell office:value-type={kind}><text:p>{text}</text:p></table:table-cell>"


def ods(sheets, tail=""):
    """`tail` is XML for more rows at the end of each sheet."""
    tables = "".join(
        f"<table:table table:name={quoteattr(name)}>"
        + "".join(
            f"<table:table-row>{''.join(map(ods_cell, row))}</table:table-row>" for row in rows
        )
        + f"{tail}</table:table>"
        for name, rows in sheets.items()
    )
    spaces = " ".join(
        f'xmlns:{each}="urn:{each}"' for each in ("office", "table", "text", "calcext")
    )
    return package(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f"{tables}</office:spreadsheet></office:body></office:document-content>",
        }
    )


def package(parts):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return content.getvalue()


def parts_of(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


WRITERS = {"xlsx": xlsx, "xls": xls, "ods": ods}
