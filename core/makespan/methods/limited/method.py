"""Which searches run for `no-split` and `none`, and from which start."""

from makespan.builders.greedy import deal
from makespan.methods.exact import solve_exact, solve_given
from makespan.methods.incumbent import ScheduleIncumbent, offer_in_order, work_bound
from makespan.methods.limited.no_split.search import milp_searches
from makespan.methods.limited.reshaping import Reshaping
from makespan.methods.limited.round_robin import Search, on_behalf, round_robin
from makespan.methods.limited.split_jobs import dispatching, parts_of
from makespan.methods.limited.whole_jobs import (
    start_greedily,
    whole_jobs_incumbent,
    whole_jobs_searches,
)
from makespan.methods.paper.rounding import solve_by_rounding
from makespan.model.distribution import DistributionMatrix
from makespan.model.instance import Instance
from makespan.model.monitor import Monitor
from makespan.model.objective import MAKESPAN
from makespan.model.options import Options
from makespan.model.outcome import Outcome
from makespan.model.schedule import Timetable

_PREEMPTIVE_SHARE = 0.2  # of the time left, for the bound from the problem with full preemption


def solve_limited(
    instance: Instance, given: DistributionMatrix | None, options: Options, monitor: Monitor
) -> Outcome:
    """The best schedule found in time, and a bound that is the optimum if the search ended."""
    if options.method == "rounding":
        return solve_by_rounding(whole_jobs_incumbent(instance, MAKESPAN, monitor, options.gap))
    cap = 0 if options.preemption == "none" else options.max_preemptions
    if given is not None and not given.pooled and (given.amounts > 0).sum(axis=1).max() <= 1:
        cap = 0
    if cap == 0:
        best = whole_jobs_incumbent(instance, options.goal, monitor, options.gap)
        searches = _without_preemption(best)
    else:
        best = ScheduleIncumbent(instance, options.goal, monitor, options.gap)
        best.prove(work_bound(best, given))
        searches = _with_free_parts(best, cap) if given is None else _with_given_parts(best, given)
        searches += milp_searches(best, None if given is None else given.amounts, cap)
    round_robin(best, searches)
    return best.outcome()


def _without_preemption(best: ScheduleIncumbent) -> list[Search]:
    start = start_greedily(best)
    if preemptive := _learn_from_full_preemption(best):
        offer_in_order(best, parts_of(best, preemptive, 0))
    return whole_jobs_searches(best, start)


def _with_free_parts(best: ScheduleIncumbent, cap: int | None) -> list[Search]:
    """A schedule of whole jobs has no splits, and a preemptive one shows which jobs to share."""
    monitor = best.monitor.part(best.monitor.remaining)
    whole = whole_jobs_incumbent(best.instance, best.objective, monitor, best.gap)

    def take() -> None:
        if whole.solution is not None:
            best.keep(whole.solution)

    start = start_greedily(whole)
    take()
    if preemptive := _learn_from_full_preemption(best):
        parts = parts_of(best, preemptive, cap)
        if len(parts) == len(preemptive.jobs):
            best.keep(preemptive)
        offer_in_order(best, parts)
    if best.done:
        return []
    whole_searches = on_behalf(whole, whole_jobs_searches(whole, start, exact=False), take)
    return [Reshaping(best, preemptive, cap), *whole_searches]


def _with_given_parts(best: ScheduleIncumbent, given: DistributionMatrix) -> list[Search]:
    parts = deal(given)
    offer_in_order(best, parts)
    if not best.done:
        monitor = best.monitor.part(_PREEMPTIVE_SHARE * best.monitor.remaining)
        best.learn(solve_given(best.instance, given.amounts, best.objective, monitor))
    return [dispatching(best, parts)]


def _learn_from_full_preemption(best: ScheduleIncumbent) -> Timetable | None:
    if best.done:
        return None
    monitor = best.monitor.part(_PREEMPTIVE_SHARE * best.monitor.remaining)
    relaxed = solve_exact(best.instance, best.objective, monitor, best.gap)
    best.learn(relaxed)
    return relaxed.timetable
