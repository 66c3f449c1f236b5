import struct
import sys
from dataclasses import replace
from functools import partial
from xml.etree import ElementTree

import pytest
import resvg_py
from hypothesis import given
from hypothesis import strategies as st

import makespan
from makespan import InputError, Instance, Result, Setup
from makespan.output.gantt import gantt_png, gantt_svg
from tests.visual.plans import all_done, planned
from tests.visual.samples import INFEASIBLE, MARKUP, in_turn, random_shop, result_of

SHOP = {
    "name": "monday",
    "machines": ["lathe", {"name": "mill", "count": 2, "unavailable": [[4, 6]]}],
    "jobs": [
        {"name": "A", "release": 2, "work": 6, "deadline": 11},
        {"name": "B", "work": 4, "due": 5},
    ],
}
PIECES = [("A", "mill#1", 2, 4), ("A", "lathe", 6, 10), ("B", "lathe", 0, 4)]


class Chart:
    """A chart, read back from its XML."""

    def __init__(self, instance, result):
        self.root = ElementTree.fromstring(gantt_svg(instance, result).encode())
        self.texts = {text.text: text for text in self.root.findall(".//{*}text")}
        self.shapes = {
            title.text: shape for shape in self.root for title in shape.findall("{*}title")
        }

    def x(self, label):
        return float(self.texts[label].get("x"))

    def ends(self, title):
        left, width = (float(self.shapes[title].get(key)) for key in ("x", "width"))
        return left, left + width

    def bars(self):
        return [shape for title, shape in self.shapes.items() if " on " in title]


def shop_chart(**changes):
    instance = Instance.from_dict(SHOP | changes)
    return Chart(instance, result_of(instance, PIECES))


def one_job_chart(length, release=0, **instance_keys):
    job = {"name": "A", "work": length, "release": release}
    instance = Instance.from_dict({"machines": ["m"], "jobs": [job], **instance_keys})
    return Chart(instance, in_turn(instance))


def test_a_piece_runs_from_its_start_to_its_end_in_its_machines_lane():
    chart = shop_chart()
    assert chart.ends("A on lathe, 6 to 10") == pytest.approx((chart.x("6"), chart.x("10")), abs=1)
    for title, machine in (("A on lathe, 6 to 10", "lathe"), ("A on mill#1, 2 to 4", "mill#1")):
        top, height = (float(chart.shapes[title].get(key)) for key in ("y", "height"))
        assert top < float(chart.texts[machine].get("y")) < top + height


def test_a_job_has_one_colour_and_the_next_job_another():
    first, second, other = (
        shop_chart().shapes[title].get("fill")
        for title in ("A on mill#1, 2 to 4", "A on lathe, 6 to 10", "B on lathe, 0 to 4")
    )
    assert first == second != other


@pytest.mark.parametrize(
    ("title", "time"), [("A: release 2", "2"), ("B: due date 5", "5"), ("A: deadline 11", "11")]
)
def test_a_jobs_dates_are_marked_at_their_times(title, time):
    chart = shop_chart()
    corner = float(chart.shapes[title].get("d")[1:].split()[0])
    assert corner + 5 == pytest.approx(chart.x(time), abs=1)


def test_every_member_of_a_pool_has_a_lane_with_the_pools_downtime():
    chart = shop_chart()
    assert "lathe is down" not in chart.shapes
    for member in ("mill#1", "mill#2"):
        outline = chart.shapes[f"{member} is down"].get("d")
        assert outline.startswith(f"M{round(chart.x('4'))} ")
        assert f"H{round(chart.x('6'))}v" in outline


def test_the_makespan_line_stands_at_the_end_of_the_last_piece():
    chart = shop_chart()
    line = chart.root.find("{*}line[@stroke-dasharray]")
    assert float(line.get("x1")) == chart.x("10")
    assert "Makespan 10" in chart.texts


def test_a_distant_deadline_is_mentioned_and_does_not_squeeze_the_schedule():
    chart = shop_chart(jobs=[SHOP["jobs"][0] | {"deadline": 1e9}, SHOP["jobs"][1]])
    assert chart.x("10") > 1000
    assert "Not shown: 1 deadline outside this period." in chart.texts


def test_a_clock_gives_dates():
    chart = shop_chart(clock={"origin": "2026-03-02T20:00", "unit": "hour"})
    piece = chart.ends("A on lathe, 2026-03-03 02:00 to 2026-03-03 06:00")
    assert piece == pytest.approx((chart.x("02:00"), chart.x("06:00")), abs=1)
    assert chart.x("Tue 03 Mar 2026") == chart.x("00:00")


def test_the_axis_skips_the_hour_that_daylight_saving_skips():
    clock = {"origin": "2026-03-29T00:00", "unit": "hour", "timezone": "Europe/Berlin"}
    chart = one_job_chart(10, clock=clock)
    assert "02:00" not in chart.texts
    hour = chart.x("01:00") - chart.x("00:00")
    assert chart.x("03:00") - chart.x("01:00") == pytest.approx(hour, abs=0.1)
    assert "Makespan 2026-03-29 11:00" in chart.texts


@pytest.mark.parametrize(
    ("days", "label"), [(0.005, "00:02"), (10, "Mon 05 Jan"), (300, "Jun"), (1e9, "400,000,000")]
)
def test_the_axis_suits_the_length_of_the_schedule(days, label):
    assert label in one_job_chart(days, clock={"origin": "2026-01-01", "unit": "day"}).texts


def test_epoch_seconds_fill_the_width_and_keep_their_digits():
    chart = one_job_chart(30, release=1_700_000_000)
    left, right = chart.ends("A on m, 1700000000 to 1700000030")
    assert right - left > 900
    assert chart.x("1,700,000,010") == pytest.approx(left + (right - left) / 3, abs=1)


@pytest.mark.parametrize("release", [0, 7, 1e15])
def test_a_job_of_no_length_is_visible(release):
    (bar,) = one_job_chart(0, release).bars()
    assert float(bar.get("width")) >= 1


def test_ten_thousand_jobs_give_a_chart_of_bounded_size_that_accounts_for_every_piece():
    instance = random_shop(10_000, 10)
    chart = Chart(instance, in_turn(instance))
    subjects = [title.split(" on ")[0] for title in chart.shapes if " on " in title]
    assert len(subjects) < 10 * 1100 / 1.5
    assert sum(int(who.split()[0]) if "pieces" in who else 1 for who in subjects) == 10_000


def test_each_of_128_machines_is_named():
    instance = Instance.from_dict(
        {"machines": [{"name": "gpu", "count": 128}], "jobs": [{"work": 1}] * 128}
    )
    assert set(instance.members) <= set(Chart(instance, in_turn(instance)).texts)


def test_the_idle_members_of_a_huge_pool_are_counted_instead_of_drawn():
    chart = one_job_chart(5, machines=[{"name": "gpu", "count": 5000}])
    assert "Not shown: 4,999 idle machines." in chart.texts
    assert float(chart.root.get("height")) < 400


def test_an_infeasible_result_shows_the_windows_of_the_jobs_in_conflict():
    result = makespan.solve(Instance.from_dict(INFEASIBLE))
    chart = Chart(result.instance, result)
    assert chart.ends("B may run 1 to 9") == pytest.approx((chart.x("1"), chart.x("9")), abs=1)
    assert {"A", "B", "press", "Not shown: 1 other job."} <= set(chart.texts)
    assert "easy" not in chart.texts


def test_a_result_that_ran_out_of_time_still_has_a_chart():
    chart = Chart(Instance.from_dict(INFEASIBLE), Result(status="unknown"))
    assert "No schedule found · 3 jobs on 2 machines" in chart.texts


def test_markup_in_a_name_is_text():
    instance = Instance.from_matrix([[3]], jobs=[MARKUP], machines=["<b>"], name=MARKUP)
    chart = Chart(instance, in_turn(instance))
    assert {MARKUP, "<b>"} <= set(chart.texts)
    assert not chart.root.findall(".//{*}img") + chart.root.findall(".//{*}b")


names = st.text(st.characters(codec="utf-8", min_codepoint=1), min_size=1, max_size=300)
times = st.just(0) | st.floats(1e-12, 1e15)


@given(names.filter(str.strip), times, times, st.sampled_from([None, "millisecond", "week"]))
def test_any_name_and_any_times_give_well_formed_xml_with_the_bar_on_the_page(
    name, length, release, unit
):
    clock = {"clock": {"origin": "2026-03-02T08:00+05:30", "unit": unit}} if unit else {}
    name += "\x1b\uffff"
    chart = one_job_chart(length, release, name=name, machines=[name], **clock)
    (bar,) = [shape for shape in chart.bars() if shape.tag.endswith("rect")]
    assert 0 < float(bar.get("x")) < float(bar.get("x")) + float(bar.get("width")) < 1100


def test_a_notebook_shows_a_result_as_its_chart():
    result = makespan.solve(Instance.from_dict(SHOP))
    assert result._repr_svg_() == gantt_svg(result.instance, result)


def test_a_png_is_the_chart_at_twice_the_size():
    instance = Instance.from_dict(SHOP)
    picture = gantt_png(instance, result_of(instance, PIECES))
    assert picture.startswith(b"\x89PNG\r\n\x1a\n")
    assert struct.unpack(">II", picture[16:24]) == (2200, 2 * int(shop_chart().root.get("height")))


def test_a_png_without_its_library_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "resvg_py", None)
    instance = Instance.from_dict(SHOP)
    with pytest.raises(InputError, match="pip install resvg-py"):
        gantt_png(instance, result_of(instance, PIECES))


def test_a_png_without_a_font_is_refused_rather_than_left_unlabelled(monkeypatch):
    fontless = partial(resvg_py.svg_to_bytes, skip_system_fonts=True)
    monkeypatch.setattr(resvg_py, "svg_to_bytes", fontless)
    instance = Instance.from_dict(SHOP)
    with pytest.raises(InputError, match="needs a font"):
        gantt_png(instance, result_of(instance, PIECES))


@pytest.fixture(scope="module")
def replanned():
    result = planned()
    return Chart(result.instance, result)


def test_setups_and_changeovers_lie_at_their_times_and_look_unlike_each_other(replanned):
    setup, change = "Setup of booth for rims, 21 to 22", "Changeover of booth for rims, 16 to 18"
    assert replanned.ends(change) == pytest.approx((replanned.x("16"), replanned.x("18")), abs=1)
    assert replanned.ends(setup)[1] == pytest.approx(replanned.x("22"), abs=1)
    titles = (setup, change, "rims on booth, 22 to 28")
    assert len({replanned.shapes[title].get("fill") for title in titles}) == 3
    assert {"Setup time: 2", "Changeover time: 3"} <= set(replanned.texts)


def test_repeating_shifts_and_outages_are_both_drawn(replanned):
    for machine, starts in (("booth", ("18", "28")), ("robot", ("20",))):
        outline = replanned.shapes[f"{machine} is down"].get("d")
        assert all(f"M{round(replanned.x(start))} " in outline for start in starts)


def test_only_the_work_after_a_due_date_is_marked_late(replanned):
    left, right = replanned.ends("rush is late by 1")
    assert (2 * left - right, right) == pytest.approx((replanned.x("14"), replanned.x("16")), abs=1)
    assert "rims is late by 6, with weight 3" in replanned.shapes
    assert "Late (2 jobs)" in replanned.texts


def test_a_new_plan_starts_at_now_and_marks_what_changed(replanned):
    assert 0 < replanned.x("Now 10") - replanned.x("10") < 10
    assert "8" not in replanned.texts
    assert "doors was moved here from another machine" in replanned.shapes
    assert "rush is new in this plan" in replanned.shapes
    assert "Not shown: 1 finished job." in replanned.texts


def test_jobs_of_a_family_share_its_colour(replanned):
    rims, rush, doors = (
        replanned.shapes[title].get("fill")
        for title in (
            "rims on booth, 22 to 28",
            "rush on robot, 10 to 16",
            "doors on booth, 11 to 16",
        )
    )
    assert rims == rush != doors
    assert {"white", "red"} <= set(replanned.texts)


def test_shifts_too_many_to_draw_are_left_out_with_a_note():
    machine = {"name": "m", "unavailable": [[8, 24]], "repeat": 24}
    instance = Instance.from_dict({"machines": [machine], "jobs": [{"work": 1, "deadline": 1e12}]})
    chart = Chart(instance, Result(status="unknown"))
    assert "The shifts repeat too often in this period to be drawn." in chart.texts


def test_thousands_of_setups_share_one_shape_in_a_lane():
    instance = Instance.from_matrix([[1]] * 2500, setups=[1] * 2500)
    pieces = [(job, "M1", 2 * at + 1, 2 * at + 2) for at, job in enumerate(instance.jobs)]
    setups = tuple(Setup(job, "M1", start - 1, start) for job, _, start, _ in pieces)
    chart = Chart(instance, replace(result_of(instance, pieces), setups=setups))
    assert [title for title in chart.shapes if title.startswith("Setup")] == ["Setups of M1"]


def test_a_shop_that_has_finished_has_an_empty_chart():
    result = makespan.solve(all_done())
    chart = Chart(result.instance, result)
    assert {"Every job is done · 1 job on 1 machine", "Now 7"} <= set(chart.texts)


def test_a_deadline_before_now_is_drawn_as_passed():
    result = makespan.solve({"now": 10, "machines": ["m"], "jobs": [{"work": 4, "deadline": 8}]})
    chart = Chart(result.instance, result)
    assert "The deadline has passed" in chart.texts
    assert all(float(box.get("width")) > 0 for box in chart.root.findall(".//{*}rect"))
