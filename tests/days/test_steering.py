"""Pinned and frozen jobs stay."""

import random
from collections import defaultdict

import pytest

from benchmarks import awkward, shops
from benchmarks.awkward_steps import draw_routing
from makespan import InputError, Instance, advance, solve, verify
from makespan.methods.searching import enumeration
from tests.days.support import solved, stored
from tests.limited.support import near

PAUSE = {"preemption": "pause"}


def sequences(result):
    on = defaultdict(dict)
    for piece in result.schedule:
        on[piece.machine][piece.job] = None
    return {member: list(jobs) for member, jobs in on.items()}


def starts(result):
    return {job: summary.start for job, summary in result.jobs.items()}


@pytest.mark.parametrize("seed", range(24))
def test_a_pinned_machine_or_member_holds_under_every_rule(seed):
    lot, rule = random.Random(seed), awkward.RULES[seed % 4]
    data = awkward.draw(seed, 5, pools=True, far=False, deadlines=False, repeat=False)
    shop = Instance.from_dict(data)
    for job in data["jobs"][:3]:
        machine = lot.choice(
            [m for m, time in zip(shop.machines, job["times"], strict=True) if time is not None]
        )
        job["pin"] = {"machine": lot.choice([machine.name, *machine.members])}
    result = solve(data, preemption=rule, time_limit=0.2)
    pins = {job["name"]: job["pin"]["machine"] for job in data["jobs"][:3]}
    for job, member, _, _ in result.schedule:
        assert pins.get(job) in (None, member, member.partition("#")[0])
    verify(data, stored(result))


@pytest.mark.parametrize("seed", range(12))
def test_jobs_that_are_pinned_where_a_plan_had_them_stay_there_under_another_objective(seed):
    data = draw_routing(seed, 6, pins=False, progress=False, deadlines=False, repeat=False)
    plan = solve(data, time_limit=0.1, then="none")
    firsts = {piece.job: piece for piece in reversed(plan.schedule)}
    for job in data["jobs"][::2]:
        job["pin"] = {"machine": firsts[job["name"]].machine, "start": firsts[job["name"]].start}
    result = solve(data, objective="flow-time", time_limit=20, gap=0.5)
    kept = {piece[:3] for piece in result.schedule}
    assert all(firsts[job["name"]][:3] in kept for job in data["jobs"][::2])


@pytest.mark.parametrize("method", ["auto", "interval-lp", "lp2", "milp"])
def test_two_jobs_pinned_to_one_member_run_in_turn_by_every_method(method):
    jobs = [{"work": 3, "pin": {"machine": "A#2"}}] * 2 + [{"work": 4}]
    data = {"machines": [{"name": "A", "count": 3}], "jobs": jobs}
    result = solve(data, method=method)
    assert (result.status, result.makespan) == ("optimal", near(6))
    verify(data, result, strict=method in ("auto", "interval-lp"))


def pinned(*jobs, **fields):
    named = [{"name": "abc"[at], "work": 4, **job} for at, job in enumerate(jobs)]
    return {
        "machines": [{"name": "M", "setup": 1}, {"name": "P", "count": 2}],
        "jobs": named,
    } | fields


def at(start, machine="M", **fields):
    return {"pin": {"machine": machine, "start": start}, **fields}


DIE = {"resources": [{"name": "die"}]}


@pytest.mark.parametrize(
    ("data", "jobs", "words"),
    [
        (
            pinned(at(2), at(6.5)),
            "ab",
            "job a (pinned to 2) and job b (pinned to 6.5) would take machine M at 5.5",
        ),
        (pinned(at(2, "P#1"), at(3, "P#1")), "ab", "would take machine P#1 at 3"),
        (pinned(at(2, "P"), at(3, "P"), at(4, "P#2")), "abc", "more members than pool P has at 4"),
        (pinned(at(2), {"running_on": "M"}), "ab", "job b (under way) would take machine M"),
        (pinned(at(2, holds={"die": 1}), at(3, "P", holds={"die": 1}), **DIE), "ab", "more of die"),
        (pinned(at(2), {"after": ["a"]}, at(9, "P", after=["b"])), "ac", "cannot begin before 10"),
        (
            pinned(at(2), at(8), changeovers=3),
            "ab",
            "no room for their changeover of 3 on machine M",
        ),
        (pinned(at(2, release=3)), "a", "it cannot start before 3"),
        (pinned(at(3, release=3)), "a", "its setup cannot start before 3"),
        (pinned(at(2, deadline=5)), "a", "ends after its deadline, 5"),
        (pinned(at(2), holidays=[[1, 8]]), "a", "machine M is down until 8"),
    ],
)
def test_pins_that_clash_name_each_other(data, jobs, words):
    result = solve(data)
    assert (result.status, result.explanation.jobs) == ("infeasible", tuple(jobs))
    assert words in result.explanation.message
    verify(data, result, strict=True)


def test_a_start_that_has_passed_slides_to_the_first_moment_possible():
    running = {"running_on": "M", "done": 0.5}
    data = pinned(running, at(3), {"times": {"M": 1}, "work": None, "due": 0}, now=10)
    result = solve(data, objective="tardiness")
    assert starts(result) == {"a": 10, "b": 13, "c": 18}
    assert "pinned start of job b has passed" in result.warnings[0]


def test_a_pinned_job_that_is_under_way_just_goes_on():
    result = solve(pinned(at(3, running_on="M", done=0.5), now=5))
    assert (result.schedule, result.warnings) == ((("a", "M", 5, 7),), ())


def test_a_later_pin_takes_a_job_off_its_machine_only_before_its_work_has_begun():
    setting_up = solve(pinned(at(9, running_on="M", setup_left=1), now=5))
    assert (starts(setting_up), len(setting_up.warnings)) == ({"a": 9}, 1)
    working = solve(pinned(at(9, running_on="M", done=0.5), now=5))
    assert starts(working) == {"a": 5}
    assert "is passed over, as the work is under way" in working.warnings[0]


def check_frozen(data, plan, now, until, **options):
    """Re-plan with a rush order. Returns the result, and the jobs that had to stay."""
    rush = data["jobs"][0] | {"name": "rush", "release": now, "due": now, "weight": 9}
    later = advance(data | {"jobs": [*data["jobs"], rush]}, plan, now)
    result = solve(later, previous=plan, freeze_until=until, **options)
    frozen = {job for job in result.jobs if job in plan.jobs and plan.jobs[job].start < until}
    for member, jobs in sequences(plan).items():
        staying = [job for job in jobs if job in frozen]
        assert sequences(result).get(member, [])[: len(staying)] == staying
    return result, frozen


@pytest.mark.parametrize("seed", range(24))
def test_frozen_jobs_keep_their_machines_and_order_and_go_first(seed):
    off = dict.fromkeys(("far", "epoch", "deadlines", "progress", "zeros", "repeat"), False)
    data = awkward.draw(seed, (6, 24)[seed % 4 == 0], **off)
    options = {"preemption": ("pause", "none")[seed % 2], "time_limit": 0.2}
    plan = solve(data, **options)
    now = plan.makespan / 5
    check_frozen(data, plan, now, 3 * now, objective=awkward.OBJECTIVES[seed % 5], **options)


@pytest.mark.parametrize("seed", range(6))
def test_enumeration_and_cp_sat_prove_the_same_value_around_frozen_jobs(seed, monkeypatch):
    data = shops.draw("everything", 7, seed, 0.3)[0]
    data = shops.with_families(data, seed) if seed % 2 else data
    plan = solve(data, **PAUSE)
    arguments = data, plan, plan.makespan // 8, plan.makespan // 3
    enumerated, frozen = check_frozen(*arguments, objective="tardiness", **PAUSE)
    monkeypatch.setattr(enumeration.Enumeration, "__call__", lambda *_: True)
    modelled, _ = check_frozen(*arguments, objective="tardiness", **PAUSE)
    assert frozen
    assert (modelled.status, modelled.value) == (enumerated.status, near(enumerated.value))


def test_freeze_until_takes_a_date_or_a_length_and_names_what_cannot_stay(run, save):
    clock = {"origin": "2027-01-11T06:00", "unit": "hour"}
    jobs = [{"name": name, "work": 2, "due": 2 * at + 2} for at, name in enumerate("abc")]
    shop = {"clock": clock, "machines": ["M"], "jobs": jobs}
    flags = "--preemption", "pause", "--objective", "tardiness"
    run("solve", save("shop.json", shop), *flags, "-o", "plan.json")
    shop["jobs"] = [*jobs, {"name": "rush", "work": 1, "due": 0, "weight": 99}]
    flags = *flags, "--from", "plan.json", "--now", "1", "--freeze-until"
    for until in ("2027-01-11 09:00", "3", "+2"):
        result = solved(run, save("rush.json", shop), *flags, until)
        assert [piece["job"] for piece in result["schedule"]] == ["a", "b", "rush", "c"]
    shop["machines"], jobs[1]["pin"] = ["M", "N"], {"machine": "N"}
    (warning,) = solved(run, save("rush.json", shop), *flags, "3")["warnings"]
    assert "cannot be kept for job b" in warning


def test_a_deadline_that_frozen_jobs_are_in_the_way_of_names_them():
    data = {"machines": ["M"], "jobs": [{"name": "a", "work": 5}]}
    rush = data | {"jobs": [*data["jobs"], {"name": "rush", "work": 1, "deadline": 2}]}
    result = solve(rush, previous=solve(data), freeze_until=1, **PAUSE)
    assert (result.status, result.explanation.jobs) == ("infeasible", ("a",))
    assert "runs job a first, as frozen" in result.explanation.message


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"freeze_until": 1, "previous": None, **PAUSE}, "only when there is a previous plan"),
        ({"freeze_until": 1, "preemption": "full"}, "'pause' and 'none' can"),
        ({"freeze_until": "soon"}, "freeze_until: must be a number, or a date"),
        ({"freeze_until": "2027-01-11", **PAUSE}, "freeze_until: is a date, but"),
    ],
)
def test_a_freeze_that_cannot_be_kept_is_refused(options, message):
    shop = Instance.from_matrix([[1]])
    with pytest.raises(InputError, match=message):
        solve(shop, {"previous": solve(shop)} | options)
