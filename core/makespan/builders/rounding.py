"""Times as people would write them."""

import math
from dataclasses import replace

import numpy as np

from makespan.model.instance import Instance
from makespan.model.schedule import Timetable
from makespan.model.tolerances import NOISE


def in_round_numbers(instance: Instance, timetable: Timetable) -> Timetable:
    """Write 18.75 for 18.749999999998, where no job is short enough to notice."""
    times = np.array([timetable.starts, timetable.ends])
    span, shortest = times.max() - instance.earliest_release, instance.times.min(axis=1)
    if span > 0:
        rounded = np.round(times, min(15, 8 - math.floor(math.log10(span))))
        reach = min(NOISE / 10 * span, 10 * NOISE * shortest.min(where=shortest > 0, initial=span))
        # A piece of no length has no allowance, and neither it nor its neighbours may pass it.
        instants = np.sort(timetable.starts[timetable.starts == timetable.ends])
        near = instants.searchsorted(times - 2 * reach), instants.searchsorted(times + 2 * reach)
        times = np.where((np.abs(rounded - times) <= reach) & (near[0] == near[1]), rounded, times)
    return replace(timetable, starts=times[0], ends=times[1])
