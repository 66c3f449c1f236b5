"""Checks the fields of a new routine, or the changes to one."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from makespan.model import fields
from makespan.model.choices import WHOLE_JOB_RULES
from makespan.model.errors import InputError, Problem
from makespan.model.options import Options
from makespan.model.result import Result
from makespan_api.bodies import ROUTINE_SCHEMA
from makespan_api.context import Context
from makespan_api.solve_settings import SolveSettings, parse_flag, parse_notify, parse_priority
from makespan_store.limits import MAX_PATTERNS


def parse(service: Context, document: object, *, is_new: bool) -> dict[str, Any]:
    """The value of each field that is given; of a new routine, of every field."""
    parsers: dict[str, Callable[[Any], Any]] = {
        "name": _name,
        "cron": lambda value: fields.name(value, "cron").strip(),
        "timezone": lambda value: fields.name(value or "UTC", "timezone"),
        "instances": _patterns,
        "options": lambda value: SolveSettings.parse(service, value).shared,
        "priority": parse_priority,
        "notify": partial(parse_notify, service),
        **{flag: partial(parse_flag, place=flag) for flag in ("replan", "paused", "afresh")},
    }
    body = fields.mapping(document, "body", parsers)
    given = [key for key in parsers if is_new or key in body]
    if missing := [
        key for key in ROUTINE_SCHEMA["required"] if key in given and body.get(key) is None
    ]:
        raise InputError(Problem(key, "is missing") for key in missing)
    return {key: parsers[key](body.get(key)) for key in given}


def check_options(routine: Mapping[str, Any]) -> None:
    """Refuse options with which its runs would fail, whatever the instances."""
    options = Options.from_dict(routine["options"])
    if routine["replan"]:
        try:
            replace(options, previous=Result())
        except InputError as error:
            cause = (
                f"gives each run the last plan as `previous`, which these options refuse: {error}"
            )
            raise InputError(cause, "replan") from None
        return
    if options.previous is not None:
        return
    if options.freeze_until is not None:
        raise InputError("applies only to a routine with `replan`", "options.freeze_until")
    if options.max_excess is not None and options.preemption in WHOLE_JOB_RULES:
        cause = f"with preemption '{options.preemption}', applies only to a routine with `replan`"
        raise InputError(cause, "options.max_excess")


def _name(value: object) -> str:
    name = fields.name(value, "name")
    if "/" in name or name in (".", "..") or not name.isprintable():
        raise InputError("must be usable in an address: printable, and without '/'", "name")
    return name


def _patterns(value: object) -> list[str]:
    patterns = fields.sequence(value, "instances")
    if not 1 <= len(patterns) <= MAX_PATTERNS:
        raise InputError(f"must list from 1 to {MAX_PATTERNS:,} names or globs", "instances")
    return [fields.name(pattern, f"instances[{at}]") for at, pattern in enumerate(patterns)]
