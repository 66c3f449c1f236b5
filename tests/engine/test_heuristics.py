"""Each heuristic, on its own, improves on the schedule that it is handed."""

import math

import numpy as np
import pytest
from hypothesis import given, settings

import makespan
from benchmarks import shops
from makespan.methods.exact import search, start
from makespan.methods.exact.descent.search import descend
from makespan.methods.exact.dive import dive
from makespan.methods.exact.first_guess import backlog_proof
from makespan.methods.exact.incumbent import CertifiedIncumbent
from makespan.methods.exact.lp.problem import IntervalProblem
from makespan.methods.exact.lp.solver import open_solver
from makespan.methods.exact.rounds import run_round
from makespan.model.monitor import Monitor
from makespan.model.objective import MAKESPAN
from tests.engine.cases import instances

INSTANCE = makespan.generate("machine-correlated", jobs=300, machines=5, spread=0.5, seed=1)


@pytest.fixture
def relaxed():
    """An incumbent with only the first guess as its schedule, and the master's optimum."""
    jobs, monitor = np.arange(len(INSTANCE.jobs)), Monitor(60)
    problem = IntervalProblem.of(INSTANCE, MAKESPAN, jobs, INSTANCE.times, given=False)
    incumbent = CertifiedIncumbent(problem, -math.inf, lambda _bound, _value: None)
    start._guess(incumbent, np.ones(5))
    master = start._first_master(problem, problem.eligible, incumbent.target)
    with open_solver() as solver:
        while not (outcome := run_round(incumbent, master, solver, 1e-7, monitor)).settled:
            pass
    assert incumbent.gap > 0.05
    return incumbent, outcome.solution


def test_the_descent_comes_within_one_percent_of_the_bound_with_few_jobs_split(relaxed):
    incumbent, solution = relaxed
    descend(incumbent, solution.grid.master, 0, Monitor(600))
    assert incumbent.gap < 0.01
    assert len({run[:2] for run in incumbent.solution.runs}) < 1.2 * len(INSTANCE.jobs)


@pytest.mark.parametrize("kind", ["plain", "pools", "shifts"])
@pytest.mark.parametrize("load", [0.3, 1])
def test_a_search_that_starts_with_the_descent_ends_at_the_optimum(monkeypatch, kind, load):
    data, _ = shops.draw(kind, 40, seed=3, load=load)
    optimum = makespan.solve(data).value
    monkeypatch.setattr(search, "_DESCENT_FROM", 0)
    result = makespan.solve(data)
    assert (result.status, result.value) == ("optimal", pytest.approx(optimum))


@settings(max_examples=60)
@given(instances())
def test_the_descents_schedule_is_valid_on_awkward_instances(data):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(start, "_SMALL_LP", 0)
        patch.setattr(search, "_DESCENT_FROM", 0)
        patch.setattr(search._Search, "_generate", lambda _self: None)
        for job in data["jobs"]:
            job.pop("deadline", None)
        result = makespan.solve(data)
    makespan.verify(data, result)
    assert result.lower_bound <= result.value


def test_the_first_bound_knows_that_machines_idle_until_there_is_a_job_for_each():
    """Two machines, and jobs of 10 at 0, 4, 4 and 4. One machine has nothing to do until 4."""
    instance = makespan.Instance.from_matrix([[10, 10]] * 4, releases=[0, 4, 4, 4])
    problem = IntervalProblem.of(instance, MAKESPAN, np.arange(4), instance.times, given=False)
    assert backlog_proof(problem, np.ones(2)).value == 22


def test_diving_comes_within_one_percent_of_the_bound(relaxed):
    incumbent, solution = relaxed
    with open_solver() as solver:
        dive(incumbent, solution, solver, 0, Monitor(60))
    assert incumbent.gap < 0.01


def test_a_search_with_a_wide_gap_descends_and_dives_and_still_ends_at_the_optimum(monkeypatch):
    instance = makespan.generate("job-correlated", jobs=60, machines=8, spread=0.5, seed=3)
    optimum, called = makespan.solve(instance, method="interval-lp").value, set()
    for heuristic in (descend, dive):

        def spy(*arguments, heuristic=heuristic):
            called.add(heuristic)
            heuristic(*arguments)

        monkeypatch.setattr(search, heuristic.__name__, spy)
    monkeypatch.setattr(start, "_cut_first_jobs", lambda *_: None)
    monkeypatch.setattr(search, "_MOST_INTERIOR_JOBS", 0)
    monkeypatch.setattr(search, "_DESCENT_FROM", 0)
    monkeypatch.setattr(search, "_DIVES_AFTER", (0,))
    monkeypatch.setattr(search, "_WIDE_GAP", 0)
    assert makespan.solve(instance).value == pytest.approx(optimum)
    assert called == {descend, dive}
