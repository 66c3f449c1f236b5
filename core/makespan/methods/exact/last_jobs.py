"""Where the backlog runs out before the end, the jobs that come last set the makespan alone.

They are solved as a small problem, in which every earlier job keeps one machine. Those that run
there back to back, each as early as it can, make a *busy period*, which counts as one job. However
that is delayed or interrupted, its jobs in their order start after their releases. A certificate
that gives the busy periods no value holds for the whole problem.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from heapq import heapreplace

import numpy as np

from makespan.methods.exact.incumbent import EXACT, CertifiedIncumbent
from makespan.methods.exact.lp.bounds import Bound
from makespan.methods.exact.lp.problem import IntervalProblem
from makespan.methods.exact.timing.candidates import dispatch_amounts
from makespan.model.arrays import Ints
from makespan.model.monitor import Monitor

_FEWEST, _PER_MEMBER = 16, 2  # last jobs, at the first try
_MOST_SHARE = 0.2  # of the jobs
_TIME_SHARE = 0.6  # of the time left

Solve = Callable[[CertifiedIncumbent, Monitor], None]


def solve_last_jobs(
    incumbent: CertifiedIncumbent, machines: Ints, solve: Solve, monitor: Monitor
) -> None:
    """Take ever more of them, for as long as the earlier jobs on `machines` are in their way."""
    problem, monitor = incumbent.problem, monitor.part(_TIME_SHARE * monitor.remaining)
    order = np.argsort(problem.releases, kind="stable")
    valued = len(order) - int((incumbent.proof.job_values[order] > 0).argmax())
    count = max(_FEWEST, _PER_MEMBER * int(problem.counts.sum()), 2 * valued)
    while count <= _MOST_SHARE * len(order) and not monitor.expired:
        if _settles(incumbent, order[:-count], order[-count:], machines, solve, monitor):
            return
        count *= 2


def _settles(
    whole: CertifiedIncumbent,
    earlier: Ints,
    last: Ints,
    machines: Ints,
    solve: Solve,
    monitor: Monitor,
) -> bool:
    """False if the earlier jobs keep the last ones from the bound."""
    problem = whole.problem
    part = CertifiedIncumbent(
        _with_busy_periods(problem, earlier, last, machines), whole.target, lambda *_: None
    )

    def is_held_up() -> bool:
        return part.bound > whole.target and bool(part.proof.job_values[len(last) :].any())

    if not is_held_up():
        solve(part, monitor.part(math.inf, is_held_up))
    if is_held_up():
        return False
    if part.bound > whole.bound and not part.proof.job_values[len(last) :].any():
        values = np.zeros(len(machines))
        values[last] = part.proof.job_values[: len(last)]
        whole.raise_bound(Bound(replace(part.proof, job_values=values), part.target))
    if part.solution is not None and part.value < whole.value - EXACT * whole.span:
        jobs, kept = last.tolist(), machines[earlier]
        booked = [(jobs[run[0]], *run[1:]) for run in part.solution.runs if run[0] < len(jobs)]
        amounts, ends = problem.times[earlier, kept], problem.ends(part.value)[earlier]
        whole.offer(dispatch_amounts(problem, earlier, kept, amounts, ends, booked))
    return True


def _with_busy_periods(
    problem: IntervalProblem, earlier: Ints, last: Ints, machines: Ints
) -> IntervalProblem:
    """The last jobs, then the busy periods that reach into their time."""
    kept = machines[earlier]
    columns = (kept, problem.releases[earlier], problem.times[earlier, kept])
    periods = [[(-math.inf, 0.0)] * count for count in problem.counts.tolist()]  # end and start
    for machine, release, time in zip(*(each.tolist() for each in columns), strict=True):
        end, start = periods[machine][0]
        period = (end + time, start) if end >= release else (release + time, release)
        heapreplace(periods[machine], period)
    ends, starts = np.concatenate(periods).T
    reaching = np.flatnonzero(ends > problem.releases[last[0]])
    times = np.full((len(reaching), len(periods)), math.inf)
    places = np.arange(len(periods)).repeat(problem.counts)[reaching]
    times[np.arange(len(reaching)), places] = (ends - starts)[reaching]
    releases = np.append(problem.releases[last], starts[reaching])
    return replace(
        problem,
        times=np.concatenate((problem.times[last], times)),
        releases=releases,
        offsets=np.zeros(len(releases)),
        deadlines=np.full(len(releases), math.inf),
    )
