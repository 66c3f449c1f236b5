"""Planning again from where the shop stands."""

import json
from copy import deepcopy
from dataclasses import replace

import numpy as np
import pytest

from benchmarks import awkward
from makespan import InputError, Instance, Result, VerificationError, advance, solve, verify
from makespan.model.measures import measure
from makespan.model.objective import OBJECTIVES
from makespan.model.schedule import Timetable
from tests.limited.support import after_polls, near

SHOP = {
    "machines": [{"name": "A", "setup": 2}, {"name": "B", "setup": 2}],
    "jobs": [
        {"name": "long", "times": [10, 20], "due": 12},
        {"name": "short", "times": [6, 3], "due": 5},
        {"name": "later", "release": 6, "times": [9, 4], "due": 12},
    ],
}
PLAN = solve(SHOP, preemption="none")


def changed(data, part, position, **changes):
    data = deepcopy(data)
    data[part][position] |= changes
    return data


def followed_by(instance, earlier, now, later):
    """One schedule of the whole instance: the earlier result until `now`, and then the later."""

    def until_now(stretches):
        return [
            each._replace(end=min(each.end, now)) for each in stretches if each.start < now - 1e-9
        ]

    rows = [
        (instance.rows[job], instance.member_numbers[machine], start, end)
        for job, machine, start, end in (*until_now(earlier.schedule), *later.schedule)
    ]
    setups = [*until_now(earlier.setups), *later.setups]
    rule = "full" if later.preemption == "no-split" else later.preemption
    pieces = Timetable.from_rows(rows).pieces(instance)
    return Result(schedule=pieces, setups=tuple(setups), preemption=rule, objective=later.objective)


@pytest.mark.parametrize("seed", range(120))
def test_the_past_and_the_new_plan_make_one_schedule_that_is_no_worse(seed):
    instance = Instance.from_dict(awkward.draw(seed, 6, progress=False, epoch=False, far=False))
    options = {"preemption": awkward.RULES[seed % 4], "objective": awkward.OBJECTIVES[seed % 5]}
    plan = solve(instance, stop=after_polls(60 * (seed % 3)), **options)
    if not plan.schedule:
        assert instance.has_deadlines or instance.has_repeats
        return
    whole, later = plan, instance
    for share in np.sort(np.random.default_rng(seed).random(2 + seed % 2)):
        now = round(share * whole.makespan, seed % 2 * 3)
        previous = json.loads(json.dumps(plan.to_dict()))
        now = max(now, plan.state.now or 0) if plan.state else now
        later = advance(later if seed % 3 == 0 else instance, previous, now)
        plan = solve(later, previous=previous, stop=after_polls(400), **options)
        assert plan.changes.added == plan.changes.removed == ()
        before, whole = whole, followed_by(instance, whole, now, plan)
        verify(instance, whole)
        old, new = (
            measure(instance, each.schedule).value(instance, OBJECTIVES[plan.objective])
            for each in (before, whole)
        )
        assert new <= old + 1e-5
        whole = replace(whole, makespan=max(piece.end for piece in whole.schedule))


def test_advance_fills_what_is_done_and_running():
    later = advance(SHOP, PLAN, 7)
    assert (later.now, later.done) == (7, {"long": 0.5, "short": 1})
    assert (later.running_on, later.setup_left) == ({"long": "A", "later": "B"}, {"later": 1})


@pytest.mark.parametrize("rule", awkward.RULES)
@pytest.mark.parametrize("objective", awkward.OBJECTIVES)
def test_if_nothing_changed_the_plan_is_the_same(rule, objective):
    later = advance(SHOP, PLAN, 7)
    result = solve(later, previous=PLAN, preemption=rule, objective=objective)
    assert result.schedule == (("long", "A", 7, 12), ("later", "B", 8, 12))
    assert result.setups == (("later", "B", 7, 8, "setup"),)
    assert (result.status, result.changes) == ("optimal", ((), (), ()))


def test_flow_time_and_lateness_count_from_the_original_dates():
    later = advance(SHOP, PLAN, 7)
    assert solve(later, preemption="none", objective="flow-time").value == 12 + 6
    assert solve(later, preemption="none", objective="lateness").value == 0


def test_free_preemption_keeps_its_certificate():
    data = {"machines": ["A", "B"], "jobs": SHOP["jobs"]}
    later = advance(data, solve(data), 3)
    verify(later, solve(later), strict=True)


def test_a_rush_order_is_added_and_a_cancelled_one_removed():
    today = SHOP | {"jobs": [*SHOP["jobs"][:2], {"name": "rush", "times": [1, 1]}]}
    result = solve(advance(today, PLAN, 5), previous=PLAN, preemption="none")
    assert result.changes == ((), ("rush",), ("later",))
    assert result.schedule == (("long", "A", 5, 12), ("rush", "B", 7, 8))


@pytest.mark.parametrize("rule", ["none", "pause"])
@pytest.mark.parametrize(("excess", "value", "moved"), [(0, 20, 2), (0.04, 20, 2), (0.05, 21, 0)])
def test_an_excess_buys_fewer_moved_jobs(rule, excess, value, moved):
    """The old plan ends at 21. To end at 20, the two jobs must trade machines."""
    previous = solve(Instance.from_matrix([[20, 30], [30, 20]]), preemption=rule)
    today = Instance.from_matrix([[21, 20], [20, 21]])
    result = solve(today, previous=previous, preemption=rule, max_excess=excess)
    assert (result.value, len(result.changes.moved)) == (value, moved)
    assert result.tradeoff == (20, 0, near(value / 20 - 1))


def test_among_equal_plans_jobs_keep_their_machines_and_order():
    instance = Instance.from_matrix([[5, 5, None]] * 6 + [[None, None, 99]])
    places = [("J6", "M2"), ("J1", "M2"), ("J4", "M2"), ("J3", "M2"), ("J5", "M1"), ("J2", "M1")]
    pieces = [(job, machine, 5 * at, 5 * at + 5) for at, (job, machine) in enumerate(places)]
    keys = ("job", "machine", "start", "end")
    previous = {
        "schedule": [dict(zip(keys, each, strict=True)) for each in [*pieces, ("J7", "M3", 9, 108)]]
    }
    for rule in ("full", "none"):
        result = solve(instance, previous=previous, preemption=rule)
        assert (result.makespan, result.changes.moved) == (99, ())
        assert [piece.job for piece in result.schedule if piece.machine == "M2"] == [
            "J6",
            "J1",
            "J4",
            "J3",
        ]


@pytest.mark.parametrize("rule", ["none", "pause"])
def test_a_running_job_stays_even_where_moving_would_be_better(rule):
    data = {
        "now": 4,
        "machines": ["A", "B"],
        "jobs": [{"times": [20, 2], "done": 0.5, "running_on": "A"}],
    }
    assert solve(data, preemption=rule).schedule == (("J1", "A", 4, 14),)
    assert solve(data).schedule == (("J1", "B", 4, 5),)
    for machine, start, end in (("B", 4, 5), ("A", 5, 15)):
        piece = {"job": "J1", "machine": machine, "start": start, "end": end}
        with pytest.raises(VerificationError, match="must go on there from 4"):
            verify(data, {"schedule": [piece], "preemption": rule})


def test_values_that_the_instance_gives_win():
    today = changed(changed(SHOP, "jobs", 0, done=0.1), "jobs", 1, done=0)
    later = advance(today, PLAN, 4)
    assert (later.done, later.running_on) == ({"long": 0.1, "short": 0}, {"long": "A"})


def test_a_machine_is_set_up_for_its_last_job_unless_it_says_otherwise():
    jobs = [job | {"family": job["name"][:2]} for job in SHOP["jobs"]]
    data = changed(SHOP, "machines", 1, family="x") | {"jobs": jobs, "changeovers": 1}
    plan = solve(data, preemption="none")
    assert [machine.family for machine in advance(data, plan, 4).machines] == ["lo", "sh"]
    assert advance(changed(data, "machines", 1, family="y"), plan, 4).machines[1].family == "y"


def test_a_job_that_runs_long_is_planned_again():
    later = advance(changed(SHOP, "jobs", 1, times=[12, 6]), PLAN, 5.5)
    assert (later.done["short"], later.running_on["short"]) == (0.5, "B")
    assert "today's times are longer" in later.warnings[0]


def test_two_clocks_are_lined_up():
    plan = solve(
        SHOP | {"clock": {"origin": "2027-01-11T06:00", "unit": "hour"}}, preemption="none"
    )
    today = {
        "clock": {"origin": "2027-01-11T09:00", "unit": "minute"},
        "machines": ["A", "B"],
        "jobs": [{"name": "long", "times": [600, 1200]}],
    }
    later = advance(today, plan.to_dict(), "2027-01-11 13:00")
    assert (later.now, later.done) == (240, {"long": near(0.5)})


@pytest.mark.parametrize(
    ("today", "warning", "piece"),
    [
        (
            SHOP | {"machines": ["B"], "jobs": [{"name": "long", "times": [20]}]},
            "no such machine",
            ("long", "B", 7, 17),
        ),
        (
            changed(SHOP, "machines", 0, outages=[[7, 99]]),
            "is down until 99",
            ("long", "B", 14, 24),
        ),
        (
            changed(SHOP, "machines", 0, outages=[[9, 99]]),
            "stops before the job",
            ("long", "B", 14, 24),
        ),
    ],
)
def test_a_job_on_a_machine_that_is_gone_or_down_is_planned_afresh(today, warning, piece):
    result = solve(advance(today, PLAN, 7), previous=PLAN, preemption="none")
    assert warning in result.warnings[0]
    assert (result.changes.moved, result.schedule[-1]) == (("long",), piece)


def test_of_two_jobs_on_one_member_the_second_waits():
    jobs = [{"times": [3], "running_on": "A"}] * 2
    result = solve({"machines": ["A"], "jobs": jobs}, preemption="none")
    assert "'J2' should be running on 'A', but so is job 'J1'" in result.warnings[0]
    assert result.schedule == (("J1", "A", 0, 3), ("J2", "A", 3, 6))


@pytest.mark.parametrize("rule", awkward.RULES)
def test_a_deadline_that_has_passed_is_named(rule):
    result = solve(advance(changed(SHOP, "jobs", 0, deadline=6), PLAN, 7), preemption=rule)
    assert (result.status, result.explanation.jobs) == ("infeasible", ("long",))
    assert "which has passed" in result.explanation.message


def test_when_every_job_is_done_the_plan_is_empty():
    result = solve(advance(SHOP, PLAN, 50), previous=PLAN)
    assert (result.status, result.makespan, result.schedule) == ("optimal", 50, ())
    assert advance(SHOP, result.to_dict(), 60).done == dict.fromkeys(["long", "short", "later"], 1)


@pytest.mark.parametrize(
    ("previous", "now", "complaint"),
    [
        (PLAN, "2027-01-11 13:00", "now: is a date, but the instance has no clock"),
        (PLAN, "noon", "now: must be a number, or a date"),
        (PLAN, -1, "now: must not be negative"),
        (PLAN, None, "now: is missing"),
        ({"status": "infeasible"}, 1, "previous: has no schedule"),
        ({"jobs": []}, 1, r"previous\.schedule: is missing"),
    ],
)
def test_what_cannot_be_advanced_is_refused(previous, now, complaint):
    with pytest.raises(InputError, match=complaint):
        advance(SHOP, previous, now)
