"""Finds, by whole arrays, the jobs and machines of a large schedule that are plainly in order.

It allows nothing for rounding, so it only spares the full check some work, and decides nothing.
"""

import numpy as np

from makespan.model.arrays import Ints
from makespan.model.instance import Instance
from makespan.model.schedule import Timetable
from makespan.model.tolerances import WORK


def doubtful_pieces(instance: Instance, table: Timetable) -> Ints | None:
    """Where the pieces of the jobs that may break a rule are; None if that cannot be told here.

    The instance has no setups, changeovers, repeats or running jobs.
    """
    jobs, members, starts, ends = table.jobs, table.members, table.starts, table.ends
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
        ups, downs = line.up_stretches_at(starts[here := machines == machine])
        is_fine[here] &= (ups <= starts[here]) & (ends[here] <= downs)
    order = np.lexsort((starts, members))
    for own in np.split(order, np.flatnonzero(np.diff(members[order])) + 1):
        is_fine[own[1:]] &= np.maximum.accumulate(ends[own])[:-1] <= starts[own[1:]]
        is_fine[own[:-1]] &= ends[own[:-1]] <= starts[own[1:]]
    return np.flatnonzero(~is_fine)
