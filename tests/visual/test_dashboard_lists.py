"""Batches, runs and routines."""

import json

from playwright.sync_api import expect

from tests.service.samples import slow, tinies, tiny
from tests.service.stack import PATIENCE
from tests.visual.visits import button, download, figure, upload


def names_in(page):
    return page.locator("tbody tr > :first-child")


def test_a_batch_is_paged_and_filtered_and_back_returns_to_the_same_page(page, stack):
    batch = stack.client.submit(tinies(30)).wait(PATIENCE)
    page.goto(f"{stack.url}/#/batches/{batch.id}")
    expect(names_in(page)).to_have_text([f"tiny-{at}" for at in range(25)])
    button(page, "Next").click()
    page.get_by_role("link", name="tiny-29").click()
    expect(figure(page, "Makespan")).to_have_text("91")
    page.go_back()
    expect(names_in(page)).to_have_text([f"tiny-{at}" for at in range(25, 30)])
    expect(button(page, "Next")).to_be_disabled()

    page.get_by_label("Search by name").fill(list(stack.client.runs(batch=batch.id))[3].id)
    expect(names_in(page)).to_have_text(["tiny-3"])
    page.get_by_label("Search by name").fill("y-7")
    expect(names_in(page)).to_have_text(["tiny-7"])
    page.reload()
    expect(names_in(page)).to_have_text(["tiny-7"])
    page.get_by_label("Status").select_option("failed")
    expect(page.get_by_text("Nothing matches")).to_be_visible()
    assert len(download(page, "JSON Lines").splitlines()) == 30
    assert b"tiny-29" in download(page, "CSV")


def test_a_batch_follows_its_runs_live_and_can_be_cancelled_and_retried(page, stack):
    body = slow()
    batch = stack.client.submit([tiny(), body["instance"]], body["options"], name="endless")
    page.goto(f"{stack.url}/#/batches?done=false")
    page.get_by_role("link", name="endless").click()
    expect(figure(page, "Succeeded")).to_have_text("1")
    page.get_by_role("link", name="slow").focus()
    expect(page.get_by_role("row", name="slow")).to_contain_text("7,5")
    expect(page.get_by_role("link", name="slow")).to_be_focused()
    button(page, "Cancel batch").click()
    expect(page.get_by_role("row", name="slow")).to_contain_text("Cancelled")
    button(page, "Retry 1 run").click()
    expect(figure(page, "Running")).to_have_text("1")
    batch.cancel()
    expect(figure(page, "Cancelled")).to_have_text("1")


def test_a_batch_of_any_size_opens_with_the_same_small_requests(page, stack):
    batch = stack.client.submit([tiny()] * 2000).cancel()
    replies = []
    page.on("response", lambda reply: "/v1/" in reply.url and replies.append(reply))
    page.goto(f"{stack.url}/#/batches/{batch.id}")
    expect(names_in(page)).to_have_count(25)
    expect(page.get_by_text("2,000 runs ·")).to_be_visible()
    assert len({reply.url for reply in replies}) == 2
    assert max(len(reply.body()) for reply in replies[:2]) < 20_000


def test_a_routine_is_created_run_paused_and_deleted(page, stack):
    page.goto(f"{stack.url}/#/routines")
    button(page, "Add instances").click()
    upload(page, {"plant-a.json": json.dumps(tiny())})
    button(page, "Store").click()
    expect(page.get_by_role("row", name="plant-a")).to_be_visible()

    button(page, "New routine").click()
    page.get_by_label("Name", exact=True).fill("new year")
    page.get_by_label("Instances", exact=True).fill("plant-*")
    page.get_by_label("Cron expression").fill("0 12 1 1 *")
    page.get_by_label("Time zone").first.fill("Asia/Tokyo")
    button(page, "Create routine").click()
    expect(figure(page, "Next firing")).to_contain_text("1 Jan")
    expect(figure(page, "Next firing")).to_contain_text("03:00 UTC")

    button(page, "Run now").click()
    expect(page.get_by_text("1 of 1 succeeded")).to_be_visible()
    button(page, "Pause").click()
    expect(figure(page, "Next firing")).to_have_text("Paused")
    assert stack.client.routine("new year")["paused"]
    button(page, "Resume").click()
    expect(figure(page, "Next firing")).to_contain_text("1 Jan")
    button(page, "Delete").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Routines")
    assert stack.http.get("/v1/routines/new year").status_code == 404


def test_a_bad_timetable_is_refused_beside_the_form(page, stack, refusals):
    refusals.add(422)
    page.goto(f"{stack.url}/#/routines")
    button(page, "New routine").click()
    page.get_by_label("Name", exact=True).fill("never")
    page.get_by_label("Cron expression").fill("61 * * * *")
    button(page, "Create routine").click()
    expect(page.get_by_role("alert")).to_contain_text("cron")
    expect(page.get_by_label("Name", exact=True)).to_have_value("never")


def test_an_address_that_names_nothing_says_so(page, stack, refusals):
    refusals.add(404)
    for address in ("runs/gone", "batches/gone", "routines/gone", "nowhere"):
        page.goto("about:blank")
        page.goto(f"{stack.url}/#/{address}")
        expect(page.get_by_role("alert")).to_contain_text("Not found")
