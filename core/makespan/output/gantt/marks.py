"""The rows above the lanes: releases, due dates and deadlines, or the jobs that do not fit."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from makespan.model.instance import Instance
from makespan.model.wording import counted, moment, period
from makespan.output.gantt import palette, svg
from makespan.output.gantt.lanes import row_label
from makespan.output.gantt.layout import STRIP_HEIGHT, WIDTH, Layout, Strip

_LABEL_SIZE = 10.0
_MOST_FLAGS = 60  # more marks than this are drawn as thin strokes


def strips(layout: Layout, instance: Instance) -> Iterator[str]:
    for row, strip in enumerate(layout.strips):
        middle = layout.row_top(row) + STRIP_HEIGHT / 2
        yield row_label(layout, strip.title, middle, 11, palette.MUTED)
        places = _jobs_by_pixel(layout, strip)
        for x, following in pairwise([*sorted(places), WIDTH]):
            jobs = places[int(x)]
            alone = len(jobs) == 1
            who = instance.jobs[jobs[0]] if alone else counted(len(jobs), "job")
            when = moment(float(strip.times[jobs[0]]), instance.clock)
            hint = svg.tooltip(f"{who}: {strip.noun} {when}")
            fill = palette.job_colour(jobs[0]).fill if alone else palette.MUTED
            if len(places) > _MOST_FLAGS:
                yield svg.box(x - 0.5, middle - 5, 1, 10, hint, fill=palette.HATCH)
                continue
            flag = f"M{x - 5} {svg.px(middle - 4)}h10l-5 9z"
            yield svg.element("path", hint, d=flag, fill=fill, stroke=palette.INK, stroke_width=0.4)
            if label := svg.fit(who, min(120, following - x - 15), _LABEL_SIZE):
                yield svg.text(label, x + 8, middle, _LABEL_SIZE, palette.MUTED)


def job_windows(layout: Layout, instance: Instance) -> Iterator[str]:
    """For each waiting job, a frame from release to deadline around the least time it needs."""
    for row, job in enumerate(layout.waiting):
        name, top, height = instance.jobs[job], layout.row_top(row) + 3, STRIP_HEIGHT - 6
        release, deadline = float(instance.releases[job]), float(instance.deadlines[job])
        soonest = release + float(instance.times[job].min())
        left, fill = layout.x(release), palette.job_colour(job).fill
        allowed = (
            period(release, deadline, instance.clock)
            if deadline < math.inf
            else f"from {moment(release, instance.clock)}"
        )
        yield row_label(layout, name, top + height / 2)
        yield svg.box(left, top + 4, max(1, layout.x(soonest) - left), height - 8, fill=fill)
        yield svg.box(
            *(left, top, max(1, layout.x(deadline) - left), height),
            svg.tooltip(f"{name} may run {allowed}"),
            fill=fill,
            fill_opacity=0.15,
            stroke=palette.MUTED,
            rx=2,
        )


def _jobs_by_pixel(layout: Layout, strip: Strip) -> dict[int, list[int]]:
    places = defaultdict(list)
    for job, time in enumerate(strip.times.tolist()):
        if layout.start <= time <= layout.end:
            places[round(layout.x(time))].append(job)
    return places
