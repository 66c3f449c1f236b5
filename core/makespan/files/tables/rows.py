"""Takes out the rows that are not jobs: units, totals, notes and repeated headers."""

import re
from dataclasses import replace

from makespan.files.options import ReadOptions
from makespan.files.sheets.sheet import Cell, text_of
from makespan.files.tables.findings import Findings, listed
from makespan.files.tables.table import Table, first_text, is_value
from makespan.files.tables.totals import find_totals
from makespan.files.vocabulary import fold, unit_of
from makespan.model.errors import InputError, quote

_MACHINE_FACT = re.compile(r"(machine )?(count|speed|capacity|unavailable|downtime)", re.IGNORECASE)
_RULE = re.compile(r"[-=:+_ ]{3,}")


def only_jobs(table: Table, job: int | None, options: ReadOptions, findings: Findings) -> Table:
    """`job` is the position of the column of names."""
    table = _with_units(table, job)
    rows = list(zip(*(column.cells for column in table.columns), strict=True))
    names = [text_of(row[job]) if job is not None else "" for row in rows]
    ignored = {name.casefold() for name in options.ignore}
    dropped = {at for at, name in enumerate(names) if name.casefold() in ignored}
    if not options.keep_rows:
        dropped |= _notes(table, rows, job)
        _refuse_machine_facts(table, names, dropped)
        dropped |= find_totals(table, names, dropped)
    shown = [
        f"{table.row_label(at)} ({quote(first_text(rows[at]))})"
        for at in sorted(dropped)
        if not _RULE.fullmatch(first_text(rows[at]))
    ]
    if shown:
        findings.assume(f"left out, as not jobs: {listed(shown, quoted=False)}")
    if len(dropped) == len(rows):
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


def _notes(table: Table, rows: list[tuple[Cell, ...]], job: int | None) -> set[int]:
    """Repeated headers, rules, comments, text beside the names, and footnotes."""
    header = tuple(column.heading for column in table.columns)
    found = set()
    for at, row in enumerate(rows):
        is_lone = row.count("") == len(row) - 1 > 0
        if row == header or (_RULE.fullmatch(first_text(row)) and not any(map(is_value, row))):
            found.add(at)
        elif is_lone and not any(map(is_value, row)):
            is_beside = job is not None and row[job] == ""
            if is_beside or re.match(r"[#*]\s|//", first_text(row)):
                found.add(at)
    return found | _footnotes(table, rows)


def _footnotes(table: Table, rows: list[tuple[Cell, ...]]) -> set[int]:
    """The last rows, if they read as prose or an empty row sets them apart."""
    found: set[int] = set()
    for at in range(len(rows) - 1, 0, -1):
        texts = [text_of(cell) for cell in rows[at] if cell != ""]
        if not texts or is_value(texts[0]):
            break
        is_labelled = len(texts) == 2 < len(rows[at]) and texts[0].endswith(":")
        if not is_labelled and any(map(str.isdigit, "".join(texts[1:]))):
            break
        is_prose = len(texts) == 1 and (len(texts[0].split()) > 3 or re.search(r":( |$)", texts[0]))
        if is_labelled or is_prose:
            found.add(at)
        is_apart = table.numbers[at] > table.numbers[at - 1] + 1 and len(texts) <= 2
        if is_apart and (len(texts[0].split()) > 1 or at < len(rows) - 1):
            found.update(range(at, len(rows)))
    return found


def _refuse_machine_facts(table: Table, names: list[str], dropped: set[int]) -> None:
    for at, name in enumerate(names):
        if at not in dropped and _MACHINE_FACT.fullmatch(name):
            raise InputError(
                f"{quote(name)} seems to describe the machines; move it to a table of machines,"
                " leave it out with --ignore, or give --keep-rows if it is a job",
                table.place(at),
            )
