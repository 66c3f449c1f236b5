"""What a result does with each job, gathered once for every table and chart."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

from makespan.model.instance import Instance
from makespan.model.objective import grace
from makespan.model.result import Result
from makespan.model.schedule import Piece
from makespan.model.steps import Order

_MOST_WAITS = 2


@dataclass(frozen=True, slots=True)
class JobRow:
    """A job's dates and its place in the schedule; None for what it does not have.

    `setup` and `changeover` are the time spent on them for this job. `change` is "moved", "added"
    or empty. `order` is the one that it is a step of. `order_rows` gives an order such a row too.
    """

    name: str
    family: str | None
    weight: float
    done: float
    release: float | None
    due: float | None
    deadline: float | None
    start: float | None
    finish: float | None
    lateness: float | None
    tardiness: float | None
    setup: float
    changeover: float
    pieces: list[Piece]
    change: str
    order: str | None
    labels: Mapping[str, str]


def job_rows(instance: Instance | None, result: Result) -> list[JobRow]:
    """A row for each job of the instance, or without one, for each job of the schedule.

    Times are read off the schedule, so that a result without `jobs` has them too.
    """
    pieces: dict[str, list[Piece]] = defaultdict(list)
    for piece in sorted(result.schedule, key=lambda piece: (piece.start, piece.end)):
        pieces[piece.job].append(piece)
    spent: dict[tuple[str, str], float] = defaultdict(float)
    for setup in result.setups:
        spent[setup.job, setup.kind] += setup.end - setup.start
    changes = changes_by_job(result)
    allowed = grace(instance).tolist() if instance else []
    rows = []
    for at, job in enumerate(instance.jobs if instance else result.jobs or list(pieces)):
        own = pieces.get(job, [])
        start, finish = (own[0].start, own[-1].end) if own else (None, None)
        release = due = deadline = lateness = tardiness = None
        if instance:
            dates = (
                each.item(at) for each in (instance.releases, instance.dues, instance.deadlines)
            )
            release, due, deadline = (date if date < math.inf else None for date in dates)
            if finish is not None and due is not None:
                lateness = finish - due
                tardiness = lateness if lateness > allowed[at] else 0.0
        elif summary := result.jobs.get(job):
            lateness, tardiness = summary.lateness, summary.tardiness
        row = JobRow(
            name=job,
            family=instance.families.get(job) if instance else None,
            weight=instance.weights.item(at) if instance else 1.0,
            done=instance.done.get(job, 0.0) if instance else 0.0,
            release=release,
            due=due,
            deadline=deadline,
            start=start,
            finish=finish,
            lateness=lateness,
            tardiness=tardiness,
            setup=spent.get((job, "setup"), 0.0),
            changeover=spent.get((job, "changeover"), 0.0),
            pieces=own,
            change=changes.get(job, ""),
            order=instance.order_of.get(job) if instance else None,
            labels=instance.labels.get(job, {}) if instance else {},
        )
        rows.append(row)
    return rows


def order_rows(instance: Instance, result: Result, jobs: list[JobRow]) -> list[JobRow]:
    """Each order as one job, with the pieces of all its steps."""
    steps: dict[str | None, list[JobRow]] = defaultdict(list)
    for job in jobs:
        steps[job.order].append(job)
    return [_order_row(order, steps[order.name], result) for order in instance.orders]


def _order_row(order: Order, steps: list[JobRow], result: Result) -> JobRow:
    pieces = sorted((piece for step in steps for piece in step.pieces), key=lambda p: p.start)
    finish = max((piece.end for piece in pieces), default=None)
    summary = result.orders.get(order.name) if pieces and order.due < math.inf else None
    return JobRow(
        name=order.name,
        family=None,
        weight=order.weight,
        done=float(all(step.done == 1 for step in steps)),
        release=order.release,
        due=order.due if order.due < math.inf else None,
        deadline=order.deadline if order.deadline < math.inf else None,
        start=pieces[0].start if pieces else None,
        finish=finish,
        lateness=summary.lateness if summary else None,
        tardiness=summary.tardiness if summary else None,
        setup=sum(step.setup for step in steps),
        changeover=sum(step.changeover for step in steps),
        pieces=pieces,
        change="",
        order=None,
        labels=order.labels,
    )


def with_order_labels(instance: Instance | None, jobs: list[JobRow]) -> list[JobRow]:
    """The jobs, each with the labels of its order before its own."""
    if not instance or not any(order.labels for order in instance.orders):
        return jobs
    shared = {order.name: order.labels for order in instance.orders}
    own = {name for job in jobs for name in job.labels}
    titled = {
        order: {f"Order {name}" if name in own else name: text for name, text in labels.items()}
        for order, labels in shared.items()
    }
    return [replace(job, labels={**titled.get(job.order or "", {}), **job.labels}) for job in jobs]


def counted_rows(instance: Instance, result: Result, jobs: list[JobRow]) -> list[JobRow]:
    """What objectives count, and what can be late: the orders, and the jobs that are in none."""
    return order_rows(instance, result, jobs) + [job for job in jobs if job.order is None]


def counted_noun(instance: Instance) -> str:
    return "order" if instance.orders else "job"


def longest_waits(instance: Instance, result: Result) -> dict[str, list[str]]:
    """What each late order waited for most, in words."""
    waits: dict[str, list[str]] = defaultdict(list)
    for wait in result.explanation.waits if result.explanation else ():
        if len(waits[wait.order]) < _MOST_WAITS:
            waits[wait.order].append(wait.words(instance.clock))
    return dict(waits)


def label_columns(rows: list[JobRow]) -> dict[str, list[str]]:
    """Each label that some row has, with every row's text."""
    names = dict.fromkeys(name for row in rows for name in row.labels)
    return {name: [row.labels.get(name, "") for row in rows] for name in names}


def late_rows(rows: list[JobRow]) -> list[JobRow]:
    """The late jobs, with the largest weighted tardiness first."""
    late = [row for row in rows if row.tardiness]
    return sorted(late, key=lambda row: -row.weight * (row.tardiness or 0))


def changes_by_job(result: Result) -> dict[str, str]:
    """The jobs that were "moved" or "added" since the previous plan."""
    if result.changes is None:
        return {}
    moved, added, _ = result.changes
    return dict.fromkeys(moved, "moved") | dict.fromkeys(added, "added")


def setup_totals(result: Result) -> dict[str, dict[str, float]]:
    """For "setup" and "changeover", if the result has any, the time that each machine spends."""
    totals: dict[str, dict[str, float]] = {"setup": {}, "changeover": {}}
    for _, machine, start, end, kind in result.setups:
        totals[kind][machine] = totals[kind].get(machine, 0.0) + (end - start)
    return {kind: times for kind, times in totals.items() if times}


def plan_start(instance: Instance, result: Result) -> float:
    """`now`, or else the first release, or a changeover that comes before that."""
    if instance.now:
        return instance.now
    return min([instance.earliest_release, *(setup.start for setup in result.setups)])
