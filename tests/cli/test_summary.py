"""The terminal's summary of a plan with setups, late jobs and changes."""

import json
import logging

import pytest

import makespan
from makespan import Explanation, Result
from makespan.output.gantt.description import describe
from makespan_cli.text_gantt import text_gantt
from tests.engine.cases import job, shop
from tests.visual.plans import SHOP, all_done, planned


@pytest.fixture
def summary(run, save, monkeypatch):
    """What `solve` prints if the engine returns this result."""

    def summary(result, *flags):
        monkeypatch.setattr(makespan, "solve", lambda *_, **__: result)
        return run("solve", save("paint.json", SHOP), *flags)

    return summary


def test_the_summary_has_the_sum_the_setups_the_changes_and_the_late_jobs(summary):
    lines = summary(planned()).out.splitlines()
    assert lines[1].startswith("total weighted tardiness 19, lower bound 15.2, gap 20.0%, makespan")
    assert lines[2].startswith("Setups take 2 and changeovers 3")
    assert lines[3] == "Planned from 10, with 1 job done."
    assert lines[4].startswith("Since the previous plan: job doors moved")
    assert "2 jobs are late: rims by 6 (weight 3), rush by 1 (weight 1)." in lines
    assert [line.split() for line in lines[-3:]] == [
        ["doors", "11", "16", "-4", "1", "booth", "(moved)"],
        ["rims", "22", "32", "6", "3", "booth"],
        ["rush", "10", "16", "1", "1", "robot", "(added)"],
    ]


def test_the_text_chart_shows_setups_shifts_and_marks_with_a_key():
    result = planned()
    chart = describe(result.instance, result)
    lines = text_gantt(result.instance, result, chart, 56, plain=True).plain.splitlines()
    # Two columns to a unit of time, from 10 to 32.
    assert lines[0] == "booth ss|>doors---ccccxxxxccss|!rims------xxxx|!--  72%"
    assert lines[1] == "robot |+!rush-----........xxxxxxxx................  33%"
    assert lines[2].split() == ["now", "10", "32"]
    assert lines[3].strip() == "x down   s setup   c changeover   ! late   > moved   + added"


@pytest.mark.parametrize("flags", [(), ("--json",)])
def test_warnings_go_to_standard_error(summary, flags):
    _, out, err = summary(planned(), *flags)
    assert (err, "warning:" in out) == ("warning: Check the <b>robot</b>.\n", False)


def test_a_shift_that_is_enough_stands_beside_the_least_one(summary):
    why = Explanation("No schedule fits.", deadline_shift=1, sufficient_shift=3)
    status, out, _ = summary(Result(status="infeasible", explanation=why))
    assert (status, "at least 1; 3 is enough for this conflict" in out) == (1, True)
    assert "comes with no certificate" in out


def test_a_large_plan_lists_its_costliest_late_jobs(run, save):
    jobs = [job(1, name=f"j{at}", release=at, due=at, weight=at + 1) for at in range(30)]
    lines = run("solve", save("late.json", shop(*jobs))).out.splitlines()
    assert lines[-13] == "The 10 costliest of 30 late jobs:"
    assert lines[-11].split() == ["j29", "29", "30", "1", "30", "M1"]


def test_a_shop_that_has_finished_exits_with_0_and_can_be_verified(run, save):
    status, out, _ = run("solve", save("done.json", all_done()), "-o", "plan.json")
    assert (status, out.splitlines()[1:]) == (0, ["Every job is done."])
    assert json.loads(run("verify", "done.json", "plan.json", "--json").out)["proven"] is True


def test_a_notice_of_the_engine_is_printed_once_as_a_note(run, monkeypatch):
    solve = makespan.solve

    def compiling(*arguments, **options):
        logging.getLogger("makespan").warning("Compiling the search.")
        return solve(*arguments, **options)

    monkeypatch.setattr(makespan, "solve", compiling)
    errors = [run("solve", "shop.json", "--json").err for _ in range(2)]
    assert errors == ["note: Compiling the search.\n"] * 2
