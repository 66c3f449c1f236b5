"""Without a terminal, a question prints its flags, and a doubt is one line."""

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
