"""The stretch of time that a chart covers."""

import numpy as np

from makespan.model.arrays import Bools, Floats
from makespan.model.instance import Instance
from makespan.model.machine import Window
from makespan.model.result import Result
from makespan.model.tolerances import resolution
from makespan.output.jobs import plan_start

_MOST_JOB_WINDOWS = 30
_REACH = 0.25  # the axis grows by this share of the span to take in time 0 or a late date
_LEAD = 0.02  # the share of the span that is shown before `now`


def axis_span(instance: Instance, result: Result, waiting: list[int]) -> Window:
    """That of the schedule, or without one, that of the windows of the `waiting` jobs."""
    if result.schedule:
        start, end = _schedule_span(instance, result)
    else:
        start, end = _windows_span(instance, waiting)
    if instance.now:
        start = max(0.0, start - _LEAD * (end - start))
    elif start <= _REACH * (end - start):
        start = 0.0
    if end == start:
        end = start + 1
    return start, max(end, start + 16 * resolution(start))


def _is_left(instance: Instance) -> Bools:
    return np.array([instance.done.get(job) != 1 for job in instance.jobs])


def deadlines_of(instance: Instance) -> Floats:
    """Each job's deadline, or that of its order if that is earlier."""
    of_orders = np.array([*(order.deadline for order in instance.orders), np.inf])
    return np.asarray(np.minimum(instance.deadlines, of_orders[instance.order_numbers]))


def waiting_jobs(instance: Instance, result: Result) -> list[int]:
    """The jobs in conflict, or else all that are not done, with the most urgent first."""
    named, is_left = set(result.explanation.jobs if result.explanation else ()), _is_left(instance)
    urgent = [
        job for job in np.argsort(deadlines_of(instance), kind="stable").tolist() if is_left[job]
    ]
    return [job for job in urgent if not named or instance.jobs[job] in named][:_MOST_JOB_WINDOWS]


def _schedule_span(instance: Instance, result: Result) -> Window:
    start, end = plan_start(instance, result), max(piece.end for piece in result.schedule)
    is_left = _is_left(instance)
    of_orders = [date for order in instance.orders for date in (order.due, order.deadline)]
    dates = np.concatenate([instance.dues[is_left], instance.deadlines[is_left], of_orders])
    return start, float(dates[dates <= end + _REACH * (end - start)].max(initial=end))


def least_window(instance: Instance, job: int) -> Window:
    """From when a job may start to when the work that it has left could end, at the soonest."""
    start = max(instance.releases.item(job), instance.now or 0)
    share = 1 - instance.done.get(instance.jobs[job], 0)
    return start, start + share * float(instance.times[job].min())


def _windows_span(instance: Instance, jobs: list[int]) -> Window:
    if not jobs:
        return 0.0, instance.now or 0.0
    starts, ends = zip(*(least_window(instance, job) for job in jobs), strict=True)
    deadlines = deadlines_of(instance)[jobs]
    dates = deadlines[np.isfinite(deadlines)].tolist()
    return min([*starts, *dates]), max([*ends, *dates])
