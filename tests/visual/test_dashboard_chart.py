"""Working with a run's chart: zooming, finding, pinning, and reading it on a laptop."""

import re

from playwright.sync_api import expect

from tests.visual.plans import ROUTED
from tests.visual.visits import button, chart_of, choose, open_run, press_for_run, previewed

CUT_OFF = """[...document.querySelectorAll("main :is(.scroll, td, th, select, .chip)")]
    .filter((each) => each.scrollWidth > each.clientWidth + 1 && !each.querySelector(".matrix"))
    .map((each) => each.textContent.slice(0, 40))"""


def queue(count, name="J{}"):
    """Each job waits for its release, and is 1 late."""
    jobs = [
        {"name": name.format(at), "release": 2 * at, "due": 2 * at, "work": 1}
        for at in range(count)
    ]
    return {"machines": ["mill"], "jobs": jobs}


def bar(page, label):
    return chart_of(page).locator(".pieces .bar-name", has_text=label).first


def test_finding_a_job_goes_to_it_and_says_where_and_when_it_runs(page, stack):
    open_run(page, stack, queue(300))
    found = page.get_by_role("status").filter(has_text="on mill")
    page.get_by_label("Find a job").fill("J25")
    expect(found).to_contain_text("J25 on mill: 50 to 51")
    expect(found).to_contain_text("Released 50 · done 51 · due 50 · late by 1 · 1 piece")
    expect(chart_of(page).locator(".lit .bar-name")).to_have_text(["J25"])
    page.keyboard.press("Enter")
    expect(found).to_contain_text("J250 on mill: 500 to 501")
    expect(found).to_contain_text("2 of 11")
    expect(chart_of(page).locator(".lit .bar-name")).to_have_text(["J250"])


def test_jobs_are_pinned_from_the_chart_and_freed_again(page, stack):
    jobs = [{"name": "A", "times": [2, 9]}, {"name": "B", "times": [7, 3], "release": 1}]
    open_run(page, stack, {"machines": ["lathe", "mill"], "jobs": jobs}, preemption="none")
    for job, place in (("A", "on mill, at any time"), ("B", "where it is: on mill from 1")):
        bar(page, job).click(force=True)
        page.get_by_label("Pin this job").select_option(label=place)
        button(page, "Pin").click()
    pinned = press_for_run(page, stack, "Solve with these pins").result()
    assert set(pinned.schedule) == {("B", "mill", 1, 4), ("A", "mill", 4, 13)}
    expect(chart_of(page).locator(".pieces .sign.pinned")).to_have_count(2)

    page.get_by_label("Find a job").fill("A")
    button(page, "Unpin").click()
    assert press_for_run(page, stack, "Solve with these pins").result().makespan == 4


def test_an_order_shows_its_path_and_is_listed_as_late_with_its_labels(page, stack):
    open_run(page, stack, ROUTED, objective="tardiness")
    late = page.get_by_role("group", name="Late orders")
    expect(late.locator("tbody tr")).to_have_text([re.compile("^lids<b>Acme</b>6822")])
    expect(chart_of(page).locator(".resource .row-name title")).to_have_text(["die", "setter (2)"])
    page.get_by_label("Find a job or an order").fill("acme")
    expect(chart_of(page).locator(".lit .bar-name")).to_have_text(["lids"] * 3)
    expect(chart_of(page).locator(".lit .link")).to_have_count(1)
    expect(page.get_by_text("oven#1, oven#2: 4 to 8")).to_be_visible()


def test_the_hour_that_comes_twice_is_told_apart_by_its_offset(page, stack):
    clock = {"origin": "2026-10-25T02:30", "unit": "hour", "timezone": "Europe/Berlin"}
    open_run(page, stack, queue(1) | {"clock": clock})
    bar(page, "J0").hover(force=True)
    expect(page.locator(".tip").first).to_contain_text("02:30+02:00 to 2026-10-25 02:30+01:00")


def test_nothing_is_cut_off_on_a_laptop_and_long_lists_open(page, stack):
    def expect_whole():
        for width in (1280, 1024):
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate(CUT_OFF) == [], width

    page.goto(stack.url)
    choose(page, "orders-mon.xlsx")
    expect(previewed(page)).to_contain_text("2027-01-")
    expect_whole()
    shop = queue(78, "450{:03} Bracket, left, galvanised, for Müller GmbH")
    open_run(page, stack, shop | {"clock": {"origin": "2027-01-11T06:00", "unit": "minute"}})
    expect_whole()
    late = page.get_by_role("group", name="Late jobs")
    button(late, "and 28 more").click()
    expect(late.locator("tbody tr")).to_have_count(78)
