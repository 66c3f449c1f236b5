"""The choices that settle how a file is read."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple, Self
from zoneinfo import ZoneInfo

from makespan.files.json_text import parse_json
from makespan.files.limits import MAX_ROWS
from makespan.files.mapping import (
    ROLES,
    SHARED_ROLES,
    TableMapping,
    check_role,
    check_table_role,
    check_unit,
)
from makespan.model import fields as checks
from makespan.model.clock import UNIT_SECONDS, Clock
from makespan.model.errors import InputError, quote
from makespan.model.limits import MAX_MACHINES

LAYOUTS = ("jobs-as-rows", "machines-as-rows", "long", "stages")
ZEROS = ("ineligible", "instant")
DATE_ORDERS = ("day-first", "month-first")
DECIMALS = ("point", "comma")
HIDDEN = ("read", "skip")
DUE_AT = ("start", "end")
REPEATS = ("steps", "alternatives")

_COLUMN_ROLES = (*ROLES, *SHARED_ROLES, "count")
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
    """The choices that settle how a file is read.

    Each field is a flag of the command line, a keyword of `makespan.read` and a field of an
    upload. docs/files.md says what each one settles. `header` is 0 for a table without one.
    """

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
    header: int | None = None
    units: Mapping[str, str] = field(default_factory=dict)
    sheets: Mapping[str, str] = field(default_factory=dict)
    hidden: str | None = None
    mapping: TableMapping | None = None
    now: str | None = None
    previous_origin: str | None = None
    due_at: str | None = None
    repeats: str | None = None
    together: bool = False
    keys: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "ReadOptions":
        """Check values, which may be text as from a form.

        Args:
            data: Values by the name of the field. None and "" stand for the default.

        Returns:
            The options.

        Raises:
            InputError: Naming the option at fault.
        """
        return cls(**_checked(data))

    def updated(self, data: Mapping[str, Any]) -> Self:
        """Add to these options, as an answer to a question does.

        Args:
            data: As for `from_dict`. `ignore` and the options of pairs are extended.

        Returns:
            The new options.
        """
        return replace(self, **_merged(self, _checked(data)))

    def with_mapping(self) -> Self:
        """Take up the options that the mapping holds.

        Returns:
            These options, with those of the mapping where none is given.
        """
        if not self.mapping:
            return self
        saved = ReadOptions.from_dict(self.mapping.options)
        return replace(self, **(saved.given() | _merged(saved, self.given())))

    def planned_from(self, now: object, clock: Clock | None) -> Self:
        """Let a table without dated releases take its time 0 from the plan.

        Args:
            now: When the plan starts, or None.
            clock: That of the previous plan, or None. Its time 0 comes before `now`.

        Returns:
            The new options.
        """
        return self.updated({"now": now, "previous_origin": clock and clock.origin.isoformat()})

    def given(self) -> dict[str, Any]:
        """List the options that are set.

        Returns:
            Each field that differs from its default, by name.
        """
        values = {each.name: getattr(self, each.name) for each in fields(ReadOptions)}
        return {k: v for k, v in values.items() if v or (k == "header" and v is not None)}


def _merged(old: ReadOptions, new: dict[str, Any]) -> dict[str, Any]:
    pairs = {
        k: {**getattr(old, k), **new.get(k, {})} for k in ("columns", "units", "sheets", "keys")
    }
    return new | pairs | {"ignore": tuple(dict.fromkeys((*old.ignore, *new.get("ignore", ()))))}


def _checked(data: Mapping[str, Any]) -> dict[str, Any]:
    entries = checks.mapping(data, "read options", _CHECKS)
    return {
        key: _CHECKS[key](value, key)
        for key, value in entries.items()
        if value is not None and value != ""
    }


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


def _pairs(value: object, place: str, form: str) -> dict[str, str]:
    if not isinstance(value, Mapping):
        split = str.partition if place == "columns" else str.rpartition  # names may hold a `=`
        pairs = [split(entry, "=") for entry in _names(value, place)]
        if not all(key and name for key, _, name in pairs):
            raise InputError(f"must be {form}", place)
        value = {key: name for key, _, name in pairs}
    return {checks.name(k, place).strip(): checks.name(v, place).strip() for k, v in value.items()}


def _columns(value: object, place: str) -> dict[str, str]:
    pairs = _pairs(value, place, "ROLE=COLUMN, such as release=Start")
    return {
        role if role.startswith("setup:") else check_role(role, place, _COLUMN_ROLES): name
        for role, name in pairs.items()
    }


def _units(value: object, place: str) -> dict[str, str]:
    pairs = _pairs(value, place, "COLUMN=UNIT, such as Press=pieces/hour")
    return {name: check_unit(unit, place) for name, unit in pairs.items()}


def _sheets(value: object, place: str) -> dict[str, str]:
    pairs = _pairs(value, place, "SHEET=ROLE, such as Colours=changeovers")
    return {name: check_table_role(role, place) for name, role in pairs.items()}


def _header(value: object, place: str) -> int:
    if isinstance(value, str) and (value.strip().lower() == "none" or is_count(value)):
        value = int(value) if is_count(value) else 0
    elif isinstance(value, str):
        raise InputError(f"must be the number of a row, or 'none', not {quote(value)}", place)
    return checks.whole_number(value, place, 0, MAX_ROWS)


def _mapping(value: object, place: str) -> TableMapping:
    """Text is JSON and never a path, since it may come from a request."""
    try:
        if isinstance(value, Attachment):
            place, value = value.filename or place, parse_json(value.data)
        elif isinstance(value, str):
            value = parse_json(value)
        mapping = value if isinstance(value, TableMapping) else TableMapping.from_dict(value)
        checks.mapping(mapping.options, "options", _CHECKS.keys() - {"mapping"})
        _checked(mapping.options)
    except InputError as error:
        raise error.within(place, ", ") from None
    return mapping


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
    "header": _header,
    "units": _units,
    "sheets": _sheets,
    "keys": lambda value, place: _pairs(value, place, "SHEET=COLUMN, such as Orders=Item"),
    "hidden": _choice(HIDDEN),
    "mapping": _mapping,
    "now": lambda value, place: checks.name(str(value), place),
    "previous_origin": checks.name,
    "together": _switch,
    "due_at": _choice(DUE_AT),
    "repeats": _choice(REPEATS),
}
