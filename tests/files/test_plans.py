"""Plans as tables: with orders and labels, as a dispatch list, and read back."""

import csv
import io
from datetime import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import makespan
from makespan import InputError, Instance, Result
from makespan.files.sheets.workbooks import read_workbook
from makespan.model.resources import USES
from makespan.output.saved_plans import read_plan_table
from makespan.output.saving import render, render_instance
from makespan.output.template import template_bytes
from tests.files.support import instance

SHOP = Instance.from_dict(
    {
        "clock": {"origin": "2027-03-01T06:00", "unit": "hour"},
        "resources": ["Die"],
        "machines": [{"name": "Saw", "unavailable": [[2, 3]]}, {"name": "A/B", "setup": 1}],
        "orders": [{"name": "W", "due": 5, "labels": {"Item": "=1+1<b>", "start": "007"}}],
        "jobs": [
            {"name": "W/1", "order": "W", "times": {"Saw": 3}},
            {"name": "W/2", "order": "W", "after": "W/1", "holds": {"Die": 1}, "times": {"A/B": 2}},
        ],
    }
)
PIECES = [("W/1", "Saw", 0, 2), ("W/1", "Saw", 3, 4), ("W/2", "A/B", 5, 7)]
PLAN = Result.from_dict(
    {
        "objective": "tardiness",
        "schedule": [dict(zip(("job", "machine", "start", "end"), p, strict=True)) for p in PIECES],
        "setups": [{"job": "W/2", "machine": "A/B", "start": 4, "end": 5, "kind": "setup"}],
        "orders": {"W": {"start": 0, "finish": 7, "lateness": 2, "tardiness": 2}},
    },
    SHOP,
)


def records(data):
    sheets = read_workbook(data)
    return {s.name: [dict(zip(s.rows[0], r, strict=True)) for r in s.rows[1:]] for s in sheets}


def at(hour):
    return datetime.fromisoformat(f"2027-03-01 {hour:02}:00")


def test_every_table_of_a_plan_has_orders_and_labels_and_only_orders_are_late():
    sheets = records(render(PLAN, "xlsx"))
    for name in ("schedule", "jobs", "orders", "setups"):
        row = sheets[name][0]
        assert (row["order"], row["Item"], row["label: start"]) == ("W", "=1+1<b>", "007")
    assert [row["tardiness"] for row in sheets["schedule"]] == ["", "", 2]
    assert {"field": "late_orders", "value": 1} in sheets["summary"]


def test_a_dispatch_list_has_one_row_for_a_job_however_often_it_stops():
    (cut,), (bend,) = records(render(PLAN, "xlsx", dispatch=True)).values()
    assert (cut["Start"], cut["End"], cut["Step after"]) == (at(6), at(10), "W/2 on A/B")
    assert (bend["Setup from"], bend["Start"], bend["Tool"]) == (at(10), at(11), "Die")
    assert (bend["Machine"], bend["Step before"], bend["Item"]) == ("A/B", "W/1 on Saw", "=1+1<b>")


def test_labels_stay_text_in_a_printed_list_and_in_csv():
    page = render(PLAN, "html", dispatch=True).decode()
    assert (page.count("<section>"), "<b>" in page, "=1+1&lt;b&gt;" in page) == (2, False, True)
    assert "Mon 2027-03-01 11:00" in page
    rows = csv.DictReader(io.StringIO(render(PLAN, "csv", dispatch=True).decode()))
    assert [(row["Machine"], row["Item"]) for row in rows] == [
        ("Saw", "'=1+1<b>"),
        ("A/B", "'=1+1<b>"),
    ]


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_a_plan_is_read_back_from_its_table(tmp_path, kind):
    makespan.write(PLAN, tmp_path / f"plan.{kind}")
    read = Result.from_dict(read_plan_table(tmp_path / f"plan.{kind}"))
    assert (read.schedule, read.setups, read.clock) == (PLAN.schedule, PLAN.setups, PLAN.clock)


def test_a_replan_keeps_what_was_done_in_a_workbook_and_is_refused_as_csv(tmp_path):
    shop = Instance.from_matrix([[4], [2]], releases=[0, 4])
    first = makespan.solve(shop)
    second = makespan.solve(makespan.advance(shop, first, now=1), previous=first)
    for kind in ("xlsx", "csv"):
        makespan.write(second, tmp_path / f"plan.{kind}")
    assert makespan.advance(shop, read_plan_table(tmp_path / "plan.xlsx"), 2).done == {"J1": 0.5}
    with pytest.raises(InputError, match="what was done before"):
        read_plan_table(tmp_path / "plan.csv")


@pytest.mark.parametrize("kind", ["csv", "xlsx", "json"])
def test_the_template_with_routings_reads_without_a_doubt(kind):
    shop = instance(template_bytes(kind, routings=True))
    assert (len(shop.orders), len(shop.jobs), shop.warnings) == (3, 10, ())
    assert (shop.orders[1].due, shop.holidays) == (18 * 60, ((42 * 60, 66 * 60),))
    assert shop.setup_needs["WO-2/10"] == {"Setter": 1}


@st.composite
def routed_documents(draw):
    moments = st.integers(0, 5000) | st.sampled_from([1080, 2520, 0.1 + 0.2])
    window = st.lists(moments, min_size=2, max_size=2, unique=True).map(sorted)
    windows = st.lists(window, max_size=2)
    unit_windows = st.lists(window | window.map(lambda ends: [*ends, 1]), max_size=2)
    texts = st.sampled_from(["007", "=A1", "a; b", "2027-01-01", "Total"])
    labels = st.dictionaries(st.sampled_from(["Item", "due", "Qty", "Tool"]), texts)
    uses = {k: st.dictionaries(st.sampled_from(["die 4", "7"]), st.integers(1, 2)) for k in USES}

    def some(**choices):
        return draw(st.fixed_dictionaries({}, optional=choices))

    def calendar(own):
        hours = some(outages=own, overtime=own)
        return hours | ({"unavailable": [[8, 12]], "repeat": 24} if draw(st.booleans()) else {})

    dates = {"release": moments, "deadline": moments, "labels": labels}
    aims = {"due": moments, "weight": st.integers(0, 5)}
    jobs = []
    for name in draw(
        st.lists(st.sampled_from(["1", "2", "a/10", "b c", "O"]), min_size=1, unique=True)
    ):
        earlier = st.sampled_from([job["name"] for job in jobs] or [None])
        links = st.lists(
            st.fixed_dictionaries({"job": earlier, "lag": moments}), max_size=2 * bool(jobs)
        )
        pin = st.fixed_dictionaries({}, optional={"machine": st.just("P#2"), "start": moments})
        job = {"name": name, "times": [3, 4]} | some(
            after=links, width=st.just(2), pin=pin, **dates, **uses
        )
        jobs.append(job | (some(order=st.sampled_from(["O", "2"])) or some(**aims)))
    orders = dict.fromkeys(job["order"] for job in jobs if "order" in job)
    return {
        "name": "shop",
        "machines": [{"name": "P", "count": 2} | calendar(windows) | some(**uses), "Saw"],
        "resources": [{"name": n, "count": 9} | calendar(unit_windows) for n in ("die 4", "7")],
        "orders": [{"name": name} | some(**dates, **aims) for name in orders],
        "jobs": jobs,
    } | some(holidays=windows, clock=st.just({"origin": "2027-03-01T06:00", "unit": "minute"}))


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
@settings(max_examples=30)
@given(document=routed_documents())
def test_steps_resources_pins_and_labels_survive_a_table(kind, document):
    original = Instance.from_dict(document)
    assert instance(render_instance(original, kind)) == original


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
@pytest.mark.parametrize("both", [{"deadline": 9}, {"release": 2}, {"labels": {"Item": "007"}}])
def test_what_an_order_and_its_step_both_say_survives_a_table(kind, both):
    job = {"name": "cut", "times": [3, 4], "order": "O"} | both
    document = {"name": "shop", "machines": ["P", "Saw"], "orders": [{"name": "O"} | both]}
    original = Instance.from_dict(document | {"jobs": [job]})
    assert instance(render_instance(original, kind)) == original
