"""What a lane shows besides work: setups, changeovers, lateness, and changes to a plan."""

from collections.abc import Iterator

from makespan.model.clock import Clock
from makespan.model.machine import merge_windows
from makespan.model.numbers import show
from makespan.model.wording import length, period
from makespan.output.gantt import palette, svg
from makespan.output.gantt.geometry import Geometry
from makespan.output.jobs import JobRow

_MOST_SEPARATE = 2000  # beyond this many shapes of a kind, those of a lane share one path
_SETUP_HEIGHT = 0.56  # of a bar's
# Solid against hollow, so that the two differ in print and at a width of three pixels.
_SETUP_STYLES: dict[str, dict[str, str | float]] = {
    "setup": {"fill": palette.SETUP},
    "changeover": {"fill": palette.PAPER, "stroke": palette.SETUP, "stroke_width": 1},
}
_CHANGE_WORDS = {"moved": "was moved here from another machine", "added": "is new in this plan"}


def setups(geometry: Geometry, clock: Clock | None) -> Iterator[str]:
    crowded = sum(len(lane.setups) for lane in geometry.lanes) > _MOST_SEPARATE
    for row, lane in enumerate(geometry.lanes):
        top, height = geometry.band(row)
        top, height = top + height * (1 - _SETUP_HEIGHT) / 2, height * _SETUP_HEIGHT
        for kind, style in _SETUP_STYLES.items():
            own = [each for each in lane.setups if each.kind == kind]
            if crowded and own:
                spans = [(geometry.x(each.start), geometry.x(each.end)) for each in own]
                yield _merged(spans, top, height, f"{kind.capitalize()}s of {lane.machine}", style)
                continue
            for job, machine, start, end, _ in own:
                left = geometry.x(start)
                hint = f"{kind.capitalize()} of {machine} for {job}, {period(start, end, clock)}"
                width = max(1, geometry.x(end) - left)
                yield svg.box(left, top, width, height, svg.tooltip(hint), **style)


def lateness(geometry: Geometry, jobs: list[JobRow], clock: Clock | None) -> Iterator[str]:
    """A line under the work that is done after its job's due date."""
    late = {job.name: job for job in jobs if job.tardiness}
    crowded = len(late) > _MOST_SEPARATE
    for row, lane in enumerate(geometry.lanes):
        top, height = geometry.band(row)
        thickness = min(4, max(1, height / 7))
        top += height - thickness / 4
        spans = []
        for name, _, start, end in lane.pieces:
            if (job := late.get(name)) is None or job.due is None or end <= job.due:
                continue
            right = geometry.x(end)
            left = min(geometry.x(max(start, job.due)), right - 2)
            if crowded:
                spans.append((left, right))
                continue
            hint = f"{name} is late by {length(job.tardiness or 0, clock)}"
            hint += "" if job.weight == 1 else f", with weight {show(job.weight)}"
            yield svg.box(left, top, right - left, thickness, svg.tooltip(hint), fill=palette.LATE)
        if spans:
            yield _merged(spans, top, thickness, "Late work", {"fill": palette.LATE})


def changes(geometry: Geometry, jobs: list[JobRow]) -> Iterator[str]:
    """A sign on the first piece of each job that was moved or added."""
    rows = {lane.machine: row for row, lane in enumerate(geometry.lanes)}
    signs = {}
    for job in jobs:
        if job.change and job.pieces:
            _, machine, start, _ = job.pieces[0]
            x = geometry.x(start) + 5
            signs[machine, round(x / 4), job.change] = x, job
    for (machine, _, change), (x, job) in signs.items():
        top, _ = geometry.band(rows[machine])
        hint = svg.tooltip(f"{job.name} {_CHANGE_WORDS[change]}")
        yield svg.element("g", hint + _sign(change, x, top + 2))


def legend_key(kind: str, x: float, middle: float) -> str:
    """A sample, 12 pixels wide, of a setup, a changeover, or a late, moved or added job."""
    if kind in _SETUP_STYLES:
        return svg.box(x, middle - 4, 12, 8, "", **_SETUP_STYLES[kind])
    if kind == "late":
        return svg.box(x, middle - 2, 12, 4, fill=palette.LATE)
    return _sign(kind, x + 6, middle)


def _sign(change: str, x: float, y: float) -> str:
    strokes = "m-3 0h6m-2.5 -2.5l2.5 2.5l-2.5 2.5" if change == "moved" else "m-3 0h6m-3 -3v6"
    disc = svg.element("circle", cx=x, cy=y, r=6, fill=palette.INK, stroke=palette.PAPER)
    outline = f"M{svg.px(x)} {svg.px(y)}{strokes}"
    return disc + svg.element(
        "path", d=outline, fill="none", stroke=palette.PAPER, stroke_width=1.4
    )


def _merged(
    spans: list[tuple[float, float]],
    top: float,
    height: float,
    hint: str,
    style: dict[str, str | float],
) -> str:
    """Spans of pixels as one path, to a quarter of a pixel."""
    quarters = merge_windows((round(4 * left), round(4 * right)) for left, right in spans)
    outline = "".join(
        f"M{left / 4} {svg.px(top)}H{right / 4}v{svg.px(height)}H{left / 4}z"
        for left, right in quarters
    )
    return svg.element("path", svg.tooltip(hint), d=outline, **style)
