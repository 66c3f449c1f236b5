"""The searches for schedules in which each job enters one machine once."""

from makespan.methods.incumbent import ScheduleIncumbent
from makespan.methods.searching.enumeration import Enumeration, is_quick_to_enumerate
from makespan.methods.searching.local_search.search import LocalSearch
from makespan.methods.searching.searches import Searches
from makespan.methods.searching.start import new_incumbent, start_greedily
from makespan.model import support
from makespan.model.instance import Instance
from makespan.model.monitor import Monitor
from makespan.model.objective import Objective
from makespan.model.rules import Rules
from makespan.model.schedule import Timetable
from makespan.model.tolerances import OPTIMAL_GAP

_CONFLICT_SHARE = 0.25  # of the time left, to look for a small conflict among deadlines


def search_whole_jobs(best: ScheduleIncumbent, start: Timetable) -> None:
    """Improve an incumbent from a start that may miss deadlines, until it is done."""
    if is_quick_to_enumerate(best) and not best.done:
        with best.monitor.surviving(support.ENUMERATION.name):
            Enumeration(best)(best.monitor, 1)
    searches = Searches(best, start)
    if best.solution is None and searches.has(support.SUBSETS):
        with best.monitor.surviving(support.SUBSETS.name):
            searches.subsets(best.monitor.part(_CONFLICT_SHARE * best.monitor.remaining), 0)
    if searches.has(support.ANNEALING) and not (searches.has(support.ASSIGNMENT) or best.done):
        with best.monitor.surviving(support.ANNEALING.name):
            searches.annealing(best.monitor, 0)
    searches.take_turns()


def annealed(
    instance: Instance, objective: Objective, seed: int, monitor: Monitor
) -> Timetable | None:
    """A schedule for free preemption, in which jobs only pause for downtime."""
    best = new_incumbent(instance, objective, Rules("pause", seed=seed), monitor, OPTIMAL_GAP)
    with monitor.surviving(support.ANNEALING.name):
        LocalSearch(best, start_greedily(best))(monitor, 1)
    return best.solution
