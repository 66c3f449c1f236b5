"""A header with its columns."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

from makespan.files.sheets.sheet import Cell, Row, letters, text_of
from makespan.files.shop_words import HINTED_ROLES, column_hint
from makespan.files.tables.amounts import Span, parse_amount
from makespan.files.tables.dates import is_date
from makespan.files.tables.findings import listed
from makespan.files.vocabulary import Title, parse_title
from makespan.model.errors import quote

LABEL_PREFIX = "label: "  # before a label's name, whatever that is

_T = TypeVar("_T")


@dataclass(frozen=True, slots=True, eq=False)
class Column:
    heading: str  # as written
    title: Title
    position: str  # in the sheet: "column C", or "row 3" if the table was turned
    cells: Sequence[Cell]
    is_hidden: bool = False
    group: str = ""  # a title above this one and its neighbours, if its meaning is not known
    given: str = ""  # where its role comes from, if not from the table
    machine: str = ""  # that its setups are given for
    source: tuple[str, Sequence[int]] | None = None  # another sheet, and each cell's row there
    table: str = ""  # the name of that sheet
    level: str = ""  # "order" if it comes from a table of orders

    @property
    def hint(self) -> str:
        """The role in a routing that was given to it, or that its title suggests."""
        is_told = self.given and self.title.role in HINTED_ROLES
        return self.title.role if is_told else column_hint(self.title.name)[0]

    @property
    def name(self) -> str:
        return self.heading or self.position

    @property
    def label(self) -> str:
        if not self.heading:
            return self.position
        kind = self.position if self.position.startswith("row") else "column"
        return f"{kind} {quote(self.heading)}"

    def with_role(self, role: str, given: str = "") -> "Column":
        return replace(self, title=self.title._replace(role=role), given=given)


@dataclass(frozen=True)
class Table:
    columns: list[Column]
    numbers: Sequence[int]  # of each row in the sheet, or of each column if the table was turned
    sheet: str = ""  # the start of every place in it
    is_turned: bool = False
    header_row: int | None = None
    hidden: frozenset[int] = frozenset()  # among `numbers`
    caption: str = ""  # the text above the header
    name: str = ""  # of its sheet
    is_by_product: bool = False  # its rows are those of products, once for each order
    has_alternatives: bool = False  # its rows are those of jobs, once for each machine

    def row_label(self, row: int) -> str:
        number = self.numbers[row]
        return f"column {letters(number - 1)}" if self.is_turned else f"row {number}"

    def place(self, row: int | None = None, column: Column | None = None) -> str:
        if column and column.source:
            sheet, numbers = column.source
            number = "" if row is None or not numbers[row] else f"row {numbers[row]}"
            return ", ".join(filter(None, (sheet, number, column.label)))
        parts = ["" if row is None else self.row_label(row), column.label if column else ""]
        return ", ".join(filter(None, (self.sheet, *(parts[::-1] if self.is_turned else parts))))

    def reference(self, *columns: Column) -> str:
        """How a flag names columns: by their titles, or where those will not do, by position."""

        def is_usable(title: str) -> bool:
            return title.isprintable() and "," not in title and self._title_counts[title] == 1

        return ",".join(c.name if is_usable(c.heading.casefold()) else c.position for c in columns)

    @cached_property
    def _title_counts(self) -> Counter[str]:
        return Counter(column.heading.casefold() for column in self.columns)

    def row(self, row: int) -> list[Cell]:
        return [column.cells[row] for column in self.columns]

    def without(self, dropped: set[int]) -> "Table":
        if not dropped:
            return self
        return self.taking([row for row in range(len(self.numbers)) if row not in dropped])

    def taking(self, rows: Sequence[int | None]) -> "Table":
        """These rows, in this order. None gives an empty one."""
        picked = [-1 if row is None else row for row in rows]

        def taken(values: Sequence[_T], blank: _T) -> list[_T]:
            return list(map([*values, blank].__getitem__, picked))

        columns = [
            replace(
                c,
                cells=taken(c.cells, ""),
                source=c.source and (c.source[0], taken(c.source[1], 0)),
            )
            for c in self.columns
        ]
        return replace(self, columns=columns, numbers=taken(self.numbers, 0))


def make_column(heading: Cell, position: str, cells: Sequence[Cell]) -> Column:
    text = text_of(heading)
    title = Title(text, "label") if text.startswith(LABEL_PREFIX) else parse_title(text)
    return Column(text, title, position, cells)


def names_of(columns: Iterable[Column]) -> str:
    return listed(column.name for column in columns)


def is_value(cell: Cell) -> bool:
    """Whether a cell holds a number, a duration or a date."""
    if not isinstance(cell, str):
        return True
    if not any(map(str.isdigit, cell)):
        return False
    marks = ("point", "comma")
    return is_date(cell) or any(isinstance(parse_amount(cell, m), float | Span) for m in marks)


def first_text(row: Row) -> str:
    return text_of(next((cell for cell in row if cell != ""), ""))


def counts_up(cells: Sequence[Cell]) -> bool:
    """Whether the cells are 0, 1, 2, ... or 1, 2, 3, ..."""
    return any(
        all(text_of(cell) == str(at) for at, cell in enumerate(cells, start)) for start in (0, 1)
    )


def is_numbering(cells: Sequence[Cell]) -> bool:
    """Whether cells count up for too long to be times by chance."""
    return len(cells) > 3 and counts_up(cells)
