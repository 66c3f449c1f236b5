"""Uploads can hold anything: the answer is an instance or an `InputError`, and nothing else."""

import gzip
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from makespan import InputError, Instance
from makespan.files import ReadOptions, limits, read_bytes
from tests.files.support import TABLES, instance, refusal
from tests.files.workbooks import WRITERS, ods, ods_cell, package, parts_of, xlsx

JOBS = {"Plan": [["job", "M1"], ["A", 3]]}
SHEET = "xl/worksheets/sheet1.xml"
WORDS = [
    *(
        "",
        "",
        "job",
        "release",
        "deadline",
        "machine",
        "machines",
        "time",
        "count",
        "speed",
        "from",
    ),
    *("to", "unavailable", "setting", "value", "Total", "M1", "M2 (h)", "A", "B", "min", "x", "-"),
    *("0", "1", "1", "2", "-3", "1.250", "1e300", "inf", "1:30", "8-10", "[1; 2]", "{}", "46083"),
    *("2026-03-02", "0001-01-01", "02/03/2026", "2026-03-02 08:00Z", "#N/A", "Machine\\Job"),
    *("qty", "M1 (pcs/h)", "min/pc", "setup", "setup M1", "family", "done", "weight", "40%", "now"),
    *("changeovers", "changeovers: M1", "shifts", "6:00-14:00", "repeat", "days", "Mon-Fri", "3"),
    *("Available from", "Machines:", "changeover left", "M1: 2", "Paint Zone"),
]
OPTIONS = st.fixed_dictionaries(
    {},
    optional={
        "layout": st.sampled_from(["machines-as-rows", "long"]),
        "machines": st.just(2),
        "zero": st.just("ineligible"),
        "unit": st.just("hour"),
        "timezone": st.just("Europe/Berlin"),
        "origin": st.just("2026-03-01"),
        "ignore": st.sampled_from(["A", "job"]),
        "columns": st.sampled_from(["time=M1", "job=A", "machine=M1", "quantity=A", "setup:A=B"]),
        "header": st.sampled_from(["none", 1, 2]),
        "units": st.just("M1=pieces/hour"),
    },
)


def assert_read_or_refused(data, options=None):
    with suppress(InputError):
        for read in read_bytes(data, "upload", options):
            assert Instance.from_dict(read.instance.to_dict()) == read.instance


@settings(max_examples=400)
@given(st.lists(st.lists(st.sampled_from(WORDS), max_size=4), max_size=7), OPTIONS)
def test_any_table_of_meaningful_words_is_read_or_refused(rows, options):
    assert_read_or_refused("\n".join(map(",".join, rows)).encode(), ReadOptions.from_dict(options))


SAMPLES = [path.read_bytes() for path in sorted(TABLES.glob("*.[ct]*"))]
SAMPLES += [write(JOBS) for write in WRITERS.values()] + [gzip.compress(SAMPLES[0], mtime=0)]


@settings(max_examples=200)
@given(st.integers(0, len(SAMPLES) - 1), st.floats(0, 1), st.integers(0, 9), st.binary(max_size=4))
def test_a_damaged_file_is_read_or_refused(sample, share, length, patch):
    data = SAMPLES[sample]
    at = int(share * len(data))
    assert_read_or_refused(data[:at] + patch + data[at + length :])


def test_an_upload_cannot_name_a_local_file():
    path = str(TABLES / "clean.csv")
    with pytest.raises(InputError, match="machines: must be a number"):
        ReadOptions.from_dict({"machines": path})
    with pytest.raises(InputError, match="no jobs"):
        list(read_bytes(path.encode(), path))


def test_gzip_is_measured_before_it_is_kept():
    megabyte = gzip.compress(b"0" * 2**20)
    assert "larger than the limit" in refusal(megabyte * (limits.MAX_FILE_BYTES // 2**20 + 1))


def test_a_workbook_that_unpacks_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 2**20)
    padded = package(parts_of(xlsx(JOBS)) | {"xl/padding.xml": b" " * 2**21})
    assert "unpacked, the workbook is larger than the limit" in refusal(padded)


def test_a_value_in_the_far_corner_of_a_sheet_is_refused_but_a_format_there_is_not():
    def corner(value):
        parts = parts_of(xlsx(JOBS))
        row = f'<row r="1048576"><c r="XFD1048576" s="0">{value}</c></row></sheetData>'
        sheet = parts[SHEET].replace(b"</sheetData>", row.encode())
        return package(parts | {SHEET: sheet.replace(b"A1:B2", b"A1:XFD1048576")})

    assert "more cells than the limit" in refusal(corner("<v>1</v>"))
    assert instance(corner("")).jobs == ("A",)


def test_repeats_in_ods_count_only_where_they_hold_a_value():
    def repeated(cell):
        row = '<table:table-row table:number-rows-repeated="1048000">'
        across = '<table:table-cell table:number-columns-repeated="16000"'
        return ods(JOBS, f"{row}{across} {cell}/>\n</table:table-row>")

    assert "more cells than the limit" in refusal(
        repeated('office:value-type="float" office:value="1"')
    )
    assert instance(repeated("")).jobs == ("A",)


def test_repeated_spaces_in_ods_are_refused():
    text = '<text:p><text:s text:c="2000000000"/></text:p>'
    cell = f'<table:table-cell office:value-type="string">{text}</table:table-cell>'
    assert "larger than the limit" in refusal(
        ods(JOBS, f"<table:table-row>{cell}</table:table-row>")
    )


def test_one_long_text_shared_by_many_cells_is_refused():
    parts = parts_of(xlsx({"Plan": [["A"]] * 3000}))
    parts["xl/sharedStrings.xml"] = parts["xl/sharedStrings.xml"].replace(
        b">A<", b">" + b"A" * 2**20 + b"<"
    )
    assert "repeats long texts" in refusal(package(parts))


def test_xml_entities_are_refused():
    parts = parts_of(xlsx(JOBS))
    parts[SHEET] = parts[SHEET].replace(b"<worksheet", b'<!DOCTYPE w [<!ENTITY e "3">]><worksheet')
    assert "entities" in refusal(package(parts))


@pytest.mark.parametrize(
    "text",
    [
        "job,M1\n" + "\n" * (limits.MAX_ROWS + 1),
        "job" + ",M" * limits.MAX_COLUMNS,
        "job" + ",M" * 9000 + "\n" + "A,1\n" * 9000,
        "job,machine,time\n" + "".join(f"J{at},M{at},1\n" for at in range(5000)),
    ],
    ids=["rows", "columns", "ragged", "long"],
)
def test_a_small_text_that_stands_for_a_huge_table_is_refused(text):
    assert "limit" in refusal(text)


@pytest.mark.parametrize(
    ("data", "told"),
    [
        (b"", "empty"),
        (b"%PDF-1.7\n", "not text"),
        (b"<html><table>", "HTML"),
        (package({"word/document.xml": "<a/>"}), "not an xlsx or ods workbook"),
        (xlsx(JOBS)[:-200], "damaged"),
        (gzip.compress(b"job,M1\nA,3")[:-6], "cut off"),
    ],
    ids=["empty", "pdf", "html", "docx", "cut workbook", "cut gzip"],
)
def test_a_file_of_another_kind_is_named_as_such(data, told):
    assert told in refusal(data)


@pytest.mark.parametrize(
    "cell",
    [
        '<c r="XFD1048576"><v>1</v></c>',
        '<c s="0" r="XFD1048576"><v>1</v></c>',
        "<c\nr='XFD1048576'><v>1</v></c>",
        '<x:c xmlns:x="x" r="XFD1048576"><x:v>1</x:v></x:c>',
    ],
)
def test_the_size_that_a_sheet_declares_is_not_taken_on_trust(cell):
    parts = parts_of(xlsx(JOBS))
    assert b'<dimension ref="A1:B2"' in parts[SHEET]
    parts[SHEET] = parts[SHEET].replace(b"</row></sheetData>", f"{cell}</row></sheetData>".encode())
    assert "more cells than the limit" in refusal(package(parts))


def test_a_run_of_numbers_in_a_repeated_row_counts_in_full():
    cells = "".join(map(ods_cell, [1.5, "", 2.5] * 20))
    tail = f'<table:table-row table:number-rows-repeated="1000000">{cells}</table:table-row>'
    assert "more cells than the limit" in refusal(ods(JOBS, tail))
