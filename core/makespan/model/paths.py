"""The longest ways into and out of each job of a `remaining` instance."""

import math

import numpy as np

from makespan.model.arrays import Floats
from makespan.model.instance import Instance
from makespan.model.steps import Pin
from makespan.model.stops import Stops
from makespan.model.transitions import NO_JOB, least_times

_MOST_TIMED = 50_000  # pairs of a job and a machine; with more, calendars take too long to heed


def heads(instance: Instance) -> Floats:
    """When each job's setup could start, if it and all before it had their fastest machines."""
    if not instance.after:
        return instance.releases
    return after_links(instance, instance.releases, least_times(instance).min(axis=1))


def after_links(instance: Instance, starts: Floats, lengths: Floats) -> Floats:
    """These starts, each put off until the jobs that it waits for have had their lengths."""
    later, durations = starts.tolist(), lengths.tolist()
    for before, after, lag in _in_order(instance):
        later[after] = max(later[after], later[before] + durations[before] + lag)
    return np.array(later)


def soonest_ends(instance: Instance) -> Floats:
    """When each job could end if it waited only for those before it, and no machine were down."""
    return np.asarray(heads(instance) + least_times(instance).min(axis=1))


def ends_with_tails(instance: Instance, ends: Floats, *, within_orders: bool = False) -> Floats:
    """When each job must end, so that it and all after it can keep these `ends`."""
    if not instance.after:
        return ends
    latest, lengths = ends.tolist(), least_times(instance).min(axis=1).tolist()
    groups = instance.counted.groups.tolist()
    for before, after, lag in reversed(_in_order(instance)):
        if groups[before] == groups[after] or not within_orders:
            latest[before] = min(latest[before], latest[after] - lengths[after] - lag)
    return np.array(latest)


def fading_tails(instance: Instance, fading: float) -> Floats:
    """Each job's time and the longest way out of it, on which each step counts `fading` less."""
    lengths = least_times(instance).min(axis=1).tolist()
    tails = list(lengths)
    for before, after, _ in reversed(_in_order(instance)):
        tails[before] = max(tails[before], lengths[before] + fading * tails[after])
    return np.array(tails)


def _in_order(instance: Instance) -> list[tuple[int, int, float]]:
    """The links, with all that lead to a job before any that leads on from it."""
    ranks = np.argsort(instance.topological_order)
    order = np.argsort(ranks[instance.links.afters], kind="stable")
    return list(zip(*(column[order].tolist() for column in instance.links), strict=True))


class Alone:
    """When each job could start and end if none waited for a machine or a unit that another has.

    Unlike `heads`, it knows of downtime, absences and pinned starts. The instance is unrolled.
    """

    def __init__(self, instance: Instance, stops: Stops, preemption: str) -> None:
        self._instance, self._stops, self._pauses = instance, stops, preemption != "none"
        has_stops = instance.has_downtime or any(it.all_away for it in stops.presences.values())
        is_timed = has_stops and np.isfinite(instance.times).sum() <= _MOST_TIMED
        lengths = least_times(instance).min(axis=1).tolist()
        starts, ends = instance.releases.tolist(), [0.0] * len(lengths)
        self._waits_for = [NO_JOB] * len(lengths)
        for job in instance.topological_order.tolist():
            for name, lag in instance.after.get(instance.jobs[job], ()):
                before = instance.rows[name]
                if ends[before] + lag >= starts[job]:
                    starts[job], self._waits_for[job] = ends[before] + lag, before
            ends[job] = starts[job] + lengths[job]
            if is_timed or instance.jobs[job] in instance.pins:
                machines = np.flatnonzero(instance.times[job] < math.inf).tolist()
                ends[job] = min(self._end(job, machine, starts[job]) for machine in machines)
        self.starts, self.ends = np.array(starts), np.array(ends)

    def chain_to(self, last: int) -> list[int]:
        """The jobs of which each holds up the next, as far as this one."""
        chain = [last]
        while self._waits_for[chain[-1]] != NO_JOB:
            chain.append(self._waits_for[chain[-1]])
        return chain[::-1]

    def _end(self, job: int, machine: int, start: float) -> float:
        instance, name = self._instance, self._instance.jobs[job]
        uses, work = instance.uses(job, machine), instance.times.item(job, machine)
        setup = instance.setup_times.item(job, machine)
        if name in instance.running_on:
            setup = min(setup, instance.setup_left.get(name, 0.0))
        if not self._pauses or not setup + work:
            start = self._stops.line(machine, {}).fit(start, setup + work)
        if setup:
            start = self._stops.line(machine, uses.setup_needs).finish(start, setup)
        start = max(start, instance.pins.get(name, Pin()).start or 0)
        if not work:
            return start
        line = self._stops.line(machine, uses.needs)
        return line.finish(start, work) if self._pauses else line.fit(start, work) + work
