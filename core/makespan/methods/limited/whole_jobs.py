"""The searches for schedules in which each job enters one machine once."""

from functools import partial

import numpy as np

from makespan.methods.incumbent import ScheduleIncumbent
from makespan.methods.limited.assignment.search import AssignmentSearch, is_assignment_problem
from makespan.methods.limited.beam.search import BeamSearch, suits_beam
from makespan.methods.limited.bounds.changeovers import ChangeoverBound
from makespan.methods.limited.bounds.lagrangian import Lagrangian
from makespan.methods.limited.bounds.subsets import Subsets
from makespan.methods.limited.cp_sat.search import search_cp_sat, suits_cp_sat
from makespan.methods.limited.enumeration import MOST_JOBS, Enumeration, is_enumerable
from makespan.methods.limited.local_search.search import LocalSearch
from makespan.methods.limited.round_robin import Search, round_robin
from makespan.methods.limited.start import new_incumbent, start_greedily
from makespan.model.instance import Instance
from makespan.model.monitor import Monitor
from makespan.model.objective import Objective
from makespan.model.rules import Rules
from makespan.model.schedule import Timetable
from makespan.model.tolerances import OPTIMAL_GAP

_MOST_CELLS = 5_000_000  # jobs times members; the assignment search holds several such matrices
_FEW_CELLS = 300  # up to here the MILP often has a proof before compiled code would be loaded


def search_whole_jobs(best: ScheduleIncumbent, start: Timetable) -> None:
    """Improve an incumbent from a start that may miss deadlines, until it is done."""
    instance = best.instance
    if is_enumerable(best) and not best.done:
        Enumeration(best)(best.monitor, 1)
    subsets, annealing = Subsets(best, start, exact_search), LocalSearch(best, start)
    if best.solution is None:
        subsets(best.monitor.part(best.monitor.remaining / 4), 0)
    if best.done:
        return
    searches: dict[Search, float] = {}
    cells = len(instance.jobs) * len(instance.members)
    if cells <= _MOST_CELLS and is_assignment_problem(best):
        search = AssignmentSearch(best)
        order = [search.local_search, search.last_jobs, search.milp]
        searches = dict.fromkeys(order[::-1] if cells <= _FEW_CELLS else order, 1.0)
        if _has_one_window(best):
            round_robin(best, searches)
            return
        searches = dict.fromkeys(searches, 0.4)
    else:
        annealing(best.monitor, 0)
        searches = bound_searches(best)
        if best.solution is None or not (best.objective.is_summed or _has_one_window(best)):
            searches[subsets] = 0.25
    if len(instance.jobs) <= MOST_JOBS:
        searches[Enumeration(best)] = 2
    elif suits_beam(best, start):
        searches = {BeamSearch(best, start): min(len(instance.jobs) / 12, 6)} | searches
    if suits_cp_sat(best):
        searches[partial(search_cp_sat, best)] = min(1.0, 25 / len(instance.jobs))
    round_robin(best, searches | {annealing: 1})


def _has_one_window(best: ScheduleIncumbent) -> bool:
    """Whether the jobs share their release and their offset, so that only loads matter."""
    return bool(np.ptp(best.instance.releases) == 0 and np.ptp(best.offsets) == 0)


def exact_search(best: ScheduleIncumbent) -> Search | None:
    if is_enumerable(best):
        return Enumeration(best)
    return partial(search_cp_sat, best) if suits_cp_sat(best) else None


def bound_searches(best: ScheduleIncumbent) -> dict[Search, float]:
    """The relaxations that know what free preemption does not."""
    if best.objective.is_summed:
        return {Lagrangian(best): 0.3}
    return {ChangeoverBound(best): 0.2} if best.instance.has_changeovers else {}


def annealed(
    instance: Instance, objective: Objective, seed: int, monitor: Monitor
) -> Timetable | None:
    """A schedule for free preemption, in which jobs only pause for downtime."""
    best = new_incumbent(instance, objective, Rules("pause", seed=seed), monitor, OPTIMAL_GAP)
    LocalSearch(best, start_greedily(best))(monitor, 1)
    return best.solution
