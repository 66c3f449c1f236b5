"""Which rows a chart has, and where they and each moment lie."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from makespan.model.arrays import Bools, Floats
from makespan.model.instance import Instance
from makespan.model.machine import Window
from makespan.model.result import Result
from makespan.model.schedule import Piece, Setup
from makespan.model.tolerances import resolution
from makespan.output.downtime import downtime_between
from makespan.output.gantt.svg import FONT_SIZE, text_width
from makespan.output.jobs import plan_start

WIDTH = 1100.0
MARGIN = 24.0
HEADER = 92.0
STRIP_HEIGHT = 22.0
LABEL_GAP = 10.0

_WIDEST_LABEL = 200.0
_MOST_LANES_WITH_IDLE = 64  # beyond this many machines, the idle ones are left out
_MOST_JOB_WINDOWS = 30
_REACH = 0.25  # the axis grows by this share of the span to take in time 0 or a late date
_LEAD = 0.02  # the share of the span that is shown before `now`


class Lane(NamedTuple):
    machine: str
    downtime: tuple[Window, ...]
    pieces: list[Piece]
    setups: list[Setup]


class Strip(NamedTuple):
    """A row of marks, such as the releases: one time per job, infinite where a job has none."""

    title: str
    noun: str
    times: Floats


@dataclass(frozen=True, slots=True)
class Geometry:
    """From the top: strips, the windows of `waiting` jobs if there is no schedule, and lanes."""

    strips: list[Strip]
    waiting: list[int]
    lanes: list[Lane]
    start: float
    end: float
    left: float
    has_all_downtime: bool

    @property
    def right(self) -> float:
        return WIDTH - MARGIN - 12

    @property
    def lane_height(self) -> float:
        """Roomy for a few machines, labelled for 200, and never a chart of endless height."""
        count = len(self.lanes)
        return min(40.0, max(480 / count, 12.0), 2400 / count)

    @property
    def lanes_top(self) -> float:
        rows = len(self.strips) + len(self.waiting)
        return self.row_top(rows) + (6 if rows else 0)

    @property
    def bottom(self) -> float:
        return self.lane_top(len(self.lanes))

    def row_top(self, row: int) -> float:
        return HEADER + row * STRIP_HEIGHT

    def lane_top(self, lane: int) -> float:
        return self.lanes_top + lane * self.lane_height

    def band(self, lane: int) -> tuple[float, float]:
        """The top and the height of a lane's bars."""
        padding = 0.09 * self.lane_height
        return self.lane_top(lane) + padding, self.lane_height - 2 * padding

    def x(self, time: float) -> float:
        """Times outside the axis land on its ends."""
        share = min(1.0, max(0.0, (time - self.start) / (self.end - self.start)))
        return self.left + share * (self.right - self.left)


def geometry_of(instance: Instance, result: Result) -> Geometry:
    if result.schedule:
        strips, waiting = _strips(instance), []
        start, end = _schedule_span(instance, result)
    else:
        strips, waiting = [], _waiting_jobs(instance, result)
        start, end = _windows_span(instance, waiting)
    if instance.now:
        start = max(0.0, start - _LEAD * (end - start))
    elif start <= _REACH * (end - start):
        start = 0.0
    if end == start:
        end = start + 1
    end = max(end, start + 16 * resolution(start))
    downtime = downtime_between(instance, start, end)
    lanes = _lanes(instance, result, downtime.windows)
    labels = [lane.machine for lane in lanes] + [strip.title for strip in strips]
    labels += [instance.jobs[job] for job in waiting]
    widest = min(_WIDEST_LABEL, max(text_width(label, FONT_SIZE) for label in labels) + 1)
    left = MARGIN + max(widest, 24) + LABEL_GAP
    return Geometry(strips, waiting, lanes, start, end, left, downtime.is_complete)


def _lanes(
    instance: Instance, result: Result, downtime: dict[str, tuple[Window, ...]]
) -> list[Lane]:
    lanes = {
        member: Lane(member, downtime[machine.name], [], [])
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


def _is_left(instance: Instance) -> Bools:
    return np.array([instance.done.get(job) != 1 for job in instance.jobs])


def _strips(instance: Instance) -> list[Strip]:
    """Jobs that are done have no marks, and nor have releases that lie before `now`."""
    is_left = _is_left(instance)
    is_ahead = is_left & (instance.releases >= (instance.now or 0)) & instance.releases.any()
    strips = (
        Strip("Releases", "release", np.where(is_ahead, instance.releases, np.inf)),
        Strip("Due dates", "due date", np.where(is_left, instance.dues, np.inf)),
        Strip("Deadlines", "deadline", np.where(is_left, instance.deadlines, np.inf)),
    )
    return [strip for strip in strips if np.isfinite(strip.times).any()]


def _waiting_jobs(instance: Instance, result: Result) -> list[int]:
    """The jobs in conflict, or else all that are not done, with the most urgent first."""
    named, is_left = set(result.explanation.jobs if result.explanation else ()), _is_left(instance)
    urgent = [job for job in np.argsort(instance.deadlines, kind="stable").tolist() if is_left[job]]
    return [job for job in urgent if not named or instance.jobs[job] in named][:_MOST_JOB_WINDOWS]


def _schedule_span(instance: Instance, result: Result) -> Window:
    start, end = plan_start(instance, result), max(piece.end for piece in result.schedule)
    is_left = _is_left(instance)
    dates = np.concatenate([instance.dues[is_left], instance.deadlines[is_left]])
    return start, float(dates[dates <= end + _REACH * (end - start)].max(initial=end))


def least_window(instance: Instance, job: int) -> Window:
    """From when a job may start to when the work that it has left could end, at the soonest."""
    start = max(instance.releases.item(job), instance.now or 0)
    share = 1 - instance.done.get(instance.jobs[job], 0)
    return start, start + share * float(instance.times[job].min())


def _windows_span(instance: Instance, jobs: list[int]) -> Window:
    if not jobs:
        return 0.0, instance.now or 0.0
    starts, ends = zip(*(least_window(instance, job) for job in jobs), strict=True)
    deadlines = instance.deadlines[jobs]
    dates = deadlines[np.isfinite(deadlines)].tolist()
    return min([*starts, *dates]), max([*ends, *dates])
