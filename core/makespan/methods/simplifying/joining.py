"""Joins pieces of a job wherever a machine has the slack to take them as one.

A forward pass gives each piece its earliest end, and a backward pass its latest start. Without two
pieces of a job, their work fits as one between any two neighbours that leave enough time.
"""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import chain
from operator import attrgetter, le
from typing import NamedTuple

import numpy as np

from makespan.builders.list_scheduling import Part
from makespan.builders.rounding import exact_lengths, in_round_numbers
from makespan.methods.incumbent import ScheduleIncumbent
from makespan.model.calendar import Timeline
from makespan.model.instance import Instance
from makespan.model.monitor import Monitor
from makespan.model.schedule import Timetable
from makespan.model.tolerances import NOISE, SHORTFALL, resolution

_AT_ONCE = 100  # pieces; each try passes over all of them
_MOST_MEMBERS = 400  # that are tried though they have none of the pieces
_PER_MEMBER = 6  # pieces at once, if that is more
_SECONDS_PER_PIECE = 2e-6  # of a try


class _Piece(NamedTuple):
    job: int
    member: int
    length: float


def join_pieces(
    best: ScheduleIncumbent,
    timetable: Timetable,
    most: float,
    monitor: Monitor,
    *,
    in_place: bool = False,
) -> Timetable:
    """A schedule of no more pieces, and a value up to `most`. There must be no setups.

    `in_place` joins only pieces on one member and leaves them there, so the distribution stays.
    """
    instance, merged = best.instance, timetable.merged()
    columns = (merged.jobs, merged.members, exact_lengths(instance, merged))
    listed = list(map(_Piece, *(column.tolist() for column in columns)))
    pieces = [piece for piece in listed if piece.length]
    size = max(_AT_ONCE, min(_PER_MEMBER * len(instance.members), 4 * _AT_ONCE))
    size = math.ceil(len(pieces) / max(1, round(len(pieces) / size))) or 1
    chunks = [pieces[first : first + size] for first in range(0, len(pieces), size)]
    rounding = NOISE / 100 * best.span + resolution(float(timetable.ends.max()))
    latest = np.minimum(best.latest_ends(most), best.rules.horizon) + rounding
    joiner, limits, rests = (
        _Joiner(instance, in_place),
        _Limits(dict(enumerate(latest.tolist())), {}),
        [],
    )
    for chunk in reversed(chunks):
        rests.append(limits.of(chunk))
        joiner.latest_starts(chunk, limits)
    ready, joined = _Limits(dict(enumerate(instance.releases.tolist())), {}), []
    for chunk, rest in zip(chunks, reversed(rests), strict=True):
        fewer = joiner.joined(chunk, ready, rest, monitor)
        joiner.earliest_ends(fewer, ready)
        joined += fewer
    if len(joined) == len(pieces):
        return timetable
    instants = [piece for piece in listed if not piece.length]
    return in_round_numbers(
        instance, best.schedule(Part(*each, True) for each in joined + instants)
    )


class _Limits(NamedTuple):
    """A time for each job and member: from when it is free, or until when."""

    jobs: dict[int, float]
    members: dict[int, float]

    def of(self, pieces: list[_Piece]) -> "_Limits":
        return _Limits({piece.job: self.jobs[piece.job] for piece in pieces}, dict(self.members))


class _Slack:
    """How much more each member could take, if no job had to wait for its other pieces.

    That rules out most joins without a pass. It counts up time, as if pieces could pause.
    """

    def __init__(
        self, lines: list[Timeline], pieces: list[_Piece], ready: _Limits, until: _Limits
    ) -> None:
        jobs = list({piece.job: None for piece in pieces})
        self._places = {job: at for at, job in enumerate(jobs)}
        own: list[list[tuple[int, float]]] = [[] for _ in lines]
        for job, member, length in pieces:
            if member < len(lines):
                own[member].append((self._places[job], length))
        releases, latest = ([each.jobs[job] for job in jobs] for each in (ready, until))
        self._members = []
        for member, line in enumerate(lines):
            opens = [*releases, ready.members.get(member, 0.0)]
            closes = [*latest, until.members.get(member, max(latest))]
            if line.edges:
                opens, closes = line.uptime(np.zeros(1), np.array([opens, closes])).tolist()
            ends, starts = [opens[-1]], [closes[-1]]
            for at, length in own[member]:
                ends.append(max(ends[-1], opens[at]) + length)
            for at, length in reversed(own[member]):
                starts.append(min(starts[-1], closes[at]) - length)
            self._members.append((opens, closes, list(zip(ends, reversed(starts), strict=True))))

    def room(self, job: int) -> Iterator[float]:
        at = self._places[job]
        for opens, closes, stretches in self._members:
            first, last = opens[at], closes[at]
            room = max(min(last, start) - max(first, end) for end, start in stretches)
            yield max(room, 0) + SHORTFALL * abs(last - first) + resolution(last)


class _Joiner:
    def __init__(self, instance: Instance, in_place: bool) -> None:
        self._in_place = in_place
        self._times, self._lines = instance.times, instance.member_timelines
        self._machines: list[int] = instance.machine_of_member.tolist()
        self._has_downtime = instance.has_downtime

    def earliest_ends(self, pieces: list[_Piece], ready: _Limits) -> list[float]:
        """This moves the limits on, as `latest_starts` moves them back."""
        ends, (jobs, members) = [], ready
        for job, member, length in pieces:
            start = max(jobs[job], members.get(member, 0.0))
            if self._has_downtime:
                start = self._lines[member].fit(start, length)
            jobs[job] = members[member] = start + length
            ends.append(start + length)
        return ends

    def latest_starts(self, pieces: list[_Piece], until: _Limits) -> list[float]:
        starts, (jobs, members) = [], until
        for job, member, length in reversed(pieces):
            end = min(jobs[job], members.get(member, math.inf))
            start = (
                self._lines[member].latest_fit(end, length) if self._has_downtime else end - length
            )
            jobs[job] = members[member] = start
            starts.append(start)
        return starts[::-1]

    def joined(
        self, pieces: list[_Piece], ready: _Limits, until: _Limits, monitor: Monitor
    ) -> list[_Piece]:
        """All of each job's pieces as one, or else as many pairs of them as can be."""
        slack, group_of = None, attrgetter("job", "member") if self._in_place else attrgetter("job")
        for group, count in Counter(map(group_of, pieces)).items():
            # A try takes two pieces in a row from the `first`. The one at -1 takes them all.
            first = -1 if count > 2 else 0
            while count > 1 and not monitor.expired:
                own = [at for at, piece in enumerate(pieces) if group_of(piece) == group]
                if len(chosen := own if first < 0 else own[first : first + 2]) < 2:
                    break
                monitor.spend(_SECONDS_PER_PIECE * len(pieces))
                slack = slack or _Slack(self._lines[:_MOST_MEMBERS], pieces, ready, until)
                if fewer := self._as_one(pieces, chosen, slack, ready, until):
                    pieces, slack = fewer, None
                else:
                    first += 1
        return pieces

    def _as_one(
        self, pieces: list[_Piece], chosen: list[int], slack: _Slack, ready: _Limits, until: _Limits
    ) -> list[_Piece] | None:
        """The pieces stay in one order that suits every job and member, so there is no cycle."""
        (job, home, _), machines = pieces[chosen[0]], self._machines
        times = self._times[job].tolist()
        share = sum(pieces[at].length / times[machines[pieces[at].member]] for at in chosen)
        needs = [share * times[machine] for machine in machines[:_MOST_MEMBERS]]
        for at in chosen:
            if pieces[at].member < len(needs):
                needs[pieces[at].member] -= pieces[at].length
        if len(needs) == len(machines) and not any(map(le, needs, slack.room(job))):
            return None
        rest = [piece for at, piece in enumerate(pieces) if at not in chosen]
        ends, starts = (
            self.earliest_ends(rest, ready.of(rest)),
            self.latest_starts(rest, until.of(rest)),
        )
        siblings = [at for at, piece in enumerate(rest) if piece.job == job]
        first = max((at for at in siblings if at < chosen[0]), default=-1)
        last = min((at for at in siblings if at >= chosen[0]), default=len(rest))
        release = ends[first] if first >= 0 else ready.jobs[job]
        latest = starts[last] if last < len(rest) else until.jobs[job]

        least, place = (math.inf, 0.0), None
        before: dict[int, int] = {}
        closing = [
            (len(rest), member) for member in ([home] if self._in_place else range(len(needs)))
        ]
        for at, member in chain(enumerate(piece.member for piece in rest), closing):
            if self._in_place and member != home:
                continue
            previous, before[member] = before.get(member, -1), at
            length = share * times[machines[member]]
            if not 0 < length <= least[0] or at <= first or previous >= last:
                continue
            start = max(
                release, ends[previous] if previous >= 0 else ready.members.get(member, 0.0)
            )
            end = min(latest, starts[at] if at < len(rest) else until.members.get(member, math.inf))
            if start + length <= end:
                start = self._lines[member].fit(start, length)
                if start + length <= end and (length, start + length - end) < least:
                    position = min(max(chosen[0], previous + 1), at, last)
                    least, place = (length, start + length - end), (position, member)
        if place is not None:
            rest.insert(place[0], _Piece(job, place[1], least[0]))
            return rest
        return None
