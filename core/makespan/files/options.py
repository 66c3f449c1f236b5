"""The choices that settle how a file is read."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from makespan.model import fields as checks
from makespan.model.clock import UNIT_SECONDS
from makespan.model.errors import InputError, quote
from makespan.model.limits import MAX_MACHINES

LAYOUTS = ("jobs-as-rows", "machines-as-rows", "long")
ZEROS = ("ineligible", "instant")
DATE_ORDERS = ("day-first", "month-first")
DECIMALS = ("point", "comma")
ROLES = ("job", "release", "due", "deadline", "machine", "time")

_SPELLINGS = {
    **{"dmy": "day-first", "mdy": "month-first", ".": "point", "dot": "point", ",": "comma"},
    **{"ms": "millisecond", "s": "second", "sec": "second", "min": "minute", "h": "hour"},
    **{"d": "day", "wide": "jobs-as-rows"},
    **{f"{unit}s": unit for unit in UNIT_SECONDS},
}
_SEPARATORS = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "space": " "}
_SWITCHES = {"true": True, "1": True, "yes": True, "on": True}
_SWITCHES |= {"false": False, "0": False, "no": False, "off": False}


class Attachment(NamedTuple):
    """A second file, held as bytes so that options from a request never name a local path."""

    data: bytes
    filename: str


@dataclass(frozen=True, slots=True)
class ReadOptions:
    """Each field is a flag of the command line and a keyword of `makespan.read`."""

    sheet: str | None = None
    layout: str | None = None
    machines: int | Attachment | None = None
    zero: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    machine_columns: tuple[str, ...] = ()
    ignore: tuple[str, ...] = ()
    keep_rows: bool = False
    unit: str | None = None
    date_order: str | None = None
    timezone: str | None = None
    origin: str | None = None
    decimal: str | None = None
    separator: str | None = None
    encoding: str | None = None
    ignore_setups: bool = False

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "ReadOptions":
        """Check values, which may be text as from a form. None and "" stand for the default."""
        entries = checks.mapping(data, "read options", [each.name for each in fields(cls)])
        return cls(
            **{
                key: _CHECKS[key](value, key)
                for key, value in entries.items()
                if value is not None and value != ""
            }
        )


def _choice(choices: tuple[str, ...]) -> Callable[[object, str], str]:
    def check(value: object, place: str) -> str:
        word = checks.name(value, place).strip().lower().replace("_", "-")
        return checks.choice(_SPELLINGS.get(word, word), place, choices)

    return check


def _machines(value: object, place: str) -> int | Attachment:
    if isinstance(value, Attachment):
        return value
    if isinstance(value, str) and is_count(value):
        value = int(value)
    return checks.whole_number(value, place, 1, MAX_MACHINES)


def is_count(value: object) -> bool:
    """Whether a value of `machines` is a number of machines rather than a file's name."""
    if isinstance(value, str):
        return len(value) < 20 and value.strip().removeprefix("-").isdecimal()
    return not isinstance(value, os.PathLike)


def _names(value: object, place: str) -> tuple[str, ...]:
    entries = [value] if isinstance(value, str) else checks.sequence(value, place)
    texts = [entry if isinstance(entry, str) else checks.name(entry, place) for entry in entries]
    return tuple(name.strip() for text in texts for name in text.split(",") if name.strip())


def _columns(value: object, place: str) -> dict[str, str]:
    if not isinstance(value, Mapping):
        pairs = [entry.partition("=") for entry in _names(value, place)]
        if not all(name for _, _, name in pairs):
            raise InputError("must be ROLE=COLUMN, such as release=Start", place)
        value = {role: name for role, _, name in pairs}
    return {_choice(ROLES)(role, place): checks.name(name, place) for role, name in value.items()}


def _timezone(value: object, place: str) -> str:
    try:
        return ZoneInfo(checks.name(value, place)).key
    except (KeyError, ValueError, OSError):
        cause = f"{quote(value)} is not a time zone such as 'Europe/Berlin'"
        raise InputError(cause, place) from None


def _separator(value: object, place: str) -> str:
    mark = _SEPARATORS.get(value.lower(), value) if isinstance(value, str) else ""
    if len(mark) != 1 or mark.isalnum() or mark in '"\r\n\0':
        raise InputError(f"must be one character such as ';', or 'tab', not {quote(value)}", place)
    return mark


def _encoding(value: object, place: str) -> str:
    name = checks.name(value, place)
    try:
        is_character_set = "a,.\\".encode(name).decode(name) == "a,.\\"
    except (LookupError, ValueError):
        is_character_set = False
    if not is_character_set or any(word in name.lower() for word in ("puny", "idna", "escape")):
        raise InputError(f"{quote(value)} is not an encoding such as 'cp1250' or 'gbk'", place)
    return name


def _switch(value: object, place: str) -> bool:
    return _SWITCHES[checks.choice(str(value).lower(), place, _SWITCHES)]


_CHECKS: dict[str, Callable[[object, str], Any]] = {
    "sheet": checks.name,
    "layout": _choice(LAYOUTS),
    "machines": _machines,
    "zero": _choice(ZEROS),
    "columns": _columns,
    "machine_columns": _names,
    "ignore": _names,
    "keep_rows": _switch,
    "unit": _choice(tuple(UNIT_SECONDS)),
    "date_order": _choice(DATE_ORDERS),
    "timezone": _timezone,
    "origin": lambda value, place: checks.name(str(value), place),
    "decimal": _choice(DECIMALS),
    "separator": _separator,
    "encoding": _encoding,
    "ignore_setups": _switch,
}
