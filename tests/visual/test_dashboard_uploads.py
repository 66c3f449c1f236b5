"""A planner's choices about a table: they hold, they last, and they carry no day."""

import json
import re

from playwright.sync_api import expect

from tests.service.samples import tiny
from tests.visual.visits import DAILY, button, choose, press_for_run, previewed, set_present, upload


def role(page, column):
    return page.get_by_label(f"Role of {column}", exact=True)


def titles(page):
    return previewed(page).get_by_role("columnheader")


def expect_no_jargon(page):
    expect(page.locator("main")).not_to_contain_text(
        re.compile(r"--[a-z]|/v1|options\.|[a-z]_[a-z]")
    )


def test_a_mapping_with_a_day_opens_shows_it_and_warns_until_another_is_given(page, stack):
    page.goto(stack.url)
    choose(page, "orders-tue.xlsx", "orders-mon.mapping.json")
    start, file = page.get_by_label("Start of the plan"), page.get_by_role("listitem")
    expect(file).to_contain_text("the day that the mapping was saved with")
    expect(start).to_have_value("2027-01-11T06:00")
    expect(role(page, "Colour")).to_have_value("family")
    expect_no_jargon(page)
    start.fill("2027-01-12T06:00")
    expect(file).to_contain_text("from 2027-01-12 06:00")
    expect(file).not_to_contain_text("the day that the mapping")
    with page.expect_download() as saving:
        button(page, "Save the mapping").click()
    assert "2027" not in saving.value.path().read_text()

    button(page, "Clear").click()
    expect(titles(page)).not_to_contain_text(["Family"])


def test_a_chosen_role_holds_until_it_has_a_use_and_a_role_can_be_taken_back(page, stack):
    page.goto(stack.url)
    choose(page, "per-piece.csv")
    role(page, "Qty").select_option("quantity")
    expect(page.get_by_role("listitem")).to_contain_text("Ready")
    expect(role(page, "Qty")).to_have_value("quantity")
    for machine in ("Laser", "Press", "Mill"):
        page.get_by_label(f"Unit of {machine}").select_option("minute/piece")
    first = previewed(page).get_by_role("row").nth(1).get_by_role("cell")
    expect(first).to_have_text(["A", "150", "200", "250"])

    role(page, "Qty").select_option("job")
    expect(role(page, "Order")).not_to_have_value("job")
    role(page, "Qty").select_option("quantity")
    expect(first).to_have_text(["A", "150", "200", "250"])


def test_dates_that_were_left_out_are_asked_about_and_a_plan_without_them_warns(page, stack):
    set_present(page, "2027-01-13T20:00")
    page.goto(stack.url)
    choose(page, "finish-date.csv")
    page.get_by_label("Objective").select_option("tardiness")
    page.get_by_label("Preemption", exact=True).select_option("pause")
    press_for_run(page, stack, "Solve")
    expect(page.get_by_role("note")).to_contain_text("No job has a due date")
    expect_no_jargon(page)

    page.go_back()
    button(page, "'Finish date' is the due date").click()
    expect(page.get_by_label("Start of the plan")).to_have_value("2027-01-13T20:00")
    expect(page.get_by_text("Shop time, in UTC.")).to_be_visible()
    expect(previewed(page).get_by_role("row").nth(1)).to_contain_text("2027-01-15 00:00")
    expect(page.get_by_role("alert")).to_have_count(0)
    expect(role(page, "Finish date")).to_have_value("due")


def test_corrections_outlast_a_new_drop_an_option_an_outage_and_the_visit(page, stack, refusals):
    def expect_corrected():
        expect(page.locator(".files .badge")).to_contain_text("Ready")
        expect(titles(page)).to_have_text(["Job", "Due date", "Laser", "Press", "Mill"])

    refusals.add(503)
    set_present(page, "2027-01-11T06:00")
    page.goto(stack.url)
    choose(page, "net-price.csv")
    page.get_by_label("Unit of plain numbers").select_option("minute")
    page.route("**/v1/preview", lambda route: route.fulfill(status=503))
    role(page, "Net").select_option("ignore")
    expect(page.get_by_text("Not read", exact=True)).to_be_visible()
    page.unroute_all(behavior="wait")
    button(page, "Try again").click()
    expect_corrected()
    choose(page, "net-price.csv")
    expect_corrected()
    page.get_by_text("Change how files are read").click()
    page.get_by_label("Hidden rows and columns").select_option("read")
    expect_corrected()

    page.reload()
    text = (DAILY / "net-price.csv").read_text()
    upload(page, {"tomorrow.csv": text})
    expect(page.get_by_text("Read as last time")).to_contain_text("net-price.csv")
    expect_corrected()
    button(page, "Read it afresh").click()
    expect(role(page, "Net")).not_to_have_value("ignore")


def test_the_first_press_of_solve_takes_what_was_just_typed(page, stack):
    page.goto(stack.url)
    upload(page, {"work.csv": "job,duration\nA,4\nB,4\n"})
    button(page, "Set “Number of identical machines”").click()
    page.keyboard.type("2")
    assert press_for_run(page, stack, "Solve").result().makespan == 4


def test_two_files_of_one_base_name_are_not_stored_over_each_other(page, stack):
    page.goto(f"{stack.url}/#/routines")
    button(page, "Add instances").click()
    upload(page, {"twin.json": json.dumps(tiny()), "twin.csv": "job,lathe\nA,1\n"})
    button(page, "Store").click()
    expect(page.get_by_role("alert")).to_contain_text("twin.json and twin.csv")
    assert stack.http.get("/v1/instances/twin").status_code == 404

    upload(page, {"many.jsonl": f"{json.dumps(tiny())}\n" * 2})
    expect(page.get_by_text("This file holds 2 instances")).to_be_visible()
    expect_no_jargon(page)


def test_rows_with_one_cause_are_one_message_that_opens(page, stack):
    page.goto(stack.url)
    upload(
        page, {"typos.csv": "job,lathe,mill\n" + "".join(f"J{n},1,-{n}\n" for n in range(1, 11))}
    )
    lines = page.get_by_role("alert").locator("p:visible")
    expect(lines).to_have_count(1)
    page.get_by_text("and 9 more like it").click()
    expect(lines).to_have_count(10)


def test_a_refused_option_is_named_by_its_label_which_leads_to_it(page, stack, refusals):
    refusals.add(422)
    page.goto(stack.url)
    upload(page, {"tiny.json": json.dumps(tiny())})
    page.get_by_text("More options").click()
    page.get_by_label("Most preemptions").fill("1")
    button(page, "Solve").click()
    alert = page.get_by_role("alert")
    expect(alert).to_contain_text("“One piece per job and machine”")
    button(alert, "Most preemptions").click()
    expect(page.get_by_label("Most preemptions")).to_be_focused()
    expect_no_jargon(page)

    page.get_by_label("Most preemptions").clear()
    page.get_by_label("Earlier plan").set_input_files(DAILY / "per-piece.csv")
    button(page, "Solve").click()
    expect(alert).to_have_text(re.compile("^Earlier plan: per-piece.csv is not a JSON file"))
    button(page, "Clear").click()
    press_for_run(page, stack, "Solve")
