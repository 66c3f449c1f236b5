"""Correcting how a table is read, in the browser and through the API."""

import json
import re
from pathlib import Path

import httpx
from playwright.sync_api import expect

import makespan
from makespan.files.mapping import ALL_ROLES, TABLE_ROLES
from tests.visual.visits import button, figure, press_for_run, previewed, set_present, upload

ERP = Path(__file__).parents[1] / "files" / "shops" / "erp.xlsx"
TODAY = "Työ,Määräaika,Sorvi,Jyrsin\n<b>A</b>,40,3,4\nB,65,9,7\nC,50,4,6\n"
TOMORROW = "Työ,Jyrsin,Sorvi,Määräaika,Lavat\nD,7,6,9,2\n"


def test_a_wrong_guess_is_corrected_and_its_mapping_reads_the_next_export(page, stack, tmp_path):
    page.goto(stack.url)
    upload(page, {"today.csv": TODAY})
    expect(page.get_by_role("listitem")).to_contain_text("may not be: 'Määräaika'")
    expect(page.get_by_label("Role of Määräaika")).to_have_value("machine_time")
    page.get_by_label("Role of Määräaika").select_option("due")
    expect(previewed(page).get_by_role("columnheader")).to_have_text(
        ["Job", "Due date", "Sorvi", "Jyrsin"]
    )
    expect(previewed(page).get_by_role("row").nth(1)).to_have_text("<b>A</b>4034")
    expect(page.get_by_role("listitem")).not_to_contain_text("Warning")
    with page.expect_download() as saving:
        button(page, "Save the mapping").click()
    saving.value.save_as(saved := tmp_path / saving.value.suggested_filename)
    assert makespan.read(TODAY.encode(), mapping=saved).dues.tolist() == [40, 65, 50]
    button(page, "Solve").click()
    expect(figure(page, "Makespan")).to_have_text("7")

    page.goto(stack.url)
    upload(page, {"tomorrow.csv": TOMORROW})
    page.get_by_label("Saved mapping").set_input_files(saved)
    expect(page.get_by_role("listitem")).to_contain_text("are left out: 'Lavat'")
    expect(previewed(page).get_by_role("row").nth(1)).to_have_text("D976")


def test_a_question_is_answered_with_a_button_and_a_unit_is_chosen(page, stack):
    page.goto(stack.url)
    upload(page, {"presses.csv": "Job,Shots,Run,P,Q\nLid,500,2,1,0\nCap,120,3,1,1\n"})
    expect(button(page, "Solve")).to_be_disabled()
    button(page, "'Run' is the duration").click()
    expect(page.get_by_label("Role of Q")).to_have_value("machine_allowed")
    page.get_by_label("Unit of Run").select_option("minute/piece")
    expect(page.get_by_label("Role of Shots")).to_have_value("quantity")
    expect(previewed(page).get_by_role("row").nth(2)).to_have_text("Cap360360")


def test_each_file_of_an_upload_has_its_own_mapping_and_doubts_reach_the_instance(stack):
    mapping = {"columns": [{"name": "Työ"}, {"name": "Määräaika", "role": "due"}]}
    mapping["columns"] += [{"name": "Sorvi"}, {"name": "Jyrsin"}]
    parts = [("file", (name, TODAY.encode())) for name in ("a.csv", "b.csv")]
    parts.append(("mapping", ("b.csv", json.dumps(mapping).encode())))
    a, b = httpx.post(f"{stack.url}/v1/read", files=parts).json()["items"]
    assert "Määräaika" in a["instance"]["warnings"][0]
    assert (b["instance"]["machines"], b["instance"].get("warnings")) == (["Sorvi", "Jyrsin"], None)
    assert httpx.post(f"{stack.url}/v1/preview", files=parts).json()["questions"]


def choices(control):
    return set(control.evaluate("(list) => [...list.options].map(({value}) => value)")) - {""}


def test_an_erps_export_becomes_a_dispatch_list(page, stack, tmp_path):
    set_present(page, "2027-03-01T06:00")
    page.goto(stack.url)
    page.get_by_label("Instance files").set_input_files(ERP)
    expect(page.get_by_role("listitem")).to_contain_text("4 orders of 12 steps")
    expect(page.get_by_label("Key 1 of Orders", exact=True)).to_have_value("Item")
    assert choices(page.get_by_label("Role of the table Orders")) == set(TABLE_ROLES)
    assert choices(page.get_by_label("Role of Op")) == set(ALL_ROLES)
    page.get_by_label("Objective").select_option("tardiness")
    result = press_for_run(page, stack, "Solve").result()
    assert (result.preemption, len(result.orders)) == ("pause", 4)

    with page.expect_download() as saving:
        page.get_by_role("group", name="Dispatch list").get_by_text("To print").click()
    assert saving.value.suggested_filename == "erp-dispatch.html"
    saving.value.save_as(saved := tmp_path / "dispatch.html")
    page.goto(saved.as_uri())
    expect(page.get_by_role("row", name=re.compile(r"WO-1\b.*Die 4"))).to_have_count(1)
    expect(page.locator("tbody tr")).to_have_count(12)


def test_several_files_are_read_as_one_plan_and_a_key_is_corrected(page, stack):
    page.goto(stack.url)
    tables = {
        "orders.csv": "Order,Item,Old item\nA,lid,cap\nB,cap,lid\n",
        "routings.csv": "Item,Op,Machine,Time\nlid,10,saw,1\nlid,20,press,2\ncap,10,saw,7\n",
    }
    upload(page, tables)
    button(page, "Read these files together, as the tables of one plan").click()
    first = previewed(page).get_by_role("row").nth(1).get_by_role("cell")
    expect(page.get_by_role("listitem")).to_contain_text("2 orders of 3 steps")
    expect(first).to_contain_text(["A/10", "1"])
    page.get_by_label("Key 1 of orders", exact=True).select_option("Old item")
    expect(first).to_contain_text(["A/10", "7"])
    result = press_for_run(page, stack, "Solve").result()
    assert set(result.jobs) == {"A/10", "B/10", "B/20"}
