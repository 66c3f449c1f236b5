"""What a Gantt chart shows, apart from how it is drawn: lanes, colours, labels, marks and legend.

The SVG, the terminal and the dashboard all draw from this.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from makespan.model.clock import Clock
from makespan.model.errors import InputError
from makespan.model.instance import Instance
from makespan.model.machine import Window
from makespan.model.presence import Presence, presences
from makespan.model.result import Result
from makespan.model.schedule import Piece, Setup
from makespan.model.wording import counted, length
from makespan.output.downtime import downtime_between
from makespan.output.gantt import spans
from makespan.output.gantt.palette import JOB_COLOURS
from makespan.output.jobs import JobRow, counted_noun, job_rows, order_rows
from makespan.output.resource_use import Stretch, resource_use, unit_time
from makespan.output.wording import is_all_done

_MOST_LANES_WITH_IDLE = 64  # beyond this many machines, the idle ones are left out
_MOST_RESOURCES = 12  # the busiest, so that a tool for each product does not dwarf the machines
_SIGNS = ("moved", "added", "pinned")


class Lane(NamedTuple):
    """One machine, or one member of the pool `machine`. Its pieces are in time order."""

    name: str
    machine: str
    downtime: tuple[Window, ...]
    pieces: list[Piece]
    setups: list[Setup]


class ResourceLane(NamedTuple):
    """When some of a resource's `units` are in use, and when some are away."""

    title: str
    units: int
    used: list[Stretch]
    away: list[Stretch]

    @property
    def load(self) -> float:
        return unit_time(self.used) / self.units


class Look(NamedTuple):
    """How a job's bars look.

    `colour` is a position in the palette. Its work after `late_after` is marked as late, and its
    first piece carries `signs`: "moved", "added" or "pinned".
    """

    label: str
    colour: int
    late_after: float | None
    signs: tuple[str, ...]


class Mark(NamedTuple):
    name: str
    time: float
    colour: int


class Strip(NamedTuple):
    """A row of marks above the lanes, such as the releases."""

    title: str
    noun: str
    marks: list[Mark]


class Key(NamedTuple):
    """An entry of the legend. Only the kind "colour" has a `colour`."""

    kind: str
    words: str
    colour: int | None = None


@dataclass(frozen=True, slots=True)
class Chart:
    """The axis runs from `start` to `end`. Without a schedule, `waiting` jobs are shown instead."""

    clock: Clock | None
    start: float
    end: float
    now: float | None
    makespan: float | None
    jobs: dict[str, JobRow]
    orders: dict[str, JobRow]
    looks: dict[str, Look]
    lanes: list[Lane]
    resources: list[ResourceLane]
    strips: list[Strip]
    waiting: list[int]
    legend: tuple[Key, ...] = ()
    notes: tuple[str, ...] = ()

    def counted_as(self, job: str) -> JobRow:
        """The order of a step, or else the job itself."""
        row = self.jobs[job]
        return row if row.order is None else self.orders[row.order]

    @property
    def counted(self) -> list[JobRow]:
        """The orders, and the jobs that are in none."""
        return [*self.orders.values(), *(job for job in self.jobs.values() if job.order is None)]


def describe(instance: Instance, result: Result, span: Window | None = None) -> Chart:
    """`span` is the stretch of the axis, for a chart that shares it with another."""
    rows = job_rows(instance, result)
    jobs = {job.name: job for job in rows}
    orders = {order.name: order for order in order_rows(instance, result, rows)}
    groups = _colour_groups(instance)
    colours = {group: at % len(JOB_COLOURS) for at, group in enumerate(dict.fromkeys(groups))}
    looks = {
        job.name: _look(instance, job, orders.get(job.order or "", job), colours[group])
        for job, group in zip(rows, groups, strict=True)
    }
    waiting = [] if result.schedule else spans.waiting_jobs(instance, result)
    start, end = span or spans.axis_span(instance, result, waiting)
    downtime = downtime_between(instance, start, end)
    chart = Chart(
        clock=instance.clock,
        start=start,
        end=end,
        now=instance.now,
        makespan=max((piece.end for piece in result.schedule), default=None),
        jobs=jobs,
        orders=orders,
        looks=looks,
        lanes=_lanes(instance, result, downtime.windows),
        resources=_resource_lanes(instance, result, (start, end)),
        strips=_strips(instance, rows, orders, looks) if result.schedule else [],
        waiting=waiting,
    )
    legend = (*_colour_keys(chart, groups), *_other_keys(chart, instance, result))
    notes = () if is_all_done(result) else tuple(_notes(chart, instance, downtime.is_complete))
    return replace(chart, legend=legend, notes=notes)


def _colour_groups(instance: Instance) -> list[str]:
    """What each job is coloured by: its order, its family if each can have a colour, or itself.

    Colours follow the instance's order, so a job keeps its colour from run to run.
    """
    if instance.orders:
        return [instance.order_of.get(job, job) for job in instance.jobs]
    families = [instance.family_of(job) for job in instance.jobs]
    return families if 1 < len(set(families)) <= len(JOB_COLOURS) else list(instance.jobs)


def _look(instance: Instance, job: JobRow, counted_as: JobRow, colour: int) -> Look:
    has = (job.change, "pinned" if job.name in instance.pins else "")
    signs = tuple(filter(None, has)) if job.pieces else ()
    return Look(counted_as.name, colour, counted_as.due if counted_as.tardiness else None, signs)


def _lanes(
    instance: Instance, result: Result, downtime: dict[str, tuple[Window, ...]]
) -> list[Lane]:
    lanes = {
        member: Lane(member, machine.name, downtime[machine.name], [], [])
        for machine in instance.machines
        for member in (machine.members if result.schedule else (machine.name,))
    }
    for piece in sorted(result.schedule, key=lambda piece: (piece.start, piece.end)):
        lanes[piece.machine].pieces.append(piece)
    for setup in result.setups:
        lanes[setup.machine].setups.append(setup)
    if result.schedule and len(lanes) > _MOST_LANES_WITH_IDLE:
        return [lane for lane in lanes.values() if lane.pieces]
    contested = result.explanation.machines if result.explanation and not result.schedule else ()
    return [lanes[machine] for machine in contested if machine in lanes] or list(lanes.values())


def _resource_lanes(instance: Instance, result: Result, span: Window) -> list[ResourceLane]:
    use = resource_use(instance, result)
    used = [resource for resource in instance.resources if use[resource.name]]
    by_load = sorted(used, key=lambda resource: -unit_time(use[resource.name]) / resource.count)
    busiest = {resource.name for resource in by_load[:_MOST_RESOURCES]}
    shown = tuple(resource for resource in used if resource.name in busiest)
    if not shown:
        return []
    try:
        present: list[Presence | None] = [*presences(replace(instance, resources=shown), *span)]
    except InputError:  # the shifts repeat too often to be listed
        present = [None] * len(shown)
    return [
        ResourceLane(
            resource.name + (f" ({resource.count:,})" if resource.count > 1 else ""),
            resource.count,
            use[resource.name],
            _away(presence, resource.count, span) if presence else [],
        )
        for resource, presence in zip(shown, present, strict=True)
    ]


def _away(presence: Presence, count: int, span: Window) -> list[Stretch]:
    times = presence.times.tolist()
    stretches = zip(times, [*times[1:], math.inf], presence.units.tolist(), strict=True)
    return [
        Stretch(max(start, span[0]), min(end, span[1]), count - units)
        for start, end, units in stretches
        if units < count and end > span[0] and start < span[1]
    ]


def _strips(
    instance: Instance, jobs: list[JobRow], orders: dict[str, JobRow], looks: dict[str, Look]
) -> list[Strip]:
    """What is done has no marks. A release has none before `now`, or if it is the order's."""
    releases = Strip("Releases", "release", [])
    dues = Strip("Due dates", "due date", [])
    deadlines = Strip("Deadlines", "deadline", [])
    order_colours = {job.order: looks[job.name].colour for job in jobs}
    coloured = [(order, order_colours.get(order.name, 0)) for order in orders.values()]
    coloured += [(job, looks[job.name].colour) for job in jobs]
    for row, colour in coloured:
        release = row.release or 0
        is_own = row.order is None or release > (orders[row.order].release or 0)
        shown_release = release if is_own and release >= (instance.now or 0) else None
        for strip, time in ((releases, shown_release), (dues, row.due), (deadlines, row.deadline)):
            if time is not None and row.done != 1:
                strip.marks.append(Mark(row.name, time, colour))
    if not any(mark.time for mark in releases.marks):
        releases.marks.clear()
    return [strip for strip in (releases, dues, deadlines) if strip.marks]


def _colour_keys(chart: Chart, groups: list[str]) -> list[Key]:
    """Colours are listed only while no two groups share one."""
    if len(set(groups)) > len(JOB_COLOURS):
        return []
    keys = (
        Key("colour", group, chart.looks[job.name].colour)
        for job, group in zip(chart.jobs.values(), groups, strict=True)
        if job.pieces
    )
    return list(dict.fromkeys(keys))


def _other_keys(chart: Chart, instance: Instance, result: Result) -> Iterator[Key]:
    if any(lane.downtime for lane in chart.lanes) or any(lane.away for lane in chart.resources):
        yield Key("downtime", "Downtime")
    for kind, time in (("setup", result.setup_time), ("changeover", result.changeover_time)):
        if time:
            yield Key(kind, f"{kind.capitalize()} time: {length(time, chart.clock)}")
    if chart.resources:
        yield Key("use", "Units in use")
    if late := sum(bool(row.tardiness) for row in chart.counted):
        yield Key("late", f"Late ({counted(late, counted_noun(instance))})")
    for sign in _SIGNS:
        if count := sum(sign in look.signs for look in chart.looks.values()):
            yield Key(sign, f"{sign.capitalize()} ({counted(count, 'job')})")


def _notes(chart: Chart, instance: Instance, has_all_downtime: bool) -> Iterator[str]:
    if not has_all_downtime:
        yield "The shifts repeat too often in this period to be drawn."
    if chart.makespan is None:
        yield "A frame runs from a job's release to its deadline, around the least time it needs."
        if others := len(instance.jobs) - len(chart.waiting):
            yield f"Not shown: {counted(others, 'other job')}."
        return
    left_out = []
    if done := sum(share == 1 for share in instance.done.values()):
        left_out.append(counted(done, "finished job"))
    if idle := len(instance.members) - len(chart.lanes):
        left_out.append(counted(idle, "idle machine"))
    if others := len(instance.resources) - len(chart.resources):
        left_out.append(counted(others, "less used resource"))
    for strip in chart.strips:
        if outside := sum(not chart.start <= mark.time <= chart.end for mark in strip.marks):
            left_out.append(f"{counted(outside, strip.noun)} outside this period")
    if left_out:
        yield f"Not shown: {', '.join(left_out)}."
