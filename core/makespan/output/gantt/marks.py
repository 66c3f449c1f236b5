"""The rows above the lanes: releases, due dates and deadlines, or the jobs that do not fit."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from makespan.model.instance import Instance
from makespan.model.wording import counted, moment, period
from makespan.output.gantt import palette, svg
from makespan.output.gantt.geometry import STRIP_HEIGHT, WIDTH, Geometry, Strip, least_window
from makespan.output.gantt.lanes import row_label

_LABEL_SIZE = 10.0
_MOST_FLAGS = 60  # more marks than this are drawn as thin strokes


def strips(geometry: Geometry, instance: Instance) -> Iterator[str]:
    colours = palette.job_colours(instance)
    for row, strip in enumerate(geometry.strips):
        middle = geometry.row_top(row) + STRIP_HEIGHT / 2
        yield row_label(geometry, strip.title, middle, 11, palette.MUTED)
        places = _jobs_by_pixel(geometry, strip)
        for x, following in pairwise([*sorted(places), WIDTH]):
            jobs = places[int(x)]
            alone = len(jobs) == 1
            who = instance.jobs[jobs[0]] if alone else counted(len(jobs), "job")
            when = moment(float(strip.times[jobs[0]]), instance.clock)
            hint = svg.tooltip(f"{who}: {strip.noun} {when}")
            fill = colours[who].fill if alone else palette.MUTED
            if len(places) > _MOST_FLAGS:
                yield svg.box(x - 0.5, middle - 5, 1, 10, hint, fill=palette.HATCH)
                continue
            flag = f"M{x - 5} {svg.px(middle - 4)}h10l-5 9z"
            yield svg.element("path", hint, d=flag, fill=fill, stroke=palette.INK, stroke_width=0.4)
            if label := svg.fit(who, min(120, following - x - 15), _LABEL_SIZE):
                yield svg.text(label, x + 8, middle, _LABEL_SIZE, palette.MUTED)


def job_windows(geometry: Geometry, instance: Instance) -> Iterator[str]:
    """For each waiting job, a frame from release to deadline around the least time it needs."""
    colours = palette.job_colours(instance) if geometry.waiting else {}
    for row, job in enumerate(geometry.waiting):
        name, top, height = instance.jobs[job], geometry.row_top(row) + 3, STRIP_HEIGHT - 6
        (release, soonest), deadline = least_window(instance, job), instance.deadlines.item(job)
        left, fill = geometry.x(release), colours[name].fill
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


def _jobs_by_pixel(geometry: Geometry, strip: Strip) -> dict[int, list[int]]:
    places = defaultdict(list)
    for job, time in enumerate(strip.times.tolist()):
        if geometry.start <= time <= geometry.end:
            places[round(geometry.x(time))].append(job)
    return places
