"""The rows above the lanes: releases, due dates and deadlines, or the jobs that do not fit."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from makespan.model.instance import Instance
from makespan.model.wording import counted, moment, period
from makespan.output.gantt import palette, svg
from makespan.output.gantt.description import Mark, Strip
from makespan.output.gantt.geometry import STRIP_HEIGHT, Geometry
from makespan.output.gantt.lanes import row_label
from makespan.output.gantt.spans import deadlines_of, least_window

_LABEL_SIZE = 10.0
_MOST_FLAGS = 60  # more marks than this are drawn as thin strokes


def strips(geometry: Geometry) -> Iterator[str]:
    noun = "order" if geometry.chart.orders else "job"
    for row, strip in enumerate(geometry.chart.strips):
        middle = geometry.row_top(row) + STRIP_HEIGHT / 2
        yield row_label(geometry, strip.title, middle, 11, palette.MUTED)
        places = _marks_by_pixel(geometry, strip)
        for x, following in pairwise([*sorted(places), geometry.width]):
            first, *others = places[int(x)]
            who = counted(1 + len(others), noun) if others else first.name
            hint = svg.tooltip(f"{who}: {strip.noun} {moment(first.time, geometry.chart.clock)}")
            fill = palette.MUTED if others else palette.JOB_COLOURS[first.colour].fill
            if len(places) > _MOST_FLAGS:
                yield svg.box(x - 0.5, middle - 5, 1, 10, hint, fill=palette.HATCH)
                continue
            flag = f"M{x - 5} {svg.px(middle - 4)}h10l-5 9z"
            yield svg.element("path", hint, d=flag, fill=fill, stroke=palette.INK, stroke_width=0.4)
            if label := svg.fit(who, min(120, following - x - 15), _LABEL_SIZE):
                yield svg.text(label, x + 8, middle, _LABEL_SIZE, palette.MUTED)


def job_windows(geometry: Geometry, instance: Instance) -> Iterator[str]:
    """For each waiting job, a frame from release to deadline around the least time it needs."""
    deadlines = deadlines_of(instance)
    for row, job in enumerate(geometry.chart.waiting):
        name, top, height = instance.jobs[job], geometry.row_top(row) + 3, STRIP_HEIGHT - 6
        (release, soonest), deadline = least_window(instance, job), deadlines.item(job)
        left = geometry.x(release)
        fill = palette.JOB_COLOURS[geometry.chart.looks[name].colour].fill
        allowed = (
            period(release, deadline, instance.clock)
            if deadline < math.inf
            else f"from {moment(release, instance.clock)}"
        )
        passed = f"{name} had to end by {moment(deadline, instance.clock)}"
        yield row_label(geometry, name, top + height / 2)
        yield svg.box(left, top + 4, max(1, geometry.x(soonest) - left), height - 8, fill=fill)
        yield svg.box(
            *(left, top, max(1, geometry.x(deadline) - left), height),
            svg.tooltip(f"{name} may run {allowed}" if release <= deadline else passed),
            fill=fill,
            fill_opacity=0.15,
            stroke=palette.MUTED,
            rx=2,
        )


def _marks_by_pixel(geometry: Geometry, strip: Strip) -> dict[int, list[Mark]]:
    places = defaultdict(list)
    for mark in strip.marks:
        if geometry.chart.start <= mark.time <= geometry.chart.end:
            places[round(geometry.x(mark.time))].append(mark)
    return places
