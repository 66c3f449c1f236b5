"""A header with its columns, found in a sheet."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

from makespan.files import limits
from makespan.files.sheets.sheet import Cell, Row, Sheet, has_content, letters, text_of
from makespan.files.tables.amounts import Span, parse_amount
from makespan.files.tables.dates import is_date
from makespan.files.tables.findings import Findings, listed
from makespan.files.vocabulary import WIDEST_SAMPLE, Title, count_roles, parse_title
from makespan.model.errors import InputError, quote

_HEADER_ROWS = 100  # how far down a header is looked for

_Numbered = tuple[int, Row]  # with its number in the sheet


@dataclass(frozen=True, slots=True, eq=False)
class Column:
    heading: str  # as written
    title: Title
    position: str  # in the sheet: "column C", or "row 3" if the table was turned
    cells: Sequence[Cell]

    @property
    def label(self) -> str:
        if not self.heading:
            return self.position
        kind = self.position if self.position.startswith("row") else "column"
        return f"{kind} {quote(self.heading)}"


@dataclass(frozen=True, slots=True)
class Table:
    columns: list[Column]
    numbers: Sequence[int]  # of each row in the sheet, or of each column if the table was turned
    sheet: str = ""  # the start of every place in it
    is_turned: bool = False

    def row_label(self, row: int) -> str:
        number = self.numbers[row]
        return f"column {letters(number - 1)}" if self.is_turned else f"row {number}"

    def place(self, row: int | None = None, column: Column | None = None) -> str:
        parts = ["" if row is None else self.row_label(row), column.label if column else ""]
        return ", ".join(filter(None, (self.sheet, *(parts[::-1] if self.is_turned else parts))))

    def row(self, row: int) -> list[Cell]:
        return [column.cells[row] for column in self.columns]

    def without(self, dropped: set[int]) -> "Table":
        if not dropped:
            return self
        kept = [row for row in range(len(self.numbers)) if row not in dropped]
        columns = [replace(old, cells=[old.cells[row] for row in kept]) for old in self.columns]
        return replace(self, columns=columns, numbers=[self.numbers[row] for row in kept])


def is_value(cell: Cell) -> bool:
    """Whether a cell holds a number, a duration or a date."""
    if not isinstance(cell, str):
        return True
    if not any(map(str.isdigit, cell)):
        return False
    marks = ("point", "comma")
    return is_date(cell) or any(isinstance(parse_amount(cell, m), float | Span) for m in marks)


def find_table(sheet: Sheet, findings: Findings) -> Table:
    """The table under the sheet's header, without its empty rows and columns."""
    place = f"sheet {quote(sheet.name)}" if sheet.name else ""
    rows = [(at, row) for at, row in enumerate(sheet.rows, sheet.first_row) if has_content(row)]
    if not rows:
        raise InputError("the table is empty", place)
    limits.check_table(len(rows), len(rows) * max(len(row) for _, row in rows))
    top = (
        0
        if sheet.starts_with_header
        else _header_position([row[:WIDEST_SAMPLE] for _, row in rows[:_HEADER_ROWS]])
    )
    if top is None:
        header, body = _header_of_matrix(rows, place, findings), rows
    else:
        header, body = _joined_header(rows, top), rows[top + 1 :]
        if above := [f"row {at} ({quote(first_text(row))})" for at, row in rows[:top]]:
            findings.assume(f"left out above the header: {listed(above, quoted=False)}")
    if not body:
        raise InputError("there are no jobs: the table has a header and no rows under it", place)
    if sheet.separator:
        _check_widths(body, header, sheet.separator, findings)
    blank = ("",) * len(body)
    cells_under = zip_longest(*(row for _, row in body), fillvalue="")
    columns = [
        make_column(heading, f"column {letters(at)}", cells or blank)
        for at, (heading, cells) in enumerate(zip_longest(header, cells_under, fillvalue=""))
        if heading != "" or has_content(cells)
    ]
    return Table(columns, [at for at, _ in body], place)


def first_text(row: Row) -> str:
    return text_of(next((cell for cell in row if cell != ""), ""))


def _filled(row: Row) -> int:
    return len(row) - row.count("")


def make_column(heading: Cell, position: str, cells: Sequence[Cell]) -> Column:
    return Column(text_of(heading), parse_title(text_of(heading)), position, cells)


def _header_position(rows: list[Row]) -> int | None:
    """The row that names most roles, or else the widest row of names above the numbers."""
    width = max(map(_filled, rows))
    best, best_merit, data_width, has_met_data = None, (0, 0), 0, False
    for at, row in enumerate(rows):
        roles, filled, has_values = count_roles(row), _filled(row), any(map(is_value, row))
        merit = (roles if roles > 1 else 0, len(set(row) - {""}) + roles)
        if has_met_data:
            is_header = bool(roles) and not has_values and merit[1] - roles > best_merit[1]
        elif has_values:
            is_first_wide = best is None or _filled(rows[best]) < filled - 1
            is_header = is_first_wide and (bool(roles) or (row[0] == "" and _counts_up(row[1:])))
        else:
            is_header = bool(roles) or (filled > data_width and first_text(row)[:2] != "# ")
        if is_header and merit > best_merit:
            best, best_merit = at, merit
        if has_values:
            data_width = max(data_width, filled)
            has_met_data = has_met_data or filled == width > 2
    return best


def _counts_up(cells: Sequence[Cell]) -> bool:
    """Whether the cells are 0, 1, 2, ... or 1, 2, 3, ..."""
    return any(
        all(text_of(cell) == str(at) for at, cell in enumerate(cells, start)) for start in (0, 1)
    )


def is_numbering(cells: Sequence[Cell]) -> bool:
    """Whether cells count up for too long to be times by chance."""
    return len(cells) > 3 and _counts_up(cells)


def _joined_header(rows: list[_Numbered], top: int) -> Row:
    """A header in two rows has its gaps filled from the other row, which is then taken out."""
    number, header = rows[top]
    below = rows[top + 1][1] if top + 1 < len(rows) else []
    above = rows[top - 1][1] if top and rows[top - 1][0] == number - 1 else []
    pairs = list(zip_longest(header, below, fillvalue=""))
    names = [lower for upper, lower in pairs if lower not in ("", upper)]
    first = next(pair for pair in pairs if pair != ("", ""))
    if (
        any(upper == "" != lower for upper, lower in pairs)
        and first[0] != ""
        and first[1] in ("", first[0])
        and (not any(map(is_value, names)) or _counts_up(names))
    ):
        del rows[top + 1]
        return [upper if lower == "" else lower for upper, lower in pairs]
    return [
        upper if lower == "" and count_roles([upper]) else lower
        for upper, lower in zip_longest(above[: len(header)], header, fillvalue="")
    ]


def _header_of_matrix(rows: list[_Numbered], place: str, findings: Findings) -> Row:
    """Names for the columns of a table that is nothing but times."""
    number, first = rows[0]
    if len(first) > 1 and text_of(first[0]) == "0" and _counts_up(first):
        findings.assume(f"row {number} is read as the names of the machines")
        return rows.pop(0)[1]
    leading = [row[0] for _, row in rows]
    if is_numbering(leading) or any(parse_amount(cell) and not is_value(cell) for cell in leading):
        cause = "there is no header; add a first row such as job,release,M1,M2"
        raise InputError(cause, ", ".join(filter(None, (place, f"row {number}"))))
    findings.assume("there is no header, so each row is read as a job and each column as a machine")
    used = (_filled(cells) for cells in zip_longest(*(row for _, row in rows), fillvalue=""))
    return [f"M{at}" if is_used else "" for at, is_used in enumerate(used, 1)]


def _check_widths(body: list[_Numbered], header: Row, separator: str, findings: Findings) -> None:
    """A row with a separator too many or too few has its cells under the wrong titles."""
    width = len(header)
    are_even = len({len(row) for _, row in body if len(row) >= width}) == 1
    titles = max((at for at, cell in enumerate(header, 1) if cell != ""), default=0)
    short = []
    for at, row in body:
        if len(row) == width or not any(map(is_value, row[1:])):
            continue
        is_over = len(row) > width and (has_content(row[width:]) or not are_even)
        if separator == " " or (is_over and separator == ","):
            hint = "write - in empty cells" if separator == " " else "is a comma not in quotes?"
            findings.fault(f"row {at}", f"has {len(row)} cells under {width} titles; {hint}")
        elif len(row) < titles:
            short.append(str(at))
    findings.raise_faults()
    if short:
        findings.assume(f"cells missing at the end of row {listed(short, quoted=False)} are empty")
