"""Sheets, special cells, and tables of machines."""

from datetime import datetime, timedelta

import pytest

import makespan
from makespan import Machine
from makespan.files import read_all
from tests.files.support import instance, reading, refusal, table, times_of
from tests.files.workbooks import DIVISION_ERROR, WRITERS, package, parts_of, xlsx

JOBS = [["job", "Lathe", "Mill"], ["A", 3, 4]]
OTHER_JOBS = [["job", "Lathe"], ["Z", 9]]
MONDAY = datetime.fromisoformat("2026-03-02 08:00")


@pytest.fixture(params=WRITERS)
def book(request):
    return WRITERS[request.param]


def test_an_error_cell_is_not_taken_for_an_empty_one(book):
    message = refusal(book({"Plan": [JOBS[0], ["A", 3, DIVISION_ERROR]]}))
    assert "shop, sheet 'Plan', row 2, column 'Mill': '#DIV/0!'" in message


def test_a_formula_that_was_never_calculated_is_not_taken_for_an_empty_cell():
    parts = parts_of(xlsx({"Plan": JOBS}))
    name = "xl/worksheets/sheet1.xml"
    parts[name] = parts[name].replace(b"<v>4</v>", b"<f>B2+1</f><v></v>")
    assert "formula without a result" in refusal(package(parts))


def test_a_duration_may_pass_a_day(book):
    rows = [["job", "release", "Lathe"], ["A", MONDAY, timedelta(hours=26, minutes=30)]]
    assert instance(book({"Plan": rows})).times.tolist() == [[26.5]]


@pytest.mark.parametrize("date_1904", [False, True])
def test_a_duration_shown_as_a_time_of_day_keeps_its_days(date_1904):
    def add_time(book):
        book.worksheets()[0].write(1, 2, 1.25, book.add_format({"num_format": "h:mm"}))

    shop = instance(
        xlsx({"Plan": [["job", "release", "M1"], ["A", MONDAY]]}, add_time, date_1904=date_1904)
    )
    assert (shop.times.tolist(), shop.clock.origin) == ([[30]], MONDAY)


def test_a_merged_time_counts_for_each_of_its_machines():
    def merge(book):
        book.worksheets()[0].merge_range(1, 1, 1, 2, 7, None)

    assert instance(xlsx({"Plan": [JOBS[0], ["A"]]}, merge)).times.tolist() == [[7, 7]]


def test_the_only_sheet_with_a_table_is_found(book):
    read = reading(book({"Notes": [["Read me"], ["Version", 3]], "Plan": JOBS, "Empty": []}))
    assert read.instance.jobs == ("A",)
    assert read.assumptions == ("read the sheet 'Plan', and left out 'Notes'",)


def test_two_sheets_with_tables_need_a_choice(book):
    data = book({"Week 1": JOBS, "Week 2": OTHER_JOBS})
    assert "'Week 1', 'Week 2'; give --sheet 'Week 1'" in refusal(data)
    assert instance(data, sheet="week 2").jobs == instance(data, sheet=2).jobs == ("Z",)
    assert "did you mean 'Week" in refusal(data, sheet="Week 3")


def test_a_hidden_sheet_is_passed_over():
    data = xlsx({"Plan": JOBS, "Old": OTHER_JOBS}, lambda book: book.worksheets()[1].hide())
    assert instance(data).jobs == ("A",)


@pytest.mark.parametrize(
    "machines",
    [
        [["machine", "count", "unavailable"], ["Lathe", None, "8-10; 20-22"], ["mill", 2]],
        [["Name", "Quantity", "Downtime"], ["Lathe", 1, "[[20, 22], [8, 10]]"], ["Mill", 2, "-"]],
        [
            ["machine", "count", "from", "to"],
            ["Lathe", 1, 8, 10],
            [None, None, 20, 22],
            ["Mill", 2],
        ],
    ],
)
def test_a_machines_sheet_gives_counts_and_downtime(book, machines):
    shop = instance(book({"Machines": machines, "Plan": JOBS}))
    assert shop.machines == (Machine("Lathe", 1, ((8, 10), (20, 22))), Machine("Mill", 2))


def test_downtime_in_dates_is_counted_from_the_first_release(book):
    jobs = [["job", "release", "Lathe"], ["A", MONDAY, timedelta(hours=3)]]
    night = [MONDAY - timedelta(hours=10), MONDAY + timedelta(hours=1)]
    machines = [
        ["machine", "from", "to", "unavailable"],
        ["Lathe", *night, "2026-03-02 12:00 to 2026-03-02 12:30"],
    ]
    (lathe,) = instance(book({"jobs": jobs, "machines": machines})).machines
    assert lathe.unavailable == ((0, 1), (4, 4.5))


def test_a_file_of_machines_gives_speeds_for_one_duration(tmp_path):
    (tmp_path / "jobs.csv").write_text(table("job,work / A,12"))
    (tmp_path / "park.csv").write_text(table("machine;speed;count / fast;1,5;2 / slow;;"))
    shop = makespan.read(tmp_path / "jobs.csv", machines=tmp_path / "park.csv")
    assert times_of(shop) == {"A": {"fast": 8, "slow": 12}}
    assert shop.members == ("fast#1", "fast#2", "slow")


def test_a_file_of_machines_that_is_not_given_is_pointed_out(tmp_path):
    (tmp_path / "jobs.csv").write_text(table("job,Mill / A,12"))
    (tmp_path / "machines.csv").write_text(table("machine,count / Mill,2"))
    (read,) = read_all(tmp_path / "jobs.csv")
    assert "machines.csv is not read; give --machines" in read.assumptions[0]


@pytest.mark.parametrize(
    ("machines", "told"),
    [
        ("machine,count / Mil,2", "row 5: no job has a time on 'Mil'; did you mean 'Mill'?"),
        ("machine,count / Mill,1.5", "row 5: the count must be a whole number"),
        ("machine,count / Mill,two", "row 5, column 'count': 'two'"),
        ("machine,count,shifts / Mill,2,3", "column 'shifts'"),
        ("machine,unavailable / Mill,10-8", "before its start"),
        ("machine,unavailable / Mill,weekends", "'weekends' is not a window"),
        ("machine,from,to / Mill,8,", "both a start and an end"),
    ],
)
def test_a_fault_in_the_table_of_machines_is_placed(machines, told):
    assert told in refusal(table(f"job,Lathe,Mill / A,3,4 / / {machines}"))


def test_a_count_that_contradicts_the_table_is_refused():
    assert "3 machines are given" in refusal(table("job,Lathe,Mill / A,3,4"), machines=3)
