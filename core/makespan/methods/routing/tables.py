"""Arrays of records, made from their columns."""

from typing import Any, TypeVar

from makespan.compiling import Records, records
from makespan.model.arrays import Ints

_Record = TypeVar("_Record")


def table_of(kind: type[_Record], /, **columns: Any) -> Records[_Record]:
    """As long as its first column."""
    table = records(kind, len(next(iter(columns.values()))))
    for key, column in columns.items():
        table[key] = column
    return table


def set_ranges(table: Records[Any], noun: str, counts: Ints) -> None:
    """Give each record the next so many places, from `first_noun` to `last_noun`."""
    table[f"last_{noun}"] = counts.cumsum()
    table[f"first_{noun}"] = counts.cumsum() - counts
