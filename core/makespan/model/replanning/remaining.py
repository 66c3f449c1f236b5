"""The work that is left at `now`, which is what the engine plans and the verifier checks."""

import math
from dataclasses import replace

import numpy as np

from makespan.model.arrays import Floats
from makespan.model.eligibility import eligible_times
from makespan.model.instance import Instance
from makespan.model.pins import with_pinned_members_apart, with_pins_at_now, without_starts_of
from makespan.model.replanning.finished_steps import ends_of_lags, with_earlier_steps_done
from makespan.model.replanning.running import with_running_jobs_placed
from makespan.model.shifts import without_holidays
from makespan.model.tolerances import NOISE
from makespan.model.wording import named

_DIGITS = 13


def remaining(instance: Instance, preemption: str) -> Instance:
    """The jobs that are not done, with the times that they still need, released at `now` or later.

    There may be none. Each running job is on a member of its own, where it can go on; a job that
    cannot is planned as a waiting one, and a warning says why. Steps have the dates of their
    orders, and wait for what is not done and for lags that run on. An order whose steps are done
    is left out with them.
    """
    instance = _with_dates_of_orders(_where_allowed(without_holidays(instance)))
    if instance.now is None and not (instance.done or instance.running_on or instance.setup_left):
        return with_pinned_members_apart(instance)
    lags: dict[str, float] = {}
    if instance.after:
        given, instance = instance, with_earlier_steps_done(instance)
        lags = ends_of_lags(given, instance)
    left = np.array([1 - instance.done.get(job, 0.0) for job in instance.jobs])
    jobs = np.flatnonzero(left > 0)
    part, now = instance.only(jobs), instance.now or 0.0
    releases = np.maximum(part.releases, now)
    waiting = [part.rows[job] for job in lags]
    releases[waiting] = np.maximum(releases[waiting], list(lags.values()))
    part = replace(
        part,
        times=_scaled(part.times, left[jobs]),
        releases=releases,
        arrivals=part.releases,
        done={},
    )
    if not part.pins:
        return with_running_jobs_placed(part, preemption)
    part = without_starts_of(part, {job for job, share in instance.done.items() if share})
    part = with_running_jobs_placed(part, preemption)
    return with_pinned_members_apart(with_pins_at_now(part))


def _where_allowed(instance: Instance) -> Instance:
    """With no times on the machines that a job's width, uses or pin rule out."""
    if not (instance.widths or instance.resources or instance.pins):
        return instance
    times = eligible_times(instance).copy()
    columns = np.arange(len(instance.machines))
    for job, pin in instance.pins.items():
        if pin.machine is not None:
            times[instance.rows[job], columns != instance.machine_numbers[pin.machine]] = math.inf
    return replace(instance, times=times)


def _with_dates_of_orders(instance: Instance) -> Instance:
    """Each step keeps its order's release and deadline. Orders without steps are named, and go."""
    if not instance.orders:
        return instance
    numbers, orders = instance.order_numbers, instance.orders
    releases = np.array([*(order.release for order in orders), 0.0])[numbers]
    deadlines = np.array([*(order.deadline for order in orders), math.inf])[numbers]
    used = set(instance.order_of.values())
    empty = [order.name for order in orders if order.name not in used]
    warnings = instance.warnings
    if empty:
        warnings += (f"Nothing is planned for {named('order', empty)}, for want of steps.",)
    return replace(
        instance,
        releases=np.maximum(instance.releases, releases),
        deadlines=np.minimum(instance.deadlines, deadlines),
        orders=tuple(order for order in orders if order.name in used),
        warnings=warnings,
    )


def _scaled(times: Floats, shares: Floats) -> Floats:
    """Each job's times for its share, without the last digits: 43, and not 42.99999999999999."""
    scaled = times * shares[:, None]
    partly = (shares < 1)[:, None] & (times > 0) & (times < math.inf)
    digits = 10.0 ** np.clip(_DIGITS - np.ceil(np.log10(times[partly])), 0, 22)
    rounded, exact = np.round(scaled[partly] * digits) / digits, scaled[partly]
    scaled[partly] = np.where(np.abs(rounded - exact) <= NOISE / 10 * exact, rounded, exact)
    return scaled
