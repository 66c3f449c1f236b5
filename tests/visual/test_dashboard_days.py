"""The daily round: today's plan, a breakdown, tomorrow's plan, and plans solved again."""

from playwright.sync_api import expect

import makespan
from tests.paper_examples import example_1
from tests.service.samples import tiny
from tests.visual.firefox import firefox
from tests.visual.visits import (
    DAILY,
    button,
    choose,
    figure,
    open_run,
    press_for_run,
    previewed,
    set_present,
    upload,
)


def plan_monday(page, stack):
    set_present(page, "2027-01-11T06:00")
    page.goto(stack.url)
    choose(page, "orders-mon.xlsx")
    expect(page.get_by_label("Start of the plan")).to_have_value("2027-01-11T06:00")
    page.get_by_label("A due day means").select_option("start")
    page.get_by_label("Role of Colour").select_option("family")
    expect(previewed(page).get_by_role("row").nth(1)).to_contain_text("blue")
    page.get_by_label("Objective").select_option("tardiness")
    page.get_by_label("Preemption", exact=True).select_option("pause")
    return press_for_run(page, stack, "Solve")


def test_two_days_with_a_breakdown(page, stack):
    monday = plan_monday(page, stack).result()
    expect(page.get_by_text("Makespan 2027-01-11")).to_be_visible()

    # At 08:30 the press breaks down for the rest of the day.
    set_present(page, "2027-01-11T08:30")
    button(page, "Re-plan").click()
    expect(page.get_by_label("Now", exact=True)).to_have_value("2027-01-11T08:30")
    expect(page.get_by_text("Shop time, in UTC.").last).to_be_visible()
    page.get_by_label("Machine that is down").select_option(label="Press")
    page.get_by_label("Down until").fill("2027-01-12T06:00")
    later = press_for_run(page, stack, "Plan from then").result()
    finished = {job for job, summary in monday.jobs.items() if summary.finish <= 150}
    assert finished
    assert set(figure(page, "Taken for finished").locator(".chip").all_inner_texts()) == finished
    assert {piece.job for piece in later.schedule} == monday.jobs.keys() - finished
    assert min(piece.start for piece in later.schedule) == 150
    assert all(piece.start >= 1440 for piece in later.schedule if piece.machine == "Press")

    # It is mended by 11:00. The export knows of no breakdown, and is read as in the morning.
    button(page, "Re-plan").click()
    choose(page, "orders-mon.xlsx")
    expect(page.get_by_text("Read as last time")).to_be_visible()
    page.get_by_label("Now", exact=True).fill("2027-01-11T11:00")
    page.get_by_label("Keep the plan until").fill("2027-01-11T12:00")
    press_for_run(page, stack, "Plan from then")
    expect(page.get_by_text("Now 2027-01-11 11:00")).to_be_visible()

    # Tuesday's export has a new column, and needs no second file.
    set_present(page, "2027-01-12T06:00")
    page.get_by_role("link", name="Solve", exact=True).click()
    choose(page, "orders-tue.xlsx")
    button(page, "Read it as last time").click()
    expect(page.get_by_role("listitem")).to_contain_text("are left out: 'Pallet kg'")
    page.get_by_label("Objective").select_option("tardiness")
    page.get_by_label("Preemption", exact=True).select_option("pause")
    press_for_run(page, stack, "Solve")
    expect(page.get_by_text("Makespan 2027-01-12")).to_be_visible()
    expect(page.get_by_role("group", name="Late jobs")).to_contain_text("450129")


def test_the_main_path_works_in_firefox(stack, tmp_path):
    def control(label):
        return f"//*[@aria-label='{label}' or @id=//label[.='{label}']/@for]"

    with firefox(tmp_path) as browser:
        browser.send("Navigate", url=stack.url)
        browser.type(control("Instance files"), str(DAILY / "orders-mon.xlsx"))
        browser.click(f"{control('Role of Colour')}/option[.='Family']")
        browser.find("//*[@aria-label='The instance that results']//td[.='blue']")
        browser.click(f"{control('Preemption')}/option[@value='pause']")
        browser.click("//button[.='Solve']")
        browser.find("//*[contains(@class, 'bar-name')][.='450108']")
        browser.type(control("Find a job"), "450108")
        assert "family black" in browser.text("//*[@role='status'][.//strong='450108']")
        browser.click("//button[.='Re-plan']")
        browser.click("//button[.='Plan from then']")
        assert "No job changed machine" in browser.text(
            "//section[.//h2='Since the previous plan']"
        )


def test_now_is_the_present_in_the_shops_time_zone_and_cannot_be_blank(page, stack):
    set_present(page, "2026-03-02T01:30")
    clock = {"origin": "2026-03-02T08:00", "unit": "hour", "timezone": "Asia/Tokyo"}
    open_run(page, stack, tiny() | {"clock": clock})
    button(page, "Re-plan").click()
    now = page.get_by_label("Now", exact=True)
    expect(now).to_have_value("2026-03-02T10:30")
    expect(now).to_have_accessible_description("Shop time, in Asia/Tokyo.")
    now.clear()
    assert now.evaluate("(field) => field.validity.valueMissing")


def test_a_run_is_solved_again_from_a_form_that_holds_its_options(page, stack):
    first = open_run(page, stack, tiny(), preemption="no-split", time_limit=7, max_excess=0.03)
    button(page, "Solve again").click()
    expect(page.get_by_label("Time limit")).to_have_value("7")
    page.get_by_label("Time limit").fill("20")
    again = press_for_run(page, stack, "Solve")
    assert (again.name, again.options) == (first.name, first.options | {"time_limit": 20})


def test_a_run_of_one_of_the_papers_methods_can_be_re_planned(page, stack):
    open_run(page, stack, example_1(), method="lp3", builder="decrementing")
    button(page, "Re-plan").click()
    page.get_by_label("Now", exact=True).fill("5")
    assert min(p.start for p in press_for_run(page, stack, "Plan from then").result().schedule) == 5


def test_progress_in_todays_file_can_be_made_to_win(page, stack):
    table = {"stalled.csv": "job,done,lathe,mill\nA,0,4,\nB,0,4,\nC,0,,5\n"}
    open_run(page, stack, makespan.read(table["stalled.csv"].encode()), preemption="pause")
    button(page, "Re-plan").click()
    upload(page, table)
    page.get_by_label("Now", exact=True).fill("5")
    page.get_by_label("The file's progress is today's").check()
    assert press_for_run(page, stack, "Plan from then").result().makespan == 13


def test_two_runs_are_compared(page, stack):
    def shop(*machines):
        jobs = [{"name": name, "work": 4, "due": due} for name, due in (("A", 4), ("B", 5))]
        return {"name": "what if", "machines": machines, "jobs": jobs}

    options = {"preemption": "none", "objective": "tardiness"}
    stack.client.submit_one(shop("press"), **options).wait()
    open_run(page, stack, shop("press", "new press"), **options)
    button(page, "Compare with").click()
    button(page, "Compare").click()
    expect(page.get_by_role("row", name="Makespan")).to_have_text("Makespan84\N{MINUS SIGN}4")
    expect(figure(page, "Now on time")).to_have_text("B")
    expect(page.get_by_role("group", name="Jobs that differ")).to_contain_text("8 → 4")
    expect(page.get_by_role("img", name="Gantt chart")).to_have_count(2)
    with page.expect_download() as saving:
        page.get_by_role("group", name="Save").get_by_text("Report").click()
    assert saving.value.suggested_filename == "what if-comparison.html"


def test_links_to_what_has_been_deleted_say_so(page, stack, refusals):
    refusals.add(404)
    first = stack.client.submit_one(tiny()).wait()
    open_run(page, stack, tiny(), previous=first.id)
    stack.http.delete(f"/v1/runs/{first.id}")
    page.get_by_role("link", name="the plan before").click()
    expect(page.get_by_role("alert")).to_contain_text("This run has been deleted")
    page.go_back()
    expect(page.get_by_text("the plan before has been deleted")).to_be_visible()
    button(page, "Solve again").click()
    press_for_run(page, stack, "Solve")
