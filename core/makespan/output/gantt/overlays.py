"""What a lane shows besides work: setups, changeovers, lateness, and changes to a plan."""

from collections.abc import Iterator

from makespan.model.machine import merge_windows
from makespan.model.numbers import show
from makespan.model.wording import length, period
from makespan.output.gantt import palette, svg
from makespan.output.gantt.geometry import Geometry

_MOST_SEPARATE = 2000  # beyond this many shapes of a kind, those of a lane share one path
_SETUP_HEIGHT = 0.56  # of a bar's
# Solid against hollow, so that the two differ in print and at a width of three pixels.
_SETUP_STYLES: dict[str, dict[str, str | float]] = {
    "setup": {"fill": palette.SETUP},
    "changeover": {"fill": palette.PAPER, "stroke": palette.SETUP, "stroke_width": 1},
}
_SIGN_WORDS = {
    "moved": "was moved here from another machine",
    "added": "is new in this plan",
    "pinned": "is pinned",
}
_SIGN_STROKES = {
    "moved": "m-3 0h6m-2.5 -2.5l2.5 2.5l-2.5 2.5",
    "added": "m-3 0h6m-3 -3v6",
    "pinned": "m-3 0.5h6m-4.3 0v-3.5h2.6v3.5m-1.3 0v3.5",
}


def setups(geometry: Geometry) -> Iterator[str]:
    clock = geometry.chart.clock
    crowded = sum(len(lane.setups) for lane in geometry.chart.lanes) > _MOST_SEPARATE
    for row, lane in enumerate(geometry.chart.lanes):
        top, height = geometry.band(row)
        top, height = top + height * (1 - _SETUP_HEIGHT) / 2, height * _SETUP_HEIGHT
        for kind, style in _SETUP_STYLES.items():
            own = [each for each in lane.setups if each.kind == kind]
            if crowded and own:
                spans = [(geometry.x(each.start), geometry.x(each.end)) for each in own]
                yield _merged(spans, top, height, f"{kind.capitalize()}s of {lane.name}", style)
                continue
            for job, machine, start, end, _ in own:
                left = geometry.x(start)
                hint = f"{kind.capitalize()} of {machine} for {job}, {period(start, end, clock)}"
                width = max(1, geometry.x(end) - left)
                yield svg.box(left, top, width, height, svg.tooltip(hint), **style)


def lateness(geometry: Geometry) -> Iterator[str]:
    """A line under the work that is done after its due date."""
    chart = geometry.chart
    crowded = sum(look.late_after is not None for look in chart.looks.values()) > _MOST_SEPARATE
    for row, lane in enumerate(chart.lanes):
        top, height = geometry.band(row)
        thickness = min(4, max(1, height / 7))
        top += height - thickness / 4
        spans = []
        for name, _, start, end in lane.pieces:
            due = chart.looks[name].late_after
            if due is None or end <= due:
                continue
            right = geometry.x(end)
            left = min(geometry.x(max(start, due)), right - 2)
            if crowded:
                spans.append((left, right))
                continue
            job = chart.counted_as(name)
            hint = f"{job.name} is late by {length(job.tardiness or 0, chart.clock)}"
            hint += "" if job.weight == 1 else f", with weight {show(job.weight)}"
            yield svg.box(left, top, right - left, thickness, svg.tooltip(hint), fill=palette.LATE)
        if spans:
            yield _merged(spans, top, thickness, "Late work", {"fill": palette.LATE})


def signs(geometry: Geometry) -> Iterator[str]:
    """The signs on each job's first piece. Those that would cover each other are drawn once."""
    chart = geometry.chart
    rows = {lane.name: row for row, lane in enumerate(chart.lanes)}
    places = {}
    for job, look in chart.looks.items():
        for at, sign in enumerate(look.signs):
            _, machine, start, _ = chart.jobs[job].pieces[0]
            x = geometry.x(start) + 5 + 13 * at
            places[machine, round(x / 4), sign] = x, job
    for (machine, _, sign), (x, job) in places.items():
        top, _ = geometry.band(rows[machine])
        hint = svg.tooltip(f"{job} {_SIGN_WORDS[sign]}")
        yield svg.element("g", hint + _sign(sign, x, top + 2))


def legend_key(kind: str, x: float, middle: float) -> str:
    """A sample, 12 pixels wide, of a setup, a changeover, late work, or a sign."""
    if kind in _SETUP_STYLES:
        return svg.box(x, middle - 4, 12, 8, "", **_SETUP_STYLES[kind])
    if kind == "late":
        return svg.box(x, middle - 2, 12, 4, fill=palette.LATE)
    return _sign(kind, x + 6, middle)


def _sign(sign: str, x: float, y: float) -> str:
    disc = svg.element("circle", cx=x, cy=y, r=6, fill=palette.INK, stroke=palette.PAPER)
    outline = f"M{svg.px(x)} {svg.px(y)}{_SIGN_STROKES[sign]}"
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
