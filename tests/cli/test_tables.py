"""Without a terminal, a question prints its flags, and a doubt is one line."""

import json
from pathlib import Path

from tests.files.support import TABLES
from tests.files.test_doubts import DOUBTFUL


def test_without_a_terminal_the_flags_are_printed(run):
    ended = run("convert", str(DOUBTFUL / "A1-flags-become-times.csv"))
    assert (ended.status, ended.out) == (2, "")
    assert "--columns 'time=Run (mn)'" in ended.err


def test_a_doubt_is_a_warning_line(run):
    lines = run("convert", str(DOUBTFUL / "A9-percent.xlsx")).err.splitlines()
    assert ["'Progress'" in line for line in lines if line.startswith("warning:")] == [True]


def test_a_mapping_replaces_no_other_file(run):
    before = Path("shop.json").read_text()
    assert run("convert", str(TABLES / "clean.csv"), "--save-mapping", "shop.json").status == 2
    assert Path("shop.json").read_text() == before


def test_several_files_are_one_shop_whose_plan_is_a_dispatch_list_and_can_be_planned_from(
    run, tmp_path
):
    (tmp_path / "orders.csv").write_text("Order,Item,Qty,Due\nA,Lid,60,2027-01-13\n")
    (tmp_path / "rates.csv").write_text("Item,P1 (min/pc)\nLid,4\n")
    files, monday = ("orders.csv", "rates.csv", "--due-at", "end"), ("--now", "2027-01-11 06:00")
    assert run("solve", *files, *monday, "-o", "plan.csv").status == 0
    assert run("solve", *files, *monday, "--dispatch", "-o", "floor.csv").status == 0
    assert (
        "P1,1,A,Lid,60,2027-01-11 06:00:00,2027-01-11 10:00" in (tmp_path / "floor.csv").read_text()
    )
    later = run("solve", *files, "--from", "plan.csv", "--now", "2027-01-11 07:00", "--json")
    assert json.loads(later.out)["state"]["done"] == {"A": 0.25}
    assert "goes with -o" in run("solve", *files, "--dispatch").err
