"""The start of a solve: a first bound and schedule without any LP, and the first master."""

import numpy as np

from makespan.methods.balancing import balancing_prices
from makespan.methods.exact import first_guess
from makespan.methods.exact.incumbent import EXACT, CertifiedIncumbent
from makespan.methods.exact.last_jobs import solve_last_jobs
from makespan.methods.exact.lp.bounds import Bound, best_bound
from makespan.methods.exact.lp.master import MOST_COLUMNS, RestrictedMaster
from makespan.methods.exact.lp.problem import IntervalProblem
from makespan.methods.exact.rising_prices import RisingPrices
from makespan.methods.exact.search import Heuristic, search
from makespan.methods.exact.timing.candidates import dispatch_amounts
from makespan.model.arrays import Bools, Floats, Ints
from makespan.model.errors import InputError
from makespan.model.monitor import Monitor
from makespan.model.tolerances import OPTIMAL_GAP

_SMALL_LP = 600  # columns; solving it whole is quicker than the rounds that would generate it
_LITTLE_WASTE = 1.05  # times the least machine time; a schedule with no preemption is worth that
_FEW_PAIRS = 200
_SPARE_PAIRS_PER_JOB, _SPARE_PAIRS_PER_MACHINE = 0.25, 10
_FIRST_JOBS_PER_MEMBER, _MOST_FIRST_JOBS = 3, 26
_BOUNDARIES_PER_JOB = 3
_FEW_BOUNDARIES = 5  # up to the middle point, or one for 500 jobs


def run(
    incumbent: CertifiedIncumbent,
    gap: float,
    monitor: Monitor,
    *,
    whole: bool,
    rescue: Heuristic | None = None,
    whole_jobs: Heuristic | None = None,
) -> None:
    """Bring the incumbent to `gap`, with the `whole` LP or with as little of it as it takes.

    `rescue` is called if the first guesses miss a deadline, and `whole_jobs` if the search is slow.
    """
    if incumbent.infeasible:
        return
    even = np.ones(len(incumbent.problem.counts))
    if _whole_columns(incumbent.problem, incumbent.target) <= _SMALL_LP:
        if whole or not _fits_on_fastest(incumbent, even):
            search(incumbent, RestrictedMaster.whole(incumbent.problem), gap, monitor)
        if incumbent.solution is None and not incumbent.infeasible:
            _guess(incumbent, even)
    elif whole:
        _guess(incumbent, even)
        search(incumbent, RestrictedMaster.whole(incumbent.problem), gap, monitor)
    elif (pairs := _first_pairs(incumbent, even, gap, monitor)) is not None:
        if rescue and incumbent.solution is None and not incumbent.problem.given:
            rescue(monitor)
        master = _first_master(incumbent.problem, pairs, incumbent.target)
        _cut_first_jobs(master, incumbent)
        search(incumbent, master, gap, monitor, whole_jobs)


def check_whole_size(incumbent: CertifiedIncumbent) -> None:
    """Refuse a whole LP that would not fit in memory."""
    columns = 0 if incumbent.infeasible else _whole_columns(incumbent.problem, incumbent.target)
    if columns > MOST_COLUMNS:
        cause = (
            f"the whole interval LP would have about {columns:,} variables, above the limit of"
            f" {MOST_COLUMNS:,}; 'auto' finds the same optimum without building it"
        )
        raise InputError(cause, "method")


def _fits_on_fastest(incumbent: CertifiedIncumbent, weights: Floats) -> bool:
    """Whether the bound is met with no job split and next to no machine time wasted."""
    problem = incumbent.problem
    if problem.given:
        return False
    machines, all_fit = first_guess.assign_backwards(problem, weights, incumbent.target)
    jobs = np.arange(len(machines))
    if all_fit and problem.times[jobs, machines].sum() <= _LITTLE_WASTE * problem.shortest.sum():
        _offer(incumbent, jobs, machines)
    return incumbent.gap <= EXACT


def _first_pairs(
    incumbent: CertifiedIncumbent, even: Floats, gap: float, monitor: Monitor
) -> Bools | None:
    """The pairs to start the LP with, or None if guessing was enough or all there was time for."""
    problem = incumbent.problem
    job_count, machine_count = problem.times.shape
    enough = gap if gap > OPTIMAL_GAP else EXACT
    _guess(incumbent, even)
    if incumbent.gap <= enough or monitor.expired:
        return None
    if problem.given or problem.times.size <= _FEW_PAIRS:
        return problem.eligible
    weights = balancing_prices(problem.times, problem.counts, monitor)
    if monitor.expired:
        return None
    pairs = _guess(incumbent, weights)
    if incumbent.gap > enough and problem.open_ended:

        def solve(part: CertifiedIncumbent, monitor: Monitor) -> None:
            run(part, gap, monitor, whole=False)

        solve_last_jobs(incumbent, pairs.argmax(axis=1), solve, monitor)
    if incumbent.gap <= enough:
        return None
    spare = int(_SPARE_PAIRS_PER_JOB * job_count) + _SPARE_PAIRS_PER_MACHINE * machine_count
    pairs |= first_guess.cheap_pairs(problem, weights, spare, incumbent.target)
    if len(problem.calendar.edges):
        pairs[np.arange(job_count), problem.soonest.argmin(axis=1)] = True
    return pairs


def _whole_columns(problem: IntervalProblem, value: float) -> int:
    moments = np.array(sorted(set(problem.points(value).tolist())))
    intervals = moments.searchsorted(problem.ends(value)) - moments.searchsorted(problem.releases)
    return int(intervals @ problem.eligible.sum(axis=1))


def _guess(incumbent: CertifiedIncumbent, weights: Floats) -> Bools:
    """Offer the bound and the schedule that machine `weights` suggest, and return its pairs."""
    problem = incumbent.problem
    proof = first_guess.backlog_proof(problem, weights)
    incumbent.raise_bound(Bound(proof, proof.value))
    if problem.ends_together and not (problem.open_ended or problem.given):
        around_downtime = RisingPrices(problem, proof.times, proof.prices)
        incumbent.raise_bound(best_bound(around_downtime, incumbent.target, incumbent.target))
    if problem.given:
        pairs = problem.eligible
    else:
        machines, _ = first_guess.assign_backwards(problem, weights, incumbent.target)
        pairs = machines[:, None] == np.arange(len(weights))
    jobs, machines = pairs.nonzero()
    _offer(incumbent, jobs, machines)
    return pairs


def _offer(incumbent: CertifiedIncumbent, jobs: Ints, machines: Ints) -> None:
    problem = incumbent.problem
    dues = problem.ends(incumbent.target)[jobs]
    incumbent.offer(dispatch_amounts(problem, jobs, machines, problem.times[jobs, machines], dues))


def _first_master(problem: IntervalProblem, pairs: Bools, value: float) -> RestrictedMaster:
    """A window for each machine from each boundary to the next."""
    master = RestrictedMaster.coarse(problem, pairs)
    job_count, machine_count = pairs.shape
    if not problem.ends_together:
        master.boundaries = _boundaries(problem, value)
    first, last = problem.releases.argmin(), job_count + problem.ends(value).argmax()
    points = np.concatenate(([first], master.boundaries, [last]))
    master.breakpoints[points[1:]] = True
    machines, blocks = np.divmod(np.arange(machine_count * (len(points) - 1)), len(points) - 1)
    master.windows = np.column_stack((machines, points[blocks], points[blocks + 1]))
    return master


def _cut_first_jobs(master: RestrictedMaster, incumbent: CertifiedIncumbent) -> None:
    """If the backlog lasts from the start, idle time there counts, so cut there at once."""
    problem = incumbent.problem
    count = min(_FIRST_JOBS_PER_MEMBER * int(problem.counts.sum()), _MOST_FIRST_JOBS)
    if problem.open_ended and np.count_nonzero(incumbent.proof.job_values) > max(
        count, len(problem.releases) / 2
    ):
        firsts = np.argsort(problem.releases, kind="stable")[: count + 1]
        master.breakpoints[firsts] = True
        master.refined_ranges[firsts[:-1]] = firsts[0], firsts[-1]


def _boundaries(problem: IntervalProblem, value: float) -> Ints:
    """A few evenly spaced points. More would cut jobs into more columns than they save rows."""
    job_count = len(problem.releases)
    points = problem.points(value)[: 2 * job_count]
    order = np.argsort(points, kind="stable")
    lengths = points[job_count:] - problem.releases
    spacing = max(
        float(np.quantile(lengths, 0.1)),
        float(np.median(lengths)) / _BOUNDARIES_PER_JOB,
        float(points[order[job_count]] - problem.first_release)
        / max(_FEW_BOUNDARIES, job_count / 500),
    )
    blocks = (points[order] - problem.first_release) // spacing
    boundaries = order[1:-1][np.diff(blocks)[:-1] > 0]
    return boundaries[: 4 * int(max(_FEW_BOUNDARIES, job_count / 500))]
