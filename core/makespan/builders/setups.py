"""Places the setups and changeovers of a schedule whose work leaves room for them."""

from collections.abc import Sequence
from operator import attrgetter
from typing import Literal

from makespan.model.calendar import Timeline
from makespan.model.instance import Instance
from makespan.model.schedule import Piece, Setup
from makespan.model.tolerances import NOISE, resolution
from makespan.model.transitions import Transitions


def place_setups(instance: Instance, schedule: Sequence[Piece]) -> tuple[Setup, ...]:
    """Each as late as it can be, for pieces in order of their starts."""
    if not (instance.has_setups or instance.has_changeovers):
        return ()
    transitions, setups = Transitions(instance), []
    places = [(instance.rows[each.job], instance.member_numbers[each.machine]) for each in schedule]
    entries = dict(transitions.entries(places))
    job_free = instance.releases.tolist()
    member_free = [instance.now or 0.0] * len(instance.members)
    for position, (piece, (job, member)) in enumerate(zip(schedule, places, strict=True)):
        if entry := entries.get(position):
            line, free = instance.member_timelines[member], member_free[member]
            ready = max(free, job_free[job])
            start, setup = _before(piece, "setup", line, ready, piece.start, entry.setup)
            setups += _before(piece, "changeover", line, free, start, entry.changeover)[1] + setup
        if not transitions.is_instant(job, member):
            job_free[job] = member_free[member] = piece.end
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
