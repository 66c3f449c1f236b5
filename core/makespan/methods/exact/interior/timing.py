"""From a `GridProgram` to a schedule with few pieces.

The interior of the optimal face spreads every job thinly over its whole window. So the LP is solved
once more, with a cost on machine time and on running far from a preferred moment. Its optimum is a
vertex, in which jobs follow each other on the machines in the order of those moments.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from makespan.methods.exact.incumbent import CertifiedIncumbent
from makespan.methods.exact.interior.barrier import Barrier
from makespan.methods.exact.interior.normal_equations import Kernels
from makespan.methods.exact.interior.program import GridProgram, Selection
from makespan.methods.exact.timing.candidates import Candidate, book, dispatch_amounts
from makespan.model.arrays import Floats
from makespan.model.monitor import Monitor
from makespan.model.tolerances import SHORTFALL

_SLACK_WEIGHT = 1e4  # of 1% of shortfall against 1% of machine time
_DELAY = 4  # about this many job lengths from the preferred moment, time costs double
_DAMPING = 1e-8  # of the total machine time, and so are the gaps
_NEARLY, _FINALLY = 1e-8, 1e-12
_FAINT = 1e-6  # of an interval, or of a job
_SCALINGS, _NEARLY_DONE = 3, 1e-3
_BEARABLE = 2 * SHORTFALL
_MOST_STRETCH = 3e-5  # a shortfall that is made up for by stretching time
_PER_COLUMN, _GRACE = 2e-4, 0.5  # seconds: to book and tidy, and what may be spent past the limit
_CLOSE = 5e-3  # a gap
_UNUSED = 1e-8  # of an interval


def schedule(
    incumbent: CertifiedIncumbent,
    solved: Barrier,
    kernels: Kernels,
    value: float,
    failures: int,
    monitor: Monitor,
) -> float:
    """Offer a schedule of this value, on the columns that an interior solution near it uses.

    After `failures` it takes all columns, and a higher cost on the shortfall. If the value turns
    out too low, it stops early and returns the shortfall, and otherwise 0.
    """
    problem, selection = incumbent.problem, solved.program.selection
    if not failures:
        selection = _narrowed(solved.program, solved.columns, max(_FAINT, 10 * solved.gap))
    selection = replace(selection, latest=selection.latest + max(value - solved.program.value, 0))
    program, weight = GridProgram(problem, selection, value), _SLACK_WEIGHT * 10 ** min(failures, 2)
    costs = _costs(program, _preferred_moments(solved.program, solved.columns)) / weight
    change = abs(value - solved.program.value) / problem.span(value)
    path = [each for each in solved.path if each.gap > 2 * change and not failures]
    barrier = Barrier(program, kernels, path, demand=1, costs=costs, damping=_DAMPING / weight)
    can_stretch = not len(problem.calendar.edges) and problem.deadlines.min() == np.inf
    tolerance, bearable = 1 / weight, _MOST_STRETCH if can_stretch else _BEARABLE
    while tolerance >= _NEARLY / weight and barrier.converge(tolerance, monitor):
        if barrier.primal[-1] > max(5 * barrier.gap, bearable):
            return float(barrier.primal[-1])
        tolerance /= 10
    while barrier.gap > _FINALLY / weight and not _is_rounded(barrier):
        if not barrier.step(monitor):
            break
    if barrier.gap > 100 * _NEARLY / weight:
        return 0  # far from a vertex, there would be a piece for every column
    needed = _PER_COLUMN * np.count_nonzero(barrier.columns > _UNUSED) - _GRACE
    if incumbent.gap < _CLOSE and monitor.remaining < needed:
        return 0  # a little better, but with no time to join its pieces
    for candidate in _candidates(barrier):
        incumbent.offer(candidate)
        if candidate.value <= value + SHORTFALL * problem.span(value) or monitor.expired:
            break
    return 0


def _narrowed(program: GridProgram, columns: Floats, faint: float) -> Selection:
    """Without the pairs and the times in which a job does next to nothing."""
    selection, totals = program.selection, program.pair_totals(columns * program.shares)
    kept = columns > faint
    earliest, latest = np.full(program.sizes[0], np.inf), np.full(program.sizes[0], -np.inf)
    np.minimum.at(earliest, program.jobs[kept], program.moments[program.intervals[kept]])
    np.maximum.at(latest, program.jobs[kept], program.moments[program.intervals[kept] + 1])
    margin, seen = program.problem.shortest.mean() / 2, earliest < latest
    return replace(
        selection,
        pairs=totals >= np.minimum(faint, totals.max(axis=1, keepdims=True)).clip(min=1e-300),
        earliest=np.where(seen, earliest - margin, selection.earliest),
        latest=np.where(seen, latest + margin, selection.latest),
    )


def _is_rounded(barrier: Barrier) -> bool:
    """Whether the solution is a vertex but for columns that no job would miss."""
    program, columns = barrier.program, barrier.columns
    faint = program.by_job(columns * program.shares * (columns < 1e3 * _UNUSED))
    return bool(faint.max() + barrier.residuals.max() < SHORTFALL / 4)


def _preferred_moments(program: GridProgram, columns: Floats) -> Floats:
    """For each pair: a job's parts in a row, around the middle of its work in this solution."""
    amounts = columns * program.lengths[program.intervals]
    middles = program.middles[program.intervals]
    totals = program.pair_totals(amounts)
    sums = program.pair_totals(amounts * middles)
    lengths = totals.sum(axis=1, keepdims=True)
    centres = sums.sum(axis=1, keepdims=True) / np.maximum(lengths, 1e-300)
    order = np.argsort(sums / np.maximum(totals, 1e-300), axis=1)
    parts = np.take_along_axis(totals, order, axis=1)
    moments = np.empty(totals.shape)
    np.put_along_axis(moments, order, parts.cumsum(axis=1) - parts / 2, axis=1)
    return np.asarray(centres + moments - lengths / 2)


def _costs(program: GridProgram, moments: Floats) -> Floats:
    shortest, intervals = program.problem.shortest, program.intervals
    middles = program.middles[intervals]
    scales = _DELAY * (shortest * shortest.mean()) ** 0.5
    distances = (middles - moments[program.jobs, program.machines]) / scales[program.jobs]
    costs = program.lengths[intervals] * (1 + distances**2)
    return np.asarray(costs / shortest.sum())


def _candidates(barrier: Barrier) -> Iterator[Candidate]:
    """First with only the spread jobs booked as the solution has them, then with all.

    Whatever the solution leaves out of a job goes to the dispatcher, so each is a valid schedule.
    That may find no room for long. So a last one stretches time, where no downtime is in the way.
    """
    program, problem = barrier.program, barrier.program.problem
    columns = program.variables_of(barrier.primal)[0]
    columns = np.where(columns > _UNUSED, columns, 0)
    for _ in range(_SCALINGS):  # what a short job lacks is next to nothing for its neighbours
        done = program.by_job(columns * program.shares)
        columns /= np.where(np.abs(done - 1) < _NEARLY_DONE, done, 1)[program.jobs]
        columns /= np.maximum(program.loads(columns), 1)
    done = program.by_job(columns * program.shares)
    columns /= np.where(done > 1 + SHORTFALL / 2, done, 1)[program.jobs]
    columns[columns > 1 - SHORTFALL / 2] = 1
    used = np.flatnonzero(columns)
    jobs, machines, intervals = program.jobs[used], program.machines[used], program.intervals[used]
    amounts = columns[used] * program.lengths[intervals]
    starts, ends = program.moments[intervals], program.moments[intervals + 1]

    totals = program.pair_totals(columns * program.lengths[program.intervals])
    # Around downtime, the least rest of a job could wait for a whole stop.
    forgiven = _BEARABLE + SHORTFALL if len(problem.calendar.edges) else SHORTFALL / 2
    short = np.flatnonzero(done < 1 - forgiven)
    most = totals[short] * problem.speeds[short]
    mains = np.where(most.any(axis=1), most.argmax(axis=1), problem.times[short].argmin(axis=1))
    missing = np.zeros(totals.shape)
    missing[short, mains] = (1 - done[short]) * problem.times[short, mains]
    is_spread = (totals + missing > 0) @ problem.counts > 1
    for is_booked in (is_spread, np.ones(len(done), dtype=bool)):
        own = is_booked[jobs]
        booked = book(problem, *(each[own] for each in (starts, ends, jobs, machines, amounts)))
        left = missing + totals * ~is_booked[:, None]
        rows, places = left.nonzero()
        yield dispatch_amounts(
            problem, rows, places, left[rows, places], program.ends[rows], booked
        )
    if len(short) and done.min() > 0 and not len(problem.calendar.edges):
        first, stretch = problem.first_release, 1 / done.min()
        starts, ends = (first + (each - first) * stretch for each in (starts, ends))
        yield Candidate.of(
            problem, book(problem, starts, ends, jobs, machines, amounts / done[jobs])
        )
