"""The rounds of a repair: solve the LP, drop some pieces that it does not use, and add others."""

import numpy as np

from makespan.methods.carrying import staying_shares
from makespan.methods.incumbent import ScheduleIncumbent
from makespan.methods.reshaping import NO_SHARE, REWEIGHTINGS, SMALL_SHARE, least_value, rebuilt
from makespan.methods.simplifying.repair.pricing import Column, Pricing
from makespan.model import support
from makespan.model.arrays import Floats, Ints
from makespan.model.monitor import Monitor
from makespan.model.schedule import Timetable
from makespan.model.tolerances import NOISE
from makespan.programs.retiming import retiming

_UNDONE = 1e6  # the cost of leaving a typical job undone, where a piece costs about 1
_MOVING = 3.0  # the cost of a job's first piece away from its planned member
_DROPPED = 0.1  # of the unused pieces, in a round; the others are often needed again
_SLOW = 0.5  # if a round leaves this share of the work undone, exchanges are priced too
_STALLED_AFTER = 8  # rounds that gain next to nothing


def repaired(
    best: ScheduleIncumbent, most: float, random: np.random.Generator, monitor: Monitor
) -> Timetable | None:
    """The previous plan with a few more pieces, and a value up to `most`; None if that fails."""
    carried, planned = best.rules.carried, best.rules.planned
    if carried is None or planned is None or len(carried.jobs) > support.REPAIR.most_size:
        return None
    repair = _Repair(best, carried, planned, most, monitor)
    timetable = repair.completed(random)
    for _ in range(REWEIGHTINGS):
        timetable = timetable and (repair.reweighted(timetable) or timetable)
    return timetable


class _Repair:
    def __init__(
        self,
        best: ScheduleIncumbent,
        carried: Timetable,
        planned: Ints,
        most: float,
        monitor: Monitor,
    ) -> None:
        instance = best.instance
        self._best, self._most, self._monitor = best, most, monitor
        self._carried, self._planned = carried.merged(), planned
        self._least_shares = staying_shares(instance, best.rules)
        self._latest = np.minimum(best.latest_ends(most), best.rules.horizon)
        shortest = instance.times.min(axis=1)
        self._costs = _UNDONE * np.maximum(shortest / (shortest.mean() or 1), 1e-3)

    def completed(self, random: np.random.Generator) -> Timetable | None:
        best, pieces = self._best, self._carried
        latest = self._latest[pieces.jobs]
        pieces = Timetable(
            pieces.jobs, pieces.members, pieces.starts, np.minimum(pieces.ends, latest)
        ).only(pieces.starts <= latest)
        before, stalled = np.inf, 0
        while len(pieces.jobs) and stalled < _STALLED_AFTER:
            pieces = pieces.only(_in_order(pieces))
            if (solved := self._solved(pieces, 0.1 ** min(stalled, 4))) is None:
                return None
            pieces, shares, worths = solved
            undone = 1 - np.bincount(pieces.jobs, shares, len(worths))
            if undone.max() <= NO_SHARE:
                return self._timed(pieces, shares)
            total, is_used = self._costs @ undone, shares > NO_SHARE
            pricing = Pricing(best, pieces.only(is_used), worths / _UNDONE, self._latest, random)
            columns = pricing.insertions(undone > NO_SHARE, self._monitor)
            if not columns or total > _SLOW * before:
                columns += pricing.exchanges(self._monitor)
            if not columns:
                break
            before, stalled = total, (stalled + 1) * (total > 0.99 * before)
            pieces = pieces.only(is_used | (random.random(len(shares)) > _DROPPED))
            pieces = _with_columns(pieces, columns, pricing.rounding)
        return None

    def reweighted(self, timetable: Timetable) -> Timetable | None:
        """Small pieces give their work to larger ones."""
        solved = self._solved(timetable.merged(), 1)
        return solved and self._timed(*solved[:2])

    def _solved(self, pieces: Timetable, weight: float) -> tuple[Timetable, Floats, Floats] | None:
        """The pieces at the LP's times, their shares, and the worth of each job's work.

        The pieces' costs have this `weight`. Near a tie between machines, only a small one lets the
        LP take what little a new piece gains.
        """
        best, instance, every = self._best, self._best.instance, slice(0, len(pieces.jobs))
        times = instance.times[pieces.jobs, instance.machine_of_member[pieces.members]]
        weights = weight * self._weights(pieces, times)
        with retiming(instance, best.offsets, best.rules.horizon, pieces, every) as lp:
            if (found := lp.most_work(weights, self._costs, self._most, self._monitor)) is None:
                return None
        starts, worths = found
        # An unused piece just as its machine comes up must not fall back into the downtime.
        starts += NOISE * best.span * (lp.shares <= NOISE)
        starts, ends = np.minimum([starts, starts + lp.shares * times], self._latest[pieces.jobs])
        return Timetable(pieces.jobs, pieces.members, starts, ends), lp.shares, worths

    def _weights(self, pieces: Timetable, times: Floats) -> Floats:
        """About what each piece costs by being there, for each share. A job that stays earns."""
        jobs, planned = pieces.jobs, self._planned[pieces.jobs]
        shares = np.divide(pieces.ends - pieces.starts, times, np.ones(len(jobs)), where=times > 0)
        firsts = np.full(len(self._planned), np.inf)
        np.minimum.at(firsts, jobs, np.where(shares > NO_SHARE, pieces.starts, np.inf))
        is_first = (pieces.starts <= firsts[jobs]) & (planned >= 0)
        costs = np.where(is_first & (pieces.members != planned), _MOVING, 1)
        costs[is_first & (pieces.members == planned) & (shares >= self._least_shares[jobs])] = -1
        return np.asarray(costs / (shares + SMALL_SHARE))

    def _timed(self, pieces: Timetable, shares: Floats) -> Timetable | None:
        """The schedule, if it does all the work within the value."""
        best, order = self._best, _in_order(pieces)
        if np.bincount(pieces.jobs, shares, len(self._planned)).min() < 1 - NO_SHARE:
            return None
        timetable = rebuilt(best, pieces.only(order), shares[order])
        if not best.is_within(timetable, self._most):
            timetable = least_value(best, timetable, self._monitor) or timetable
        return timetable if best.is_within(timetable, self._most) else None


def _in_order(pieces: Timetable) -> Ints:
    """By their middles, which the LP's noise does not swap as it does their starts."""
    return np.argsort(pieces.starts + pieces.ends, kind="stable")


def _with_columns(pieces: Timetable, columns: list[Column], rounding: float) -> Timetable:
    """With a piece of no length for each column, and the pieces in its way cut in two."""
    for job, member, time in columns:
        is_cut = (pieces.starts + rounding < time) & (time < pieces.ends - rounding)
        is_cut &= (pieces.jobs == job) | (pieces.members == member)
        pieces = Timetable(
            np.concatenate((pieces.jobs, pieces.jobs[is_cut], [job])),
            np.concatenate((pieces.members, pieces.members[is_cut], [member])),
            np.append(pieces.starts, np.full(is_cut.sum() + 1, time)),
            np.concatenate((np.where(is_cut, time, pieces.ends), pieces.ends[is_cut], [time])),
        )
    return pieces
