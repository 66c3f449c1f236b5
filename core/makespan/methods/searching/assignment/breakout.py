"""A local search for an assignment in which every machine ends by a target.

It minimises the reduced costs of the chosen columns plus a penalty on each machine's time past the
target. A move is a chain through one machine: a job leaves it, another enters it, or both. Where no
move helps, a late machine's penalty rises, until the search breaks out of its local optimum.
"""

from collections.abc import Callable

import numpy as np

from makespan.compiling import compiled
from makespan.methods.searching.assignment.kernels.chains import Columns, Work, break_out
from makespan.methods.searching.assignment.kernels.profiles import Profiles
from makespan.methods.searching.assignment.loads import Loads
from makespan.methods.searching.assignment.relaxation import Pricing
from makespan.model.arrays import Bools, Floats, Ints
from makespan.model.monitor import Monitor

_MOST_COLUMNS = 80  # on each side of a chain; a larger neighbourhood is sampled
_STEPS_AT_ONCE = 1000  # between looks at the clock
_SECONDS_PER_STEP = 4e-6


def load(monitor: Monitor) -> Callable[..., int] | None:
    """The compiled loop, or None if there is no time to load it."""
    ints, floats, table = np.zeros(1, np.intp), np.zeros(1), np.zeros((1, 1))
    columns = Columns(ints, ints, ints, floats, floats, ints, ints, ints, ints, ints, ints)
    return compiled(break_out, monitor, columns, profiles_of(table), _work(floats), 0.0, table)


def profiles_of(sums: Floats) -> Profiles:
    beyond = np.full(sums.shape, -np.inf)
    beyond[:, :-1] = np.maximum.accumulate(sums[:, :0:-1], axis=1)[:, ::-1]
    return Profiles(np.ascontiguousarray(sums), np.maximum.accumulate(sums, axis=1), beyond)


def _work(prices: Floats) -> Work:
    late, heads = np.zeros((2, len(prices)), np.intp)
    moves, links = np.zeros((2, _MOST_COLUMNS), np.intp), np.zeros(_MOST_COLUMNS, np.intp)
    return Work(prices.copy(), late, moves, np.zeros(moves.shape), heads, links)


class Breakout:
    """The search over some columns, which must include those of the assignment it starts from."""

    def __init__(
        self,
        kernel: Callable[..., int],
        loads: Loads,
        pricing: Pricing,
        columns: Bools,
        assignment: Ints,
        random: np.random.Generator,
    ) -> None:
        self._kernel, self._random, self._prices = kernel, random, pricing.prices[:, -1]
        self._work = _work(self._prices)
        self._profiles = profiles_of(loads.ends(np.arange(len(assignment)), assignment))
        jobs, machines = np.divmod(np.flatnonzero(columns), columns.shape[1])
        is_spare = machines != assignment[jobs]
        keys = 2 * machines + is_spare
        by_machine = np.argsort(keys + 0.5 * random.random(len(keys)))
        edges = np.searchsorted(keys[by_machine], np.arange(2 * len(self._prices) + 1))
        self._columns = Columns(
            jobs=jobs,
            machines=machines,
            levels=loads.levels[jobs],
            times=loads.times[jobs, machines],
            costs=pricing.reduced_costs[jobs, machines],
            firsts=np.searchsorted(jobs, np.arange(len(assignment) + 1)),
            chosen=np.flatnonzero(~is_spare),
            by_machine=by_machine,
            places=np.argsort(by_machine),
            starts=edges[::2].copy(),
            splits=edges[1::2].copy(),
        )

    @property
    def assignment(self) -> Ints:
        return self._columns.machines[self._columns.chosen]

    @property
    def value(self) -> float:
        return float(self._profiles.up_to[:, -1].max())

    def relax_penalties(self, share_of_price: float) -> None:
        """Start the penalties again from low, which lets the search return to cheap columns."""
        self._work.penalties[:] = share_of_price * self._prices

    def meet(self, target: float, steps: int, monitor: Monitor) -> int:
        """Step until every machine meets the target. Returns the steps left over, or 0."""
        while steps > 0 and not monitor.expired:
            draws = self._random.random((min(steps, _STEPS_AT_ONCE), 2))
            taken = self._kernel(self._columns, self._profiles, self._work, target, draws)
            monitor.spend(_SECONDS_PER_STEP * (taken if taken >= 0 else len(draws)))
            if taken >= 0:
                return steps - taken
            steps -= len(draws)
        return 0
