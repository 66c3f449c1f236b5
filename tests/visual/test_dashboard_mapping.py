"""Correcting how a table is read, in the browser and through the API."""

import json

import httpx
from playwright.sync_api import expect

import makespan
from tests.visual.visits import button, figure, previewed, upload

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
