"""Takes out the rows that are not jobs: units, totals, notes and repeated headers."""

import re
from dataclasses import replace

from makespan.files.options import ReadOptions
from makespan.files.sheets.sheet import text_of
from makespan.files.tables.findings import Findings, listed
from makespan.files.tables.table import Table, first_text, is_value
from makespan.files.tables.totals import find_totals
from makespan.files.vocabulary import fold, unit_of
from makespan.model.errors import InputError, quote

_MACHINE_FACT = re.compile(r"(machine )?(count|speed|capacity|unavailable|downtime)", re.IGNORECASE)
_COMMENT = re.compile(r"[#*]\s|//")
_LEADING_COLUMNS = 4  # a row with two cells among these is no note
_MOST_FOOTNOTES = 100
_RULE = re.compile(r"[-=:+_ ]{3,}")


def only_jobs(table: Table, job: int | None, options: ReadOptions, findings: Findings) -> Table:
    """`job` is the position of the column of names."""
    table = _with_units(table, job)
    cells = [""] * len(table.numbers) if job is None else table.columns[job].cells
    names = list(map(text_of, cells))
    ignored = {name.casefold() for name in options.ignore}
    dropped = {at for at, name in enumerate(names) if name.casefold() in ignored}
    if not options.keep_rows:
        dropped |= _notes(table, job) | _footnotes(table)
        _refuse_machine_facts(table, names, dropped)
        dropped |= find_totals(table, names, dropped)
    shown = [
        f"{table.row_label(at)} ({quote(first_text(table.row(at)))})"
        for at in sorted(dropped)
        if not _RULE.fullmatch(first_text(table.row(at)))
    ]
    if shown:
        findings.assume(f"left out, as not jobs: {listed(shown, quoted=False)}")
    if len(dropped) == len(names):
        raise InputError("there are no jobs under the header", table.place())
    return table.without(dropped)


def _with_units(table: Table, job: int | None) -> Table:
    """A row of units under the header goes into the titles."""
    texts = [text_of(cell) for cell in table.row(0)] if table.numbers else []
    has_name = job is not None and texts and fold(texts[job]) not in ("", "unit", "units", "text")
    if has_name or not texts or any(map(is_value, table.row(0))):
        return table
    if not any(map(unit_of, texts)) and (job is None or any(map(fold, texts))):
        return table
    columns = [
        replace(column, title=column.title._replace(unit=unit_of(text) or column.title.unit))
        for column, text in zip(table.columns, texts, strict=True)
    ]
    return replace(table, columns=columns).without({0})


def _notes(table: Table, job: int | None) -> set[int]:
    """Repeated headers, rules, comments, and text beside the names."""
    header = [column.heading for column in table.columns]
    found = set()
    leading = zip(*(column.cells for column in table.columns[:_LEADING_COLUMNS]), strict=True)
    for at, cells in enumerate(leading):
        may_be_header = cells[0] == header[0] or _RULE.fullmatch(text_of(cells[0]))
        if not may_be_header and len(cells) - cells.count("") > 1:
            continue
        row = table.row(at)
        is_lone = row.count("") == len(row) - 1 > 0
        is_beside = job is not None and row[job] == ""
        is_note = _RULE.fullmatch(first_text(row)) or (
            is_lone and (is_beside or _COMMENT.match(first_text(row)))
        )
        if row == header or (is_note and not any(map(is_value, row))):
            found.add(at)
    return found


def _footnotes(table: Table) -> set[int]:
    """The last rows, if they read as prose or an empty row sets them apart."""
    found: set[int] = set()
    end = len(table.numbers)
    for at in range(end - 1, max(end - _MOST_FOOTNOTES, 0), -1):
        texts = [text_of(cell) for cell in table.row(at) if cell != ""]
        is_labelled = len(texts) == 2 < len(table.columns) and texts[0].endswith(":")
        if (
            not texts
            or is_value(texts[0])
            or (not is_labelled and re.search(r"\d", "".join(texts[1:])))
        ):
            break
        words = len(texts[0].split())
        if is_labelled or (len(texts) == 1 and (words > 3 or re.search(r":( |$)", texts[0]))):
            found.add(at)
        is_apart = table.numbers[at] > table.numbers[at - 1] + 1 and len(texts) <= 2
        if is_apart and (words > 1 or at < end - 1):
            found.update(range(at, end))
    return found


def _refuse_machine_facts(table: Table, names: list[str], dropped: set[int]) -> None:
    for at, name in enumerate(names):
        if at not in dropped and _MACHINE_FACT.fullmatch(name):
            raise InputError(
                f"{quote(name)} seems to describe the machines; move it to a table of machines,"
                " leave it out with --ignore, or give --keep-rows if it is a job",
                table.place(at),
            )
