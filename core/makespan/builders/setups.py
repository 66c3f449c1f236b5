"""Places the setups and changeovers of a schedule whose work leaves room for them."""

from collections.abc import Sequence
from operator import attrgetter
from typing import Literal

from makespan.model.calendar import Timeline
from makespan.model.instance import Instance
from makespan.model.schedule import Piece, Setup
from makespan.model.tolerances import NOISE, resolution
from makespan.model.transitions import NO_JOB, Transitions


def place_setups(instance: Instance, schedule: Sequence[Piece]) -> tuple[Setup, ...]:
    """Each as late as it can be, for pieces in order of their starts."""
    if not (instance.has_setups or instance.has_changeovers):
        return ()
    transitions, setups = Transitions(instance), []
    last_jobs: dict[int, tuple[int, float]] = {}
    last_members: dict[int, tuple[int, float]] = {}
    for piece in schedule:
        job, member = instance.rows[piece.job], instance.member_numbers[piece.machine]
        if transitions.is_instant(job, member):
            continue
        before, free = last_jobs.get(member, (NO_JOB, instance.now or 0.0))
        elsewhere, ready = last_members.get(job, (-1, instance.releases.item(job)))
        if before != job or elsewhere != member:
            entry = transitions.entry(member, before, job, is_first=elsewhere < 0)
            line, end = instance.member_timelines[member], piece.start
            end, setup = _before(piece, "setup", line, max(free, ready), end, entry.setup)
            setups += _before(piece, "changeover", line, free, end, entry.changeover)[1] + setup
        last_jobs[member], last_members[job] = (job, piece.end), (member, piece.end)
    return tuple(sorted(setups, key=attrgetter("start")))


def _before(
    piece: Piece,
    kind: Literal["setup", "changeover"],
    line: Timeline,
    earliest: float,
    end: float,
    length: float,
) -> tuple[float, list[Setup]]:
    """The start and the stretches of the last `length` of up time before `end`."""
    if not length:
        return end, []
    rounding = 2 * NOISE * length + resolution(end)
    start = line.latest_start(end, length)
    if abs(start - earliest) <= rounding:
        start = earliest
    stretches = line.up_within(max(start, earliest), end)
    if len(stretches) > 1 and stretches[0][1] - stretches[0][0] <= rounding:
        del stretches[0]
    setups = [Setup(piece.job, piece.machine, *stretch, kind) for stretch in stretches]
    return setups[0].start if setups else end, setups
