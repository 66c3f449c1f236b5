"""A run's page."""

import json
import re

import pytest
from playwright.sync_api import expect

from makespan import Instance
from makespan.output.gantt import gantt_svg
from makespan.output.gantt.palette import JOB_COLOURS
from tests.paper_examples import EXAMPLES
from tests.service.samples import slow, tiny
from tests.visual.samples import INFEASIBLE, in_turn
from tests.visual.visits import button, chart_of, download, figure, open_run

# The only optimum: "Split" runs on [0, 4) and [6, 10), and "Late" on [3, 9).
BREAK = {
    "name": "break",
    "machines": [{"name": "lathe", "unavailable": [[4, 6]]}, "mill"],
    "jobs": [
        {"name": "Split", "times": {"lathe": 8}},
        {"name": "Late", "release": 3, "deadline": 9, "times": {"mill": 6}},
    ],
}


def rows_of(page):
    return page.locator(".matrix tbody tr")


def test_hovering_over_a_piece_lights_up_every_piece_of_its_job(page, stack):
    open_run(page, stack, BREAK)
    chart = chart_of(page)
    chart.locator(".pieces .bar-name", has_text="Split").last.hover(force=True)
    expect(chart.locator(".lit .bar-name")).to_have_text(["Split", "Split"])
    expect(chart.locator(".tip")).to_contain_text("lathe: 6 to 10")
    page.mouse.move(0, 0)
    expect(chart.locator(".lit .bar")).to_have_count(0)


def test_the_chart_zooms_and_moves_by_button_key_drag_and_a_double_click_on_a_bar(page, stack):
    open_run(page, stack, BREAK)
    chart = chart_of(page)
    first, last = chart.locator(".tick").first, chart.locator(".tick").last
    button(page, "Zoom in").first.click()
    expect(first).to_have_text("2.5")
    expect(last).to_have_text("7.5")
    chart.press("ArrowRight")
    expect(first).to_have_text("3.5")
    box = chart.bounding_box()
    page.mouse.move(box["x"] + 100, box["y"] + 80)
    page.mouse.down()
    page.mouse.move(box["x"] + 1100, box["y"] + 80, steps=2)
    page.mouse.up()
    expect(first).to_have_text("0.0")
    chart.press("0")
    expect(last).to_have_text("10")
    chart.locator(".pieces .bar-name", has_text="Split").first.dblclick(force=True)
    expect(last).to_have_text(re.compile(r"5\.5|6\.0"))  # half the span, around 2


def test_the_trace_shows_what_remains_and_what_runs_beside_the_growing_schedule(page, stack):
    open_run(page, stack, BREAK)
    grown = page.get_by_role("img", name="up to this step").locator(".pieces .bar-name")
    expect(rows_of(page)).to_have_text(["Release in·3", "lathe8·8", "mill·66", "Total86"])
    expect(page.locator("mark")).to_have_text(["8"])
    expect(grown).to_have_text(["Split"])
    page.get_by_role("slider").fill("3")
    expect(page.get_by_text("Step 4 of 5 · from 6, for 3")).to_be_visible()
    expect(rows_of(page)).to_have_text(["Release in··", "lathe4·4", "mill·33", "Total43"])
    expect(page.locator("mark")).to_have_text(["4", "3"])
    expect(grown).to_have_text(["Split", "Split", "Late"])
    button(page, "Play").click()
    expect(page.get_by_text("Step 5 of 5")).to_be_visible()


def test_the_trace_marks_the_tight_rows_and_columns_of_the_decrementing_procedure(page, stack):
    open_run(page, stack, EXAMPLES["4"], method="lp2", builder="decrementing")
    # The four machines share 72 units of work in 18, and jobs 2 and 3 take 18 each.
    expect(page.locator(".tight")).to_have_text(["18"] * 6)


def test_a_long_trace_is_fetched_a_page_at_a_time(page, stack):
    jobs = [{"release": 2 * at, "work": 1} for at in range(300)]
    open_run(page, stack, {"machines": ["m"], "jobs": jobs})
    page.get_by_role("slider").press("End")
    expect(page.get_by_text("Step 599 of 599 · from 598, for 1")).to_be_visible()
    expect(page.locator("mark")).to_have_text(["1"])


def test_the_page_says_what_limits_the_schedule(page, stack):
    run = open_run(page, stack, tiny())
    expect(page.get_by_text(run.result().explanation.message)).to_be_visible()
    button(page, "B").click()
    expect(chart_of(page).locator(".lit .bar-name")).to_have_text(["B"])
    expect(page.get_by_role("img", name="Best schedule 4, Proven bound 4")).to_be_visible()


def test_an_infeasible_run_says_why(page, stack):
    open_run(page, stack, INFEASIBLE)
    expect(figure(page, "Jobs in conflict")).to_have_text("AB")
    expect(figure(page, "Move deadlines by")).to_have_text("1")
    expect(page.locator(".picture")).to_have_js_property("naturalWidth", 1100)


def test_a_failed_run_gives_the_cause_and_offers_a_retry(page, stack):
    run = stack.client.submit_one(EXAMPLES["1"], method="lp3", builder="little-preemptive")
    page.goto(f"{stack.url}/#/runs/{run.id}")
    expect(page.get_by_role("alert")).to_contain_text("'little-preemptive' needs")
    expect(button(page, "Retry")).to_be_visible()


def test_a_running_solve_shows_its_progress_and_best_plan_and_is_cancelled_retried_and_stopped(
    page, stack
):
    run = stack.http.post("/v1/runs", json=slow()).json()
    page.goto(f"{stack.url}/#/runs/{run['id']}")
    expect(figure(page, "Best so far")).to_have_text(re.compile(r"7,\d{3}"))
    expect(page.locator(".series")).to_have_count(2)
    expect(page.get_by_role("heading", name="Best plan so far")).to_be_visible()
    expect(chart_of(page).locator(".bar").first).to_be_visible()
    button(page, "Cancel run").click()
    expect(page.get_by_text("This run was cancelled")).to_be_visible()
    assert stack.client.run(run["id"]).status == "cancelled"
    button(page, "Retry").click()
    expect(page.get_by_text("Running", exact=True)).to_be_visible()
    button(page, "Stop and keep the best").click()
    expect(page.get_by_text("Not proven optimal")).to_be_visible()
    expect(page.get_by_text("stopped on request")).to_be_visible()


def test_every_download_gives_its_format_and_is_named_after_the_run(page, stack):
    names = []
    page.on("download", lambda saved: names.append(saved.suggested_filename))
    open_run(page, stack, tiny("orders"))
    assert json.loads(download(page, "JSON"))["makespan"] == 4
    assert b"B,mill,1,4" in download(page, "CSV")
    assert download(page, "Excel").startswith(b"PK")
    assert download(page, "SVG").startswith(b"<svg")
    assert b"All jobs are done at 4." in download(page, "Report")
    endings = ["plan.json", "plan.csv", "plan.xlsx", "chart.svg", "report.html"]
    assert names == [f"orders-{ending}" for ending in endings]


@pytest.mark.parametrize(
    "clock",
    [
        {"origin": "2026-03-29T00:00", "unit": "hour", "timezone": "Europe/Berlin"},
        {"origin": "2026-03-29T01:00-03:30", "unit": "hour"},
        {"origin": "2026-03-29T01:00", "unit": "hour"},
    ],
)
def test_dates_are_those_of_the_instances_clock_and_not_the_readers(page, stack, clock):
    open_run(page, stack, BREAK | {"clock": clock})
    expect(page.get_by_text("Makespan 2026-03-29 11:00")).to_be_visible()
    ticks = chart_of(page).locator(".tick")
    expect(ticks.last).to_have_text("11:00")
    expect(ticks.filter(has_text="02:00")).to_have_count(0 if "timezone" in clock else 1)


def test_a_job_has_the_same_colour_as_in_the_exported_chart(page, stack):
    count = len(JOB_COLOURS)
    open_run(
        page, stack, {"machines": [{"name": "m", "count": count}], "jobs": [{"work": 1}] * count}
    )
    for position, colour in enumerate(JOB_COLOURS):
        for kind, shade in zip(("bar", "bar-name"), colour, strict=True):
            shape = chart_of(page).locator(f".{kind}.colour-{position}")
            expect(shape).to_have_css("fill", f"rgb{tuple(bytes.fromhex(shade[1:]))}")


@pytest.mark.parametrize("font", ["Liberation Sans", "DejaVu Sans"])
def test_labels_of_an_exported_chart_fit_their_bars(page, font):
    names = ["W" * 90, "m" * 90, "Order 4711 for Müller & Söhne " * 4, "0" * 90, "QOGD" * 30]
    jobs = [{"name": f"{name}{at}", "work": at + 1} for name in names for at in range(3)]
    instance = Instance.from_dict({"machines": ["m", "n"], "jobs": jobs})
    page.set_content(gantt_svg(instance, in_turn(instance)))
    page.add_style_tag(content=f"text {{ font-family: '{font}', sans-serif }}")
    spare = page.locator("rect + text[pointer-events]").evaluate_all(
        """(all) => all.flatMap((text) => {
            const [bar, own] = [text.previousSibling, text].map((e) => e.getBoundingClientRect());
            return [bar.width - own.width, bar.height - own.height];
        })"""
    )
    assert len(spare) >= 20
    assert min(spare) >= 0
