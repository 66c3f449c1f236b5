"""Times as people would write them."""

import math
from dataclasses import replace

import numpy as np

from makespan.model.arrays import Floats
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


def exact_lengths(instance: Instance, timetable: Timetable) -> Floats:
    """The pieces' lengths, with the digits put back that a short piece loses at a late time.

    It needs them if it is moved to an earlier one.
    """
    jobs, lengths = timetable.jobs, timetable.ends - timetable.starts
    times = instance.times[jobs, instance.machine_of_member[timetable.members]]
    is_work = (times > 0) & (lengths > 0)
    shares = np.divide(lengths, times, out=np.zeros(len(jobs)), where=is_work)
    doubts = np.divide(
        2 * np.spacing(timetable.ends), times, out=np.zeros(len(jobs)), where=is_work
    )
    missing, doubt = 1 - np.bincount(jobs, shares), np.bincount(jobs, doubts)
    pull = np.divide(missing, doubt, out=np.zeros(len(doubt)), where=doubt > NOISE).clip(-1, 1)
    return np.asarray(np.maximum(lengths + pull[jobs] * doubts * times, lengths / 2))
