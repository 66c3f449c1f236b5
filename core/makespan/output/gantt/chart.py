"""The whole chart: heading, axis, rows, the makespan line and the legend."""

from collections.abc import Iterator

import numpy as np

from makespan.model.instance import Instance
from makespan.model.result import Result
from makespan.model.wording import counted, moment
from makespan.output.gantt import lanes, marks, palette, svg
from makespan.output.gantt.axis import ticks
from makespan.output.gantt.layout import HEADER, MARGIN, WIDTH, Layout, lay_out
from makespan.output.gantt.wording import headline

_AXIS_HEIGHT = 52.0
_LINE_HEIGHT = 20.0
_NOTE_SIZE = 11.0


def gantt_svg(instance: Instance, result: Result) -> str:
    """The schedule as an SVG document. Without a schedule it shows the jobs' time windows."""
    layout = lay_out(instance, result)
    title, summary = result.name or instance.name or "Schedule", headline(instance, result)
    positions = {job: position for position, job in enumerate(instance.jobs)}
    footer, height = _footer(layout, instance, result)
    parts = (
        svg.tooltip(title),
        lanes.downtime_pattern(),
        svg.box(0, 0, WIDTH, height, fill=palette.PAPER),
        svg.text(svg.fit(title, WIDTH - 2 * MARGIN, 20), MARGIN, 28, 18, font_weight="bold"),
        svg.text(summary, MARGIN, 52, 13, palette.MUTED),
        *lanes.backgrounds(layout),
        *_axis(layout, instance),
        *_conflict(layout, result),
        *marks.strips(layout, instance),
        *marks.job_windows(layout, instance),
        *lanes.bars(layout, positions, instance.clock),
        *_makespan_line(layout, instance, result),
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


def _axis(layout: Layout, instance: Instance) -> Iterator[str]:
    for tick in ticks(layout.start, layout.end, layout.right - layout.left, instance.clock):
        x = layout.x(tick.time)
        yield svg.upright_line(x, HEADER, layout.bottom + 4, stroke=palette.GRID)
        for words, drop in ((tick.label, 14), (tick.context, 29)):
            if words:
                middle = _on_page(x, svg.text_width(words, _NOTE_SIZE))
                place = (middle, layout.bottom + drop)
                yield svg.text(words, *place, _NOTE_SIZE, palette.MUTED, text_anchor="middle")


def _on_page(middle: float, width: float) -> float:
    return min(max(middle, width / 2 + 4), WIDTH - width / 2 - 4)


def _makespan_line(layout: Layout, instance: Instance, result: Result) -> Iterator[str]:
    if not result.schedule:
        return
    makespan = max(piece.end for piece in result.schedule)
    x, words = layout.x(makespan), f"Makespan {moment(makespan, instance.clock)}"
    dashed: dict[str, str | float] = {"stroke_width": 1.5, "stroke_dasharray": "5 3"}
    yield svg.upright_line(x, HEADER - 20, layout.bottom + 4, stroke=palette.INK, **dashed)
    side, offset = ("end", -6) if x > WIDTH / 2 else ("start", 6)
    yield svg.text(words, x + offset, HEADER - 13, font_weight="bold", text_anchor=side)


def _conflict(layout: Layout, result: Result) -> Iterator[str]:
    if result.schedule or not result.explanation or not result.explanation.window:
        return
    left, right = map(layout.x, result.explanation.window)
    top = HEADER - 24
    yield svg.box(left, top, right - left, 22, fill=palette.CONFLICT, fill_opacity=0.1)
    for edge in (left, right):
        yield svg.upright_line(edge, top, layout.bottom, stroke=palette.CONFLICT)
    words = "The work does not fit in this window"
    middle = _on_page((left + right) / 2, svg.text_width(words))
    yield svg.text(words, middle, top + 11, fill=palette.CONFLICT, text_anchor="middle")


def _footer(layout: Layout, instance: Instance, result: Result) -> tuple[list[str], float]:
    """The legend and the notes, and the height at which they end."""
    parts, x, y = [], layout.left, layout.bottom + _AXIS_HEIGHT
    for fill, name in _legend(layout, instance):
        words = svg.fit(name, 200, _NOTE_SIZE)
        width = svg.text_width(words, _NOTE_SIZE) + 34
        if x + width > WIDTH:
            x, y = layout.left, y + _LINE_HEIGHT
        parts.append(svg.box(x, y - 6, 12, 12, fill=fill, rx=2))
        parts.append(svg.text(words, x + 17, y, _NOTE_SIZE, palette.MUTED))
        x += width
    y += _LINE_HEIGHT if parts else 0
    for note in _notes(layout, instance, result):
        parts.append(svg.text(note, layout.left, y, _NOTE_SIZE, palette.MUTED))
        y += _LINE_HEIGHT
    return parts, round(y)


def _legend(layout: Layout, instance: Instance) -> Iterator[tuple[str, str]]:
    """Jobs are listed only while no two share a colour."""
    if not layout.waiting and len(instance.jobs) <= len(palette.JOB_COLOURS):
        yield from ((palette.job_colour(at).fill, job) for at, job in enumerate(instance.jobs))
    if any(lane.downtime for lane in layout.lanes):
        yield lanes.DOWNTIME_FILL, "Downtime"


def _notes(layout: Layout, instance: Instance, result: Result) -> Iterator[str]:
    if not result.schedule:
        yield "A frame runs from a job's release to its deadline, around the least time it needs."
        if others := len(instance.jobs) - len(layout.waiting):
            yield f"Not shown: {counted(others, 'other job')}."
        return
    left_out = []
    if idle := len(instance.members) - len(layout.lanes):
        left_out.append(counted(idle, "idle machine"))
    for strip in layout.strips:
        times = strip.times[np.isfinite(strip.times)]
        if outside := int(((times < layout.start) | (times > layout.end)).sum()):
            left_out.append(f"{counted(outside, strip.noun)} outside this period")
    if left_out:
        yield f"Not shown: {', '.join(left_out)}."
