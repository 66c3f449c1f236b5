"""A run's page for a plan with setups, shifts, late jobs and changes."""

import pytest
from playwright.sync_api import expect

from tests.service.stack import PATIENCE
from tests.visual.plans import SHOP, all_done
from tests.visual.visits import button, figure, open_run, upload

EARLIER = {"schedule": [{"job": "rims", "machine": "booth", "start": 12, "end": 20}]}
EARLIER["schedule"].append({"job": "doors", "machine": "gone", "start": 12, "end": 17})


def test_the_page_shows_setups_shifts_late_jobs_and_changes(page, stack):
    # `rims` changes over from 10 to 13, is set up, and works from 14 to 24 around the break, which
    # is in time. On the robot `rush` is 1 late, and `doors` ends at 25 after the outage: 5 late.
    # The other order makes `rush` 10 late, and `doors` in the booth costs 18 or 15.
    shop = SHOP | {"warnings": ["Check the <b>robot</b>."]}
    shop["machines"] = [SHOP["machines"][0], SHOP["machines"][1] | {"changeovers": 0}]
    options = {"preemption": "pause", "objective": "tardiness"}
    open_run(page, stack, shop, previous=EARLIER, **options)
    expect(page.get_by_role("note")).to_have_text("Warning: Check the <b>robot</b>.")
    expect(figure(page, "Weighted tardiness")).to_have_text("6")
    expect(page.locator(".long-table tbody tr")).to_have_text(["doors202551", "rush151611"])
    expect(figure(page, "Moved")).to_have_text("doors")
    expect(figure(page, "Added")).to_have_text("rush")
    for words in ("Now 10", "Setup time: 1", "Changeover time: 3", "Not shown: 1 finished job"):
        expect(page.get_by_text(words)).to_be_visible()
    chart = page.get_by_role("img", name="Gantt chart")
    expect(chart.locator(".pieces .sign")).to_have_count(2)
    # The booth's breaks end at 10 and 20, and the robot has its outage.
    assert chart.locator(".downtime").get_attribute("d").count("M") == 3
    chart.locator(".pieces .changeover").hover(force=True)
    expect(chart.locator(".tip")).to_contain_text("Changeover for rimsbooth: 10 to 13")


def test_a_shop_that_has_finished_is_not_shown_as_a_failure(page, stack):
    run = stack.client.submit_one(all_done()).wait(PATIENCE)
    page.goto(f"{stack.url}/#/runs/{run.id}")
    expect(page.get_by_role("heading", name="Every job is done")).to_be_visible()


def test_the_search_for_fewer_interruptions_is_offered_where_it_applies(page, stack):
    page.goto(stack.url)
    upload(page, {"three.csv": "job,lathe,mill\nA,2,2\nB,2,2\nC,2,2.1\n"})
    fewer, rule = (
        page.get_by_label("fewer interruptions"),
        page.get_by_label("Preemption", exact=True),
    )
    fewer.select_option(label="Yes, at no cost")
    rule.select_option("pause")
    expect(fewer).to_be_disabled()
    rule.select_option("full")
    button(page, "Solve").click()
    expect(page.get_by_text("fewest preemptions within 0%")).to_be_visible()


@pytest.mark.parametrize(
    ("end", "windows", "complete"), [(50, [[8, 24], [31, 47]], True), (1e12, [], False)]
)
def test_the_service_lists_shifts_by_the_wall_clock(stack, end, windows, complete):
    clock = {"origin": "2026-03-28T00:00", "unit": "hour", "timezone": "Europe/Berlin"}
    machine = {"name": "m", "unavailable": [[8, 24]], "repeat": 24}
    run = stack.client.submit_one({"clock": clock, "machines": [machine], "jobs": [{"work": 1}]})
    reply = stack.http.get(f"/v1/runs/{run.id}/downtime", params={"start": 0, "end": end})
    assert reply.json() == {"machines": {"m": windows}, "complete": complete}
