"""What the orders of a plan waited for, along the steps that made each finish when it does."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from makespan.model.calendar import Timeline
from makespan.model.instance import Instance
from makespan.model.machine import Window, merge_windows, windows_without
from makespan.model.presence import Presence
from makespan.model.result import Wait
from makespan.model.schedule import Piece, Setup
from makespan.model.steps import Pin
from makespan.model.stops import Stops, Taking, all_takings, units_taken
from makespan.model.tolerances import WORK, resolution

_Cause = tuple[str, str]


class Waits:
    """`instance` is the one that was planned, with its downtime listed."""

    def __init__(self, instance: Instance, schedule: Sequence[Piece], setups: Sequence[Setup]):
        self._instance = instance
        self._pieces: dict[str, list[Piece]] = defaultdict(list)
        self._setups: dict[str, list[Setup]] = defaultdict(list)
        self._on_member: dict[str, list[Window]] = defaultdict(list)
        members = {piece.job: piece.machine for piece in schedule}  # one, of a wide job's
        for piece in schedule:
            self._on_member[piece.machine].append((piece.start, piece.end))
            if piece.machine == members[piece.job]:
                self._pieces[piece.job].append(piece)
        for setup in setups:
            self._on_member[setup.machine].append((setup.start, setup.end))
            if setup.machine == members[setup.job]:
                self._setups[setup.job].append(setup)
        self._stops = Stops(instance, instance.earliest_release, max(it.end for it in schedule))
        self._shortages: dict[tuple[str, int], Timeline] = {}
        self._busy: dict[str, Timeline] = {}

    def of(self, name: str, last: int) -> list[Wait]:
        """Those of an order or a lone job that ends with the job `last`, the longest first."""
        instance, times = self._instance, defaultdict[_Cause, float](float)
        groups, job = instance.counted.groups, instance.jobs[last]
        while True:
            release = instance.releases.item(instance.rows[job])
            links = instance.after.get(job, ())
            ready, before = max(
                [(release, ""), *((self._finish(link.job) + link.lag, link.job) for link in links)]
            )
            for cause, time in self._causes(job, ready):
                times[cause] += time
            if before and groups[instance.rows[before]] != groups[last]:
                times["job", before] += ready - release
            if not before or groups[instance.rows[before]] != groups[last]:
                break
            job = before
        least = WORK * sum(times.values()) + 4 * resolution(self._finish(instance.jobs[last]))
        waits = [Wait(name, *cause, time) for cause, time in times.items() if time > least]
        return sorted(waits, key=lambda wait: -wait.time)

    def _finish(self, job: str) -> float:
        return self._pieces[job][-1].end

    def _causes(self, job: str, ready: float) -> Iterator[tuple[_Cause, float]]:
        """Each moment from `ready` to the job's finish that is not its own goes to one cause."""
        instance, pieces, setups = self._instance, self._pieces[job], self._setups[job]
        member = pieces[0].machine
        column = instance.machine_numbers[member]
        machine = instance.machines[column].name
        own = [(each.start, each.end) for each in setups if each.kind == "setup"]
        own += [(piece.start, piece.end) for piece in pieces]
        changing = [(each.start, each.end) for each in setups if each.kind == "changeover"]
        causes = [
            (("downtime", machine), instance.calendar.timelines[column]),
            (("changeover", machine), Timeline(merge_windows(changing))),
            (("machine", machine), self._busy_line(member)),
        ]
        for name, units in instance.uses(instance.rows[job], column).most().items():
            causes.append((("resource", name), self._shortage_line(name, units)))
        left = windows_without([(ready, self._finish(job))], merge_windows(own))
        for cause, line in causes:
            free = tuple(window for each in left for window in line.up_within(*each))
            yield cause, _total(left) - _total(free)
            left = free
        is_pinned = instance.pins.get(job, Pin()).start is not None
        yield ("pin", job) if is_pinned else ("machine", machine), _total(left)

    def _busy_line(self, member: str) -> Timeline:
        if member not in self._busy:
            self._busy[member] = Timeline(merge_windows(self._on_member[member]))
        return self._busy[member]

    def _shortage_line(self, name: str, units: int) -> Timeline:
        """It is down while fewer than these units are free."""
        if (name, units) not in self._shortages:
            presence = self._stops.presences[name]
            taking_times, taken = units_taken(presence, self._takings[name])
            times = np.union1d(taking_times, presence.times[1:])
            in_use = np.append(0, taken)[taking_times.searchsorted(times, "right")]
            free = Presence(times, presence.at(times) - in_use)
            self._shortages[name, units] = Timeline(free.fewer_than(units))
        return self._shortages[name, units]

    @cached_property
    def _takings(self) -> dict[str, list[Taking]]:
        return all_takings(self._instance, self._pieces, self._setups)


def _total(windows: Sequence[Window]) -> float:
    return sum(end - start for start, end in windows)
