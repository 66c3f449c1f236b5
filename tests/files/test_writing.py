"""Results and batch summaries as files, and the commands that only read and write."""

import csv
import io
import json
import os
import subprocess
import sys
from datetime import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

import makespan
from makespan import InputError, Instance
from makespan.output.batch_summary import render_summary
from makespan.output.saving import check_suffix, render, safe_file_name, write_atomically
from tests.files.support import TABLES, assert_is_the_shop, instance, refusal
from tests.files.workbooks import parts_of

HOSTILE = ["=1+1", "+1", "@SUM(A1)", "-2", "<r><t>x</t></r>", "{=A1}", "mailto:a"]


def sheets_of(data):
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def rows_of(data):
    return list(csv.reader(io.StringIO(data.decode("utf-8-sig"))))


@pytest.fixture(scope="module")
def dated_result():
    """Two hours of work from midnight, on the night when 02:00 becomes 03:00."""
    clock = {"origin": "2026-03-29T00:30", "unit": "hour", "timezone": "Europe/Berlin"}
    jobs = [{"name": "A", "times": [2], "due": 1.5}]
    return makespan.solve(Instance.from_dict({"machines": ["M"], "jobs": jobs, "clock": clock}))


def test_a_workbook_has_four_sheets_with_real_dates(dated_result):
    sheets = sheets_of(render(dated_result, "xlsx"))
    start, end = (datetime.fromisoformat(f"2026-03-29 {time}") for time in ("00:30", "03:30"))
    assert list(sheets) == ["schedule", "jobs", "machines", "summary"]
    assert sheets["schedule"][1:] == [["A", "M", 0, 2, 2, start, end]]
    job = dict(zip(*sheets["jobs"], strict=True))
    assert (job["finish"], job["lateness"], job["deadline"], job["finish_date"]) == (
        2,
        0.5,
        "",
        end,
    )
    assert sheets["machines"][1:] == [["M", 2, 1, 1]]
    assert (
        dict(sheets["summary"]).items()
        >= {"status": "optimal", "makespan": 2, "end_date": end}.items()
    )


def test_csv_is_the_schedule(dated_result):
    assert rows_of(render(dated_result, "csv")) == [
        ["job", "machine", "start", "end", "duration", "start_date", "end_date"],
        ["A", "M", "0", "2", "2", "2026-03-29 00:30:00+01:00", "2026-03-29 03:30:00+02:00"],
    ]


def test_a_written_result_verifies(dated_result, tmp_path):
    makespan.write(dated_result, tmp_path / "plan.JSON", trace=True)
    document = json.loads((tmp_path / "plan.JSON").read_bytes())
    makespan.verify(dated_result.instance, document)
    assert document["trace"]["steps"] == [{"time": 0, "delta": 2, "running": {"M": "A"}}]


@pytest.mark.parametrize("kind", ["json", "csv", "xlsx"])
def test_a_result_is_not_mistaken_for_an_instance(dated_result, kind):
    assert "result" in refusal(render(dated_result, kind))


def test_an_infeasible_result_is_written_with_its_reason():
    result = makespan.solve(Instance.from_matrix([[5]], deadlines=[1]))
    summary = dict(sheets_of(render(result, "xlsx"))["summary"])
    assert (summary["status"], summary["explanation"]) == ("infeasible", result.explanation.message)


def test_names_never_become_formulas():
    result = makespan.solve(Instance.from_matrix([[1]] * len(HOSTILE), jobs=HOSTILE))
    workbook = render(result, "xlsx")
    assert [row[0] for row in sheets_of(workbook)["jobs"][1:]] == HOSTILE
    assert not any(
        b"<f" in part for name, part in parts_of(workbook).items() if "worksheets" in name
    )
    assert not any(row[0].startswith(tuple("=+-@")) for row in rows_of(render(result, "csv")))


def test_a_batch_summary_has_a_row_per_run(dated_result):
    runs = [
        {
            "id": "1",
            "name": "=a",
            "status": "succeeded",
            "error": None,
            "result": dated_result.to_dict(),
        },
        {"id": "2", "name": "b", "status": "failed", "error": "out of memory", "result": None},
    ]
    header, done, failed = rows_of(render_summary(runs, "csv"))
    assert (done[1], done[header.index("makespan")]) == ("'=a", "2")
    assert (header[12], failed[12]) == ("error", "out of memory")  # programs count the columns
    assert sheets_of(render_summary(runs, "xlsx"))["runs"][1][:4] == [
        "1",
        "=a",
        "succeeded",
        "optimal",
    ]


@given(st.text() | st.sampled_from(["../../etc/passwd", "..", "C:\\x", "NUL", "-rf", "é" * 400]))
def test_a_name_never_chooses_a_path(name):
    safe = safe_file_name(name)
    assert 0 < len(safe.encode()) < 200
    assert not set(safe) & set('/\\:"\0\r\n')
    assert safe[0] not in ".-"
    assert safe.lower() != "nul"


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def fail(_descriptor):
        raise OSError(28, "No space left on device")

    path = tmp_path / "plan.csv"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(OSError, match=r"plan\.csv"):
        write_atomically(path, b"new")
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("plan.csv", "old")]


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX permissions")
def test_a_replaced_file_keeps_its_permissions(tmp_path):
    (path := tmp_path / "plan.csv").touch(0o600)
    write_atomically(path, b"new")
    assert (path.read_bytes(), path.stat().st_mode & 0o777) == (b"new", 0o600)


@pytest.mark.parametrize(("name", "told"), [("plan.pdf", r"\.xlsx"), ("no/plan.csv", "folder")])
def test_a_path_that_cannot_work_is_refused_early(tmp_path, name, told):
    with pytest.raises(InputError, match=told):
        check_suffix(tmp_path / name)


def command(*arguments, stdin=b""):
    words = [sys.executable, "-m", "makespan_cli", *map(str, arguments)]
    return subprocess.run(words, input=stdin, capture_output=True, timeout=120)


def test_convert_reads_standard_input_and_says_how_on_standard_error():
    done = command(
        "convert", "-", "--zero", "ineligible", stdin=(TABLES / "zeros.csv").read_bytes()
    )
    assert_is_the_shop(instance(done.stdout))
    assert b"standard input: read 5 jobs on 3 machines" in done.stderr


def test_convert_writes_nothing_for_a_faulty_file(tmp_path):
    done = command("convert", TABLES / "typo.csv", "-o", tmp_path / "out.json")
    assert (done.returncode, list(tmp_path.iterdir())) == (2, [])
    assert b"typo.csv, row 4, column 'Mill': '1l'" in done.stderr


@pytest.mark.filterwarnings("error")
def test_the_template_solves_and_never_replaces_a_file(tmp_path):
    assert command("template", "-o", tmp_path / "plan.xlsx").returncode == 0
    shop = makespan.read(tmp_path / "plan.xlsx")
    assert shop.members == ("Lathe", "Mill#1", "Mill#2", "Saw")
    assert makespan.solve(shop).status == "optimal"
    assert command("template", "-o", tmp_path / "plan.xlsx").returncode == 2


def test_the_schema_is_printed():
    assert json.loads(command("schema").stdout)["required"] == ["machines", "jobs"]
