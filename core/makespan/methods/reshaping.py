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
from makespan.model.tolerances import NOISE
from makespan.programs.retiming import retiming

_MOST_PIECES = 600  # in one LP; a longer schedule is taken a stretch at a time
REWEIGHTINGS = 2
SMALL_SHARE = 0.03  # is added to each share, so that no weight is infinite
NO_SHARE = 10 * NOISE  # a share of a job that is no more than noise


def least_value(best: ScheduleIncumbent, sketch: Timetable, monitor: Monitor) -> Timetable | None:
    """The best schedule with the machines and orders of these pieces, which need not be valid.

    None if the LP does not apply, or finds nothing.
    """
    pieces = sketch.merged()
    count = len(pieces.jobs)
    if best.objective.is_summed or not len(best.instance.jobs) < count <= 20 * _MOST_PIECES:
        return None
    with retiming(best.instance, best.offsets, best.rules.horizon, pieces, slice(0, count)) as lp:
        return rebuilt(best, pieces, lp.shares) if lp.least_value(monitor) else None


def reweighted(
    best: ScheduleIncumbent,
    timetable: Timetable,
    most: float,
    random: np.random.Generator | None,
    monitor: Monitor,
) -> Timetable:
    """A schedule in this one's order, with a value up to `most`, without some of its small pieces.

    Each piece's share is weighed by the inverse of its size, with noise if there is a `random`, so
    that small pieces give their work to larger ones.
    """
    instance, pieces = best.instance, timetable.merged()
    count, shares = len(pieces.jobs), None
    is_split = np.bincount(pieces.jobs)[pieces.jobs] > 1
    noise = 1 if random is None else random.lognormal(0, 0.7, count)
    for free in _stretches(count, random):
        if is_split[free].any() and not monitor.expired:
            with retiming(instance, best.offsets, best.rules.horizon, pieces, free) as lp:
                for _ in range(REWEIGHTINGS):
                    before = lp.shares.copy()
                    is_solved = lp.least_sum(noise / (before + SMALL_SHARE), most, monitor)
                    if not is_solved or np.abs(lp.shares - before).max() <= NOISE:
                        break
                    shares = lp.shares.copy() if shares is None else shares
                    shares[free] = lp.shares[free]
    return timetable if shares is None else rebuilt(best, pieces, shares)


def _stretches(count: int, random: np.random.Generator | None) -> list[slice]:
    is_shifted = random is not None and count > _MOST_PIECES
    first = _MOST_PIECES // 2 if is_shifted else _MOST_PIECES
    return [slice(*ends) for ends in pairwise([0, *range(first, count, _MOST_PIECES), count])]


def rebuilt(best: ScheduleIncumbent, pieces: Timetable, shares: Floats) -> Timetable:
    """Time the pieces anew, since the LP's own times are only as exact as its tolerance."""
    instance, used = best.instance, shares > NO_SHARE
    jobs, members, shares = pieces.jobs[used], pieces.members[used], shares[used]
    times = instance.times[jobs, instance.machine_of_member[members]]
    amounts = times * (shares / np.bincount(jobs, shares)[jobs])
    parts = map(Part, jobs.tolist(), members.tolist(), amounts.tolist(), repeat(True))
    return in_round_numbers(instance, best.schedule(parts))
