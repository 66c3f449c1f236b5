"""The best lengths for pieces whose machines and orders are fixed.

    each job's shares add up to 1, with those of any pieces that are left as they are
    a piece ends before the next one of its machine, and of its job, needs to be made ready
    a piece stays in its job's window and between its machine's downtime windows
    no job ends later than its offset plus the value

With the orders fixed, setups and changeovers are constants. The LP minimises the value, or holds it
and minimises a weighted sum of the shares, which makes some pieces vanish. It may also leave work
undone at a cost; its duals then say which other pieces would help.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import highspy
import numpy as np

from makespan.model.arrays import Floats, Ints
from makespan.model.instance import Instance
from makespan.model.monitor import Monitor
from makespan.model.schedule import Timetable
from makespan.model.tolerances import NOISE, resolution
from makespan.model.transitions import Transitions
from makespan.programs import highs

_BRIEF = 400  # pieces; such an LP is solved before anyone could ask to stop it


class Retiming:
    """The LP for the pieces at `free` among `pieces`, which are in order of their starts.

    Its columns are their starts, their shares, and the change in the value; times count in spans.
    """

    def __init__(
        self,
        solver: highspy.Highs,
        instance: Instance,
        offsets: Floats,
        horizon: float,
        pieces: Timetable,
        free: slice,
    ) -> None:
        jobs, starts, ends = pieces.jobs, pieces.starts, pieces.ends
        machines = instance.machine_of_member[pieces.members]
        times = instance.times[jobs, machines]
        self.shares = shares_of(instance, pieces)
        self._free, self._value = free, float((ends - offsets[jobs]).max())
        self._origin = instance.earliest_release
        self._unit = float(ends.max()) - self._origin or 1.0
        self._jobs = jobs[free]

        entering, setting_up = _lead_times(instance, pieces)
        earliest = np.maximum(instance.releases[jobs] + setting_up, (instance.now or 0) + entering)
        latest = np.minimum(instance.deadlines[jobs], horizon)
        for machine, line in enumerate(
            instance.calendar.timelines if instance.has_downtime else ()
        ):
            here = machines == machine
            ups, downs = line.up_stretches_at((starts + ends)[here] / 2)
            lead_ups = (
                line.up_stretches_at((starts - entering * (1 - NOISE))[here])[0] + entering[here]
            )
            earliest[here] = np.maximum(earliest[here], np.where(entering[here] > 0, lead_ups, ups))
            earliest[here] = np.maximum(earliest[here], ups)
            latest[here] = np.minimum(latest[here], downs)
        lasting = np.flatnonzero((times > 0) | (entering > 0) | instance.has_changeovers)
        on_machine, in_job = lasting[_successions(pieces.members[lasting])], _successions(jobs)
        first, second = np.append(on_machine, in_job, axis=1)
        leads = np.append(entering[on_machine[1]], setting_up[in_job[1]])
        np.maximum.at(earliest, second[fixed := first < free.start], (ends[first] + leads)[fixed])
        np.minimum.at(latest, first[fixed := second >= free.stop], (starts[second] - leads)[fixed])
        both = (first >= free.start) & (second < free.stop)

        def scaled(moments: Floats) -> Floats:
            return (moments[free] - self._origin) / self._unit

        self._solver = solver
        self._load(
            jobs[free],
            times[free] / self._unit,
            (scaled(np.minimum(earliest, starts)), scaled(latest)),
            scaled(offsets[jobs] + self._value),
            (first[both] - free.start, second[both] - free.start, leads[both] / self._unit),
        )

    def least_value(self, monitor: Monitor) -> bool:
        """Set `shares` for the least value. False if there is no answer."""
        return self._solve(np.zeros(self._count), 1, np.inf, monitor)

    def least_sum(self, weights: Floats, most: float, monitor: Monitor) -> bool:
        """Set `shares` for the least sum with these weights, at a value of `most` at most."""
        return self._solve(
            weights[self._free], 0, max(0.0, most - self._value) / self._unit, monitor
        )

    def most_work(
        self, weights: Floats, costs: Floats, most: float, monitor: Monitor
    ) -> tuple[Floats, Floats] | None:
        """Like `least_sum`, but a share of a job may be left undone, at the job's cost.

        Returns the pieces' starts, and what each job's work is worth at the margin. Call it once.
        """
        jobs = np.unique(self._jobs)
        count, rows = len(jobs), np.arange(len(jobs), dtype=np.int32)
        limits = np.zeros(count), np.full(count, np.inf)
        self._solver.addCols(count, costs[jobs], *limits, count, rows, rows, np.ones(count))
        if not self.least_sum(weights, most, monitor):
            return None
        solution, worths = self._solver.getSolution(), costs.copy()
        worths[jobs] = solution.row_dual[:count]
        return self._origin + self._unit * np.array(solution.col_value[: self._count]), worths

    def _load(
        self,
        jobs: Ints,
        times: Floats,
        windows: tuple[Floats, Floats],
        targets: Floats,
        successions: tuple[Ints, Ints, Floats],
    ) -> None:
        count = self._count = len(jobs)
        first, second, leads = successions
        by_job, sizes = jobs.argsort(kind="stable"), np.bincount(jobs)
        totals, sizes = np.bincount(jobs, self.shares[self._free])[sizes > 0], sizes[sizes > 0]

        # A row is left out where that of the piece's successor implies it.
        followed = np.full((2, count), np.inf)
        np.minimum.at(followed[0], first, windows[1][second])
        np.minimum.at(followed[1], first, targets[second])
        closing, due = (windows[1] < followed[0]).nonzero()[0], (targets < followed[1]).nonzero()[0]
        # Each of these rows limits a piece's end, less its successor's start or the value, if any.
        ending = np.concatenate((first, due, closing))
        others = np.concatenate((second, np.full(len(due) + len(closing), 2 * count)))
        values = np.ones((len(ending), 3))
        values[:, 1], values[:, 2] = times[ending], -1
        values[len(ending) - len(closing) :, 2] = 0
        sizes = np.concatenate((sizes, np.full(len(ending), 3)))
        entries = (
            sizes.cumsum() - sizes,
            np.concatenate((count + by_job, np.array((ending, count + ending, others)).T.ravel())),
            np.concatenate((np.ones(count), values.ravel())),
        )
        lower = np.concatenate((totals, np.full(len(ending), -np.inf)), dtype=float)
        upper = np.concatenate((totals, -leads, targets[due], windows[1][closing]), dtype=float)
        least = np.concatenate((windows[0], np.zeros(count), [-np.inf]))
        highs.load(self._solver, np.zeros(len(least)), least, (lower, upper), entries, by_rows=True)

    def _solve(self, weights: Floats, value_weight: float, most: float, monitor: Monitor) -> bool:
        solver, count = self._solver, self._count
        columns = np.arange(count, 2 * count + 1, dtype=np.int32)
        solver.changeColsCost(count + 1, columns, np.append(weights, value_weight))
        solver.changeColBounds(2 * count, -np.inf, most)
        if highs.run(solver, monitor, brief=count <= _BRIEF) != highspy.HighsModelStatus.kOptimal:
            return False
        self.shares[self._free] = np.maximum(solver.getSolution().col_value[count : 2 * count], 0)
        return True


@contextmanager
def retiming(
    instance: Instance, offsets: Floats, horizon: float, pieces: Timetable, free: slice
) -> Iterator[Retiming]:
    with highs.reused_solver(primal_feasibility_tolerance=NOISE, presolve="off") as solver:
        yield Retiming(solver, instance, offsets, horizon, pieces, free)


def shares_of(instance: Instance, pieces: Timetable) -> Floats:
    """Each piece's share of the work that its job has among these pieces."""
    jobs, lengths = pieces.jobs, pieces.ends - pieces.starts
    times = instance.times[jobs, instance.machine_of_member[pieces.members]]
    shares = np.divide(lengths, times, out=np.ones(len(jobs)), where=lengths > 0)
    return np.asarray(shares / np.bincount(jobs, shares)[jobs])


def _successions(groups: Ints) -> Ints:
    """Two rows of positions: each piece that has a successor in its group, and that successor."""
    order = np.argsort(groups, kind="stable")
    pairs = np.array([order[:-1], order[1:]])
    return pairs[:, groups[order[:-1]] == groups[order[1:]]]


def _lead_times(instance: Instance, pieces: Timetable) -> tuple[Floats, Floats]:
    """How long before each piece its machine is taken, and its job; with any downtime between."""
    leads = np.zeros((2, len(pieces.jobs)))
    if instance.has_setups or instance.has_changeovers:
        rows = pieces.rows()
        for at, (changeover, setup) in Transitions(instance).entries(row[:2] for row in rows):
            line, start = instance.member_timelines[rows[at][1]], rows[at][2]
            for row, time in enumerate((changeover + setup, setup)):
                rounding = min(time, NOISE * time + resolution(start))
                leads[row, at] = (
                    start - line.latest_start(start, time - rounding) + rounding if time else 0
                )
    return leads[0], leads[1]
