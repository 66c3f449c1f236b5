"""The interior point method on the coarse grid, which takes over from a slow simplex method."""

import numpy as np
import pytest
from hypothesis import given, settings

import makespan
from benchmarks import shops
from makespan.methods.exact import search, solve_exact
from makespan.methods.exact.interior import loops, timing
from makespan.methods.exact.interior import search as interior
from makespan.methods.exact.interior.barrier import Barrier
from makespan.methods.exact.interior.normal_equations import NormalEquations, load_kernels
from makespan.methods.exact.interior.program import GridProgram, Selection
from makespan.methods.exact.lp.problem import IntervalProblem
from makespan.model.monitor import Monitor
from makespan.model.objective import LATENESS
from tests.engine import oracle
from tests.engine.cases import instances, near, objectives, solve_by
from tests.engine.test_edges import fault


@pytest.mark.parametrize("in_python", [False, True])
def test_the_normal_equations_are_solved_as_a_dense_solver_does(in_python):
    instance = makespan.Instance.from_dict(shops.draw("everything", 9, seed=1)[0])
    problem = IntervalProblem.of(instance, LATENESS, np.arange(9), instance.times, given=False)
    points = np.ones(len(problem.points(0)), dtype=bool)
    selection = Selection(points, problem.eligible, problem.releases, problem.releases + 999, 2e3)
    program, kernels = GridProgram(problem, selection, 500), load_kernels(Monitor(600))
    if in_python:
        kernels = kernels._replace(**{name: getattr(loops, name) for name in kernels._fields[:4]})
    matrix = np.array([program.multiply_transposed(row) for row in np.eye(sum(program.sizes))])
    random = np.random.default_rng(0)
    diagonal, variables = 10 ** random.uniform(-2, 2, (2, matrix.shape[1]))
    right, charges = random.normal(size=len(matrix)), np.empty(matrix.shape[1])

    equations = NormalEquations(program, kernels)
    assert equations.factorise(diagonal)
    duals = equations.solve(right, variables, charges)
    expected = np.linalg.solve(matrix * diagonal @ matrix.T, right - matrix @ variables)
    assert duals == pytest.approx(expected, rel=1e-6, abs=1e-6)
    assert charges == pytest.approx(expected @ matrix, rel=1e-6, abs=1e-6)
    assert program.multiply(variables) == pytest.approx(matrix @ variables)


@pytest.mark.parametrize("kind", shops.KINDS)
def test_it_proves_the_simplex_methods_optimum_with_no_help_from_it(monkeypatch, kind):
    data, objective = shops.draw(kind, 40, seed=2, load=0.6)
    optimum, gaps = solve_by("fast", data, objective=objective), []

    def spy(incumbent, *arguments, run=interior.search):
        gaps.append(incumbent.gap)
        run(incumbent, *arguments)
        gaps.append(incumbent.gap)

    monkeypatch.setattr(interior, "search", spy)
    result = solve_by("interior", data, objective=objective)
    assert gaps[0] > 1e-3
    assert gaps[1] <= 1e-6
    assert (result.status, result.value) == ("optimal", pytest.approx(optimum.value, abs=2e-3))
    assert result.preemptions <= 3 * len(data["jobs"])


def barrier_of(data, value, path=()):
    instance, monitor = makespan.Instance.from_dict(data), Monitor(600)
    jobs = np.arange(len(instance.jobs))
    problem = IntervalProblem.of(instance, LATENESS, jobs, instance.times, given=False)
    points = np.ones(len(problem.points(0)), dtype=bool)
    selection = Selection(points, problem.eligible, problem.releases, problem.releases + 3e3, 3e3)
    program = GridProgram(problem, selection, value)
    barrier = Barrier(program, load_kernels(monitor), list(path), demand=2)
    assert barrier.converge(1e-8, monitor)
    return barrier


def test_long_steps_keep_the_duals_feasible_and_end_with_the_rows_met():
    barrier = barrier_of(shops.draw("everything", 60, seed=1, load=0.6)[0], 150)
    program, duals = barrier.program, barrier.duals
    assert program.multiply_transposed(duals)[:-1].max() <= 1e-12
    right = np.concatenate((np.full(60, 2), np.ones(program.sizes[1]), program.counts))
    assert barrier.primal[-1] == pytest.approx(right @ duals, abs=1e-7)
    assert barrier.steps <= 25


def test_a_warm_start_reaches_the_same_optimum_in_fewer_steps():
    data = shops.draw("dates", 60, seed=1, load=0.6)[0]
    cold, warm = barrier_of(data, 151), barrier_of(data, 151, barrier_of(data, 150).path)
    assert warm.primal[-1] == pytest.approx(cold.primal[-1], abs=1e-7)
    assert warm.steps < cold.steps


@settings(max_examples=40)
@given(instances(), objectives)
def test_it_agrees_with_the_oracle(data, objective):
    oracle.assert_agrees(data, solve_by("interior", data, objective=objective))


def test_a_lateness_whose_bound_stalls_where_dates_coincide_is_proven():
    result = makespan.solve(fault("lateness-downtime-241"), objective="lateness")
    assert (result.status, result.value) == ("optimal", near(13 + 5 / 12))


def test_a_slow_solve_falls_back_on_the_callers_schedule(monkeypatch):
    instance = makespan.Instance.from_dict(shops.draw("dates", 60, seed=2, load=0.6)[0])
    monitor = Monitor(600)
    theirs = solve_exact(instance, LATENESS, monitor, 0.01).timetable
    monkeypatch.setattr(search, "_ALLOWANCE", -1e9)
    monkeypatch.setattr(search, "_LEAST_SECONDS", 0)
    monkeypatch.setattr(interior, "search", lambda *_: setattr(monitor.caller, "interrupted", True))
    found = solve_exact(instance, LATENESS, monitor, 1e-6, whole_jobs=lambda _: theirs).timetable
    monitor = Monitor(600)
    alone = solve_exact(instance, LATENESS, monitor, 1e-6).timetable
    assert found.value(instance, LATENESS) <= theirs.value(instance, LATENESS)
    assert found.value(instance, LATENESS) < alone.value(instance, LATENESS)


def test_jobs_a_million_times_shorter_than_others_meet_deadlines_that_leave_no_slack():
    result = makespan.solve(fault("planted-deadlines-272"), time_limit=600)
    assert (result.status, result.value) == ("optimal", pytest.approx(75112.70, abs=0.01))


def test_a_rest_of_rounding_size_does_not_wait_for_the_next_shift(monkeypatch):
    """Each value is tried a hair too low. Every machine stops at the optimum."""
    data, _ = shops.draw("shifts", 40, seed=2, load=0.6)
    optimum, values = makespan.solve(data).value, []
    for machine in data["machines"]:
        earlier = [window for window in machine["unavailable"] if window[1] < optimum]
        machine["unavailable"] = [*earlier, [optimum, optimum + 500]]
    optimum = solve_by("fast", data).value

    def spy(incumbent, solved, kernels, value, *others, run=timing.schedule):
        shortfall = run(incumbent, solved, kernels, value * (1 - 1e-7), *others)
        values.append(incumbent.value + incumbent.problem.shift)
        return shortfall

    monkeypatch.setattr(timing, "schedule", spy)
    solve_by("interior", data)
    assert values[0] == pytest.approx(optimum)
