"""Refuses, before any search, an instance whose every schedule would be past the limits."""

import math

import numpy as np

from makespan.model.errors import InputError, quote
from makespan.model.instance import Instance
from makespan.model.limits import MAX_PAUSES, MAX_TIME
from makespan.model.machine import Machine
from makespan.model.paths import soonest_ends
from makespan.model.shifts import check_listable, never_fitting
from makespan.model.transitions import least_times


def check_schedule_size(instance: Instance, preemption: str) -> None:
    """Raise `InputError` if a `remaining` instance spans too many shifts, or pauses too often."""
    if not instance.jobs or len(never_fitting(instance, preemption)):
        return
    check_listable(instance, instance.earliest_release, float(soonest_ends(instance).max()))
    stops = np.array([_stops(each) for each in instance.machines])
    if preemption not in ("full", "pause") or stops @ instance.counts <= MAX_PAUSES:
        return
    times = least_times(instance)
    rates = np.array([_stops_in_a_unit_of_work(each) for each in instance.machines])
    pauses = np.minimum(np.minimum(times, MAX_TIME) * rates, stops)
    by_job = (
        np.floor(np.where(times < math.inf, pauses, math.inf).min(axis=1)) * instance.job_widths
    )
    if by_job.sum() > MAX_PAUSES:
        job = int(by_job.argmax())
        raise InputError(
            f"the jobs would stop for downtime about {by_job.sum():,.0f} times, above the limit of"
            f" {MAX_PAUSES:,} (job {quote(instance.jobs[job])} alone {by_job[job]:,.0f} times)",
            "jobs",
        )


def _stops(machine: Machine) -> float:
    return math.inf if machine.repeat and machine.unavailable else len(machine.unavailable)


def _stops_in_a_unit_of_work(machine: Machine) -> float:
    windows = machine.unavailable
    if not windows:
        return 0.0
    up = (machine.repeat or windows[-1][1]) - sum(end - start for start, end in windows)
    joins_next_turn = windows[-1][1] - windows[0][0] >= (machine.repeat or math.inf)
    return (len(windows) - joins_next_turn) / up if up > 0 else 0.0
