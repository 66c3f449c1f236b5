"""What the rows and the columns of a table are taken to mean."""

import re
from pathlib import Path

import pytest

from tests.files.support import instance, reading, refusal, table, times_of

TWO_JOBS = {"A": {"Lathe": 3, "Mill": 4}, "B": {"Lathe": 5, "Mill": 6}}


@pytest.mark.parametrize(
    "text",
    [
        "Widget,Lathe,Mill / A,3,4 / B,5,6",
        "Mill,Lathe,JOB / 4,3,A / 6,5,B",
        ",job,Lathe,Mill / 0,A,3,4 / 1,B,5,6",
        "id,job name,Lathe,Mill / 7,A,3,4 / 8,B,5,6",
        "Week,12,Plant,7 / / Job,Lathe,Mill / A,3,4 / B,5,6",
        "# Exported: 2026-03-02, by Anna / job,Lathe,Mill / A,3,4 / B,5,6",
        "Job,Machines, / ,Lathe,Mill / A,3,4 / B,5,6",
        ",Times, / Job,Lathe,Mill / A,3,4 / B,5,6",
        "job,Lathe,Mill / ,min,min / A,3,4 / B,5,6",
        "job,Lathe (min),Mill [min] / A,3,4 / B,5,6",
        "job,Lathe,Mill / A,3,4 / / job,Lathe,Mill / B,5,6",
        "job,Lathe,Mill / A,3,4 / B,5,6 / ,8,10",
        "job,Lathe,Mill / Total,8,10 / A,3,4 / B,5,6",
        "job,Lathe,Mill / A,3,4 / Subtotal North,3,4 / B,5,6 / Subtotal South,5,6 / Sum,8,10",
        "job,Lathe,Mill / A,3,4 / B,5,6 / Average,4,5 / Max,5,6 / / Prepared by,Anna",
        "job,Lathe,Mill / A,3,4 / B,5,6 / Total:,=SUM(B2:B3),=SUM(C2:C3)",
        "job,release,Lathe,Mill / A,0,3,4 / B,1,5,6 / Note: times are estimates",
        "job,type,status,Lathe,Mill / A,Part,Ready,3,4 / B,Batch,Released,5,6",
        "job,Lathe,Mill,Total time / A,3,4,7 / B,5,6,11",
        "Machine,A,B / Lathe,3,5 / Mill,4,6",
        "Remarks,A,B,Machine\\Job / old,3,5,Lathe / new,4,6,Mill",
        "Machine/Job,A,B,Total / Lathe,3,5,8 / Mill,4,6,10 / priority,1,2,",
        "Job\\Machine,Lathe,Mill / A,3,4 / B,5,6",
        ",A,B / Lathe,3,5 / Mill,4,6 / Release,0,1",
        "job,machine,time / A,Lathe,3 / ,Mill,4 / B,LATHE,5 / ,Mill,6",
        "job,worker,hours / A,Lathe,3 / A,Mill,4 / B,Lathe,5 / B,Mill,6",
        "job,times / A,\"{'Lathe':\xa03,\xa0'Mill': 4}\" / B,\"{'Lathe': 5, 'Mill': 6}\"",
        "job,variable,value / A,Lathe,3 / B,Lathe,5 / A,Mill,4 / B,Mill,6",
        "job,times / A,\"{'Lathe': 3, 'Mill': 4}\" / B,\"{'Mill': 6, 'Lathe': 5}\"",
        "| job | Lathe | Mill | / |---|---:|---| / | A | 3 | 4 | / | B | 5 | 6 |",
        "job  Lathe  Mill / A    3      4 / B    5      6",
    ],
)
def test_common_layouts_give_the_same_times(text):
    assert times_of(instance(table(text))) == TWO_JOBS


@pytest.mark.parametrize(
    "title",
    ["priority", "Weight (kg)", "QUANTITY", "Order qty", "Unit cost", "w_j", "Menge", "Batch"],
)
def test_a_number_about_the_job_is_left_out_and_told(title):
    read = reading(table(f"job,{title},Lathe,Mill / A,2,3,4 / B,1,5,6"))
    assert times_of(read.instance) == TWO_JOBS
    assert title in read.assumptions[0]


def test_machine_columns_overrules_the_titles():
    text = table("job,Lathe,Weight,Oven / A,3,4,9")
    assert times_of(instance(text, machine_columns="Lathe,Weight")) == {
        "A": {"Lathe": 3, "Weight": 4}
    }


def test_columns_gives_roles_to_any_titles():
    text = table("Ref,Kickoff,Lathe,Junk / 7,2,3,4")
    shop = instance(text, columns="job=Ref, release=kickoff", ignore="junk")
    assert (times_of(shop), shop.releases.tolist()) == ({"7": {"Lathe": 3}}, [2])


@pytest.mark.parametrize(
    ("titles", "part"),
    [
        *(
            (title, "releases")
            for title in ("Release date", "readyTime", "EARLIEST START", "r_j", "r")
        ),
        *((title, "dues") for title in ("due_date", "Liefertermin", "d")),
        *((title, "deadlines") for title in ("Deadline", "Finish by", "Frist")),
    ],
)
def test_the_usual_titles_are_known(titles, part):
    shop = instance(table(f"job,{titles},M1 / A,7,3"))
    assert (getattr(shop, part).tolist(), shop.members) == ([7], ("M1",))


def test_a_word_in_a_machines_name_is_not_its_unit():
    assert instance(table("job,Line D,Mill Std / A,2,3")).members == ("Line D", "Mill Std")


def test_letters_are_machines_when_they_run_through_the_alphabet():
    assert instance(table("job,A,B,C,D / x,2,3,4,5")).members == ("A", "B", "C", "D")


@pytest.mark.parametrize("name", ["Max Power", "Total rebuild", "Start", "Delivery", "Order"])
def test_a_job_may_have_a_name_that_sounds_like_something_else(name):
    shop = instance(table(f"job,Lathe,Mill / A,3,4 / B,5,6 / {name},2,9"))
    assert shop.jobs == ("A", "B", name)


def test_jobs_with_equal_times_are_not_each_others_totals():
    assert len(instance(table("job,M1 / Max 1,3 / Max 2,3 / Max 3,3")).jobs) == 3
    assert len(instance(table("job,M1 / Total 1,3 / Total 2,3")).jobs) == 2


@pytest.mark.parametrize(
    "text",
    [
        "job,duration,Lathe,Mill / A,3,x, / B,5,X,x",
        "job,duration,Lathe,Mill / A,3,yes,no / B,5,TRUE,1",
        'job,duration,machines / A,3,Lathe / B,5,"Lathe, Mill"',
        "job,duration,machine / A,3,Lathe / B,5,Lathe;Mill",
    ],
)
def test_one_duration_runs_on_the_machines_allowed(text):
    assert times_of(instance(table(text))) == {"A": {"Lathe": 3}, "B": {"Lathe": 5, "Mill": 5}}


def test_a_table_of_bare_numbers_is_a_matrix_and_says_so():
    read = reading(table("3,4,5 / 6,7,8"))
    assert read.instance.times.tolist() == [[3, 4, 5], [6, 7, 8]]
    assert "no header" in read.assumptions[0]


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("job,M1,Finish / A,3,4", ["'Finish'", "--machine-columns"]),
        ("job,M1,Relase / A,3,4", ["'Relase'", "--columns"]),
        ("Widget,Lathe / 101,3 / 102,4 / 105,1 / 109,2", ["'Widget'", "--columns"]),
        ("job,M1,Wanted / A,3,2026-03-02", ["'Wanted'", "--columns due=Wanted"]),
        ("job,release,arrival,M1 / A,1,2,3", ["'release', 'arrival'", "--columns release="]),
        ("job,Aufwand,M1,M2 / A,3,1, / B,4,1,1 / C,5,,1", ["'Aufwand'", "--columns time="]),
        ("job,duration,M1,M2 / A,3,1,2", ["row 2, column 'M2'", "flag"]),
        ("job,Lathe / Build,3 / Release,4", ["row 3", "--layout"]),
        ("job,M1 / A,3 / B,4 / Total,1", ["row 4", "--keep-rows"]),
        ("job,M1,M2 / A,3,4 / count,2,1", ["row 3", "table of machines"]),
        ("job,M1,unit / A,3,min / B,4,h", ["'unit'", "not read"]),
        ("job,machine,time / A,M1,3 / A,M1,4", ["row 3", "also in row 2"]),
        ("job,machine,time,release / A,M1,3,0 / A,M2,4,1", ["row 3, column 'release'"]),
        ("job,M1 / A,3 / A,4", ["row 3", "duplicate job name 'A'", "row 2"]),
        ("job,M1,M1 / A,3,4", ["duplicate machine name 'M1'"]),
        ("job,M1,M2 / A,3,4 / B,,", ["row 3", "no machine", "'B'"]),
        ("job,M1,M2 / A,3,4 / ,5,6", ["row 3", "no name"]),
        ("job,M1,M2 / A,9,5, / B,3,4", ["row 2", "comma"]),
        ("job;M1; / A;3;4", ["row 2, column C", "without a title"]),
        ('job,M1,notes / A,3,"open / B,4,fine', ["row 2", "quote"]),
        ("Shaft,0,12 / Cover,1,4", ["no header"]),
        ("job,release,M1", ["no jobs"]),
        ("machine,count / Lathe,2", ["--machines FILE"]),
        ('job,times / A,"[1, 2]" / B,"[1, 2]" / C,[1]', ["row 4", "list of 2"]),
    ],
)
def test_a_doubtful_or_faulty_table_is_refused_with_its_place_and_remedy(text, told):
    message = refusal(table(text))
    assert [part for part in told if part not in message] == []


def test_keep_rows_and_layout_settle_their_doubts():
    assert instance(table("job,M1 / A,3 / B,4 / Total,7"), keep_rows=True).jobs == (
        "A",
        "B",
        "Total",
    )
    text = table("job,Lathe / Build,3 / Release,4")
    assert instance(text, layout="jobs-as-rows").jobs == ("Build", "Release")
    assert instance(text, layout="machines-as-rows").releases.tolist() == [4]


def test_one_error_lists_faults_of_different_kinds():
    lines = refusal(table("job,release,M1,M2 / A,soon,3,4 / B,0,-5,6 / C,0,7,#REF!")).splitlines()
    assert sorted(line.split(":")[0] for line in lines) == [
        "shop, row 2, column 'release'",
        "shop, row 3, column 'M1'",
        "shop, row 4, column 'M2'",
    ]


def test_a_fault_in_a_turned_table_is_placed_where_it_was_typed():
    assert "row 3 'Mill', column C: '1l'" in refusal(table("Machine,A,B / Lathe,3,5 / Mill,4,1l"))


def test_every_table_in_the_manual_reads_as_its_two_jobs():
    manual = (Path(__file__).parents[2] / "docs" / "files.md").read_text("utf-8")
    readings = [reading(text) for text in re.findall("```csv\n(.*?)```", manual, re.DOTALL)]
    assert {(tuple(each.instance.counted.names), each.instance.warnings) for each in readings} == {
        (("Shaft", "Flange"), ())
    }
