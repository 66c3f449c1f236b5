"""A Gantt chart in characters: a line for each machine, and a bar with its name for each piece."""

import math
from itertools import groupby

from rich.cells import cell_len, set_cell_size
from rich.text import Text

from makespan.model.instance import Instance
from makespan.model.machine import Window
from makespan.model.result import Result
from makespan.model.schedule import Piece
from makespan.model.wording import moment
from makespan.output.gantt.description import Chart, Lane, Look, ResourceLane
from makespan.output.gantt.palette import JOB_COLOURS
from makespan.output.jobs import plan_start
from makespan_cli.console import printable

_MOST_LANES, _MOST_RESOURCES = 24, 6
_WIDEST_CHART, _WIDEST_NAME = 120, 16
_SIGNS = {"idle": "·.", "down": "╳x", "setup": "▒s", "changeover": "░c"}  # noqa: RUF001
"""Each with its stand-in in ASCII."""
_MARKS = {"late": "!", "moved": ">", "added": "+", "pinned": "*"}
_HEIGHTS = "▁▂▃▄▅▆▇█"

_Cell = Piece | str


def text_gantt(
    instance: Instance, result: Result, chart: Chart, width: int, *, plain: bool = False
) -> Text:
    """With `plain`, the chart keeps to ASCII."""
    lanes = chart.lanes[:_MOST_LANES]
    resources = sorted(chart.resources, key=lambda lane: -lane.load)[:_MOST_RESOURCES]
    names = [lane.name for lane in lanes] + [lane.title for lane in resources]
    margin = min(_WIDEST_NAME, max(cell_len(printable(name)) for name in names))
    columns = max(10, min(width, _WIDEST_CHART) - margin - len("  100%") - 1)
    first, last = plan_start(instance, result), chart.makespan or 0

    text, used = Text(no_wrap=True, overflow="crop"), set()
    for lane in lanes:
        text.append(set_cell_size(printable(lane.name), margin) + " ")
        for cell, run in groupby(_cells(lane, (first, last), columns)):
            size = len(list(run))
            if isinstance(cell, str):
                text.append(_SIGNS[cell][plain] * size, "dim" if cell in ("idle", "down") else "")
                used.add(cell)
            else:
                text.append(_bar(chart.looks[cell.job], size, plain))
                used.update(_marks(chart.looks[cell.job]))
        text.append(f" {result.machines[lane.name].utilisation:>4.0%}\n")
    for resource in resources:
        text.append(set_cell_size(printable(resource.title), margin) + " ", "dim")
        text.append(_use(resource, (first, last), columns, plain) + "\n")
    left = ("now " if chart.now else "") + moment(first, chart.clock)
    right = moment(last, chart.clock)
    text.append(f"{' ' * margin} {left} {right:>{max(0, columns - len(left) - 1)}}\n", "dim")
    signs = {kind: both[plain] for kind, both in _SIGNS.items() if kind != "idle"} | _MARKS
    if keys := [f"{sign} {kind}" for kind, sign in signs.items() if kind in used]:
        text.append(f"{' ' * margin} {'   '.join(keys)}\n", "dim")
    if (hidden := len(instance.members) - len(lanes)) > 0:
        text.append(f"and {hidden:,} more machines\n", "dim")
    if (hidden := len(instance.resources) - len(resources)) > 0:
        text.append(f"and {hidden:,} less used resources\n", "dim")
    return text


def _column(time: float, span: Window, columns: int) -> int:
    first, last = span
    return round(columns * min(1, max(0, (time - first) / (last - first)))) if last > first else 0


def _cells(lane: Lane, span: Window, columns: int) -> list[_Cell]:
    """What the machine does in the middle of each column: a piece, or a key of `_SIGNS`."""
    cells: list[_Cell] = ["idle"] * columns

    def fill(cell: _Cell, start: float, end: float) -> None:
        left, right = _column(start, span, columns), _column(end, span, columns)
        cells[left:right] = [cell] * (right - left)

    for start, end in lane.downtime:
        fill("down", start, end)
    for piece in lane.pieces:
        fill(piece, piece.start, piece.end)
    for setup in lane.setups:
        fill(setup.kind, setup.start, setup.end)
    return cells


def _use(lane: ResourceLane, span: Window, columns: int, plain: bool) -> str:
    """The units in use in the middle of each column: as a height, or in ASCII as a digit."""
    cells = [_SIGNS["idle"][plain]] * columns

    def fill(sign: str, start: float, end: float) -> None:
        left, right = _column(start, span, columns), _column(end, span, columns)
        cells[left:right] = sign * (right - left)

    for start, end, units in lane.away:
        if units == lane.units:
            fill(_SIGNS["down"][plain], start, end)
    for start, end, units in lane.used:
        height = _HEIGHTS[math.ceil(len(_HEIGHTS) * min(1, units / lane.units)) - 1]
        digit = str(units) if units < 10 else "#"
        fill(digit if plain else height, start, end)
    return "".join(cells)


def _marks(look: Look) -> tuple[str, ...]:
    return look.signs if look.late_after is None else (*look.signs, "late")


def _bar(look: Look, width: int, plain: bool) -> Text:
    edge, fill = "|-" if plain else "▏─"
    marks = "".join(_MARKS[kind] for kind in _marks(look))
    label = marks + printable(look.label)
    if cell_len(label) >= width:
        label = set_cell_size(label, width - 1) if width > 4 else marks[: width - 1]
    bar = edge + label + fill * (width - 1 - cell_len(label))
    colour = JOB_COLOURS[look.colour]
    return Text(bar, f"{colour.label} on {colour.fill}")
