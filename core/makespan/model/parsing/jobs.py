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

_JOB_KEYS = dict.fromkeys(
    (
        *("name", "release", "times", "work", "due", "deadline", "weight", "setup", "family"),
        *("done", "running_on", "setup_left", "changeover_left"),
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
        {field: parse(given[key], key) for key, (field, parse) in _BY_NAME.items() if key in given},
    )


def _times_left(entry: object, place: str) -> dict[str, float]:
    return {
        fields.name(member, place): fields.number(time, f"{place}.{member}", 0)
        for member, time in fields.mapping(entry, place).items()
    }


_BY_NAME: dict[str, tuple[str, Callable[[object, str], object]]] = {
    "family": ("families", fields.name),
    "done": ("done", lambda entry, place: fields.number(entry, place, 0, 1)),
    "running_on": ("running_on", fields.name),
    "setup_left": ("setup_left", lambda entry, place: fields.number(entry, place, 0)),
    "changeover_left": ("changeover_left", _times_left),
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
