"""Checks an xlsx or ods package and packs it again, so that calamine sees only what was checked.

calamine builds each sheet as a full rectangle, and ends the process if memory runs out. It also
reads an error as an empty cell, which here would mean "cannot run"; so errors are made into text.
"""

import io
import re
import zipfile
from dataclasses import dataclass
from xml.parsers import expat

from makespan.files import limits
from makespan.files.sheets.sheet import column_number
from makespan.model.errors import InputError

UNCALCULATED = "#UNCALCULATED"

_MOST_PARTS = 10_000
_MOST_SHARED_TEXT = 8 * limits.MAX_FILE_BYTES  # an upper bound on the text, which is rarely near
_ERROR_TYPE = re.compile(rb"""\st=(["'])e\1(?=[^<>]{0,200}>)""")
_EMPTY_FORMULA = re.compile(
    rb'<c r="(\w+)"(?![^<>]*t="str")[^<>]*><f[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)
_STRING_COUNT = re.compile(rb"""uniqueCount\s*=\s*(["'])[^"'<>]*\1""")
_DIMENSION = re.compile(rb'<dimension ref="\w+:([A-Z]{1,3})([1-9]\d{0,6})"')
_PREFIXED_CELL = re.compile(rb":c(?![A-Za-z])")
_BYTES_PER_CELL = 10  # a sheet with fewer is mostly empty, so its dimension says little
_ODS_ERROR = re.compile(rb' office:string-value=""| calcext:value-type="error"')
_ODS_NUMBERS = re.compile(
    rb'(?:(?:<table:table-cell/>){0,20}+<table:table-cell(?: table:style-name="\w++")?'
    rb' office:value-type="float" office:value="[^"<]*+"(?: calcext:value-type="float")?>'
    rb"<text:p>[^<]*+</text:p></table:table-cell>)++"
)


def checked_package(data: bytes) -> tuple[io.BytesIO, dict[str, bytes]]:
    """The package to hand to calamine, and its XML parts by name."""
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        parts = package.infolist()
        limits.check_bytes(sum(part.file_size for part in parts), "unpacked, the workbook is")
        if len(parts) > _MOST_PARTS:
            raise InputError(f"the workbook has more parts than the limit of {_MOST_PARTS:,}")
        if any(part.compress_type > zipfile.ZIP_DEFLATED for part in parts):
            raise InputError("the workbook is packed in a way that no spreadsheet uses")
        contents = {
            part.filename.replace("\\", "/"): package.open(part).read(part.file_size)
            for part in parts
            if part.filename.lower().endswith((".xml", ".rels", "mimetype"))
        }
    if not {"xl/workbook.xml", "content.xml"} & set(contents):
        raise InputError("this archive is not an xlsx or ods workbook; unpack it, or save as xlsx")
    survey, repacked = _Survey(), io.BytesIO()
    with zipfile.ZipFile(repacked, "w") as package:
        for name, content in contents.items():
            content = _with_errors_as_text(_STRING_COUNT.sub(b"", content))
            if name != "mimetype" and content.strip():
                survey.measure(content)
            package.writestr(name, _with_merges_first(content))
    repacked.seek(0)
    return repacked, contents


def _with_errors_as_text(content: bytes) -> bytes:
    if b'"e"' in content or b"'e'" in content:
        content = _ERROR_TYPE.sub(b' t="str"', content)
    if b"<f" in content:
        marked = rb'<c r="\1" t="str"><v>' + UNCALCULATED.encode() + b"</v></c>"
        content = _EMPTY_FORMULA.sub(marked, content)
    has_errors = b'string-value=""' in content or b'value-type="error"' in content
    return _ODS_ERROR.sub(b"", content) if has_errors else content


def _with_merges_first(content: bytes) -> bytes:
    """calamine reads through a sheet a second time, until it meets a list of merged cells."""
    if b"mergeCell" in content:
        return content
    return content.replace(b"<sheetData>", b"<mergeCells></mergeCells><sheetData>", 1)


@dataclass(slots=True)
class _Survey:
    """Follows the position through a sheet's XML, and stops once its values span too much."""

    row: int = 0
    column: int = 0
    height: int = 0
    width: int = 0
    earlier_cells: int = 0  # of the sheets before this one
    repeats: int = 1  # how many cells the current element stands for
    row_repeats: int = 1
    text: int = 0  # characters, once repeated
    shared_uses: int = 0
    shared_length: int = 0
    longest_shared: int = 0

    def measure(self, content: bytes) -> None:
        has_texts = any(tag in content for tag in (b"\0", b"si>", b"si ", b"table:table"))
        if not has_texts and (size := _true_dimension(content)):
            self.row, self.column = size
            self.shared_uses += content.count(b' t="s"')
            self._note_value()
        else:
            is_ods = b"<table:table-cell" in content
            self._parse(_ODS_NUMBERS.sub(_as_one_cell, content) if is_ods else content, has_texts)
        self._end_sheet()
        if self.shared_uses * self.longest_shared > _MOST_SHARED_TEXT:
            raise InputError("the workbook repeats long texts in too many cells")

    def _parse(self, content: bytes, has_texts: bool) -> None:
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._start
        parser.StartDoctypeDeclHandler = _refuse_doctype
        if has_texts:
            parser.CharacterDataHandler = lambda text: self._add_text(len(text))
            parser.EndElementHandler = lambda tag: (
                self._end_sheet() if tag == "table:table" else None
            )
        parser.Parse(content, True)

    def _end_sheet(self) -> None:
        self.earlier_cells += self.height * self.width
        self.row = self.column = self.height = self.width = 0
        self.repeats = 1

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if tag == "c":
            self._next_xlsx_cell(attributes)
        elif tag in ("v", "is", "f"):
            self._note_value()
        elif tag == "row":
            self.row, self.column = _count(attributes.get("r", self.row + 1)), 0
        elif tag == "si":
            self.shared_length = 0
        elif tag == "table-row":
            self.row_repeats = _count(attributes.get("table:number-rows-repeated", 1))
            self.row, self.column = self.row + self.row_repeats, 0
        elif tag in ("table-cell", "covered-table-cell"):
            self._next_ods_cell(attributes)
        elif tag == "s":
            self._add_text(_count(attributes.get("text:c", 1)))

    def _next_xlsx_cell(self, attributes: dict[str, str]) -> None:
        self.shared_uses += attributes.get("t") == "s"
        if reference := attributes.get("r"):
            column = reference.rstrip("0123456789")
            self.row = int(reference[len(column) :])
            self.column = column_number(column)
        else:
            self.column += 1

    def _next_ods_cell(self, attributes: dict[str, str]) -> None:
        across = _count(attributes.get("table:number-columns-repeated", 1))
        self.column += across
        self.repeats, self.shared_length = 1, 0
        if any("value" in key or "formula" in key for key in attributes):
            self.repeats = across * self.row_repeats
            self._note_value()
            texts = (attributes.get(key, "") for key in ("office:string-value", "table:formula"))
            self._add_text(sum(map(len, texts)))

    def _note_value(self) -> None:
        if self.row > self.height or self.column > self.width:
            self.height, self.width = max(self.height, self.row), max(self.width, self.column)
            limits.check_table(self.height, self.earlier_cells + self.height * self.width)

    def _add_text(self, length: int) -> None:
        self.text += length * self.repeats
        self.shared_length += length
        self.longest_shared = max(self.longest_shared, self.shared_length)
        limits.check_bytes(self.text, "unpacked, the workbook's text is")


def _as_one_cell(numbers: re.Match[bytes]) -> bytes:
    """One repeated cell spans as much as a run of numbers, and is parsed far sooner."""
    count = numbers[0].count(b"<table:table-cell")
    return b'<table:table-cell office:value="0" table:number-columns-repeated="%d"/>' % count


def _true_dimension(content: bytes) -> tuple[int, int] | None:
    """The rows and columns that an xlsx sheet declares, if no cell can lie outside them.

    That needs no parsing where each cell's tag is written in the usual way, with its position.
    """
    if not (declared := _DIMENSION.search(content, 0, 10_000)):
        return None
    column, row = declared[1].decode(), declared[2].decode()
    if int(row) * column_number(column) * _BYTES_PER_CELL > len(content):
        return None
    inside = f' r="(?:{_up_to(column, "A", "Z")})(?:{_up_to(row, "0", "9")})"'
    other_cell = re.compile(rf'<c(?!{inside}(?:>|(?: [st]="\w+")*/?>)|[A-Za-z])'.encode())
    if other_cell.search(content) or _PREFIXED_CELL.search(content) or b"!DOCTYPE" in content:
        return None
    return int(row), column_number(column)


def _up_to(last: str, low: str, high: str) -> str:
    """A pattern for the numerals, in the digits `low` to `high`, that are no more than `last`."""
    digit = f"[{low}-{high}]"
    shorter = [f"{digit}{{1,{len(last) - 1}}}"] if len(last) > 1 else []
    smaller = [
        f"{last[:at]}[{low}-{chr(ord(own) - 1)}]{digit * (len(last) - at - 1)}"
        for at, own in enumerate(last)
        if own > low
    ]
    return "|".join([*shorter, *smaller, last])


def _count(value: str | int) -> int:
    return max(int(value), 1)


def _refuse_doctype(*_declaration: object) -> None:
    raise InputError("the workbook declares XML entities, which no spreadsheet does")
