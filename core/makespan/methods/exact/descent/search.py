"""Passes of the coordinate descent at a shrinking smoothing, and what the search gets from them."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from makespan.compiling import compiled
from makespan.methods.balancing import balancing_prices
from makespan.methods.exact.descent.sweep import BUSY, HEAD, TIME, WEIGHT, WORK, Columns, sweep
from makespan.methods.exact.incumbent import CertifiedIncumbent
from makespan.methods.exact.lp.master import RestrictedMaster
from makespan.methods.exact.timing.candidates import dispatch_amounts
from makespan.model.arrays import Floats, Ints
from makespan.model.monitor import Monitor

_SWEEPS, _SWEEPS_PER_AIM = 400, 10
_FIRST_SMOOTHING = 0.3  # of a machine's load
_CHARGED_FROM, _LAST_SMOOTHING = 30, 0.015  # smoothings, in typical jobs
_FAINT_CHARGE, _CHARGE = 1e-7, 1.5e-3  # of a typical job's machine time, for each split
_CHOICES = 12  # machines for a job; the first jobs have all, as they find every machine idle
_LEEWAY = 1e-3  # of the span: a job may use the machines on which it ends this far past the bound
_MARGIN = 0.2  # typical jobs
_TIGHT, _WINDOWS_PER_MACHINE = 0.1, 12  # typical jobs of slack that make a window worth a row
_SECONDS_PER_JOB = 2e-7  # of a sweep


def load(monitor: Monitor) -> Callable[..., float] | None:
    """The compiled loop, or None if there is no time to load it."""
    ints, table = np.zeros(1, np.intp), np.zeros((1, 1))
    columns = Columns(ints, ints, table, table)
    return compiled(sweep, monitor, columns, table.astype(np.intp), table[0], 1.0, 0.0)


def descend(
    incumbent: CertifiedIncumbent, master: RestrictedMaster, gap: float, monitor: Monitor
) -> None:
    """Offer a schedule, and give the master its pairs and its tight windows.

    All windows must end together.
    """
    if (kernel := load(monitor)) is None:
        return
    descent, problem = _Descent(incumbent, kernel, monitor), incumbent.problem
    first = max(_FIRST_SMOOTHING * len(problem.releases) / problem.counts.sum(), 1)
    for number, smoothing in enumerate(_smoothings(first, monitor), 1):
        descent.sweep(smoothing, _CHARGE if smoothing < _CHARGED_FROM else _FAINT_CHARGE)
        monitor.spend(_SECONDS_PER_JOB * len(problem.releases))
        if number % _SWEEPS_PER_AIM == 0 and descent.aim() <= gap:
            break
    descent.offer(master)


def _smoothings(first: float, monitor: Monitor) -> Iterator[float]:
    """Falling by a steady ratio. Some are skipped, to keep up with the clock."""
    seconds = monitor.remaining
    for number in range(1, _SWEEPS + 1):
        if monitor.remaining > (1 - number / _SWEEPS) * seconds:
            yield first * (_LAST_SMOOTHING / first) ** (number / _SWEEPS)


class _Descent:
    def __init__(
        self, incumbent: CertifiedIncumbent, kernel: Callable[..., float], monitor: Monitor
    ) -> None:
        problem = self._problem = incumbent.problem
        self._incumbent, self._kernel, self._aim = incumbent, kernel, incumbent.target
        self._overrun, self._smoothed_overrun = 0.0, math.inf
        order = np.argsort(problem.releases, kind="stable")
        prices = balancing_prices(problem.times, problem.counts, monitor)
        costs = self._usable_times()[order] * prices
        cheapest = np.argsort(costs, axis=1, kind="stable")
        costs = np.take_along_axis(costs, cheapest, axis=1)
        costs[2 * len(prices) :, _CHOICES:] = math.inf
        self._typical = float(costs[:, 0].mean() / np.average(prices, weights=problem.counts))
        places, ranks = np.isfinite(costs).nonzero()
        self._jobs, machines = order[places], cheapest[places, ranks]
        times = problem.times[self._jobs, machines]
        work = times / problem.counts[machines]
        starts = np.searchsorted(places, np.arange(len(order) + 1))
        figures = np.column_stack((work, np.log(work), self._heads(machines), times))
        self._columns = Columns(starts, machines, figures, np.zeros((len(prices), 3)))
        self._columns.states[:, WEIGHT] = np.log(prices * problem.counts)
        self._chosen, self._shares = starts[:-1, None].repeat(2, axis=1), np.ones(len(order))

    def _usable_times(self) -> Floats:
        """No job is put where it alone would set the value, unless it must."""
        problem = self._problem
        ends = problem.ends(self._aim + _LEEWAY * problem.span(self._aim))
        uptimes = [line.uptime(problem.releases, ends) for line in problem.calendar.timelines]
        overruns = problem.times - np.column_stack(uptimes)
        is_usable = overruns <= np.maximum(overruns.min(axis=1, keepdims=True), 0)
        return np.where(is_usable, problem.times, math.inf)

    def _heads(self, machines: Ints) -> Floats:
        """A machine that is down at the aim keeps a margin, as its overrun would wait long."""
        problem, jobs, margin = self._problem, self._jobs, _MARGIN * self._typical
        ends, near = problem.ends(self._aim)[jobs], (self._aim, self._aim + margin)
        stops = np.array([not line.is_up_throughout(*near) for line in problem.calendar.timelines])
        uptimes = problem.calendar.uptime(machines, problem.releases[jobs], ends)
        return np.asarray(margin * stops[machines] - uptimes)

    def sweep(self, smoothing: float, charge: float) -> None:
        """Both count in typical jobs."""
        states, width = self._columns.states, smoothing * self._typical
        share = charge / smoothing / self._problem.counts.sum()
        log_charge = self._smoothed_overrun / width + math.log(share)
        self._overrun = self._kernel(self._columns, self._chosen, self._shares, width, log_charge)
        total = np.logaddexp.reduce(states[:, BUSY] + states[:, WEIGHT])
        self._smoothed_overrun = width * float(total)

    def aim(self) -> float:
        """Return the gap. With downtime, the heads move to the value that the jobs reach now."""
        problem, target = self._problem, self._incumbent.target
        value = max(self._aim + self._overrun, target)
        if not problem.open_ended:
            self._smoothed_overrun -= value - self._aim
            self._aim, self._overrun = value, 0.0
            self._columns.figures[:, HEAD] = self._heads(self._columns.machines)
        return (value - target) / problem.span(value)

    def offer(self, master: RestrictedMaster) -> None:
        problem, figures = self._problem, self._columns.figures
        shares = np.column_stack((self._shares, 1 - self._shares))
        used, shares = self._chosen[shares > 0], shares[shares > 0]
        jobs, machines = self._jobs[used], self._columns.machines[used]
        ends = problem.ends(max(self._aim + self._overrun, self._incumbent.target))[jobs]
        amounts = shares * figures[used, TIME]
        self._incumbent.offer(dispatch_amounts(problem, jobs, machines, amounts, ends))

        master.pairs[jobs, machines] = True
        windows, last = [master.windows], len(problem.releases)
        for machine in np.unique(machines).tolist():
            own = np.flatnonzero(machines == machine)[::-1]
            overruns = figures[used[own], HEAD] + (shares[own] * figures[used[own], WORK]).cumsum()
            tight = jobs[own[overruns > self._overrun - _TIGHT * self._typical]]
            tight = tight[:: 1 + len(tight) // _WINDOWS_PER_MACHINE]
            windows.append(np.column_stack(np.broadcast_arrays(machine, tight, last)))
        master.windows = np.unique(np.concatenate(windows), axis=0)
