"""Steps that many browser tests share."""

from playwright.sync_api import expect

from tests.service.stack import PATIENCE


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def figure(page, name):
    return page.locator(f"dt:text-is('{name}') + dd, dt:has(:text-is('{name}')) + dd")


def upload(page, texts):
    page.get_by_label("Instance files").set_input_files(
        [
            {"name": name, "mimeType": "text/plain", "buffer": text.encode()}
            for name, text in texts.items()
        ]
    )


def open_run(page, stack, instance, **options):
    run = stack.client.submit_one(instance, **options).wait(PATIENCE)
    page.goto(f"{stack.url}/#/runs/{run.id}")
    expect(page.locator(".gantt .bar, .picture").first).to_be_visible()
    return run


def download(page, label):
    with page.expect_download() as saving:
        page.get_by_role("link", name=label, exact=True).click()
    return saving.value.path().read_bytes()
