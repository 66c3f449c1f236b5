"""`makespan trace`, `compare` and `export`, run as a user runs them."""

import csv
import json
import subprocess
import sys

import pytest

from makespan import Instance, Options, solve
from makespan.comparison import STEPS, compare
from tests.paper.cases import example_1_distribution
from tests.paper_examples import example_1


@pytest.fixture
def makespan(tmp_path):
    (tmp_path / "shop.json").write_text(json.dumps(example_1()))
    result = solve(example_1(), distribution=example_1_distribution(2), builder="decrementing")
    (tmp_path / "result.json").write_text(json.dumps(result.to_dict(trace=True)))

    def run(*arguments, status=0):
        command = [sys.executable, "-m", "makespan_cli", *arguments]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == status, done.stderr
        return done.stdout if status == 0 else done.stderr

    return run


def test_trace_starts_with_the_releases_in_row_0_and_job_5_chosen(makespan):
    lines = [line.split() for line in makespan("trace", "shop.json", "result.json").splitlines()]
    assert lines[2] == ["Step", "1:", "time", "0,", "delta", "2"]
    assert lines[5] == ["0", "|", "2", "3", "8", "0", "5"]
    assert lines[9] == ["4*", "|", "5", "0", "0", "(13)", "0"]


def test_trace_pages_its_steps_as_json(makespan):
    arguments = ("trace", "shop.json", "result.json", "--json", "--from", "2", "--steps", "1")
    (step,) = json.loads(makespan(*arguments))["steps"]
    assert (step["number"], step["time"], step["remaining"]["4"]) == (2, 2, {"2": 5, "5": 11})


def test_trace_refuses_the_result_of_another_instance(makespan, tmp_path):
    (tmp_path / "other.json").write_text(json.dumps(example_1(release_of_4=30)))
    assert "before its release" in makespan("trace", "other.json", "result.json", status=1)


def test_compare_measures_every_method_against_the_optimum(makespan, tmp_path):
    rows = json.loads(makespan("compare", "shop.json", "--json", "-o", "table.csv"))
    by_method = {row["method"]: row for row in rows}
    assert by_method["lp1"]["lower_bound"] == pytest.approx(17.5)
    assert (by_method["auto"]["excess"], by_method["none"]["excess"]) == (0, pytest.approx(8 / 21))
    assert by_method["rounding"]["status"] == "refused"
    with (tmp_path / "table.csv").open() as lines:
        assert [row["method"] for row in csv.DictReader(lines)] == list(by_method)


def test_compare_prints_a_table_of_the_methods_asked_for(makespan):
    table = makespan("compare", "shop.json", "--methods", "none")
    assert ["none", "optimal", "29", "29", "38.10%", "0"] in [
        line.split()[:6] for line in table.splitlines()
    ]
    assert "did you mean 'lp2'" in makespan("compare", "shop.json", "--methods", "lp22", status=2)


def test_compare_goes_step_by_step_from_full_preemption_to_none(tmp_path):
    # One machine with a break from 4 to 6, and one job of 5 that needs a setup of 1.
    machine = {"name": "saw", "setup": 1, "unavailable": [[4, 6]]}
    shop = Instance.from_dict({"machines": [machine], "jobs": [{"work": 5, "due": 6}]})
    common = Options(objective="tardiness", time_limit=0.2)
    rows = list(compare(shop, [*STEPS, "lp3"], common, lambda: False))
    assert [row.method for row in rows[:2]] == ["full", "max-excess=0"]
    values = {row.method: (row.value, row.setup_time) for row in rows}
    assert (values["full"], values["pause"], values["none"]) == ((2, 1), (2, 1), (6, 1))
    assert (rows[-2].excess, rows[-1].status) == (pytest.approx(2), "refused")


def test_compare_takes_any_excess(makespan):
    rows = json.loads(makespan("compare", "shop.json", "--methods", "max-excess=0.5", "--json"))
    assert [(row["method"], row["preemptions"]) for row in rows] == [("max-excess=0.5", 0)]
    assert "a share" in makespan("compare", "shop.json", "--methods", "max-excess=x", status=2)


def test_export_chooses_the_format_by_suffix(makespan, tmp_path):
    assert "Subject To" in makespan("export", "shop.json")
    makespan("export", "shop.json", "--method", "milp", "-o", "model.mps")
    assert "ENDATA" in (tmp_path / "model.mps").read_text()
