"""Headless Chromium, and a real service for it to visit."""

import os
import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.service.stack import PATIENCE, embedded

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
]

expect.set_options(timeout=1000 * PATIENCE)


@pytest.fixture(scope="package")
def browser():
    given = os.environ.get("MAKESPAN_TEST_BROWSER")
    path = next(filter(None, map(shutil.which, [given] if given else BROWSERS)), None)
    if path is None:
        give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        give_up("the browser tests were left out: install Chromium, or set MAKESPAN_TEST_BROWSER")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture(scope="package")
def stack(browser, tmp_path_factory):
    with embedded(tmp_path_factory.mktemp("dashboard")) as stack:
        yield stack


@pytest.fixture
def refusals():
    """A test adds the HTTP statuses that it provokes, which the browser logs as errors."""
    return set()


@pytest.fixture
def page(browser, refusals):
    """A tab. Its test fails on any console error, and on any request that would leave loopback."""
    faults = []

    def note(message):
        status = re.search(r"responded with a status of (\d+)", message.text)
        if message.type == "error" and not (status and int(status[1]) in refusals):
            faults.append(message.text)

    def block(route):
        faults.append(f"a request to {route.request.url}")
        route.abort()

    with browser.new_context(viewport={"width": 1280, "height": 900}, timezone_id="UTC") as context:
        context.set_default_timeout(1000 * PATIENCE)
        context.route(re.compile(r"^https?://(?!127\.0\.0\.1:)"), block)
        page = context.new_page()
        page.on("console", note)
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("dialog", lambda dialog: dialog.accept())
        yield page
    assert faults == []
