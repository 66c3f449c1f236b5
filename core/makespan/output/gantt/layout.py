"""Which rows a chart has, and where they and each moment lie."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from makespan.model.arrays import Floats
from makespan.model.instance import Instance
from makespan.model.machine import Window
from makespan.model.result import Result
from makespan.model.schedule import Piece
from makespan.model.tolerances import resolution
from makespan.output.gantt.svg import FONT_SIZE, text_width

WIDTH = 1100.0
MARGIN = 24.0
HEADER = 92.0
STRIP_HEIGHT = 22.0
LABEL_GAP = 10.0

_WIDEST_LABEL = 200.0
_MOST_LANES_WITH_IDLE = 64  # beyond this many machines, the idle ones are left out
_MOST_JOB_WINDOWS = 30
_REACH = 0.25  # the axis grows by this share of the span to take in time 0 or a late date


class Lane(NamedTuple):
    machine: str
    downtime: tuple[Window, ...]
    pieces: list[Piece]


class Strip(NamedTuple):
    """A row of marks, such as the releases: one time per job, infinite where a job has none."""

    title: str
    noun: str
    times: Floats


@dataclass(frozen=True, slots=True)
class Layout:
    """From the top: strips, the windows of `waiting` jobs if there is no schedule, and lanes."""

    strips: list[Strip]
    waiting: list[int]
    lanes: list[Lane]
    start: float
    end: float
    left: float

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

    def x(self, time: float) -> float:
        """Times outside the axis land on its ends."""
        share = min(1.0, max(0.0, (time - self.start) / (self.end - self.start)))
        return self.left + share * (self.right - self.left)


def lay_out(instance: Instance, result: Result) -> Layout:
    lanes = _lanes(instance, result)
    if result.schedule:
        strips, waiting = _strips(instance), []
        start, end = _schedule_span(instance, result)
    else:
        strips, waiting = [], _waiting_jobs(instance, result)
        start, end = _windows_span(instance, waiting)
    if start <= _REACH * (end - start):
        start = 0.0
    if end == start:
        end = start + 1
    end = max(end, start + 16 * resolution(start))
    labels = [lane.machine for lane in lanes] + [strip.title for strip in strips]
    labels += [instance.jobs[job] for job in waiting]
    widest = min(_WIDEST_LABEL, max(text_width(label, FONT_SIZE) for label in labels) + 1)
    return Layout(strips, waiting, lanes, start, end, MARGIN + max(widest, 24) + LABEL_GAP)


def _lanes(instance: Instance, result: Result) -> list[Lane]:
    lanes = {
        member: Lane(member, machine.unavailable, [])
        for machine in instance.machines
        for member in (machine.members if result.schedule else (machine.name,))
    }
    for piece in sorted(result.schedule, key=lambda piece: (piece.start, piece.end)):
        lanes[piece.machine].pieces.append(piece)
    if result.schedule and len(lanes) > _MOST_LANES_WITH_IDLE:
        return [lane for lane in lanes.values() if lane.pieces]
    contested = result.explanation.machines if result.explanation and not result.schedule else ()
    return [lanes[machine] for machine in contested if machine in lanes] or list(lanes.values())


def _strips(instance: Instance) -> list[Strip]:
    releases = [Strip("Releases", "release", instance.releases)] if instance.releases.any() else []
    dates = (
        Strip("Due dates", "due date", instance.dues),
        Strip("Deadlines", "deadline", instance.deadlines),
    )
    return releases + [strip for strip in dates if np.isfinite(strip.times).any()]


def _waiting_jobs(instance: Instance, result: Result) -> list[int]:
    """The jobs in conflict, or else all, with the most urgent first."""
    named = set(result.explanation.jobs if result.explanation else ())
    urgent = np.argsort(instance.deadlines, kind="stable").tolist()
    return [job for job in urgent if not named or instance.jobs[job] in named][:_MOST_JOB_WINDOWS]


def _schedule_span(instance: Instance, result: Result) -> Window:
    start, end = instance.earliest_release, max(piece.end for piece in result.schedule)
    dates = np.concatenate([instance.dues, instance.deadlines])
    return start, float(dates[dates <= end + _REACH * (end - start)].max(initial=end))


def _windows_span(instance: Instance, jobs: list[int]) -> Window:
    releases, deadlines = instance.releases[jobs], instance.deadlines[jobs]
    soonest = releases + instance.times[jobs].min(axis=1)
    end = deadlines[np.isfinite(deadlines)].max(initial=soonest.max())
    return float(releases.min()), float(end)
