"""A Gantt chart in characters: a line for each machine, and a bar with its name for each piece."""

from collections import defaultdict
from collections.abc import Sequence

from rich.cells import cell_len, set_cell_size
from rich.text import Text

from makespan.model.instance import Instance
from makespan.model.machine import Window
from makespan.model.result import Result
from makespan.model.schedule import Piece
from makespan.model.wording import moment
from makespan.output.gantt.palette import job_colour
from makespan_cli.console import printable

_MOST_LANES = 24
_WIDEST_CHART, _WIDEST_NAME = 120, 16
_IDLE, _DOWN = -1, -2


def text_gantt(instance: Instance, result: Result, width: int, *, plain: bool = False) -> Text:
    """With `plain`, the chart keeps to ASCII."""
    members = instance.members[:_MOST_LANES]
    margin = min(_WIDEST_NAME, max(cell_len(printable(member)) for member in members))
    columns = max(10, min(width, _WIDEST_CHART) - margin - len("  100%") - 1)
    first, last = instance.earliest_release, max(piece.end for piece in result.schedule)
    pieces: dict[str, list[Piece]] = defaultdict(list)
    for piece in result.schedule:
        pieces[piece.machine].append(piece)
    positions = {job: position for position, job in enumerate(instance.jobs)}

    chart = Text(no_wrap=True, overflow="crop")
    for member, machine in zip(members, instance.machine_of_member.tolist(), strict=False):
        downtime = instance.machines[machine].unavailable
        cells = _cells(pieces[member], downtime, (first, last), columns)
        chart.append(set_cell_size(printable(member), margin) + " ")
        start = 0
        for end in range(1, columns + 1):
            if end == columns or cells[end] != cells[start]:
                chart.append(_bar(cells[start], end - start, pieces[member], positions, plain))
                start = end
        chart.append(f" {result.machines[member].utilisation:>4.0%}\n")
    left, right = moment(first, instance.clock), moment(last, instance.clock)
    chart.append(f"{' ' * margin} {left} {right:>{max(0, columns - len(left) - 1)}}\n", "dim")
    if (hidden := len(instance.members) - len(members)) > 0:
        chart.append(f"and {hidden:,} more machines\n", "dim")
    return chart


def _cells(
    pieces: Sequence[Piece], downtime: Sequence[Window], span: Window, columns: int
) -> list[int]:
    """What the machine does in the middle of each column: a piece's position, idle or down."""
    first, last = span
    cells = [_IDLE] * columns

    def column(time: float) -> int:
        return (
            round(columns * min(1, max(0, (time - first) / (last - first)))) if last > first else 0
        )

    stretches = [(_DOWN, start, end) for start, end in downtime]
    stretches += [(position, piece.start, piece.end) for position, piece in enumerate(pieces)]
    for what, start, end in stretches:
        cells[column(start) : column(end)] = [what] * (column(end) - column(start))
    return cells


def _bar(
    what: int, width: int, pieces: Sequence[Piece], positions: dict[str, int], plain: bool
) -> Text:
    idle, down, edge, fill = ".x|-" if plain else "·╳▏─"  # noqa: RUF001
    if what < 0:
        return Text((idle if what == _IDLE else down) * width, "dim")
    job = pieces[what].job
    label = printable(job)
    if cell_len(label) >= width:
        label = set_cell_size(label, width - 1) if width > 4 else ""
    colour = job_colour(positions[job])
    bar = edge + label + fill * (width - 1 - cell_len(label))
    return Text(bar, f"{colour.label} on {colour.fill}")
