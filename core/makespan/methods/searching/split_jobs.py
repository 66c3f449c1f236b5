"""The searches for schedules in which a job may be split, though that is limited or has a cost."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from makespan.builders.list_scheduling import Part, dispatch, parts_from_columns
from makespan.methods.incumbent import ScheduleIncumbent, by_urgency
from makespan.methods.reshaping import least_value
from makespan.methods.searching.enumeration import is_quick_to_enumerate
from makespan.methods.searching.searches import Searches, milp_search
from makespan.methods.searching.start import new_incumbent, start_greedily
from makespan.methods.searching.whole_jobs import search_whole_jobs
from makespan.model import support
from makespan.model.arrays import Floats, Ints
from makespan.model.instance import Instance
from makespan.model.schedule import Timetable
from makespan.model.shifts import never_fitting
from makespan.model.transitions import least_times

_FEW_JOBS = 8  # the MILP is then quicker than loading the local search
_WHOLE_SHARE = 0.3  # of the time left


def search_split_jobs(best: ScheduleIncumbent, relax: Callable[[], Timetable | None]) -> None:
    """Start from the relaxation's schedule and from whole jobs, and split where that pays."""
    instance, rules = best.instance, best.rules
    if rules.carried is not None:
        best.offer(rules.carried)
    whole_best = _whole_jobs(best)
    start = whole_start = start_greedily(whole_best) if whole_best else None
    if whole_best and whole_best.solution:
        best.keep(whole_best.solution)
    if relaxed := relax():
        for timetable in _from_relaxation(best, relaxed):
            best.offer(timetable)
            best.offer(least_value(best, timetable, best.monitor))
            start = timetable
    start = start or start_greedily(best)
    milp = milp_search(best)
    if milp and len(instance.jobs) <= _FEW_JOBS and not best.done:
        with best.monitor.surviving(support.NO_SPLIT_MILP.name):
            milp(best.monitor.part(min(1.0, best.monitor.remaining / 4)), 1)
    searches = Searches(best, start)
    is_tiny = whole_best is not None and is_quick_to_enumerate(whole_best)
    if searches.has(support.ANNEALING) and not (best.done or is_tiny):
        with best.monitor.surviving(support.ANNEALING.name):
            searches.annealing(best.monitor, 0)
    if whole_best and whole_start and not best.done:
        whole_best.monitor = best.monitor.part(
            _WHOLE_SHARE * best.monitor.remaining,
            lambda: whole_best.value <= best.bound + best.tolerance,
        )
        whole_best.prove(best.bound)
        whole_best.also_for = best
        search_whole_jobs(whole_best, whole_start)
    searches.take_turns()


def _whole_jobs(best: ScheduleIncumbent) -> ScheduleIncumbent | None:
    """An incumbent for the schedules of whole jobs, which the rules allow too; if there are any."""
    rule = "pause" if best.rules.preemption == "full" else "none"
    if len(never_fitting(best.instance, rule)):
        return None
    rules = replace(best.rules, preemption=rule, max_preemptions=None, carried=None, resumed=None)
    return new_incumbent(
        best.instance, best.objective, rules, best.monitor.part(math.inf), best.gap
    )


def _from_relaxation(best: ScheduleIncumbent, relaxed: Timetable) -> Iterator[Timetable]:
    """Its parts in order of urgency, and its pieces in their order if the rules allow that."""
    instance, rules, pieces = best.instance, best.rules, relaxed.merged()
    parts = parts_of(best, pieces, rules.max_preemptions)
    yield dispatch(instance, rules, by_urgency(parts, best), best.monitor)
    if rules.preemption == "full" or len(parts) == len(pieces.jobs):
        yield best.schedule(
            _as_parts(instance, pieces.jobs, pieces.members, pieces.ends - pieces.starts)
        )


def parts_of(
    best: ScheduleIncumbent, relaxed: Timetable, max_preemptions: int | None
) -> list[Part]:
    """A part for each job and member of the relaxation. The smallest give way to the cap."""
    width = len(best.instance.members)
    pairs, piece_pairs = np.unique(relaxed.jobs * width + relaxed.members, return_inverse=True)
    jobs, members = np.divmod(pairs, width)
    lengths = np.bincount(piece_pairs, relaxed.ends - relaxed.starts).astype(float)
    order = np.argsort(-_shares(best.instance, jobs, members, lengths), kind="stable")
    is_main = np.zeros(len(order), dtype=bool)
    is_main[np.unique(jobs[order], return_index=True)[1]] = True
    kept = np.append(order[is_main], order[~is_main][:max_preemptions])
    return _as_parts(best.instance, jobs[kept], members[kept], lengths[kept])


def _shares(instance: Instance, jobs: Ints, members: Ints, lengths: Floats) -> Floats:
    times = least_times(instance)[jobs, instance.machine_of_member[members]]
    return np.asarray(np.divide(lengths, times, out=np.ones(len(times)), where=lengths > 0))


def _as_parts(instance: Instance, jobs: Ints, members: Ints, lengths: Floats) -> list[Part]:
    """A job goes whole where it needs nothing but its setup."""
    shares = _shares(instance, jobs, members, lengths)
    times = instance.times[jobs, instance.machine_of_member[members]]
    kept = np.ones(len(jobs), dtype=bool)
    at_once = np.flatnonzero(times == 0)
    for job, first in zip(*np.unique(jobs[at_once], return_index=True), strict=True):
        kept[jobs == job] = False
        kept[at_once[first]] = True
    jobs, members, shares, times = jobs[kept], members[kept], shares[kept], times[kept]
    amounts = times * (shares / np.bincount(jobs, shares)[jobs])
    return parts_from_columns(jobs, members, amounts)
