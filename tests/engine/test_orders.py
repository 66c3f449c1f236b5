"""How orders count, what is left of them at `now`, and the rule of preemption that they bring."""

import dataclasses
import math
import pickle

import numpy as np
import pytest

from makespan import InputError, Instance, Options, Piece, Result
from makespan.model.measures import measure, order_summaries
from makespan.model.objective import OBJECTIVES
from makespan.model.replanning.remaining import remaining

BOOK = {
    "machines": [{"name": "M", "count": 2}, "N"],
    "orders": [
        {"name": "W", "release": 2, "due": 9, "deadline": 30, "weight": 3},
        {"name": "V", "due": 20},
    ],
    "jobs": [
        {"name": "loose", "work": 1, "release": 1, "due": 3, "weight": 2},
        {"name": "V1", "order": "V", "work": 1},
        {"name": "W1", "order": "W", "work": 1, "deadline": 40},
        {"name": "W2", "order": "W", "work": 1, "after": "W1", "release": 5},
    ],
}


def book(changes=None, **more):
    jobs = [job | (changes or {}).get(job["name"], {}) for job in BOOK["jobs"]]
    return Instance.from_dict(BOOK | {"jobs": jobs} | more)


@pytest.mark.parametrize(
    ("objective", "value"),
    [
        ("makespan", 13),
        ("lateness", 13 - 9),
        ("tardiness", 2 * (4 - 3) + 3 * (13 - 9)),
        ("late-jobs", 2 + 3),
        ("flow-time", 2 * (4 - 1) + (6 - 0) + 3 * (13 - 2)),
    ],
)
def test_an_order_counts_once_when_its_last_step_finishes(objective, value):
    left = remaining(book(now=3), "pause")
    assert OBJECTIVES[objective].value(left, np.array([4.0, 6, 13, 11])) == value


def test_steps_get_the_dates_of_their_orders():
    left = remaining(book(), "pause")
    assert left.releases.tolist() == [1, 0, 2, 5]
    assert left.deadlines.tolist() == [math.inf, math.inf, 30, 30]


def test_what_is_done_is_not_waited_for_and_a_finished_order_is_left_out():
    left = remaining(book({"W1": {"done": 1}, "V1": {"done": 1}}), "pause")
    assert (left.jobs, left.after, left.warnings) == (("loose", "W2"), {}, ())
    assert [order.name for order in left.orders] == ["W"]


def test_an_order_without_steps_is_named():
    left = remaining(book(orders=[*BOOK["orders"], "U"]), "pause")
    assert left.warnings == ("Nothing is planned for order U, for want of steps.",)
    assert left.counted.names == ("W", "V", "loose")


def test_an_order_is_summarised_from_its_first_start_to_its_last_finish():
    left = remaining(book(), "pause")
    ends = {"loose": 4, "V1": 6, "W1": 8, "W2": 11}
    measures = measure(left, [Piece(job, "N", end - 1, end) for job, end in ends.items()])
    result = Result(orders=order_summaries(left, measures))
    assert result.to_dict()["orders"] == {
        "W": {"start": 7, "finish": 11, "lateness": 2, "tardiness": 2},
        "V": {"start": 5, "finish": 6, "lateness": -14, "tardiness": 0},
    }
    assert Result.from_dict(result.to_dict()).late_orders == {"W": 2}


def test_the_members_of_a_wide_job_are_no_preemptions_or_migrations():
    wide = Instance.from_dict(BOOK | {"orders": [], "jobs": [{"work": 4, "width": 2}]})
    pieces = [Piece("J1", member, at, at + 2) for member in ("M#1", "M#2") for at in (0, 3)]
    measures = measure(wide, pieces)
    assert (measures.preemptions, measures.migrations, measures.busy.tolist()) == (1, 0, [4, 4, 0])


def running(*jobs, rule="pause", **crew):
    shop = {
        "machines": [{"name": "M", "count": 3}, "N"],
        "resources": [{"name": "crew"} | crew],
        "jobs": [{"work": 4, "running_on": "M"} | job for job in jobs],
    }
    return remaining(Instance.from_dict(shop), rule)


def test_a_running_wide_job_gets_all_of_its_members():
    left = running({"width": 2, "pin": {"machine": "M#3"}}, {"running_on": "M#1"})
    assert (left.running_members("J1"), left.warnings) == (("M#3", "M#2"), ())


@pytest.mark.parametrize(
    ("second", "crew", "reason"),
    [
        ({"holds": {"crew": 1}}, {}, "too few units of 'crew' are free for it at 0"),
        ({"needs": {"crew": 1}}, {"count": 2, "outages": [[3, 5, 1]]}, "free for it at 3"),
        ({"pin": {"machine": "N"}}, {}, "it is pinned to 'N'"),
        ({"width": 3}, {}, "so is job 'J1'"),
    ],
)
def test_a_running_job_that_cannot_go_on_is_planned_afresh(second, crew, reason):
    left = running({"needs": {"crew": 1}}, second, **crew)
    assert list(left.running_on) == ["J1"]
    assert reason in left.warnings[0]


@pytest.mark.parametrize(("rule", "goes_on"), [("pause", True), ("none", False)])
def test_a_running_job_stops_for_its_crew_if_it_may_pause(rule, goes_on):
    left = running({"needs": {"crew": 1}}, rule=rule, unavailable=[[1, 2]], repeat=2)
    assert bool(left.running_on) == goes_on


@pytest.mark.parametrize(
    "copied",
    [
        lambda options: options,
        lambda options: Options.from_dict(options.to_dict()),
        lambda options: dataclasses.replace(options, seed=1),
        lambda options: pickle.loads(pickle.dumps(options)),
    ],
)
def test_steps_pause_unless_a_rule_is_given(copied):
    unstated, plain = copied(Options()), Instance.from_matrix([[1]])
    assert unstated.preemption == unstated.for_instance(plain).preemption == "full"
    assert unstated.for_instance(book()).preemption == "pause"
    assert copied(Options("none")).for_instance(book()).preemption == "none"
    for rule in ("full", "no-split"):
        with pytest.raises(
            InputError, match=f"'{rule}' cannot honour links.*'pause' and 'none' can"
        ):
            copied(Options(rule)).check(book())


def test_lateness_needs_a_due_date_on_each_order():
    with pytest.raises(InputError, match=r"orders\[1\].due: .* order 'V' has none"):
        Options(objective="lateness").check(book(orders=[BOOK["orders"][0], "V"]))
