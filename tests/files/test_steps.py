"""The ways in which one table writes steps, tools, crews, widths and pins."""

import pytest

import makespan
from makespan import Pin
from makespan.files import TableError
from makespan.files.questions import without_advice
from tests.files.support import instance, links_of, reading, refusal, sample_shop, table, times_of
from tests.files.test_doubts import answered, doubts


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "options", "value"),
    [
        ("named-steps.csv", {}, 14),
        ("step-in-id.csv", {}, 11),
        ("step-columns.csv", {}, 20),
        ("machine-lists.csv", {}, 9),
        ("required-machine.csv", {}, 6),
        ("shared-die.csv", {}, 9),
        ("mould.csv", {}, 16),
        ("gpu-count.csv", {"machines": 8}, 16),
        ("availability-sheet.xlsx", {}, 15),
        ("split-date-time.xlsx", {}, 15),
        ("prefixed-matrix.xlsx", {}, 51),
        ("zero-quantity.csv", {"zero": "ineligible"}, 4),
        ("repeated-rows.csv", {"repeats": "alternatives"}, 4),
    ],
)
def test_a_small_shop_has_its_known_optimum(name, options, value):
    shop = instance(sample_shop(name), **options)
    assert makespan.solve(shop, preemption="none").makespan == pytest.approx(value)


@pytest.mark.parametrize(
    ("name", "told"),
    [
        ("task-lists.csv", "no column of times"),
        ("no-times.csv", "no column of times"),
        ("steps-no-machine.csv", "no column names their machines"),
        ("gpus-machine.csv", "'train' takes several machines at once"),
        ("repeated-rows.csv", "--repeats alternatives"),
        ("rates-in-title.xlsx", "may be rates"),
        ("required-machine.csv", "'MinDelay'"),
    ],
)
def test_what_is_lacking_is_named(name, told):
    assert told in doubts(sample_shop(name))


@pytest.mark.parametrize(
    "text",
    [
        "Order,Op,Work center,Time / A,20,Mill,4 / A,10,Saw,3 / B,10,Mill,5",
        "Job,Task,Machine,Duration / A,0,Saw,3 / A,1,Mill,4 / B,0,Mill,5",
        "Order,Op,Machine,Time / A,Op 9,Saw,3 / ,Op 10,Mill,4 / B,Op 9,Mill,5",
        "order,process,machine,time / A,cut,Saw,3 / A,face,Mill,4 / B,face,Mill,5",
        "Auftrag;Vorgang;Arbeitsplatz;Dauer / A;0010;Saw;3 / A;0020;Mill;4 / B;0010;Mill;5",
        "Pedido;Fase;Máquina;Tiempo / A;3;Saw;3 / A;3,5;Mill;4 / B;1;Mill;5",
        "工件,工序,机器,加工时间 / A,1,Saw,3 / A,2,Mill,4 / B,1,Mill,5",
        "job,operation,Saw,Mill / A,1,3, / A,2,,4 / B,1,,5",
        "Order,Seq,Eligible machines,Time / A,1,Saw,3 / A,2,Mill,4 / B,1,Mill,5",
        "Order,Op,Next op,Machine,Time / A,20,10,Saw,3 / A,10,,Mill,4 / B,10,,Mill,5",
        "Task,Order,Seq,Machine,Time / t1,A,1,Saw,3 / t2,A,2,Mill,4 / t3,B,1,Mill,5",
        "Job,Op1 Machine,Op1 Time,Op2 Machine,Op2 Time / A,Saw,3,Mill,4 / B,Mill,5,,",
        "op_id,machine,time / A_O2,Mill,4 / A_O1,Saw,3 / B_O1,Mill,5",
    ],
)
def test_each_form_of_routing_gives_the_same_steps_also_with_its_saved_mapping(text):
    read = reading(table(text))
    shop, times = read.instance, times_of(read.instance)
    steps = [
        (shop.order_of[job], times[job], [times[link.job] for link in shop.after.get(job, ())])
        for job in shop.jobs
    ]
    expected = [("A", {"Saw": 3}, []), ("A", {"Mill": 4}, [{"Saw": 3}]), ("B", {"Mill": 5}, [])]
    assert (sorted(steps, key=str), shop.warnings) == (sorted(expected, key=str), ())
    assert instance(table(text), mapping=read.mapping.to_dict()) == shop


def test_equal_numbers_are_alternatives_unless_they_describe_other_work():
    text = "Order,Op,Description,Machine,Time / A,1,cut,Saw,1 / A,1,{},Laser,2 / A,2,weld,Bay,3"
    assert times_of(instance(table(text.format("cut"))))["A/1"] == {"Saw": 1, "Laser": 2}
    assert links_of(instance(table(text.format("etch")))) == {"A/2": {"A/1": 0, "A/1 (2)": 0}}


def test_a_cell_may_list_the_machines_of_a_step():
    text = table('Order,Op,Machine,Time / A,1,"Saw, Laser",3 / A,2,Saw,4')
    assert times_of(instance(text))["A/1"] == {"Saw": 3, "Laser": 3}


def test_a_list_of_times_goes_with_a_list_of_machines():
    steps = table('job,operation,machines,times / A,1,"M1,M2","3,4" / A,2,M2,5')
    assert times_of(instance(steps)) == {"A/1": {"M1": 3, "M2": 4}, "A/2": {"M2": 5}}
    routes = table('job,machines,times / A,"[0, 1]","[3, 9]" / B,"[1, 0]","[2, 7]"').encode()
    assert times_of(answered(routes, "--repeats steps"))["B/2"] == {"0": 7}


def test_the_items_of_one_order_have_their_own_steps():
    text = "Order,Item,Op,Machine,Time / S,Lid,1,A,1 / S,Lid,2,B,2 / S,Cap,1,C,3 / S,Cap,2,D,4"
    expected = {"S Lid/2": {"S Lid/1": 0}, "S Cap/2": {"S Cap/1": 0}}
    assert links_of(instance(table(text))) == expected


def test_the_advice_on_a_finished_step_keeps_the_rest_of_its_order():
    text = table("Order,Op,Machine,Time,Status / A,10,Saw,1,Complete / A,20,Mill,2,Open")
    (doubt,) = reading(text).doubts
    assert instance(text, **doubt.answers[0].options).done == {"A/10": 1, "A/20": 0}


def test_rows_of_one_name_are_asked_about_or_warned_of_without_evidence():
    crossed = table("job,machine,time / A,M1,3 / A,M2,12 / B,M2,2 / B,M1,9").encode()
    assert links_of(answered(crossed, "--repeats steps")) == {"A/2": {"A/1": 0}, "B/2": {"B/1": 0}}
    assert answered(crossed, "--repeats alternatives").times.tolist() == [[3, 12], [9, 2]]
    assert "may be steps" in doubts(table("job,machine,time / A,M1,3 / A,M2,12"))
    silent = instance(sample_shop("routing-silent.csv"))
    assert (len(silent.jobs), "read as steps" in silent.warnings[0]) == (5, True)


def test_leaving_out_the_steps_gives_the_former_reading_and_says_so():
    shop = instance(sample_shop("routing.csv"), origin="2027-01-11", due_at="end", ignore="Op")
    assert shop.jobs == ("WO1", "WO2")
    assert "--repeats steps" in shop.warnings[0]


def test_columns_called_after_activities_may_be_stages():
    text = table("Order,Cutting (h),Sewing (min) / A,3,30 / B,5,")
    assert "--layout stages" in doubts(text)
    shop = instance(text, layout="stages")
    assert times_of(shop) == {"A/1": {"Cutting": 3}, "A/2": {"Sewing": 0.5}, "B/1": {"Cutting": 5}}


@pytest.mark.parametrize(
    ("cell", "lag"),
    [("a, b", 0), ("['a', 'b']", 0), ("1 2", 0), ("a; b + 90 min", 1.5), ("1,2FS+2h", 2)],
)
def test_predecessors_are_names_or_ids_with_any_lag(cell, lag):
    text = table(f'ID,Task,Predecessors,M1 (h) / 1,a,-,3 / 2,b,,4 / 3,c,"{cell}",2')
    assert links_of(instance(text)) == {"c": {"a": 0, "b": lag}}


@pytest.mark.parametrize(
    ("cell", "told"),
    [
        ("hinges", "row 3, column 'After': no job is called 'hinges'; did you mean 'hinge'?"),
        ("1SS", "overlap"),
        ("latch", "cycle"),
    ],
)
def test_a_faulty_predecessor_is_named(cell, told):
    assert told in refusal(table(f"ID,Job,After,M1 / 1,hinge,,3 / 2,latch,{cell},4"))


def test_waits_add_up_and_one_that_cannot_be_honoured_is_named():
    text = "Order,Op,Machine,Time,Wait time,Move time,Max wait / A,1,M,5,1,2,9 / A,2,N,5,,,"
    shop = instance(table(text))
    assert links_of(shop) == {"A/2": {"A/1": 3}}
    assert ["a longest wait" in each for each in shop.warnings] == [True]
    assert "run as one" in doubts(table("Job,Batch size,Oven 1,Oven 2 / A,4,3,3 / B,4,5,5"))


def test_a_mould_is_both_the_family_and_a_tool():
    shop = instance(sample_shop("mould.csv"))
    assert (shop.families["A"], shop.holds["A"]) == ("M-17", {"M-17": 1})


def test_a_count_is_a_width():
    assert instance(sample_shop("machine-count.csv"), machines=3).widths == {"Beam": 3, "Post": 2}
    shop = instance(sample_shop("gpus-machine.csv"), machines=8)
    assert (shop.counts.tolist(), shop.widths["train"]) == ([8, 8], 8)


def test_slurm_writes_minutes_and_seconds_dependencies_and_devices():
    columns = "release=Submit,time=Timelimit"
    shop = instance(sample_shop("sacct.txt"), machines=8, columns=columns)
    assert shop.times[:, 0].tolist() == [2, 24, 0.5]
    assert links_of(shop) == {"train": {"prep": 0}, "eval": {"train": 0}}
    assert "width=ReqTRES" in shop.warnings[0]
    wide = instance(sample_shop("sacct.txt"), machines=8, columns=f"{columns},width=ReqTRES")
    assert wide.widths == {"train": 8, "eval": 2}


def test_pins_pieces_done_and_labels_are_columns():
    text = table(
        "Order,Customer,Qty,Qty done,Release,Pinned to,Pinned start,P1 (h),P2 (h)"
        " / A,Acme,8,2,2027-01-11 06:00,p2,2027-01-11 09:00,2,3 / B,,9,,2027-01-11 06:00,,,1,1"
    )
    shop = instance(text)
    assert (shop.pins, shop.done) == ({"A": Pin("P2", 3)}, {"A": 0.25})
    assert shop.labels == {"A": {"Customer": "Acme", "Qty": "8"}, "B": {"Qty": "9"}}
    assert instance(text, ignore="Customer").labels["A"] == {"Qty": "8"}


def test_no_message_names_a_flag_outside_its_advice(request):
    seen = []
    for path in sorted(request.path.parent.glob("*/*.[ctx][sxl]*")):
        try:
            read = reading(path.read_bytes())
        except TableError as error:
            seen += [problem.message for problem in error.problems]
        else:
            seen += [*read.notes, *read.instance.warnings]
            advised = {each for each in read.instance.warnings if "--" in each}
            assert advised <= {doubt.message for doubt in read.doubts}
    assert sum("--" in message for message in seen) > 20
    assert [message for message in seen if "--" in without_advice(message)] == []
