"""A local search over machines and orders, for whole jobs under any constraints.

It aims at a value just below the best one. That gives every job a time to end by, and simulated
annealing drives down the total time past those, by moving or swapping jobs.
"""

import math
import random
from bisect import bisect_left
from dataclasses import dataclass

import numpy as np

from makespan.builders.list_scheduling import ListSchedule, Part
from makespan.methods.incumbent import ScheduleIncumbent
from makespan.model.arrays import Floats
from makespan.model.monitor import Monitor
from makespan.model.schedule import Timetable
from makespan.model.tolerances import NOISE, resolution

_STEPS_PER_JOB = 100  # in a turn of effort 1
_HOT, _COLD = 0.1, 0.005  # temperatures, as shares of a typical job's time
_WORK_WEIGHT = 0.25  # of time spent, against time late: efficient choices leave room for others
_TARGET_STEP = 0.02  # the share of the gap by which the target lies below the best value


@dataclass(frozen=True, slots=True)
class _Line:
    """A member's jobs in order. Before each and after the last: the time, delay and work."""

    jobs: list[int]
    states: list[tuple[float, float, float]]

    @property
    def delay(self) -> float:
        return self.states[-1][1]


class Annealing:
    """Improves an incumbent, or finds its first schedule, from one that may miss deadlines."""

    def __init__(self, best: ScheduleIncumbent, weights: Floats, fallback: Timetable) -> None:
        instance = best.instance
        self._best, self._fallback = best, fallback
        self._random = random.Random(0)
        self._machines: list[int] = instance.machine_of_member.tolist()
        self._firsts: list[int] = instance.first_members.tolist()
        self._calendars = instance.member_timelines
        self._releases: list[float] = instance.releases.tolist()
        self._weights: list[float] = (_WORK_WEIGHT * weights / weights.mean()).tolist()
        self._preferred = (instance.times * weights).argsort(axis=1, kind="stable")
        self._choices: list[int] = np.isfinite(instance.times).sum(axis=1).tolist()
        self._typical = float(instance.times.min(axis=1).mean())
        self._latest: list[float] = []
        self._lines: list[_Line] = []
        self._late: list[int] = []

    def __call__(self, monitor: Monitor, effort: int) -> bool:
        start = self._best.solution or self._fallback
        orders: list[list[int]] = [[] for _ in self._machines]
        for job, member, _, _ in sorted(start.rows(), key=lambda row: row[2:]):
            orders[member].append(job)
        self._aim(orders)
        steps, seconds = effort * _STEPS_PER_JOB * len(self._releases), monitor.remaining
        for step in range(steps):
            if not (remaining := monitor.remaining):
                break
            if self._late:
                progress = max(step / steps, 1 - remaining / seconds)
                self._step(self._typical * _HOT * (_COLD / _HOT) ** progress)
            elif not self._hand_in():
                break
        return False

    def _aim(self, orders: list[list[int]]) -> None:
        best = self._best
        target = best.value
        if best.solution is not None:
            step = max(_TARGET_STEP * (best.value - best.bound), best.tolerance / 2)
            target -= (
                math.ceil(step / best.granularity) * best.granularity if best.granularity else step
            )
        self._latest = [end + resolution(end) for end in best.latest_ends(target).tolist()]
        empty = _Line([], [(0.0, 0.0, 0.0)])
        self._lines = [self._line(member, jobs, empty, 0) for member, jobs in enumerate(orders)]
        self._find_late()

    def _find_late(self) -> None:
        self._late = [member for member, line in enumerate(self._lines) if line.delay]

    def _hand_in(self) -> bool:
        """Offer the schedule, which meets the target, and tell whether to aim lower."""
        best, times = self._best, self._best.instance.times
        value = best.value
        parts = (
            Part(job, member, times.item(job, self._machines[member]))
            for member, line in enumerate(self._lines)
            for job in line.jobs
        )
        best.offer(ListSchedule(best.instance).finish(parts))
        self._aim([line.jobs for line in self._lines])
        return best.value < value and not best.settled

    def _line(self, member: int, jobs: list[int], before: _Line, same: int) -> _Line:
        """Time these jobs, of which the first `same` are those of the line `before`."""
        machine, time_of = self._machines[member], self._best.instance.times.item
        has_downtime = self._best.instance.machines[machine].unavailable
        fit, releases, latest = self._calendars[member].fit, self._releases, self._latest
        states = before.states[: same + 1]
        now, delay, work = states[-1]
        for job in jobs[same:]:
            time, start = time_of(job, machine), releases[job]
            if time and now > start:
                start = now
            end = (fit(start, time) if has_downtime else start) + time
            if end > latest[job] + NOISE * time:
                delay += end - latest[job]
            if time:
                now, work = end, work + time
            states.append((now, delay, work))
        return _Line(jobs, states)

    def _step(self, temperature: float) -> None:
        changed = self._propose()
        cost = 0.0
        for member, line in changed.items():
            old, weight = self._lines[member], self._weights[self._machines[member]]
            cost += line.delay - old.delay + weight * (line.states[-1][2] - old.states[-1][2])
        if changed and cost <= temperature * self._random.expovariate(1):
            for member, line in changed.items():
                self._lines[member] = line
            self._find_late()

    def _propose(self) -> dict[int, _Line]:
        """New lines, in which a job has moved to another place, or swapped with the job there."""
        draw, instance = self._random.random, self._best.instance
        source = self._random.choice(self._late) if draw() < 0.5 else int(draw() * len(self._lines))
        leaving = self._lines[source]
        if not leaving.jobs:
            return {}
        at = int(draw() * len(leaving.jobs))
        job = leaving.jobs[at]
        machine = self._preferred.item(job, int(draw() ** 3 * self._choices[job]))
        target = self._firsts[machine] + int(draw() * instance.machines[machine].count)
        entering = self._lines[target]
        to = self._position(job, entering, leaving.states[at + 1][0])
        swap = to < len(entering.jobs) and draw() < 0.5
        rest = leaving.jobs.copy()
        others = rest if target == source else entering.jobs.copy()
        if not swap:
            others.insert(to, rest.pop(at))
        elif instance.times.item(others[to], self._machines[source]) < math.inf:
            rest[at], others[to] = others[to], job
        else:
            return {}
        if target == source:
            return {source: self._line(source, rest, leaving, min(at, to))}
        return {
            source: self._line(source, rest, leaving, at),
            target: self._line(target, others, entering, to),
        }

    def _position(self, job: int, line: _Line, present_end: float) -> int:
        """A place in the line: near the job's present time, or anywhere in its window."""
        draw, moment = self._random.random, present_end
        if draw() < 0.5:
            release = self._releases[job]
            moment = release + draw() * (min(self._latest[job], line.states[-1][0]) - release)
        near = bisect_left(line.states, (moment,)) + int(draw() * 4) - 2
        return min(max(near, 0), len(line.jobs))
