"""When a job stands still, and what it takes of the resources while it is on a machine."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from makespan.model.arrays import Floats, Ints
from makespan.model.calendar import Timeline
from makespan.model.instance import Instance
from makespan.model.machine import Window, merge_windows
from makespan.model.presence import Presence, presences
from makespan.model.resources import Units, Uses
from makespan.model.schedule import Piece, Setup


class Stops:
    """The calendars of an unrolled instance's machines and resources, from `start` to `end`."""

    def __init__(self, instance: Instance, start: float, end: float) -> None:
        self._instance = instance
        self.presences = dict(
            zip(instance.resource_numbers, presences(instance, start, end), strict=True)
        )
        self._lines: dict[tuple[Timeline, frozenset[Presence]], Timeline] = {}

    def line(self, machine: int, needed: Units) -> Timeline:
        """It is down while the machine is, or all units of something that is needed are away."""
        own = self._instance.calendar.timelines[machine]
        leaving = frozenset(
            self.presences[name] for name in needed if self.presences[name].all_away
        )
        if not leaving:
            return own
        if (own, leaving) not in self._lines:
            away = [window for presence in leaving for window in presence.all_away]
            down = self._instance.machines[machine].unavailable
            self._lines[own, leaving] = Timeline(merge_windows([*down, *away]))
        return self._lines[own, leaving]


class Taking(NamedTuple):
    """From `start` to `end`, `job` takes `units` of `resource`."""

    resource: str
    job: str
    start: float
    end: float
    units: int


def takings(
    job: str, uses: Uses, stay: Window, setups: Sequence[Window], pieces: Sequence[Window]
) -> Iterator[Taking]:
    """What a job takes during its `stay` on a machine, with these setups and pieces."""
    for taken, stretches in (uses.holds, [stay]), (uses.setup_needs, setups), (uses.needs, pieces):
        for resource, units in taken.items():
            for start, end in stretches:
                if start < end:
                    yield Taking(resource, job, start, end, units)


def all_takings(
    instance: Instance,
    pieces_of: Mapping[str, Sequence[Piece]],
    setups_of: Mapping[str, Sequence[Setup]],
) -> dict[str, list[Taking]]:
    """By resource, what a schedule takes. A wide job is given on one of its members only."""
    taken: dict[str, list[Taking]] = defaultdict(list)
    for job, pieces in pieces_of.items():
        setups = setups_of.get(job, ())
        for member in {piece.machine for piece in pieces} | {setup.machine for setup in setups}:
            uses = instance.uses(instance.rows[job], instance.machine_numbers[member])
            if not any(uses):
                continue
            working = [(each.start, each.end) for each in pieces if each.machine == member]
            setting = [(each.start, each.end) for each in setups if each.machine == member]
            start, end = min(working + setting)[0], max(end for _, end in working + setting)
            if job in instance.running_on and member in instance.running_members(job):
                start = instance.now or 0.0
            for taking in takings(job, uses, (start, end), setting, working):
                taken[taking.resource].append(taking)
    return taken


def units_taken(presence: Presence, taken: Sequence[Taking]) -> tuple[Floats, Ints]:
    """The times at which the units that are present or taken change, and those taken from then."""
    starts = np.array([taking.start for taking in taken], dtype=float)
    ends = np.array([taking.end for taking in taken], dtype=float)
    units = np.array([taking.units for taking in taken], dtype=np.intp)
    during = (starts.min(initial=np.inf) < presence.times) & (presence.times < ends.max(initial=0))
    times = np.unique(np.concatenate((starts, ends, presence.times[during])))
    changes = np.zeros(len(times), dtype=np.intp)
    np.add.at(changes, times.searchsorted(starts), units)
    np.add.at(changes, times.searchsorted(ends), -units)
    return times, changes.cumsum()


def shortages(presence: Presence, taken: Sequence[Taking]) -> list[Window]:
    """The stretches in which more units of one resource are taken than are present."""
    times, units = units_taken(presence, taken)
    short = np.flatnonzero(units > presence.at(times))
    return list(zip(times[short].tolist(), times[short + 1].tolist(), strict=True))
