"""Tells the rows that sum up other rows from jobs that happen to be called `Max`."""

import re
from dataclasses import dataclass

import numpy as np

from makespan.files.questions import Answer
from makespan.files.tables.amounts import Span, parse_amounts
from makespan.files.tables.contents import decimal_mark
from makespan.files.tables.findings import Findings
from makespan.files.tables.given import MACHINE
from makespan.files.tables.table import Column, Table, first_text
from makespan.files.vocabulary import MOMENTS
from makespan.model.arrays import Floats
from makespan.model.errors import quote
from makespan.model.limits import MAX_TIME

_SUMS = (
    "totals?|sub-?totals?|sum|summe|gesamt|gesamtsumme|gesamtergebnis|zwischensumme|ergebnis|somme"
    "|suma|soma|totale|totaal|razem|celkem|итого|всего|合计|总计|合計|小计|\u03a3"
)
_STATISTICS = "average|avg|mean|mittelwert|durchschnitt|min|minimum|max|maximum"
_SUM_WORD = re.compile(rf"(?<!\w)({_SUMS})(?!\w)|^all( jobs)?$", re.IGNORECASE)
_WHOLE_LABEL = re.compile(
    rf"(grand |sub |sous-)?({_SUMS}|{_STATISTICS})( (time|hours|load|work|per machine))?\W*",
    re.IGNORECASE,
)
_SUMMED = ("", "time", "doubtful", "machine_time", MACHINE)  # the roles of columns of times
_ROUNDING = 0.006  # a total shown to fewer digits than its parts is off by about this share


@dataclass(frozen=True, slots=True)
class _Tally:
    """Figures for each column over some rows; NaN where it has no numbers in them."""

    rows: int
    counts: Floats
    sums: Floats
    least: Floats
    most: Floats

    @classmethod
    def of(cls, numbers: Floats) -> "_Tally":
        counts = (~np.isnan(numbers)).sum(axis=0, dtype=float)
        least, most = (each.reduce(numbers, initial=np.nan) for each in (np.fmin, np.fmax))
        return cls(len(numbers), counts, np.nansum(numbers, axis=0), least, most)

    def __add__(self, other: "_Tally") -> "_Tally":
        least, most = np.fmin(self.least, other.least), np.fmax(self.most, other.most)
        counts, sums = self.counts + other.counts, self.sums + other.sums
        return _Tally(self.rows + other.rows, counts, sums, least, most)

    def explains(self, row: Floats, *, is_statistic: bool) -> bool:
        given = ~np.isnan(row) & (self.counts > 0)
        means = self.sums / np.maximum(self.counts, 1)
        figures = (means, self.least, self.most) if is_statistic else (self.sums,)
        return bool(given.any()) and any(
            np.allclose(row[given], each[given], rtol=_ROUNDING) for each in figures
        )


def find_totals(table: Table, names: list[str], dropped: set[int], findings: Findings) -> set[int]:
    """Rows whose label and numbers show that they are no jobs. A doubtful one is refused."""
    labels = {
        at: name or first_text(table.row(at)) for at, name in enumerate(names) if at not in dropped
    }
    sums = {t for t in set(labels.values()) if _SUM_WORD.search(t) or _WHOLE_LABEL.fullmatch(t)}
    suspects = [at for at, label in labels.items() if label in sums] if sums else []
    last = max(labels, default=0)
    if len(labels) > 2 and last not in suspects[-1:] and _stands_out(table, names, last):
        suspects.append(last)
    if not suspects:
        return set()
    numbers = np.array([_numbers(column) for column in table.columns]).T
    numbers[sorted(dropped)] = np.nan
    last_job = max(labels.keys() - set(suspects), default=len(names))
    everything = _Tally.of(np.delete(numbers, suspects, axis=0))
    above = since = nothing = _Tally.of(numbers[:0])
    found, start = set(), 0
    for at in suspects:
        between = _Tally.of(numbers[start:at])
        above, since, start = above + between, since + between, at
        groups = (above, since) if above.rows else (everything,)
        is_total = _is_total(labels[at], numbers[at], groups, is_at_end=at > last_job)
        if not is_total and _WHOLE_LABEL.fullmatch(labels[at]):
            cause = f"{quote(labels[at])} does not sum up the other rows"
            raise findings.question(table.place(at), cause, *job_or_not(table, at))
        if is_total:
            found.add(at)
            since, start = nothing, at + 1
    return found


def sums_up(table: Table) -> bool:
    """Whether the last row is the sum of the others in too many columns for chance."""
    columns = [column for column in table.columns if column.title.role in _SUMMED][:3]
    if len(table.numbers) < 3 or not columns:
        return False
    numbers = np.array([_numbers(column) for column in columns]).T
    above = _Tally.of(numbers[:-1])
    evidence = ((above.counts - 1).clip(0) * ~np.isnan(numbers[-1])).sum()
    return bool(evidence > 2) and above.explains(numbers[-1], is_statistic=False)


def _stands_out(table: Table, names: list[str], last: int) -> bool:
    """Whether the last row alone lacks a name or a release."""
    columns = [names, *(column.cells for column in table.columns if column.title.role in MOMENTS)]
    return any(cells[last] == "" and "" not in cells[max(last - 3, 0) : last] for cells in columns)


def job_or_not(table: Table, row: int) -> tuple[Answer, Answer]:
    ignore = Answer("it is no job", {"ignore": table.row_label(row)})
    return ignore, Answer("it is one", {"keep_rows": "yes"})


def _is_total(label: str, row: Floats, groups: tuple[_Tally, ...], *, is_at_end: bool) -> bool:
    is_whole = bool(_WHOLE_LABEL.fullmatch(label))
    is_statistic = is_whole and not _SUM_WORD.search(label)
    least_rows = 1 if is_whole or label.lower().startswith("sub") else 2
    if any(g.rows >= least_rows and g.explains(row, is_statistic=is_statistic) for g in groups):
        return True
    is_out_of_date = is_at_end and not is_statistic and not (row < groups[0].most).any()
    return is_whole and bool(np.isnan(row).all() or is_out_of_date)


def _numbers(column: Column) -> Floats:
    if column.title.role not in _SUMMED:
        return np.full(len(column.cells), np.nan)
    mark = decimal_mark([column.cells])
    numbers = np.array(
        [
            amount if type(amount) is float else amount.to("hour") if type(amount) is Span else None
            for amount in parse_amounts(column.cells, mark)
        ],
        dtype=float,
    )
    return np.where(abs(numbers) <= MAX_TIME, numbers, np.nan)
