"""Every page, checked by Deque's axe-core."""

import os
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.missing import leave_out
from tests.service.samples import tinies, tiny
from tests.visual.plans import ROUTED, SHOP
from tests.visual.samples import INFEASIBLE
from tests.visual.visits import button, choose, open_run, upload

INSTALLED = Path(sys.prefix, "node_modules", "axe-core", "axe.min.js")
SERIOUS = """async () => (await axe.run({resultTypes: ["violations"]})).violations
    .filter(({impact}) => ["serious", "critical"].includes(impact))
    .flatMap(({id, nodes}) => nodes.map(({html}) => `${id}: ${html.slice(0, 150)}`))"""


@pytest.fixture
def check(page):
    """Asserts that the page has no serious fault, once it shows some text."""
    path = Path(os.environ.get("MAKESPAN_TEST_AXE", INSTALLED))
    if not path.is_file():
        leave_out("the accessibility test was left out: npm install --prefix .venv axe-core")

    def check(text):
        expect(page.locator("main")).to_contain_text(text)
        if not page.evaluate("'axe' in window"):
            page.evaluate(path.read_text("utf-8"))
        assert page.evaluate(SERIOUS) == [], text

    return check


def test_the_form_and_the_pages_of_runs_have_no_serious_fault(page, stack, check):
    page.goto(stack.url)
    choose(page, "finish-date.csv")
    upload(page, {"zeros.csv": "job,lathe,mill\nA,0,7\nB,2,0\n"})
    for summary in ("Change how files are read", "More options"):
        page.get_by_text(summary).click()
    check("Needs an answer")

    run = open_run(page, stack, SHOP, preemption="pause", objective="tardiness")
    page.get_by_label("Find a job").fill("rush")
    button(page, "Pin").click()
    button(page, "Re-plan").click()
    check("Plan from then")
    open_run(page, stack, ROUTED, objective="tardiness")
    button(page, "Compare with").click()
    button(page, "Compare").click()
    check("The other plan")
    open_run(page, stack, INFEASIBLE)
    button(page, "Solve again").click()
    check("The same jobs and machines")
    slow = stack.mid_solve()
    page.goto(f"{stack.url}/#/runs/{slow.id}")
    check("Best so far")
    slow.cancel()
    page.goto(f"{stack.url}/v1/runs/{run.id}/report.html")
    check("Late jobs")


def test_the_lists_have_no_serious_fault(page, stack, check, refusals):
    refusals.add(404)
    batch = stack.client.submit(tinies(2), name="checked").wait()
    stack.client.put_instance("checked", tiny())
    stack.client.add_routine("checked", "0 0 1 1 *", ["checked"])
    stack.client.run_routine("checked")
    for address, text in {
        "runs": "tiny-1",
        "batches": "checked",
        f"batches/{batch.id}": "tiny-1",
        "routines/checked": "on request",
        "workers": "Alive",
        "runs/gone": "deleted",
        "routines": "checked",
    }.items():
        page.goto(f"{stack.url}/#/{address}")
        if address == "routines":
            button(page, "New routine").click()
        check(text)


def test_the_page_that_asks_for_a_key_has_no_serious_fault(page, stack, check):
    page.route("**/readyz", lambda route: route.fulfill(json={"keys": True}))
    page.goto(stack.url)
    check("Sign in")
