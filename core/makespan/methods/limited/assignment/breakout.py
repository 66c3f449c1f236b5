"""A local search for an assignment in which every machine ends by a target.

It minimises the reduced costs of the chosen columns plus a penalty on each machine's time past the
target. A move is a chain through one machine: a job leaves it, another enters it, or both. Where no
move helps, a late machine's penalty rises, until the search breaks out of its local optimum.
"""

from typing import TypeVar, cast

import numpy as np

from makespan.methods.limited.assignment.loads import Loads
from makespan.methods.limited.assignment.machine_ends import Profiles, Totals
from makespan.methods.limited.assignment.relaxation import Pricing
from makespan.model.arrays import Bools, Floats, Ints

_MOST_COLUMNS = 80  # on each side of a chain; a larger neighbourhood is sampled
_PENALTY_GROWTH = 1.5
_LEAST_GAIN = 1e-13  # in units of about the optimum: less than this is rounding

_Array = TypeVar("_Array", Ints, Floats)


class Breakout:
    """The search over some columns, which must include those of the assignment it starts from."""

    def __init__(
        self,
        loads: Loads,
        pricing: Pricing,
        columns: Bools,
        assignment: Ints,
        random: np.random.Generator,
    ) -> None:
        self.assignment = assignment.copy()
        self._random = random
        self._machines = (Totals if len(loads.heads) == 1 else Profiles)(loads, assignment)
        self._prices = pricing.prices[:, -1]
        self._penalties = self._prices.copy()
        # A column is a move of its job, from the machine that it is on to the column's own.
        self._jobs, self._targets = np.nonzero(columns)
        self._sources = assignment[self._jobs]
        self._levels = loads.levels[self._jobs]
        self._times, self._costs = loads.times[columns], pricing.reduced_costs[columns]
        self._savings = -loads.times[self._jobs, self._sources]
        self._surcharges = self._costs - pricing.reduced_costs[self._jobs, self._sources]
        self._firsts = np.searchsorted(self._jobs, np.arange(len(assignment) + 1))
        self._into = [np.flatnonzero(self._targets == i) for i in range(len(self._prices))]

    def relax_penalties(self, share_of_price: float) -> None:
        """Start the penalties again from low, which lets the search return to cheap columns."""
        self._penalties = share_of_price * self._prices

    def step(self, target: float) -> bool:
        """Make one move or raise one penalty; or return True, if every machine meets the target."""
        overruns = np.maximum(self._machines.ends - target, 0)
        (late,) = overruns.nonzero()
        if not len(late):
            return True
        draw = 2 * self._random.random()
        centre = int(late[int(draw * len(late))] if draw < 1 else (draw - 1) * len(overruns))
        chain = self._best_chain(centre, target, self._penalties * overruns)
        for column in chain:
            self._move(column)
        if not chain and overruns[centre]:
            self._penalties[centre] *= _PENALTY_GROWTH
        return False

    def _best_chain(self, centre: int, target: float, fines: Floats) -> list[int]:
        """The columns of the best chain through `centre`, or none if none is an improvement."""

        def fine(machines: Ints | int, ends: Floats) -> Floats:
            ends -= target
            np.maximum(ends, 0, out=ends)
            ends *= self._penalties[machines]
            return ends

        machines, into = self._machines, self._into[centre]
        leaving = self._some(((self._sources == centre) & (self._targets != centre)).nonzero()[0])
        entering = self._some(into[self._sources[into] != centre])
        receivers, senders = self._targets[leaving], self._sources[entering]
        # Each side's last entry stands for "no job", which makes the chain a single move.
        out_levels, in_levels = _padded(self._levels[leaving]), _padded(self._levels[entering])
        out_times, in_times = _padded(self._savings[leaving]), _padded(self._times[entering])
        gained, lost = self._times[leaving], self._savings[entering]
        receiving = fine(receivers, machines.after(receivers, out_levels[:-1], gained))
        receiving -= fines[receivers]
        sending = fine(senders, machines.after(senders, in_levels[:-1], lost)) - fines[senders]

        out_side = (out_levels[:, None], out_times[:, None])
        costs = fine(centre, machines.after_both(centre, out_side, (in_levels, in_times)))
        costs[:-1] += (self._surcharges[leaving] + receiving)[:, None]
        costs[:, :-1] += self._surcharges[entering] + sending

        # In a swap the receiver is also the sender, so its two changes are fined as one.
        outs, ins = (receivers[:, None] == senders).nonzero()
        partners = receivers[outs]
        changes = (out_levels[outs], gained[outs]), (in_levels[ins], lost[ins])
        swapping = fine(partners, machines.after_both(partners, *changes)) - fines[partners]
        costs[outs, ins] += swapping - receiving[outs] - sending[ins]

        out, in_ = divmod(int(costs.argmin()), costs.shape[1])
        if costs[out, in_] >= fines[centre] * (1 - _LEAST_GAIN) - _LEAST_GAIN:
            return []
        return [*leaving[out : out + 1], *entering[in_ : in_ + 1]]

    def _some(self, columns: Ints) -> Ints:
        if len(columns) <= _MOST_COLUMNS:
            return columns
        return self._random.permutation(columns)[:_MOST_COLUMNS]

    def _move(self, column: int) -> None:
        job, level, target = self._jobs[column], self._levels[column], self._targets[column]
        self._machines.change(self._sources[column], level, self._savings[column])
        self._machines.change(target, level, self._times[column])
        siblings = slice(self._firsts[job], self._firsts[job + 1])
        self.assignment[job] = self._sources[siblings] = target
        self._savings[siblings] = -self._times[column]
        self._surcharges[siblings] = self._costs[siblings] - self._costs[column]


def _padded(values: _Array) -> _Array:
    padded = np.zeros(len(values) + 1, dtype=values.dtype)
    padded[:-1] = values
    return cast(_Array, padded)
