"""Setups, lateness and changes in a result's CSV and workbook, and in a batch's summary."""

import csv
import io
from dataclasses import replace

from python_calamine import CalamineWorkbook

import makespan
from makespan import Result
from makespan.output.batch_summary import render_summary
from makespan.output.saving import render
from tests.visual.plans import all_done, planned


def records(data):
    return list(csv.DictReader(io.StringIO(data.decode())))


def sheets(result):
    book = CalamineWorkbook.from_filelike(io.BytesIO(render(result, "xlsx")))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def by_name(rows):
    return {row[0]: dict(zip(rows[0], row, strict=True)) for row in rows[1:]}


def test_a_csv_keeps_a_row_per_piece_and_adds_what_comes_before_each():
    rush, doors, rims, rest = records(render(planned(), "csv"))
    keys = ("changeover", "changeover_start", "setup", "setup_start", "tardiness")
    assert [rims[key] for key in keys] == ["3", "16", "1", "21", ""]
    assert [rest[key] for key in keys] == ["0", "", "0", "", "6"]
    assert (rush["change"], doors["change"]) == ("added", "moved")


def test_a_workbook_has_the_setups_and_each_jobs_share_of_them():
    book = sheets(planned())
    assert book["setups"][2] == ["rims", "booth", 16, 18, 2, "changeover"]
    jobs = by_name(book["jobs"])
    wanted = {"start": 22, "tardiness": 6, "weight": 3, "setup": 1, "changeover": 3}
    assert jobs["rims"].items() >= wanted.items()
    assert (jobs["old"]["done"], jobs["old"]["finish"], jobs["rush"]["change"]) == (1, "", "added")
    assert by_name(book["machines"])["booth"].items() >= {"setup": 2, "changeover": 3}.items()
    wanted = {"setup_time": 2, "late_jobs": 2, "now": 10, "warning": "Check the <b>robot</b>."}
    assert dict(book["summary"]).items() >= wanted.items()


def test_a_result_without_its_instance_still_has_a_workbook():
    jobs = by_name(sheets(Result.from_dict(planned().to_dict()))["jobs"])
    assert (jobs["rims"]["start"], jobs["rims"]["tardiness"]) == (22, 6)


def test_a_shop_that_has_finished_has_a_workbook_without_pieces():
    book = sheets(makespan.solve(all_done()))
    assert (len(book["schedule"]), dict(book["summary"])["status"]) == (1, "optimal")


def test_a_batch_summary_counts_late_and_moved_jobs_also_in_results_stored_earlier():
    earlier = replace(planned(), changes=None).to_dict()
    for job in earlier["jobs"].values():
        del job["tardiness"]
    runs = [{"result": planned().to_dict()}, {"result": earlier}]
    new, old = records(render_summary(runs, "csv"))
    keys = ("late_jobs", "tardiness", "moved", "changeover_time")
    assert [[row[key] for key in keys] for row in (new, old)] == [
        ["2", "7", "1", "3"],
        ["2", "7", "", "3"],
    ]
