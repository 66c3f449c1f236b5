"""JSON, JSON Lines, benchmark text, folders and Python values."""

import gzip
import io
import json

import numpy as np
import pandas as pd
import pytest

import makespan
from makespan import InputError
from makespan.files import ReadOptions, ReadWarning, find_files, parse_json, read_all, read_bytes
from tests.files.support import (
    JOBS,
    MACHINES,
    NO,
    RELEASES,
    TABLES,
    TIMES,
    assert_is_the_shop,
    instance,
    refusal,
)

DOCUMENT = {"machines": ["Fräse"], "jobs": [{"name": "A", "times": [3]}]}
LINE = json.dumps(DOCUMENT, ensure_ascii=False)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize(
    ("text", "count"),
    [
        (json.dumps(DOCUMENT, indent=2, ensure_ascii=False), 1),
        (f"{LINE}\r\n\r\n{LINE}", 2),
        (f"[{LINE},\n{LINE}]", 2),
        (f'{{"instances": [\n{LINE},\n{LINE}]}}', 2),
    ],
)
def test_json_is_recognised_by_content_in_any_encoding(text, count, encoding):
    readings = list(read_bytes(gzip.compress(text.encode(encoding)), "upload"))
    assert [each.instance.members for each in readings] == [("Fräse",)] * count


def test_an_instance_without_a_name_takes_the_files():
    def names(text, filename):
        return [each.instance.name for each in read_bytes(text.encode(), filename)]

    assert names(LINE, "C:\\plans\\monday.JSON.gz") == ["monday"]
    assert names(f"{LINE}\n\n{LINE}", "week.jsonl") == ["week-1", "week-3"]
    assert names(json.dumps(DOCUMENT | {"name": "own"}), "monday.json") == ["own"]
    assert names("1 1\n5", "u_c_hihi.0") == ["u_c_hihi.0"]


def test_bad_lines_are_named_together_after_the_good_ones():
    readings = read_bytes(f"oops\n{LINE}\n{LINE.replace('3', '-3')}\n{LINE}".encode(), "b.jsonl")
    assert [next(readings).place, next(readings).place] == ["b.jsonl, line 2", "b.jsonl, line 4"]
    with pytest.raises(InputError) as caught:
        next(readings)
    assert [problem.place for problem in caught.value.problems] == [
        "b.jsonl, line 1, column 1",
        "b.jsonl, line 3, jobs[0].times[0]",
    ]


def test_json_lines_from_a_pipe_are_read_before_the_pipe_ends(monkeypatch):
    pipe = io.BytesIO(f"{LINE}\n".encode() * 100_000)
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(pipe))
    assert next(read_all("-")).place == "standard input, line 1"
    assert pipe.tell() < len(pipe.getvalue()) / 2


def test_a_very_long_first_line_is_still_json_lines():
    assert len(list(read_bytes(f"{LINE[:-1]}{' ' * 2**21}}}\n{LINE}".encode(), ""))) == 2


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ('{"a": 1,\n"b": [1,]}', "line 2, column"),
        ('{"a": [1,]}', "comma"),
        ('{"a": [1', "cut off"),
        ('// note\n{"a": 1}', "comments"),
        ("{'a': 1}", "double quotes"),
        ('{"a": 1, "a": 2}', "duplicate key 'a'"),
        ("[" * 33 + "]" * 33, "deeper than the limit"),
        ("[" * 100_000, "deeper than the limit"),
        ("9" * 5000, "thousands of digits"),
    ],
    ids=lambda value: value[:20],
)
def test_broken_json_is_explained(text, told):
    with pytest.raises(InputError, match=told):
        parse_json(text)


def test_nan_in_json_is_named_by_its_field():
    assert "jobs[0].times[0]" in refusal(LINE.replace("3", "NaN"))


@pytest.mark.parametrize(
    "text",
    [
        "3 2 0\n5.000000\n0.000000\n3\n4\n2.5\n9\n",
        "3 2\r\n5\r\n0\r\n3\r\n4\r\n2.5\r\n9",
        "3\n2\n5\t0\t\n3\t4\t\n2.5\t9\t",
        "# a comment\n3 2\n5 0\n3 4\n2.5 9\n",
        "3 2 1\n2\n\t0\t5\t1\t0\n\t0\t3\t1\t4\n\t1\t9\t0\t2.5\n",
    ],
)
def test_benchmark_formats_are_read_job_by_job_with_real_zeros(text):
    assert instance(text).times.tolist() == [[5, 0], [3, 4], [2.5, 9]]


WITH_SETUPS = "2 2 1\n2\n0 5 1 7\n0 6 1 8\nSSD\nM0\n0 1\n2 0\nM1\n0 3\n4 0\n"


def test_a_benchmarks_setup_times_are_each_machines_changeovers_unless_ignored():
    assert [machine["changeovers"] for machine in instance(WITH_SETUPS).to_dict()["machines"]] == [
        {"families": ["J1", "J2"], "times": [[0, 1], [2, 0]]},
        {"families": ["J1", "J2"], "times": [[0, 3], [4, 0]]},
    ]
    plain = makespan.Instance.from_matrix([[5, 7], [6, 8]], name="shop")
    assert instance(WITH_SETUPS, ignore_setups="true") == plain


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("2 2\n1 2\n3", "4 times, but 3 numbers follow"),
        ("2 2\n1 2\n3 x", "line 3: 'x'"),
        ("2 2\n1 2\n-3 4", "line 3: '-3'"),
        ("3 2\n1 2 3\n4 5 6", "each row must be a job"),
        ("1 2 1\n2\n0 5 0 7", "each of the machines 0 to 1 once"),
        (WITH_SETUPS.replace("4 0", "4"), "line 9: M1 needs 2 x 2 changeover times"),
        (WITH_SETUPS.replace("4 0", "-4 0"), "line 11: '-4'"),
        (WITH_SETUPS.replace("M1", "M0"), "one label for each machine"),
        ("900000 9000\n1 2", "above the limit"),
    ],
)
def test_a_damaged_benchmark_is_refused(text, told):
    assert told in refusal(text)


def test_a_folder_gives_its_instance_files_in_natural_order(tmp_path):
    wanted = ["day2.csv", "day10.XLSX", "old/b.jsonl.gz", "u_c_hihi.0"]
    for name in [*wanted, "README.txt", "LICENSE", "~$day10.xlsx", ".git/a.json", "machines.csv"]:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    assert find_files([tmp_path]) == [tmp_path / name for name in wanted]


def test_a_missing_file_is_bad_input(tmp_path):
    with pytest.raises(InputError, match=r"gone\.csv: there is no such file"):
        makespan.read(tmp_path / "gone.csv")


@pytest.mark.filterwarnings("error")
def test_read_takes_open_files_frames_and_records():
    path = TABLES / "clean.csv"
    frame = pd.read_csv(path)
    with path.open("rb") as binary, path.open(encoding="utf-8") as text:
        for source in (binary, text, frame, frame.set_index("job"), frame.to_dict("records")):
            assert_is_the_shop(makespan.read(source))
    assert makespan.read(DOCUMENT).jobs == ("A",)


def test_a_frame_may_hold_dates_and_durations():
    frame = pd.DataFrame(TIMES, index=JOBS, columns=MACHINES).replace(NO, np.nan)
    frame = frame.apply(pd.to_timedelta, unit="h")
    frame["release"] = pd.Timestamp("2026-03-29", tz="Europe/Berlin") + pd.to_timedelta(
        RELEASES, "h"
    )
    assert_is_the_shop(makespan.read(frame))


def test_an_array_is_a_row_of_times_per_job():
    assert makespan.read(np.array([[0, 2], [3, np.inf]])).times.tolist() == [[0, 2], [3, NO]]
    with pytest.warns(ReadWarning, match="NaN"):
        assert makespan.read(np.array([[1, np.nan]])).times.tolist() == [[1, NO]]


def test_read_warns_of_what_it_left_out():
    with pytest.warns(ReadWarning, match="5 jobs on 3 machines.*'Customer'"):
        makespan.read(TABLES / "title-and-notes.csv")


def test_read_refuses_to_pick_one_of_several_instances():
    with pytest.raises(InputError, match="several instances"):
        makespan.read(io.StringIO(f"{LINE}\n{LINE}"))


@pytest.mark.parametrize(
    "options",
    [
        {"zeros": "instant"},
        {"zero": "no"},
        {"machines": "0"},
        {"timezone": "../x"},
        {"encoding": "zlib"},
        {"separator": "ab"},
        {"columns": "release"},
    ],
)
def test_a_bad_read_option_is_refused_by_name(options):
    with pytest.raises(InputError, match=next(iter(options))):
        ReadOptions.from_dict(options)


def test_a_pattern_that_the_shell_has_left_finds_its_files(tmp_path):
    names = ["day2.csv", "day10.csv", "day[2].csv"]
    for name in names:
        (tmp_path / name).touch()
    found = find_files(tmp_path / each for each in ("day[12]*.csv", "day[2].csv", "night*.csv"))
    assert [path.name for path in found] == [*names, "night*.csv"]
