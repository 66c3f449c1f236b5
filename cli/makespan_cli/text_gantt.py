"""A Gantt chart in characters: a line for each machine, and a bar with its name for each piece."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby

from rich.cells import cell_len, set_cell_size
from rich.text import Text

from makespan.model.instance import Instance
from makespan.model.machine import Window
from makespan.model.result import Result
from makespan.model.schedule import Piece, Setup
from makespan.model.wording import moment
from makespan.output.downtime import downtime_between
from makespan.output.gantt.palette import Colour, job_colours
from makespan.output.jobs import JobRow, plan_start
from makespan_cli.console import printable

_MOST_LANES = 24
_WIDEST_CHART, _WIDEST_NAME = 120, 16
_SIGNS = {"idle": "·.", "down": "╳x", "setup": "▒s", "changeover": "░c"}  # noqa: RUF001
"""Each with its stand-in in ASCII."""
_MARKS = {"late": "!", "moved": ">", "added": "+"}

_Cell = Piece | str


def text_gantt(
    instance: Instance, result: Result, jobs: list[JobRow], width: int, *, plain: bool = False
) -> Text:
    """With `plain`, the chart keeps to ASCII."""
    members = instance.members[:_MOST_LANES]
    margin = min(_WIDEST_NAME, max(cell_len(printable(member)) for member in members))
    columns = max(10, min(width, _WIDEST_CHART) - margin - len("  100%") - 1)
    first, last = plan_start(instance, result), max(piece.end for piece in result.schedule)
    stretches: dict[str, list[Piece | Setup]] = defaultdict(list)
    for piece in result.schedule:
        stretches[piece.machine].append(piece)
    for setup in result.setups:
        stretches[setup.machine].append(setup)
    downtime, colours = downtime_between(instance, first, last).windows, job_colours(instance)
    marks = {job.name: _MARKS.get(job.change, "") + "!" * bool(job.tardiness) for job in jobs}

    chart, used = Text(no_wrap=True, overflow="crop"), set()
    for member, machine in zip(members, instance.machine_of_member.tolist(), strict=False):
        windows = downtime[instance.machines[machine].name]
        chart.append(set_cell_size(printable(member), margin) + " ")
        for cell, run in groupby(_cells(stretches[member], windows, (first, last), columns)):
            size = len(list(run))
            if isinstance(cell, str):
                chart.append(_SIGNS[cell][plain] * size, "dim" if cell in ("idle", "down") else "")
                used.add(cell)
            else:
                chart.append(_bar(cell.job, marks[cell.job], size, colours[cell.job], plain))
                used |= {kind for kind, mark in _MARKS.items() if mark in marks[cell.job]}
        chart.append(f" {result.machines[member].utilisation:>4.0%}\n")
    left = ("now " if instance.now else "") + moment(first, instance.clock)
    right = moment(last, instance.clock)
    chart.append(f"{' ' * margin} {left} {right:>{max(0, columns - len(left) - 1)}}\n", "dim")
    signs = {kind: both[plain] for kind, both in _SIGNS.items() if kind != "idle"} | _MARKS
    if keys := [f"{sign} {kind}" for kind, sign in signs.items() if kind in used]:
        chart.append(f"{' ' * margin} {'   '.join(keys)}\n", "dim")
    if (hidden := len(instance.members) - len(members)) > 0:
        chart.append(f"and {hidden:,} more machines\n", "dim")
    return chart


def _cells(
    stretches: Sequence[Piece | Setup], downtime: Sequence[Window], span: Window, columns: int
) -> list[_Cell]:
    """What the machine does in the middle of each column: a piece, or a key of `_SIGNS`."""
    first, last = span
    cells: list[_Cell] = ["idle"] * columns

    def column(time: float) -> int:
        return (
            round(columns * min(1, max(0, (time - first) / (last - first)))) if last > first else 0
        )

    def fill(cell: _Cell, start: float, end: float) -> None:
        cells[column(start) : column(end)] = [cell] * (column(end) - column(start))

    for start, end in downtime:
        fill("down", start, end)
    for each in stretches:
        fill(each.kind if isinstance(each, Setup) else each, each.start, each.end)
    return cells


def _bar(job: str, marks: str, width: int, colour: Colour, plain: bool) -> Text:
    edge, fill = "|-" if plain else "▏─"
    label = marks + printable(job)
    if cell_len(label) >= width:
        label = set_cell_size(label, width - 1) if width > 4 else marks[: width - 1]
    bar = edge + label + fill * (width - 1 - cell_len(label))
    return Text(bar, f"{colour.label} on {colour.fill}")
