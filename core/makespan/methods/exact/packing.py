"""Rounds a plan to one machine for each job, when all windows end together.

A machine then meets a value if, from every release on, the work released later fits before the
value. Long jobs are placed first and short ones fill the rest, so with many jobs little is lost.
"""

import math

import numpy as np

from makespan.builders.timing.realise import draft_amounts
from makespan.methods.exact.standing import Standing
from makespan.model.arrays import Floats, Ints
from makespan.model.watch import Watch
from makespan.programs.intervals.plan import Plan
from makespan.programs.intervals.problem import Problem

_TIERS = (0.01, 0.05, 0.2, 0.5)  # shares of the jobs, longest first, that are placed together
_HALVINGS = 6
_CHOICES = 12


def pack(standing: Standing, plan: Plan, watch: Watch) -> None:
    """Offer the packing for the least value, between the bound and the best, at which all fits."""
    problem = standing.problem
    if standing.best is None:
        return
    choices = _choices(plan)
    longest_first = np.argsort(-np.bincount(plan.jobs, plan.amounts), kind="stable")
    tiers = np.split(longest_first, [math.ceil(share * len(choices)) for share in _TIERS])
    low, high, found = standing.target, standing.best.value, None
    for _ in range(_HALVINGS):
        value = (low + high) / 2
        if watch.expired:
            break
        if (machines := _fit(problem, tiers, choices, value)) is None:
            low = value
        else:
            high, found = value, machines
    if found is not None:
        jobs = np.arange(len(found))
        standing.offer(
            draft_amounts(problem, jobs, found, problem.times[jobs, found], problem.ends(high), [])
        )


def _choices(plan: Plan) -> Ints:
    """Each job's machines: those of the plan, then the others by their cost at its release."""
    problem = plan.frame.problem
    costs = problem.times
    if plan.prices is not None:
        proof = plan.prices.proof(plan.frame.value)
        prices = proof.prices[np.searchsorted(proof.times, problem.releases, "right") - 1]
        highest = proof.prices.max(axis=0)
        costs = costs * (prices + 1e-3 * highest + 1e-6 * (highest.max() or 1))
    shares = plan.shares()
    return np.argsort(np.where(shares > 0, -shares, costs), axis=1, kind="stable")[:, :_CHOICES]


def _fit(problem: Problem, tiers: list[Ints], choices: Ints, value: float) -> Ints | None:
    order = np.argsort(problem.releases, kind="stable")
    places = np.argsort(order)
    ends = problem.ends(value)
    uptimes = np.column_stack(
        [line.uptime(problem.releases, ends) for line in problem.calendar.timelines]
    )
    times = np.take_along_axis(
        np.where(problem.times <= uptimes, problem.times, math.inf), choices, axis=1
    )
    room: Floats = uptimes[order] * problem.counts
    chosen = np.zeros(len(order), dtype=np.intp)
    for tier in tiers:
        jobs = tier[np.argsort(-places[tier])]
        limits = np.take_along_axis(
            np.minimum.accumulate(room)[places[jobs]], choices[jobs], axis=1
        )
        loads, picks = [0.0] * len(problem.counts), []
        for row in zip(choices[jobs].tolist(), times[jobs].tolist(), limits.tolist(), strict=True):
            for machine, time, limit in zip(*row, strict=True):
                if loads[machine] + time <= limit:
                    loads[machine] += time
                    picks.append(machine)
                    break
            else:
                return None
        chosen[jobs] = picks
        work = np.zeros(room.shape)
        work[places[jobs], chosen[jobs]] = problem.times[jobs, chosen[jobs]]
        room -= work[::-1].cumsum(axis=0)[::-1]
    return chosen
