"""Writes an instance in its JSON form."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from makespan.model.changeovers import changeovers_json
from makespan.model.fields import plain
from makespan.model.machine import windows_json
from makespan.model.resources import USES
from makespan.model.steps import Pin

if TYPE_CHECKING:
    from makespan.model.instance import Instance

_BY_JOB: dict[str, tuple[str, Callable[[Any], object]]] = {
    "order": ("order_of", str),
    "after": ("after", lambda links: [link.to_json() for link in links]),
    "family": ("families", str),
    "width": ("widths", int),
    "pin": ("pins", Pin.to_json),
    **{kind: (kind, dict) for kind in (*USES, "labels")},
    "done": ("done", float),
    "running_on": ("running_on", str),
    "setup_left": ("setup_left", float),
    "changeover_left": ("changeover_left", dict),
}


def instance_json(instance: "Instance") -> dict[str, Any]:
    changeovers = instance.changeovers
    document = {
        "name": instance.name,
        "clock": instance.clock and instance.clock.to_dict(),
        "now": None if instance.now is None else plain(instance.now),
        "changeovers": None if changeovers is None else changeovers_json(changeovers),
        "warnings": list(instance.warnings) or None,
        "advanced_from": instance.advanced_from and instance.advanced_from.to_given_dict(),
        "holidays": windows_json(instance.holidays) or None,
        "resources": [resource.to_json() for resource in instance.resources] or None,
        "machines": [machine.to_json() for machine in instance.machines],
        "orders": [order.to_json() for order in instance.orders] or None,
        "jobs": _jobs(instance),
    }
    return {key: entry for key, entry in document.items() if entry is not None}


def _jobs(instance: "Instance") -> list[dict[str, Any]]:
    jobs: list[dict[str, Any]] = [{"name": name} for name in instance.jobs]
    for key, column, default in (
        ("release", instance.releases, 0),
        ("due", instance.dues, math.inf),
        ("deadline", instance.deadlines, math.inf),
        ("weight", instance.weights, 1),
    ):
        for job, number in zip(jobs, column.tolist(), strict=True):
            if number != default:
                job[key] = plain(float(number))
    for name in instance.released_at_zero.intersection(instance.jobs):
        jobs[instance.rows[name]].setdefault("release", 0)
    for key, (attribute, write) in _BY_JOB.items():
        for name, given in getattr(instance, attribute).items():
            jobs[instance.rows[name]][key] = write(given)
    for name in instance.also_running_on:
        if name in instance.running_on:
            jobs[instance.rows[name]]["running_on"] = list(instance.running_members(name))
    setups = [] if instance.setups is None else instance.setups.tolist()
    for job, row in zip(jobs, setups, strict=False):
        own = [None if math.isnan(setup) else plain(setup) for setup in row]
        if (distinct := set(own)) != {None}:
            job["setup"] = own[0] if len(distinct) == 1 else own
    for job, row in zip(jobs, instance.times.tolist(), strict=True):
        job["times"] = [plain(time) if time < math.inf else None for time in row]
    return jobs
