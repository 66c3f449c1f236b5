"""Tables of changeovers between families: a matrix, or a row for each pair."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

import numpy as np

from makespan.files.limits import MAX_COLUMNS
from makespan.files.options import ReadOptions
from makespan.files.sheets.sheet import Cell, Row, Sheet, count_filled, has_content, text_of
from makespan.files.tables.amounts import parse_amount
from makespan.files.tables.contents import content, is_text, same_name
from makespan.files.tables.findings import Findings, listed
from makespan.files.tables.header import find_table
from makespan.files.tables.series import Series
from makespan.files.tables.table import Column, Table
from makespan.files.units import Unit, fold
from makespan.files.vocabulary import beside_setup, parse_title
from makespan.model.changeovers import check_changeover_count
from makespan.model.errors import InputError, quote

PREFIX = "changeovers: "  # in a corner, before the name of the machine

_FROM = re.compile(r"(from|previous|prev|before|von)( \w+)?|(family|job|product) from")
_TO = re.compile(r"(to|next|after|nach)( \w+)?|(family|job|product) to")
_FROM_TO = re.compile(r"(from|von)( \w+)? (to|nach)( \w+)?")
_FILLERS = re.compile(r"\b(matrix|table|times?|sequence|dependent|all|shared)\b")
_TITLE_ROWS = 5
_MOST_NOTES = 100  # rows under a matrix that are no part of it


def names_changeovers(text: str) -> bool:
    title = parse_title(text)
    is_setup = title.role == "setup" or beside_setup(fold(title.name)) is not None
    return is_setup or text.startswith(PREFIX) or bool(_FROM_TO.fullmatch(fold(text[:100])))


def _from_header(rows: Sequence[Row]) -> tuple[int, list[Row]]:
    """Where the header is among the rows, and the rows that are not empty from there on."""
    for at, row in enumerate(rows[: 2 * _TITLE_ROWS]):
        below = next(filter(has_content, rows[at + 1 : at + 3]), ())
        if count_filled(row) > 1 or (
            count_filled(row) == 1 and row[0] == "" and count_filled(below) == 2
        ):
            return at, list(islice(filter(has_content, rows[at:]), MAX_COLUMNS))
    return 0, []


def is_square(rows: Sequence[Row], *, has_empty_diagonal: bool = False) -> bool:
    """Whether the rows have the same names as the columns."""
    _, rows = _from_header(rows)
    if len(rows) < 2 or len(rows) > len(rows[0]) + _MOST_NOTES:
        return False
    left = min(next(at for at, cell in enumerate(row) if cell != "") for row in rows[1:10])
    titles = {same_name(text_of(c)): at for at, c in enumerate(rows[0]) if at > left and c != ""}
    rows = [row for row in rows[1:] if len(row) > left and count_filled(row) > (len(titles) > 1)]
    names = [same_name(text_of(row[left])) for row in rows]
    if len(titles) < 2 or set(names) != titles.keys():
        return False
    diagonal = (row[titles[name] : titles[name] + 1] for row, name in zip(rows, names, strict=True))
    return not has_empty_diagonal or not any(parse_amount(c) for cells in diagonal for c in cells)


def pair_columns(header: Row) -> tuple[int, int] | None:
    titles = [fold(text_of(cell)[:100]) for cell in header[:10]]
    origin, target = (
        next((at for at, title in enumerate(titles) if words.fullmatch(title)), None)
        for words in (_FROM, _TO)
    )
    return None if origin is None or target is None else (origin, target)


def is_changeover_table(rows: Sequence[Row], title: str) -> bool:
    """Whether its title or its header says so, and its shape agrees."""
    top, filled = _from_header(rows)
    if not filled:
        return False
    header = [text_of(cell) for cell in filled[0]]
    above = [text_of(cell) for row in rows[:top] for cell in row if cell != ""]
    across, down = set(header[1:]) - {""}, {text_of(c) for row in filled[1:] for c in row[:2]}
    if header[0] == "changeovers" or header[0].startswith(PREFIX):
        return bool(across & down) or is_square(rows)
    if any(map(names_changeovers, (title, *above))):
        if all(name.isdecimal() for name in across) and "changeover" not in fold(title):
            return is_square(rows, has_empty_diagonal=True)  # or else jobs by machines
        return bool(pair_columns(header)) or is_square(rows) or len(across & down) > 1
    if pair_columns(header):
        return any(parse_title(each).role == "setup" for each in header)
    return names_changeovers(next(filter(None, header))) and is_square(rows)


@dataclass(slots=True)
class Changeovers:
    """One matrix. Each of `cells` is a series, its rows, and their places in the matrix."""

    place: str
    machine: str  # "" if the machines share it; as written, so perhaps no machine's name
    families: list[str]
    cells: list[tuple[Series, list[int], list[int], list[int]]] = field(default_factory=list)

    def document(self, findings: Findings) -> dict[str, Any]:
        size = len(self.families)
        times = np.full((size, size), np.nan)
        for series, rows, origins, targets in self.cells:
            numbers = series.numbers[rows]
            for at in np.flatnonzero((numbers < 0) | (numbers == math.inf)).tolist():
                cause = f"{series.quoted(rows[at])} is not a changeover: a time that is 0 or more"
                findings.fault(series.place(rows[at]), cause)
            times[origins, targets] = np.where(numbers == math.inf, 0, np.maximum(numbers, 0))
        gaps = np.argwhere(np.isnan(times) & ~np.eye(size, dtype=bool))
        if len(gaps):
            pairs = [f"{quote(self.families[a])} to {quote(self.families[b])}" for a, b in gaps[:3]]
            findings.warn(
                f"{self.place} has no time for {len(gaps):,} of the changeovers, such as"
                f" {', '.join(pairs)}; they are allowed, and take no time"
            )
        return {"families": self.families, "times": np.nan_to_num(times).tolist()}


def read_changeovers(sheet: Sheet, title: str, findings: Findings) -> list[Changeovers]:
    """One matrix, or one for each machine that a column of machines names."""
    top, _ = _from_header(sheet.rows)
    above = [text_of(cell) for row in sheet.rows[:top] for cell in row if cell != ""]
    table = find_table(sheet, Findings(), ReadOptions(header=sheet.first_row + top))
    if not any(has_content(column.cells) for column in table.columns[1:]):
        return []  # as in the template
    corner = table.columns[0].heading
    titles = [each for each in (corner, title, *above) if names_changeovers(each)]
    unit = next((u for each in (*titles, title) if (u := parse_title(each).unit).time), Unit())
    table = replace(table, columns=[_with_unit(column, unit) for column in table.columns])
    machine = _machine_in(titles) if titles else title
    pair = None if is_square(sheet.rows) else pair_columns([c.heading for c in table.columns])
    if pair and corner != "changeovers" and not corner.startswith(PREFIX):
        return _by_pairs(table, pair, machine, findings)
    return [_matrix(table, machine, unit)]


def _with_unit(column: Column, unit: Unit) -> Column:
    return (
        column
        if column.title.unit.time
        else replace(column, title=column.title._replace(unit=unit))
    )


def _machine_in(titles: list[str]) -> str:
    if titles[0].startswith(PREFIX):
        return titles[0].removeprefix(PREFIX)
    names = (parse_title(title).name for title in titles)
    rests = (beside_setup(name) or beside_setup(fold(name)) or "" for name in names)
    return next((rest for rest in rests if _FILLERS.sub("", fold(rest)).strip()), "")


def _place(table: Table) -> str:
    return table.sheet or f"the table in row {table.header_row}"


def _matrix(table: Table, machine: str, unit: Unit) -> Changeovers:
    headings = {column.heading for column in table.columns}
    is_named = [text_of(column.cells[0]) in headings - {""} for column in table.columns[:2]]
    table = replace(
        table,
        columns=table.columns[is_named == [False, True] and is_text(table.columns[1].cells[0]) :],
    )
    names, *columns = table.columns
    notes = {at for at in range(len(table.numbers)) if count_filled(table.row(at)) == 1}
    titles = [column.heading for column in columns]
    table = table.without({at for at in notes if text_of(names.cells[at]) not in titles})
    names, *columns = table.columns
    places = {same_name(title): at for at, title in enumerate(titles)}
    exact = {title: at for at, title in enumerate(titles)}
    labels = [text_of(cell) for cell in names.cells]
    origins = [exact.get(label, places.get(same_name(label), -1)) for label in labels]
    if sorted(origins) != list(range(len(titles))):
        raise InputError(
            "the changeovers need the same families in their rows and columns, each once; the rows"
            f" have {listed(labels)}, and the columns {listed(titles)}",
            _place(table),
        )
    rows = list(range(len(labels)))
    matrix = Changeovers(_place(table), machine, titles)
    for at, column in enumerate(columns):
        column = replace(column, title=column.title._replace(unit=unit))
        matrix.cells.append((Series(table, column, "setup"), rows, origins, [at] * len(rows)))
    return matrix


def _by_pairs(
    table: Table, pair: tuple[int, int], machine: str, findings: Findings
) -> list[Changeovers]:
    origin, target = (table.columns[at] for at in pair)
    rest = [column for column in table.columns if column not in (origin, target)]
    machines = next((column for column in rest if column.title.role == "machine"), None)
    texts = [column for column in rest if content(column) == "text"]
    is_repeated = len(set(zip(origin.cells, target.cells, strict=True))) < len(origin.cells)
    machines = machines or (texts[0] if is_repeated and len(texts) == 1 else None)
    rest = [column for column in rest if column is not machines]
    times = [c for c in rest if c.title.role in ("setup", "time")] or rest
    if len(times) != 1:
        raise InputError("changeovers need the columns from, to and time", _place(table))
    series = Series(table, times[0], "setup")
    spellings: dict[str, str] = {}

    def names(cells: Sequence[Cell]) -> list[str]:
        return [spellings.setdefault(same_name(text_of(cell)), text_of(cell)) for cell in cells]

    origins, targets = names(origin.cells), names(target.cells)
    families = {name: at for at, name in enumerate(spellings.values())}
    owners = [text_of(cell) for cell in machines.cells] if machines else [machine] * len(origins)
    check_changeover_count(len(families) ** 2 * len(set(owners)), _place(table))
    groups: dict[str, dict[tuple[int, int], int]] = {owner: {} for owner in owners}
    for row, (owner, a, b) in enumerate(zip(owners, origins, targets, strict=True)):
        if not a or not b:
            findings.fault(table.place(row), "a changeover needs both of its families")
        elif (first := groups[owner].setdefault((families[a], families[b]), row)) != row:
            findings.fault(table.place(row), f"this changeover is also in {table.row_label(first)}")
    return [
        Changeovers(
            _place(table),
            owner,
            list(families),
            [(series, list(rows.values()), [a for a, _ in rows], [b for _, b in rows])],
        )
        for owner, rows in groups.items()
    ]


def by_machine(
    matrices: list[Changeovers], machines: list[str], findings: Findings
) -> dict[str, Changeovers]:
    """Each matrix under its machine's name, and under "" the one that they share."""
    names = {fold(name): name for name in machines if fold(name)} | {
        name: name for name in machines
    }
    found: dict[str, Changeovers] = {}
    for matrix in matrices:
        written = matrix.machine
        bare = parse_title(written).name
        machine = names.get(written) or names.get(fold(written)) or names.get(fold(bare), "")
        if written and not machine:
            cause = f"{quote(written)} is not one of the machines {listed(machines)}"
            if len(matrices) > 1:
                findings.fault(matrix.place, f"{cause}; give --sheets SHEET=changeovers:MACHINE")
                continue
            findings.warn(f"the changeovers of {matrix.place} apply to every machine, as {cause}")
        if (first := found.setdefault(machine, matrix)) is not matrix:
            owner = quote(machine) if machine else "all machines"
            cause = f"the changeovers of {owner} are also in {first.place}"
            findings.fault(matrix.place, f"{cause}; give --sheets SHEET=ignore")
    return found
