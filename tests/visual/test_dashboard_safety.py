"""Keys, the content security policy, odd names, outages and narrow screens."""

import json
import re
from urllib.parse import quote

import pytest
from playwright.sync_api import Error, expect

from makespan_store import keys
from tests.service.samples import tiny
from tests.service.servers import separate_roles
from tests.service.stack import PATIENCE
from tests.visual.samples import MARKUP
from tests.visual.visits import button, download, figure, open_run, upload

LABEL = "<img src=x onerror=alert(1)> 100% #?&amp;"  # fit for an address: it has no slash


def named(name):
    jobs = [{"name": name, "times": [5], "release": 1}]
    return {"name": name, "machines": [name], "jobs": jobs}


def every_page(stack, name, label):
    """Addresses, each with text that it shows, for things that have these names."""
    batch = stack.client.submit([named(name)], name=name).wait(PATIENCE)
    (run,) = stack.client.runs(batch=batch.id)
    stack.client.put_instance(label, named(name))
    stack.client.add_routine(label, "0 0 1 1 *", ["*img*"])
    stack.client.run_routine(label)
    return {
        "": "Drop one file",
        "batches": name,
        f"batches/{batch.id}": name,
        "runs": name,
        "routines": label,
        f"routines/{quote(label)}": "on request",
        f"runs/{run.id}": "Release in",
    }


def test_names_that_hold_markup_appear_as_text_on_every_page(page, stack):
    for address, text in every_page(stack, MARKUP, LABEL).items():
        page.goto(f"{stack.url}/#/{address}")
        expect(page.locator("main")).to_contain_text(text)
        expect(page.locator("main img")).to_have_count(0)
    page.locator(".pieces .bar-name").first.hover(force=True)
    for place in ("h1", ".tip strong", ".lit .bar-name", ".matrix thead th", "button.chip"):
        expect(page.locator(place).first).to_have_text(MARKUP)
    page.goto(stack.url)
    upload(page, {f"{LABEL}.json": json.dumps({MARKUP: 1})})
    expect(page.get_by_role("alert")).to_contain_text("<img src=x")
    expect(page.locator("main img")).to_have_count(0)


def test_no_page_is_wider_than_a_phone_even_with_long_names(page, stack):
    page.set_viewport_size({"width": 360, "height": 700})
    for address, text in every_page(stack, "W" * 300, "W" * 80).items():
        page.goto(f"{stack.url}/#/{address}")
        expect(page.locator("main")).to_contain_text(text)
        assert page.evaluate("document.documentElement.scrollWidth") <= 360, address


def test_the_policy_allows_nothing_inline_or_foreign_and_no_markup_from_strings(browser, stack):
    with browser.new_page() as page:
        policy = page.goto(stack.url).headers["content-security-policy"]
        with pytest.raises(Error, match="TrustedHTML"):
            page.evaluate("document.body.innerHTML = '<b>bold</b>'")
    rules = dict(rule.split(" ", 1) for rule in policy.split("; "))
    assert rules["default-src"] == rules["frame-ancestors"] == "'none'"
    assert rules["script-src"] == rules["style-src"] == rules["connect-src"] == "'self'"


def test_a_browser_keeps_the_files_that_the_page_names_but_asks_for_the_page_again(stack):
    page = stack.http.get("/")
    named = re.findall(r'"(static/[^"]+)"', page.text)
    assert page.headers["Cache-Control"] == "no-cache"
    assert {re.sub(r"(?<=^static/[0-9a-f]{12}/).*", "", name) for name in named} == {named[0][:20]}
    assert all("immutable" in stack.http.get(name).headers["Cache-Control"] for name in named)
    assert stack.http.get("static/0123456789ab/main.js").status_code == 404


def test_a_page_outlasts_an_outage(page, stack, refusals):
    refusals.add(503)
    page.route("**/v1/runs?*", lambda route: route.fulfill(status=503))
    stack.client.submit_one(tiny("after the outage"))
    page.goto(f"{stack.url}/#/runs")
    expect(page.get_by_text("The service is not answering")).to_be_visible()
    page.unroute_all(behavior="wait")
    expect(page.get_by_role("link", name="after the outage")).to_be_visible()
    expect(page.get_by_text("The service is not answering")).to_be_hidden()


def test_with_keys_on_the_dashboard_asks_for_one_and_keeps_to_its_rights(page, tmp_path, refusals):
    def sign_in(key):
        page.get_by_label("API key").fill(key)
        button(page, "Sign in").click()

    with separate_roles(tmp_path, None) as stack:
        stack.start("worker", "--concurrency", 1)
        stack.start_api()
        run = open_run(page, stack, tiny())
        writer, reader = stack.create_key(), stack.create_key(read_only=True)
        refusals.add(401)
        page.reload()
        sign_in("wrong")
        expect(page.get_by_role("alert")).to_contain_text("not known")

        sign_in(reader)
        expect(page.get_by_role("heading", level=1)).to_have_text(run.name)
        assert json.loads(download(page, "JSON"))["makespan"] == 4
        page.get_by_role("link", name="Solve").click()
        expect(page.get_by_text("This key is read-only")).to_be_visible()
        expect(button(page, "Choose files")).to_be_hidden()

        with page.context.new_page() as other:
            other.goto(stack.url)
            other.get_by_label("API key").fill(reader)
            button(other, "Sign in").click()
            expect(button(other, "Sign out")).to_be_visible()
            button(page, "Sign out").click()
            expect(other.get_by_label("API key")).to_be_visible()
        sign_in(writer)
        upload(page, {"tiny.json": json.dumps(tiny(size=2))})
        button(page, "Solve").click()
        expect(figure(page, "Makespan")).to_have_text("7")
        assert page.context.cookies() == []

        with stack.database() as database:
            keys.revoke(database, page.locator("#account bdi").inner_text())
        page.get_by_role("link", name="Runs").click()
        expect(page.get_by_label("API key")).to_be_visible()
