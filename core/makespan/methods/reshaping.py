"""Changes the lengths of a schedule's pieces by LP, for a better value or for fewer pieces.

The machines and the orders stay, so this suits any rule that lets jobs be split.
"""

from itertools import pairwise, repeat

import numpy as np

from makespan.builders.list_scheduling import Part
from makespan.builders.rounding import in_round_numbers
from makespan.methods.incumbent import ScheduleIncumbent
from makespan.model.arrays import Floats
from makespan.model.monitor import Monitor
from makespan.model.schedule import Timetable
from makespan.model.tolerances import NOISE, resolution
from makespan.programs.retiming import Retiming

_MOST_PIECES = 1200  # in one LP; a longer schedule is taken a stretch at a time
_REWEIGHTINGS = 2
_STALLED_AFTER = 3  # rounds that drop no piece
_SMALL_SHARE = 0.03  # is added to each share, so that no weight is infinite


def least_value(best: ScheduleIncumbent, timetable: Timetable, monitor: Monitor) -> Timetable:
    """The best schedule in this one's order, or this one if the LP finds none."""
    pieces = timetable.merged()
    count = len(pieces.jobs)
    if best.objective.is_summed or count == len(best.instance.jobs) or count > 10 * _MOST_PIECES:
        return timetable
    program = Retiming(best.instance, best.offsets, best.rules.horizon, pieces, slice(0, count))
    return _rebuilt(best, pieces, program.shares) if program.least_value(monitor) else timetable


def fewer_pieces(
    best: ScheduleIncumbent, timetable: Timetable, most: float, monitor: Monitor
) -> Timetable:
    """A schedule with a value up to `most`, and as few pieces as reweighting their shares leaves.

    Each round weighs a piece's share by the inverse of its size, with some noise, so that small
    pieces give their work to larger ones.
    """
    instance, random = best.instance, np.random.default_rng(best.rules.seed)
    if best.objective.is_summed:
        return timetable
    limit = (
        most
        + NOISE / 10 * (timetable.ends.max() - instance.earliest_release)
        + resolution(most) / 4
    )
    current, stalled = timetable.merged(), 0
    while (
        stalled < _STALLED_AFTER and len(current.jobs) > len(instance.jobs) and not monitor.expired
    ):
        count, shares = len(current.jobs), None
        is_split = np.bincount(current.jobs)[current.jobs] > 1
        for free in _stretches(count, random):
            if is_split[free].any() and not monitor.expired:
                program = Retiming(instance, best.offsets, best.rules.horizon, current, free)
                noise = random.lognormal(0, 0.5 * stalled, count)
                for _ in range(_REWEIGHTINGS):
                    if not program.least_sum(
                        noise / (program.shares + _SMALL_SHARE), most, monitor
                    ):
                        break
                shares = program.shares if shares is None else shares
                shares[free] = program.shares[free]
        stalled += 1
        if shares is not None:
            trial = _rebuilt(best, current, shares).merged()
            if best.is_in_time(trial) and trial.value(instance, best.objective) <= limit:
                current = trial
                if len(trial.jobs) < count:
                    timetable, stalled = trial, 0
    return timetable


def _stretches(count: int, random: np.random.Generator) -> list[slice]:
    first = int(random.integers(_MOST_PIECES // 2, _MOST_PIECES)) if count > _MOST_PIECES else count
    return [slice(*ends) for ends in pairwise([0, *range(first, count, _MOST_PIECES), count])]


def _rebuilt(best: ScheduleIncumbent, pieces: Timetable, shares: Floats) -> Timetable:
    """Time the pieces anew, since the LP's own times are only as exact as its tolerance."""
    instance, used = best.instance, shares > 10 * NOISE
    jobs, members, shares = pieces.jobs[used], pieces.members[used], shares[used]
    times = instance.times[jobs, instance.machine_of_member[members]]
    amounts = times * (shares / np.bincount(jobs, shares)[jobs])
    parts = map(Part, jobs.tolist(), members.tolist(), amounts.tolist(), repeat(True))
    return in_round_numbers(instance, best.schedule(parts))
