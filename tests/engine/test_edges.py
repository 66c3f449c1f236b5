"""Inputs with far-off numbers, epoch times, tight deadlines or no time; and forked processes."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import makespan
from makespan.methods.exact import method, start
from tests.engine import oracle
from tests.engine.cases import EPOCH, job, moved_by, near, shop, with_each

_FORKED = """
import multiprocessing, makespan
from makespan.programs.highs import new_solver

def solve_with_threads(seed):
    model = new_solver(threads=4, presolve="off")
    picks = [model.addBinary() for _ in range(25)]
    model.addConstr(sum((37 * k % 101 + seed) * pick for k, pick in enumerate(picks)) <= 500)
    model.maximize(sum((53 * k % 97) * pick for k, pick in enumerate(picks)))
    instance = makespan.Instance.from_matrix([[2, 2], [2, 2], [2, 2]])
    return makespan.solve(instance).value

assert solve_with_threads(1) == 3
with multiprocessing.get_context("fork").Pool(1) as pool:
    assert pool.apply_async(solve_with_threads, [2]).get(60) == 3
assert solve_with_threads(3) == 3
"""


def fault(name):
    return json.loads((Path(__file__).parent / "faults" / f"{name}.json").read_text())


def test_the_shift_that_is_called_enough_is_enough(solve):
    data = fault("shift-not-enough")
    why = solve(data).explanation
    assert "is enough" in why.message
    moved = [entry["deadline"] + why.deadline_shift for entry in data["jobs"]]
    assert solve(with_each(data, "deadline", moved)).status == "optimal"


def test_a_lateness_in_epoch_seconds_with_downtime_is_proven(solve):
    data = fault("epoch-lateness-crash")
    result = solve(data, objective="lateness")
    assert result.value == near(-2.0487805)
    oracle.assert_agrees(moved_by(data, -EPOCH), result)


def test_a_far_off_due_date_does_not_end_the_search(solve):
    result = solve(fault("far-due-gives-up"), objective="lateness")
    assert (result.status, result.value) == ("optimal", near(1.2))


def test_a_far_off_deadline_does_not_excuse_a_miss_of_a_near_one(solve):
    data = fault("far-due-deadline-crash")
    late = data["jobs"][1]
    miss = late["release"] + late["times"][1] - late["deadline"]
    result = solve(data)
    assert (result.status, result.explanation.jobs) == ("infeasible", ("J5",))
    assert result.explanation.deadline_shift == pytest.approx(miss, rel=1e-3)


def test_a_short_part_of_a_given_distribution_is_kept_beside_a_huge_one():
    given = fault("given-big-time.distribution")
    result = makespan.solve(fault("given-big-time"), objective="lateness", distribution=given)
    assert (result.status, result.distribution["J3"]["M3"]) == ("optimal", near(3.5))


def test_far_off_times_do_not_stall_the_simplex_method(solve):
    never = 1e9 + 0.37
    data = shop(
        job(never, 8.2, never, release=9.96, deadline=never),
        *(job(5.14, 8.29, 8.99, release=5.58), job(2.07, never, 3.02, release=3.83)),
        *(job(3.5, never, 6.19, release=2.92), job(1.05, 3.58, 5.4, release=2.26)),
        job(1.54, 4.93, 4.41, release=10.66),
        down=[[[15.59, 17.88], [1.44, 4.71]], [[10.15, 12.68]], [[14.88, 18.55]]],
        counts=[3, 1, 2],
    )
    result = solve(data)
    assert (result.status, result.value) == ("optimal", near(9.96 + 8.2 + 12.68 - 10.15))


def test_tight_deadlines_have_a_schedule_before_any_lp_is_solved(monkeypatch):
    monkeypatch.setattr(start, "search", lambda *_arguments: None)
    result = makespan.solve(fault("planted-deadlines-272"))
    assert result.status == "feasible"
    assert result.lower_bound <= 75112.70 <= result.value


@pytest.mark.parametrize("objective", ["makespan", "lateness"])
def test_with_no_time_to_dispatch_a_list_schedule_and_a_proven_bound_stand_in(
    monkeypatch, objective
):
    times = np.random.default_rng(0).integers(1, 9, (30, 3)).tolist()
    jobs = [job(*row, release=number % 7, due=number) for number, row in enumerate(times)]
    data = shop(*jobs, job(0, 1, 1, due=0), down=[[[3, 6]]], counts=[1, 3])
    optimum = makespan.solve(data, objective=objective).value
    monkeypatch.setattr(method, "_WRAP_UP", 100)
    result = makespan.solve(data, objective=objective)
    assert (result.preemptions, result.certificate is None) == (0, False)
    assert result.lower_bound <= optimum <= result.value
    assert makespan.solve(with_each(data, "deadline", [13] * 31)).status == "unknown"


@pytest.mark.skipif(sys.platform == "win32", reason="needs fork")
def test_a_forked_child_can_solve_after_its_parent_has():
    subprocess.run([sys.executable, "-c", _FORKED], check=True, timeout=120)
