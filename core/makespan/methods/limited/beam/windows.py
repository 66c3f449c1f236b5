"""When each job may run on each member, in that member's up time."""

import math

import numpy as np

from makespan.methods.limited.beam.kernels.arrays import Windows
from makespan.model.arrays import Floats, Ints
from makespan.model.instance import Instance
from makespan.model.rules import Rules

_MOST_CELLS = 1500


def windows_of(
    instance: Instance, rules: Rules, jobs: Ints, members: Ints, latest: Floats, step: float
) -> Windows:
    """For jobs in this order that must end by their `latest`. A cell is no shorter than `step`."""
    releases = instance.releases[jobs]
    origin, end = releases.min(), max(releases.max(), latest.max())
    lines = [instance.member_timelines[member] for member in members]
    stops = [
        [down for _, down in line.gaps(origin, end) if down < end and rules.preemption != "pause"]
        for line in lines
    ]
    times = np.full((len(members), 2 * len(jobs) + max(map(len, stops)) + 2), end)
    for row, line, own in zip(times, lines, stops, strict=True):
        row[: 2 * len(jobs) + 1 + len(own)] = np.concatenate([releases, latest, [origin], own])
        row[:] = line.uptime(np.full(len(row), origin), row)
    unit = max(step, times.max() / _MOST_CELLS) or 1.0
    times /= unit
    times[:, -1] = math.ceil(times.max())
    starts, ends, cuts = (each.copy() for each in np.hsplit(times, [len(jobs), 2 * len(jobs)]))
    return Windows(starts, ends, _lengths(instance, rules, jobs, members) / unit, cuts)


def _lengths(instance: Instance, rules: Rules, jobs: Ints, members: Ints) -> Floats:
    """With setups. A running job comes first in the order, and needs only the rest of its own."""
    pairs = jobs, instance.machine_of_member[members, None]
    times = instance.times[pairs]
    lengths = np.ascontiguousarray(times + instance.setup_times[pairs])
    for name, place in instance.running_on.items():
        own, there = jobs == instance.rows[name], members == instance.member_numbers[place]
        if rules.pins_running:
            lengths[:, own] = math.inf
        at = np.ix_(there, own)
        lengths[at] = times[at] + instance.setup_left.get(name, 0)
    return lengths
