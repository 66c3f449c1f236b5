"""Whole solves with steps: their values against brute force, and what they explain."""

import pytest

from benchmarks import awkward, soak
from benchmarks.awkward_steps import draw_routing
from makespan import Instance, Result, solve, verify
from makespan.model.result import Wait


@pytest.mark.parametrize("seed", [*(seed for seed in range(42) if seed % 6 < 4), 399, 486, 634])
def test_tiny_instances_match_brute_force(seed):
    soak.check_steps(seed)


@pytest.mark.parametrize("seed", range(10))
def test_a_resource_that_is_never_short_changes_nothing(seed):
    """Without its resources, and without steps, an instance is solved by other searches."""
    data = awkward.draw(seed, 5, far=False, epoch=False, reals=False)
    options = {"preemption": ("pause", "none")[seed % 2], "objective": awkward.OBJECTIVES[seed % 5]}
    if seed >= 5:
        data = draw_routing(seed, 5, holds=False, needs=False, setup_needs=False)
    uses = {kind: {"plenty": 1} for kind in ("holds", "needs", "setup_needs")}
    jobs, resources = [job | uses for job in data["jobs"]], [{"name": "plenty", "count": 10}]
    without, within = (
        solve(data, options),
        solve(data | {"jobs": jobs, "resources": resources}, options),
    )
    assert (within.status, within.value) == (without.status, pytest.approx(without.value))


PRESSING = {"times": {"press 1": 5, "press 2": 5}, "holds": {"die": 1}}


def moulding(**dates):
    routings = {"A": [{"saw": 1}, PRESSING], "B": [{"saw": 1}, PRESSING]}
    orders = {"A": dates | {"weight": 2}, "B": dates}
    return Instance.from_routings(routings, orders=orders, resources=["die"])


def test_the_tool_that_limits_a_plan_is_named():
    why = solve(moulding()).explanation
    assert (why.resources, why.jobs, why.window) == (("die",), ("A/2", "B/2"), (1, 11))
    assert why.message.startswith("No schedule ends before 11: resource die cannot do jobs A/2")


def test_the_chain_that_limits_a_plan_is_named_in_order():
    steps = [{"saw": 2}, {"times": {"oven": 3}, "lag": 4}]
    why = solve(Instance.from_routings({"A": steps, "B": [{"saw": 1}]})).explanation
    assert why.jobs == ("A/1", "A/2")
    assert "before 9: jobs A/1 and A/2 must run one after another" in why.message


def test_a_late_order_is_told_what_it_waits_for():
    routings = {
        "A": [PRESSING | {"times": {"press 1": 5}}],
        "B": [{"saw": 1}, PRESSING | {"times": {"press 2": 5}}],
    }
    machines = [{"name": "saw", "unavailable": [[0, 1]]}, "press 1", "press 2"]
    orders = {"A": {"due": 5, "weight": 9}, "B": {"due": 8}}
    plant = Instance.from_routings(routings, orders=orders, resources=["die"], machines=machines)
    result = solve(plant, objective="tardiness")
    assert result.explanation.waits == (
        Wait("B", "resource", "die", 3),
        Wait("B", "downtime", "saw", 1),
    )
    told = "Order B is late by 2: it waits 3 for resource die and 1 while machine saw is down."
    assert result.explanation.message.endswith(told)
    assert Result.from_dict(result.to_dict()).explanation == result.explanation


def test_a_deadline_that_a_chain_misses_names_the_chain_and_the_order():
    why = solve(moulding(deadline=4)).explanation
    assert (why.jobs, why.deadline_shift) == (("A/1", "A/2"), 2)
    assert "The deadline of order A, 4, would have to move by at least 2." in why.message


def test_deadlines_that_a_tool_cannot_meet_name_it():
    result = solve(moulding(deadline=8))
    why = result.explanation
    assert (result.status, why.resources, why.deadline_shift) == ("infeasible", ("die",), 3)


def test_deadlines_that_only_a_search_refutes_name_the_jobs_and_the_tool():
    """B splits the die's time into halves that A does not fit into, though the sums allow it."""
    tools = {"holds": {"die": 1, "crane": 1}}
    jobs = [
        {"name": "A", "work": 4, "deadline": 7} | tools,
        {"name": "B", "work": 1, "release": 3, "deadline": 4} | tools,
        {"name": "C", "work": 1, "deadline": 20},
    ]
    resources = ["die", {"name": "crane", "count": 2}]
    result = solve({"machines": ["M", "N"], "resources": resources, "jobs": jobs})
    why = result.explanation
    assert (result.status, why.jobs, why.resources) == ("infeasible", ("A", "B"), ("die",))
    assert why.sufficient_shift == 1


@pytest.mark.parametrize(
    ("job", "rule", "room"),
    [
        ({"needs": {"crew": 2}}, "pause", 8),
        ({"holds": {"crew": 1}, "work": 17}, "pause", 16),
        ({"needs": {"crew": 1}, "work": 17}, "none", 16),
        ({"setup_needs": {"crew": 2}, "setup": 9}, "pause", 8),
    ],
)
def test_a_job_that_its_crew_is_never_there_for_long_enough_is_infeasible(job, rule, room):
    crew = {"name": "crew", "count": 2, "unavailable": [[8, 16, 1], [16, 24]], "repeat": 24}
    shop = {"machines": ["M"], "resources": [crew], "jobs": [{"work": 9} | job]}
    result = solve(shop, preemption=rule)
    assert (result.status, result.explanation.resources) == ("infeasible", ("crew",))
    assert f"are there for {room} at most" in result.explanation.message
    verify(shop, result, strict=True)


def test_jobs_that_compete_for_the_only_long_shift_are_infeasible():
    die = {"name": "die", "unavailable": [[7, 10]], "repeat": 6}
    result = solve(
        {"machines": ["M", "N"], "resources": [die], "jobs": [{"work": 4, "holds": {"die": 1}}] * 2}
    )
    assert (result.status, result.explanation.resources) == ("infeasible", ("die",))


def test_a_job_that_stops_while_its_crew_is_short_goes_on_the_next_day():
    crew = {"name": "crew", "count": 2, "unavailable": [[8, 16, 1], [16, 24]], "repeat": 24}
    machine = {"name": "M", "unavailable": [[8, 24]], "repeat": 24}
    job = {"work": 9, "needs": {"crew": 2}}
    assert solve({"machines": [machine], "resources": [crew], "jobs": [job]}).makespan == 25


def test_a_certificate_with_heads_and_tails_proves_a_bound():
    """The steps in the middle start at 1 or later, and leave 2 for those after them."""
    routings = {it: [{f"in {it}": 1}, {"M": 4}, {f"out {it}": 2}] for it in "AB"}
    plant = Instance.from_routings(routings)
    proof = {
        "times": [0, 1, 9],
        "machine_prices": {"M": [0, 1, 1]},
        "job_values": {"A/2": 4, "B/2": 4},
    }
    verify(plant, solve(plant).to_dict() | {"certificate": proof}, strict=True)


def test_a_tool_that_is_never_there_for_changeover_and_work_together_is_infeasible():
    # The die is there for 5 at a time, and the job holds it for 3 + 3.
    die = {"name": "die", "unavailable": [[5, 6]], "repeat": 6}
    changeovers = {"families": ["a", "b"], "times": [[3, 3], [3, 3]]}
    press = {"name": "press", "family": "a", "changeovers": changeovers}
    job = {"family": "b", "holds": {"die": 1}, "times": [3]}
    result = solve({"resources": [die], "machines": [press], "jobs": [job]})
    assert result.status == "infeasible"
    assert "die" in result.explanation.message


def test_a_model_that_trips_cp_sat_s_presolve_is_proven_all_the_same():
    assert soak.check_steps(241582) == "optimal"


def test_a_job_of_no_length_waits_out_a_stop_that_begins_as_its_changeover_ends():
    machine = {"name": "M", "family": "a", "changeovers": 2, "unavailable": [[2, 5]]}
    result = solve({"machines": [machine], "jobs": [{"times": [0]}]}, preemption="pause")
    assert result.makespan == 5


@pytest.mark.parametrize("seed", [253271, 253376, 254769, 255140, 255238, 255371, 256482, 257302])
def test_times_on_no_grid_lose_nothing_to_rounding(seed):
    assert soak.check_steps(seed) in ("optimal", "feasible")


def test_a_job_of_no_length_may_be_pinned_to_the_end_of_a_stop_that_follows_its_setup():
    assert soak.check_steps(252393) == "optimal"


def test_a_job_running_on_a_pool_leaves_another_job_its_pinned_member():
    assert soak.check_steps(257154) == "optimal"
