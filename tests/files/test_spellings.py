"""Encodings, separators, numbers, durations and dates."""

import csv
import gzip
import io
import unicodedata
from datetime import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.files.support import NO, TABLES, assert_is_the_shop, instance, reading, refusal, table

ENCODINGS = [
    "utf-8",
    "utf-8-sig",
    "utf-16",
    "utf-16-le",
    "utf-16-be",
    "utf-32",
    "cp1252",
    "mac-roman",
    "cp850",
]


@given(
    name=st.sampled_from(["clean.csv", "long.csv", "clock.csv", "title-and-notes.csv"]),
    encoding=st.sampled_from(ENCODINGS),
    separator=st.sampled_from(",;\t|"),
    mark=st.sampled_from(".,"),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    pack=st.sampled_from([bytes, gzip.compress]),
)
def test_saving_a_table_another_way_changes_nothing(
    name, encoding, separator, mark, ending, quoting, pack
):
    rows = csv.reader((TABLES / name).read_text("utf-8").splitlines())
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator=ending, quoting=quoting)
    writer.writerows([cell.replace(".", mark) for cell in row] for row in rows)
    assert_is_the_shop(instance(pack(text.getvalue().encode(encoding))))


@pytest.mark.parametrize(
    "change",
    [
        lambda text: unicodedata.normalize("NFD", text),
        lambda text: f"sep=;\n{text.replace(',', ';')}",
        lambda text: f"```csv\n{text}```\n",
        lambda text: text.replace(",", " , "),
        lambda text: text.replace("\n", ",\n") + "\x1a",
        lambda text: text.replace("Shaft", '"Sha\u200bft" '),
    ],
)
def test_what_copying_leaves_behind_is_passed_over(change):
    assert_is_the_shop(instance(change((TABLES / "clean.csv").read_text("utf-8"))))


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Größe", "cp1252"),
        ("Wałek", "cp1250"),
        ("Корпус", "cp1251"),
        ("主轴箱", "gbk"),
        ("旋盤シャフト", "cp932"),
        ("하우징", "cp949"),
    ],
)
def test_a_code_page_is_recognised_and_told(name, encoding):
    read = reading(f"job,M1\n{name},3\n".encode(encoding))
    assert read.instance.jobs == (name,)
    assert encoding in read.assumptions[0]


def test_a_code_page_can_be_given():
    read = reading("job,M1\nΨήφ,3\n".encode("cp1253"), encoding="cp1253")
    assert (read.instance.jobs, read.assumptions) == (("Ψήφ",), ())


def test_a_stray_byte_does_not_spoil_utf8():
    assert instance("job,Fräse\n".encode() + "Tür,3".encode("cp1252")).jobs == ("Tür",)


def first_time(*cells, **options):
    rows = "".join(f"J{at};{cell};1\n" for at, cell in enumerate(cells))
    return instance(f"job;M1;M2\n{rows}", **options).times[0, 0]


@pytest.mark.parametrize(
    ("cell", "time"),
    [
        *(
            (cell, 1234.5)
            for cell in (
                "1234,5",
                "1.234,5",
                "1,234.5",
                "1 234,5",
                "1\u202f234.5",
                "1'234.5",
                "1.2345E+3",
                "1,2345e3",
            )
        ),
        *((cell, NO) for cell in ("", "-", "\u2014", "N/A", "NaN", "null", "inf", "∞", "x")),
        ("1,234,567", 1234567),
        ("0,125", 0.125),
        (".5", 0.5),
        ("1½", 1.5),
        ("\uff11\uff12", 12),
    ],
)
def test_numbers_are_read_in_any_spelling(cell, time):
    assert first_time(cell) == time


@pytest.mark.parametrize(
    "cell", ["12²", "1e999", "1.2.3", "12 5", "1_000", "50%", "TRUE", "2026-05-09", "#N/A"]
)
def test_what_only_resembles_a_number_is_refused(cell):
    assert f"row 2, column 'M1': {cell!r}" in refusal(f"job;M1;M2\nA;{cell};1\nB;2;1\n")


def test_three_digits_after_a_mark_follow_the_other_numbers_or_are_asked_about():
    assert first_time("1.250", "9,5") == 1250
    assert first_time("1.250", "9.5") == 1.25
    assert first_time("1.250", decimal="comma") == 1250
    assert "may be 1.25 or 1250; give --decimal" in refusal("job;M1;M2\nA;1.250;30\n")
    assert instance('job,M1,M2\nA,1.250,"2,500"\n').times.tolist() == [[1.25, 2500]]


@pytest.mark.parametrize(
    "cell",
    [
        "1:30",
        "01:30:00",
        "90 min",
        "90m",
        "1,5 h",
        "1h 30m",
        "1h30",
        "5400 s",
        "PT1H30M",
        "0 days 01:30:00",
    ],
)
def test_durations_are_read_in_any_spelling(cell):
    assert first_time(cell, unit="minute") == 90


def test_units_in_titles_are_converted():
    shop = instance(table("job,release (h),M1 (min),M2 (mm:ss) / A,2,90,1:30"), unit="minute")
    assert (shop.releases.tolist(), shop.times.tolist()) == ([120], [[90, 1.5]])


def dated(*releases):
    rows = "".join(f"J{at};{release};1:00\n" for at, release in enumerate(releases))
    return f"job;release;M1\n{rows}"


@pytest.mark.parametrize(
    "cell",
    [
        *("2026-03-14T14:30", "2026/3/14 14:30:00", "14.03.2026 14:30", "14/03/2026 14:30"),
        *(
            "3/14/26 2:30 PM",
            "14 Mar 2026 14:30",
            "Sat, March 14, 2026 2:30 pm",
            "14. März 2026 14:30",
        ),
        *("14-Mar-26 14:30", "2026年3月14日 14:30", "20260314T1430", "46095.6041666667"),
    ],
)
def test_dates_are_read_in_any_spelling(cell):
    assert instance(dated(cell)).clock.origin == datetime.fromisoformat("2026-03-14 14:30")


def test_day_and_month_follow_the_other_dates_or_are_asked_about():
    assert instance(dated("02/03/2026", "13/03/2026")).releases.tolist() == [0, 11 * 24]
    assert instance(dated("02/03/2026", "02/13/2026")).releases.tolist() == [0, 10 * 24]
    both_ways = dated("01/02/2026", "01/03/2026")
    assert "row 2, column 'release': '01/02/2026'" in refusal(both_ways)
    assert "--date-order day-first|month-first" in refusal(both_ways)
    assert instance(both_ways, date_order="day-first").releases.tolist() == [0, 28 * 24]
    assert instance(both_ways, date_order="month-first").releases.tolist() == [0, 24]


def test_a_night_when_the_clocks_go_forward_is_an_hour_shorter():
    local = dated("2026-03-28 22:00", "2026-03-29 06:00")
    assert instance(local).releases.tolist() == [0, 8]
    assert instance(local, timezone="Europe/Berlin").releases.tolist() == [0, 7]
    assert instance(dated("2026-03-28T22:00+01:00", "2026-03-29T04:00Z")).releases.tolist() == [
        0,
        7,
    ]


@pytest.mark.parametrize(
    ("text", "options", "told"),
    [
        (dated("2026-03-29 02:30"), {"timezone": "Europe/Berlin"}, "clocks change"),
        (dated("2026-10-25 02:30"), {"timezone": "Europe/Berlin"}, "clocks change"),
        (dated("2026-03-02 08:00Z", "2026-03-02 09:00"), {}, "--timezone"),
        (dated("2026-02-30"), {}, "not a date that exists"),
        (dated("13/02/2026", "02/13/2026"), {}, "--date-order"),
        (dated("26/03/02"), {}, "start with its year"),
        (dated("2026-03-02 08:00", "17:00"), {}, "has no day"),
        (dated("2026-03-02 08:00", "3"), {"unit": "hour"}, "not a date like the others"),
        (dated("2026-03-02"), {"origin": "2026-03-03"}, "before time 0"),
        ("job,release,M1\nA,2026-03-02,90", {}, "row 2, column 'M1': '90' has no unit"),
        ("job,M1,M2\nA,1:30,90", {}, "--unit"),
        ("job,M1 (min)\nA,1:30", {}, "h:mm or mm:ss"),
        ("job,deadline,M1\nA,2026-03-02,1:30", {}, "--origin"),
    ],
)
def test_a_time_that_the_file_does_not_settle_is_refused(text, options, told):
    assert told in refusal(text, **options)


def test_unit_and_origin_tie_bare_numbers_to_dates():
    shop = instance("job,deadline,M1\nA,2026-03-02 10:00,90", unit="min", origin="2026-03-02 08:00")
    assert (shop.deadlines.tolist(), shop.times.tolist(), shop.clock.unit) == (
        [120],
        [[90]],
        "minute",
    )


def test_a_day_and_a_time_of_day_in_two_columns_make_one_date():
    text = table(
        "job,Release date,Release time,M1 / A,2026-03-02,08:00,1:00 / B,2026-03-03,09:30,1:00"
    )
    assert instance(text).releases.tolist() == [0, 25.5]
