"""Finds the columns by which the rows of two tables belong together."""

from typing import NamedTuple

from makespan.files.shop_words import key_kind, noun
from makespan.files.tables.contents import keys_of
from makespan.files.tables.given import matching
from makespan.files.tables.table import LABEL_PREFIX, Column, Table
from makespan.files.vocabulary import parse_title
from makespan.model.errors import InputError, quote, suggest

_FIRST_COLUMNS = 40
_NAMING = ("", "job", "machine", "family", "other", "other?", "restriction", "unsupported")
_BY_VALUES, _BY_KIND, _BY_TITLE = 1, 2, 3  # how sure it is that two columns mean the same


class Pair(NamedTuple):
    """A column of the table to be joined, and the column of the jobs that it equals."""

    own: Column
    match: Column


def kind_of(column: Column, table: Table) -> str:
    """What a column names: an "order", "product", "step" or "machine"; or else ""."""
    if column.hint in ("step", "order", "machine"):
        return column.hint
    if parse_title(column.heading).role == "machine":
        return "machine"
    return key_kind(_noun(column, table)) or ("step" if _noun(column, table) == "task" else "")


def _noun(column: Column, table: Table) -> str:
    """A bare `id` is that of the table's own subject."""
    return noun(column.heading) or noun(column.table or table.name)


def given_key(text: str, jobs: Table, table: Table) -> list[Pair]:
    """`Item+Op`, or `Part:Item` where the jobs' column has another title."""
    pairs = []
    for part in text.split("+"):
        own, _, match = part.partition(":")
        pairs.append(Pair(_named(own, table), _named(match or own, jobs)))
    return pairs


def _named(name: str, table: Table) -> Column:
    if found := matching(table.columns, name.strip()):
        return found[0]
    titles = [column.name for column in table.columns]
    raise InputError(f"the key {quote(name)} is no column; {suggest(name, titles)}", table.sheet)


def find_key(jobs: Table, job: Column | None, table: Table) -> list[Pair]:
    """All the columns that name the same orders, products or steps; or else the likeliest one."""
    theirs = {column: _values(column) for column in _candidates(jobs)}
    found: list[tuple[int, Pair]] = []
    for own in _candidates(table):
        values = _values(own)
        merits = {
            match: (
                _sureness(Pair(own, match), jobs, job, table, values, others),
                len(values & others),
            )
            for match, others in theirs.items()
            if values & others
        }
        match = max(merits, key=merits.__getitem__, default=None)
        if match and merits[match][0]:
            found.append((merits[match][0], Pair(own, match)))
    found.sort(key=lambda each: -each[0])
    by_kind: dict[str, Pair] = {}
    for sureness, pair in found:
        is_new = pair.match not in (each.match for each in by_kind.values())
        if sureness >= _BY_KIND and kind_of(pair.own, table) and is_new:
            by_kind.setdefault(kind_of(pair.own, table), pair)
    if by_kind.keys() - {"machine"}:
        return list(by_kind.values())
    firsts = (table.columns[0], jobs.columns[0], job)
    others = [pair for _, pair in found if kind_of(pair.own, table) != "machine"]
    return [pair for pair in others if pair.own in firsts or pair.match in firsts][:1]


def _sureness(
    pair: Pair, jobs: Table, job: Column | None, table: Table, values: set[str], others: set[str]
) -> int:
    own, match = pair
    kind, shared = kind_of(own, table), values & others
    is_titled_alike = _noun(own, table) == _noun(match, jobs) != "" or own.heading == match.heading
    if kind and (is_titled_alike or match.hint == kind == "order"):
        return _BY_TITLE
    if len(shared) * 2 <= min(len(values), len(others)):
        return 0
    if is_titled_alike:
        return _BY_TITLE
    if kind_of(match, jobs) == (kind or None):
        return _BY_KIND
    if own.hint == "before":  # in a table of links
        return _BY_KIND + (match is job)
    are_names = not any(value.replace(".", "").isdecimal() for value in shared)
    return _BY_VALUES if are_names or (match is job and own is name_column(table)) else 0


def name_column(table: Table) -> Column:
    """The column that names a table's rows."""
    orders = [column for column in table.columns if kind_of(column, table) == "order"]
    titled = [column for column in table.columns if column.title.role == "job"]
    return min(orders, key=_repeats, default=(titled or table.columns)[0])


def _repeats(column: Column) -> int:
    return len(column.cells) - len(set(column.cells))


def _candidates(table: Table) -> list[Column]:
    columns = table.columns[:_FIRST_COLUMNS]
    columns = [column for column in columns if not column.heading.startswith(LABEL_PREFIX)]
    return [c for c in columns if parse_title(c.heading).role in _NAMING and c.hint != "after"]


def _values(column: Column) -> set[str]:
    return set(keys_of(list(set(column.cells)))) - {""}
