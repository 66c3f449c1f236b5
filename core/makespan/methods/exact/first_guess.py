"""A first choice of machines, made without an LP."""

import math

import numpy as np

from makespan.model.arrays import Bools, Floats, Ints
from makespan.model.watch import Watch
from makespan.programs.intervals.prices import Proof
from makespan.programs.intervals.problem import Problem

_CHOICES = 12  # machines tried for one job
_DUE_DATES_TRIED = 100
_SMOOTHING, _NEWTON_STEPS = (0.3, 0.1, 0.03, 0.01), 8
_BALANCED = 0.003  # of the total load
_HOPELESS = 1000  # times a job's shortest time
_MOST_COUPLED = 500  # machines; with more, the step leaves out how their prices interact


def assign_backwards(problem: Problem, weights: Floats, value: float) -> tuple[Ints, bool]:
    """Fill the machines from `value` backwards: each job takes the cheapest one on which it fits.

    Going from the last release to the first, a job fits if it and all that follows it on the
    machine can be done after its release. Where it fits nowhere, it takes the machine it overfills
    least. Returns the machines, and whether every job fitted.
    """
    choices = np.argsort(problem.times * weights, axis=1, kind="stable")[:, :_CHOICES]
    times = np.take_along_axis(problem.times, choices, axis=1).tolist()
    machines, releases, ends = (
        choices.tolist(),
        problem.releases.tolist(),
        problem.ends(value).tolist(),
    )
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


def machine_weights(problem: Problem, watch: Watch) -> Floats:
    """Prices at which the jobs' cheapest machines get about equal work, as LP1's duals do.

    Each job spreads over the machines by a softmax of its log costs, and Newton's method on the log
    prices evens out the loads while the softmax sharpens.
    """
    log_times = np.log(problem.times).astype(np.float32)
    # People write a huge time for "cannot run", which must not count towards a machine's speed.
    ratios = np.minimum(problem.times / problem.shortest[:, None], _HOPELESS)
    times = (ratios * (problem.shortest / problem.shortest.mean())[:, None]).astype(np.float32)
    plausible = ratios < _HOPELESS
    logs = -np.log((ratios.sum(axis=0, where=plausible) + 1) / (plausible.sum(axis=0) + 1))
    for smoothing in _SMOOTHING:
        for _ in range(_NEWTON_STEPS):
            if watch.expired:
                break
            shares = (log_times + logs.astype(np.float32)) * np.float32(-1 / smoothing)
            shares -= shares.max(axis=1, keepdims=True)
            np.exp(np.maximum(shares, -30, out=shares), out=shares)
            shares /= shares.sum(axis=1, keepdims=True)
            step = _newton_step(shares * times, shares, logs, problem.counts, smoothing)
            if step is None:
                break
            logs += np.clip(step, -1, 1)
    return np.asarray(np.maximum(np.exp(logs - logs.max()), 1e-9))


def _newton_step(
    work: Floats, shares: Floats, logs: Floats, counts: Ints, smoothing: float
) -> Floats | None:
    """A damped change of the log prices towards equal loads, or None if they are nearly equal."""
    loads, prices = work.sum(axis=0, dtype=float), np.exp(logs - logs.max())
    fair = counts * (prices @ loads) / (prices @ counts)
    errors = loads - fair
    if prices @ np.abs(errors) < _BALANCED * (prices @ loads):
        return None
    slopes = (loads + np.abs(errors) / 3) / smoothing + 0.3 * fair
    if len(counts) > _MOST_COUPLED:
        return np.asarray(errors / slopes)
    return np.asarray(np.linalg.solve(np.diag(slopes) - work.T @ shares / smoothing, errors))


def cheap_pairs(problem: Problem, weights: Floats, spare: int, value: float) -> Bools:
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


def backlog_proof(problem: Problem, weights: Floats) -> Proof:
    """The best bound that charges `weights` through one window, for the jobs inside it."""
    if problem.given:
        costs = np.where(problem.eligible, problem.times, 0) @ weights
    else:
        costs = (problem.times * weights).min(axis=1)
    releases, offsets, lengths = (
        problem.releases,
        problem.offsets,
        costs / (weights @ problem.counts),
    )
    by_release, by_due = np.argsort(-releases, kind="stable"), np.argsort(offsets, kind="stable")

    def best_start(latest: float) -> tuple[float, float, float]:
        jobs = by_release[offsets[by_release] <= latest]
        finishes = releases[jobs] + np.cumsum(lengths[jobs])
        return float(finishes.max() - latest), float(releases[jobs[finishes.argmax()]]), latest

    candidates = np.unique(offsets[by_due[:: -1 - len(by_due) // _DUE_DATES_TRIED]])
    value, start, latest = max(map(best_start, candidates.tolist()))
    job_values = np.where((releases >= start) & (offsets <= latest), costs, 0)
    times = np.array([problem.first_release, start])
    prices = np.vstack((np.zeros(len(weights)), weights))
    return Proof(value, 0, float(job_values.sum()), times, prices, job_values)
