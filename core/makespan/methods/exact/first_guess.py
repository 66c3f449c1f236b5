"""A first choice of machines, made without an LP."""

import math

import numpy as np

from makespan.methods.exact.lp.prices import Proof
from makespan.methods.exact.lp.problem import IntervalProblem
from makespan.model.arrays import Bools, Floats, Ints
from makespan.model.tolerances import NOISE

_CHOICES = 12  # machines tried for one job
_DUE_DATES_TRIED = 100


def assign_backwards(problem: IntervalProblem, weights: Floats, value: float) -> tuple[Ints, bool]:
    """Fill the machines from `value` backwards: each job takes the cheapest one on which it fits.

    Going from the last release to the first, a job fits if it and all that follows it on the
    machine can be done after its release. Where it fits nowhere, it takes the machine it overfills
    least. Returns the machines, and whether every job fitted. Unlike list scheduling, which is
    given the machines, this chooses them, and it counts on preemption at releases and downtime.
    """
    choices = np.argsort(problem.times * weights, axis=1, kind="stable")[:, :_CHOICES]
    times = np.take_along_axis(problem.times, choices, axis=1).tolist()
    machines = choices.tolist()
    releases, ends = problem.releases.tolist(), problem.ends(value).tolist()
    counts, timelines = problem.counts.tolist(), problem.calendar.timelines
    fronts = [math.inf] * len(counts)
    chosen, all_fit = [0] * len(releases), True
    for job in np.argsort(-problem.releases, kind="stable").tolist():
        release, end = releases[job] - 1e-12 * ends[job], ends[job]
        best, best_start, best_front = 0, -math.inf, 0.0
        for machine, time in zip(machines[job], times[job], strict=True):
            if time == math.inf:
                break
            line, count = timelines[machine], counts[machine]
            start = front = line.latest_start(min(end, fronts[machine]), time / count)
            if count > 1:
                start = min(front, line.latest_start(end, time))
            if start > best_start:
                best, best_start, best_front = machine, start, front
                if start >= release:
                    break
        chosen[job], fronts[best] = best, best_front
        all_fit &= best_start >= release
    return np.array(chosen), all_fit


def cheap_pairs(problem: IntervalProblem, weights: Floats, spare: int, value: float) -> Bools:
    """Each job's cheapest machine, and the `spare` other pairs that come closest to that.

    A machine on which the job would overrun its window counts only if all do, and then by speed.
    """
    fits = problem.times <= (problem.ends(value) - problem.releases)[:, None]
    costs = problem.times * np.where(fits, weights, 2)
    jobs, cheapest = np.arange(len(costs)), costs.argmin(axis=1)
    costs /= costs[jobs, cheapest, None]
    costs += 1e-3 * np.random.default_rng(0).random(costs.shape)  # spreads ties over the jobs
    costs[jobs, cheapest] = 0
    count = min(len(jobs) + spare, costs.size) - 1
    return np.asarray((costs <= np.partition(costs, count, axis=None)[count]) & problem.eligible)


def backlog_proof(problem: IntervalProblem, weights: Floats) -> Proof:
    """The best bound that charges `weights` through one window, for the jobs that end inside it."""
    if problem.given:
        costs = np.where(problem.eligible, problem.times, 0) @ weights
    else:
        costs = (problem.times * weights).min(axis=1)
    releases, offsets = problem.releases, problem.offsets
    lengths = costs / (weights @ problem.counts)
    by_release, by_due = np.argsort(-releases, kind="stable"), np.argsort(offsets, kind="stable")

    def best_start(latest: float) -> tuple[float, float, float]:
        jobs = by_release[offsets[by_release] <= latest]
        finishes = releases[jobs] + np.cumsum(lengths[jobs])
        return float(finishes.max() - latest), float(releases[jobs[finishes.argmax()]]), latest

    candidates = np.unique(offsets[by_due[:: -1 - len(by_due) // _DUE_DATES_TRIED]])
    value, start, latest = max(map(best_start, candidates.tolist()))
    inside, counted = offsets <= latest, releases >= start
    if not problem.given:
        later = _best_opening(releases[inside], problem.shortest[inside], lengths[inside])
        left = np.clip(1 - (later - releases) / problem.shortest, 0, 1) * inside
        if (higher := later + float(left @ lengths) - latest) > value + NOISE * lengths.sum():
            value, start, counted = higher, later, left > 0
    job_values = np.where(inside & counted, costs, 0)
    times = np.array([problem.first_release, start])
    prices = np.vstack((np.zeros(len(weights)), weights))
    return Proof(value, 0, float(job_values.sum()), times, prices, job_values)


def _best_opening(releases: Floats, shortest: Floats, lengths: Floats) -> float:
    """The release at which that time plus the work left is most, if each job runs on its own."""
    times = np.concatenate((releases, releases + shortest))
    order = np.argsort(times, kind="stable")
    rates = np.concatenate((lengths / shortest, -lengths / shortest))[order].cumsum()
    gains = np.append(0, (1 - rates[:-1]) * np.diff(times[order])).cumsum()
    return float(times[order[np.where(order < len(releases), gains, -math.inf).argmax()]])
