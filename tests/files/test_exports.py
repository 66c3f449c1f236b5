"""Made-up exports of shops, labs and clusters: each is read right, or says what is in doubt."""

import pytest

from tests.files.support import instance, reading, refusal, table, times_of, typed_rows
from tests.files.test_doubts import doubts
from tests.files.workbooks import xlsx

ORDERS = "Order,Product,Qty,Due / O1,Lid,1200,20 / O2,Cap,600,12 / O3,Lid,300,30"
RATES = "Product,Press A (pcs/h),Press B (pcs/h) / Lid,100,400 / Cap,300,50"
JOBS = "Job,Saw (h),Router (h) / A,3,4 / B,5,2"


def book(**sheets):
    return xlsx({name: typed_rows(table(text)) for name, text in sheets.items()})


@pytest.mark.parametrize(
    ("text", "title", "told"),
    [
        ("Job,Pallets,M1,M2 / A,5,4,6 / B,8,9,7", "Pallets", "not numbered"),
        ("Shot,Frames,node1,node2,node3 / a,48,52,61,40 / b,96,99,92,85", "Frames", "not numbered"),
        (
            "Order;Antal;Svarv;Fräs / A;12;4,5;6,25 / B;8;7,75;5,5 / C;7;3,25;9,75 / D;6;9,5;8,25",
            "Antal",
            "whole numbers",
        ),
        (
            "Työ,Sorvi,Jyrsin,Pora,Lavat / A,3,4,3,9 / B,9,11,10,6 / C,5,6,5,12 / D,14,16,15,8"
            " / E,7,8,8,4 / F,20,22,19,7",
            "Lavat",
            "does not rise and fall",
        ),
        (
            "Práce,Závod,Pila,Lis / A,9,7,12 / B,9,14,9 / C,9,6,8 / D,9,12,8 / E,9,9,15",
            "Závod",
            "the same",
        ),
        ("Job,Saw,Mill,Laser,Customer,Boxes / A,3,4,6,Acme,5 / B,5,2,4,Bolt,3", "Boxes", "apart"),
        ("Työ,Sorvi,Jyrsin,Yht / A,3,4,7 / B,6,2,8 / C,5,7,12", "Yht", "the sum"),
        ("Työ,Sorvi,Jyrsin,Ka / A,3,4,3.5 / B,6,2,4 / C,5,7,6", "Ka", "the mean"),
        ("Työ,Sorvi,Jyrsin,Paras / A,3,4,3 / B,6,2,2 / C,5,7,5 / D,8,3,3", "Paras", "the least"),
        (
            "Job,M1 time,M1 power,M2 time,M2 power / A,8,7,9,6 / B,6,9,5,8",
            "M1 power,M2 power",
            "second figure",
        ),
        ("Job,Fälligkeit KW,Säge,Fräse / A,12,8,10 / B,11,14,12", "Fälligkeit KW", "describe"),
        ("Job,Progress,Saw,Router / A,40%,3,4 / B,0%,5,2", "Progress", "done=Progress"),
        ("Job,Status,Saw,Router / A,Open,3,4 / B,Cancelled,5,2", "Status", "'Cancelled' of 'B'"),
        ("Artikel;Menge;Linie 1;Linie 2 / A;9000;400;550 / B;1200;380;600", "Menge", "are rates"),
        (
            "Pieces per hour / Part,Qty,Press A,Press B / Lid,9,10,40 / Cap,6,30,5",
            "Qty",
            "are rates",
        ),
        ("Job,M1,M2,,Task,Due / J1,3,4,,J2,9 / J2,5,2,,J1,7", "Task", "another order"),
        ("Job,Piła,Frez / Dostępna od,2,5 / Z1,3,4 / Z2,5,2 / Z3,4,6", "Dostępna od", "unlike"),
    ],
)
def test_what_looks_like_times_or_may_matter_is_named_until_it_is_settled(text, title, told):
    assert all(repr(name) in doubts(table(text)) for name in title.split(","))
    assert told in doubts(table(text))
    assert doubts(table(text), ignore=title) == ""


@pytest.mark.parametrize(
    "text",
    [
        "model,A100,V100,T4 / resnet,12,21,58 / bert,40,75,210 / gpt,95,180, / unet,22,39,101",
        "Jobb,Heidelberg,Komori,Indigo / a,3.5,4,9 / b,1.25,1.5,0.75 / c,6,6.5, / d,2,2.25,3",
        "Job,Saw,Mill 1,Mill 2 / A,8,5.5,6 / B,4,7,7.5 / C,6,3.5,4",
        "Job,Fast,Usual,Slow / A,2,3,4 / B,6,9,12 / C,4,6,8 / D,10,15,20",
        "Job,Haas,Mazak,Okuma / A,3,3,3 / B,6,6,6 / C,4,4,4 / D,9,9,9",
        "Job,Qty,Saw,Router / A,10,3,4 / B,100,30,35 / C,45,12,16",
        "Job,Machine,Time,Priority / A,Saw,3,1 / A,Mill,4,1 / B,Saw,5,2 / B,Mill,2,2",
        "Job,Status,Saw,Router / A,Open,3,4 / B,Released,5,2",
    ],
)
def test_a_clean_export_draws_no_warning(text):
    assert instance(table(text)).warnings == ()


def test_a_column_without_a_unit_is_in_doubt_beside_those_with_one():
    text = table("Job,Saw,Router,Boxes / A,1:30,2:00,2 / B,0:45,1:15,1")
    assert "'Boxes' has no unit" in doubts(text, unit="hour")


def test_leaving_out_one_column_lowers_the_bar_for_the_next():
    text = table(
        "İş,Adet,Öncelik,Torna,Freze / A,200,1,5,6 / B,150,3,4,3 / C,90,2,7,9 / D,400,1,8,6"
    )
    assert "'Öncelik'" in doubts(text, ignore="Adet")


def test_codes_and_dotted_dates_are_not_mistyped_numbers():
    assert instance(table("Ordem,Torno,Fresa / O1,3,4 / O2,5,2")).jobs == ("O1", "O2")
    text = table("Auftrag;Eckstart;Säge;Fräse / A;11.01.2027;3;4 / B;12.01.2027;5;2")
    assert "is in a column of dates" in refusal(text)


def test_days_are_read_as_slurm_writes_them():
    assert instance(table("job,M1 / A,1-02:30:00")).times.tolist() == [[26.5]]


def test_a_long_table_by_the_piece_is_found_under_unknown_titles():
    text = table("Auftrag;Platz;Stückzeit (min);Menge / A;Säge;0,5;20 / A;Fräse;2;20 / B;Säge;3;10")
    assert "--units 'Stückzeit (min)=minute/piece'" in doubts(text)
    shop = instance(text, units="Stückzeit (min)=minute/piece")
    assert times_of(shop) == {"A": {"Säge": 10, "Fräse": 40}, "B": {"Säge": 30}}


def test_rows_of_times_and_dates_show_that_the_jobs_are_the_columns():
    shop = instance(table("Zadanie,1,2,3 / Czas,4,6,3 / Termin,10,12,9"), machines=1)
    assert (shop.times.tolist(), shop.dues.tolist()) == ([[4], [6], [3]], [10, 12, 9])


@pytest.mark.parametrize("options", [{}, {"sheet": "Orders"}, {"sheet": "Rates"}])
def test_orders_take_the_rates_of_their_products(options):
    data = book(Orders=ORDERS, Rates=RATES, Changeovers=",Lid,Cap / Lid,0,1 / Cap,2,0")
    read = reading(data, **options)
    shop = read.instance
    assert shop.families == {"O1": "Lid", "O2": "Cap", "O3": "Lid"}
    assert shop.times.tolist() == [[12, 3], [2, 12], [3, 0.75]]
    assert (shop.dues.tolist(), shop.warnings) == ([20, 12, 30], ())
    assert instance(data, mapping=read.mapping) == shop


def test_an_order_for_an_unknown_product_is_refused():
    told = refusal(book(Orders=f"{ORDERS} / O4,Lids,5,9", Rates=RATES))
    assert "sheet 'Orders', row 5, column 'Product': 'Lids' is not in sheet 'Rates'" in told


def test_orders_take_the_times_of_their_products_and_a_sheet_without_a_key_is_named():
    times = "Product,Press A,Press B / Lid,1,4 / Cap,3,5"
    data = book(Orders="Order,Product,Due / O1,Lid,20 / O2,Cap,12 / O3,Lid,30", Times=times)
    assert instance(data).times.tolist() == [[1, 4], [3, 5], [1, 4]]
    assert instance(data, sheets="Orders=columns").times.tolist() == [[1, 4], [3, 5], [1, 4]]
    data = book(Orders="Order,Due / O1,20 / O2,12 / O3,30", Times=times)
    assert "no column that names the jobs" in doubts(data, sheets="Orders=columns")


def test_a_calendar_is_not_cut_down_or_turned_round_without_a_word():
    shifts = "Machine,Day,Start,End / Saw,Mon,06:00,14:00 / Saw,Tue,06:00,14:00"
    saw = instance(book(Jobs=JOBS, Shifts=shifts)).machines[0]
    assert (saw.unavailable, saw.repeat) == (((0, 6), (14, 30), (38, 168)), 168)
    assert "as downtime" in doubts(book(Jobs=JOBS, Calendar="Machine,Start,End / Saw,6:00,14:00"))
    advised = "Machine,shift from,shift to / Saw,6:00,14:00"
    assert instance(book(Jobs=JOBS, Calendar=advised)).machines[0].unavailable == ((0, 6), (14, 24))


def test_a_list_of_changeovers_may_name_its_machines_under_any_title():
    pairs = "Line,From,To,Changeover / Saw,A,B,3 / Saw,B,A,1 / Router,A,B,2 / Router,B,A,5"
    machines = instance(book(Jobs=JOBS, Changeovers=pairs)).machines
    assert [m.changeovers.times.tolist() for m in machines] == [[[0, 3], [1, 0]], [[0, 2], [5, 0]]]
