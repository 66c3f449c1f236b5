"""Instances and results as JSON, and input that is refused."""

import json
import math
import pickle

import numpy as np
import pytest
from hypothesis import given

import makespan
from makespan import InputError, Instance, Result
from makespan.model import limits
from tests.engine.cases import instances, job, objectives, shop


def through_json(document):
    return json.loads(json.dumps(document, allow_nan=False))


def with_job(**fields):
    return {"machines": ["lathe", "mill"], "jobs": [{"work": 1}, {"name": "gear", **fields}]}


def with_machine(**fields):
    return {"machines": ["lathe", {"name": "mill", **fields}], "jobs": [{"work": 1}]}


def only_problem(data):
    with pytest.raises(InputError) as caught:
        Instance.from_dict(data)
    (problem,) = caught.value.problems
    return problem


@given(instances())
def test_an_instance_survives_json(data):
    clock = {"origin": "2026-03-02T08:00", "unit": "minute", "timezone": "Europe/Berlin"}
    instance = Instance.from_dict(data | {"name": "Möntag", "clock": clock})
    assert Instance.from_dict(through_json(instance.to_dict())) == instance


@given(instances(), objectives)
def test_a_result_and_its_trace_survive_json_and_pickle(data, objective):
    result = makespan.solve(data, objective=objective)
    copy = Result.from_dict(through_json(result.to_dict(trace=True)))
    assert (copy, copy.search, copy.steps) == (result, result.search, result.steps)
    assert pickle.loads(pickle.dumps(result)) == result


def test_a_result_has_the_documented_shape():
    document = makespan.solve(shop(job(16, 9.5, release=2), counts=[1, 2])).to_dict(trace=True)
    expected = {
        **{"status": "optimal", "objective": "makespan", "method": "auto", "gap": 0},
        **{"value": 11.5, "makespan": 11.5, "lower_bound": 11.5, "preemptions": 0, "migrations": 0},
        "schedule": [{"job": "J1", "machine": "M2#1", "start": 2, "end": 11.5}],
        "distribution": {"J1": {"M2#1": 9.5}},
    }
    assert {key: document[key] for key in expected} == expected
    assert set(document["certificate"]) == {"times", "machine_prices", "job_values"}
    assert document["trace"]["steps"] == [{"time": 2, "delta": 9.5, "running": {"M2#1": "J1"}}]
    assert set(document["trace"]["search"][-1]) == {"seconds", "lower_bound", "value"}


def test_times_by_name_as_a_list_as_work_and_as_a_matrix_agree():
    machines = [{"name": "M1", "speed": 2}, "M2"]
    expected = Instance.from_matrix(np.array([[3, 6], [np.inf, 1]]))
    for first in ({"work": 6}, {"times": [3, 6]}, {"times": {"M2": 6, "M1": 3}}):
        jobs = [first, {"times": {"M2": 1}}]
        assert Instance.from_dict({"machines": machines, "jobs": jobs}) == expected


@pytest.mark.parametrize(
    ("fields", "place", "cause"),
    [
        ({"times": [1, math.nan]}, ".times[1]", "finite"),
        ({"times": [1, math.inf]}, ".times[1]", "write null"),
        ({"times": {"mill": -2}}, ".times.mill", "negative"),
        ({"times": [1, "2"]}, ".times[1]", "must be a number"),
        ({"times": [1, True]}, ".times[1]", "must be a number"),
        ({"times": [1, 1e16]}, ".times[1]", "above the limit"),
        ({"times": [1, 10**400]}, ".times[1]", "above the limit"),
        ({"times": [1, 1e-13]}, ".times[1]", "too short"),
        ({"times": [1]}, ".times", "1 times for 2 machines"),
        ({"times": {"mil": 1}}, ".times", "unknown machine 'mil'; did you mean 'mill'?"),
        ({"times": [None, None]}, ".times", "no machine"),
        ({"times": {}}, ".times", "no machine"),
        ({}, "", "needs 'times' or 'work'"),
        ({"work": 1, "times": [1, 1]}, "", "not both"),
        ({"work": 1, "release": -1}, ".release", "negative"),
        ({"work": 1, "due": math.nan}, ".due", "finite"),
        ({"work": 1, "deadline": "friday"}, ".deadline", "must be a number"),
        ({"work": 1, "relase": 1}, "", "did you mean 'release'?"),
    ],
)
def test_a_bad_job_is_named_with_its_field(fields, place, cause):
    problem = only_problem(with_job(**fields))
    assert problem.place == f"jobs[1]{place}"
    assert cause in problem.message
    assert "'gear'" in problem.message


@pytest.mark.parametrize(
    ("data", "place", "cause"),
    [
        ([], "instance", "must be an object"),
        ({"machines": ["lathe"], "jobs": []}, "jobs", "no jobs"),
        ({"jobs": [{"work": 1}]}, "machines", "no machines"),
        (with_job(work=1) | {"job": []}, "instance", "did you mean 'jobs'?"),
        (with_job(work=1, name="J1"), "jobs[1].name", "duplicate job name 'J1'"),
        (with_job(work=1, name=" "), "jobs[1].name", "empty"),
        (with_job(work=1, name="a\0b"), "jobs[1].name", "NUL"),
        (with_job(work=1, name="x" * 501), "jobs[1].name", "limit of 500"),
        (with_machine(name="lathe"), "machines[1].name", "duplicate machine name 'lathe'"),
        (with_machine(count=0), "machines[1].count", "at least 1"),
        (with_machine(count=1.5), "machines[1].count", "whole number"),
        (with_machine(count=10**9), "machines[1].count", "above the limit"),
        (with_machine(count=limits.MAX_MEMBERS), "machines", "above the limit"),
        (with_machine(speed=0), "machines[1].speed", "at least"),
        (with_machine(unavailable=[[5, 3]]), "machines[1].unavailable[0]", "before it starts"),
        (with_machine(unavailable=[5]), "machines[1].unavailable[0]", "pair"),
        (with_machine() | {"clock": {"origin": "soon", "unit": "hour"}}, "clock.origin", "date"),
    ],
)
def test_a_bad_instance_is_refused_with_place_and_cause(data, place, cause):
    problem = only_problem(data)
    assert problem.place == place
    assert cause in problem.message


def test_a_machine_may_not_take_the_name_of_a_pools_member():
    data = {"machines": [{"name": "gpu", "count": 2}, "gpu#2"], "jobs": [{"work": 1}]}
    assert "duplicate machine name 'gpu#2'" in only_problem(data).message


def test_one_error_names_every_bad_job():
    with pytest.raises(InputError) as caught:
        Instance.from_matrix([[-1], [1], [None]])
    places = [problem.place for problem in caught.value.problems]
    assert places == ["jobs[0].times[0]", "jobs[2].times"]


@pytest.mark.parametrize(
    ("jobs", "machines", "what"),
    [
        (limits.MAX_JOBS + 1, 1, "1,000,001 jobs"),
        (1, limits.MAX_MACHINES + 1, "10,001 machines"),
        (10_000, 10_000, "100,000,000 job-machine pairs"),
    ],
)
def test_a_size_past_a_limit_is_refused_before_any_entry_is_read(jobs, machines, what):
    problem = only_problem({"machines": [None] * machines, "jobs": [None] * jobs})
    assert problem.message.startswith(f"{what} are above the limit")


def test_too_many_windows_are_refused():
    data = with_machine(unavailable=[None] * (limits.MAX_WINDOWS + 1))
    assert "100,001 downtime windows" in only_problem(data).message


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"objective": "lateness"}, "'gear'"),
        ({"timelimit": 1}, "did you mean 'time_limit'"),
        ({"time_limit": 0}, "time_limit: "),
        ({"gap": math.nan}, "gap: "),
    ],
)
def test_bad_options_are_refused(options, complaint):
    with pytest.raises(InputError, match=complaint):
        makespan.solve(shop(job(1, due=1), job(1, name="gear")), **options)


def test_from_matrix_takes_machine_objects():
    machines = [makespan.Machine("A", 2, ((1, 3),)), makespan.Machine("B")]
    assert makespan.Instance.from_matrix([[1, 2]], machines=machines).machines == tuple(machines)
