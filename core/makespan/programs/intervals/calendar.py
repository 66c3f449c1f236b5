"""How long machines are up."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence

import numpy as np

from makespan.model.arrays import Floats, Ints
from makespan.model.machine import Machine, Window


class Timeline:
    """One set of downtime windows. `edges` alternates between going down and coming back up."""

    def __init__(self, windows: Sequence[Window], origin: float) -> None:
        self.edges = [time - origin for window in windows for time in window]
        self._edges = np.array(self.edges)
        steps = np.diff(self._edges, prepend=0)
        steps[::2] = 0
        self._down_until = np.cumsum(steps)

    def uptime(self, starts: Floats, ends: Floats) -> Floats:
        lengths = np.maximum(ends - starts, 0)
        if not self.edges:
            return lengths
        until_end = np.interp(ends, self._edges, self._down_until)
        down = until_end - np.interp(starts, self._edges, self._down_until)
        stretch = np.searchsorted(self._edges, starts, "right")
        all_down = (stretch % 2 == 1) & (np.searchsorted(self._edges, ends, "left") <= stretch)
        return np.where(all_down, 0, np.clip(lengths - down, 0, lengths))

    def latest_start(self, end: float, work: float) -> float:
        """The last moment from which there is `work` of up time before `end`."""
        position = bisect_left(self.edges, end)
        while position:
            position -= 1
            if position % 2 == 1:
                if end - self.edges[position] >= work:
                    break
                work -= end - self.edges[position]
            end = self.edges[position]
        return end - work

    def first_fit(self, earliest: float, latest: float, length: float) -> float:
        """The first start, from `earliest` on, of an unbroken stretch; at worst `latest`."""
        position = bisect_right(self.edges, earliest)
        while earliest < latest and position < len(self.edges):
            if position % 2 == 0 and earliest + length <= self.edges[position]:
                break
            position += 1 if position % 2 else 2
            earliest = self.edges[position - 1]
        return min(earliest, latest)

    def is_up_throughout(self, start: float, end: float) -> bool:
        position = bisect_right(self.edges, start)
        return position % 2 == 0 and bisect_left(self.edges, end) <= position


class Calendar:
    """The timeline of each machine, and `shop`, which is down only when every machine is."""

    def __init__(self, machines: Sequence[Machine], origin: float) -> None:
        shared = {key: Timeline(key, origin) for key in {each.unavailable for each in machines}}
        self.timelines = [shared[machine.unavailable] for machine in machines]
        self.edges = np.array(sorted({edge for line in shared.values() for edge in line.edges}))
        self.shop = (
            self.timelines[0] if len(shared) == 1 else Timeline(_common(list(shared)), origin)
        )
        self._interrupted = [
            (machine, line) for machine, line in enumerate(self.timelines) if line.edges
        ]

    def uptime(self, machines: Ints, starts: Floats, ends: Floats) -> Floats:
        """The up time of each of `machines` within its own stretch."""
        lengths = np.maximum(ends - starts, 0)
        for machine, line in self._interrupted:
            own = machines == machine
            lengths[own] = line.uptime(starts[own], ends[own])
        return lengths

    def down_throughout(self, starts: Floats, ends: Floats) -> list[tuple[int, Ints]]:
        """For each machine with downtime, the stretches in which it is never up."""
        return [
            (machine, np.flatnonzero(line.uptime(starts, ends) == 0))
            for machine, line in self._interrupted
        ]


def _common(calendars: list[tuple[Window, ...]]) -> list[Window]:
    changes = sorted(
        change
        for windows in calendars
        for start, end in windows
        for change in ((start, 1), (end, -1))
    )
    common, down, since = [], 0, 0.0
    for time, change in changes:
        if down == len(calendars):
            common.append((since, time))
        down, since = down + change, time
    return common
