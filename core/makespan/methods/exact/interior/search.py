"""Column generation on the coarse grid, with Newton steps on the value."""

from typing import NamedTuple

from makespan.compiling.loading import has_to_wait_for
from makespan.methods.exact.incumbent import CertifiedIncumbent
from makespan.methods.exact.interior import steps, timing
from makespan.methods.exact.interior.barrier import Barrier
from makespan.methods.exact.interior.normal_equations import Kernels, load_kernels
from makespan.methods.exact.interior.prices import StepPrices
from makespan.methods.exact.interior.program import GridProgram, Selection
from makespan.methods.exact.interior.starts import Iterate
from makespan.methods.exact.lp.bounds import best_bound
from makespan.model.monitor import Monitor
from makespan.model.tolerances import NOISE, OPTIMAL_GAP, SHORTFALL
from makespan.programs.blas import single_threaded_blas

_MOST_STALLS = 3  # rounds without a new column or a better bound
_MOST_ROUNDS = 40
_ROUGH = 1e-3  # the widest gap at which the duals are worth a look
_NEAR = 3e-3  # below this shortfall, a Newton step may well land on the optimum
_ROUND_STEPS, _TIMING_STEPS = 13, 24  # of the barrier method, as a rule
_BOOKING = 1e-3  # seconds for each job, to turn a solution into a finished schedule
_REAL_LOSS = 0.25  # about this share of a loss is won once the missing columns are there
_LOADING = 1.5  # seconds


class _Round(NamedTuple):
    """A solved LP. The columns that it lacks hide at most the share `loss` of its shortfall."""

    barrier: Barrier
    prices: StepPrices
    loss: float

    def root(self, hidden: float = 0) -> float:
        """Newton's estimate of the value at which the shortfall, less `hidden`, ends."""
        return self.barrier.program.value + (self.prices.excess - hidden) / self.prices.slope


def has_time_for(program: GridProgram, monitor: Monitor) -> bool:
    """Whether a first round and its schedule can be had within the time limit."""
    count = _ROUND_STEPS + _TIMING_STEPS
    loading = _LOADING if has_to_wait_for(steps.advance, monitor) else 0
    return loading + count * program.step_seconds + _BOOKING * program.sizes[0] < monitor.remaining


def search(
    incumbent: CertifiedIncumbent, selection: Selection, value: float, gap: float, monitor: Monitor
) -> None:
    """From a guess at the value, until the gap is reached, time is up or rounds stop helping."""
    if (kernels := load_kernels(monitor)) is not None:
        with single_threaded_blas():  # SciPy's has been loaded only now
            _search(incumbent, selection, value, gap, kernels, monitor)


def _search(
    incumbent: CertifiedIncumbent,
    selection: Selection,
    value: float,
    gap: float,
    kernels: Kernels,
    monitor: Monitor,
) -> None:
    stalls = attempts = 0
    path: list[Iterate] = []
    for _ in range(_MOST_ROUNDS):
        began, bound = monitor.used, incumbent.bound
        program = GridProgram(incumbent.problem, selection, value)
        solved = _solve(program, kernels, path, monitor)
        _raise_bound(incumbent, solved)
        barrier, prices, loss = solved
        if incumbent.gap <= gap or monitor.expired:
            return

        step = (monitor.used - began) / max(barrier.steps, 1)
        needed = step * _TIMING_STEPS + _BOOKING * program.sizes[0]
        is_last = monitor.remaining < 1.2 * (needed + step * _ROUND_STEPS)
        enough, is_close = _value_to_schedule(solved, incumbent.target, gap)
        if (is_close or is_last) and enough < incumbent.value and monitor.remaining > needed / 2:
            shortfall = timing.schedule(incumbent, barrier, kernels, enough, attempts, monitor)
            enough += 2 * shortfall / prices.slope
            is_close = not prices.is_flat and enough - incumbent.target <= gap * prices.span
            if shortfall and (is_close or is_last):
                timing.schedule(
                    incumbent, barrier, kernels, enough, attempts + prices.is_flat, monitor
                )
            attempts += 1
            if incumbent.gap <= gap or monitor.expired:
                return

        used = program.pair_totals(barrier.columns * program.shares)
        grown = prices.extend_selection(used if incumbent.bound > bound else None)
        stalls += not grown and incumbent.bound <= bound + NOISE * prices.span
        if stalls >= _MOST_STALLS:
            return
        # Where deadlines alone are in the way, the shortfall says nothing about the value.
        highest = incumbent.target if prices.is_flat else incumbent.value
        hidden = _REAL_LOSS * min(loss, abs(prices.excess) + _NEAR)
        value = max(incumbent.target, min(solved.root(hidden), highest))
        change = loss + abs(value - program.value) * prices.slope
        path = [each for each in barrier.path if each.gap > 2 * change and not stalls]


def _value_to_schedule(solved: _Round, target: float, gap: float) -> tuple[float, bool]:
    """A value that the columns in use should reach, and whether that would close the gap."""
    barrier, prices, _ = solved
    value = barrier.program.value
    enough = max(value if prices.is_flat else solved.root(), target)
    fits = prices.excess < (SHORTFALL if prices.is_flat else _NEAR)
    is_close = fits and enough - target <= 0.8 * gap * prices.span
    if not prices.is_flat and (not is_close or gap > OPTIMAL_GAP):
        # The estimate is rough, so stay on its safe side.
        enough += 0.15 * max(enough - value, 0) + (barrier.gap + min(gap, 1e-4) / 10) / prices.slope
    return enough, is_close


def _solve(program: GridProgram, kernels: Kernels, path: list[Iterate], monitor: Monitor) -> _Round:
    """Do as much of every job as fits, no more precisely than the missing columns warrant."""
    barrier, tolerance = Barrier(program, kernels, path, demand=2), _ROUGH
    while True:
        converged = barrier.converge(tolerance, monitor)
        prices = StepPrices(program, barrier.duals, barrier.gap)
        loss = max(prices.excess - prices.proof(program.value).excess, 0)
        far = abs(prices.excess) if abs(prices.excess) > _NEAR else 0
        wanted = max(NOISE, 0.2 * loss, 0.02 * far)
        if prices.excess < 0:  # it takes a schedule at this value, so be sure that there is one
            wanted = max(NOISE, min(wanted, -prices.excess))
        if not converged or barrier.gap <= wanted:
            return _Round(barrier, prices, loss)
        tolerance = min(max(wanted, barrier.gap / 10), barrier.gap / 3)


def _raise_bound(incumbent: CertifiedIncumbent, solved: _Round) -> None:
    barrier, prices, loss = solved
    value, root = barrier.program.value, solved.root(loss)
    if root > incumbent.target - NOISE * prices.span:
        precision = 0.1 * (loss + barrier.gap) * prices.span
        known = min(value, root - 0.2 * (value - root) - precision) if root <= value else value
        incumbent.raise_bound(best_bound(prices, known, root, precision))
