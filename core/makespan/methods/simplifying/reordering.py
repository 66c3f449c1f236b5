"""Brings pieces of a job together by reordering a stretch of time on several machines at once.

Where every machine is full, no piece can move alone. But a stretch can be reversed, or two that
follow each other swapped, on one machine and on each other that a job would then run on at the same
time: a Kempe chain. Every job keeps its time on every machine, so the value stays.
"""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from operator import itemgetter

import numpy as np

from makespan.builders.list_scheduling import Row
from makespan.methods.incumbent import ScheduleIncumbent
from makespan.methods.reshaping import rebuilt
from makespan.model.monitor import Monitor
from makespan.model.schedule import Timetable
from makespan.model.tolerances import NOISE, resolution
from makespan.programs.retiming import shares_of

_MOST_BETWEEN = 8  # pieces between two that are to be brought together
_LONGEST_CHAIN = 6  # members

_Piece = tuple[float, float, int]  # start, end, job
_Shift = tuple[float, float, float, int]  # times from start to end go to `origin + sign * time`


def reorder(
    best: ScheduleIncumbent,
    timetable: Timetable,
    most: float,
    random: np.random.Generator | None,
    monitor: Monitor,
) -> Timetable:
    """A schedule of no more pieces, and a value up to `most`. There must be no setups.

    With a `random`, it also makes changes that gain nothing, which may open the way for others.
    """
    rows, pools = timetable.merged().rows(), best.instance.machine_of_member.tolist()
    if len({(job, pools[member]) for job, member, _, _ in rows}) == len(rows):
        return timetable
    machines, changed = _Machines(best, rows, most), False
    for member in list(machines.pieces):
        position = 0
        while position < len(machines.pieces[member]) and not monitor.expired:
            if not (gain := machines.improve(member, position, random)):
                position += 1
            changed |= gain is not None
    if not changed:
        return timetable
    rows = [row for row in rows if row[2] == row[3]]
    rows += [
        (job, member, start, end)
        for member, own in machines.pieces.items()
        for start, end, job in own
    ]
    pieces = Timetable.from_rows(rows).merged()
    return rebuilt(best, pieces, shares_of(best.instance, pieces))


class _Machines:
    def __init__(self, best: ScheduleIncumbent, rows: list[Row], most: float) -> None:
        instance = best.instance
        self._rounding = NOISE / 10 * best.span + resolution(max(row[3] for row in rows))
        self._releases: list[float] = (instance.releases - self._rounding).tolist()
        latest = np.minimum(best.latest_ends(most), best.rules.horizon) + self._rounding
        self._latest: list[float] = latest.tolist()
        self._lines, self._pools = instance.member_timelines, instance.machine_of_member.tolist()
        self.pieces: dict[int, list[_Piece]] = defaultdict(list)
        self._members: dict[int, set[int]] = defaultdict(set)  # at least those that a job is on
        for job, member, start, end in rows:
            if start < end:
                self.pieces[member].append((start, end, job))
                self._members[job].add(member)

    def improve(self, member: int, position: int, random: np.random.Generator | None) -> int | None:
        """Try to join a piece to its job's next one. Returns the pieces saved, if it acts."""
        start, end, job = self.pieces[member][position]
        is_open = random is not None and random.random() < 0.5
        for other in self._members[job] - {member}:
            if self._pools[other] == self._pools[member]:
                following = self._within(other, end, math.inf, _MOST_BETWEEN)
                starts = [piece[0] for piece in following if piece[2] == job]
                for time in (end, starts[0]) if starts else ():
                    if (
                        gain := self._take(self._tails_swapped(member, other, time), is_open)
                    ) is not None:
                        return gain
        following = self.pieces[member][position + 1 : position + 2 + _MOST_BETWEEN]
        if (second := next((piece for piece in following if piece[2] == job), None)) is None:
            return None
        later, last, _ = second
        moves: list[list[_Shift]] = [
            [(end, later, last - later, 1), (later, last, end - later, 1)],
            [(start, end, later - end, 1), (end, later, start - end, 1)],
            [(end, last, end + last, -1)],
            [(start, later, start + later, -1)],
        ]
        changes = list(filter(None, (self._chain(member, shifts) for shifts in moves)))
        if random is not None:
            changes = [changes[at] for at in random.permutation(len(changes))]
        return self._take(max(changes, key=self._gain), is_open) if changes else None

    def _gain(self, change: dict[int, list[_Piece]]) -> int:
        return sum(len(self.pieces[member]) - len(own) for member, own in change.items())

    def _take(self, change: dict[int, list[_Piece]], is_open: bool) -> int | None:
        if (gain := self._gain(change)) < (0 if is_open else 1):
            return None
        self.pieces.update(change)
        for member, own in change.items():
            for _, _, job in own:
                self._members[job].add(member)
        return gain

    def _within(
        self, member: int, start: float, end: float, most: int | None = None
    ) -> list[_Piece]:
        """A member's pieces, cut to a stretch of time."""
        own, rounding = self.pieces[member], self._rounding
        first = bisect_right(own, start + rounding, key=itemgetter(1))
        last = bisect_left(own, end - rounding, key=itemgetter(0))
        inside = own[first:last][:most]
        if inside:
            inside[0] = (max(inside[0][0], start), *inside[0][1:])
            inside[-1] = (inside[-1][0], min(inside[-1][1], end), inside[-1][2])
        return inside

    def _tails_swapped(self, one: int, other: int, time: float) -> dict[int, list[_Piece]]:
        return {
            member: self._joined(
                self._within(member, -math.inf, time), self._within(tail, time, math.inf)
            )
            for member, tail in ((one, other), (other, one))
        }

    def _chain(self, first: int, shifts: list[_Shift]) -> dict[int, list[_Piece]] | None:
        """The members that must make this move together, with their new pieces, if it works."""
        chain, moved, rounding = [first], {}, self._rounding
        for member in chain:
            moved[member] = sorted(
                (origin + start, origin + end, job)
                if sign > 0
                else (origin - end, origin - start, job)
                for low, high, origin, sign in shifts
                for start, end, job in self._within(member, low, high)
            )
            for start, end, job in moved[member]:
                if start < self._releases[job] or end > self._latest[job]:
                    return None
                if not self._lines[member].is_up_throughout(start + rounding, end - rounding):
                    return None
                for other in self._members[job].difference(chain):
                    if any(piece[2] == job for piece in self._within(other, start, end)):
                        chain.append(other)
            if len(chain) > _LONGEST_CHAIN:
                return None
        low, high = shifts[0][0], shifts[-1][1]
        return {
            member: self._joined(
                self._within(member, -math.inf, low),
                *([piece] for piece in own),
                self._within(member, high, math.inf),
            )
            for member, own in moved.items()
        }

    def _joined(self, *stretches: list[_Piece]) -> list[_Piece]:
        pieces: list[_Piece] = []
        for stretch in filter(None, stretches):
            start, end, job = stretch[0]
            if pieces and pieces[-1][2] == job and start - pieces[-1][1] <= 2 * self._rounding:
                start = pieces.pop()[0]
            pieces += [(start, end, job), *stretch[1:]]
        return pieces
