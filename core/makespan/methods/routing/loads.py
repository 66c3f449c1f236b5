"""The work that must pass through a group of machines, or a resource, and when it can be done.

All members or units count as one machine that is as fast as they are together, and may switch
between jobs at will.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from makespan.model.arrays import Floats, Ints
from makespan.model.instance import Instance
from makespan.model.presence import Presence
from makespan.model.resources import USES
from makespan.model.stops import Stops
from makespan.model.tolerances import NOISE, resolution
from makespan.model.transitions import least_times

_MOST_LOADS = 100  # of each kind: those with the most jobs to a member or unit


class Load(NamedTuple):
    """`jobs` take at least their `works`, in units times time, of what is present."""

    machines: tuple[str, ...]
    resources: tuple[str, ...]
    jobs: Ints
    works: Floats
    presence: Presence

    def supply(self, times: Floats, since: float) -> Floats:
        """The work that can be done between `since` and each of these times."""
        starts, units, totals = self._stretches(since)
        at = starts.searchsorted(times, "right") - 1
        return np.asarray(totals[at] + units[at] * (times - starts[at]))

    def times(self, supplies: Floats, since: float) -> Floats:
        """When so much work can be done. Rounding pushes none of it past a stop."""
        starts, units, totals = self._stretches(since)
        rounding = resolution(starts[-1]) * len(starts) * units.max()
        at = np.maximum(totals.searchsorted(supplies * (1 - NOISE) - rounding) - 1, 0)
        times = starts[at] + (supplies - totals[at]) / np.maximum(units[at], 1)
        return np.asarray(np.minimum(times, np.append(starts[1:], math.inf)[at]))

    def _stretches(self, since: float) -> tuple[Floats, Ints, Floats]:
        starts = np.append(since, self.presence.times[self.presence.times > since])
        units = self.presence.at(starts)
        return starts, units, np.append(0, np.cumsum(units[:-1] * np.diff(starts)))


def loads(instance: Instance, stops: Stops) -> Iterator[Load]:
    times = least_times(instance)
    for load in (*_of_machines(instance, times), *_of_resources(instance, times, stops)):
        if (takes_some := load.works > 0).any():
            yield load._replace(jobs=load.jobs[takes_some], works=load.works[takes_some])


def _of_machines(instance: Instance, times: Floats) -> Iterator[Load]:
    """For the machines that some job may choose from, and for those that such choices connect."""
    jobs_of: dict[int, list[int]] = defaultdict(list)
    for job, choice in enumerate(np.packbits(times < math.inf, axis=1, bitorder="little")):
        jobs_of[int.from_bytes(choice.tobytes(), "little")].append(job)
    centres: list[int] = []
    for choice in jobs_of:
        joined = choice | sum(centre for centre in centres if centre & choice)
        centres = [*(centre for centre in centres if not centre & choice), joined]
    choices = sorted(jobs_of, key=lambda choice: -len(jobs_of[choice]) / choice.bit_count())
    works = times.min(axis=1) * instance.job_widths
    for group in dict.fromkeys((*centres[:_MOST_LOADS], *choices[:_MOST_LOADS])):
        jobs = np.concatenate([jobs_of[choice] for choice in jobs_of if not choice & ~group])
        columns = [column for column in range(group.bit_length()) if group >> column & 1]
        names = tuple(instance.machines[column].name for column in columns)
        yield Load(names, (), jobs, works[jobs], _members_up(instance, columns))


def _members_up(instance: Instance, columns: list[int]) -> Presence:
    lines = [instance.calendar.timelines[column] for column in columns]
    times = np.unique([-math.inf, *(edge for line in set(lines) for edge in line.edges)])
    units = np.zeros(len(times), dtype=np.intp)
    for column, line in zip(columns, lines, strict=True):
        units += instance.counts[column] * (np.searchsorted(line.edges, times, "right") % 2 == 0)
    return Presence(times, units)


def _of_resources(instance: Instance, times: Floats, stops: Stops) -> Iterator[Load]:
    users: dict[str, set[str]] = defaultdict(set)
    for kind in USES:
        for job, units in getattr(instance, kind).items():
            for name in units:
                users[name].add(job)
    for name in {name for machine in instance.machines for units in machine.uses for name in units}:
        users[name] = set(instance.jobs)
    by_jobs = sorted(instance.resources, key=lambda each: -len(users[each.name]) / each.count)
    for name in (resource.name for resource in by_jobs[:_MOST_LOADS] if users[resource.name]):
        jobs = np.array(sorted(instance.rows[job] for job in users[name]))
        can_run = times[jobs] < math.inf
        work = np.where(can_run, instance.times[jobs], 0)
        stay = np.where(can_run, times[jobs], 0)
        taken = np.where(can_run, 0, math.inf)
        for kind, lengths in zip(USES, (stay, work, stay - work), strict=True):
            by_job = getattr(instance, kind)
            own = [by_job.get(instance.jobs[job], {}).get(name, 0) for job in jobs.tolist()]
            added = [getattr(machine, kind).get(name, 0) for machine in instance.machines]
            taken += np.add.outer(own, added) * lengths
        yield Load((), (name,), jobs, taken.min(axis=1), stops.presences[name])


def completions(releases: Floats, works: Floats, dues: Floats | None) -> Floats:
    """On one machine that runs the job due first, or without `dues`, that with least work left."""
    coming = np.argsort(-releases, kind="stable").tolist()
    arrivals, left = releases.tolist(), works.tolist()
    keys = left if dues is None else dues.tolist()
    waiting: list[tuple[float, int]] = []
    time, ends = -math.inf, np.zeros(len(left))
    while coming or waiting:
        if not waiting:
            time = max(time, arrivals[coming[-1]])
        while coming and arrivals[coming[-1]] <= time:
            heapq.heappush(waiting, (keys[coming[-1]], coming.pop()))
        _, job = heapq.heappop(waiting)
        next_arrival = arrivals[coming[-1]] if coming else math.inf
        if time + left[job] <= next_arrival:
            time = ends[job] = time + left[job]
        else:
            left[job], time = left[job] - (next_arrival - time), next_arrival
            heapq.heappush(waiting, (keys[job], job))
    return ends
