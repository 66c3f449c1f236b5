"""The no-split MILP as a search: it decides machines and orders, and times are worked out anew."""

from collections import defaultdict

import numpy as np

from makespan.builders.list_scheduling import Part
from makespan.methods.incumbent import ScheduleIncumbent
from makespan.methods.searching.no_split.data import NoSplitData
from makespan.methods.searching.no_split.program import NoSplitProgram
from makespan.methods.searching.no_split.tightening import MOST_CUTS
from makespan.methods.searching.round_robin import Search
from makespan.model import support
from makespan.model.arrays import Floats
from makespan.model.monitor import Monitor
from makespan.model.tolerances import NOISE, SHORTFALL
from makespan.programs.modelling import OutOfTimeError


def milp_search(best: ScheduleIncumbent, amounts: Floats | None = None) -> Search | None:
    """The MILP's search, unless the instance is too large for it."""
    instance, rules = best.instance, best.rules

    def data() -> NoSplitData:
        return NoSplitData(
            instance, best.offsets, _latest_ends(best), amounts, rules.max_preemptions
        )

    def turn(monitor: Monitor, patience: int) -> bool:
        given, value = data(), best.value
        most = min(value, float((given.latest - best.offsets).max()))
        try:
            program = NoSplitProgram(given, best.bound, max(most, best.bound), monitor)
            shares, bound = program.solve(best.solution, best.tolerance / 2, monitor)
        except OutOfTimeError:
            return False
        if shares:
            best.offer(best.schedule(_parts(given, shares)))
        best.prove(bound)
        return bound > -np.inf and best.value == value and not monitor.expired

    return turn if _is_small(data()) else None


def _latest_ends(best: ScheduleIncumbent) -> Floats:
    """When each job ends at the latest, in some optimal schedule.

    Once every job is released and all downtime is over, some job is always running.
    """
    instance = best.instance
    calm = max(instance.releases.max(), instance.calendar.edges.max(initial=0))
    deadlines = instance.deadlines + SHORTFALL / 2 * instance.times.min(axis=1)
    latest = np.minimum(deadlines, best.offsets + best.value + NOISE * best.span)
    longest = np.where(np.isfinite(instance.times), instance.times, 0).max(axis=1)
    horizon = calm + np.minimum(longest, np.maximum(latest - calm, 0)).sum()
    return np.asarray(np.minimum(latest, horizon))


def _is_small(data: NoSplitData) -> bool:
    """Counts the binaries for orders, stretches and cuts. HiGHS cannot cope with too many."""
    instance = data.instance
    usable = np.isfinite(instance.times)
    job_counts, piece_counts = (
        usable.sum(axis=0).astype(float),
        usable @ instance.counts.astype(float),
    )
    pairs = (job_counts * (job_counts + 1) / 2) @ instance.counts
    pairs += piece_counts @ (piece_counts / 2 + min(len(np.unique(instance.releases)), MOST_CUTS))
    first, last = instance.earliest_release, data.latest.max()
    windows = [len(line.up_stretches(first, last)) - 1 for line in instance.calendar.timelines]
    return bool(pairs + (job_counts * windows) @ instance.counts <= support.NO_SPLIT_MILP.most_size)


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
