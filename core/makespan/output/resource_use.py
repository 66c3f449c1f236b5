"""How many units of each resource a schedule takes over time."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from makespan.model.instance import Instance
from makespan.model.result import Result
from makespan.model.schedule import Piece, Setup
from makespan.model.stops import Taking, all_takings


class Stretch(NamedTuple):
    start: float
    end: float
    units: int


def resource_use(instance: Instance, result: Result) -> dict[str, list[Stretch]]:
    """For each resource, the stretches in which some of it is taken, in time order."""
    if not instance.resources:
        return {}
    pieces: dict[str, list[Piece]] = defaultdict(list)
    setups: dict[str, list[Setup]] = defaultdict(list)
    # A wide job has the same stretches on each member, and takes its units once.
    members = {piece.job: piece.machine for piece in result.schedule}
    for piece in result.schedule:
        if piece.machine == members[piece.job]:
            pieces[piece.job].append(piece)
    for setup in result.setups:
        if setup.job not in instance.widths or setup.machine == members.get(setup.job):
            setups[setup.job].append(setup)
    taken = all_takings(instance, pieces, setups)
    return {each.name: list(_stretches(taken.get(each.name, []))) for each in instance.resources}


def unit_time(stretches: list[Stretch]) -> float:
    return sum(units * (end - start) for start, end, units in stretches)


def _stretches(takings: list[Taking]) -> Iterator[Stretch]:
    changes: Counter[float] = Counter()
    for taking in takings:
        changes[taking.start] += taking.units
        changes[taking.end] -= taking.units
    units, since = 0, 0.0
    for time in sorted(time for time, change in changes.items() if change):
        if units:
            yield Stretch(since, time, units)
        units, since = units + changes[time], time
