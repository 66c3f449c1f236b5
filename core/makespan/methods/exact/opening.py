"""The start of a solve: a first bound and schedule without any LP, and the first layout."""

import numpy as np

from makespan.builders.timing.realise import draft_amounts
from makespan.methods.exact import first_guess
from makespan.methods.exact.search import search
from makespan.methods.exact.standing import EXACT, Standing
from makespan.model.arrays import Bools, Floats, Ints
from makespan.model.errors import InputError
from makespan.model.tolerances import OPTIMAL_GAP
from makespan.model.watch import Watch
from makespan.programs.intervals.bounds import Bound
from makespan.programs.intervals.layout import MOST_COLUMNS, Layout
from makespan.programs.intervals.problem import Problem

_SMALL_LP = 600  # columns; solving it whole is quicker than the rounds that would find its core
_LITTLE_WASTE = 1.05  # times the least machine time; a schedule with no preemption is worth that
_FEW_PAIRS = 200
_SPARE_PAIRS_PER_JOB, _SPARE_PAIRS_PER_MACHINE = 0.25, 10
_WALLS_PER_JOB = 3
_FEW_WALLS = 5  # up to the middle point, or one for 500 jobs


def run(standing: Standing, gap: float, watch: Watch, *, whole: bool) -> None:
    """Bring the standing to `gap`, with the `whole` LP or with as little of it as it takes."""
    if standing.infeasible:
        return
    columns = _whole_columns(standing.problem, standing.target)
    if whole and columns > MOST_COLUMNS:
        cause = (
            f"the whole interval LP would have about {columns:,} variables, above the limit of"
            f" {MOST_COLUMNS:,}; 'auto' finds the same optimum without building it"
        )
        raise InputError(cause, "method")
    even = np.ones(len(standing.problem.counts))
    if columns <= _SMALL_LP:
        if whole or not _fits_on_fastest(standing, even):
            search(standing, Layout.whole(standing.problem), gap, watch)
        if standing.best is None and not standing.infeasible:
            _guess(standing, even)
    elif whole:
        _guess(standing, even)
        search(standing, Layout.whole(standing.problem), gap, watch)
    elif (pairs := _first_pairs(standing, even, gap, watch)) is not None:
        search(standing, _first_layout(standing.problem, pairs, standing.target), gap, watch)


def _fits_on_fastest(standing: Standing, weights: Floats) -> bool:
    """Whether the bound is met with no job split and next to no machine time wasted."""
    problem = standing.problem
    if problem.given:
        return False
    machines, all_fit = first_guess.assign_backwards(problem, weights, standing.target)
    jobs = np.arange(len(machines))
    if all_fit and problem.times[jobs, machines].sum() <= _LITTLE_WASTE * problem.shortest.sum():
        _offer(standing, jobs, machines)
    return standing.gap <= EXACT


def _first_pairs(standing: Standing, even: Floats, gap: float, watch: Watch) -> Bools | None:
    """The pairs to start the LP with, or None if guessing was enough or all there was time for."""
    problem = standing.problem
    job_count, machine_count = problem.times.shape
    enough = gap if gap > OPTIMAL_GAP else EXACT
    _guess(standing, even)
    if standing.gap <= enough or watch.expired:
        return None
    if problem.given or problem.times.size <= _FEW_PAIRS:
        return problem.eligible
    weights = first_guess.machine_weights(problem, watch)
    if watch.expired:
        return None
    pairs = _guess(standing, weights)
    if standing.gap <= enough:
        return None
    spare = int(_SPARE_PAIRS_PER_JOB * job_count) + _SPARE_PAIRS_PER_MACHINE * machine_count
    pairs |= first_guess.cheap_pairs(problem, weights, spare, standing.target)
    if len(problem.calendar.edges):
        pairs[np.arange(job_count), problem.soonest.argmin(axis=1)] = True
    return pairs


def _whole_columns(problem: Problem, value: float) -> int:
    moments = np.array(sorted(set(problem.points(value).tolist())))
    intervals = moments.searchsorted(problem.ends(value)) - moments.searchsorted(problem.releases)
    return int(intervals @ problem.eligible.sum(axis=1))


def _guess(standing: Standing, weights: Floats) -> Bools:
    """Offer the bound and the schedule that machine `weights` suggest, and return its pairs."""
    problem = standing.problem
    proof = first_guess.backlog_proof(problem, weights)
    standing.raise_bound(Bound(proof, proof.value))
    if problem.given:
        pairs = problem.eligible
    else:
        machines, _ = first_guess.assign_backwards(problem, weights, standing.target)
        pairs = machines[:, None] == np.arange(len(weights))
    jobs, machines = pairs.nonzero()
    _offer(standing, jobs, machines)
    return pairs


def _offer(standing: Standing, jobs: Ints, machines: Ints) -> None:
    problem = standing.problem
    dues = problem.ends(standing.target)[jobs]
    standing.offer(draft_amounts(problem, jobs, machines, problem.times[jobs, machines], dues, []))


def _first_layout(problem: Problem, pairs: Bools, value: float) -> Layout:
    """A window for each machine from each wall to the next."""
    layout = Layout.coarse(problem, pairs)
    job_count, machine_count = pairs.shape
    if not problem.ends_together:
        layout.walls = _walls(problem, value)
    first, last = problem.releases.argmin(), job_count + problem.ends(value).argmax()
    points = np.concatenate(([first], layout.walls, [last]))
    layout.grid[points[1:]] = True
    machines, blocks = np.divmod(np.arange(machine_count * (len(points) - 1)), len(points) - 1)
    layout.windows = np.column_stack((machines, points[blocks], points[blocks + 1]))
    return layout


def _walls(problem: Problem, value: float) -> Ints:
    """A few evenly spaced points. More would cut jobs into more columns than they save rows."""
    job_count = len(problem.releases)
    points = problem.points(value)[: 2 * job_count]
    order = np.argsort(points, kind="stable")
    lengths = points[job_count:] - problem.releases
    spacing = max(
        float(np.quantile(lengths, 0.1)),
        float(np.median(lengths)) / _WALLS_PER_JOB,
        float(points[order[job_count]] - problem.first_release) / max(_FEW_WALLS, job_count / 500),
    )
    blocks = (points[order] - problem.first_release) // spacing
    walls = order[1:-1][np.diff(blocks)[:-1] > 0]
    return walls[: 4 * int(max(_FEW_WALLS, job_count / 500))]
