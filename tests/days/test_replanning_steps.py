"""Re-planning with links, orders, tools and wide jobs."""

import pytest

from benchmarks.awkward_steps import draw_routing
from makespan import Instance, advance, solve, verify
from tests.days.support import stored
from tests.days.test_steering import check_frozen


def route(*machines, lag=0, **fields):
    """Cut for 4 and then bend for 3, as one order."""
    steps = [
        {"name": "cut", "order": "W", "times": {"saw": 4}},
        {
            "name": "bend",
            "order": "W",
            "times": {"press": 3},
            "after": [{"job": "cut", "lag": lag}],
        },
    ]
    order = {"name": "W", "release": 1, "due": 7}
    return {
        "machines": list(machines) or ["saw", "press"],
        "orders": [order],
        "jobs": steps,
    } | fields


def replanned(data, plan, now, **options):
    return solve(stored(advance(data, stored(plan), now)), previous=stored(plan), **options)


def test_a_lag_runs_on_from_a_finished_step_through_any_number_of_replans():
    plan = solve(data := route(lag=10))
    for now in (6, 9, 14):
        plan = replanned(data, plan, now, objective="flow-time")
        assert plan.schedule == (("bend", "press", 15, 18),)
        assert (plan.value, plan.orders["W"].tardiness) == (17, 11)


def test_a_lag_runs_from_the_time_at_which_a_step_was_first_said_to_be_done():
    data = route(lag=10)
    plan = solve(data)
    data["jobs"][0]["done"] = 1
    for now in (2, 9):
        plan = replanned(data, plan, now)
        assert plan.schedule == (("bend", "press", 12, 15),)


def test_a_step_under_way_implies_that_those_before_it_are_done():
    data = route(lag=10, now=2)
    data["jobs"][1] |= {"done": 1 / 3, "running_on": "press"}
    result = solve(data)
    assert result.schedule == (("bend", "press", 2, 4),)
    assert result.warnings == ("Taken for finished, since a later step has begun: cut.",)
    assert replanned(data, solve(route()), 2).taken_for_finished == ("cut",)


def test_a_step_was_not_begun_if_the_one_before_it_was_lost_in_a_breakdown():
    broken = route({"name": "saw", "outages": [[3, 9]]}, "press")
    result = replanned(broken, solve(route()), 8)
    assert result.schedule == (("cut", "saw", 9, 11), ("bend", "press", 11, 14))
    assert "had begun job bend, but an earlier step is not finished" in result.warnings[1]


def test_no_work_counts_while_the_operator_was_away():
    machines = {"name": "saw", "needs": {"sawyer": 1}}, "press"
    plan = solve(route(*machines, resources=[{"name": "sawyer"}]))
    ill = route(*machines, resources=[{"name": "sawyer", "outages": [[2, 4]]}])
    assert advance(ill, plan, 5).done == {"cut": 0.5}


def test_an_order_of_the_same_name_that_is_released_at_a_new_origin_is_new():
    def night(day):
        orders = [{"name": "W", "release": 0}]
        return route(orders=orders, clock={"origin": f"2027-01-{day}T22:00", "unit": "hour"})

    assert advance(stored(Instance.from_dict(night(12))), solve(night(11)), 0).done == {}


def test_a_running_job_keeps_its_tool_and_a_wide_one_its_members():
    job = {"name": "train", "work": 8, "width": 2, "holds": {"licence": 1}}
    data = {"machines": [{"name": "gpu", "count": 3}], "resources": [{"name": "licence"}]}
    plan = solve(data | {"jobs": [job]})
    rush = {"name": "rush", "work": 1, "due": 0, "holds": {"licence": 1}}
    result = replanned(data | {"jobs": [rush, job]}, plan, 2, objective="tardiness")
    assert (result.jobs["train"].finish, result.jobs["rush"].start) == (8, 8)
    assert (result.changes.moved, [change.job for change in result.diff.jobs]) == ((), ["rush"])


def test_a_job_on_a_broken_machine_keeps_its_tool_while_it_waits():
    machines = [{"name": "A", "outages": [[1, 10]]}, "B"]
    stuck = {"times": {"A": 2}, "done": 0.5, "running_on": "A", "holds": {"die": 1}}
    jobs = [stuck, {"times": {"B": 2}, "holds": {"die": 1}}]
    result = solve({"now": 2, "resources": ["die"], "machines": machines, "jobs": jobs})
    assert result.schedule == (("J1", "A", 10, 11), ("J2", "B", 11, 13))


def until(stretches, now):
    """What happened before `now`."""
    return [each._replace(end=min(each.end, now)) for each in stretches if each.start < now]


def joined(stretches):
    found = []
    for each in sorted(stretches, key=lambda each: (each[:2], each[4:], each.start)):
        last = found[-1] if found else None
        if last and (last[:2], last[4:]) == (each[:2], each[4:]) and each.start - last.end < 1e-9:
            found[-1] = last._replace(end=each.end)
        else:
            found.append(each)
    return tuple(found)


@pytest.mark.parametrize("seed", range(40))
def test_the_past_and_its_replans_together_are_one_valid_schedule(seed):
    data = draw_routing(seed, 6, progress=False, deadlines=False, pins=False)
    options = {"preemption": ("pause", "none")[seed % 2], "time_limit": 0.1, "then": "none"}
    plan = solve(data, **options)
    if not plan.schedule:
        return
    pieces, setups = [], []
    for now in (plan.makespan // 3, 2 * plan.makespan // 3 + 0.5):
        pieces += until(plan.schedule, now)
        setups += until(plan.setups, now)
        plan = replanned(
            data, plan, now, objective=("flow-time", "tardiness")[seed % 3 == 0], **options
        )
        assert plan.status in ("optimal", "feasible")
    whole = {
        "schedule": joined([*pieces, *plan.schedule]),
        "setups": joined([*setups, *plan.setups]),
    }
    verify(
        data,
        {key: [each._asdict() for each in own] for key, own in whole.items()}
        | {"preemption": options["preemption"]},
    )


@pytest.mark.parametrize("seed", range(12))
def test_frozen_steps_stay(seed):
    data = draw_routing(
        seed, 8, progress=False, deadlines=False, pins=False, orders=False, zeros=False
    )
    plan = solve(data, time_limit=0.1)
    if plan.schedule:
        now = plan.makespan // 5
        check_frozen(data, plan, now, 3 * now + 1, objective="tardiness", time_limit=0.1)
