"""The dashboard's outcomes, its comparison of variants, and the editing of routines."""

import json

from playwright.sync_api import expect

from tests.service import samples
from tests.service.stack import PATIENCE
from tests.service.test_studies import THREE_ON_TWO
from tests.visual.visits import button, figure, upload


def test_a_study_compares_its_variants_and_its_runs_are_filtered_by_outcome(page, stack):
    page.goto(stack.url)
    upload(page, {"many.jsonl": "\n".join(map(json.dumps, [THREE_ON_TWO, samples.infeasible()]))})
    page.get_by_text("Compare options").click()
    page.get_by_label("Values to compare").fill("preemption=full, none; time-limit=9")
    button(page, "Solve 2 instances").click()
    expect(page.locator(".title .badge")).to_have_text("2 without a plan")
    expect(page.get_by_text("2 optimal, 2 infeasible")).to_be_visible()
    whole = page.get_by_role("group", name="Variants").get_by_role("row", name="preemption none")
    expect(whole.get_by_role("cell")).to_contain_text(["1", "0", "33.3%", "2", "s"])
    page.get_by_label("Outcome").select_option("infeasible")
    expect(page.locator(".listing tbody tr")).to_contain_text(["full", "none"])
    expect(page.locator(".listing tbody a")).to_have_text(["late", "late"])
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_a_routine_is_edited_runs_afresh_and_says_what_it_left_out(page, stack):
    client = stack.client
    client.put_instance("a, b", samples.tiny() | {"now": 0})
    settings = {"options": {"time_limit": 7}, "priority": 2, "replan": True}
    client.add_routine("edited", "@yearly", ["a, b", "gone"], **settings)
    client.batch(client.run_routine("edited")["batch"]["id"]).wait(PATIENCE)
    page.goto(f"{stack.url}/#/routines/edited")
    expect(page.get_by_role("row", name="no instance matches 'gone'")).to_contain_text("Incomplete")

    button(page, "Edit").click()
    page.get_by_label("Name", exact=True).fill("renamed")
    page.get_by_label("Cron expression").fill("0 6 1 1 *")
    button(page, "Save changes").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("renamed")
    expect(figure(page, "Next firing")).to_contain_text("06:00")
    routine = client.routine("renamed")
    assert routine["instances"] == ["a, b", "gone"]
    assert {key: routine[key] for key in settings} == settings

    button(page, "Run afresh").click()
    expect(page.get_by_text("1 of 1 succeeded")).to_have_count(2)
    assert next(client.runs(name="a, b")).previous is None

    questions = []
    page.on("dialog", lambda dialog: questions.append(dialog.message))
    page.get_by_role("link", name="Routines").click()
    page.get_by_role("row", name="a, b").get_by_role("button", name="Delete").click()
    expect(page.get_by_role("row", name="a, b")).to_have_count(0)
    assert "These routines use it: renamed." in questions[0]
    client.remove_routine("renamed")
