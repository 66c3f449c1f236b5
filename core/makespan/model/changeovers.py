"""Changeover times: what it takes to turn a machine from one family of jobs to another."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from makespan.model import fields
from makespan.model.arrays import Floats
from makespan.model.errors import InputError, quote
from makespan.model.limits import MAX_CHANGEOVERS, MAX_TIME


@dataclass(frozen=True, eq=False)
class ChangeoverMatrix:
    """`times[a, b]` is the changeover from the family `families[a]` to `families[b]`."""

    families: tuple[str, ...]
    times: Floats

    def __post_init__(self) -> None:
        self.times.flags.writeable = False

    @cached_property
    def rows(self) -> dict[str, int]:
        return {family: row for row, family in enumerate(self.families)}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, ChangeoverMatrix):
            return NotImplemented
        return self.families == other.families and np.array_equal(self.times, other.times)

    def __hash__(self) -> int:
        return hash(self.families)


Changeovers = float | ChangeoverMatrix
"""A number holds for any change of family, and two jobs of one family then need none."""


def least_into(changeovers: Changeovers, family: str) -> float:
    """The shortest changeover to a family from any other."""
    if not isinstance(changeovers, ChangeoverMatrix):
        return changeovers
    row = changeovers.rows[family]
    others = np.delete(changeovers.times[:, row], row)
    return float(others.min()) if len(others) else 0.0


def longest_changeover(changeovers: Changeovers | None) -> float:
    return float(
        changeovers.times.max() if isinstance(changeovers, ChangeoverMatrix) else changeovers or 0
    )


def changeovers_json(changeovers: Changeovers) -> Any:
    if not isinstance(changeovers, ChangeoverMatrix):
        return fields.plain(changeovers) if isinstance(changeovers, float) else changeovers
    whole = changeovers.times.astype(np.int64)
    times = whole if (whole == changeovers.times).all() else changeovers.times
    return {"families": list(changeovers.families), "times": times.tolist()}


def parse_changeovers(entry: object, place: str) -> Changeovers:
    if isinstance(entry, list | tuple):
        raise InputError("must be a number, or an object with 'families' and 'times'", place)
    if not isinstance(entry, Mapping):
        return fields.number(entry, place, 0)
    given = fields.mapping(entry, place, ("families", "times"))
    for key in ("families", "times"):
        if given.get(key) is None:
            raise InputError("is missing", f"{place}.{key}")
    names = fields.sequence(given["families"], f"{place}.families")
    check_changeover_count(len(names) ** 2, place)
    families = tuple(fields.name(name, f"{place}.families[{at}]") for at, name in enumerate(names))
    if not families:
        raise InputError("must list at least one family", f"{place}.families")
    if (most := Counter(families).most_common(1)[0])[1] > 1:
        raise InputError(f"lists {quote(most[0])} twice", f"{place}.families")
    rows = _square(given["times"], len(families), "rows", f"{place}.times")
    times = [_row(row, len(families), f"{place}.times[{at}]") for at, row in enumerate(rows)]
    return ChangeoverMatrix(families, np.array(times, dtype=float))


def check_changeover_count(count: int, place: str) -> None:
    if count > MAX_CHANGEOVERS:
        cause = f"{count:,} changeover times are above the limit of {MAX_CHANGEOVERS:,}"
        raise InputError(cause, place)


def _square(entry: object, size: int, noun: str, place: str) -> Sequence[Any]:
    listed = fields.sequence(entry, place)
    if len(listed) != size:
        cause = f"has {len(listed)} {noun} for {size} families; the matrix must be square"
        raise InputError(cause, place)
    return listed


def _row(entry: object, size: int, place: str) -> list[float]:
    return [
        time
        if type(time) in (int, float) and 0 <= time <= MAX_TIME
        else fields.number(time, f"{place}[{at}]", 0)
        for at, time in enumerate(_square(entry, size, "times", place))
    ]
