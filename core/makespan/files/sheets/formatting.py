"""What a workbook shows and calamine does not tell: hidden rows and columns, and number formats."""

import posixpath
import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import lru_cache
from xml.etree import ElementTree
from xml.parsers import expat

from makespan.files.sheets.sheet import Cell, Formatted, Sheet, Timed, column_number
from makespan.files.units import sign_in

_TIMED = "with a time of day"  # in place of a suffix
_BUILT_IN_FORMATS = {"9": "%", "10": "%", "22": _TIMED}
_BUILT_IN_FORMATS |= dict.fromkeys(("5", "6", "7", "8", "42", "44"), "¤")
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|(.)')
_HIDDEN = re.compile(
    rb"""<(?:\w+:)?(row|col)\s([^<>]{0,999}?\bhidden=["'](?:1|true)[^<>]{0,999})>"""
)
_HIDES = re.compile(rb"""hidden=["'][1t]""")
_STYLED_CELL = re.compile(
    rb"""<(?:\w+:)?c(?=[^<>]{0,200}?\ss=["'](\d+))[^<>]{0,200}?\sr=["']([A-Z]{1,3})(\d{1,9})"""
)
_ODS_MARKS = (b"table:visibility", b'"percentage"', b'"currency"')
_ODS_SUFFIX = re.compile(
    rb"<number:number-style(?s:(?!</number:number-style).){0,999}?<number:text"
)
_MOST_SOUGHT = 50  # styles in one pattern

_Range = tuple[int, int]  # the first and the last, counted from 1


@dataclass(slots=True)
class Formatting:
    """Of one sheet. `areas` and `cells` hold the row, column and suffix of formatted numbers."""

    hidden_rows: list[_Range] = field(default_factory=list)
    hidden_columns: list[_Range] = field(default_factory=list)
    areas: list[tuple[_Range, _Range, str]] = field(default_factory=list)
    cells: Iterable[tuple[int, int, str]] = ()

    def mark_numbers(self, rows: list[list[Cell]]) -> None:
        for top, left, suffix in self.cells:
            if 0 < top <= len(rows) and left <= len(row := rows[top - 1]):
                row[left - 1] = as_shown(row[left - 1], suffix)
        for (top, bottom), (left, right), suffix in self.areas:
            for row in rows[top - 1 : bottom]:
                for at in range(left - 1, min(right, len(row))):
                    if isinstance(cell := row[at], float):
                        row[at] = Formatted.of(cell, suffix)

    def hide_in(self, sheet: Sheet) -> Sheet:
        width = max(map(len, sheet.rows), default=0)
        rows = frozenset(_within(self.hidden_rows, len(sheet.rows)))
        columns = frozenset(_within(self.hidden_columns, width))
        return replace(sheet, hidden_rows=rows, hidden_columns=columns)


def as_shown(cell: Cell, suffix: str) -> Cell:
    if suffix == _TIMED:
        return Timed.combine(cell, cell.time()) if isinstance(cell, datetime) else cell
    return Formatted.of(cell, suffix) if suffix and isinstance(cell, float) else cell


def _within(ranges: list[_Range], size: int) -> Iterator[int]:
    done = 0
    for first, last in sorted(ranges):
        yield from range(max(first, done + 1), min(last, size) + 1)
        done = max(done, last)


@lru_cache(maxsize=1024)
def format_suffix(code: str) -> str:
    """The words and signs that a number format adds: `h` for `0.0" h"`, `€` for `[$€-407]0`."""
    if re.search("[dy].* h+:mm", code[:200], re.IGNORECASE):
        return _TIMED
    shown = ""
    for quoted, escaped, currency, plain in _LITERAL.findall(code[:200]):
        if plain == ";":
            break
        shown += quoted + escaped + ("¤" if currency.isalpha() else currency) + sign_in(plain)
    return shown.strip(" \xa0()+-.,:'")


def package_formatting(parts: dict[str, bytes]) -> dict[str, Formatting]:
    """By the name of the sheet. The parts were checked, so they declare no entities."""
    if "xl/workbook.xml" not in parts:
        return _OpenDocument().read(parts)
    suffixes = _style_suffixes(parts.get("xl/styles.xml", b""))
    targets = {
        each.get("Id"): posixpath.normpath(posixpath.join("/xl", each.get("Target", "")))[1:]
        for each in _elements(parts.get("xl/_rels/workbook.xml.rels", b""), "Relationship")
    }
    names = {
        targets.get(value, ""): sheet.get("name", "")
        for sheet in _elements(parts["xl/workbook.xml"], "sheet")
        for key, value in sheet.items()
        if key.endswith("}id")
    }
    return {name: _xlsx_sheet(parts.get(part, b""), suffixes) for part, name in names.items()}


def _elements(content: bytes, path: str) -> list[ElementTree.Element]:
    steps = "/".join(f"{{*}}{step}" for step in path.split("/"))
    return ElementTree.fromstring(content).findall(f".//{steps}") if content.strip() else []


def _style_suffixes(styles: bytes) -> dict[bytes, str]:
    own = {
        each.get("numFmtId", ""): format_suffix(each.get("formatCode", ""))
        for each in _elements(styles, "numFmts/numFmt")
    }
    formats = _BUILT_IN_FORMATS | own
    return {
        b"%d" % at: suffix
        for at, style in enumerate(_elements(styles, "cellXfs/xf"))
        if (suffix := formats.get(style.get("numFmtId", "")))
    }


def _xlsx_sheet(content: bytes, suffixes: dict[bytes, str]) -> Formatting:
    found = Formatting()
    for tag, text in _HIDDEN.findall(content) if _HIDES.search(content) else ():
        numbers = {k: int(v) for k, v in re.findall(rb"""\b(r|min|max)=["'](\d{1,9})""", text)}
        if tag == b"row" and b"r" in numbers:
            found.hidden_rows.append((numbers[b"r"], numbers[b"r"]))
        elif tag == b"col" and b"min" in numbers:
            found.hidden_columns.append((numbers[b"min"], numbers.get(b"max", numbers[b"min"])))
    found.cells = (
        (int(digits), column_number(letters.decode()), suffixes[style])
        for letters, digits, style in (_styled_cells(content, suffixes) if suffixes else ())
        if style in suffixes
    )
    return found


def _styled_cells(content: bytes, styles: Collection[bytes]) -> list[tuple[bytes, bytes, bytes]]:
    """The column, row and style of at least the cells that have one of the styles."""
    style = b"(%b)" % (b"|".join(styles) if len(styles) < _MOST_SOUGHT else rb"\d+")
    usual = re.findall(rb'<c r="([A-Z]{1,3})(\d{1,9})" s="%b"' % style, content)
    if len(usual) == len(re.findall(rb"""s=["']%b["']""" % style, content)):
        return usual
    return [(letters, digits, own) for own, letters, digits in _STYLED_CELL.findall(content)]


class _OpenDocument:
    """Follows the position through an ods file, whose styles come before its cells."""

    def __init__(self) -> None:
        self._sheets: dict[str, Formatting] = {}
        self._sheet = Formatting()
        self._literals: dict[str, str] = {}  # of each number style
        self._number_styles: dict[str, str] = {}  # of each cell style
        self._column_styles: list[tuple[_Range, str]] = []
        self._rows = self._columns = (0, 0)
        self._style, self._is_literal = "", False

    def read(self, parts: dict[str, bytes]) -> dict[str, Formatting]:
        contents = [parts[name] for name in ("styles.xml", "content.xml") if parts.get(name)]
        has_marks = any(mark in content for content in contents for mark in _ODS_MARKS)
        for content in contents if has_marks or any(map(_ODS_SUFFIX.search, contents)) else ():
            parser = expat.ParserCreate()
            parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
            parser.CharacterDataHandler = self._text
            parser.Parse(content, True)
        return self._sheets

    def _start(self, tag: str, given: dict[str, str]) -> None:
        is_hidden = given.get("table:visibility", "visible") != "visible"
        self._is_literal = tag == "number:text" and bool(self._style)
        if tag == "number:number-style":
            self._style = given.get("style:name", "")
        elif tag == "style:style":
            self._number_styles[given.get("style:name", "")] = given.get(
                "style:data-style-name", ""
            )
        elif tag == "table:table":
            self._sheet = self._sheets[given.get("table:name", "")] = Formatting()
            self._rows, self._columns, self._column_styles = (0, 0), (0, 0), []
        elif tag == "table:table-row":
            self._rows, self._columns = _after(self._rows, given, "rows"), (0, 0)
            self._sheet.hidden_rows += [self._rows] * is_hidden
        elif tag == "table:table-column":
            self._columns = _after(self._columns, given, "columns")
            self._sheet.hidden_columns += [self._columns] * is_hidden
            if suffix := self._suffix(given.get("table:default-cell-style-name", "")):
                self._column_styles = [*self._column_styles[-99:], (self._columns, suffix)]
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self._columns = _after(self._columns, given, "columns")
            if "office:value" in given and (suffix := self._cell_suffix(given)):
                self._sheet.areas.append((self._rows, self._columns, suffix))

    def _cell_suffix(self, given: dict[str, str]) -> str:
        if sign := {"percentage": "%", "currency": "¤"}.get(given.get("office:value-type", "")):
            return sign
        if "table:style-name" in given:
            return self._suffix(given["table:style-name"])
        at = self._columns[0]
        return next((text for (low, high), text in self._column_styles if low <= at <= high), "")

    def _suffix(self, cell_style: str) -> str:
        return self._literals.get(self._number_styles.get(cell_style, ""), "").strip(" ()-")

    def _end(self, tag: str) -> None:
        self._is_literal = False
        self._style = "" if tag == "number:number-style" else self._style

    def _text(self, text: str) -> None:
        if self._is_literal:
            self._literals[self._style] = (self._literals.get(self._style, "") + text)[:40]


def _after(before: _Range, given: dict[str, str], kind: str) -> _Range:
    return before[1] + 1, before[1] + max(int(given.get(f"table:number-{kind}-repeated", 1)), 1)
