"""Two results side by side."""

import csv
import json
from pathlib import Path

import pytest
from python_calamine import CalamineWorkbook

from makespan import InputError, Result, VerificationError, advance, diff, solve, verify, write
from tests.days.support import stored

OPTIONS = {"preemption": "pause", "objective": "tardiness"}
CLOCK = {"origin": "2027-01-11T06:00", "unit": "hour"}
JOBS = [{"name": "a", "work": 4, "due": 4, "weight": 2}, {"name": "=b", "work": 3, "due": 7}]
SHOP = {"name": "<shop>", "clock": CLOCK, "machines": [{"name": "M"}], "jobs": JOBS}
RUSH = SHOP | {"jobs": [*JOBS, {"name": "rush", "work": 2, "due": 6, "weight": 9}]}


def test_a_rush_order_shows_what_it_costs_the_others():
    before, after = solve(SHOP, **OPTIONS), solve(RUSH, **OPTIONS)
    found = diff(before, after)
    assert found == diff(stored(before), {"result": stored(after)})
    assert found.objectives == {
        "makespan": (7, 9),
        "lateness": (0, 2),
        "tardiness": (0, 2),
        "late-jobs": (0, 1),
        "flow-time": (2 * 4 + 7, 2 * 4 + 9 * 6 + 9),
        "setup-time": (0, 0),
    }
    assert (found.became_late, diff(after, before).became_on_time) == (("=b",), ("=b",))
    assert found.to_dict()["jobs"] == [
        {"job": "rush", "machine": [None, "M"], "finish": [None, 6]},
        {"job": "=b", "machine": ["M", "M"], "finish": [7, 9]},
    ]


def test_a_machine_that_becomes_a_pool_keeps_its_jobs():
    one = SHOP | {"jobs": JOBS[:1]}
    pool = one | {"machines": [{"name": "M", "count": 2}]}
    assert diff(solve(one, **OPTIONS), solve(pool, **OPTIONS)).jobs == ()


def test_other_clocks_are_lined_up():
    jobs = [
        job | {"work": 60 * job["work"], "due": 60 * job["due"] + 360, "release": 360}
        for job in JOBS
    ]
    minutes = SHOP | {"jobs": jobs, "clock": {"origin": "2027-01-11T00:00", "unit": "minute"}}
    found = diff(solve(SHOP, **OPTIONS), solve(minutes, **OPTIONS))
    assert found.jobs == ()
    assert all(before == after for before, after in found.objectives.values())
    with pytest.raises(InputError, match="before: has dates"):
        diff(solve(SHOP), solve(SHOP | {"clock": None}))


def test_a_result_of_an_older_version_gives_the_figures_that_it_has():
    old = stored(solve(SHOP, **OPTIONS))
    del old["objectives"]
    found = diff(old, solve(RUSH, **OPTIONS)).objectives
    assert (found["tardiness"], found["lateness"], found["late-jobs"]) == (
        (0, 2),
        (0, 2),
        (None, 1),
    )


def test_the_verifier_checks_every_objective():
    forged = stored(solve(RUSH, **OPTIONS))
    forged["objectives"]["late-jobs"] = 0
    with pytest.raises(VerificationError, match="its late-jobs as 0"):
        verify(RUSH, forged)


def test_a_replan_tells_its_effects_and_what_is_done_is_none(run, save):
    plan = solve(SHOP, **OPTIONS)
    result = solve(advance(RUSH, plan, 4), previous=plan, **OPTIONS)
    assert [change.job for change in result.diff.jobs] == ["rush", "=b"]
    assert Result.from_dict(stored(result)).diff == result.diff == diff(plan, result)
    flags = "--preemption", "pause", "--objective", "tardiness", "--now", "4"
    out = run(
        "solve", save("rush.json", RUSH), "--from", save("plan.json", stored(plan)), *flags
    ).out
    assert "Job =b is now late. Job =b finishes 2 hours later." in out


def test_the_command_prints_and_writes_each_kind(run, save):
    files = [
        save(f"{at}.json", stored(solve(shop, **OPTIONS))) for at, shop in enumerate((SHOP, RUSH))
    ]
    outputs = [flag for kind in ("json", "csv", "xlsx", "html") for flag in ("-o", f"diff.{kind}")]
    status, out, _ = run("diff", *files, *outputs)
    assert (status, out.splitlines()[:2]) == (
        0,
        ["The new job rush finishes at 2027-01-11 12:00.", "Job =b is now late."],
    )
    assert json.loads(run("diff", *files, "--json").out) == json.loads(
        Path("diff.json").read_text()
    )
    row = list(csv.reader(Path("diff.csv").read_text().splitlines()))[-1]
    assert row == ["'=b", "M", "M", "2027-01-11 13:00:00", "2027-01-11 15:00:00", "2", "now missed"]
    book = CalamineWorkbook.from_path("diff.xlsx")
    assert ["tardiness", 0, 2, 2] in book.get_sheet_by_name("objectives").to_python()
    report = Path("diff.html").read_text("utf-8")
    assert (report.count("<svg"), "<shop>" in report, "&lt;shop&gt;" in report) == (2, False, True)


def test_a_plan_without_a_schedule_is_said_to_have_none(tmp_path):
    impossible = solve(SHOP | {"jobs": [JOBS[0] | {"deadline": 1}]})
    write(diff(solve(SHOP), impossible), tmp_path / "diff.html")
    assert "The plan after has no schedule: it is infeasible." in (
        tmp_path / "diff.html"
    ).read_text("utf-8")


def test_a_file_that_is_no_result_is_named(run, save):
    status, _, err = run("diff", save("plan.json", stored(solve(SHOP))), "shop.json")
    assert (status, "shop.json: schedule: is missing" in err) == (2, True)
