"""Tells which way round a table lies, and turns it so that a row is a job."""

import re
from dataclasses import replace

from makespan.files.options import ReadOptions
from makespan.files.questions import Answer
from makespan.files.sheets.sheet import column_number, text_of
from makespan.files.tables.contents import content
from makespan.files.tables.dates import is_date
from makespan.files.tables.findings import Findings
from makespan.files.tables.table import Table, is_value, make_column, names_of
from makespan.files.vocabulary import MOMENTS, corner_roles, parse_title
from makespan.model.errors import InputError, quote
from makespan.model.parsing import check_size

_MOST_TURNED_ROWS = 500  # a longer table is turned only if its corner or --layout says so
_LAYOUTS = (
    Answer("each row is a job", {"layout": "jobs-as-rows"}),
    Answer("each column is a job", {"layout": "machines-as-rows"}),
)
_MOST_FACTS = 10  # rows that describe jobs which are columns
_MACHINE_LIKE = re.compile(r"(m|mach|machine|maschine|gpu|cpu|line)[ _#-]?\d+", re.IGNORECASE)
_JOB_LIKE = re.compile(r"(j|job|t|task|order)[ _#-]?\d+", re.IGNORECASE)
_SURE_ROLE = re.compile("rel|arriv|due|deadl|ready.t|dura|processing.t|freig", re.IGNORECASE)


def with_jobs_as_rows(
    table: Table, machines: list[str], options: ReadOptions, findings: Findings
) -> Table:
    """`machines` are the names in the table of machines."""
    table = replace(table, columns=sorted(table.columns, key=lambda c: not corner_roles(c.heading)))
    if options.layout:
        return _turned(table, findings) if options.layout == "machines-as-rows" else table
    headings = {column.heading for column in table.columns}
    if headings.intersection(machines) or options.columns.keys() & {"machine", "job"}:
        return table
    is_turned = _by_titles(table)
    if is_turned is None and table.header_row is not None:
        is_turned = _by_labels(table, machines, findings)
    return _turned(table, findings) if is_turned else table


def _by_titles(table: Table) -> bool | None:
    first, *others = table.columns
    if corner := corner_roles(first.heading):
        return corner[0] == "machine"
    roles = {column.title.role for column in others}
    if (
        not others
        or roles & {"job", "time", "machine", *MOMENTS}
        or any(c.hint == "step" for c in others)
    ):
        return False
    if first.title.role in ("machine", "eligible"):
        return True
    return False if len(first.cells) > _MOST_TURNED_ROWS else None


def _by_labels(table: Table, machines: list[str], findings: Findings) -> bool:
    first, *others = table.columns
    labels = [text_of(cell) for cell in first.cells]
    says_jobs = first.title.role == "job"
    row = next((at for at, label in enumerate(labels) if _names_a_role(label)), None)
    named = [parse_title(label).role for label in labels[:_MOST_FACTS]]
    if row is None and "time" in named and len(set(named) & {*MOMENTS, "weight", "time"}) > 1:
        row = named.index("time")
    if row is not None and not all(_MACHINE_LIKE.fullmatch(each.heading) for each in others):
        starts_at_zero = any(text_of(cell) == "0" or is_date(cell) for cell in table.row(row))
        if says_jobs and row and not starts_at_zero:
            raise findings.question(
                table.place(row),
                f"{quote(labels[row])} may be a job, or a row of times for jobs that are columns",
                *_LAYOUTS,
            )
        findings.assume(
            f"{table.row_label(row)} is {quote(labels[row])}, so the jobs are the columns"
        )
        return True
    rows_look_like_machines = all(map(_MACHINE_LIKE.fullmatch, labels)) or (
        bool(machines) and set(labels) >= set(machines)
    )
    columns_look_like_jobs = all(_JOB_LIKE.fullmatch(column.heading) for column in others)
    if rows_look_like_machines + columns_look_like_jobs > says_jobs:
        findings.assume("by their names, the rows are machines", *_LAYOUTS)
        return True
    is_numbered = bool(others) and all(is_value(column.heading) for column in others)
    if is_numbered and first.heading and not says_jobs and not is_value(first.heading):
        findings.warn(
            f"the columns {names_of(others)} are read as machines, and those under"
            f" {quote(first.heading)} as jobs",
            *_LAYOUTS,
        )
    elif not first.heading:
        findings.assume("no title says so, but the rows are read as jobs", *_LAYOUTS)
    return False


def _names_a_role(label: str) -> bool:
    """Only the plainest titles count, since a job may well be called `Start` or `Delivery`."""
    return bool(_SURE_ROLE.match(label)) and parse_title(label).role in (*MOMENTS, "time")


def _turned(table: Table, findings: Findings) -> Table:
    first, *others = table.columns
    if first.heading and (table.header_row is None or is_value(first.heading)):
        others, labels = table.columns, [f"M{at + 1}" for at in range(len(first.cells))]
        first = make_column("", "", labels)
    if remarks := [
        c for c in others if c.title.role.startswith("other") and content(c) in ("text", "empty")
    ]:
        findings.assume(f"left out, as not jobs: {names_of(remarks)}")
        others = [column for column in others if column not in remarks]
    if not others:
        raise InputError("there are no jobs beside the machines", table.place())
    check_size(len(others), len(first.cells))
    is_named = table.header_row is not None
    names = make_column("job", "header", [column.heading * is_named for column in others])
    rows = zip(first.cells, *(column.cells for column in others), strict=True)
    columns = [
        replace(
            make_column(row[0], table.row_label(at), row[1:]),
            is_hidden=table.numbers[at] in table.hidden,
        )
        for at, row in enumerate(rows)
    ]
    numbers = [column_number(column.position.removeprefix("column ")) for column in others]
    hidden = frozenset(at for at, each in zip(numbers, others, strict=True) if each.is_hidden)
    return Table([names, *columns], numbers, table.sheet, True, table.header_row, hidden)
