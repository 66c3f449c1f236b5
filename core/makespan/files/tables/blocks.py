"""Finds the tables that share a sheet with the jobs: under them, above them or beside them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import compress, islice, pairwise

from makespan.files.options import ReadOptions
from makespan.files.sheets.sheet import (
    Cell,
    Row,
    Sheet,
    count_filled,
    has_content,
    letters,
    text_of,
)
from makespan.files.shop_words import column_hint, key_kind, table_hint
from makespan.files.tables.changeovers import is_changeover_table, is_square
from makespan.files.tables.findings import Findings, listed
from makespan.files.tables.machine_titles import (
    CALENDARS,
    RESOURCES,
    WINDOWS,
    fact_of,
    is_machines_header,
)
from makespan.files.tables.table import first_text, is_value
from makespan.files.vocabulary import WIDEST_SAMPLE, count_roles, parse_title

SETTINGS_HEADER = ["setting", "value"]

_MAY_START = re.compile(r"setting$|machine$|changeovers?\b", re.IGNORECASE)
_SAMPLE_ROWS = 100
_MOST_BLOCKS = 20_000


@dataclass(eq=False, slots=True)
class Block:
    """A table that is not of jobs. `title` is the name of its sheet, or the row above it."""

    kind: str  # one of a mapping's roles of tables, or "other" until more is known
    sheet: Sheet
    title: str = ""
    is_given: bool = False  # its kind, by an option
    machine: str = ""  # that its changeovers are given for
    given_key: str = ""
    key: list[tuple[str, str]] = field(default_factory=list)  # its columns, and those of the jobs
    titles: list[str] = field(default_factory=list)

    @property
    def place(self) -> str:
        return f"the table from row {self.sheet.first_row} on"


def kind_by_titles(name: str, header: Row) -> str:
    """The role of a table that describes the shop, by its name and header; or else ""."""
    titles = [text_of(cell) for cell in header[:WIDEST_SAMPLE] if cell != ""]
    hint, facts = table_hint(name), set(map(fact_of, titles))
    kinds = {key_kind(title) for title in titles}
    is_of_work = bool(kinds & {"order", "product"}) or column_hint(titles[0])[0] == "step"
    if is_settings_header(header):
        return "settings"
    if hint in RESOURCES and any(parse_title(t).role == "time" and not fact_of(t) for t in titles):
        return ""  # the times are by mould
    if hint in RESOURCES:
        return "other" if is_of_work and column_hint(titles[0])[0] not in ("tool", "crew") else hint
    has_windows = any(fact in (*WINDOWS, "date") or " " in fact for fact in facts if fact)
    if hint in CALENDARS and not is_of_work and (has_windows or hint == "holidays"):
        return hint
    if is_machines_header(header) or (hint == "machines" and not is_of_work):
        return "machines"
    first = column_hint(titles[0])[0]
    return (
        f"{first}s"
        if first in ("tool", "crew") and "count" in facts and not is_of_work and not titles[2:]
        else ""
    )


def is_settings_header(row: Row) -> bool:
    return [text_of(cell).lower() for cell in row if cell != ""] == SETTINGS_HEADER


def split_blocks(sheet: Sheet) -> tuple[Sheet, list[Block]]:
    """The sheet without its tables of machines, settings and changeovers, and those tables."""
    rows = list(sheet.rows)
    filled = list(map(has_content, rows))
    openers = set(filter(_may_start, {row[0] for row in compress(rows, filled)}))
    starts = [
        at
        for at, row in enumerate(rows)
        if filled[at] and (not at or not filled[at - 1] or row[0] in openers)
    ]
    spans: list[tuple[str, str, int, int, int]] = []
    jobs_header: Row | None = None
    is_open = False
    for start, end in zip(starts, [*starts[1:], len(rows)], strict=False):
        group = rows[start:end]
        is_apart = not start or not filled[start - 1]
        kind, title = _kind(group, jobs_header)
        if kind and len(spans) < _MOST_BLOCKS and (is_apart or not _may_be_a_job(kind, group[0])):
            spans.append((kind, title, start, start + bool(title), end))
            is_open = True
        elif is_open and (not is_apart or _goes_on(group[0], jobs_header)):
            spans[-1] = (*spans[-1][:4], end)
        else:
            is_open = False
            if jobs_header is None and sum(map(has_content, group[:3])) > 1:
                jobs_header = group[0]
    blocks = []
    for kind, title, start, top, end in spans:
        part = replace(sheet, rows=rows[top:end], first_row=sheet.first_row + top)
        blocks.append(Block(kind, part, title))
        rows[start:end] = [[] for _ in range(start, end)]
    return replace(sheet, rows=rows), blocks


def _may_start(cell: Cell) -> bool:
    """Whether a row that starts so may be a header, although no empty one is above it."""
    return isinstance(cell, str) and bool(_MAY_START.match(cell))


def _may_be_a_job(kind: str, row: Row) -> bool:
    return kind == "machines" and any(map(is_value, row))


def _kind(group: Sequence[Row], jobs_header: Row | None) -> tuple[str, str]:
    """What a run of rows holds, and the title above it; "" if it may be jobs."""
    first = [text_of(cell) for cell in group[0] if cell != ""]
    is_after_jobs = jobs_header is not None
    has_title = len(first) == 1 and is_after_jobs and sum(map(has_content, group[:3])) > 2
    title = first[0] if has_title else ""
    rows = group[1:] if title else group
    kind = kind_by_titles(title, rows[0])
    if kind in ("machines", "settings") or (kind and is_after_jobs):
        return kind, title
    if table_hint(title) == "orders" and rows[0] != jobs_header:
        return "other", title
    if is_after_jobs and first[0].lower().startswith("holiday") and not any(map(is_value, first)):
        return "holidays", title
    if (is_after_jobs or is_square(rows)) and is_changeover_table(rows, title):
        return "changeovers", title
    return ("other", title) if is_after_jobs and is_square(rows) else ("", "")


def _goes_on(row: Row, jobs_header: Row | None) -> bool:
    """Whether the rows after an empty one still belong to the table above it."""
    texts = [text_of(cell) for cell in row if cell != ""]
    is_note = len(texts) == 1 or texts[0].endswith(":")
    return jobs_header is not None and row != jobs_header and not is_note


def split_side(sheet: Sheet, options: ReadOptions, findings: Findings) -> tuple[Sheet, list[Block]]:
    """Takes away notes and small tables that an empty column sets apart on the right."""
    top = list(islice(filter(has_content, sheet.rows), _SAMPLE_ROWS))
    used = sorted({at for row in top for at, cell in enumerate(row) if cell != ""})
    gaps = [at + 1 for at, following in pairwise(used[1:]) if following > at + 1]
    gap = next((at for at in gaps[:_SAMPLE_ROWS] if _is_aside(top, at)), None)
    if gap is None:
        return sheet, []
    side = [row[gap:] for row in top if has_content(row[gap:])]
    padded = [[*[""] * gap, *row[gap:]] if has_content(row[gap:]) else [] for row in sheet.rows]
    right = replace(sheet, rows=padded, separator="")
    sheet = replace(sheet, rows=[row[:gap] for row in sheet.rows])
    if is_machines_header(side[0]):
        return sheet, [Block("machines", right)]
    texts = [" ".join(text_of(cell) for cell in row if cell != "") for row in side]
    note = f"left out beside the table, from column {letters(gap + 1)} on: {listed(texts[:4])}"
    counts = [text_of(cell) for row in side for cell in row if is_value(cell)]
    is_settled = counts in ([], [str(options.machines)]) or options.mapping
    (findings.assume if is_settled else findings.warn)(note)
    return sheet, []


def _is_aside(rows: list[Row], gap: int) -> bool:
    """Columns of the same table have titles in its header; a note has a label before its value."""
    header = next((at for at, row in enumerate(rows) if count_filled(row[:gap]) > 1), 0)
    side = [row[gap:] for row in rows[header:] if has_content(row[gap:])]
    if not side:
        return False
    if is_machines_header(side[0]) and not is_machines_header(rows[header][:gap]):
        return True
    titles = next(
        (row[gap:] for row in rows[header:] if count_roles(row[:gap])), rows[header][gap:]
    )
    is_labelled = first_text(side[0]).endswith(":") or not is_value(first_text(side[0]))
    has_titles = has_content(titles) and not any(map(is_value, titles))
    is_short = len(side) < len(rows) - header
    return is_labelled and not has_titles and (is_short or ":" in first_text(side[0]))
