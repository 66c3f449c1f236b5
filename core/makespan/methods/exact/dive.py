"""Good schedules for a search that is slow to close.

A draft misses its plan's value by about the length of the jobs that the plan splits. So the longest
jobs are tied to one machine each and the others rebalanced around them, again and again, until only
short jobs are left to split.
"""

import dataclasses

import numpy as np

from makespan.builders.timing.realise import drafts
from makespan.methods.exact.refinement import refine
from makespan.methods.exact.rounds import run_round
from makespan.methods.exact.standing import Standing
from makespan.model.arrays import Bools, Ints
from makespan.model.watch import Watch
from makespan.programs.intervals.basis import Basis
from makespan.programs.intervals.layout import Layout
from makespan.programs.intervals.plan import Plan
from makespan.programs.intervals.solving import Solver

_SHARES_TIED = (0.03, 0.1, 0.2, 0.35, 0.5, 0.7, 0.85)
_ROUNDS_PER_STEP = 6
_TOLERANCE = 1e-5
_PRESSED = 0.5  # a long job that fills this share of its window stays free to move


def dive(standing: Standing, plan: Plan, basis: Basis | None, gap: float, watch: Watch) -> None:
    problem, known = standing.problem, plan.frame.layout
    layout = Layout.coarse(problem, known.pairs.copy())
    layout.windows, layout.walls = known.windows, known.walls
    layout.grid[np.append(known.walls, len(problem.releases))] = True
    lengths = np.bincount(plan.jobs, plan.amounts)
    longest_first = np.argsort(-lengths, kind="stable")
    pressed = lengths > _PRESSED * (problem.ends(plan.value) - problem.releases)
    pressed[longest_first[int(_SHARES_TIED[0] * len(lengths)) :]] = False
    allowed, target, solver = problem.eligible.copy(), standing.target, Solver(basis)
    for share in _SHARES_TIED:
        jobs = longest_first[: 1 + int(share * len(lengths))]
        jobs = jobs[~pressed[jobs]]
        layout.pairs[jobs] = allowed[jobs] = _main_machines(plan, jobs)
        narrowed = dataclasses.replace(problem, times=np.where(allowed, problem.times, np.inf))
        inner = Standing(narrowed, target, lambda _bound, _value: None)
        for _ in range(_ROUNDS_PER_STEP):
            if (outcome := run_round(inner, layout, solver, _TOLERANCE, watch)) is None:
                return
            plan, target = outcome.plan, inner.target
            for draft in drafts(plan):
                standing.offer(draft)
            refine(plan, draft, pressed)
            if outcome.settled:
                break
        if standing.gap <= gap or (standing.best is not None and target >= standing.best.value):
            return


def _main_machines(plan: Plan, jobs: Ints) -> Bools:
    """Where the plan does most of each job, among the machines on which all of it has time."""
    problem = plan.frame.problem
    shares, times = plan.shares()[jobs], problem.times[jobs]
    fitting = (times <= (problem.ends(plan.value) - problem.releases)[jobs, None]) & (shares > 0)
    chosen = np.where(fitting.any(axis=1), (shares * fitting).argmax(axis=1), times.argmin(axis=1))
    return np.asarray(chosen[:, None] == np.arange(len(problem.counts)))
