"""The table forms of quantities, setups, changeovers, shifts and work in progress."""

import io

import pytest
import xlwt

from makespan.output.template import template_bytes
from tests.files.support import instance, reading, refusal, table, times_of, typed_rows
from tests.files.workbooks import WRITERS, cells, ods, package, parts_of, xlsx

JOBS = "job,family,Saw,Router / A,red,3,4 / B,white,5,2"
MATRIX = ",red,white / red,0,4 / white,1,0"


def book(write=xlsx, **sheets):
    return write({name.replace("_", " "): typed_rows(table(text)) for name, text in sheets.items()})


@pytest.mark.parametrize(
    "text",
    [
        "job,qty,Saw (min/pc),Router (s/Stück) / A,30,4,120 / B,10,3,",
        "job,qty,Saw pcs/min,Router [szt/min] / A,30,0.25,0.5 / B,10,0.3333333333333333,0",
        "JOB,QTY,Saw (S/PC),Router (PCS/H) / A,30,240,30 / B,10,180,",
        "job,qty,Saw,Router / ,pcs,min/pc,min/pc / A,30,4,2 / B,10,3,",
        "job,qty,Saw,Router / A,30 pcs,15 pcs/h,30 pcs/h / B,10 pcs,20 pcs/h,",
        "job,qty,Saw (min/100 pcs),Router (min per piece) / A,30,400,2 / B,10,300,",
        "job,qty,machine,pieces per hour / A,30,Saw,15 / A,,Router,30 / B,10,Saw,20",
        "job,Määrä,Saw (min/kpl),Router (min/kpl) / A,30,4,2 / B,10,3,",
    ],
)
def test_a_quantity_with_a_time_per_piece_or_a_rate_gives_the_time(text):
    times = times_of(instance(table(text), unit="minute"))
    assert times == {
        "A": pytest.approx({"Saw": 120, "Router": 60}),
        "B": pytest.approx({"Saw": 30}),
    }


@pytest.mark.parametrize(
    "text",
    [
        "job,Setup Saw,Router setup,Saw,Router / A,1,2,3,4 / B,1,,5,2",
        "job,Saw run,Saw setup,Router run,Router setup / A,3,1,4,2 / B,5,1,2,",
        "job,Saw (h),Router (h),setup time Saw (min),setup: Router (h) / A,3,4,60,2 / B,5,2,60,",
        "job,Setup,,Time, / ,Saw,Router,Saw,Router / A,1,2,3,4 / B,1,,5,2",
        "job,machine,time,setup / A,Saw,3,1 / A,Router,4,2 / B,Saw,5,1 / B,Router,2,",
    ],
)
def test_setups_may_be_given_for_each_machine(text):
    shop = instance(table(text))
    assert (shop.members, shop.warnings) == (("Saw", "Router"), ())
    assert (shop.times.tolist(), shop.setup_times.tolist()) == ([[3, 4], [5, 2]], [[1, 2], [1, 0]])


def test_weights_and_progress_are_read_and_ignore_leaves_them_out():
    text = table("job,weight,setup,% done,running on,M1 / A,3,2,40,m1,3 / B,,,,,5")
    shop = instance(text)
    assert (shop.weights.tolist(), shop.setup_times.tolist()) == ([3, 1], [[2], [0]])
    assert (shop.done, shop.running_on) == ({"A": 0.4}, {"A": "M1"})
    plain = instance(text, ignore="weight,setup,% done,running on")
    assert plain == instance(table("job,M1 / A,3 / B,5"))


@pytest.mark.parametrize("write", WRITERS.values())
def test_changeovers_are_shared_or_a_machines_own(write):
    own = "from\\to,white,red / red,7,0 / white,0,8"
    shop = instance(book(write, Plan=JOBS, Changeovers=MATRIX, Setups_Router=own))
    assert shop.changeovers.times.tolist() == [[0, 4], [1, 0]]
    assert shop.to_dict()["machines"] == [
        "Saw",
        {
            "name": "Router",
            "changeovers": {"families": ["white", "red"], "times": [[0, 8], [7, 0]]},
        },
    ]


def test_changeovers_may_be_pairs_and_their_families_a_column_of_any_title():
    pairs = "from,to,changeover / red,white,4 / white,red,1"
    shop = instance(table(f"{JOBS.replace('family', 'Väri')} / / {pairs}"))
    assert shop.families == {"A": "red", "B": "white"}
    assert (shop.changeovers.times.tolist(), shop.warnings) == ([[0, 4], [1, 0]], ())


def test_a_square_sheet_of_unknown_meaning_is_named_until_it_is_given_a_role():
    data = book(Plan=JOBS, Vaihdot=MATRIX)
    assert "--sheets Vaihdot=changeovers" in instance(data).warnings[0]
    assert instance(data, sheets="Vaihdot=changeovers") == instance(book(Plan=JOBS, Setups=MATRIX))
    assert instance(data, sheets="Vaihdot=ignore") == instance(table(JOBS))


@pytest.mark.parametrize(
    "weights", ["job,weight / B,2 / A,3", ",w / A,3 / B,2", "B,2 / A,3", "3 / 2", "A,B / 3,2"]
)
def test_a_sheet_of_weights_joins_the_sheet_of_times(weights):
    shop = instance(book(Weights=weights, Plan=JOBS), ignore="notes")
    assert (shop.weights.tolist(), shop.warnings) == ([3, 2], ())


def test_an_open_document_shows_units_by_its_styles():
    parts = parts_of(ods({"Plan": [["job", "M1 (h)", "M2", "Share"], ["A", 3, 30, 0.5]]}))
    styles = (
        b'<number:number-style style:name="N1"><number:number/><number:text> min</number:text>'
        b'</number:number-style><style:style style:name="ce1" style:data-style-name="N1"/>'
    )
    parts["content.xml"] = (
        parts["content.xml"]
        .replace(b"<office:body>", styles + b"<office:body>")
        .replace(b'office:value="30"', b'office:value="30" table:style-name="ce1"')
        .replace(b'"float" office:value="0.5"', b'"percentage" office:value="0.5"')
    )
    assert times_of(instance(package(parts))) == {"A": {"M1": 3, "M2": 0.5}}


def test_a_job_that_another_sheet_lacks_is_named():
    shop = instance(book(Plan=f"{JOBS} / C,red,1,6", Weights="job,weight / A,3 / B,2"))
    assert shop.warnings == ("sheet 'Weights' has no row for 'C', so the defaults apply",)


@pytest.mark.parametrize(
    ("machines", "fields"),
    [
        ("available from / Saw,2027-01-12 10:00", {"unavailable": [[0, 2]]}),
        (
            "shifts / Saw,06:00-14:00; 22:00-02:00",
            {"unavailable": [[6, 14], [18, 22]], "repeat": 24},
        ),
        (
            "shift start,shift end,days / Saw,06:00,14:00,Mon-Wed",
            {"unavailable": [[6, 22], [30, 142], [150, 166]], "repeat": 168},
        ),
        (
            "shifts,unavailable / Saw,08:00-16:00,2027-01-12 09:00 to 2027-01-12 10:00",
            {"unavailable": [[8, 24]], "outages": [[1, 2]], "repeat": 24},
        ),
        ("unavailable,repeat / Saw,12:00-13:00,daily", {"unavailable": [[4, 5]], "repeat": 24}),
        (
            "setup,changeover,family / Saw,30 min,2 h,red",
            {"setup": 0.5, "changeovers": 2, "family": "red"},
        ),
    ],
)
def test_the_table_of_machines_gives_shifts_from_a_tuesday_at_eight(machines, fields):
    shop = instance(table(f"job,release,Saw (h) / A,2027-01-12 08:00,3 / / machine,{machines}"))
    assert shop.to_dict()["machines"] == [{"name": "Saw", **fields}]


@pytest.mark.parametrize(
    ("content", "told"),
    [
        (table("job,M1 (pcs/h),M2 (pcs/h) / A,3,4"), "--columns quantity=NAME"),
        (
            table("job,qty,M1 (pcs/h) / A,,4 / B,2,4"),
            "row 2, column 'qty': the quantity is missing",
        ),
        (table("job,weight,M1 / A,-1,4"), "row 2, column 'weight': '-1'"),
        (table("job,setup,M1 / A,-1,4"), "row 2, column 'setup'"),
        (table(f"{JOBS} / / machine,shifts / Saw,6-14"), "the shifts have no period"),
        (book(Plan=JOBS, Changeovers=MATRIX.replace("white", "blue")), "row 3, column 'family'"),
        (book(Plan=JOBS, Changeovers=MATRIX.replace("4", "-4")), "row 2, column 'white'"),
        (book(Plan=JOBS, Changeovers=",red,white,blue / red,0,1,2 / white,1,0,2"), "same families"),
        (
            book(Plan=JOBS, Setup_Saw=MATRIX, Setup_Drill=MATRIX),
            "'Drill' is not one of the machines",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "workbook",
)
def test_a_fault_in_these_forms_is_placed(content, told):
    assert told in refusal(content)


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_the_template_reads_without_doubt(kind):
    read = reading(template_bytes(kind))
    assert (read.assumptions, read.instance.warnings) == ((), ())
    assert (read.instance.weights.tolist(), read.instance.changeovers) == ([1, 3, 1, 2], None)


def test_the_empty_cells_of_the_template_count_once_they_are_filled_in():
    text = template_bytes("csv").decode()
    for old, new in {
        "Shaft,0,12,,1,steel,,,": "Shaft,0,12,,1,steel,2,25%,Lathe",
        "Lathe,1,,,,,,,": "Lathe,1,1,steel,3,,0 to 8,,24",
        "\nsteel,,": "\nsteel,0,5",
        "\nbrass,,": "\nbrass,6,0",
    }.items():
        text = text.replace(old, new)
    shop = instance(text).to_dict()
    assert [shop["jobs"][0][key] for key in ("setup", "done", "running_on")] == [2, 0.25, "Lathe"]
    assert shop["changeovers"]["times"] == [[0, 5], [6, 0]]
    calendar = {"unavailable": [[8, 24]], "outages": [[0, 3]], "repeat": 24}
    assert shop["machines"][0] == {"name": "Lathe", "setup": 1, "family": "steel", **calendar}


def with_hidden_cells():
    def hide(workbook):
        workbook.worksheets()[0].set_row(2, options={"hidden": True})
        workbook.worksheets()[0].set_column(2, 2, options={"hidden": True})

    rows = {"Plan": typed_rows(table("job,M1,M2 / A,3,4 / B,5,2"))}
    parts = parts_of(ods(rows))
    head, _, tail = parts["content.xml"].rpartition(b"<table:table-row>")
    parts["content.xml"] = (head + b'<table:table-row table:visibility="filter">' + tail).replace(
        b'"Plan">',
        b'"Plan"><table:table-column table:number-columns-repeated="2"/>'
        b'<table:table-column table:visibility="collapse"/>',
    )
    old = xlwt.Workbook()
    sheet = old.add_sheet("Plan")
    for row, column, value in cells(rows["Plan"]):
        sheet.write(row, column, value)
    sheet.row(2).hidden = sheet.col(2).hidden = True
    old.save(content := io.BytesIO())
    return [xlsx(rows, hide), package(parts), content.getvalue()]


@pytest.mark.parametrize("data", with_hidden_cells(), ids=["xlsx", "ods", "xls"])
def test_hidden_rows_and_columns_are_named_and_can_be_skipped(data):
    assert "row 3 ('B'), column 'M2'" in instance(data).warnings[0]
    assert instance(data, hidden="read") == instance(table("job,M1,M2 / A,3,4 / B,5,2"))
    assert instance(data, hidden="skip") == instance(table("job,M1 / A,3"))


@pytest.mark.parametrize(
    ("code", "times"),
    [
        ('0" min"', {"M1": 3, "M2": 0.5}),
        ("0\\ \\m\\i\\n", {"M1": 3, "M2": 0.5}),
        ('0" pcs/h"', {"M1": 3, "M2": 2}),
        ("[$€-407] #,##0.00", {"M1": 3}),
        ('#,##0" kg";-0', {"M1": 3}),
        ("0.0%", {"M1": 3}),
        ("#,##0.00_);[Red](#,##0.00)", {"M1": 3, "M2": 30}),
    ],
)
def test_a_number_format_says_what_its_number_is(code, times):
    def write(workbook):
        workbook.worksheets()[0].write(1, 3, 30, workbook.add_format({"num_format": code}))

    data = xlsx({"Plan": [["job", "qty", "M1 (h)", "M2"], ["A", 60, 3]]}, write)
    assert times_of(instance(data, unit="hour")) == {"A": times}
