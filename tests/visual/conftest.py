"""Headless Chromium, and a real service for it to visit."""

import os
import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.missing import leave_out
from tests.service.loopback import NOTIFY
from tests.service.stack import PATIENCE, embedded

BROWSERS = (
    "chromium-headless-shell",  # it draws no toolbars, and so takes less than half the time
    *("chromium", "chromium-browser", "google-chrome", "google-chrome-stable"),
)
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
    "--disable-gpu",
    "--disable-software-rasterizer",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",  # nothing can leave loopback
]

expect.set_options(timeout=1000 * PATIENCE)


@pytest.fixture(scope="package")
def browser():
    given = os.environ.get("MAKESPAN_TEST_BROWSER")
    path = next(filter(None, map(shutil.which, [given] if given else BROWSERS)), None)
    if path is None:
        leave_out("the browser tests were left out: install Chromium, or set MAKESPAN_TEST_BROWSER")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture(scope="package")
def stack(browser, tmp_path_factory):
    with embedded(tmp_path_factory.mktemp("dashboard"), **NOTIFY) as stack:
        yield stack


@pytest.fixture(scope="package")
def window(browser):
    """One for all tests, with a blank tab that holds it open: a new one takes a second."""
    with browser.new_context(viewport={"width": 1280, "height": 900}, timezone_id="UTC") as context:
        context.set_default_timeout(1000 * PATIENCE)
        context.new_page()
        yield context


@pytest.fixture
def refusals():
    """A test adds the HTTP statuses that it provokes, which the browser logs as errors."""
    return set()


@pytest.fixture
def page(window, refusals):
    """A tab. Its test fails on any console error, and on any request that would leave loopback."""
    faults = []

    def note(message):
        status = re.search(r"responded with a status of (\d+)", message.text)
        if message.type == "error" and not (status and int(status[1]) in refusals):
            faults.append(message.text)

    def note_failed(request):
        if re.match(r"https?://(?!127\.0\.0\.1:)", request.url):
            faults.append(f"a request to {request.url}")

    with window.new_page() as page:
        page.on("requestfailed", note_failed)
        page.on("console", note)
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("dialog", lambda dialog: dialog.accept())
        yield page
        if page.url.startswith("http"):
            page.evaluate("localStorage.clear()")  # it holds the mappings that were used
    assert faults == []
