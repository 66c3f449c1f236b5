"""A solve hands over its best result so far, and another goes on from it."""

import random
from dataclasses import replace
from importlib.metadata import version

import pytest

import makespan
from makespan import InputError, Instance, Options, Result, checkpoints, solve, verify


def shop(jobs=30, **machine):
    draw = random.Random(jobs)
    machines = [{"name": f"M{at}", **machine} for at in range(4)]
    return Instance.from_dict(
        {
            "machines": machines,
            "jobs": [
                {
                    "times": [draw.uniform(10, 99) for _ in machines],
                    "release": draw.uniform(0, 150),
                    "due": draw.uniform(50, 250),
                }
                for _ in range(jobs)
            ],
        }
    )


SHIFTS = {"unavailable": [[200, 230]], "repeat": 230}
CASES = [
    (shop(150, count=2), {}),
    (shop(120), {"objective": "lateness"}),
    (shop(), {"preemption": "none"}),
    (shop(setup=3), {"preemption": "no-split"}),
    (shop(setup=2, **SHIFTS), {"preemption": "pause", "objective": "tardiness"}),
]


@pytest.fixture
def always_due(monkeypatch):
    for name in ("_FIRST_SECONDS", "_PAUSE_SECONDS", "_PAUSE_PER_COST", "_COST_PER_JOB"):
        monkeypatch.setattr(checkpoints, name, 0)


@pytest.mark.slow
@pytest.mark.usefixtures("always_due")
@pytest.mark.parametrize(("instance", "options"), CASES)
def test_each_checkpoint_is_valid_and_better_and_a_resumed_solve_ends_no_worse(
    instance, options, caplog
):
    saved = []
    keeping = {"checkpoint": saved.append, "stop": lambda: len(saved) >= 3}
    result = solve(instance, options, time_limit=1, **keeping)
    values = [each.value for each in saved]
    assert values == sorted(set(values), reverse=True)
    assert result.value <= values[-1] + 1e-6
    assert "left out" not in caplog.text
    for each in saved:
        verify(instance, each.to_dict())

    stored = replace(Result.from_dict(result.to_dict()), seconds=100)
    resumed = solve(instance, options, resume=stored, time_limit=100)
    assert resumed.value <= result.value + 1e-6
    assert (resumed.changes, resumed.instance) == (None, instance)
    assert resumed.seconds > 100
    verify(instance, resumed)


def test_a_resumed_search_starts_from_the_plan_and_is_not_held_to_it():
    instance = Instance.from_matrix([[3, 3], [3, 3], [2, 2], [2, 2], [2, 2]])
    first = solve(instance, preemption="none", stop=lambda: True)
    resumed = solve(instance, preemption="none", resume=first)
    assert first.value > 6
    assert (resumed.status, resumed.value, resumed.changes) == ("optimal", 6, None)
    assert resumed.search[0].value == first.value


def test_a_short_solve_makes_no_checkpoint(monkeypatch):
    monkeypatch.setattr(checkpoints, "_FIRST_SECONDS", 1000)
    assert solve(shop(8), checkpoint=pytest.fail).status == "optimal"


@pytest.mark.parametrize(
    ("instance", "options", "complaint"),
    [
        (shop(5), {"objective": "lateness"}, "has the objective 'makespan'"),
        (shop(6), {}, "is no result of this instance"),
    ],
)
def test_a_result_of_another_problem_is_not_resumed(instance, options, complaint):
    with pytest.raises(InputError, match=f"resume: {complaint}"):
        solve(instance, options, resume=solve(shop(5)))


def test_a_result_says_what_it_was_solved_with():
    instance = shop(5)
    result = makespan.solve(instance, seed=7, time_limit=5, previous=solve(instance))
    opened = Result.from_dict(result.to_dict())
    assert "previous" not in opened.options
    assert Options.from_dict(opened.options) == Options(seed=7, time_limit=5, threads=1)
    assert (opened.options["preemption"], opened.version) == ("full", version("makespan"))
