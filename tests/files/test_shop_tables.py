"""One shop, saved twelve ways, each as text and in each kind of workbook."""

from datetime import datetime

import pytest

import makespan
from tests.files.support import TABLES, assert_is_the_shop, instance, reading, refusal, typed_rows
from tests.files.workbooks import WRITERS

OPTIMUM = 15.216164
SPELLINGS = {"excel-german.csv": ("cp1252", ";"), "unicode-text.txt": ("utf-16", "\t")}


@pytest.fixture(params=["text", *WRITERS])
def saved(request):
    def save(name):
        data = (TABLES / name).read_bytes()
        if request.param == "text":
            return data
        encoding, separator = SPELLINGS.get(name, ("utf-8", ","))
        return WRITERS[request.param]({"Plan": typed_rows(data.decode(encoding), separator)})

    return save


@pytest.mark.parametrize(
    "name",
    [
        "clean.csv",
        *SPELLINGS,
        "title-and-notes.csv",
        "machines-as-rows.csv",
        "long.csv",
        "clock.csv",
    ],
)
def test_each_layout_gives_the_same_shop(saved, name):
    assert_is_the_shop(instance(saved(name)))


def test_the_shop_has_its_known_optimum():
    assert makespan.solve(makespan.read(TABLES / "clean.csv")).makespan == pytest.approx(OPTIMUM)


def test_what_was_left_out_is_told(saved):
    told = " ".join(reading(saved("title-and-notes.csv")).assumptions)
    assert all(part in told for part in ("Week 12 plan", "row 10 ('Total')", "'Customer'"))


def test_a_clean_table_needs_no_assumption(saved):
    read = reading(saved("clean.csv"))
    assert read.notes == ("read 5 jobs on 3 machines ('Lathe', 'Mill', 'Fräse'), a row per job",)
    assert read.assumptions == ()


def test_a_list_in_a_cell_gives_a_time_per_machine(saved):
    shop = instance(saved("pandas-list-in-cell.csv"))
    assert_is_the_shop(shop, jobs=tuple("01234"), machines=("M1", "M2", "M3"))


def test_dates_and_hours_fill_the_clock(saved):
    clock = instance(saved("clock.csv")).clock
    assert (clock.origin, clock.unit) == (datetime.fromisoformat("2026-03-02 08:00"), "hour")


def test_a_zero_is_asked_about(saved):
    message = refusal(saved("zeros.csv"))
    assert "row 2, column 'Fräse'" in message
    assert "--zero ineligible|instant" in message
    assert_is_the_shop(instance(saved("zeros.csv"), zero="ineligible"))
    assert instance(saved("zeros.csv"), zero="instant").times[0].tolist() == [12, 9.5, 0]


def test_flags_are_never_read_as_times(saved):
    shop = instance(saved("duration-and-flags.csv"))
    assert shop.times[0].tolist() == [12, 12, float("inf")]
    assert makespan.solve(shop).makespan == pytest.approx(50 / 3)


def test_one_time_per_job_needs_the_number_of_machines(saved):
    assert "--machines" in refusal(saved("one-time-per-job.csv"))
    shop = instance(saved("one-time-per-job.csv"), machines=3)
    assert makespan.solve(shop).makespan == pytest.approx(50 / 3)


def test_a_typo_is_named_with_its_row_and_column(saved):
    assert "row 4, column 'Mill': '1l'" in refusal(saved("typo.csv"))
