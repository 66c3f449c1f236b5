"""Checks for single values of a JSON document. Each returns the value or raises `InputError`."""

import math
from collections.abc import Collection, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np

from makespan.model.errors import InputError, Problem, quote, suggest
from makespan.model.limits import MAX_NAME_LENGTH, MAX_TIME


def number(value: object, place: str, least: float = -MAX_TIME, most: float = MAX_TIME) -> float:
    if isinstance(value, bool) or not isinstance(value, float | int | Real):
        raise InputError(f"must be a number, not {quote(value)}", place)
    if isinstance(value, float | np.floating) and not math.isfinite(value):
        raise InputError(f"must be a finite number, not {float(value)}", place)
    if value < least:
        cause = "must not be negative" if least == 0 else f"must be at least {least:g}"
        raise InputError(f"{cause}, but is {quote(value)}", place)
    if not value <= most:
        raise InputError(f"is {quote(value)}, above the limit of {most:g}", place)
    return float(value) + 0.0  # turns -0.0 into 0.0


def whole_number(value: object, place: str, least: int, most: int) -> int:
    checked = number(value, place, least, most)
    if not checked.is_integer():
        raise InputError(f"must be a whole number, not {quote(value)}", place)
    return int(checked)


def name(
    value: object, place: str, *, may_be_empty: bool = False, longest: int = MAX_NAME_LENGTH
) -> str:
    """A name is text that any database can store. A whole number stands for its digits."""
    value = int(value) if isinstance(value, np.integer) else value
    if isinstance(value, int) and not isinstance(value, bool) and abs(value) < 10**30:
        return str(value)
    if not isinstance(value, str):
        raise InputError(f"must be text, not {quote(value)}", place)
    if not may_be_empty and not value.strip():
        raise InputError("must not be empty", place)
    if len(value) > longest:
        raise InputError(f"is longer than the limit of {longest} characters", place)
    if not value.isprintable() and any(c == "\0" or "\ud800" <= c <= "\udfff" for c in value):
        raise InputError(f"{quote(value)} holds a NUL or a broken Unicode character", place)
    return str(value)


def choice(value: object, place: str, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{quote(value)} is not known; {suggest(value, choices)}", place)
    return value


def sequence(value: object, place: str) -> Sequence[Any]:
    if isinstance(value, np.ndarray) and value.ndim:
        return list(value.tolist())
    if not isinstance(value, list | tuple):
        raise InputError(f"must be a list, not {quote(value)}", place)
    return value


def mapping(value: object, place: str, keys: Collection[str] | None = None) -> Mapping[Any, Any]:
    """An object, with no key outside `keys` if those are given."""
    if not isinstance(value, dict | Mapping):
        raise InputError(f"must be an object, not {quote(value)}", place)
    if keys is not None and (unknown := [key for key in value if key not in keys]):
        raise InputError(
            Problem(place, f"unknown key {quote(key)}; {suggest(key, keys)}")
            for key in unknown[:10]
        )
    return value


def plain(value: float) -> float | int:
    """A number for a document: 12 rather than 12.0."""
    return int(value) if value.is_integer() and abs(value) <= MAX_TIME else value
