"""From a file to a schedule, in the browser."""

import dataclasses
import json

import pytest
import xlsxwriter
from playwright.sync_api import expect

from makespan.files import ReadOptions
from makespan.files.options import LAYOUTS
from makespan.model import options
from tests.paper_examples import example_1
from tests.service.samples import tiny
from tests.visual.visits import button, figure, upload


def test_a_workbook_goes_from_upload_to_chart_and_trace(page, stack, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "example.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_row(0, 0, ["Job", "Release", "M1", "M2", "M3", "M4"])
        for row, job in enumerate(example_1()["jobs"], 1):
            times = [job["times"].get(machine) for machine in "1234"]
            sheet.write_row(row, 0, [f"Job {job['name']}", job["release"], *times])
    page.goto(stack.url)
    page.get_by_label("Instance files").set_input_files(tmp_path / "example.xlsx")
    expect(page.get_by_role("listitem")).to_contain_text("5 jobs on 4 machines")
    button(page, "Solve").click()

    expect(figure(page, "Makespan")).to_have_text("21")
    expect(page.get_by_text("Proven optimal")).to_be_visible()
    expect(page.get_by_role("img", name="Gantt chart of 5 jobs")).to_contain_text("Job 4")
    button(page, "Next step").click()
    expect(page.get_by_text("Step 2 of")).to_be_visible()


def test_a_first_visit_can_solve_the_example_by_keyboard_alone(page, stack):
    def press(name):
        for _ in range(50):
            page.keyboard.press("Tab")
            if page.evaluate("document.activeElement.closest('button')?.textContent") == name:
                return page.keyboard.press("Enter")
        pytest.fail(f"Tab never reaches {name}")

    page.goto(stack.url)
    expect(button(page, "Try an example")).to_be_visible()
    press("Try an example")
    expect(button(page, "Solve")).to_be_enabled()
    press("Solve")
    expect(page.get_by_text("Proven optimal")).to_be_visible()
    press("Next step")
    expect(page.get_by_text("Step 2 of")).to_be_visible()


def test_an_error_appears_beside_its_file_and_blocks_solving_until_it_is_removed(page, stack):
    page.goto(stack.url)
    upload(
        page, {"good.csv": "job,lathe,mill\nA,1,2\n", "typo.csv": "job,lathe,mill\nA,1,2\nB,3,1l\n"}
    )
    good, typo = page.get_by_role("listitem").all()
    expect(typo.get_by_role("alert")).to_contain_text("row 3, column 'mill'")
    expect(good).to_contain_text("Ready")
    expect(button(page, "Solve")).to_be_disabled()
    button(page, "Remove typo.csv").click()
    expect(button(page, "Solve")).to_be_enabled()


def test_a_corrected_file_replaces_the_faulty_one(page, stack):
    page.goto(stack.url)
    upload(page, {"shop.jsonl": ""})
    expect(page.get_by_role("listitem")).to_contain_text("Cannot be used")
    upload(page, {"shop.jsonl": f"{json.dumps(tiny())}\n" * 3})
    expect(page.get_by_role("listitem")).to_contain_text("3 instances")
    expect(button(page, "Solve 3 instances")).to_be_enabled()


def test_an_ambiguous_table_offers_the_choice_that_settles_it(page, stack):
    page.goto(stack.url)
    upload(page, {"zeros.csv": "job,lathe,mill\nA,0,7\nB,2,0\n"})
    expect(page.get_by_role("alert")).not_to_contain_text("--zero")
    button(page, "Set “A time of 0 means”").click()
    expect(page.get_by_label("A time of 0 means")).to_be_focused()
    expect(page.get_by_label("Separator")).to_be_hidden()
    page.get_by_label("A time of 0 means").select_option("ineligible")
    button(page, "Solve").click()
    expect(figure(page, "Makespan")).to_have_text("7")


def test_dropped_files_become_a_batch_that_is_solved_with_the_chosen_options(page, stack):
    page.goto(stack.url)
    files = page.evaluate_handle(
        """(texts) => {
            const transfer = new DataTransfer();
            texts.forEach((text) => transfer.items.add(new File([text], "shop.json")));
            return transfer;
        }""",
        [json.dumps(example_1()), json.dumps(tiny())],
    )
    page.get_by_text("Drop one file or many").dispatch_event("drop", {"dataTransfer": files})
    page.get_by_label("Preemption", exact=True).select_option("none")
    page.get_by_label("Name of the batch").fill("Two shops")
    button(page, "Solve 2 instances").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Two shops")
    expect(figure(page, "Succeeded")).to_have_text("2")
    expect(page.get_by_role("row", name="example-1").get_by_role("cell").nth(4)).to_have_text("29")


def test_options_that_do_not_suit_the_file_are_refused_with_the_reason(page, stack, refusals):
    refusals.add(422)
    page.goto(stack.url)
    upload(page, {"tiny.json": json.dumps(tiny())})
    page.get_by_label("Objective").select_option("lateness")
    button(page, "Solve").click()
    expect(page.get_by_role("alert")).to_contain_text("needs a due date on every job")


def test_the_form_offers_every_option_and_choice_of_the_library(page, stack):
    page.goto(stack.url)
    expect(button(page, "Solve")).to_be_visible()
    controls = dict(
        page.locator("main [name]").evaluate_all(
            "(all) => all.map((one) => [one.name, [...one.children].map(({value}) => value)])"
        )
    )
    wanted = dataclasses.fields(options.Options) + dataclasses.fields(ReadOptions)
    # The start of the plan, a button and the re-plan's form give these.
    indirect = {"now", "together", "previous_origin", "freeze_until"}
    assert set(controls) == {field.name for field in wanted} - indirect | {"name", "priority"}
    assert controls["preemption"] == ["", *options.PREEMPTIONS]
    assert controls["objective"] == list(options.OBJECTIVES)
    assert controls["then"] == ["", "none", *options.OBJECTIVES]
    assert controls["layout"] == ["", *LAYOUTS]
    assert controls["method"] == list(options.METHODS)
    assert controls["builder"] == ["", *options.BUILDERS]
