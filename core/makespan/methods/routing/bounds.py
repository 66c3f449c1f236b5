"""Bounds for steps that need no solver: from chains of steps, and from loads."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from makespan.methods.incumbent import ScheduleIncumbent
from makespan.methods.routing.loads import Load, completions, loads
from makespan.model.arrays import Floats
from makespan.model.outcome import Limit
from makespan.model.paths import Alone, ends_with_tails
from makespan.model.stops import Stops
from makespan.model.tolerances import WORK, resolution

_SHARE = 0.1  # of the time left
_MOST_RANKED, _LOADS_RANKED = 600, 4  # orders and loads; ranking takes the orders' cube in time


def first_bound(best: ScheduleIncumbent) -> None:
    """Prove the highest of these bounds, and tell the incumbent what it comes from."""
    instance, monitor = best.instance, best.monitor.part(_SHARE * best.monitor.remaining)
    stops = Stops(instance, instance.earliest_release, best.rules.horizon)
    alone = Alone(instance, stops, best.rules.preemption)
    for limit in _limits(best, stops, alone):
        if best.limit is None or limit.bound > best.limit.bound + resolution(best.limit.bound):
            best.limit = limit
            best.prove(limit.bound)
        if limit.bound == math.inf or monitor.expired:
            break


def _limits(best: ScheduleIncumbent, stops: Stops, alone: Alone) -> Iterator[Limit]:
    instance, objective = best.instance, best.objective
    overruns = alone.ends - instance.deadlines
    if (is_late := overruns > _rounding(instance.times.min(axis=1), alone.ends)).any():
        job = int(np.argmax(np.where(is_late, overruns, 0)))
        yield _chain(alone, job, math.inf)._replace(overrun=overruns.item(job))
    costs = objective.costs(instance, alone.ends)
    dearest = int(np.argmax(np.where(instance.counted.groups == costs.argmax(), alone.ends, -1)))
    yield _chain(alone, dearest, objective.value(instance, alone.ends))

    every_load = sorted(loads(instance, stops), key=_length, reverse=True)
    deadlines = ends_with_tails(instance, instance.deadlines)
    for load in every_load if instance.has_deadlines else ():
        limit = _latest(load, alone.starts, deadlines)
        if limit.bound > _rounding(load.works.sum(), limit.end):
            yield limit._replace(bound=math.inf, overrun=limit.bound)
    if not objective.is_summed:
        dues = ends_with_tails(instance, best.offsets)
        yield from (_latest(load, alone.starts, dues) for load in every_load)
    elif len(costs) <= _MOST_RANKED:
        tails = -ends_with_tails(instance, np.zeros(len(instance.jobs)), within_orders=True)
        yield from (_ranked(best, load, alone, tails) for load in islice(every_load, _LOADS_RANKED))


def _rounding(work: Floats | float, time: Floats | float) -> Floats:
    return np.asarray(WORK * work + 16 * np.spacing(time))


def _length(load: Load) -> float:
    return float(load.works.sum() / load.presence.units.max())


def _chain(alone: Alone, last: int, bound: float) -> Limit:
    jobs = alone.chain_to(last)
    return Limit(bound, np.array(jobs), alone.starts.item(jobs[0]), alone.ends.item(last))


def _latest(load: Load, heads: Floats, dues: Floats) -> Limit:
    """The least lateness of a load, by Jackson's rule, with the jobs that bring it about."""
    heads, dues = heads[load.jobs], dues[load.jobs]
    since = float(heads.min())
    releases = load.supply(heads, since)
    ends = load.times(completions(releases, load.works, dues), since)
    worst = int(np.argmax(ends - dues))
    pressed = np.flatnonzero(dues <= dues[worst])
    pressed = pressed[np.argsort(-heads[pressed], kind="stable")]
    pressed = pressed[: 1 + np.argmax(releases[pressed] + load.works[pressed].cumsum())]
    window = heads.item(pressed[-1]), ends.item(worst)
    bound = float(ends[worst] - dues[worst])
    return Limit(bound, np.sort(load.jobs[pressed]), *window, load.machines, load.resources)


def _ranked(best: ScheduleIncumbent, load: Load, alone: Alone, tails: Floats) -> Limit:
    """No k orders get through a load sooner than if that with least work left always goes first.

    The bound is the cheapest way to give each order one of those ranks.
    """
    from scipy.optimize import linear_sum_assignment

    instance, counted = best.instance, best.instance.counted
    groups, positions = np.unique(counted.groups[load.jobs], return_inverse=True)
    heads, least_tails = np.full((2, len(groups)), math.inf)
    np.minimum.at(heads, positions, alone.starts[load.jobs])
    np.minimum.at(least_tails, positions, tails[load.jobs])
    since, works = float(heads.min()), np.bincount(positions, load.works).astype(float)
    ranks = load.times(completions(load.supply(heads, since), works, None), since)
    if not best.objective.is_time:
        ranks -= _rounding(0, ranks)  # or a hair would count as a whole late order
    finishes = np.tile(counted.latest(alone.ends), (len(ranks), 1))
    least = best.objective.group_costs(instance, finishes[0])
    finishes[:, groups] = np.maximum(finishes[:, groups], ranks[:, None] + least_tails)
    added = (best.objective.group_costs(instance, finishes) - least)[:, groups]
    bound = float(least.sum() + added[linear_sum_assignment(added)].sum())
    return Limit(bound, np.sort(load.jobs), since, ranks.max(), load.machines, load.resources)
