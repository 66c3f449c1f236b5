"""The JSON form of orders that are given as lists of steps."""

from collections.abc import Mapping
from typing import Any

from makespan.model import fields
from makespan.model.errors import InputError
from makespan.model.parsing.entries import unknown


def routings_document(routings: object, orders: object) -> dict[str, Any]:
    """With the machines that the steps name, in the order in which they first do."""
    steps_of = {
        fields.name(order, "routings"): fields.sequence(steps, f"routings.{order}")
        for order, steps in fields.mapping(routings, "routings").items()
    }
    entries = {name: {"name": name} for name in steps_of}
    for order, entry in fields.mapping({} if orders is None else orders, "orders").items():
        name = fields.name(order, "orders")
        if name not in entries:
            raise InputError(unknown("order", name, entries), "orders")
        entries[name] = {**fields.mapping(entry, f"orders.{name}"), "name": name}
    jobs: list[dict[str, Any]] = []
    for order, steps in steps_of.items():
        for at, step in enumerate(steps):
            given = fields.mapping(step, f"routings.{order}[{at}]")
            is_job = isinstance(given.get("times"), Mapping)
            job = {"name": f"{order}/{at + 1}", **(given if is_job else {"times": given})}
            if "after" not in job and at:
                job["after"] = [{"job": jobs[-1]["name"], "lag": job.pop("lag", 0)}]
            if "lag" in job:
                cause = "needs a step before it; with `after`, give the lag there"
                raise InputError(cause, f"routings.{order}[{at}].lag")
            jobs.append(job | {"order": order})
    machines = dict.fromkeys(machine for job in jobs for machine in job["times"])
    return {"machines": list(machines), "orders": list(entries.values()), "jobs": jobs}
