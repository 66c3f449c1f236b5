"""How long machines are up."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np

from makespan.model.arrays import Bools, Floats, Ints
from makespan.model.machine import Machine, Window
from makespan.model.tolerances import NOISE, resolution


class Timeline:
    """One set of downtime windows. `edges` alternates between going down and coming back up."""

    def __init__(self, windows: Sequence[Window], origin: float = 0.0) -> None:
        self.edges = [time - origin for window in windows for time in window]
        self._edges = np.array(self.edges)
        passed = [0.0, *accumulate(end - start for start, end in windows)]
        self._down_until = np.array([down for pair in pairwise(passed) for down in pair])

    def uptime(self, starts: Floats, ends: Floats) -> Floats:
        lengths = np.maximum(ends - starts, 0)
        if not self.edges:
            return lengths
        until_end = np.interp(ends, self._edges, self._down_until)
        down = until_end - np.interp(starts, self._edges, self._down_until)
        return np.where(self.down_throughout(starts, ends), 0, np.clip(lengths - down, 0, lengths))

    def down_throughout(self, starts: Floats, ends: Floats) -> Bools:
        stretch = np.searchsorted(self._edges, starts, "right")
        return np.asarray((stretch % 2 == 1) & (np.searchsorted(self._edges, ends) <= stretch))

    def finishes(self, starts: Floats, works: Floats) -> Floats:
        """When each of `works` is done, if it has all the up time from its start on."""
        if not self.edges:
            return starts + works
        stretch = np.searchsorted(self._edges, starts, "right")
        starts = np.where(stretch % 2, self._edges.take(stretch, mode="clip"), starts)
        down_before = np.interp(starts, self._edges, self._down_until)
        up_until = (self._edges - self._down_until)[::2]
        passed = np.maximum(
            np.searchsorted(up_until, starts - down_before + works), (stretch + 1) // 2
        )
        delays: Floats = np.append(0, self._down_until[1::2])[passed] - down_before
        return starts + works + delays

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

    def fit(self, start: float, length: float, overrun: float = NOISE) -> float:
        """The first moment from `start` on at which the machine is up for `length` unbroken.

        The stretch may pass the start of downtime by the share `overrun` of its length.
        """
        edges, needed = self.edges, length * (1 - overrun)
        for at in range(bisect_right(edges, start) // 2, len(edges) // 2):
            down = edges[2 * at]
            if start < down and start + needed <= down + (overrun and resolution(down)):
                break
            if needed > self._longest_stretch_after[at]:
                return edges[-1]
            start = edges[2 * at + 1]
        return start

    def next_down(self, time: float) -> float:
        """When the machine goes down next, after a time at which it is up."""
        position = bisect_right(self.edges, time)
        return self.edges[position] if position < len(self.edges) else math.inf

    def latest_fit(self, end: float, length: float) -> float:
        """The last start of such a stretch that is over by `end`."""
        edges, needed = self.edges, length * (1 - NOISE)
        for at in range((bisect_left(edges, end) + 1) // 2 - 1, -1, -1):
            if end - needed >= edges[2 * at + 1]:
                break
            end = edges[2 * at]
        return end - length

    @cached_property
    def _longest_stretch_after(self) -> list[float]:
        stretches = [down + resolution(down) - up for up, down in self.up_stretches()[1:-1]]
        return list(accumulate(reversed(stretches), max, initial=0.0))[::-1]

    def up_stretches(self, start: float = -math.inf, end: float = math.inf) -> list[Window]:
        """The stretches of up time that touch the time from `start` to `end`, uncut."""
        edges = [-math.inf, *self.edges, math.inf]
        pairs = zip(edges[::2], edges[1::2], strict=True)
        return [(up, down) for up, down in pairs if start < down and up <= end]

    def up_within(self, start: float, end: float) -> list[Window]:
        """The stretches of up time from `start` to `end`."""
        first, last = bisect_right(self.edges, start), bisect_left(self.edges, end)
        edges = [start, *self.edges[first:last], end][first % 2 :]
        return [(up, down) for up, down in zip(edges[::2], edges[1::2], strict=False) if up < down]

    def finish(self, start: float, work: float) -> float:
        """When `work` is done, if it has all the up time from `start` on."""
        edges, position = self.edges, bisect_right(self.edges, start)
        left = work
        while position < len(edges):
            if position % 2 == 0:
                if start + left - NOISE * work <= edges[position] + resolution(edges[position]):
                    return min(start + left, edges[position])
                left -= edges[position] - start
            start, position = edges[position], position + 1
        return start + left

    def up_stretches_at(self, times: Floats) -> tuple[Floats, Floats]:
        """The start and the end of the stretch of up time that each time lies in, or follows."""
        edges = np.concatenate(([-math.inf], self._edges, [math.inf]))
        at = np.searchsorted(self._edges[1::2], times, "right")
        return edges[2 * at], edges[2 * at + 1]

    def is_up_throughout(self, start: float, end: float) -> bool:
        position = bisect_right(self.edges, start)
        return position % 2 == 0 and bisect_left(self.edges, end) <= position


class Calendar:
    """The timeline of each machine, and `shop`, which is down only when every machine is.

    The machines must list all of their downtime in `unavailable`, as after `shifts.unrolled`.
    """

    def __init__(self, machines: Sequence[Machine], origin: float = 0.0) -> None:
        assert all(machine.is_listed for machine in machines), "unroll the instance first"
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

    def down_throughout(self, starts: Floats, ends: Floats) -> Bools:
        """For each stretch and machine, whether the machine is never up in it."""
        down = np.zeros((len(starts), len(self.timelines)), dtype=bool)
        for machine, line in self._interrupted:
            down[:, machine] = line.down_throughout(starts, ends)
        return down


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
