"""Checks an instance's JSON form and turns it into arrays, collecting the faults on the way."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

import numpy as np

from makespan.model import fields, limits
from makespan.model.changeovers import (
    ChangeoverMatrix,
    Changeovers,
    check_changeover_count,
    parse_changeovers,
)
from makespan.model.clock import Clock
from makespan.model.errors import InputError, Problem, quote, suggest
from makespan.model.machine import Machine
from makespan.model.parsing.entries import (
    MOST_PROBLEMS,
    check_unique,
    is_infinite,
    parse_each,
    refuse,
)
from makespan.model.parsing.jobs import Job, parse_job
from makespan.model.parsing.machines import check_machines, parse_holidays, parse_machine
from makespan.model.parsing.resources import check_resources, impossible_uses, parse_resource
from makespan.model.parsing.steps import (
    check_link_count,
    check_no_cycle,
    parse_order,
    unknown_names,
)
from makespan.model.replanning.state import parse_given
from makespan.model.resources import USES, Resource, Uses

_INSTANCE_KEYS = (
    "name",
    "machines",
    "jobs",
    "orders",
    "resources",
    "holidays",
    "clock",
    "changeovers",
    "now",
    "warnings",
    "advanced_from",
    "$schema",
)


def parse_instance(data: object) -> dict[str, Any]:
    """The arguments of `Instance`."""
    document = fields.mapping(data, "instance", _INSTANCE_KEYS)
    name = document.get("name")
    machine_entries = _entries(document, "machines", limits.MAX_MACHINES)
    job_entries = _entries(document, "jobs", limits.MAX_JOBS)
    check_size(len(job_entries), len(machine_entries))
    order_entries = _optional_entries(document, "orders", limits.MAX_JOBS)
    resource_entries = _optional_entries(document, "resources", limits.MAX_RESOURCES)
    check_link_count(job_entries)
    owners = [document, *machine_entries]
    check_changeover_count(sum(map(_changeover_count, owners)), "changeovers")

    machines, speeds = zip(*parse_each(machine_entries, "machine", parse_machine), strict=True)
    check_machines(machines)
    columns = {machine.name: column for column, machine in enumerate(machines)}
    jobs = parse_each(job_entries, "job", lambda entry, at: parse_job(entry, at, columns, speeds))
    names, times, releases, dues, deadlines, weights, setups, _ = zip(*jobs, strict=True)
    check_unique(enumerate(names), "job")
    shared = document.get("changeovers")
    changeovers = None if shared is None else parse_changeovers(shared, "changeovers")
    if problems := list(islice(_unlisted_families(machines, jobs, changeovers), MOST_PROBLEMS)):
        raise InputError(problems)
    by_name: dict[str, dict[str, Any]] = defaultdict(dict)
    for job in jobs:
        for field, value in job.by_name.items():
            by_name[field][job.name] = value
    orders = tuple(parse_each(order_entries, "order", parse_order))
    check_unique(enumerate(order.name for order in orders), "order")
    resources = tuple(parse_each(resource_entries, "resource", parse_resource))
    check_resources(resources)
    rows = {job: row for row, job in enumerate(names)}
    refuse(unknown_names(rows, by_name, orders, machines))
    refuse(_impossible_uses(machines, jobs, resources))
    check_no_cycle(rows, by_name.get("after", {}))
    unset = [math.nan] * len(machines)
    own_setups = np.array([row or unset for row in setups]) if any(setups) else None
    return {
        "name": "" if name is None else fields.name(name, "name", may_be_empty=True),
        "machines": machines,
        "jobs": names,
        "times": np.array(times),
        "releases": np.array(releases),
        "dues": np.array(dues),
        "deadlines": np.array(deadlines),
        "clock": None if document.get("clock") is None else Clock.from_dict(document["clock"]),
        "weights": np.array(weights),
        "setups": None if own_setups is None or np.isnan(own_setups).all() else own_setups,
        "changeovers": changeovers,
        "now": None if document.get("now") is None else fields.number(document["now"], "now", 0),
        "warnings": _warnings(document.get("warnings") or ()),
        "advanced_from": parse_given(document.get("advanced_from"), "advanced_from"),
        "orders": orders,
        "resources": resources,
        "holidays": parse_holidays(document.get("holidays"), machines),
        "released_at_zero": _released_at_zero(document, jobs),
        **by_name,
    }


def _released_at_zero(document: Mapping[str, Any], jobs: Sequence[Job]) -> frozenset[str]:
    """The jobs for which, or for whose order, a release at the clock's origin is stated."""
    if document.get("clock") is None:
        return frozenset()
    orders = {
        parse_order(entry, 0).name
        for entry in document.get("orders") or ()
        if isinstance(entry, Mapping) and entry.get("release") == 0
    }
    return frozenset(
        job.name
        for job, entry in zip(jobs, document["jobs"], strict=True)
        if entry.get("release") == 0 or job.by_name.get("order_of") in orders
    )


def _impossible_uses(
    machines: Sequence[Machine], jobs: Sequence[Job], resources: Sequence[Resource]
) -> Iterator[Problem]:
    counts = {resource.name: resource.count for resource in resources}
    for column, machine in enumerate(machines):
        owner = f"machine {quote(machine.name)}"
        yield from impossible_uses(machine.uses, counts, f"machines[{column}]", owner)
    for row, job in enumerate(jobs):
        if not job.by_name.keys().isdisjoint(USES):
            uses = Uses(*(job.by_name.get(kind, {}) for kind in USES))
            yield from impossible_uses(uses, counts, f"jobs[{row}]", f"job {quote(job.name)}")


def _changeover_count(owner: object) -> int:
    matrix = owner.get("changeovers") if isinstance(owner, Mapping) else None
    families = matrix.get("families") if isinstance(matrix, Mapping) else None
    return len(families) ** 2 if isinstance(families, list | tuple) else 0


def _unlisted_families(
    machines: Sequence[Machine], jobs: Sequence[Job], shared: Changeovers | None
) -> Iterator[Problem]:
    """A matrix lists its machine's family, and those of the jobs that can run there."""
    reported: set[str] = set()
    for column, machine in enumerate(machines):
        matrix = shared if machine.changeovers is None else machine.changeovers
        if not isinstance(matrix, ChangeoverMatrix):
            continue
        owner = "the" if machine.changeovers is None else f"machine {quote(machine.name)}'s"
        users = [(f"machines[{column}]", family, "") for family in set(machine.families) if family]
        users += [
            (f"jobs[{row}]", family, "" if "families" in job.by_name else ", which is its name,")
            for row, job in enumerate(jobs)
            if (family := job.by_name.get("families", job.name)) not in matrix.rows
            and job.times[column] < math.inf
        ]
        for place, family, remark in users:
            if family not in matrix.rows and place not in reported:
                reported.add(place)
                cause = f"the family {quote(family)}{remark} is not listed in {owner} changeovers"
                yield Problem(f"{place}.family", f"{cause}; {suggest(family, matrix.families)}")


def _warnings(entry: object) -> tuple[str, ...]:
    listed = fields.sequence(entry, "warnings")
    if len(listed) > limits.MAX_WARNINGS:
        raise InputError(f"are more than the limit of {limits.MAX_WARNINGS:,}", "warnings")
    return tuple(
        fields.name(text, f"warnings[{at}]", longest=limits.MAX_WARNING_LENGTH)
        for at, text in enumerate(listed)
    )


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
    jobs = [{"times": [None if is_infinite(time) else time for time in row]} for row in rows]
    for key, column in columns.items():
        if column is None:
            continue
        plural = "families" if key == "family" else f"{key}s"
        values = _listed(column, plural)
        if len(values) != len(jobs):
            raise InputError(f"has {len(values)} values for {len(jobs)} jobs", plural)
        for job, value in zip(jobs, values, strict=True):
            if key not in ("due", "deadline") or not is_infinite(value):
                job[key] = value
    if machines is None:
        machines = [f"M{number + 1}" for number in range(len(rows[0]) if rows else 1)]
    return {"machines": _listed(machines, "machines"), "jobs": jobs}


def _listed(values: Any, place: str) -> Sequence[Any]:
    if isinstance(values, range):
        return values
    return fields.sequence(np.asarray(values) if hasattr(values, "__array__") else values, place)


def _entries(document: Mapping[str, Any], key: str, limit: int) -> Sequence[Any]:
    entries = _optional_entries(document, key, limit)
    if not entries:
        raise InputError(f"there are no {key}; an instance needs at least one", key)
    return entries


def _optional_entries(document: Mapping[str, Any], key: str, limit: int) -> Sequence[Any]:
    entries = () if document.get(key) is None else fields.sequence(document[key], key)
    if len(entries) > limit:
        raise InputError(f"{len(entries):,} {key} are above the limit of {limit:,}", key)
    return entries
