"""Takes out the rows that are not jobs: units, totals, notes and repeated headers."""

import re
from dataclasses import replace

from makespan.files.options import ReadOptions
from makespan.files.questions import Answer
from makespan.files.sheets.sheet import text_of, texts_of
from makespan.files.tables.findings import Findings, listed
from makespan.files.tables.machine_titles import fact_of
from makespan.files.tables.table import Column, Table, first_text, is_value
from makespan.files.tables.totals import find_totals, job_or_not, sums_up
from makespan.files.units import Unit, fold, parse_unit
from makespan.files.vocabulary import MOMENTS, parse_title
from makespan.model.errors import InputError, quote

_MACHINE_FACT = re.compile(
    r"((machine )?(count|speed|capacity|unavailable|downtime|availability|efficiency|setup time"
    r"|(available|free|ready)[ _](from|at|after)|busy until)|verfügbar ab)( ?\(.*\))?:?",
    re.IGNORECASE,
)
_MAY_BE_FACT = re.compile("availab|ready|^setup( times?)?$|^changeover|rustzeit")
_COMMENT = re.compile(r"[#*]\s|//")
_LEADING_COLUMNS = 4  # a row with two cells among these is no note
_MOST_FOOTNOTES = 100
_RULE = re.compile(r"[-=:+_ ]{3,}")


def only_jobs(
    table: Table, job: int | None, options: ReadOptions, findings: Findings
) -> tuple[Table, Table | None]:
    """The jobs, and the row that says when each machine is available, if there is one.

    `job` is the position of the column of names.
    """
    table = _with_units(table, job)
    cells = [""] * len(table.numbers) if job is None else table.columns[job].cells
    names = texts_of(cells)
    dropped = _ignored(table, names, options)
    available = None
    if not options.keep_rows:
        dropped |= _notes(table, job) | _footnotes(table)
        if (row := _machine_facts(table, names, dropped, findings)) is not None:
            available = table.without(set(range(len(names))) - {row})
            findings.notes.append(f"{table.row_label(row)} says when each machine is available")
            table, names = table.without({row}), names[:row] + names[row + 1 :]
            dropped = {at - (at > row) for at in dropped}
        dropped |= find_totals(table, names, dropped, findings)
    if shown := _shown(table, dropped):
        findings.assume(f"left out, as not jobs: {shown}")
    if len(dropped) == len(names):
        raise InputError("there are no jobs under the header", table.place())
    table = table.without(dropped)
    if not options.keep_rows:
        _check_first_row(table, job, findings)
        _check_last_row(table, job, findings)
    return table, available


def _ignored(table: Table, names: list[str], options: ReadOptions) -> set[int]:
    ignored = {name.casefold() for name in options.ignore}
    rows = range(len(names) if ignored else 0)
    found = {at for at in rows if ignored & {names[at].casefold(), table.row_label(at).casefold()}}
    if options.hidden == "skip":
        found |= {at for at, number in enumerate(table.numbers) if number in table.hidden}
    return found


def _shown(table: Table, rows: set[int]) -> str:
    texts = ((at, first_text(table.row(at))) for at in sorted(rows))
    shown = (f"{table.row_label(at)} ({quote(t)})" for at, t in texts if not _RULE.fullmatch(t))
    return listed(shown, quoted=False)


def check_hidden(table: Table, used: list[Column], findings: Findings) -> None:
    """What a spreadsheet hides or filters out may not be meant."""
    rows = {at for at, number in enumerate(table.numbers) if number in table.hidden}
    parts = [_shown(table, rows), listed((c.label for c in used if c.is_hidden), quoted=False)]
    where = f" in {table.sheet}" if table.sheet else ""
    if any(parts):
        findings.warn(
            f"read although hidden or filtered out{where}: {', '.join(filter(None, parts))}",
            Answer("what is hidden does not count", {"hidden": "skip"}),
            Answer("it counts", {"hidden": "read"}),
        )


def without_hidden(table: Table, options: ReadOptions, findings: Findings) -> Table:
    """For a table beside that of the jobs."""
    if options.hidden == "skip":
        return table.without({at for at, row in enumerate(table.numbers) if row in table.hidden})
    if not options.hidden:
        check_hidden(table, table.columns, findings)
    return table


def _check_first_row(table: Table, job: int | None, findings: Findings) -> None:
    """A phrase above codes may say something about the machines, in any language."""
    first, *names = [""] if job is None else texts_of(table.columns[job].cells[:20])
    are_codes = len(names) > 2 and all(re.fullmatch(r"\S*\d\S*", name) for name in names)
    if are_codes and " " in first and not re.search(r"\d", first):
        _doubt_row(table, 0, "is unlike the others", findings)


def _doubt_row(table: Table, row: int, cause: str, findings: Findings) -> None:
    findings.warn(f"{_shown(table, {row})} is read as a job, but {cause}", *job_or_not(table, row))


def _check_last_row(table: Table, job: int | None, findings: Findings) -> None:
    """In any language, a last row may sum up the others or describe the machines."""
    last = len(table.numbers) - 1
    names = [] if job is None else [text_of(cell) for cell in table.columns[job].cells[-20:]]
    has_digits = [bool(re.search(r"\d", name)) for name in names]
    moments = [column.cells for column in table.columns if column.title.role in MOMENTS]
    is_undated = bool(moments) and all(c[-1] == "" and "" not in c[:-1] for c in moments)
    is_apart = last > 1 and table.numbers[-1] - table.numbers[0] > last == (
        table.numbers[-2] - table.numbers[0] + 1
    )
    is_odd = len(names) > 2 and all(has_digits[:-1]) and not has_digits[-1] and bool(names[-1])
    is_phrase = len(names) > 2 and " " in names[-1] and not any(" " in n for n in names[:-1])
    signs = is_odd + is_phrase + is_apart + (is_undated and last > 1)
    if not names or has_digits[-1]:
        return
    if sums_up(table):
        cause = "is the sum of the others"
    elif _MAY_BE_FACT.search(fold(names[-1])) and parse_title(names[-1]).role:
        cause = "may describe the machines"
    elif signs > 1:
        cause = "is unlike the others"
    else:
        return
    _doubt_row(table, last, cause, findings)


def _with_units(table: Table, job: int | None) -> Table:
    """A row of units under the header goes into the titles."""
    texts = [text_of(cell) for cell in table.row(0)] if table.numbers else []
    has_name = job is not None and texts and fold(texts[job]) not in ("", "unit", "units", "text")
    if has_name or not texts or any(map(is_value, table.row(0))):
        return table
    units = [parse_unit(text) or Unit() for text in texts]
    if not any(map(str, units)) and (job is None or any(map(fold, texts))):
        return table
    columns = [
        replace(column, title=column.title._replace(unit=unit)) if unit != Unit() else column
        for column, unit in zip(table.columns, units, strict=True)
    ]
    return replace(table, columns=columns).without({0})


def _notes(table: Table, job: int | None) -> set[int]:
    """Repeated headers, rules, comments, and text beside the names."""
    header = [column.heading for column in table.columns]
    found: set[int] = set()
    leading = zip(*(column.cells for column in table.columns[:_LEADING_COLUMNS]), strict=True)
    starts = {c for c in set(table.columns[0].cells) if c == header[0] or _RULE.fullmatch(str(c))}
    is_full = len(header) > 1 and not any("" in column.cells for column in table.columns[:2])
    for at, cells in enumerate(() if is_full and not starts else leading):
        if cells[0] not in starts and len(cells) - cells.count("") > 1:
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


def _machine_facts(
    table: Table, names: list[str], dropped: set[int], findings: Findings
) -> int | None:
    """The row of times from which the machines are available. Other facts of theirs are refused."""
    available, facts = None, set(filter(_MACHINE_FACT.fullmatch, set(names)))
    for at, name in enumerate(names if facts else ()):
        if at in dropped or name not in facts:
            continue
        if fact_of(name) == "available" and available is None:
            available = at
            continue
        cause = f"{quote(name)} seems to describe the machines; move it to a table of machines"
        raise findings.question(table.place(at), cause, *job_or_not(table, at))
    return available
