"""Takes the tables beside that of the times through their joins, each in the form that it needs."""

import re
from dataclasses import replace

from makespan.files.options import ReadOptions
from makespan.files.sheets.sheet import has_content, text_of
from makespan.files.shop_words import table_hint
from makespan.files.tables.blocks import Block
from makespan.files.tables.changeovers import is_square, pair_columns
from makespan.files.tables.contents import content, flag, holds_flags, keys_of
from makespan.files.tables.findings import Findings
from makespan.files.tables.given import with_given_roles
from makespan.files.tables.header import find_table
from makespan.files.tables.inference import job_position
from makespan.files.tables.joins import Join
from makespan.files.tables.keys import Pair, find_key, given_key, kind_of, name_column
from makespan.files.tables.machine_titles import RESOURCES
from makespan.files.tables.rows import only_jobs, without_hidden
from makespan.files.tables.sections import JOINED_ROLES
from makespan.files.tables.table import Column, Table, is_value, make_column
from makespan.files.vocabulary import Title, count_roles, parse_title
from makespan.model.errors import InputError


def join_all(jobs: Table, blocks: list[Block], options: ReadOptions, findings: Findings) -> Table:
    """Each block that is joined gets its role and key. Orders come after what products need."""
    waiting: dict[Block, Table] = {}
    for block in blocks:
        table = _side_table(block, jobs, options)
        if table and block.kind == "sequence":
            jobs = _with_sequence(jobs, table)
        elif table:
            waiting[block] = table
    while joins := {b: j for b, t in waiting.items() if (j := _join(jobs, b, t, waiting))}:
        block = min(joins, key=lambda each: _turn(joins[each]))
        table = without_hidden(waiting.pop(block), options, findings)
        table = only_jobs(table, table.columns.index(name_column(table)), options, findings)[0]
        if not (join := _join(jobs, block, table, {})):
            continue
        jobs = join.joined(findings)
        if block.kind not in RESOURCES:
            block.kind = join.role
        block.key = [(own.name, match.name) for own, match in join.key]
    return jobs


def _turn(join: Join) -> tuple[bool, bool]:
    """Of two tables that could be the orders, a stock or a bill of materials is the second."""
    return join.leads, join.leads and kind_of(name_column(join.table), join.table) != "order"


def _join(jobs: Table, block: Block, table: Table, waiting: dict[Block, Table]) -> Join | None:
    """A key that was given may be that of a table which is joined later."""
    at = job_position(jobs)
    job = None if at is None else jobs.columns[at]
    if job and not table.columns[0].heading and not has_content(table.columns[0].cells):
        names = [name for name in dict.fromkeys(job.cells) if name != ""]
        if len(names) != len(table.numbers):
            return None
        table = replace(table, columns=[replace(table.columns[0], cells=names), *table.columns[1:]])
    try:
        key = given_key(block.given_key, jobs, table) if block.given_key else []
    except InputError:
        if len(waiting) > 1:
            return None
        raise
    key = key or _with_link(find_key(jobs, job, table), jobs, table)
    if not 0 < len(key) < len(table.columns):
        return None
    join = Join(jobs, job, table, key, is_given=block.is_given)
    return join if join.role else None


def _with_link(key: list[Pair], jobs: Table, table: Table) -> list[Pair]:
    """In a table of predecessors and successors, the successor is the job that a row is about."""
    hints = {column.hint: column for column in table.columns}
    if not {"after", "before"} <= hints.keys() or hints["before"] in (own for own, _ in key):
        return key
    successors = replace(table, columns=[hints["before"]])
    return key + find_key(jobs, None, successors)


def _side_table(block: Block, jobs: Table, options: ReadOptions) -> Table | None:
    if not block.is_given and (block.sheet.is_hidden or is_square(block.sheet.rows)):
        return None
    named = parse_title(block.title)
    table = _list_of_values(block, named) if named.role in JOINED_ROLES else None
    try:
        table = table or find_table(block.sheet, Findings())
    except InputError:
        return None
    block.titles = [column.name for column in table.columns]
    if block.kind in RESOURCES and not any(
        kind_of(c, table) in ("order", "product") for c in table.columns
    ):
        return None
    if block.kind != "sequence":
        table = _as_links(_as_tools(_titled_by_sheet(table, block.title), block.title))
    source = (table.sheet, table.numbers)
    columns = [
        replace(c, source=source, table=block.title, position=f"{c.position} of {block.title}")
        for c in table.columns
    ]
    table = replace(table, columns=columns, name=block.title, sheet=table.sheet or block.place)
    is_usable = (
        table.header_row is not None or named.role in JOINED_ROLES or block.kind == "sequence"
    )
    return with_given_roles(table, options, ()) if is_usable and columns[1:] else None


def _titled_by_sheet(table: Table, name: str) -> Table:
    """On a sheet called `Weights` or `Setups`, that is what the numbers are."""
    named, key = parse_title(name), name_column(table)
    others = [column for column in table.columns if column is not key]
    numeric = [c for c in others if c.title.role in ("", "time") and content(c) != "text"]
    columns = list(table.columns)
    for column in numeric:
        unit = column.title.unit if str(column.title.unit) else named.unit
        if named.role in JOINED_ROLES and len(others) == 1:
            titled = replace(column, heading=name, title=named._replace(unit=unit))
        elif named.role == "setup":
            title = Title(f"setup {column.title.name}", "setup", unit=unit)
            titled = replace(column, heading=f"setup {column.heading}", title=title)
        else:
            continue
        columns[columns.index(column)] = titled
    return replace(table, columns=columns)


def _as_tools(table: Table, name: str) -> Table:
    """A matrix of flags with a column for each tool becomes a list. A stock is no quantity."""
    kind = {"tools": "tool", "crews": "crew"}.get(table_hint(name))
    first, *others = table.columns
    if not kind or not others:
        return table
    if first.hint != kind and all(map(holds_flags, others)):
        rows = zip(*(column.cells for column in others), strict=True)
        pairs = (zip(others, row, strict=True) for row in rows)
        cells = ["; ".join(c.heading for c, cell in each if flag(cell)) for each in pairs]
        return replace(table, columns=[first, make_column(kind, "the flags", cells)])
    return replace(table, columns=[c for c in table.columns if c.title.role != "quantity"])


def _as_links(table: Table) -> Table:
    """`from, to, lag` or `job, predecessor, lag`, with each lag written after its predecessor."""
    columns = list(table.columns)
    pair = pair_columns([column.heading for column in columns])
    for at, heading in zip(pair or (), ("predecessor", "successor"), strict=False):
        columns[at] = replace(columns[at], title=Title(heading))
    after = next((column for column in columns if column.hint == "after"), None)
    lags = [c for c in columns if c.hint == "wait" or (pair and c.title.role == "time")]
    if not after or not (lags or pair):
        return table
    cells = list(after.cells)
    for lag in lags[:1]:
        unit = f" {lag.title.unit.time}" if lag.title.unit.time else ""
        for row, text in enumerate(map(text_of, lag.cells)):
            own_unit = unit if re.fullmatch(r"[\d.,]+", text) else ""
            cells[row] = f"{text_of(cells[row])} + {text}{own_unit}" if text else cells[row]
    rest = [column for column in columns if column not in (after, *lags[:1])]
    return (
        replace(table, columns=[rest[0], replace(after, cells=cells), *rest[1:]]) if rest else table
    )


def _with_sequence(jobs: Table, machines: Table) -> Table:
    """A matrix of machines beside a matrix of times: each column of the two is a step."""
    is_named = jobs.columns[0].title.role == "job" or content(jobs.columns[0]) == "text"
    is_named = is_named or not jobs.columns[0].heading
    names = [
        keys_of(each.columns[0].cells) if is_named else each.numbers for each in (jobs, machines)
    ]
    is_alike = names[0] == names[1] or (not is_named and len(names[0]) == len(names[1]))
    if not is_alike or len(jobs.columns) != len(machines.columns):
        raise InputError(f"needs the same rows and columns as {jobs.sheet}", machines.sheet)
    times = [c.with_role("stage_time", "another sheet has its machines") for c in jobs.columns]
    places = [c.with_role("stage_machine", "its sheet") for c in machines.columns]
    return replace(jobs, columns=[*jobs.columns[:is_named], *times[is_named:], *places[is_named:]])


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
