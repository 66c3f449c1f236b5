"""A re-plan counts only work that can have been done, and names what it takes for finished."""

import json
import random
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import pytest

from makespan import Instance, advance, read, solve
from tests.days.support import EXAMPLES, fault, solved, stored

PAUSE = ("--preemption", "pause")


def lone(time, machine=(), **job):
    return {
        "machines": [{"name": "A", **dict(machine)}],
        "jobs": [{"name": "a", "work": time, **job}],
    }


def replanned(data, plan, now, **flags):
    later = stored(advance(data, stored(plan), now, **flags))
    return solve(later, previous=stored(plan), preemption="pause")


def test_work_on_a_broken_machine_with_repeating_shifts_is_planned_again():
    shop = read(EXAMPLES / "paint-shop.json")
    morning = solve(shop, preemption="pause", objective="tardiness", time_limit=20)
    later = advance(read(EXAMPLES / "replanning/breakdown.json"), morning, "2027-01-12 10:45")
    on_robot = [piece for piece in morning.schedule if piece.machine == "robot"]
    for job, _, start, end in on_robot:
        assert later.done.get(job, 0) == pytest.approx(min(max(150 - start, 0) / (end - start), 1))
    assert sum(later.done.get(piece.job, 0) < 1 and piece.start < 285 for piece in on_robot) == 2
    assert "on machine robot at times that are now downtime" in later.warnings[0]


@pytest.mark.parametrize(
    "down",
    [{"outages": [[4, 7]]}, {"unavailable": [[4, 7]]}, {"unavailable": [[1, 2]], "repeat": 3}],
)
def test_downtime_of_any_kind_is_no_work(down):
    assert advance(lone(10, down), solve(lone(10)), 10).done == {"a": pytest.approx(0.7)}


def test_a_setup_that_was_cut_short_by_a_breakdown_is_left_to_do():
    plan = solve(lone(10, {"setup": 4}), preemption="pause")
    later = advance(lone(10, {"setup": 4, "outages": [[1, 30]]}), plan, 20)
    assert (later.done, later.running_on, later.setup_left) == ({}, {"a": "A"}, {"a": 3})


def test_a_breakdown_counts_that_is_entered_only_after_another_replan():
    noon = replanned(lone(10), solve(lone(10)), 12)
    assert noon.taken_for_finished == ("a",)
    assert replanned(lone(10, {"outages": [[4, 7]]}), noon, 15).schedule == (("a", "A", 15, 18),)


def test_tonights_job_with_last_nights_name_is_planned(run):
    run("solve", fault("nightly-mon.csv"), *PAUSE, "-o", "mon.json")
    flags = *PAUSE, "--from", "mon.json", "--now", "2027-01-12 21:00"
    result = solved(run, fault("nightly-tue.csv"), *flags)
    assert result["jobs"]["backup"]["start"] == 24
    assert "ran job backup before today's release" in result["warnings"][0]


def test_a_share_that_was_given_for_last_nights_job_is_not_tonights():
    monday = solve(lone(4, done=1) | {"now": 5})
    assert replanned(lone(4, release=24), monday, 20).schedule == (("a", "A", 24, 28),)
    assert replanned(lone(4), monday, 20).schedule == ()


def test_a_share_that_stays_in_the_file_holds_for_a_job_that_is_released_later():
    held = lone(4, done=0.5, release=24)
    assert replanned(held, solve(held), 20).schedule == (("a", "A", 24, 26),)


def test_the_files_progress_wins_once_it_is_said_to_be_todays(run):
    stalled = fault("stalled.csv"), "--due-at", "end", *PAUSE
    run("solve", *stalled, "-o", "plan.json")
    flags = "--from", "plan.json", "--now", "2027-01-12 06:00"
    _, out, err = run("solve", *stalled, *flags, "-o", "doubted.html")
    assert "--current-progress" in err
    for page in (out, Path("doubted.html").read_text("utf-8")):
        assert "Taken for finished, though not reported as done: A." in page
    result = solved(run, *stalled, *flags, "--current-progress", "-o", "today.json")
    assert (result["jobs"]["A"]["finish"], result["jobs"]["B"]["finish"]) == (32, 64)
    assert (result["taken_for_finished"], result["warnings"]) == ([], [])
    assert run("verify", *stalled[:3], "today.json", *flags, "--current-progress").status == 0


def test_every_job_that_is_taken_for_finished_is_named(run, save):
    jobs = [{"name": f"order {number}", "work": 1} for number in range(40)]
    shop = {"machines": ["A"], "jobs": [*jobs, {"name": "said", "work": 1, "done": 1}]}
    run("solve", save("shop.json", shop), "-o", "plan.json")
    out = run("solve", "shop.json", "--from", "plan.json", "--now", "50").out
    assert f"as done: {', '.join(job['name'] for job in jobs)}." in out


@pytest.mark.parametrize("seed", range(18))
def test_over_a_chain_of_replans_no_job_is_dropped_with_work_left(seed):
    """The shop follows each plan in whole hours, except where a machine is really down."""
    lot, rule = random.Random(seed), ("pause", "none")[seed % 2]
    shifts = {"unavailable": [[10, 12]], "repeat": 12} if seed % 3 else {}
    jobs = {f"j{at}": {"work": lot.randint(1, 6), "release": lot.randint(1, 5)} for at in range(4)}
    outages, known, hours_run = defaultdict(list), defaultdict(list), defaultdict(int)

    def shop():
        machines = [{"name": name, "outages": known[name], **shifts} for name in "AB"]
        return {"machines": machines, "jobs": [{"name": n, **job} for n, job in jobs.items()]}

    plan, now = solve(shop(), preemption=rule), 0
    for _ in range(5):
        then, now = now, now + lot.randint(1, 6)
        down = lot.randint(then, now)
        outages[lot.choice("AB")].append([down, down + lot.randint(1, 4)])
        for job, machine, start, end in plan.schedule:
            for hour in range(round(start), min(round(end), now)):
                hours_run[job] += not any(down <= hour < up for down, up in outages[machine])
        if lot.random() < 0.5:
            again = lot.choice(list(jobs))
            jobs[again]["release"], hours_run[again] = now + lot.randint(0, 2), 0
        known.update({name: list(own) for name, own in outages.items()})
        later = Instance.from_dict(stored(advance(shop(), stored(plan), now)))
        plan = solve(later, previous=stored(plan), preemption=rule)
        for name, job in jobs.items():
            planned = sum(piece.end - piece.start for piece in plan.schedule if piece.job == name)
            assert hours_run[name] + planned == pytest.approx(job["work"])
            assert (name in plan.taken_for_finished) == (planned == 0)


def test_a_plan_that_starts_in_the_past_gets_a_note_that_names_now(run):
    flags = fault("past.csv"), *PAUSE, "--objective", "tardiness"
    assert "starts in the past, at 2026-11-02 00:00" in run("solve", *flags).err
    assert "in the past" not in run("solve", *flags, "--now", "2026-12-24").err


def test_a_missed_deadline_tells_now_from_the_release(run):
    flags = *PAUSE, "--objective", "tardiness", "--now", "2027-01-12 07:30"
    status, out, _ = run("solve", fault("pin.csv"), *flags)
    assert status == 1
    assert "job A cannot start before now, 2027-01-12 07:30, and cannot be done" in out


def test_the_file_is_written_though_nobody_reads_the_summary(tmp_path):
    command = "solve", fault("needless-late.json"), "-o", str(tmp_path / "plan.json")
    with subprocess.Popen(
        [sys.executable, "-m", "makespan_cli", *command], stdout=subprocess.PIPE
    ) as solver:
        solver.stdout.close()
    assert json.loads((tmp_path / "plan.json").read_text())["makespan"] == 14
