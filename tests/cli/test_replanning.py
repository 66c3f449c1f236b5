"""`--from` and `--now`, on `solve`, `verify` and `trace`."""

import json
from pathlib import Path

import pytest

from tests.engine.cases import job, near, shop

CLOCK = {"clock": {"origin": "2027-01-12T08:00", "unit": "hour"}}
JOBS = [job(2, None, name="short"), job(None, 6, name="long")]
REPLAN = ("today.json", "--from", "a.json", "--now", "2027-01-12 11:00")


@pytest.fixture(autouse=True)
def files(run, save):
    """At 11:00 `short` is done and `long` half done, and `rush` needs 4 hours on its machine."""
    run("solve", save("night.json", shop(*JOBS) | CLOCK), "-o", "a.json")
    save("today.json", shop(*JOBS, job(None, 4, name="rush")) | CLOCK)


def test_only_the_work_that_is_left_is_planned(run):
    result = json.loads(run("solve", *REPLAN, "--json").out)
    assert (result["makespan"], set(result["jobs"])) == (near(3 + 3 + 4), {"long", "rush"})
    assert result["changes"] == {"moved": [], "added": ["rush"], "removed": []}


def test_an_excess_for_whole_jobs_needs_a_previous_plan(run):
    flags = "--preemption", "pause", "--max-excess", "0.01", "--json"
    assert json.loads(run("solve", *REPLAN, *flags).out)["changes"]["moved"] == []
    assert "or there is a previous plan" in run("solve", "today.json", *flags).err


def test_now_alone_holds_everything_back_and_from_alone_nothing(run):
    assert json.loads(run("solve", "today.json", "--now", "3", "--json").out)["value"] == near(13)
    result = json.loads(run("solve", "today.json", "--from", "a.json", "--json").out)
    assert (result["value"], result["changes"]["added"]) == (near(10), ["rush"])


@pytest.mark.parametrize(
    ("solving", "verifying"),
    [
        (REPLAN[1:], REPLAN[1:]),
        (REPLAN[1:], REPLAN[1:3]),
        (REPLAN[1:3], REPLAN[1:3]),
        (("--now", "3"), ("--now", "3")),
    ],
)
def test_a_new_plan_is_verified_against_the_same_file(run, solving, verifying):
    run("solve", "today.json", *solving, "-o", "b.json")
    status, out, _ = run("verify", "today.json", "b.json", *verifying, "--strict")
    assert (status, "proves it optimal" in out) == (0, True)


def test_a_result_is_not_believed_about_what_is_done(run, save):
    run("solve", *REPLAN, "-o", "b.json")
    status, _, err = run("verify", "today.json", "b.json")
    assert (status, "Give the same --from and --now" in err) == (1, True)
    state = json.loads(Path("b.json").read_text())["state"]
    state["done"] = dict.fromkeys(("short", "long", "rush"), 1)
    save("idle.json", {"status": "optimal", "schedule": [], "state": state})
    assert run("verify", "today.json", "idle.json", "--from", "a.json").status == 1


def test_a_share_given_for_a_plan_with_now_alone_is_not_planned_twice(run, save):
    save("begun.json", shop(job(10, None, done=0.5)))
    run("solve", "begun.json", "--now", "1", "-o", "b.json")
    result = json.loads(run("solve", "begun.json", "--from", "b.json", "--now", "4", "--json").out)
    assert result["makespan"] == near(6)


def test_a_new_plan_can_be_traced(run):
    run("solve", *REPLAN, "-o", "b.json")
    status, out, _ = run("trace", "today.json", "b.json", "--previous", "a.json")
    assert (status, "Step 1: time 3" in out, "short" in out) == (0, True, False)
    assert "Give the same --previous" in run("trace", "today.json", "b.json").err


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["today.json", "--now", "soon"], "--now: must be a number, or a date"),
        (["today.json", "--now", "2026-01-01"], "--now: is before the instance's time 0"),
        (["shop.json", "--now", "2027-01-12"], "--now: is a date, but the instance has no clock"),
        (["shop.json", "--from", "a.json", "--now", "1"], "--from: has dates"),
        (["today.json", "--from", "night.json"], "night.json: schedule: is missing"),
        (["today.json", "--from", "gone.json"], "gone.json"),
        (["today.json", "--from", "a.html"], "a.html: is a picture"),
        ([*REPLAN, "-o", "a.json"], "a.json: is also the input"),
        ([*REPLAN, "--method", "lp3"], "cannot honour previous"),
        (["today.json", "--max-excess", "5"], "max_excess"),
        (["today.json", "--seed", "-1"], "seed"),
    ],
)
def test_bad_flags_exit_with_2_and_keep_the_earlier_plan(run, arguments, complaint):
    before = Path("a.json").read_bytes()
    status, out, err = run("solve", *arguments)
    assert (status, out, Path("a.json").read_bytes()) == (2, "", before)
    assert complaint in err
