"""Tables with roles, joined by keys: as sheets of a workbook, or as several files."""

import json
import random
from contextlib import suppress
from dataclasses import replace

import pytest

import makespan
from makespan import InputError
from makespan.files.sheets.sheet import text_of
from makespan.files.sheets.workbooks import read_workbook
from tests.files.support import instance, links_of, reading, sample_shop, times_of, together
from tests.files.workbooks import WRITERS

ERP = {sheet.name: sheet.rows for sheet in read_workbook(sample_shop("erp.xlsx"))}
ROUTINGS = "Item,Op,Work centre,Run (min/pc) / Lid,10,Saw,1 / Lid,20,Mill,3 / Cap,10,Saw,2"
ORDERS = "Order,Item,Qty / A,Lid,10 / B,Cap,5"
TIMES = {"A/10": {"Saw": 10}, "A/20": {"Mill": 30}, "B/10": {"Saw": 10}}


def test_an_export_gives_orders_steps_tools_waits_and_holidays():
    shop = instance(sample_shop("erp.xlsx"))
    assert (len(shop.orders), len(shop.jobs), shop.warnings) == (4, 12, ())
    assert times_of(shop)["WO-1/20"] == {"Press": 120}
    assert shop.setup_times[shop.rows["WO-1/20"], 1] == 30
    assert shop.holds["WO-1/20"] == {"Die 4": 1}
    assert links_of(shop)["WO-1/40"] == {"WO-1/30": 240}
    assert shop.holidays == ((42 * 60, 66 * 60),)
    assert shop.orders[0].labels == {"Item": "Bracket", "Customer ref": "C-104", "Qty": "100"}


@pytest.mark.parametrize("write", WRITERS.values())
def test_the_export_reads_the_same_in_any_workbook_and_order_of_sheets(write):
    assert instance(write(dict(reversed(ERP.items())))) == instance(sample_shop("erp.xlsx"))


def test_several_files_are_one_set_of_tables(tmp_path):
    for name, rows in ERP.items():
        lines = (";".join(map(text_of, row)) for row in rows)
        (tmp_path / f"{name}.csv").write_text("\n".join(lines))
    with pytest.warns(makespan.ReadWarning):
        shop = makespan.read(sorted(tmp_path.iterdir()))
    assert replace(shop, name="shop") == instance(sample_shop("erp.xlsx"))


def test_the_mapping_shows_each_tables_role_and_key_and_reads_the_same():
    read = reading(sample_shop("erp.xlsx"))
    assert [(each.name, each.role, each.key) for each in read.mapping.tables] == [
        ("Routings", "steps", ()),
        ("Orders", "orders", ("Item",)),
        ("Work centres", "machines", ()),
        ("Tools", "tools", ()),
        ("Holidays", "holidays", ()),
    ]
    saved = read.mapping.to_dict()
    assert instance(sample_shop("erp.xlsx"), mapping=json.dumps(saved)) == read.instance
    saved["tables"][4]["role"] = "ignore"
    assert instance(sample_shop("erp.xlsx"), mapping=saved).holidays == ()


def test_a_key_that_is_not_found_is_given_and_saved():
    tables = {
        "r": ROUTINGS.replace("Lid", "7").replace("Cap", "8"),
        "o": "Order,Tuote,Qty / A,7,10 / B,8,5",
    }
    read = together(tables, keys="o=Tuote:Item")
    assert times_of(read.instance) == TIMES
    assert times_of(together(tables, mapping=read.mapping.to_dict()).instance) == TIMES


@pytest.mark.parametrize(
    "tables",
    [
        {"orders": ORDERS, "routings": ROUTINGS},
        {"orders": ORDERS, "routings": ROUTINGS.replace("Run (min/pc)", "run_time_per_unit_min")},
        {"orders": ORDERS.replace("10", "1.0E+01").replace("5", "5.0E+00"), "routings": ROUTINGS},
        {"orders": ORDERS.replace("Item", "Part No."), "routings": ROUTINGS},
        {
            "orders": ORDERS,
            "items": "Item,Routing ID / Lid,R1 / Cap,R2 / Cup,R2",
            "routings": "Routing ID,Op,Machine,Run (min/pc) / R1,10,Saw,1"
            " / R1,20,Mill,3 / R2,10,Saw,2",
        },
        {
            "orders": ORDERS,
            "steps": "Item,Op,Cycle time (min) / Lid,10,1 / Lid,20,3 / Cap,10,2",
            "where": "Item,Op,Machine / Lid,10,Saw / Lid,20,Mill / Cap,10,Saw",
        },
        {
            "jobs": "job_id,priority / A,1 / B,2",
            "operations": "op_id,job_id,sequence / 1,A,10 / 2,A,20 / 3,B,10",
            "times": "op_id,machine_id,processing_time / 3,Saw,10 / 1,Saw,10 / 2,Mill,30",
        },
        {
            "orders": ORDERS,
            "routings": ROUTINGS.replace("Saw", "saws").replace("Mill", "mills"),
            "machines": "machine_id,machine_type,cost_per_hour / Saw,saws,50 / Mill,mills,60",
        },
        {
            "Aufträge": "Auftrag;Material;Menge / A;0815;10 / B;4711;5",
            "Arbeitsplan": "Material;Vorgang;Arbeitsplatz;Stückzeit (min) / 815;10;Saw;1"
            " / 815;20;Mill;3 / 4711;10;Saw;2",
        },
    ],
)
def test_each_way_to_split_a_routing_gives_the_same_steps(tables):
    read = together(tables)
    assert (times_of(read.instance), read.instance.warnings) == (TIMES, ())
    assert links_of(read.instance) == {"A/20": {"A/10": 0}}
    assert together(tables, mapping=read.mapping.to_dict()).instance == read.instance


def test_a_title_may_end_in_its_unit():
    shop = together({"r": "job,machine,setup_time_min,processing_time_h / A,M,30,2"}).instance
    assert (shop.setup_times.tolist(), shop.times.tolist()) == ([[0.5]], [[2]])


def test_a_stock_or_a_log_is_not_taken_for_the_orders():
    stock, log = "Item,Quantity / Lid,500", "ID,Item,Note / 1,Lid,a / 2,Lid,b"
    shop = together({"r": ROUTINGS, "stock": stock, "log": log, "orders": ORDERS}).instance
    assert times_of(shop) == TIMES
    assert any("log.csv is not read" in each for each in shop.warnings)


def test_the_times_may_be_those_of_moulds():
    moulds = 'Mould,Cycle time (min/pc),Machines / M1,3,"P1,P2" / M2,2,P2'
    shop = together({"orders": "Order,Qty,Mould / A,10,M1 / B,5,M2", "moulds": moulds}).instance
    assert times_of(shop) == {"A": {"P1": 30, "P2": 30}, "B": {"P2": 10}}
    assert shop.holds == {"A": {"M1": 1}, "B": {"M2": 1}}


def test_times_by_product_without_a_unit_for_the_piece_draw_a_warning():
    tables = {"orders": ORDERS, "routings": ROUTINGS.replace("Run (min/pc)", "Time")}
    shop = together(tables).instance
    assert (times_of(shop), "for one piece" in shop.warnings[0]) == (TIMES, True)
    assert times_of(together(tables, ignore="Qty").instance)["A/20"] == {"Mill": 3}


def test_what_an_order_has_done_has_been_through_all_its_steps():
    shop = together({"orders": "Order,Item,Qty,Qty done / A,Lid,10,4", "r": ROUTINGS}).instance
    assert (times_of(shop), shop.done) == ({"A/10": {"Saw": 6}, "A/20": {"Mill": 18}}, {})


def test_a_work_centre_lends_its_hours_to_its_members():
    centres = 'Work centre,Machines,Shifts / Saw,"S1, S2",06:00-14:00 / Mill,M1,'
    shop = together({"orders": ORDERS, "routings": ROUTINGS, "work centres": centres}).instance
    assert times_of(shop)["A/10"] == {"S1": 10, "S2": 10}
    assert [machine.repeat for machine in shop.machines] == [1440, 1440, None]


def test_two_matrices_give_the_times_and_the_machines():
    tables = {"Processing Time": ",O1,O2 / J1,3,4", "Machines Sequence": ",O1,O2 / J1,2,1"}
    assert times_of(together(tables).instance) == {"J1/1": {"2": 3}, "J1/2": {"1": 4}}


def test_a_table_of_waits_adds_to_the_order_of_the_steps():
    steps = "Order,Op,Machine,Hours / A,10,Saw,1 / A,20,Oven,2 / A,30,Pack,1"
    shop = together({"ops": steps, "waits": "Order,From op,To op,Lag (min) / A,20,30,90"}).instance
    assert links_of(shop) == {"A/20": {"A/10": 0}, "A/30": {"A/20": 1.5}}


@pytest.mark.parametrize(
    "tools", ["Item,Mould / Lid,T1 / Cap,T2", "Item,T1,T2 / Lid,1,0 / Cap,0,1"]
)
def test_tools_may_be_given_by_product(tools):
    rates = "Item,P1 (pcs/h),P2 (pcs/h) / Lid,5,2 / Cap,5,"
    shop = together({"orders": ORDERS, "rates": rates, "tools": tools}).instance
    assert shop.holds == {"A": {"T1": 1}, "B": {"T2": 1}}


def test_a_crew_is_counted_or_is_its_people():
    steps = "Order,Step,Machine,Time (h),Operators / A,1,Saw,1,2 / A,2,Mill,2,1"
    shop = together({"steps": steps, "crews": "Crew,Count / Operator,3"}).instance
    assert (shop.needs["A/1"], shop.resources[0].count) == ({"Operator": 2}, 3)
    assert "no table of crews" in together({"steps": steps}).instance.warnings[0]
    people = "Name,Skill,Shifts / Ann,Welder,06:00-14:00 / Bob,Welder,10:00-18:00"
    skilled = "Order,Step,Machine,Time (h),Skill / A,1,Saw,1,Welder / A,2,Mill,2,"
    welders = together({"steps": skilled, "workers": people}).instance.resources[-1]
    assert (welders.name, welders.count) == ("Welder", 2)
    assert welders.unavailable == ((0, 6, 1), (0, 10, 1), (14, 24, 1), (18, 24, 1))


@pytest.mark.parametrize(
    ("tables", "told"),
    [
        (
            {"orders": f"{ORDERS} / C,Lids,1"},
            "orders.csv, row 4, column 'Item': 'Lids' is not in routings.csv; did you mean 'Lid'",
        ),
        (
            {"machines": "Machine,Count / Saw,1 / Mills,2"},
            "routings.csv, row 3, column 'Work centre': 'Mill' is not in .* did you mean 'Mills'",
        ),
        (
            {"dies": "Item,Die / Lid,D-7", "tools": "Tool,Count / D7,1"},
            "dies.csv, row 2, column 'Die': 'D-7' is not in .* did you mean 'D7'",
        ),
        ({"tuesday": "job,time / X,3"}, "tuesday.csv: has no key in common"),
    ],
)
def test_a_key_without_a_match_names_the_table_the_row_and_the_nearest_name(tables, told):
    with pytest.raises(InputError, match=told):
        together({"orders": ORDERS, "routings": ROUTINGS} | tables)


@pytest.mark.parametrize("options", [{}, {"sheets": "SetupTimePress1=changeovers:Press1"}])
def test_a_matrix_may_stand_beside_a_column_of_notes(options):
    press = instance(sample_shop("offset-matrix.xlsx"), **options).machines[0]
    assert press.changeovers.times.tolist() == [[0, 5, 9], [4, 0, 7], [8, 6, 0]]


TITLES = [
    *("Order", "Item", "Op", "Task", "Machine", "Machines", "Time", "Run (min/pc)", "Qty", "Due"),
    *("Tool", "Operators", "Skill", "Predecessor", "Successor", "Wait", "From", "To", "Date"),
    *("Count", "Shifts", "Step 1", "Step 2", "GPUs", "Qty done", "Pinned to", "Name", "M1", ""),
]
CELLS = ["A", "A", "B", "1", "1", "2", "10", "", "0", "-1", "A, B", "2027-01-11", "06:00-14:00"]
NAMES = ["orders", "routings", "machines", "tools", "crews", "holidays", "shifts", "x", "Weights"]


def any_tables(seed):
    draw, tables = random.Random(seed), {"orders": ORDERS, "routings": ROUTINGS}
    for name in draw.sample(NAMES, draw.randint(1, 3)):
        titles = draw.sample(TITLES, draw.randint(1, 4))
        rows = [draw.choices([*CELLS, "Lid", "Saw"], k=len(titles)) for _ in range(3)]
        lines = [";".join(row) for row in (titles, *rows)]
        if name in tables and draw.random() < 0.7:
            pairs = zip(tables[name].replace(",", ";").split(" / "), lines, strict=False)
            lines = list(map(";".join, pairs))
        tables[name] = " / ".join(lines)
    return tables


def test_any_set_of_tables_is_read_or_refused():
    read = 0
    for seed in range(150):
        with suppress(InputError):
            read += bool(together(any_tables(seed), now="2027-01-11").instance.jobs)
    assert 10 < read < 140
