"""Finds, by whole arrays, the jobs and machines of a large schedule that are plainly in order.

It allows nothing for rounding, so it only spares the full check some work, and decides nothing.
"""

from collections.abc import Sequence

import numpy as np

from makespan.model.instance import Instance
from makespan.model.schedule import Piece
from makespan.model.tolerances import WORK


def doubtful_pieces(instance: Instance, schedule: Sequence[Piece]) -> list[Piece] | None:
    """All pieces of the jobs that may break a rule, or None if that cannot be told here.

    The instance has no setups, changeovers, repeats or running jobs.
    """
    names, places, start_list, end_list = zip(*schedule, strict=True)
    jobs = np.array([instance.rows.get(name, -1) for name in names])
    members = np.array([instance.member_numbers.get(place, -1) for place in places])
    starts, ends = np.array(start_list, dtype=float), np.array(end_list, dtype=float)
    if min(jobs.min(), members.min()) < 0 or not np.isfinite(starts + ends).all():
        return None
    counts = np.bincount(jobs, minlength=len(instance.jobs))
    if not counts.all():
        return None
    machines = instance.machine_of_member[members]
    times = instance.times[jobs, machines]
    is_fine = (counts[jobs] == 1) & (times < np.inf) & (starts < ends)
    is_fine &= np.abs(ends - starts - times) <= WORK / 2 * times
    is_fine &= (instance.releases[jobs] <= starts) & (ends <= instance.deadlines[jobs])
    for machine, line in enumerate(instance.calendar.timelines if instance.has_downtime else ()):
        ups, downs = line.gaps_at(starts[here := machines == machine])
        is_fine[here] &= (ups <= starts[here]) & (ends[here] <= downs)
    order = np.lexsort((starts, members))
    for own in np.split(order, np.flatnonzero(np.diff(members[order])) + 1):
        is_fine[own[1:]] &= np.maximum.accumulate(ends[own])[:-1] <= starts[own[1:]]
        is_fine[own[:-1]] &= ends[own[:-1]] <= starts[own[1:]]
    return [schedule[at] for at in np.flatnonzero(~is_fine).tolist()]
