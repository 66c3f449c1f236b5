"""`makespan solve`."""

import json
import signal
import sys
from pathlib import Path

import pytest

import makespan
from tests.engine.cases import job, near, promised_example, shop
from tests.paper_examples import EXAMPLE_2, example_1

HOSTILE = "\x1b[2J\x07\r\u202e[bold]x"


def test_the_summary_has_the_verdict_the_limit_a_chart_and_the_jobs(run, save):
    data = shop(job(4, None, name="gear", due=5), job(None, 2, name="axle", release=1, due=1))
    status, out, err = run("solve", save("small.json", data | {"name": "monday"}))
    lines = out.splitlines()
    assert (status, err, lines[0]) == (0, "", "monday: optimal (2 jobs on 2 machines)")
    assert lines[1].startswith("makespan 4, lower bound 4, 0 preemptions, 0 migrations, ")
    assert lines[2].startswith("No schedule ends before 4: job gear")
    for lane, parts in zip(
        lines[4:6], [("M1", "gear", "100%"), ("M2", "axle", "50%")], strict=True
    ):
        assert all(part in lane for part in parts)
    assert [line.split() for line in lines[-2:]] == [
        ["gear", "0", "4", "-1", "M1"],
        ["axle", "1", "3", "2", "M2"],
    ]


def test_a_large_result_is_summarised_in_a_screenful(run, save):
    status, out, _ = run("solve", save("large.json", shop(*[job(1)] * 500, counts=[100])))
    assert (status, "and 76 more machines" in out) == (0, True)
    assert len(out.splitlines()) < 40


def test_jobs_that_take_no_time_still_have_a_summary(run, save):
    status, out, _ = run("solve", save("instant.json", shop(job(0))))
    assert (status, "makespan 0," in out) == (0, True)


def test_a_clock_turns_times_into_dates(run, save):
    data = shop(job(90)) | {"clock": {"origin": "2026-03-02T08:00", "unit": "minute"}}
    assert "makespan 90 minutes (2026-03-02 09:30)" in run("solve", save("day.json", data)).out


def test_json_is_printed_alone_and_without_a_trace(run):
    status, out, err = run("solve", "shop.json", "--json")
    result = json.loads(out)
    assert (status, err, result["makespan"], "trace" in result) == (0, "", near(18.75), False)


def test_trace_adds_the_search_and_the_steps(run):
    trace = json.loads(run("solve", "shop.json", "--json", "--trace").out)["trace"]
    assert trace["search"][-1]["value"] == near(18.75)
    assert sum(step["delta"] for step in trace["steps"]) == near(18.75)
    out = run("solve", "shop.json", "--trace").out
    assert "best 18.75, lower bound 18.75\nSteps\n  at 0 for " in out


def test_flags_reach_the_solver(run, save):
    flags = ("--objective", "lateness", "--method", "interval-lp", "--time-limit", "99", "--json")
    result = json.loads(run("solve", save("due.json", promised_example("due")), *flags).out)
    assert (result["method"], result["value"]) == ("interval-lp", near(1))


def test_an_infeasible_instance_exits_with_1_and_says_why(run, save):
    status, out, _ = run("solve", save("tight.json", promised_example("deadline")))
    assert (status, "infeasible" in out, "move by at least 1" in out) == (1, True, True)
    status, out, _ = run("solve", "tight.json", "--json")
    assert (status, json.loads(out)["status"]) == (1, "infeasible")


def test_json_lines_give_a_result_a_line_in_order(run, save):
    status, out, _ = run("solve", save("two.jsonl", example_1(), EXAMPLE_2), "--json")
    assert (status, [json.loads(line)["value"] for line in out.splitlines()]) == (0, near([21, 14]))


def test_each_output_is_written_in_the_format_of_its_suffix(run):
    starts = {"a.json": b"{", "a.xlsx": b"PK", "a.svg": b"<", "a.html": b"<!"}
    flags = [part for name in starts for part in ("-o", name)]
    status, out, err = run("solve", "shop.json", "--json", *flags)
    assert (status, err.split()[1::2]) == (0, list(starts))
    assert all(Path(name).read_bytes().startswith(start) for name, start in starts.items())
    assert json.loads(Path("a.json").read_text()) == json.loads(out)


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["missing.json"], "missing.json"),
        (["shop.json", "-o", "plan.doc"], "plan.doc"),
        (["shop.json", "-o", "nowhere/plan.json"], "nowhere"),
        (["shop.json", "--method", "interval"], "did you mean 'interval-lp'"),
        (["shop.json", "--time-limit", "nan"], "time_limit"),
        (["shop.json", "--objective", "lateness"], "due"),
        (["shop.json", "--fast"], "fast"),
        (["two.jsonl", "-o", "plan.json"], "2 instances"),
        (["bad.jsonl"], "line 2"),
    ],
)
def test_bad_usage_exits_with_2_before_anything_is_solved(run, save, arguments, complaint):
    save("two.jsonl", EXAMPLE_2, EXAMPLE_2)
    save("bad.jsonl", EXAMPLE_2, shop(job(-1)))
    status, out, err = run("solve", *arguments)
    assert (status, out) == (2, "")
    assert complaint in err


@pytest.mark.parametrize(
    ("jobs", "complaint"),
    [
        ('[{"name": "A", "times": [1]', "column 59: broken JSON"),
        ('[{"name": "A", "times": [NaN]}]', "'A'"),
        ('[{"name": "A", "times": [-1]}]', "jobs[0].times[0]: must not be negative"),
        ('[{"name": "A", "work": 1}, {"name": "A", "work": 1}]', "duplicate job name 'A'"),
        ('[{"name": "A", "times": {"mill": 1}}]', "unknown machine 'mill'"),
        ('[{"name": "A", "times": [null]}]', "no machine (job 'A')"),
        ("[]", "no jobs"),
    ],
)
def test_a_bad_instance_exits_with_2_and_names_the_fault(run, jobs, complaint):
    Path("bad.json").write_text(f'{{"machines": ["saw"], "jobs": {jobs}}}')
    status, out, err = run("solve", "bad.json", "--json")
    assert (status, out) == (2, "")
    assert err.startswith("error: bad.json")
    assert complaint in err


@pytest.mark.parametrize(
    "fields", [{"work": 2}, {"work": 2, "deadline": 1}, {"times": {HOSTILE: -1}}]
)
def test_names_cannot_steer_the_terminal(run, save, fields):
    data = {"name": HOSTILE, "machines": [HOSTILE], "jobs": [{"name": HOSTILE, **fields}]}
    _, out, err = run("solve", save("names.json", data), "--trace")
    assert (out + err).replace("\n", "").isprintable()
    assert r"\x1b[2J\x07\r\u202e[bold]x" in out + err


def test_ctrl_c_prints_the_best_so_far_and_skips_the_other_instances(run, save, monkeypatch):
    solve = makespan.solve

    def interrupted(*arguments, **options):
        signal.raise_signal(signal.SIGINT)
        return solve(*arguments, **options)

    monkeypatch.setattr(makespan, "solve", interrupted)
    hard = makespan.generate("machine-correlated", 120, 6, 0.5).to_dict()
    status, out, _ = run("solve", save("two.jsonl", hard, hard), "--json")
    assert (status, json.loads(out)["status"]) == (0, "feasible")


@pytest.mark.parametrize("command", ["solve", "convert", "compare"])
@pytest.mark.parametrize("output", ["jobs.csv", "link.csv"])
def test_an_output_never_replaces_the_input(run, command, output):
    table = "job,lathe,note\nA,4,urgent\n"
    Path("jobs.csv").write_text(table)
    link = Path("link.csv")  # on Windows, only a hard one can be made without privileges
    (link.hardlink_to if sys.platform == "win32" else link.symlink_to)("jobs.csv")
    status, out, err = run(command, "jobs.csv", "-o", output)
    assert (status, out, "is also the input" in err) == (2, "", True)
    assert Path("jobs.csv").read_text() == table


@pytest.mark.parametrize(
    "arguments",
    [
        ["solve", "shop.json", "-o", "plan.png"],
        ["submit", "shop.json", "--local", "--out", "out", "--format", "png"],
    ],
)
def test_png_without_its_library_is_refused_before_anything_is_solved(run, monkeypatch, arguments):
    monkeypatch.setitem(sys.modules, "resvg_py", None)
    status, out, err = run(*arguments)
    assert (status, out, "pip install resvg-py" in err) == (2, "", True)
    assert not Path("out").exists()
