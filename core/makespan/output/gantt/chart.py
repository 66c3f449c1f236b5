"""The whole chart: heading, axis, rows, the lines of `now` and the makespan, and the legend."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from makespan.model.instance import Instance
from makespan.model.result import Result
from makespan.model.wording import counted, length, moment
from makespan.output.gantt import lanes, marks, overlays, palette, svg
from makespan.output.gantt.axis import ticks
from makespan.output.gantt.geometry import HEADER, MARGIN, WIDTH, Geometry, geometry_of
from makespan.output.jobs import JobRow, job_rows
from makespan.output.wording import headline, is_all_done

_AXIS_HEIGHT = 52.0
_LINE_HEIGHT = 20.0
_NOTE_SIZE = 11.0


def gantt_svg(instance: Instance, result: Result) -> str:
    """The schedule as an SVG document. Without a schedule it shows the jobs' time windows."""
    geometry = geometry_of(instance, result)
    title, summary = result.name or instance.name or "Schedule", headline(instance, result)
    jobs = job_rows(instance, result)
    footer, height = _footer(geometry, instance, result, jobs)
    parts = (
        svg.tooltip(title),
        lanes.downtime_pattern(),
        svg.box(0, 0, WIDTH, height, fill=palette.PAPER),
        svg.text(svg.fit(title, WIDTH - 2 * MARGIN, 20), MARGIN, 28, 18, font_weight="bold"),
        svg.text(summary, MARGIN, 52, 13, palette.MUTED),
        *lanes.backgrounds(geometry),
        *_axis(geometry, instance),
        *_conflict(geometry, instance, result),
        *marks.strips(geometry, instance),
        *marks.job_windows(geometry, instance),
        *lanes.bars(geometry, palette.job_colours(instance), instance.clock),
        *overlays.setups(geometry, instance.clock),
        *overlays.lateness(geometry, jobs, instance.clock),
        *_now_line(geometry, instance, result),
        *overlays.changes(geometry, jobs),
        *_makespan_line(geometry, instance, result),
        *footer,
    )
    return svg.element(
        "svg",
        "\n".join(parts),
        xmlns=svg.NAMESPACE,
        width=WIDTH,
        height=height,
        viewBox=f"0 0 {svg.px(WIDTH)} {svg.px(height)}",
        font_family=svg.FONTS,
        role="img",
        aria_label=f"Gantt chart of {title}. {summary}",
    )


def _axis(geometry: Geometry, instance: Instance) -> Iterator[str]:
    for tick in ticks(geometry.start, geometry.end, geometry.right - geometry.left, instance.clock):
        x = geometry.x(tick.time)
        yield svg.vertical_line(x, HEADER, geometry.bottom + 4, stroke=palette.GRID)
        for words, drop in ((tick.label, 14), (tick.context, 29)):
            if words:
                middle = _on_page(x, svg.text_width(words, _NOTE_SIZE))
                place = (middle, geometry.bottom + drop)
                yield svg.text(words, *place, _NOTE_SIZE, palette.MUTED, text_anchor="middle")


def _on_page(middle: float, width: float) -> float:
    return min(max(middle, width / 2 + 4), WIDTH - width / 2 - 4)


def _makespan_line(geometry: Geometry, instance: Instance, result: Result) -> Iterator[str]:
    if not result.schedule:
        return
    makespan = max(piece.end for piece in result.schedule)
    x, words = geometry.x(makespan), f"Makespan {moment(makespan, instance.clock)}"
    dashed: dict[str, str | float] = {"stroke_width": 1.5, "stroke_dasharray": "5 3"}
    yield svg.vertical_line(x, HEADER - 20, geometry.bottom + 4, stroke=palette.INK, **dashed)
    side, offset = ("end", -6) if x > WIDTH / 2 else ("start", 6)
    yield svg.text(words, x + offset, HEADER - 13, font_weight="bold", text_anchor=side)


def _now_line(geometry: Geometry, instance: Instance, result: Result) -> Iterator[str]:
    if instance.now is None or instance.now < geometry.start:
        return
    x, words = geometry.x(instance.now), f"Now {moment(instance.now, instance.clock)}"
    # Without a schedule, the row below may hold the title of the conflict's window.
    top = HEADER - (20 if result.schedule else 34)
    yield svg.vertical_line(x, top, geometry.bottom + 4, stroke=palette.NOW, stroke_width=2)
    side, offset = ("end", -6) if x > WIDTH / 2 else ("start", 6)
    style = {"font_weight": "bold", "text_anchor": side}
    yield svg.text(words, x + offset, top + 7, svg.FONT_SIZE, palette.NOW, **style)


def _conflict(geometry: Geometry, instance: Instance, result: Result) -> Iterator[str]:
    if result.schedule or not result.explanation or not result.explanation.window:
        return
    start, end = result.explanation.window
    words = "The work does not fit in this window"
    if instance.now is not None and end <= instance.now:
        start, end, words = end, instance.now, "The deadline has passed"
    left, right = sorted(map(geometry.x, (start, end)))
    top = HEADER - 24
    yield svg.box(left, top, right - left, 22, fill=palette.CONFLICT, fill_opacity=0.1)
    for edge in (left, right):
        yield svg.vertical_line(edge, top, geometry.bottom, stroke=palette.CONFLICT)
    middle = _on_page((left + right) / 2, svg.text_width(words))
    yield svg.text(words, middle, top + 11, fill=palette.CONFLICT, text_anchor="middle")


def _footer(
    geometry: Geometry, instance: Instance, result: Result, jobs: list[JobRow]
) -> tuple[list[str], float]:
    """The legend and the notes, and the height at which they end."""
    parts, x, y = [], geometry.left, geometry.bottom + _AXIS_HEIGHT
    for key, name in _legend(geometry, instance, result, jobs):
        words = svg.fit(name, 200, _NOTE_SIZE)
        width = svg.text_width(words, _NOTE_SIZE) + 34
        if x + width > WIDTH:
            x, y = geometry.left, y + _LINE_HEIGHT
        parts.append(key(x, y))
        parts.append(svg.text(words, x + 17, y, _NOTE_SIZE, palette.MUTED))
        x += width
    y += _LINE_HEIGHT if parts else 0
    for note in _notes(geometry, instance, result):
        parts.append(svg.text(note, geometry.left, y, _NOTE_SIZE, palette.MUTED))
        y += _LINE_HEIGHT
    return parts, round(y)


def _legend(
    geometry: Geometry, instance: Instance, result: Result, jobs: list[JobRow]
) -> Iterator[tuple[Callable[[float, float], str], str]]:
    """What draws each key, and its words. Jobs are listed only while no two share a colour."""
    groups, colours = palette.colour_groups(instance), palette.job_colours(instance)
    if len(set(groups.values())) <= len(palette.JOB_COLOURS):
        fills = {groups[job.name]: colours[job.name].fill for job in jobs if job.pieces}
        yield from ((partial(_swatch, fill), group) for group, fill in fills.items())
    if any(lane.downtime for lane in geometry.lanes):
        yield partial(_swatch, lanes.DOWNTIME_FILL), "Downtime"
    for kind, time in (("setup", result.setup_time), ("changeover", result.changeover_time)):
        if time:
            words = f"{kind.capitalize()} time: {length(time, instance.clock)}"
            yield partial(overlays.legend_key, kind), words
    counts = {
        "late": sum(bool(job.tardiness) for job in jobs),
        "moved": sum(job.change == "moved" for job in jobs),
        "added": sum(job.change == "added" for job in jobs),
    }
    for kind, count in counts.items():
        if count:
            words = f"{kind.capitalize()} ({counted(count, 'job')})"
            yield partial(overlays.legend_key, kind), words


def _swatch(fill: str, x: float, middle: float) -> str:
    return svg.box(x, middle - 6, 12, 12, fill=fill, rx=2)


def _notes(geometry: Geometry, instance: Instance, result: Result) -> Iterator[str]:
    if is_all_done(result):
        return
    if not geometry.has_all_downtime:
        yield "The shifts repeat too often in this period to be drawn."
    if not result.schedule:
        yield "A frame runs from a job's release to its deadline, around the least time it needs."
        if others := len(instance.jobs) - len(geometry.waiting):
            yield f"Not shown: {counted(others, 'other job')}."
        return
    left_out = []
    if done := sum(share == 1 for share in instance.done.values()):
        left_out.append(counted(done, "finished job"))
    if idle := len(instance.members) - len(geometry.lanes):
        left_out.append(counted(idle, "idle machine"))
    for strip in geometry.strips:
        times = strip.times[np.isfinite(strip.times)]
        if outside := int(((times < geometry.start) | (times > geometry.end)).sum()):
            left_out.append(f"{counted(outside, strip.noun)} outside this period")
    if left_out:
        yield f"Not shown: {', '.join(left_out)}."
