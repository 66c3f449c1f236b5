"""Finds new pieces that would let the LP do more work.

A job's *rate* on a machine is the worth of its work over its time there. No piece helps once, at
every moment, the running jobs are a matching of the greatest rate.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from makespan.methods.incumbent import ScheduleIncumbent
from makespan.model.arrays import Bools, Floats
from makespan.model.monitor import Monitor
from makespan.model.schedule import Timetable
from makespan.model.tolerances import NOISE, resolution

_LEAST_WORTH = 1e-4  # of a typical job's; below it are the duals of the pieces' own costs
_LEAST_GAIN = 1e-7  # of a rate
_CUTTING, _MOVING = 0.3, 0.3  # by which a column's score falls if it does that
_NOISE = 0.3  # of the logarithm of a score
_INSERTIONS_TRIED, _EXCHANGES_TRIED = 100, 3  # for each that is taken
_MOST_JOBS = 500  # that are tried on one member


class Column(NamedTuple):
    """A piece that has no length yet."""

    job: int
    member: int
    time: float


class Pricing:
    """For the `pieces` in use, and what each job's work is worth. Times within `rounding` agree."""

    def __init__(
        self,
        best: ScheduleIncumbent,
        pieces: Timetable,
        worths: Floats,
        latest: Floats,
        random: np.random.Generator,
    ) -> None:
        instance, self._best, self._random = best.instance, best, random
        self._pieces = pieces = pieces.only(pieces.starts < pieces.ends)
        end = max(pieces.ends.max(initial=0), instance.releases.max()) + best.span
        self._latest, self.rounding = (
            np.minimum(latest, end),
            float(20 * NOISE * best.span + resolution(end)),
        )
        self._worths = np.where(worths > _LEAST_WORTH, worths, 0)
        times = instance.times
        self._rates = self._worths[:, None] / np.where(times > 0, times, np.inf)
        self._ample = float(times.min(axis=1).mean()) / 4  # more room than this is no better

    def insertions(self, is_undone: Bools, monitor: Monitor) -> list[Column]:
        """On each member, a job that waits takes the place of idle time or of a lower rate."""
        found, pieces = [np.zeros((0, 4))], self._pieces
        firsts = np.full(len(is_undone), np.inf)
        np.minimum.at(firsts, pieces.jobs, pieces.starts)
        for member in range(len(self._best.instance.members)):
            if not monitor.expired:
                found.append(self._best_on(member, firsts, is_undone))
        table, left = np.vstack(found), 1 + is_undone
        taken: dict[int, Column] = {}
        for _, job, member, time in table[np.argsort(-table[:, 0])].tolist():
            if left[int(job)] and member not in taken:
                is_running = (pieces.jobs == job) & (pieces.starts < time) & (time < pieces.ends)
                if not is_running.any():
                    taken[int(member)] = Column(int(job), int(member), time)
                    left[int(job)] -= 1
        return list(taken.values())

    def _best_on(self, member: int, firsts: Floats, is_undone: Bools) -> Floats:
        """The best insertions, as rows of a score, a job, the member and a time."""
        instance, planned = self._best.instance, self._best.rules.planned
        rates = self._rates[:, instance.machine_of_member[member]]
        jobs = np.argsort(self._random.random(len(rates)) - is_undone)
        jobs = jobs[rates[jobs] > 0][:_MOST_JOBS]
        starts, ends, present = self._stretches(member, rates)
        lows = np.maximum(starts, instance.releases[jobs, None])
        highs = np.minimum(ends, self._latest[jobs, None])
        gains = 1 - present / rates[jobs, None]
        pairs = np.nonzero((gains > _LEAST_GAIN) & (highs - lows > 2 * self.rounding))
        jobs, stretches, lows, highs = jobs[pairs[0]], pairs[1], lows[pairs], highs[pairs]
        urgency = self._worths[jobs] / instance.times[jobs].min(axis=1).clip(self.rounding)
        scores = gains[pairs] * np.sqrt(urgency * np.minimum(highs - lows, self._ample))
        times = np.array([lows + self.rounding / 2, highs - self.rounding / 2])
        cuts = np.abs(times - [starts[stretches], ends[stretches]]) > self.rounding
        scores = scores * np.where(cuts & (present[stretches] > 0), _CUTTING, 1)
        if planned is not None:
            moves = (times <= firsts[jobs]) & (planned[jobs] >= 0) & (planned[jobs] != member)
            scores *= np.where(moves, _MOVING, 1)
        scores *= self._random.lognormal(0, _NOISE, scores.shape)
        table = np.reshape(np.broadcast_arrays(scores, jobs, member, times), (4, -1)).T
        return np.asarray(table[np.argsort(-table[:, 0])[:_INSERTIONS_TRIED]])

    def _stretches(self, member: int, rates: Floats) -> Floats:
        """The starts, the ends and the rates of a member's pieces and idle times."""
        instance = self._best.instance
        own = self._pieces.only(self._pieces.members == member)
        rows = list(zip(own.starts, own.ends, rates[own.jobs], strict=True))
        starts, ends = np.sort(own.starts).tolist(), np.sort(own.ends).tolist()
        for idle in zip(
            [instance.earliest_release, *ends], [*starts, self._latest.max()], strict=True
        ):
            rows += [(*span, 0) for span in instance.member_timelines[member].up_within(*idle)]
        return np.reshape(rows, (-1, 3)).T

    def exchanges(self, monitor: Monitor) -> list[Column]:
        """At some moments, several jobs change places at once for a better matching."""
        instance, pieces = self._best.instance, self._pieces
        dates = pieces.starts, pieces.ends, instance.releases, self._latest, instance.calendar.edges
        moments = np.unique(np.concatenate(dates))
        wanted = len(instance.members)
        found: list[tuple[float, list[Column]]] = []
        for at in self._random.permutation(np.flatnonzero(np.diff(moments) > 2 * self.rounding)):
            if monitor.expired or len(found) >= _EXCHANGES_TRIED * wanted:
                break
            gain, columns = self._matched(*moments[at : at + 2].tolist())
            if columns:
                gain *= min(moments[at + 1] - moments[at], self._ample) ** 0.5 / len(columns) ** 2
                found.append((gain * self._random.lognormal(0, _NOISE), columns))
        taken: dict[tuple[int, int], Column] = {}
        for _, columns in sorted(found, reverse=True):
            if wanted and not any(column[:2] in taken for column in columns):
                taken |= {column[:2]: column for column in columns}
                wanted -= 1
        return list(taken.values())

    def _matched(self, start: float, end: float) -> tuple[float, list[Column]]:
        """By how much the best matching beats the pieces that run then, and its new pairs."""
        instance, middle = self._best.instance, (start + end) / 2
        running = self._pieces.only((self._pieces.starts < middle) & (middle < self._pieces.ends))
        is_open = (instance.releases < middle) & (middle < self._latest) & (self._worths > 0)
        is_open[running.jobs] = True
        is_up = [line.is_up_throughout(middle, middle) for line in instance.member_timelines]
        jobs = np.flatnonzero(is_open)
        rates = self._rates[jobs][:, instance.machine_of_member] * is_up
        present = np.searchsorted(jobs, running.jobs), running.members
        rates[present] *= 1 + _LEAST_GAIN
        rows, members = linear_sum_assignment(rates, maximize=True)
        gain = float(rates[rows, members].sum() - rates[present].sum())
        if gain <= NOISE * rates.max(initial=0):
            return 0, []
        is_used = rates[rows, members] > 0
        pairs = set(zip(jobs[rows[is_used]].tolist(), members[is_used].tolist(), strict=True))
        pairs -= set(zip(running.jobs.tolist(), running.members.tolist(), strict=True))
        new_jobs, new_members = {job for job, _ in pairs}, {member for _, member in pairs}
        fewer_cuts = sum(
            (last < end + self.rounding) - (first > start - self.rounding)
            for job, member, first, last in running.rows()
            if job in new_jobs or member in new_members
        )
        time = end - self.rounding / 2 if fewer_cuts > 0 else start + self.rounding / 2
        return gain, [Column(job, member, time) for job, member in sorted(pairs)]
