"""What a result says about its limits, its jobs and its machines."""

import pytest
from hypothesis import assume, given

import makespan
from tests.engine import oracle
from tests.engine.cases import (
    PROMISES,
    instances,
    job,
    near,
    objectives,
    promised_example,
    shop,
    with_each,
)

CLOCK = {"clock": {"origin": "2026-03-02T08:00", "unit": "hour"}}


def test_example_1_with_deadlines_is_infeasible_by_1_with_a_proof(solve):
    data = promised_example("deadline")
    result = solve(data)
    assert (result.status, result.schedule, result.value) == ("infeasible", (), None)
    assert result.certificate is not None
    makespan.verify(data, result.to_dict())
    assert result.explanation.deadline_shift == near(1)
    assert "move by at least 1;" in result.explanation.message
    assert solve(with_each(data, "deadline", [due + 1 for due in PROMISES])).status == "optimal"


def test_a_conflict_names_only_the_jobs_machines_and_window_in_it(solve):
    rivals = [job(3, None, release=2, deadline=6)] * 2
    why = solve(shop(*rivals, job(None, 1, deadline=9), job(5, 5))).explanation
    assert (why.jobs, why.machines, why.window) == (("J1", "J2"), ("M1",), (2, 6))
    assert why.message == (
        "No schedule meets every deadline: jobs J1 and J2 compete for machine M1 between 2 and 6,"
        " and cannot both be done in time. One of their deadlines would have to move by at least"
        " 2; moving every deadline by that much is enough."
    )


def test_a_conflict_with_downtime_is_told_in_dates_and_units(solve):
    why = solve(shop(job(4, release=1, deadline=9), down=[[[3, 8]]]) | CLOCK).explanation
    assert why.message == (
        "No schedule meets every deadline: job J1 is released at 2026-03-02 09:00 and cannot be"
        " done on machine M1 by its deadline, 2026-03-02 17:00, given the downtime. Its deadline"
        " would have to move by at least 1 hour; moving every deadline by that much is enough."
    )


def test_a_deadline_before_the_release_is_infeasible(solve):
    why = solve(shop(job(2, release=5, deadline=3), job(1))).explanation
    assert (why.jobs, why.deadline_shift) == (("J1",), near(4))


@given(instances(deadlines=True, downtime=True), objectives)
def test_the_named_jobs_alone_are_as_hard_as_the_whole_instance(data, objective):
    result = makespan.solve(data, objective=objective)
    rows = [result.instance.jobs.index(name) for name in result.explanation.jobs]
    oracle.assert_agrees(data | {"jobs": [data["jobs"][row] for row in rows]}, result)


@given(instances(deadlines=True, pools=False, downtime=True))
def test_the_shift_is_the_least_that_makes_the_deadlines_feasible(data):
    data["jobs"][0]["deadline"] = data["jobs"][0]["release"] + 1
    shift = makespan.solve(data).explanation.deadline_shift
    assume(shift is not None)
    for error, feasible in ((1e-4, True), (-1e-4, False)):
        moved = [entry.get("deadline", 1000) + shift + error for entry in data["jobs"]]
        assert oracle.can_reach(with_each(data, "deadline", moved), "makespan", 1000) == feasible


def test_a_limit_names_the_critical_jobs_and_when_which_machine_is_the_bottleneck(solve):
    why = solve(shop(job(5, None, release=4), job(3, None, release=4), job(1, 2))).explanation
    assert (why.jobs, why.window, why.bottlenecks) == (("J1", "J2"), (4, 12), (("M1", 4, 12),))
    assert why.message == (
        "No schedule ends before 12: jobs J1 and J2 cannot both be done sooner."
        " The bottleneck is on machine M1, between 4 and 12."
    )


def test_a_lone_job_held_up_by_downtime_is_explained_by_it(solve):
    assert solve(shop(job(4, release=1), down=[[[3, 8]]])).explanation.message == (
        "No schedule ends before 10: job J1 is released at 1 and cannot be done before 10,"
        " given the downtime."
    )


def test_a_limit_that_rests_on_a_deadline_says_so(solve):
    why = solve(shop(job(10, None), job(2, 100, deadline=2))).explanation
    assert "cannot both be done sooner and keep their deadlines" in why.message


def test_a_lateness_is_explained_with_times_free_of_solver_noise(solve):
    why = solve(promised_example("due"), objective="lateness").explanation
    assert why.message.startswith("No schedule has a lateness below 1: ")
    times = [*why.window, *(time for each in why.bottlenecks for time in each[1:])]
    assert times == [round(time) for time in times]


def test_a_bound_that_is_not_tight_names_no_bottleneck():
    result = makespan.solve(makespan.generate("job-correlated", 300, 5, 0.5), stop=lambda: True)
    assert result.status == "feasible"
    assert "bottleneck" not in result.explanation.message
    assert result.explanation.message.endswith("between that bound and this schedule.")


def test_hundreds_of_long_names_make_a_short_message():
    jobs = [job(1, name=f"{'order ' * 80}{number}") for number in range(300)]
    why = makespan.solve(shop(*jobs)).explanation
    assert len(why.jobs) == 300
    assert len(why.message) < 300
    assert all(part in why.message for part in ("300 jobs (order", "order 0,", "order 1,"))


def test_each_job_has_its_finish_and_its_lateness(solve):
    result = solve(shop(job(4, None, due=5), job(None, 2, release=1, due=1), job(0, 0)))
    assert result.jobs == {"J1": (4, -1), "J2": (3, 2), "J3": (0, None)}


@pytest.mark.parametrize(("down", "share"), [([], 0.2), ([[0, 1], [6, 99]], 0.5)])
def test_utilisation_is_the_share_of_up_time_from_the_first_release_to_the_end(solve, down, share):
    jobs = job(10, None, None, release=2), job(None, 2, None, release=2)
    result = solve(shop(*jobs, down=[[], down, [[0, 50]]]))
    assert result.machines == {"M1": (10, 1), "M2": near((2, share)), "M3": (0, 0)}
