"""Rounds a solution to one machine for each job, when all windows end together.

A machine then meets a value if, from every release on, the work released later fits before the
value. Long jobs are placed first and short ones fill the rest, so with many jobs little is lost.
"""

import math

import numpy as np

from makespan.methods.exact.incumbent import CertifiedIncumbent
from makespan.methods.exact.lp.problem import IntervalProblem
from makespan.methods.exact.lp.solution import MasterSolution
from makespan.methods.exact.timing.candidates import dispatch_amounts
from makespan.model.arrays import Floats, Ints
from makespan.model.monitor import Monitor

_TIERS = (0.01, 0.05, 0.2, 0.5)  # shares of the jobs, longest first, that are placed together
_HALVINGS = 6
_CHOICES = 12


def pack(incumbent: CertifiedIncumbent, solution: MasterSolution, monitor: Monitor) -> None:
    """Offer the packing for the least value, between the bound and the best, at which all fits."""
    problem = incumbent.problem
    if incumbent.solution is None:
        return
    choices = _choices(solution)
    longest_first = np.argsort(-np.bincount(solution.jobs, solution.amounts), kind="stable")
    tiers = np.split(longest_first, [math.ceil(share * len(choices)) for share in _TIERS])
    low, high, found = incumbent.target, incumbent.value, None
    for _ in range(_HALVINGS):
        value = (low + high) / 2
        if monitor.expired:
            break
        if (machines := _fit(problem, tiers, choices, value)) is None:
            low = value
        else:
            high, found = value, machines
    if found is not None:
        jobs = np.arange(len(found))
        amounts = problem.times[jobs, found]
        incumbent.offer(dispatch_amounts(problem, jobs, found, amounts, problem.ends(high)))


def _choices(solution: MasterSolution) -> Ints:
    """Each job's machines: those of the solution, then the others by their cost at its release."""
    problem = solution.grid.problem
    costs = problem.times
    if solution.prices is not None:
        proof = solution.prices.proof(solution.grid.value)
        prices = proof.prices[np.searchsorted(proof.times, problem.releases, "right") - 1]
        highest = proof.prices.max(axis=0)
        costs = costs * (prices + 1e-3 * highest + 1e-6 * (highest.max() or 1))
    shares = solution.shares()
    return np.argsort(np.where(shares > 0, -shares, costs), axis=1, kind="stable")[:, :_CHOICES]


def _fit(problem: IntervalProblem, tiers: list[Ints], choices: Ints, value: float) -> Ints | None:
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
