"""Which of the work that a plan had before `now` can have been done."""

import math
from collections.abc import Iterable, Sequence

from makespan.model.calendar import Timeline
from makespan.model.instance import Instance
from makespan.model.machine import Window
from makespan.model.resources import Units
from makespan.model.schedule import Piece, Setup
from makespan.model.shifts import unrolled
from makespan.model.stops import Stops
from makespan.model.tolerances import NOISE, WORK, resolution

Stretch = Piece | Setup

_ALWAYS_UP = Timeline(())


class Past:
    """The time before `now`, by today's calendars and releases.

    A breakdown is often entered after it began, and tonight's job may have last night's name. So
    what was planned in downtime, or before its job's release, is lost: it did not happen. Nor
    did any of the jobs that are `held_up` by a step that was not finished.
    """

    def __init__(self, instance: Instance, stretches: Sequence[Stretch], now: float) -> None:
        self._instance, self.now = instance, now
        first = min((each.start for each in stretches), default=now)
        last = max((each.end for each in stretches), default=now)
        since, until = min(first, now), min(last, now)
        self._stops = Stops(unrolled(instance, since, until), since, until)
        self.held_up: set[str] = set()

    def parts(self, stretch: Stretch) -> list[Window]:
        """What has happened of a stretch."""
        if not self.has_passed(stretch.start) or stretch.job in self.held_up:
            return []
        start, end = stretch.start, stretch.end if self.is_over(stretch) else self.now
        line = self._line(stretch)
        margin = WORK * (end - start) + resolution(end)
        is_changeover = isinstance(stretch, Setup) and stretch.kind == "changeover"
        release = -math.inf if is_changeover else self.release(stretch.job)
        if release > start + margin:
            return [(up, down) for up, down in line.up_within(release, end) if down - up > margin]
        if end - start <= 2 * margin:
            return [(start, end)] if line.fit(start - margin, 0) <= start + margin else []
        if line.is_up_throughout(start + margin, end - margin):
            return [(start, end)]
        return [(up, down) for up, down in line.up_within(start, end) if down - up > margin]

    def _line(self, stretch: Stretch) -> Timeline:
        """It is down while the machine is, or all units of something needed are away."""
        instance, column = self._instance, self.column(stretch.machine)
        if column is None:
            return _ALWAYS_UP
        needed: Units = {}
        if instance.resources and stretch.job in instance.rows and stretch.start < stretch.end:
            uses = instance.uses(instance.rows[stretch.job], column)
            needed = uses.setup_needs if isinstance(stretch, Setup) else uses.needs
        return self._stops.line(column, needed)

    def time_run(self, stretch: Stretch) -> float:
        return sum(end - start for start, end in self.parts(stretch))

    def is_lost(self, stretch: Stretch) -> bool:
        """Whether some of a stretch has passed and did not happen."""
        end = stretch.end if self.is_over(stretch) else self.now
        return self.has_passed(stretch.start) and self.parts(stretch) != [(stretch.start, end)]

    def is_pending(self, piece: Piece) -> bool:
        """Whether a piece has yet to reach its end."""
        parts = self.parts(piece)
        return not parts or parts[-1][1] < piece.end

    def happened(self, pieces: Iterable[Piece]) -> list[Piece]:
        return [Piece(*piece[:2], *part) for piece in pieces for part in self.parts(piece)]

    def release(self, job: str) -> float:
        """A job that gives none may have run before today's time 0."""
        instance = self._instance
        if (row := instance.rows.get(job)) is None:
            return -math.inf
        release = instance.releases.item(row)
        if job in instance.order_of:
            release = max(release, instance.orders[instance.order_numbers[row]].release)
        is_given = release > 0 or job in instance.released_at_zero
        return release if is_given else -math.inf

    def column(self, member: str) -> int | None:
        """The member's machine today. A pool that has shrunk still lends its times."""
        instance = self._instance
        pool = member.rpartition("#")[0]
        for name in (member, pool, f"{pool}#1"):
            if name in instance.member_numbers:
                return int(instance.machine_of_member[instance.member_numbers[name]])
        return None

    def has_passed(self, time: float) -> bool:
        return time < self.now - resolution(self.now)

    def is_over(self, stretch: Stretch) -> bool:
        left = stretch.end - self.now - resolution(self.now)
        return self.has_passed(stretch.start) and left <= NOISE * (stretch.end - stretch.start)
