"""Each heuristic, on its own, improves on the schedule that it is handed."""

import math

import numpy as np
import pytest

import makespan
from makespan.methods.exact import search, start
from makespan.methods.exact.dive import dive
from makespan.methods.exact.incumbent import CertifiedIncumbent
from makespan.methods.exact.lp.problem import IntervalProblem
from makespan.methods.exact.lp.solver import Solver
from makespan.methods.exact.packing import pack
from makespan.methods.exact.rounds import run_round
from makespan.model.monitor import Monitor
from makespan.model.objective import MAKESPAN

INSTANCE = makespan.generate("machine-correlated", jobs=300, machines=5, spread=0.5, seed=1)


@pytest.fixture
def relaxed():
    """An incumbent with only the first guess as its schedule, and the master's optimum."""
    jobs, monitor = np.arange(len(INSTANCE.jobs)), Monitor(60)
    problem = IntervalProblem.of(INSTANCE, MAKESPAN, jobs, INSTANCE.times, given=False)
    incumbent = CertifiedIncumbent(problem, -math.inf, lambda _bound, _value: None)
    start._guess(incumbent, np.ones(5))
    master, solver = start._first_master(problem, problem.eligible, incumbent.target), Solver()
    while not (outcome := run_round(incumbent, master, solver, 1e-7, monitor)).settled:
        pass
    assert incumbent.gap > 0.05
    return incumbent, outcome.solution


def test_packing_comes_within_two_percent_of_the_bound_with_no_job_split(relaxed):
    incumbent, solution = relaxed
    pack(incumbent, solution, Monitor(60))
    assert incumbent.gap < 0.02
    assert len({run[:2] for run in incumbent.solution.runs}) == len(INSTANCE.jobs)


def test_diving_comes_within_one_percent_of_the_bound(relaxed):
    incumbent, solution = relaxed
    dive(incumbent, solution, None, 0, Monitor(60))
    assert incumbent.gap < 0.01


def test_a_search_with_a_wide_gap_packs_and_dives_and_still_ends_at_the_optimum(monkeypatch):
    instance = makespan.generate("job-correlated", jobs=60, machines=8, spread=0.5, seed=3)
    optimum, called = makespan.solve(instance, method="interval-lp").value, set()
    for heuristic in (pack, dive):

        def spy(*arguments, heuristic=heuristic):
            called.add(heuristic)
            heuristic(*arguments)

        monkeypatch.setattr(search, heuristic.__name__, spy)
    monkeypatch.setattr(search, "_MOST_INTERIOR_JOBS", 0)
    monkeypatch.setattr(search, "_PACK_FROM", 0)
    monkeypatch.setattr(search, "_DIVES_AFTER", (0,))
    assert makespan.solve(instance).value == pytest.approx(optimum)
    assert called == {pack, dive}
