"""Steps that many browser tests share."""

from pathlib import Path

from playwright.sync_api import expect

from tests.service.stack import PATIENCE

DAILY = Path(__file__).parent / "daily"


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def chart_of(page):
    return page.get_by_role("img", name="Gantt chart")


def figure(page, name):
    return page.locator(f"dt:text-is('{name}') + dd, dt:has(:text-is('{name}')) + dd")


def upload(page, texts):
    page.get_by_label("Instance files").set_input_files(
        [
            {"name": name, "mimeType": "text/plain", "buffer": text.encode()}
            for name, text in texts.items()
        ]
    )


def choose(page, *names):
    page.get_by_label("Instance files").set_input_files([DAILY / name for name in names])


def set_present(page, date):
    """The page's present, in UTC. Playwright's own clock would hold for all tabs."""
    script = f"Date.now = () => Date.parse('{date}Z')"
    page.add_init_script(script)
    page.evaluate(f"() => {{ {script} }}")


def press_for_run(page, stack, name):
    """Press a button that makes a run, and give that run once the page shows its plan."""
    before = page.url
    button(page, name).click()
    page.wait_for_url(lambda url: url != before and "#/runs/" in url)
    run = stack.client.run(page.url.rpartition("/")[2])
    expect_result(page, run)
    return run


def previewed(page):
    return page.get_by_role("group", name="The instance that results")


def open_run(page, stack, instance, **options):
    run = stack.client.submit_one(instance, **options).wait(PATIENCE)
    page.goto(f"{stack.url}/#/runs/{run.id}")
    expect_result(page, run)
    return run


def expect_result(page, run):
    """The page before may have had a chart too."""
    expect(page.locator(f"a[href='v1/runs/{run.id}/result']")).to_be_visible()
    expect(page.locator(".gantt .bar, .picture").first).to_be_visible()


def download(page, label):
    with page.expect_download() as saving:
        page.get_by_role("link", name=label, exact=True).click()
    return saving.value.path().read_bytes()
