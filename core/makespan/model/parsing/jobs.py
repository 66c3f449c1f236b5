"""Checks the jobs of an instance's JSON form."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from makespan.model import fields, limits
from makespan.model.errors import InputError, quote, suggest
from makespan.model.parsing.entries import (
    is_infinite,
    without_nulls,
)
from makespan.model.parsing.resources import parse_units
from makespan.model.parsing.steps import parse_after, parse_labels, parse_pin
from makespan.model.resources import USES

_JOB_KEYS = dict.fromkeys(
    (
        *("name", "release", "times", "work", "due", "deadline", "weight", "setup", "family"),
        *("done", "running_on", "setup_left", "changeover_left"),
        *("order", "after", "width", "pin", "labels", *USES),
    )
)


class Job(NamedTuple):
    """`by_name` holds those of its fields that an instance keeps by the job's name."""

    name: str
    times: list[float]
    release: float
    due: float
    deadline: float
    weight: float
    setups: list[float] | None
    by_name: dict[str, Any]


def parse_job(
    entry: object, position: int, columns: dict[str, int], speeds: Sequence[float]
) -> Job:
    given = without_nulls(entry, _JOB_KEYS)
    if ("times" in given) == ("work" in given):
        both = "times" in given
        raise InputError("give 'times' or 'work', not both" if both else "needs 'times' or 'work'")
    if "work" in given:
        work = fields.number(given["work"], "work", 0)
        times = [_time(work / speed, "work") for speed in speeds]
    else:
        times = _times(given["times"], columns)
    if min(times) == math.inf:
        raise InputError("the job can run on no machine", "times")
    for key in ("due", "weight"):
        if key in given and "order" in given:
            cause = f"a step has no {key} of its own; give it to the order {quote(given['order'])}"
            raise InputError(cause, key)
    return Job(
        fields.name(given["name"], "name") if "name" in given else f"J{position + 1}",
        times,
        fields.number(given.get("release", 0), "release", 0),
        fields.number(given["due"], "due") if "due" in given else math.inf,
        fields.number(given["deadline"], "deadline", 0) if "deadline" in given else math.inf,
        fields.number(given["weight"], "weight", 0, limits.MAX_WEIGHT)
        if "weight" in given
        else 1.0,
        _setups(given["setup"], columns) if "setup" in given else None,
        _by_name(given),
    )


def _by_name(given: Mapping[str, Any]) -> dict[str, Any]:
    parsed: dict[str, Any] = {}
    for key, entry in given.items():
        if key in _BY_NAME:
            field, parse = _BY_NAME[key]
            parsed[field] = parse(entry, key)
        elif key in _UNLESS_EMPTY:
            field, parse = _UNLESS_EMPTY[key]
            if value := parse(entry, key):
                parsed[field] = value
    if "running_on" in given:
        parsed["running_on"], *others = _members(given["running_on"], parsed.get("widths", 1))
        if others:
            parsed["also_running_on"] = tuple(others)
    return parsed


def _members(entry: object, width: int) -> list[str]:
    if not isinstance(entry, list | tuple):
        return [fields.name(entry, "running_on")]
    members = [fields.name(member, f"running_on[{at}]") for at, member in enumerate(entry)]
    if len(members) != width or len(set(members)) != width:
        cause = f"must name one machine, or list as many members as the width, which is {width:,}"
        raise InputError(cause, "running_on")
    return members


def _width(entry: object, place: str) -> int | None:
    width = fields.whole_number(entry, place, 1, limits.MAX_MEMBERS)
    return width if width > 1 else None


def _times_left(entry: object, place: str) -> dict[str, float]:
    return {
        fields.name(member, place): fields.number(time, f"{place}.{member}", 0)
        for member, time in fields.mapping(entry, place).items()
    }


_BY_NAME: dict[str, tuple[str, Callable[[object, str], object]]] = {
    "family": ("families", fields.name),
    "done": ("done", lambda entry, place: fields.number(entry, place, 0, 1)),
    "setup_left": ("setup_left", lambda entry, place: fields.number(entry, place, 0)),
    "changeover_left": ("changeover_left", _times_left),
    "order": ("order_of", fields.name),
}
_UNLESS_EMPTY: dict[str, tuple[str, Callable[[object, str], object]]] = {
    "after": ("after", parse_after),
    "width": ("widths", _width),
    "pin": ("pins", parse_pin),
    "labels": ("labels", parse_labels),
    **{kind: (kind, parse_units) for kind in USES},
}


def _setups(entry: object, columns: dict[str, int]) -> list[float]:
    """NaN stands for the machine's own setup."""

    def setup(value: object, place: str) -> float:
        return math.nan if value is None else fields.number(value, place, 0)

    if isinstance(entry, Mapping):
        setups = [math.nan] * len(columns)
        for key, value in entry.items():
            setups[_column(key, columns, "setup")] = setup(value, f"setup.{key}")
        return setups
    if not isinstance(entry, list | tuple | np.ndarray):
        return [setup(entry, "setup")] * len(columns)
    if len(listed := fields.sequence(entry, "setup")) != len(columns):
        raise InputError(f"lists {len(listed)} setups for {len(columns)} machines", "setup")
    return [setup(value, f"setup[{column}]") for column, value in enumerate(listed)]


def _column(key: object, columns: dict[str, int], place: str) -> int:
    if (machine := fields.name(key, place)) not in columns:
        raise InputError(f"unknown machine {quote(key)}; {suggest(key, columns)}", place)
    return columns[machine]


def _times(entry: object, columns: dict[str, int]) -> list[float]:
    if isinstance(entry, dict | Mapping):
        times = [math.inf] * len(columns)
        for key, time in entry.items():
            times[_column(key, columns, "times")] = _time(time, f"times.{key}")
        return times
    if not isinstance(entry, list | tuple | np.ndarray):
        raise InputError(f"must be a list or an object of times, not {quote(entry)}", "times")
    listed = fields.sequence(entry, "times")
    if len(listed) != len(columns):
        raise InputError(f"lists {len(listed)} times for {len(columns)} machines", "times")
    low, high = limits.MIN_TIME, limits.MAX_TIME
    return [
        float(time)
        if type(time) in (int, float) and low <= time <= high
        else _time(time, f"times[{column}]")
        for column, time in enumerate(listed)
    ]


def _time(value: object, place: str) -> float:
    if value is None:
        return math.inf
    if is_infinite(value):
        raise InputError("must be a finite number; write null where a job cannot run", place)
    time = fields.number(value, place, 0)
    if 0 < time < limits.MIN_TIME:
        raise InputError(f"{time:g} is too short; use 0 or at least {limits.MIN_TIME:g}", place)
    return time
