"""The whole chart: heading, axis, rows, the lines of `now` and the makespan, and the legend."""

from collections.abc import Iterator

from makespan.model.instance import Instance
from makespan.model.machine import Window
from makespan.model.result import Result
from makespan.model.wording import moment
from makespan.output.gantt import lanes, marks, overlays, palette, svg
from makespan.output.gantt.axis import ticks
from makespan.output.gantt.description import Key, describe
from makespan.output.gantt.geometry import HEADER, MARGIN, Geometry, geometry_of
from makespan.output.gantt.resources import resource_lanes
from makespan.output.wording import headline

_AXIS_HEIGHT = 52.0
_LINE_HEIGHT = 20.0
_NOTE_SIZE = 11.0


def gantt_svg(instance: Instance, result: Result, *, span: Window | None = None) -> str:
    """The schedule as an SVG document. Without a schedule it shows the jobs' time windows.

    `span` is the stretch of the axis, for a chart that shares it with another.
    """
    geometry = geometry_of(describe(instance, result, span))
    title, summary = result.name or instance.name or "Schedule", headline(instance, result)
    footer, height = _footer(geometry)
    parts = (
        svg.tooltip(title),
        lanes.downtime_pattern(),
        svg.box(0, 0, geometry.width, height, fill=palette.PAPER),
        svg.text(
            svg.fit(title, geometry.width - 2 * MARGIN, 20), MARGIN, 28, 18, font_weight="bold"
        ),
        svg.text(summary, MARGIN, 52, 13, palette.MUTED),
        *lanes.backgrounds(geometry),
        *resource_lanes(geometry),
        *_axis(geometry),
        *_conflict(geometry, instance, result),
        *marks.strips(geometry),
        *marks.job_windows(geometry, instance),
        *lanes.bars(geometry),
        *overlays.setups(geometry),
        *overlays.lateness(geometry),
        *_now_line(geometry),
        *overlays.signs(geometry),
        *_makespan_line(geometry),
        *footer,
    )
    return svg.element(
        "svg",
        "\n".join(parts),
        xmlns=svg.NAMESPACE,
        width=geometry.width,
        height=height,
        viewBox=f"0 0 {svg.px(geometry.width)} {svg.px(height)}",
        font_family=svg.FONTS,
        role="img",
        aria_label=f"Gantt chart of {title}. {summary}",
    )


def _axis(geometry: Geometry) -> Iterator[str]:
    chart = geometry.chart
    for tick in ticks(chart.start, chart.end, geometry.right - geometry.left, chart.clock):
        x = geometry.x(tick.time)
        yield svg.vertical_line(x, HEADER, geometry.bottom + 4, stroke=palette.GRID)
        for words, drop in ((tick.label, 14), (tick.context, 29)):
            if words:
                middle = _on_page(geometry, x, svg.text_width(words, _NOTE_SIZE))
                place = (middle, geometry.bottom + drop)
                yield svg.text(words, *place, _NOTE_SIZE, palette.MUTED, text_anchor="middle")


def _on_page(geometry: Geometry, middle: float, width: float) -> float:
    return min(max(middle, width / 2 + 4), geometry.width - width / 2 - 4)


def _makespan_line(geometry: Geometry) -> Iterator[str]:
    chart = geometry.chart
    if chart.makespan is None:
        return
    x, words = geometry.x(chart.makespan), f"Makespan {moment(chart.makespan, chart.clock)}"
    dashed: dict[str, str | float] = {"stroke_width": 1.5, "stroke_dasharray": "5 3"}
    yield svg.vertical_line(x, HEADER - 20, geometry.bottom + 4, stroke=palette.INK, **dashed)
    side, offset = ("end", -6) if x > geometry.width / 2 else ("start", 6)
    yield svg.text(words, x + offset, HEADER - 13, font_weight="bold", text_anchor=side)


def _now_line(geometry: Geometry) -> Iterator[str]:
    chart = geometry.chart
    if chart.now is None or chart.now < chart.start:
        return
    x, words = geometry.x(chart.now), f"Now {moment(chart.now, chart.clock)}"
    # Without a schedule, the row below may hold the title of the conflict's window.
    top = HEADER - (34 if chart.makespan is None else 20)
    yield svg.vertical_line(x, top, geometry.bottom + 4, stroke=palette.NOW, stroke_width=2)
    side, offset = ("end", -6) if x > geometry.width / 2 else ("start", 6)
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
    middle = _on_page(geometry, (left + right) / 2, svg.text_width(words))
    yield svg.text(words, middle, top + 11, fill=palette.CONFLICT, text_anchor="middle")


def _footer(geometry: Geometry) -> tuple[list[str], float]:
    """The legend and the notes, and the height at which they end."""
    parts, x, y = [], geometry.left, geometry.bottom + _AXIS_HEIGHT
    for key in geometry.chart.legend:
        words = svg.fit(key.words, 200, _NOTE_SIZE)
        width = svg.text_width(words, _NOTE_SIZE) + 34
        if x + width > geometry.width:
            x, y = geometry.left, y + _LINE_HEIGHT
        parts.append(_sample(key, x, y))
        parts.append(svg.text(words, x + 17, y, _NOTE_SIZE, palette.MUTED))
        x += width
    y += _LINE_HEIGHT if parts else 0
    for note in geometry.chart.notes:
        parts.append(svg.text(note, geometry.left, y, _NOTE_SIZE, palette.MUTED))
        y += _LINE_HEIGHT
    return parts, round(y)


def _sample(key: Key, x: float, middle: float) -> str:
    if key.colour is not None:
        fill = palette.JOB_COLOURS[key.colour].fill
    elif key.kind == "downtime":
        fill = lanes.DOWNTIME_FILL
    elif key.kind == "use":
        fill = palette.USE
    else:
        return overlays.legend_key(key.kind, x, middle)
    return svg.box(x, middle - 6, 12, 12, fill=fill, rx=2)
