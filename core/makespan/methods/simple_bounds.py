"""Bounds that need no solver."""

import math
from itertools import compress

import numpy as np

from makespan.methods.incumbent import ScheduleIncumbent
from makespan.model.arrays import Floats
from makespan.model.changeovers import least_into
from makespan.model.distribution import DistributionMatrix
from makespan.model.instance import Instance
from makespan.model.measures import solo_finishes
from makespan.model.paths import soonest_ends
from makespan.model.tolerances import NOISE, WORK
from makespan.model.transitions import least_times


def work_bound(best: ScheduleIncumbent, given: DistributionMatrix | None = None) -> float:
    """A bound from sums alone: over each job, the jobs released last and the jobs due first."""
    instance = best.instance
    lengths = least_times(instance).min(axis=1) if given is None else given.amounts.sum(axis=1)
    releases, dues = instance.releases, best.offsets
    orders = (np.argsort(-releases, kind="stable"), np.argsort(dues, kind="stable"))

    def backlog(work: Floats, machine_count: int) -> float:
        """Any set of jobs needs its work between its first release and its last due date."""
        bound = -math.inf
        for jobs in (order[work[order] > 0] for order in orders):
            ends = np.minimum.accumulate(releases[jobs]) + work[jobs].cumsum() / machine_count
            bound = (ends - np.maximum.accumulate(dues[jobs])).max(initial=bound)
        return float(bound)

    bounds = [float((releases + lengths - dues).max())]
    if given is None:
        return max(*bounds, backlog(lengths, len(instance.members)))
    return max(*bounds, *map(backlog, given.amounts.T, instance.counts.tolist()))


def solo_costs(best: ScheduleIncumbent) -> Floats:
    """What each job would cost with every machine to itself."""
    instance = best.instance
    if best.rules.splits:
        finishes = soonest_ends(instance)
        if best.rules.preemption == "no-split" and instance.has_downtime:
            finishes = np.maximum(finishes, _waits_for_last_stretches(instance))
    elif best.rules.preemption == "none" and instance.has_downtime:
        finishes = _unbroken_finishes(instance)
    else:  # a little less work, lest rounding push a job that just fits past a stop
        finishes = solo_finishes(instance, 1 - NOISE).min(axis=1)
        finishes = np.maximum(finishes, soonest_ends(instance))
    return best.objective.costs(instance, finishes)


def solo_bound(best: ScheduleIncumbent) -> float:
    costs = solo_costs(best)
    return float(costs.sum() if best.objective.is_summed else costs.max())


def setup_bound(instance: Instance) -> float:
    """Each job needs its least setup, and each family a changeover unless a member starts on it."""
    usable = instance.times < math.inf
    setups = np.where(usable, instance.setup_times, math.inf).min(axis=1)
    for job in instance.running_on:
        setups[instance.rows[job]] = min(
            setups[instance.rows[job]], instance.setup_left.get(job, 0)
        )
    families = [instance.family_of(job) for job in instance.jobs]
    entries = dict.fromkeys(families, math.inf)
    for machine, jobs in zip(instance.machines, usable.T, strict=True):
        own, there = instance.changeovers_of(machine), set(compress(families, jobs))
        for family in there:
            cheapest = 0.0 if own is None or family in machine.families else least_into(own, family)
            entries[family] = min(entries[family], cheapest)
    unset = sum(machine.families.count(None) for machine in instance.machines)
    free = unset + sum(map(len, instance.changeover_left.values()))
    return float((setups * instance.job_widths).sum()) + sum(
        sorted(entries.values(), reverse=True)[free:]
    )


def _unbroken_finishes(instance: Instance) -> Floats:
    """A whole job has to fit between two stops."""
    times, lines, finishes = least_times(instance), instance.calendar.timelines, []
    releases, orders = instance.releases.tolist(), times.argsort(axis=1).tolist()
    for release, row, order in zip(releases, times.tolist(), orders, strict=True):
        least = math.inf
        for machine in order:
            if release + row[machine] >= least:
                break
            least = min(least, lines[machine].fit(release, row[machine]) + row[machine])
        finishes.append(least)
    return np.array(finishes)


def _waits_for_last_stretches(instance: Instance) -> Floats:
    """With one piece on each member, a job that outlasts their shifts ends after some last stop."""
    rooms, openings = np.full(instance.times.shape, math.inf), np.zeros(len(instance.machines))
    for machine, line in enumerate(instance.calendar.timelines):
        if line.edges:
            longest = max((down - up for up, down in line.up_stretches()[1:-1]), default=0)
            rooms[:, machine] = np.maximum(line.edges[0] - instance.releases, longest)
            openings[machine] = line.edges[-1]
    usable = instance.times < math.inf
    shares = np.divide(rooms, instance.times, out=usable * 1.0, where=usable & (instance.times > 0))
    soonest = np.where(usable, openings, math.inf).min(axis=1)
    return np.where(shares @ instance.counts < 1 - WORK, soonest, 0)
