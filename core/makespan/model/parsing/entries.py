"""Reads lists of jobs or machines, collecting the faults of many in one error."""

import math
from bisect import bisect
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from itertools import islice
from typing import Any, TypeVar

import numpy as np

from makespan.model import fields
from makespan.model.errors import InputError, Problem, quote, suggest

MOST_PROBLEMS = 50
_MOST_SEARCHED = 1000  # names, for one that is like a misspelt one; a million would take seconds
_MOST_UNKNOWN = 10  # fewer than other problems, since each takes such a search

_T = TypeVar("_T")


def parse_each(entries: Sequence[Any], kind: str, parse: Callable[[Any, int], _T]) -> list[_T]:
    """Parse every entry, so that one error reports the faults of many, by position and name."""
    parsed, problems = [], []
    for position, entry in enumerate(entries):
        try:
            parsed.append(parse(entry, position))
        except InputError as error:
            name = entry.get("name") if isinstance(entry, Mapping) else None
            owner = f" ({kind} {quote(name)})" if isinstance(name, str | int) else ""
            placed = error.within(f"{kind}s[{position}]", ".")
            problems += [Problem(fault.place, fault.message + owner) for fault in placed.problems]
            if len(problems) >= MOST_PROBLEMS:
                break
    if problems:
        raise InputError(problems)
    return parsed


def without_nulls(entry: object, keys: Collection[str]) -> dict[str, Any]:
    """The entry without its nulls, which stand for the defaults."""
    return {key: item for key, item in fields.mapping(entry, "", keys).items() if item is not None}


def check_unique(names: Iterable[tuple[int, str]], kind: str) -> None:
    first: dict[str, int] = {}
    problems = []
    for position, name in names:
        if first.setdefault(name, position) != position:
            cause = f"duplicate {kind} name {quote(name)}, also used by {kind}s[{first[name]}]"
            problems.append(Problem(f"{kind}s[{position}].name", cause))
    if problems:
        raise InputError(problems[:MOST_PROBLEMS])


def unknown(kind: str, name: str, known: Collection[str]) -> str:
    """The cause of a fault: this name is not listed."""
    if not known:
        return f"unknown {kind} {quote(name)}; list it in '{kind}s'"
    if len(known) > _MOST_SEARCHED:
        ordered = sorted(known)
        first = max(0, bisect(ordered, name) - _MOST_SEARCHED // 2)
        known = ordered[first : first + _MOST_SEARCHED]
    return f"unknown {kind} {quote(name)}; {suggest(name, known)}"


def refuse(problems: Iterable[Problem]) -> None:
    """Raise the first few of these faults, if there are any."""
    first = list(islice(problems, _MOST_UNKNOWN))
    if first:
        raise InputError(first)


def is_infinite(value: object) -> bool:
    return isinstance(value, float | np.floating) and bool(value == math.inf)
