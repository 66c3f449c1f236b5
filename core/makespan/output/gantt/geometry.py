"""Where a chart's rows and each moment lie, in pixels."""

from dataclasses import dataclass

from makespan.output.gantt.description import Chart
from makespan.output.gantt.svg import FONT_SIZE, text_width

MARGIN = 24.0
HEADER = 92.0
STRIP_HEIGHT = 22.0
RESOURCE_HEIGHT = 24.0
LABEL_GAP = 10.0
SMALLEST_FONT = 9.0
NARROWEST_LABELLED = SMALLEST_FONT + 1  # of a bar whose label stands upright

_WIDTH, _LARGEST_WIDTH = 1100.0, 3300.0
_RIGHT_MARGIN = MARGIN + 12
_WIDEST_LABEL = 200.0
_PADDING = 0.09  # of a lane's height, above and below its bars
_TALLEST_LANE, _TALLEST_LANES = 110.0, 1200.0  # one and all, once they grow for upright labels
_UNLABELLED = 0.1  # the share of the jobs, the shortest, for which a chart does not grow


@dataclass(frozen=True, slots=True)
class Geometry:
    """From the top: strips, the windows of waiting jobs if there is no schedule, and the lanes
    of machines and of resources.
    """

    chart: Chart
    width: float
    left: float
    lane_height: float

    @property
    def right(self) -> float:
        return self.width - _RIGHT_MARGIN

    @property
    def lanes_top(self) -> float:
        rows = len(self.chart.strips) + len(self.chart.waiting)
        return self.row_top(rows) + (6 if rows else 0)

    @property
    def bottom(self) -> float:
        return self.resource_top(len(self.chart.resources))

    def resource_top(self, row: int) -> float:
        gap = 8 if self.chart.resources else 0
        return self.lane_top(len(self.chart.lanes)) + gap + row * RESOURCE_HEIGHT

    def row_top(self, row: int) -> float:
        return HEADER + row * STRIP_HEIGHT

    def lane_top(self, lane: int) -> float:
        return self.lanes_top + lane * self.lane_height

    def band(self, lane: int) -> tuple[float, float]:
        """The top and the height of a lane's bars."""
        padding = _PADDING * self.lane_height
        return self.lane_top(lane) + padding, self.lane_height - 2 * padding

    def x(self, time: float) -> float:
        """Times outside the axis land on its ends."""
        start, end = self.chart.start, self.chart.end
        share = min(1.0, max(0.0, (time - start) / (end - start)))
        return self.left + share * (self.right - self.left)


def geometry_of(chart: Chart) -> Geometry:
    names = list(chart.jobs)
    titles = [lane.name for lane in chart.lanes] + [strip.title for strip in chart.strips]
    titles += [names[job] for job in chart.waiting] + [lane.title for lane in chart.resources]
    widest = min(_WIDEST_LABEL, max(text_width(title, FONT_SIZE) for title in titles) + 1)
    left = MARGIN + max(widest, 24) + LABEL_GAP
    shares = _longest_pieces(chart)
    axis = _axis_width(sorted(shares.values()), left + _RIGHT_MARGIN)
    widths = {job: share * axis for job, share in shares.items()}
    return Geometry(chart, left + axis + _RIGHT_MARGIN, left, _lane_height(chart, widths))


def _longest_pieces(chart: Chart) -> dict[str, float]:
    """The share of the axis that each job's longest piece takes."""
    return {
        name: max(piece.end - piece.start for piece in job.pieces) / (chart.end - chart.start)
        for name, job in chart.jobs.items()
        if job.pieces
    }


def _axis_width(shares: list[float], margins: float) -> float:
    """Wider than usual where that gives most jobs room for a label: a picture has no zoom."""
    usual, largest = _WIDTH - margins, _LARGEST_WIDTH - margins
    if not shares or shares[len(shares) // 2] * largest < NARROWEST_LABELLED:
        return usual
    short = shares[int(_UNLABELLED * len(shares))]
    if short * usual >= NARROWEST_LABELLED:
        return usual
    if short * largest < NARROWEST_LABELLED:
        return largest
    return round(NARROWEST_LABELLED / short + margins + 1) - margins


def _lane_height(chart: Chart, widths: dict[str, float]) -> float:
    """Roomy for a few machines, labelled for 200, and never a chart of endless height.

    Lanes grow to hold the labels that fit only upright.
    """
    count = len(chart.lanes)
    usual = min(40.0, max(480 / count, 12.0), 2400 / count)
    upright = 0.0
    for job, width in widths.items():
        if width >= NARROWEST_LABELLED:
            needed = text_width(chart.looks[job].label, SMALLEST_FONT) + 6
            upright = max(upright, needed if needed > width else 0)
    return max(usual, min(upright / (1 - 2 * _PADDING), _TALLEST_LANE, _TALLEST_LANES / count))
