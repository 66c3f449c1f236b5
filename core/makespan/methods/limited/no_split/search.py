"""The no-split MILP as a search: it decides machines and orders, and times are worked out anew."""

from collections import defaultdict

import numpy as np

from makespan.builders.list_scheduling import ListSchedule, Part
from makespan.methods.incumbent import ScheduleIncumbent
from makespan.methods.limited.no_split.data import NoSplitData
from makespan.methods.limited.no_split.program import NoSplitProgram
from makespan.methods.limited.no_split.tightening import MOST_CUTS
from makespan.methods.limited.round_robin import Search
from makespan.model.arrays import Floats
from makespan.model.monitor import Monitor
from makespan.programs.modelling import OutOfTimeError

_MOST_DECISIONS = 8000  # binaries for orders, gaps and cuts; beyond, HiGHS finds nothing in time
_MOST_ORDERED_PAIRS = 200_000  # where the order is known, a pair is only a coefficient


def milp_searches(
    best: ScheduleIncumbent, amounts: Floats | None, max_preemptions: int | None
) -> list[Search]:
    """The MILP's search, unless the instance is too large for it."""

    def data() -> NoSplitData:
        return NoSplitData(best.instance, best.dues, _latest_ends(best), amounts, max_preemptions)

    def turn(monitor: Monitor, effort: int) -> bool:
        given, value = data(), best.value
        most = min(best.ceiling, float((given.latest - best.dues).max()))
        tolerance = max(best.tolerance / 2, 0.99 * best.granularity)
        try:
            program = NoSplitProgram(given, best.bound, max(most, best.bound), monitor)
            shares, bound = program.solve(tolerance, monitor)
        except OutOfTimeError:
            return False
        if shares:
            best.offer(ListSchedule(best.instance).finish(_parts(given, shares)))
        best.prove(bound)
        return bound > -np.inf and best.value == value and not monitor.expired

    return [turn] if _is_small(data()) else []


def _latest_ends(best: ScheduleIncumbent) -> Floats:
    """When each job ends at the latest, in some optimal schedule if the best one is not."""
    instance = best.instance
    downtime_ends = [
        machine.unavailable[-1][1] for machine in instance.machines if machine.unavailable
    ]
    calm = max([instance.releases.max(), *downtime_ends])  # from then on, no machine need be idle
    longest = np.where(np.isfinite(instance.times), instance.times, 0).max(axis=1)
    horizon = float(calm + longest.sum())
    return np.minimum(best.latest_ends(best.ceiling), horizon)


def _is_small(data: NoSplitData) -> bool:
    instance = data.instance
    usable = np.isfinite(instance.times)
    job_counts = usable.sum(axis=0).astype(float)
    pairs = (job_counts * (job_counts + 1) / 2) @ instance.counts
    if data.order_is_known:
        return bool(pairs <= _MOST_ORDERED_PAIRS)
    if not data.whole:
        piece_counts = usable @ instance.counts.astype(float)
        cuts = min(len(np.unique(instance.releases)), MOST_CUTS)
        pairs += piece_counts @ (piece_counts / 2 + cuts)
    first, last = instance.earliest_release, data.latest.max()
    windows = [
        sum(start < last and first < end for start, end in machine.unavailable)
        for machine in instance.machines
    ]
    return bool(pairs + (job_counts * windows) @ instance.counts <= _MOST_DECISIONS)


def _parts(data: NoSplitData, shares: list[tuple[int, int, float]]) -> list[Part]:
    """The solver's shares as times that complete each job, or each given amount, exactly."""
    instance, amounts = data.instance, data.amounts
    machines = instance.machine_of_member.tolist()
    wholes = instance.times if amounts is None else amounts
    groups = [(job, -1 if amounts is None else machines[member]) for job, member, _ in shares]
    totals: defaultdict[tuple[int, int], float] = defaultdict(float)
    for group, (_, _, share) in zip(groups, shares, strict=True):
        totals[group] += share
    return [
        Part(job, member, wholes.item(job, machines[member]) * (share / totals[group]))
        for group, (job, member, share) in zip(groups, shares, strict=True)
    ]
