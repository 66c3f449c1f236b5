"""The dashboard's list of workers, deleting, notifications, re-planning, and a proxy's time-out."""

import json
import re

from playwright.sync_api import expect

from tests.service import samples
from tests.service.loopback import proxy, receiver
from tests.service.test_replanning import RUSH, shop
from tests.visual.visits import button, open_run, upload


def test_a_worker_is_listed_with_the_run_that_it_solves(page, stack):
    run = stack.mid_solve()
    page.goto(stack.url)
    page.get_by_role("link", name="Workers").click()
    expect(page.get_by_role("row", name=run.worker)).to_contain_text("Solving")
    expect(page.get_by_role("row", name="Beat")).to_contain_text("Alive")
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    page.get_by_role("link", name=run.name).click()
    expect(page.get_by_text(f"on {run.worker}")).to_be_visible()
    button(page, "Cancel run").click()
    button(page, "Delete").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Runs")
    assert stack.http.get(f"/v1/runs/{run.id}").status_code == 404


def test_a_batch_shows_how_its_notification_went_and_is_deleted(page, stack):
    with receiver(lambda _: 410) as hook:
        batch = stack.client.submit(samples.tinies(2), notify=hook.url)
        page.goto(f"{stack.url}/#/batches/{batch.id}")
        shown = page.get_by_role("group", name="Notification")
        expect(shown).to_contain_text(re.compile("Notification failed.*answered 410"))
    button(page, "Delete").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Batches")
    assert stack.http.get(f"/v1/batches/{batch.id}").status_code == 404


def test_a_run_is_re_planned_with_a_new_file_and_then_without(page, stack):
    previous = open_run(page, stack, shop(), time_limit=9)
    for files, now in (({"today.json": json.dumps(shop(RUSH))}, 6), ({}, 10)):
        button(page, "Re-plan").click()
        if files:
            upload(page, files)
        page.get_by_label("Now", exact=True).fill(str(now))
        button(page, "Plan from then").click()
        before = page.get_by_role("link", name="the plan before")
        expect(before).to_have_attribute("href", f"#/runs/{previous.id}")
        run = stack.client.run(page.url.rpartition("/")[2]).wait()
        assert run.options == {"time_limit": 9, "previous": previous.id}
        assert ("rush", "mill", now, 13) in run.result().schedule
        previous = run


def test_a_re_plan_of_whole_jobs_can_give_up_value_to_move_fewer(page, stack):
    def day(own, other):
        jobs = [{"times": [own, other]}, {"times": [other, own]}]
        return {"name": "trade", "machines": ["A", "B"], "jobs": jobs}

    open_run(page, stack, day(200, 300), preemption="none")
    button(page, "Re-plan").click()
    today = day(201, 200)
    today["jobs"] = [job | {"done": 0} for job in today["jobs"]]
    upload(page, {"today.json": json.dumps(today)})
    page.get_by_label("Now", exact=True).fill("0")
    page.get_by_label("Move fewer jobs").select_option("0.01")
    button(page, "Plan from then").click()
    expect(page.get_by_text("To move fewer jobs, it is 0.5% above the best")).to_be_visible()
    expect(page.get_by_text("fewest moved jobs within 1%")).to_be_visible()


def test_pressing_solve_again_after_a_504_makes_no_second_run(page, stack, refusals):
    refusals.add(504)
    lost = []

    def lose_first_submission(request, forward):
        reply = forward()
        if request.command == "POST" and request.path.endswith("/runs") and not lost:
            lost.append(reply)
            return (504,)
        return reply

    with proxy(stack.url, "/plant", lose_first_submission) as front:
        page.goto(f"{front.url}/")
        upload(page, {"once.json": json.dumps(samples.tiny("once"))})
        button(page, "Solve").click()
        expect(page.get_by_role("alert")).to_contain_text("504")
        button(page, "Solve").click()
        expect(page.locator(".gantt .bar").first).to_be_visible()
        page.goto("about:blank")
    assert len(list(stack.client.runs(name="once"))) == 1


def test_the_trace_is_stepped_through_when_its_pages_are_cut_short(page, stack):
    def one_step(request, forward):
        request.path = request.path.replace("limit=200", "limit=1")
        return forward()

    run = stack.client.submit_one(samples.tiny()).wait()
    with proxy(stack.url, alter=one_step) as front:
        page.goto(f"{front.url}/#/runs/{run.id}")
        for caption in ("Step 2 of 3 · from 1, for 1", "Step 3 of 3 · from 2, for 2"):
            button(page, "Next step").click()
            expect(page.get_by_text(caption)).to_be_visible()
        page.goto("about:blank")
