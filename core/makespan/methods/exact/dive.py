"""A diving heuristic, for a search that is slow to close.

A schedule misses the LP's value by about the length of the jobs that the LP splits. So the longest
jobs are tied to one machine each and the others rebalanced around them, again and again, until only
short jobs are left to split.
"""

import dataclasses

import numpy as np

from makespan.methods.exact.incumbent import CertifiedIncumbent
from makespan.methods.exact.lp.master import RestrictedMaster
from makespan.methods.exact.lp.solution import MasterSolution
from makespan.methods.exact.lp.solver import Solver
from makespan.methods.exact.refinement import refine
from makespan.methods.exact.rounds import run_round
from makespan.methods.exact.timing.candidates import candidates
from makespan.model.arrays import Bools, Ints
from makespan.model.monitor import Monitor

_SHARES_TIED = (0.03, 0.1, 0.2, 0.35, 0.5, 0.7, 0.85)
_ROUNDS_PER_STEP = 6
_TOLERANCE = 1e-5
_TIGHT = 0.5  # a long job that fills this share of its window stays free to move


def dive(
    incumbent: CertifiedIncumbent,
    solution: MasterSolution,
    solver: Solver,
    gap: float,
    monitor: Monitor,
) -> None:
    problem, known = incumbent.problem, solution.grid.master
    master = RestrictedMaster.coarse(problem, known.pairs.copy())
    master.windows, master.boundaries = known.windows, known.boundaries
    master.breakpoints[np.append(known.boundaries, len(problem.releases))] = True
    lengths = np.bincount(solution.jobs, solution.amounts)
    longest_first = np.argsort(-lengths, kind="stable")
    tight = lengths > _TIGHT * (problem.ends(solution.value) - problem.releases)
    tight[longest_first[int(_SHARES_TIED[0] * len(lengths)) :]] = False
    allowed, target = problem.eligible.copy(), incumbent.target
    for share in _SHARES_TIED:
        jobs = longest_first[: 1 + int(share * len(lengths))]
        jobs = jobs[~tight[jobs]]
        master.pairs[jobs] = allowed[jobs] = _main_machines(solution, jobs)
        narrowed = dataclasses.replace(problem, times=np.where(allowed, problem.times, np.inf))
        inner = CertifiedIncumbent(narrowed, target, lambda _bound, _value: None)
        for _ in range(_ROUNDS_PER_STEP):
            if (outcome := run_round(inner, master, solver, _TOLERANCE, monitor)) is None:
                return
            solution, target = outcome.solution, inner.target
            for candidate in candidates(solution):
                incumbent.offer(candidate)
            refine(solution, candidate, tight)
            if outcome.settled:
                break
        if incumbent.gap <= gap or target >= incumbent.value:
            return


def _main_machines(solution: MasterSolution, jobs: Ints) -> Bools:
    """Where the solution does most of each job, among the machines on which all of it has time."""
    problem = solution.grid.problem
    shares, times = solution.shares()[jobs], problem.times[jobs]
    windows = problem.ends(solution.value) - problem.releases
    fitting = (times <= windows[jobs, None]) & (shares > 0)
    chosen = np.where(fitting.any(axis=1), (shares * fitting).argmax(axis=1), times.argmin(axis=1))
    return np.asarray(chosen[:, None] == np.arange(len(problem.counts)))
