"""Takes out the rows that are not jobs: units, totals, notes and repeated headers."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean

from makespan.files.options import ReadOptions
from makespan.files.sheets.sheet import Cell, text_of
from makespan.files.tables.amounts import Span, parse_amount
from makespan.files.tables.findings import Findings, listed
from makespan.files.tables.table import Column, Table, first_text, is_value
from makespan.files.vocabulary import fold, unit_of
from makespan.model.errors import InputError, quote

_SUMS = (
    "totals?|sub ?totals?|sum|summe|gesamt|gesamtsumme|gesamtergebnis|zwischensumme|ergebnis|somme"
    "|suma|soma|totale|totaal|razem|celkem|итого|всего|合计|总计|合計|小计|σ"  # noqa: RUF001
)
_STATISTICS = "average|avg|mean|mittelwert|durchschnitt|min|minimum|max|maximum|count|all"
_SUMMARY_WORD = re.compile(rf"(?<!\w)({_SUMS}|{_STATISTICS})(?!\w)", re.IGNORECASE)
_SUM_LABEL = re.compile(rf"(grand |sous )?({_SUMS})( (time|hours|load|work|general|per machine))?")
_MACHINE_FACT = re.compile(r"(machine )?(count|speed|capacity|unavailable|downtime)", re.IGNORECASE)
_RULE = re.compile(r"[-=:+_ ]{3,}")
_ROUNDING = 0.006  # a total shown to fewer digits than its parts is off by about this share
_MOST_SUMMARIES = 1000


def only_jobs(table: Table, job: int | None, options: ReadOptions, findings: Findings) -> Table:
    """`job` is the position of the column of names."""
    table = _with_units(table, job)
    rows = list(zip(*(column.cells for column in table.columns), strict=True))
    names = [text_of(row[job]) if job is not None else "" for row in rows]
    ignored = {name.casefold() for name in options.ignore}
    dropped = {at for at, name in enumerate(names) if name.casefold() in ignored}
    if not options.keep_rows:
        dropped |= _notes(table, rows, job)
        dropped |= _summaries(table, names, dropped)
        _refuse_machine_facts(table, names, dropped)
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
    if not any(map(unit_of, texts)) and any(map(fold, texts)):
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
        is_labelled = len(texts) == 2 < len(rows[at]) and texts[0].endswith(":")
        if not is_labelled and any(map(is_value, rows[at][1:] or rows[at])):
            break
        is_prose = len(texts) == 1 and (len(texts[0].split()) > 3 or re.search(r":( |$)", texts[0]))
        if is_labelled or is_prose:
            found.add(at)
        if table.numbers[at] > table.numbers[at - 1] + 1 and len(texts) <= 2:
            found.update(range(at, len(rows)))
    return found


def _summaries(table: Table, names: list[str], dropped: set[int]) -> set[int]:
    """Rows whose label or numbers show that they sum up the others."""
    labels = [
        name or first_text(table.row(at)) if not name else name for at, name in enumerate(names)
    ]
    last = max(set(range(len(names))) - dropped, default=0)
    suspects = [at for at, label in enumerate(labels) if _SUMMARY_WORD.search(label)]
    if any(names) and not names[last] and last not in suspects:
        suspects.append(last)
    if not suspects or len(suspects) > _MOST_SUMMARIES:
        return set()
    columns = [_numbers(column) for column in table.columns if column.title.role != "job"]
    found: set[int] = set()
    for at in suspects:
        others = [row for row in range(len(names)) if row not in dropped | found | {at}]
        above = [row for row in others if row < at]
        since = [row for row in above if row > max(found, default=-1)]
        is_sum_label = bool(_SUM_LABEL.fullmatch(fold(labels[at])))
        is_at_end = all(row in suspects for row in others if row > at)
        groups = (above, since) if above else (others,)
        if (is_sum_label and is_at_end and above) or any(
            _sums_up(columns, at, group, least=1 if is_sum_label else 2) for group in groups
        ):
            found.add(at)
    return found


def _numbers(column: Column) -> list[float | None]:
    def number(cell: Cell) -> float | None:
        for amount in (parse_amount(cell, "point"), parse_amount(cell, "comma")):
            if isinstance(amount, float | Span):
                value = amount.to("hour") if isinstance(amount, Span) else amount
                return value if abs(value) < 1e300 else None
        return None

    known = {cell: number(cell) for cell in set(column.cells)}
    return [known[cell] for cell in column.cells]


def _sums_up(columns: Sequence[list[float | None]], at: int, rows: list[int], least: int) -> bool:
    """Whether each number in a row is the sum, mean, least, most or count of those in `rows`."""
    pairs = [
        (total, [part for row in rows if (part := column[row]) is not None])
        for column in columns
        if (total := column[at]) is not None
    ]
    pairs = [(total, parts) for total, parts in pairs if parts]
    return bool(pairs and len(rows) >= least) and any(
        all(math.isclose(total, summary(parts), rel_tol=_ROUNDING) for total, parts in pairs)  # type: ignore[operator]
        for summary in (sum, fmean, min, max, len)
    )


def _refuse_machine_facts(table: Table, names: list[str], dropped: set[int]) -> None:
    for at, name in enumerate(names):
        if at not in dropped and _MACHINE_FACT.fullmatch(name):
            raise InputError(
                f"{quote(name)} seems to describe the machines; move it to a table of machines,"
                " leave it out with --ignore, or give --keep-rows if it is a job",
                table.place(at),
            )
