"""The resources' lanes: the units in use, and those that are away."""

from collections.abc import Iterator

from makespan.output.gantt import palette, svg
from makespan.output.gantt.geometry import RESOURCE_HEIGHT, Geometry
from makespan.output.gantt.lanes import DOWNTIME_FILL, row_label


def resource_lanes(geometry: Geometry) -> Iterator[str]:
    """A lane's height is all of its units. Use rises from below, and absence hangs from above."""
    height = RESOURCE_HEIGHT - 5
    for row, lane in enumerate(geometry.chart.resources):
        top = geometry.resource_top(row)
        yield row_label(geometry, lane.title, top + height / 2, 11, palette.MUTED)
        yield svg.box(geometry.left, top, geometry.right - geometry.left, height, fill=palette.LANE)
        most = max(stretch.units for stretch in lane.used)
        for stretches, edge, direction, fill, hint in (
            (lane.away, top, 1, DOWNTIME_FILL, f"{lane.title} is away"),
            (lane.used, top + height, -1, palette.USE, f"{lane.title}: up to {most:,} in use"),
        ):
            boxes = dict.fromkeys(
                (round(geometry.x(start)), round(geometry.x(end)), units)
                for start, end, units in stretches
            )
            outline = "".join(
                f"M{left} {svg.px(edge)}H{max(right, left + 1)}"
                f"v{svg.px(direction * height * units / lane.units)}H{left}z"
                for left, right, units in boxes
            )
            if outline:
                yield svg.element("path", svg.tooltip(hint), d=outline, fill=fill)
