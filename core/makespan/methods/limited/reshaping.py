"""A local search for `no-split`: offer jobs new pieces, and let an LP share out the work anew."""

import math

import numpy as np

from makespan.builders.list_scheduling import ListSchedule, Part, Row
from makespan.methods.incumbent import ScheduleIncumbent
from makespan.methods.limited.split_jobs import parts_of, shaken
from makespan.model.arrays import Bools, Floats, Ints
from makespan.model.monitor import Monitor
from makespan.model.schedule import Timetable
from makespan.model.tolerances import NOISE
from makespan.programs.retiming import Retiming, retime

_PATIENCE = 8  # rounds without a better schedule that end a descent
_SAMPLE = 400  # pairs of a job and a place that a round looks at
_OPTIONS_PER_MEMBER = 2  # each one ties its job to its machine, so many would block each other
_NOISE = 0.1  # on an option's gain, as a share of an average machine's price


class Reshaping:
    """Descends from the best schedule, and from list schedules of it and of a `preemptive` one."""

    def __init__(
        self, best: ScheduleIncumbent, preemptive: Timetable | None, max_preemptions: int | None
    ) -> None:
        self._best, self._preemptive, self._cap = best, preemptive, max_preemptions
        self._random = np.random.default_rng(0)

    def __call__(self, monitor: Monitor, effort: int) -> bool:
        best = self._best
        if best.solution is not None:
            self._descend(best.solution, monitor)
        for attempt in range(2 * effort):
            if monitor.expired or best.settled:
                break
            if model := (best.solution, self._preemptive)[attempt % 2]:
                self._descend(shaken(best, parts_of(best, model, self._cap), self._random), monitor)
        return False

    def _descend(self, current: Timetable, monitor: Monitor) -> None:
        best, least, rounds_left = self._best, math.inf, _PATIENCE
        while rounds_left and not monitor.expired and not best.settled:
            current, rounds_left = self._round(current, monitor), rounds_left - 1
            value = current.value(best.instance, best.objective)
            if value < least - best.tolerance:
                least, rounds_left = value, _PATIENCE
            if value < best.value - best.tolerance / 2:  # less is not worth new preemptions
                best.offer(current)

    def _round(self, current: Timetable, monitor: Monitor) -> Timetable:
        instance, dues = self._best.instance, self._best.dues
        lasting = self._times(current) > 0
        pieces = _in_time_order(_some(current, lasting).rows())
        if not lasting.any() or (priced := retime(instance, dues, pieces, monitor)) is None:
            return current
        most = math.inf if self._cap is None else len(dues) + self._cap
        count = min(_OPTIONS_PER_MEMBER * len(instance.members), most - len(lasting) + 1)
        pieces = _in_time_order(pieces.rows() + self._options(pieces, priced, int(count)))
        if (retimed := retime(instance, dues, pieces, monitor)) is None:
            return current
        used = retimed.shares > NOISE
        pieces, shares = _some(pieces, used), retimed.shares[used]
        amounts = self._times(pieces) * (shares / np.bincount(pieces.jobs, shares)[pieces.jobs])
        parts = [Part(job, member, 0) for job, member, _, _ in _some(current, ~lasting).rows()]
        parts += map(Part, pieces.jobs.tolist(), pieces.members.tolist(), amounts.tolist())
        return ListSchedule(instance).finish(parts) if len(parts) <= most else current

    def _options(self, pieces: Timetable, priced: Retiming, count: int) -> list[Row]:
        """Pieces of length 0, each beside a piece, where its job is free and looks worth most."""
        random, instance = self._random, self._best.instance
        beside, jobs = random.choice(len(pieces.jobs), _SAMPLE), random.choice(pieces.jobs, _SAMPLE)
        moments = np.where(random.random(_SAMPLE) < 0.5, pieces.starts[beside], pieces.ends[beside])
        options = Timetable(jobs, pieces.members[beside], moments, moments)
        times = self._times(options)
        running = (pieces.starts < moments[:, None]) & (moments[:, None] < pieces.ends)
        returning = options.members[:, None] == pieces.members
        clash = ((jobs[:, None] == pieces.jobs) & (running | returning)).any(axis=1)
        in_window = (instance.releases[jobs] <= moments) & (moments < instance.deadlines[jobs])
        (fit,) = np.nonzero(~clash & in_window & (times > 0) & (times < np.inf))
        gains = priced.job_values[jobs[fit]] / times[fit] - priced.prices[beside[fit]]
        gains += random.normal(0, _NOISE / len(instance.members), len(gains))
        rows = _some(options, fit[np.argsort(gains)[-count:]]).rows()
        return list({row[:2]: row for row in rows}.values())

    def _times(self, pieces: Timetable) -> Floats:
        instance = self._best.instance
        return instance.times[pieces.jobs, instance.machine_of_member[pieces.members]]


def _some(pieces: Timetable, chosen: Bools | Ints) -> Timetable:
    return Timetable(
        pieces.jobs[chosen], pieces.members[chosen], pieces.starts[chosen], pieces.ends[chosen]
    )


def _in_time_order(rows: list[Row]) -> Timetable:
    return Timetable.from_rows(sorted(rows, key=lambda row: row[2] + row[3]))
