"""The start of a solve: a first bound and schedule without any LP, and the first layout."""

import numpy as np

from makespan.builders.timing.realise import draft_amounts
from makespan.methods.exact import first_guess
from makespan.methods.exact.search import search
from makespan.methods.exact.standing import EXACT, Standing
from makespan.model.arrays import Bools, Floats, Ints
from makespan.model.errors import InputError
from makespan.model.watch import Watch
from makespan.programs.intervals.bounds import Bound
from makespan.programs.intervals.layout import Layout
from makespan.programs.intervals.problem import Problem

MOST_WHOLE_COLUMNS = 5_000_000
"""The whole LP takes HiGHS about 1 kB a column."""

_SMALL_LP = 600  # columns; solving it whole is quicker than the rounds that would find its core
_FEW_PAIRS = 200
_SPARE_PAIRS_PER_JOB, _SPARE_PAIRS_PER_MACHINE = 0.25, 10
_WALLS_PER_JOB = 3  # at most, on average


def run(standing: Standing, gap: float, watch: Watch, *, whole: bool) -> None:
    """Bring the standing to `gap`, with the `whole` LP or with as little of it as it takes."""
    problem = standing.problem
    if standing.infeasible:
        return
    job_count, machine_count = problem.times.shape
    columns = _whole_columns(problem, standing.target)
    if whole and columns > MOST_WHOLE_COLUMNS:
        cause = (
            f"the whole interval LP would have about {columns:,} variables, above the limit of"
            f" {MOST_WHOLE_COLUMNS:,}; 'auto' finds the same optimum without building it"
        )
        raise InputError(cause, "method")
    small = columns <= _SMALL_LP
    pairs = _guess(standing, np.ones(machine_count), with_bound=not small)
    if whole or (small and standing.gap > EXACT):
        search(standing, Layout.whole(problem), gap, watch)
        return
    if standing.gap <= EXACT:
        return
    if problem.given or problem.times.size <= _FEW_PAIRS:
        pairs = problem.eligible
    else:
        weights = first_guess.machine_weights(problem, watch)
        if watch.expired:
            return
        pairs = _guess(standing, weights, with_bound=True)
        spare = int(_SPARE_PAIRS_PER_JOB * job_count) + _SPARE_PAIRS_PER_MACHINE * machine_count
        pairs = pairs | first_guess.cheap_pairs(problem, weights, spare, standing.target)
    if standing.gap > (gap if gap > 1e-6 else EXACT):
        search(standing, _first_layout(problem, pairs, standing.target), gap, watch)


def _whole_columns(problem: Problem, value: float) -> int:
    moments = np.unique(problem.points(value))
    intervals = moments.searchsorted(problem.ends(value)) - moments.searchsorted(problem.releases)
    return int(intervals @ problem.eligible.sum(axis=1))


def _guess(standing: Standing, weights: Floats, *, with_bound: bool) -> Bools:
    """Offer the bound and the schedule that machine `weights` suggest, and return its pairs."""
    problem = standing.problem
    if with_bound:
        proof = first_guess.backlog_proof(problem, weights)
        standing.raise_bound(Bound(proof, proof.value))
    if problem.given:
        jobs, machines = np.nonzero(problem.eligible)
    else:
        machines = first_guess.assign_backwards(problem, weights, standing.target)
        jobs = np.arange(len(machines))
    dues = problem.ends(standing.target)[jobs]
    standing.offer(draft_amounts(problem, jobs, machines, problem.times[jobs, machines], dues, []))
    pairs = np.zeros(problem.times.shape, dtype=bool)
    pairs[jobs, machines] = True
    return pairs


def _first_layout(problem: Problem, pairs: Bools, value: float) -> Layout:
    """A window for each machine from each wall to the next."""
    layout = Layout.coarse(problem, pairs)
    job_count, machine_count = pairs.shape
    if len(problem.calendar.edges):
        pairs[np.arange(job_count), problem.soonest.argmin(axis=1)] = True
    if not problem.ends_together:
        layout.walls = _walls(problem, value)
    first, last = problem.releases.argmin(), job_count + problem.ends(value).argmax()
    points = np.concatenate(([first], layout.walls, [last]))
    layout.grid[points[1:]] = True
    machines, blocks = np.divmod(np.arange(machine_count * (len(points) - 1)), len(points) - 1)
    layout.windows = np.column_stack((machines, points[blocks], points[blocks + 1]))
    return layout


def _walls(problem: Problem, value: float) -> Ints:
    """Points spaced so that most jobs' windows hold one, and none holds very many."""
    job_count = len(problem.releases)
    points = problem.points(value)[: 2 * job_count]
    order = np.argsort(points, kind="stable")
    lengths = points[job_count:] - problem.releases
    spacing = float(np.quantile(lengths, 0.1))
    while True:
        blocks = (points[order] - problem.first_release) // spacing
        walls = order[1:-1][np.diff(blocks)[:-1] > 0]
        held = np.searchsorted(points[walls], points[job_count:])
        held -= np.searchsorted(points[walls], problem.releases)
        if held.mean() <= _WALLS_PER_JOB:
            return walls
        spacing *= max(1.2, held.mean() / _WALLS_PER_JOB)
