"""The machines' lanes: names, downtime and pieces."""

import math
from collections.abc import Iterator

from makespan.model.machine import merge_windows
from makespan.model.schedule import Piece
from makespan.model.wording import counted, period
from makespan.output.gantt import palette, svg
from makespan.output.gantt.description import Lane
from makespan.output.gantt.geometry import (
    LABEL_GAP,
    MARGIN,
    NARROWEST_LABELLED,
    SMALLEST_FONT,
    Geometry,
)

DOWNTIME_FILL = "url(#makespan-downtime)"

_THINNEST_BAR = 1.5  # pixels: keeps a piece of no length in sight
_MOST_SEPARATE_BARS = 4000  # beyond this many pieces, neighbours too thin to see share a bar


def downtime_pattern() -> str:
    stripes = svg.box(0, 0, 6, 6, fill=palette.GRID) + svg.box(0, 0, 1.5, 6, fill=palette.HATCH)
    tile = {"width": "6", "height": "6", "patternUnits": "userSpaceOnUse"}
    pattern = svg.element(
        "pattern", stripes, id="makespan-downtime", patternTransform="rotate(45)", **tile
    )
    return svg.element("defs", pattern)


def row_label(
    geometry: Geometry,
    words: str,
    middle: float,
    size: float = svg.FONT_SIZE,
    fill: str = palette.INK,
) -> str:
    edge = geometry.left - LABEL_GAP
    short = svg.fit(words, edge - MARGIN, size)
    label = svg.text(short, edge, middle, size, fill, text_anchor="end")
    return label if short == words else svg.element("g", svg.tooltip(words) + label)


def backgrounds(geometry: Geometry) -> Iterator[str]:
    """Each lane's name, background and downtime. Very thin lanes are named at intervals."""
    stride = math.ceil((SMALLEST_FONT + 2) / geometry.lane_height)
    size = max(SMALLEST_FONT, min(svg.FONT_SIZE, geometry.lane_height - 3))
    for row, lane in enumerate(geometry.chart.lanes):
        top, height = geometry.band(row)
        if row % stride == 0:
            yield row_label(geometry, lane.name, top + height / 2, size)
        yield svg.box(geometry.left, top, geometry.right - geometry.left, height, fill=palette.LANE)
        # Whole pixels merge a dense calendar into what can be seen of it.
        spans = merge_windows(
            (round(geometry.x(start)), max(round(geometry.x(end)), round(geometry.x(start)) + 1))
            for start, end in lane.downtime
            if end > geometry.chart.start and start < geometry.chart.end
        )
        if spans:
            outline = "".join(
                f"M{left} {svg.px(top)}H{right}v{svg.px(height)}H{left}z" for left, right in spans
            )
            hint = svg.tooltip(f"{lane.name} is down")
            yield svg.element("path", hint, d=outline, fill=DOWNTIME_FILL)


def bars(geometry: Geometry) -> Iterator[str]:
    crowded = sum(len(lane.pieces) for lane in geometry.chart.lanes) > _MOST_SEPARATE_BARS
    for row, lane in enumerate(geometry.chart.lanes):
        groups = _visible_groups(geometry, lane) if crowded else [[piece] for piece in lane.pieces]
        # Thin bars come last, so that no neighbour covers them.
        for group in sorted(groups, key=lambda group: _width(geometry, group) < _THINNEST_BAR):
            yield _bar(geometry, row, group)


def _width(geometry: Geometry, group: list[Piece]) -> float:
    return geometry.x(group[-1].end) - geometry.x(group[0].start)


def _visible_groups(geometry: Geometry, lane: Lane) -> list[list[Piece]]:
    groups: list[list[Piece]] = []
    for piece in lane.pieces:
        if groups and _width(geometry, [groups[-1][0], piece]) <= 2 * _THINNEST_BAR:
            groups[-1].append(piece)
        else:
            groups.append([piece])
    return groups


def _bar(geometry: Geometry, row: int, group: list[Piece]) -> str:
    job, machine, start, _ = group[0]
    look = geometry.chart.looks[max(group, key=lambda piece: piece.end - piece.start).job]
    colour = palette.JOB_COLOURS[look.colour]
    top, height = geometry.band(row)
    left, width = geometry.x(start), max(_THINNEST_BAR, _width(geometry, group))
    what = job if len(group) == 1 else counted(len(group), "piece")
    hint = svg.tooltip(f"{what} on {machine}, {period(start, group[-1].end, geometry.chart.clock)}")
    if width < 5:
        return svg.box(left, top, width, height, hint, fill=colour.fill)
    radius = min(3, height / 8, width / 10)
    bar = svg.box(left + 0.5, top, width - 1, height, hint, fill=colour.fill, rx=radius)
    return bar + _label(look.label, (left + width / 2, top + height / 2), width, height, colour)


def _label(
    words: str, middle: tuple[float, float], width: float, height: float, colour: palette.Colour
) -> str:
    """Level or upright, whichever shows more, and smaller rather than shortened."""
    style = {"text_anchor": "middle", "pointer_events": "none"}
    x, y = middle
    along, across = width, height
    is_cramped = svg.text_width(words, SMALLEST_FONT) > width - 5
    if is_cramped and NARROWEST_LABELLED <= width < height:
        along, across = height, width
        style["transform"] = f"rotate(-90 {svg.px(x)} {svg.px(y)})"
    whole = max(SMALLEST_FONT, math.floor((along - 5) / svg.text_width(words, 1)))
    size = min(svg.FONT_SIZE, across - 0.5, whole)
    label = size >= SMALLEST_FONT and svg.fit(words, along - 5, size)
    return svg.text(label, x, y, size, colour.label, **style) if label else ""
