"""What holds for every instance."""

import json
from copy import deepcopy

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import makespan
from makespan.random_instances import FAMILIES
from tests.engine import oracle
from tests.engine.cases import (
    EPOCH,
    PATHS,
    instances,
    moved_by,
    near,
    objectives,
    solve_by,
    windows,
    with_each,
    with_never,
)

paths = st.sampled_from(PATHS)


def value_of(result):
    assert result.status in ("optimal", "infeasible")
    return float("inf") if result.status == "infeasible" else result.value


def same(value):
    """`optimal` allows a millionth of the span, and no span here is above 100."""
    return pytest.approx(value, abs=1e-4)


@settings(max_examples=200)
@given(instances(), objectives)
def test_every_path_proves_the_oracles_answer(data, objective):
    whole, *others = results = [solve_by(path, data, objective=objective) for path in PATHS]
    oracle.assert_agrees(data, whole)
    assert [value_of(other) for other in others] == same([value_of(whole)] * 2)
    for result in results:
        assert result.certificate is not None
        makespan.verify(data, json.loads(json.dumps(result.to_dict())))


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("spread", [0, 0.5, 1, 1.5])
def test_auto_equals_the_whole_lp_on_the_families(family, spread):
    instance = makespan.generate(family, jobs=40, machines=6, spread=spread, seed=7)
    assert value_of(solve_by("auto", instance)) == near(value_of(solve_by("whole", instance)))


@given(instances(pools=True), objectives, paths)
def test_a_pool_equals_its_members_listed_one_by_one(data, objective, path):
    columns = [at for at, machine in enumerate(data["machines"]) for _ in range(machine["count"])]
    listed = deepcopy(data)
    listed["machines"] = [
        data["machines"][at] | {"name": f"member {number}", "count": 1}
        for number, at in enumerate(columns)
    ]
    for job in listed["jobs"]:
        if "times" in job:
            job["times"] = [job["times"][at] for at in columns]
    pooled, apart = (solve_by(path, each, objective=objective) for each in (data, listed))
    assert value_of(pooled) == same(value_of(apart))


@given(instances(), objectives, paths, windows, st.integers(0, 30))
def test_more_downtime_or_a_deadline_never_improves_the_optimum(data, objective, path, down, due):
    with_downtime, with_deadline = deepcopy(data), deepcopy(data)
    with_downtime["machines"][0]["unavailable"].append(down)
    first = with_deadline["jobs"][0]
    first["deadline"] = min(due, first.get("deadline", due))
    before = solve_by(path, data, objective=objective)
    for harder in (with_downtime, with_deadline):
        after = value_of(solve_by(path, harder, objective=objective))
        assert after >= value_of(before) or after == same(value_of(before))


@given(instances(deadlines=False), paths)
def test_deadlines_at_due_plus_the_least_lateness_are_feasible_and_none_below(data, path):
    lateness = solve_by(path, data, objective="lateness").value
    ends = [job["due"] + lateness for job in data["jobs"]]
    assume(min(ends) >= 0.001)
    assert solve_by(path, with_each(data, "deadline", ends)).status == "optimal"
    below = solve_by(path, with_each(data, "deadline", [end - 0.001 for end in ends]))
    assert (below.status, below.explanation.deadline_shift) == ("infeasible", same(0.001))


@given(instances(), objectives, paths)
def test_moving_all_times_to_the_epoch_moves_the_optimum_with_them(data, objective, path):
    moved = value_of(solve_by(path, moved_by(data, EPOCH), objective=objective))
    moved -= EPOCH if objective == "makespan" else 0
    assert moved == same(value_of(solve_by(path, data, objective=objective)))


@given(with_never(), objectives, paths)
def test_a_far_off_number_for_never_changes_nothing(pair, objective, path):
    far, plain = (value_of(solve_by(path, data, objective=objective)) for data in pair)
    assert far == pytest.approx(plain, abs=1e-3)  # a time of 999,999 does a little of its job
