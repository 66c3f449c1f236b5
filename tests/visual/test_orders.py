"""Orders, wide jobs, pins and resources in the chart, the report and the terminal."""

import random

from makespan import Instance
from makespan.output.gantt.description import describe
from makespan.output.report import report_html
from makespan.output.resource_use import resource_use
from makespan.output.wording import remarks
from makespan_cli.text_gantt import text_gantt
from tests.visual.plans import routed
from tests.visual.samples import in_turn, result_of
from tests.visual.test_gantt import Chart

RESULT = routed()
SHOP = RESULT.instance


def test_steps_have_the_colour_and_the_name_of_their_order():
    looks = describe(SHOP, RESULT).looks
    assert [look[:2] for look in looks.values()] == [("lids", 0), ("lids", 0), ("caps", 1)]


def test_the_chart_marks_late_orders_pins_and_each_member_of_a_wide_job():
    chart = Chart(SHOP, RESULT)
    late = chart.ends("lids is late by 2, with weight 2")
    assert tuple(map(round, late)) == (round(chart.x("6")), round(chart.x("8")))
    assert {"Late (1 order)", "Pinned (1 job)", "setter (2)"} <= set(chart.texts)
    shown = {"caps/1 is pinned", "lids: due date 6", "setter (2): up to 2 in use"}
    shown |= {f"lids/2 on oven#{member}, 4 to 8" for member in "12"}
    assert shown <= set(chart.shapes)


def test_a_tool_is_held_from_the_setup_on_and_a_wide_job_takes_its_units_once():
    assert resource_use(SHOP, RESULT) == {
        "die": [(0, 9, 1)],
        "setter": [(0, 1, 1), (4, 5, 2), (5, 8, 1)],
    }


def test_the_terminal_gives_the_units_in_use_below_the_machines():
    text = text_gantt(SHOP, RESULT, describe(SHOP, RESULT), 35, plain=True).plain.splitlines()
    # Two columns to a unit of time.
    assert text[0].startswith("press      ss|!lidsss|*caps--")
    assert text[3:5] == ["die        " + "1" * 18, "setter (2) 11......22111111.."]


def test_reports_list_late_orders_with_their_labels_and_no_late_steps():
    jobs = list(describe(SHOP, RESULT).jobs.values())
    assert remarks(SHOP, RESULT, jobs)["late"] == "1 order is late: lids by 2 (weight 2)."
    late = report_html(SHOP, RESULT).partition("<summary>Late orders")[2].partition("</table>")[0]
    assert ">Customer<" in late
    assert ">lids</td><td class=text>&lt;b&gt;Acme&lt;/b&gt;<" in late
    assert "lids/" not in late


def test_most_bars_of_55_orders_over_three_weeks_have_their_whole_label():
    chance = random.Random(1)
    jobs = [
        {"name": f"WO-4501{at:02}", "work": chance.randint(2, 8), "release": 9 * at}
        for at in range(55)
    ]
    instance = Instance.from_dict({"machines": ["a", "b", "c"], "jobs": jobs})
    chart = Chart(instance, in_turn(instance))
    labels = {text.text for text in chart.root.findall("{*}text[@pointer-events]")}
    assert len(labels & set(instance.jobs)) >= 50


def test_the_hour_that_comes_twice_is_told_apart_by_its_offset():
    clock = {"origin": "2026-10-25T02:30", "unit": "hour", "timezone": "Europe/Berlin"}
    instance = Instance.from_dict({"clock": clock, "machines": ["m"], "jobs": [{"work": 1}]})
    chart = Chart(instance, result_of(instance, [("J1", "m", 0, 1)]))
    assert "J1 on m, 2026-10-25 02:30+02:00 to 2026-10-25 02:30+01:00" in chart.shapes
