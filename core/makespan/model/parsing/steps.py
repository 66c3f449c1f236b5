"""Checks the orders, links, pins and labels of an instance's JSON form."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from makespan.model import fields, limits
from makespan.model.errors import InputError, Problem, quote
from makespan.model.machine import Machine
from makespan.model.parsing.entries import unknown, without_nulls
from makespan.model.steps import Link, Links, Order, Pin

_ORDER_KEYS = ("name", "release", "due", "deadline", "weight", "labels")
_MOST_IN_CYCLE = 12


def parse_order(entry: object, _position: int) -> Order:
    entry = entry.to_json() if isinstance(entry, Order) else entry
    if not isinstance(entry, Mapping):
        return Order(fields.name(entry, ""))
    given = without_nulls(entry, _ORDER_KEYS)
    if "name" not in given:
        raise InputError("is missing", "name")
    return Order(
        fields.name(given["name"], "name"),
        fields.number(given.get("release", 0), "release", 0),
        fields.number(given["due"], "due") if "due" in given else math.inf,
        fields.number(given["deadline"], "deadline", 0) if "deadline" in given else math.inf,
        fields.number(given.get("weight", 1), "weight", 0, limits.MAX_WEIGHT),
        parse_labels(given.get("labels", {}), "labels"),
    )


def parse_labels(entry: object, place: str) -> dict[str, str]:
    labels = fields.mapping(entry, place)
    if len(labels) > limits.MAX_LABELS:
        raise InputError(f"are more than the limit of {limits.MAX_LABELS}", place)
    return {
        fields.name(key, place): fields.name(
            text, f"{place}.{key}", may_be_empty=True, longest=limits.MAX_LABEL_LENGTH
        )
        for key, text in labels.items()
        if text is not None
    }


def parse_pin(entry: object, place: str) -> Pin | None:
    given = fields.mapping(entry.to_json() if isinstance(entry, Pin) else entry, place, Pin._fields)
    machine, start = given.get("machine"), given.get("start")
    if machine is None and start is None:
        return None
    return Pin(
        None if machine is None else fields.name(machine, f"{place}.machine"),
        None if start is None else fields.number(start, f"{place}.start", 0),
    )


def parse_after(entry: object, place: str) -> tuple[Link, ...]:
    """A job that is listed twice is waited for with the longer lag."""
    if isinstance(entry, Link) or not isinstance(entry, list | tuple):
        return (_link(entry, place),)
    lags: dict[str, float] = {}
    for at, item in enumerate(entry):
        job, lag = _link(item, f"{place}[{at}]")
        lags[job] = max(lag, lags.get(job, 0.0))
    return tuple(Link(job, lag) for job, lag in lags.items())


def _link(entry: object, place: str) -> Link:
    entry = entry._asdict() if isinstance(entry, Link) else entry
    if isinstance(entry, str) or not isinstance(entry, dict | Mapping):
        return Link(fields.name(entry, place))
    given = fields.mapping(entry, place, Link._fields)
    if given.get("job") is None:
        raise InputError("is missing", f"{place}.job")
    lag = 0.0 if given.get("lag") is None else fields.number(given["lag"], f"{place}.lag", 0)
    return Link(fields.name(given["job"], f"{place}.job"), lag)


def check_link_count(job_entries: Sequence[Any]) -> None:
    afters = (entry.get("after") for entry in job_entries if isinstance(entry, dict | Mapping))
    count = sum(len(after) for after in afters if isinstance(after, list | tuple))
    if count > limits.MAX_LINKS:
        raise InputError(f"{count:,} links are above the limit of {limits.MAX_LINKS:,}", "jobs")


def unknown_names(
    rows: Mapping[str, int],
    by_name: Mapping[str, Mapping[str, Any]],
    orders: Sequence[Order],
    machines: Sequence[Machine],
) -> Iterator[Problem]:
    """The jobs, orders and machines that jobs name, and that are not listed."""

    def problem(job: str, key: str, cause: str) -> Problem:
        return Problem(f"jobs[{rows[job]}].{key}", f"{cause} (job {quote(job)})")

    for job, links in by_name.get("after", {}).items():
        for link in links:
            if link.job not in rows:
                yield problem(job, "after", unknown("job", link.job, rows))
    listed = {order.name: order for order in orders}
    for job, order in by_name.get("order_of", {}).items():
        if order not in listed:
            yield problem(job, "order", unknown("order", order, listed))
    if "pins" in by_name:
        places = dict.fromkeys(name for each in machines for name in (each.name, *each.members))
        for job, pin in by_name["pins"].items():
            if pin.machine is not None and pin.machine not in places:
                yield problem(job, "pin.machine", unknown("machine", pin.machine, places))


def check_no_cycle(rows: Mapping[str, int], after: Mapping[str, tuple[Link, ...]]) -> None:
    cycle = Links.of(after, rows).cycle(len(rows)) if after else []
    if not cycle:
        return
    jobs = list(rows)
    names = [quote(jobs[row]) for row in cycle[:_MOST_IN_CYCLE]]
    if len(cycle) > _MOST_IN_CYCLE:
        names.append(f"{len(cycle) - _MOST_IN_CYCLE:,} more")
    chain = " after ".join([*names, names[0]])
    raise InputError(f"the links form a cycle: {chain}", f"jobs[{cycle[0]}].after")
