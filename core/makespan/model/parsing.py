"""Checks an instance's JSON form and turns it into arrays, collecting the faults on the way."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np

from makespan.model import fields, limits
from makespan.model.clock import Clock
from makespan.model.errors import InputError, Problem, quote, suggest
from makespan.model.machine import Machine, Window

_INSTANCE_KEYS = ("name", "machines", "jobs", "clock", "$schema")
_MACHINE_KEYS = ("name", "count", "speed", "unavailable")
_JOB_KEYS = ("name", "release", "times", "work", "due", "deadline")
_MOST_PROBLEMS = 50

_T = TypeVar("_T")
_Job = tuple[str, list[float], float, float, float]


def parse_instance(data: object) -> dict[str, Any]:
    """The arguments of `Instance`."""
    document = fields.mapping(data, "instance", _INSTANCE_KEYS)
    name = document.get("name")
    machine_entries = _entries(document, "machines", limits.MAX_MACHINES)
    job_entries = _entries(document, "jobs", limits.MAX_JOBS)
    check_size(len(job_entries), len(machine_entries))

    machines, speeds = zip(*_each(machine_entries, "machine", _machine), strict=True)
    _check_machines(machines)
    columns = {machine.name: column for column, machine in enumerate(machines)}
    jobs, times, releases, dues, deadlines = zip(
        *_each(job_entries, "job", lambda entry, at: _job(entry, at, columns, speeds)), strict=True
    )
    _check_unique(enumerate(jobs), "job")
    return {
        "name": "" if name is None else fields.name(name, "name", may_be_empty=True),
        "machines": machines,
        "jobs": jobs,
        "times": np.array(times),
        "releases": np.array(releases),
        "dues": np.array(dues),
        "deadlines": np.array(deadlines),
        "clock": None if document.get("clock") is None else Clock.from_dict(document["clock"]),
    }


def check_size(jobs: int, machines: int) -> None:
    """Refuse a shape past the limits, before anything of that size is built."""
    for size, limit, what in (
        (jobs, limits.MAX_JOBS, "jobs"),
        (machines, limits.MAX_MACHINES, "machines"),
        (jobs * machines, limits.MAX_CELLS, "job-machine pairs"),
    ):
        if size > limit:
            raise InputError(f"{size:,} {what} are above the limit of {limit:,}")


def matrix_document(times: Any, columns: Mapping[str, Any], machines: Any) -> dict[str, Any]:
    """The JSON form of a matrix of times and of lists with one value per job."""
    rows = [fields.sequence(row, f"times[{j}]") for j, row in enumerate(_listed(times, "times"))]
    jobs = [{"times": [None if _is_infinite(time) else time for time in row]} for row in rows]
    for key, column in columns.items():
        if column is None:
            continue
        values = _listed(column, f"{key}s")
        if len(values) != len(jobs):
            raise InputError(f"has {len(values)} values for {len(jobs)} jobs", f"{key}s")
        for job, value in zip(jobs, values, strict=True):
            if key == "release" or not _is_infinite(value):
                job[key] = value
    if machines is None:
        machines = [f"M{number + 1}" for number in range(len(rows[0]) if rows else 1)]
    return {"machines": _listed(machines, "machines"), "jobs": jobs}


def _listed(values: Any, place: str) -> Sequence[Any]:
    if isinstance(values, range):
        return values
    return fields.sequence(np.asarray(values) if hasattr(values, "__array__") else values, place)


def _is_infinite(value: object) -> bool:
    return isinstance(value, float | np.floating) and bool(value == math.inf)


def _entries(document: Mapping[str, Any], key: str, limit: int) -> Sequence[Any]:
    entries = () if document.get(key) is None else fields.sequence(document[key], key)
    if not entries:
        raise InputError(f"there are no {key}; an instance needs at least one", key)
    if len(entries) > limit:
        raise InputError(f"{len(entries):,} {key} are above the limit of {limit:,}", key)
    return entries


def _each(entries: Sequence[Any], kind: str, parse: Callable[[Any, int], _T]) -> list[_T]:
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
            if len(problems) >= _MOST_PROBLEMS:
                break
    if problems:
        raise InputError(problems)
    return parsed


def _machine(entry: object, _position: int) -> tuple[Machine, float]:
    entry = entry.to_json() if isinstance(entry, Machine) else entry
    if not isinstance(entry, Mapping):
        return Machine(fields.name(entry, "")), 1.0
    given = _given(entry, _MACHINE_KEYS)
    if "name" not in given:
        raise InputError("is missing", "name")
    windows = fields.sequence(given.get("unavailable", ()), "unavailable")
    _check_window_count(len(windows), "unavailable")
    machine = Machine(
        fields.name(given["name"], "name"),
        fields.whole_number(given.get("count", 1), "count", 1, limits.MAX_MEMBERS),
        tuple(_window(window, f"unavailable[{at}]") for at, window in enumerate(windows)),
    )
    return machine, fields.number(given.get("speed", 1), "speed", limits.MIN_TIME)


def _given(entry: object, keys: Sequence[str]) -> dict[str, Any]:
    """The entry without its nulls, which stand for the defaults."""
    return {key: item for key, item in fields.mapping(entry, "", keys).items() if item is not None}


def _window(entry: object, place: str) -> Window:
    if not isinstance(entry, list | tuple) or len(entry) != 2:
        raise InputError("must be a pair [start, end]", place)
    start, end = (fields.number(time, place, 0) for time in entry)
    if end < start:
        raise InputError(f"ends at {entry[1]}, before it starts at {entry[0]}", place)
    return start, end


def _check_window_count(count: int, place: str) -> None:
    if count > limits.MAX_WINDOWS:
        cause = f"{count:,} downtime windows are above the limit of {limits.MAX_WINDOWS:,}"
        raise InputError(cause, place)


def _check_machines(machines: Sequence[Machine]) -> None:
    if (members := sum(machine.count for machine in machines)) > limits.MAX_MEMBERS:
        cause = f"the counts add up to {members:,}, above the limit of {limits.MAX_MEMBERS:,}"
        raise InputError(cause, "machines")
    _check_window_count(sum(len(machine.unavailable) for machine in machines), "machines")
    _check_unique(
        (
            (position, name)
            for position, machine in enumerate(machines)
            for name in dict.fromkeys((machine.name, *machine.members))
        ),
        "machine",
    )


def _check_unique(names: Iterable[tuple[int, str]], kind: str) -> None:
    first: dict[str, int] = {}
    problems = []
    for position, name in names:
        if first.setdefault(name, position) != position:
            cause = f"duplicate {kind} name {quote(name)}, also used by {kind}s[{first[name]}]"
            problems.append(Problem(f"{kind}s[{position}].name", cause))
    if problems:
        raise InputError(problems[:_MOST_PROBLEMS])


def _job(entry: object, position: int, columns: dict[str, int], speeds: Sequence[float]) -> _Job:
    given = _given(entry, _JOB_KEYS)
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
    return (
        fields.name(given["name"], "name") if "name" in given else f"J{position + 1}",
        times,
        fields.number(given.get("release", 0), "release", 0),
        fields.number(given["due"], "due") if "due" in given else math.inf,
        fields.number(given["deadline"], "deadline", 0) if "deadline" in given else math.inf,
    )


def _times(entry: object, columns: dict[str, int]) -> list[float]:
    if isinstance(entry, dict | Mapping):
        times = [math.inf] * len(columns)
        for key, time in entry.items():
            machine = fields.name(key, "times")
            if machine not in columns:
                cause = f"unknown machine {quote(key)}; {suggest(key, columns)}"
                raise InputError(cause, "times")
            times[columns[machine]] = _time(time, f"times.{machine}")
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
    if _is_infinite(value):
        raise InputError("must be a finite number; write null where a job cannot run", place)
    time = fields.number(value, place, 0)
    if 0 < time < limits.MIN_TIME:
        raise InputError(f"{time:g} is too short; use 0 or at least {limits.MIN_TIME:g}", place)
    return time
