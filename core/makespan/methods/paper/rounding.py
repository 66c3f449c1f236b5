"""Section 2 of the paper: rounding LP1, for whole jobs that are released together.

Lenstra, Shmoys and Tardos search for the least T at which LP1 reaches T with no time longer than T.
No schedule is shorter. A vertex of that LP splits fewer jobs than there are machines, and they can
go to different machines, which ends by 2T. As Potts does, they are then placed as well as can be.
"""

from bisect import bisect_left
from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

from makespan.methods.incumbent import ScheduleIncumbent
from makespan.methods.searching.assignment.loads import Loads
from makespan.methods.searching.assignment.relaxation import Pricing, relax
from makespan.methods.searching.assignment.search import assignment_of, loads_of, timetable_of
from makespan.methods.searching.start import start_greedily
from makespan.model.arrays import Floats, Ints
from makespan.model.outcome import Outcome
from makespan.model.tolerances import NOISE


def solve_by_rounding(best: ScheduleIncumbent) -> Outcome:
    """A greedy schedule limits the search, and stands in if time runs out."""
    greedy = ScheduleIncumbent(
        best.instance, best.objective, best.monitor.part(best.monitor.remaining), gap=1
    )
    start_greedily(greedy)
    loads = loads_of(greedy)
    weights = loads.balancing_prices(best.monitor)

    @cache
    def relaxed(longest: float) -> Pricing:
        limited = loads.limited_to(loads.times <= longest)
        return relax(limited, weights, assignment_of(greedy), best.monitor)

    shares = _least_target(loads, relaxed, best)
    if shares is None:
        assert greedy.solution is not None
        best.offer(greedy.solution)
        return best.outcome()
    split = np.flatnonzero((shares > NOISE).sum(axis=1) > 1)
    assignment = shares.argmax(axis=1)
    matched = maximum_bipartite_matching(csr_array(shares[split] > NOISE), perm_type="column")
    assignment[split] = np.where(matched >= 0, matched, assignment[split])
    best.offer(timetable_of(best, assignment))
    if len(split) and not best.done:
        best.offer(timetable_of(best, _best_placement(loads, assignment, split, best)))
    return best.outcome()


def _least_target(
    loads: Loads, relaxed: Callable[[float], Pricing], best: ScheduleIncumbent
) -> Floats | None:
    """Prove the least T, and return the shares at it; or None if time runs out.

    Only a T that is one of the times changes the LP. Its optimum falls as T rises, so T is either
    the first time that reaches its LP's optimum, or the optimum at the time before that.
    """
    times = np.unique(loads.times[np.isfinite(loads.times)])
    times = times[times >= loads.times.min(axis=1).max()].tolist()
    loosest = relaxed(times[-1])
    best.prove(loads.outside(loosest.bound))
    if loosest.shares is None or loads.times[loosest.shares > NOISE].max() <= loosest.bound:
        return loosest.shares
    crossing = bisect_left(times, True, key=lambda time: relaxed(time).bound <= time)
    candidates = times[max(crossing - 1, 0) : crossing + 1]
    if best.monitor.expired:
        return None
    target, longest = min((max(time, relaxed(time).bound), time) for time in candidates)
    best.prove(loads.outside(target))
    return relaxed(longest).shares


def _best_placement(loads: Loads, assignment: Ints, split: Ints, best: ScheduleIncumbent) -> Ints:
    """The best machines for the split jobs, with the others where they are."""
    columns = np.zeros(loads.times.shape, dtype=bool)
    columns[np.arange(len(assignment)), assignment] = True
    columns[split] = np.isfinite(loads.times[split])
    found, _ = loads.best_assignment(columns, 0, loads.inside(best.ceiling), best.monitor)
    return assignment if found is None else found
