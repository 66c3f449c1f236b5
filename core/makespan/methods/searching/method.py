"""The best schedule where preemption is limited or has a cost, or where the objective is a sum."""

from dataclasses import replace
from functools import partial

from makespan.builders.greedy import deal
from makespan.methods.exact import solve_given
from makespan.methods.incumbent import ScheduleIncumbent, offer_in_order
from makespan.methods.searching.searches import Searches
from makespan.methods.searching.split_jobs import parts_of, search_split_jobs
from makespan.methods.searching.start import new_incumbent, relax, start_greedily
from makespan.methods.searching.whole_jobs import search_whole_jobs
from makespan.methods.simple_bounds import work_bound
from makespan.model.distribution import DistributionMatrix
from makespan.model.instance import Instance
from makespan.model.monitor import Monitor
from makespan.model.options import Options
from makespan.model.outcome import Outcome
from makespan.model.rules import Rules

_RELAXATION_SHARE = 0.2  # of the time left


def solve_by_search(
    instance: Instance,
    given: DistributionMatrix | None,
    options: Options,
    rules: Rules,
    monitor: Monitor,
) -> Outcome:
    """The best schedule found in time, and a bound that is the optimum if the search ended."""
    is_whole = given is not None and not given.pooled and (given.amounts > 0).sum(axis=1).max() <= 1
    if rules.preemption == "no-split" and (rules.max_preemptions == 0 or is_whole):
        # That is `none`, except that a setup may still pause for downtime.
        can_pause = instance.has_setups and instance.has_downtime
        rules = replace(rules, max_preemptions=0, preemption="no-split" if can_pause else "none")
    best = new_incumbent(instance, options.goal, rules, monitor, options.gap)
    if options.method == "rounding":
        from makespan.methods.paper.rounding import solve_by_rounding  # SciPy's graphs load slowly

        return solve_by_rounding(best)
    if not rules.splits:
        start = start_greedily(best)
        if (relaxed := relax(instance, best)) and best.instance is instance and not best.done:
            offer_in_order(best, parts_of(best, relaxed, 0))
        search_whole_jobs(best, start)
    elif given is None:
        search_split_jobs(best, partial(relax, instance, best))
        if best.owes_certificate and not best.is_certified and not monitor.expired:
            relax(instance, best, 1)
    else:
        _search_given_parts(best, given)
    return best.outcome()


def _search_given_parts(best: ScheduleIncumbent, given: DistributionMatrix) -> None:
    best.prove(work_bound(best, given))
    start = offer_in_order(best, deal(given))
    if not best.done:
        monitor = best.monitor.part(_RELAXATION_SHARE * best.monitor.remaining)
        best.learn(solve_given(best.instance, given.amounts, best.objective, monitor))
    Searches(best, start, given).take_turns()
