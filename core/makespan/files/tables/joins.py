"""Adds the columns of other sheets to the jobs: a sheet of weights beside a sheet of times."""

from dataclasses import replace

from makespan.files.sheets.sheet import Cell, has_content, text_of
from makespan.files.tables.blocks import Block
from makespan.files.tables.contents import content, same_name
from makespan.files.tables.findings import Findings, listed
from makespan.files.tables.header import find_table
from makespan.files.tables.table import Column, Table, is_value, make_column
from makespan.files.vocabulary import MOMENTS, Title, count_roles, parse_title
from makespan.model.errors import InputError, quote

JOINED_ROLES = (*MOMENTS, "weight", "family", "setup", "done", "running_on", "quantity")


def side_table(block: Block, main: Table) -> Table | None:
    """A table whose first column names jobs or families, and whose others say more about them."""
    if block.sheet.is_hidden and not block.is_given:
        return None
    named = parse_title(block.title)
    if named.role in JOINED_ROLES and (values := _list_of_values(block, named)):
        return values
    try:
        table = find_table(block.sheet, Findings())
    except InputError:
        return None
    key = next((c for c in table.columns if c.title.role == "job"), table.columns[0])
    others = [column for column in table.columns if column is not key]
    if table.header_row is None or not others:
        return None
    numeric = [c for c in others if c.title.role in ("", "time") and content(c) != "text"]
    if named.role in JOINED_ROLES and len(numeric) == 1 == len(others):
        title = named._replace(
            unit=others[0].title.unit if str(others[0].title.unit) else named.unit
        )
        others = [replace(others[0], heading=block.title, title=title)]
    elif named.role == "setup" and numeric:
        others = [_as_setup(column, named) if column in numeric else column for column in others]
    elif not block.is_given and (
        not any(column.title.role in JOINED_ROLES for column in others)
        or {c.heading for c in numeric} & {c.heading for c in main.columns}
        or any(column.title.role == "time" for column in others)
    ):
        return None
    source = (table.sheet, table.numbers)
    return replace(table, columns=[key, *(replace(c, source=source) for c in others)])


def _list_of_values(block: Block, named: Title) -> Table | None:
    """A sheet such as `Weights` may be a bare list, down or across, with or without names."""
    rows = [
        (at, row)
        for at, row in enumerate(block.sheet.rows, block.sheet.first_row)
        if has_content(row)
    ]
    cells = [[cell for cell in row if cell != ""] for _, row in rows]
    numbers = [at for at, _ in rows]
    is_across = len(cells) < 3 and len(cells[-1]) > 1 and all(map(is_value, cells[-1][1:]))
    if (
        is_across
        and (len(cells[-1]) > 2 or is_value(cells[-1][0]))
        and not count_roles(cells[0][1:])
    ):
        values = cells[-1][not is_value(cells[-1][0]) :]
        names = cells[0][-len(values) :] if len(cells) == 2 else [""] * len(values)
        numbers = numbers[-1:] * len(values)
    elif all(len(row) == 1 for row in cells):
        has_title = not is_value(cells[0][0])
        values, numbers = [row[0] for row in cells[has_title:]], numbers[has_title:]
        names = [""] * len(values)
    elif all(len(row) == 2 and is_value(row[1]) for row in cells):
        names, values = [row[0] for row in cells], [row[1] for row in cells]
    else:
        return None
    if len(names) != len(values) or not all(map(is_value, values)):
        return None
    place = block.sheet.place
    column = Column(block.title, named, "the list", values, source=(place, numbers))
    return Table([make_column("", "the names", names), column], numbers, place)


def _as_setup(column: Column, sheet: Title) -> Column:
    unit = column.title.unit if str(column.title.unit) else sheet.unit
    title = Title(f"setup {column.title.name}", "setup", unit=unit)
    return replace(column, heading=f"setup {column.heading}", title=title)


def joined(main: Table, job: int | None, side: Table, findings: Findings) -> Table | None:
    """The main table with the side's columns, or None if their names have too little in common."""
    key, *columns = side.columns
    keys = [same_name(text_of(cell)) for cell in key.cells]
    rows = {name: row for row, name in enumerate(keys) if name}
    family = next((c for c in main.columns if c.title.role == "family"), None)
    is_by_family = key.title.role == "family" and family is not None
    own = family if is_by_family else None if job is None else main.columns[job]
    if own is None or len(rows) < len(keys) - keys.count(""):
        return None
    names = _filled_down([text_of(cell) for cell in own.cells], is_allowed=not is_by_family)
    if not rows and len(keys) == len(order := dict.fromkeys(map(same_name, names))):
        rows = {name: row for row, name in enumerate(order)}
        findings.assume(f"{side.sheet} has no names, so it is taken to be in the order of the jobs")
    found = [rows.get(same_name(name)) for name in names]
    missing = list(dict.fromkeys(n for n, row in zip(names, found, strict=True) if row is None))
    if len(set(found) - {None}) * 2 <= min(len(rows), len(set(names))):
        return None
    if missing := [name for name in missing if name]:
        findings.warn(f"{side.sheet} has no row for {listed(missing)}, so the defaults apply")
    used = set(found)
    spare = [text_of(key.cells[row]) for row in rows.values() if row not in used]
    if spare and not is_by_family:
        findings.warn(f"{side.sheet} has rows for {listed(spare)}, which have no times")
    source = (side.sheet, [0 if row is None else side.numbers[row] for row in found])
    added = []
    for column in columns:
        cells: list[Cell] = ["" if row is None else column.cells[row] for row in found]
        if not any(c.heading == column.heading and list(c.cells) == cells for c in main.columns):
            added.append(replace(column, cells=cells, source=source))
    if added:
        titles = listed(column.name for column in added)
        findings.notes.append(f"{side.sheet} adds {titles}, matched by {quote(own.name)}")
    return replace(main, columns=[*main.columns, *added])


def _filled_down(names: list[str], *, is_allowed: bool) -> list[str]:
    """In a long table, an empty cell repeats the job above it."""
    for at in range(1, len(names) if is_allowed else 0):
        names[at] = names[at] or names[at - 1]
    return names
