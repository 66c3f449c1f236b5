"""The slots of some members, and when each job may run in each."""

import math
from typing import NamedTuple

import numpy as np

from makespan.methods.searching.beam.kernels.arrays import Windows
from makespan.methods.searching.granularity import step_of
from makespan.model.arrays import Floats, Ints
from makespan.model.instance import Instance
from makespan.model.rules import Rules

_MOST_CELLS = 1500  # in a slot
_MOST_COUNTS = 6_000_000  # slots times jobs times cells


class Slots(NamedTuple):
    """By member, and then in order of time."""

    members: Ints
    starts: Floats
    ends: Floats


def slots_of(instance: Instance, rules: Rules, members: Ints, end: float) -> Slots:
    start, rows = instance.earliest_release, []
    for member in members.tolist():
        line = instance.member_timelines[member]
        spans = [(start, end)] if rules.preemption == "pause" else line.up_within(start, end)
        rows += [(member, *span) for span in spans]
    owners, starts, ends = np.reshape(rows, (-1, 3)).T
    return Slots(owners.astype(np.intp), starts, ends)


def windows_of(
    instance: Instance, rules: Rules, slots: Slots, jobs: Ints, latest: Floats
) -> Windows:
    """For jobs in this order that must end by their `latest`."""
    dates = np.concatenate([instance.releases[jobs], latest])
    times = np.array(
        [
            instance.member_timelines[member].uptime(
                np.full(len(dates), start), dates.clip(max=end)
            )
            for member, start, end in zip(*slots, strict=True)
        ]
    )
    lengths = _lengths(instance, rules, slots, jobs)
    known = lengths[lengths < math.inf], instance.releases[jobs], instance.calendar.edges
    step = float(step_of(np.concatenate(known)))
    unit = max(step, times.max() / min(_MOST_CELLS, _MOST_COUNTS / lengths.size)) or 1.0
    starts, ends = (np.ascontiguousarray(each) for each in np.hsplit(times / unit, 2))
    return Windows(starts, ends, np.ascontiguousarray(lengths / unit), int(unit != step))


def _lengths(instance: Instance, rules: Rules, slots: Slots, jobs: Ints) -> Floats:
    """With setups. A running job comes first in the order, and needs only the rest of its own."""
    pairs = jobs, instance.machine_of_member[slots.members, None]
    times = instance.times[pairs]
    lengths: Floats = times + instance.setup_times[pairs]
    for name, place in instance.running_on.items():
        own = jobs == instance.rows[name]
        if rules.pins_running:
            lengths[:, own] = math.inf
        for first in np.flatnonzero(slots.members == instance.member_numbers[place])[:1]:
            lengths[first, own] = times[first, own] + instance.setup_left.get(name, 0)
    return lengths
