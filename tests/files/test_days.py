"""Holidays, overtime, working hours by date, and the day on which a plan starts."""

import json
from datetime import datetime, timedelta

import pytest

from tests.files.support import instance, reading, sample_shop, table, together
from tests.files.workbooks import xlsx

JOBS = "Job,Release,Saw (h) / A,2027-01-11 00:00,3"


@pytest.mark.parametrize(
    ("holidays", "end"),
    [
        ("Date,Holiday / 2027-01-12,Closed", 48),
        ("2027-01-12", 48),
        ("Date / 46399", 48),
        ("Name,From,To / Fair,12.01.2027,13.01.2027", 72),
        ("Name,From,To / Fair,2027-01-12,", 48),
        ("From,To / 2027-01-12 00:00,2027-01-13 00:00", 48),
    ],
)
def test_a_holiday_is_its_whole_day_and_a_range_includes_its_last(holidays, end):
    assert together({"jobs": JOBS, "holidays": holidays}).instance.holidays == ((24, end),)


def test_a_range_of_days_in_an_outage_includes_its_last():
    shop = instance(sample_shop("holiday.csv"))
    assert [machine.outages for machine in shop.machines] == [((18, 42),), ((18, 66),)]
    assert instance(sample_shop("holiday-sheet.xlsx")).holidays == ((18, 42),)


def test_a_midnight_that_a_workbook_shows_is_meant():
    start = datetime.fromisoformat("2027-01-11")
    down = [["Saw", start + timedelta(1), start + timedelta(2)]]
    jobs = [["Job", "Release", "Saw (h)"], ["A", start, 3]]
    data = xlsx({"jobs": jobs, "machines": [["machine", "down from", "down to"], *down]})
    assert instance(data).machines[0].unavailable == ((24, 48),)


def test_hours_by_date_are_overtime_beside_shifts():
    assert instance(sample_shop("one-saturday.csv")).machines[0].overtime == ((120, 128),)
    tables = {
        "jobs": JOBS,
        "shifts": "Shift,Start,End,Days / Early,06:00,14:00,Mon-Fri",
        "overtime": "Machine,Date,From,To / Saw,2027-01-16,22:00,02:00",
    }
    shop = together(tables).instance
    assert (shop.machines[0].unavailable[0], shop.warnings) == ((0, 6), ())
    assert shop.machines[0].overtime == ((142, 146),)


def test_hours_that_may_be_up_or_down_are_settled_by_evidence_or_draw_a_warning():
    hours = "Machine,Start,End{} / Saw,2027-01-11 08:00,2027-01-11 16:00{}"

    def first_stop(name, *more, **options):
        shop = together({"jobs": JOBS, name: hours.format(*more or ("", ""))}, **options).instance
        return shop.machines[0].unavailable[0], len(shop.warnings)

    assert first_stop("availability") == ((0, 8), 0)
    assert first_stop("maintenance") == ((8, 16), 0)
    assert first_stop("calendar", ",Status", ",Available") == ((0, 8), 0)
    assert first_stop("calendar") == ((8, 16), 1)
    assert first_stop("calendar", sheets="calendar=shifts") == ((0, 8), 0)


def test_a_due_day_draws_a_warning_until_it_is_given_its_start_or_its_end():
    data = sample_shop("due-today.csv")
    assert "--due-at end" in instance(data).warnings[0]
    settled = [instance(data, due_at=part) for part in ("start", "end")]
    assert [(shop.dues[0], shop.warnings) for shop in settled] == [(-6, ()), (18, ())]
    timed = table("Job,Release,Due,M (h) / A,2027-01-11 06:00,2027-01-12 00:00,1")
    assert instance(timed, due_at="end").dues[0] == 18


def test_now_is_time_0_unless_a_previous_plan_has_one():
    data, monday = sample_shop("no-release.csv"), "2027-01-11T06:00:00"
    assert instance(data, now=monday).clock.origin.isoformat() == monday
    later = instance(data, now="2027-01-12 06:00", previous_origin=monday)
    assert later.clock.origin.isoformat() == monday
    now = instance(data, now="now").clock.origin.astimezone()
    assert abs(now - datetime.now().astimezone()) < timedelta(minutes=2)


def test_a_mapping_keeps_no_day_and_an_old_one_that_has_one_warns():
    data, old = sample_shop("orders-tue.xlsx"), sample_shop("orders-mon.mapping.json").decode()
    assert "2027-01-11T06:00, the day that" in instance(data, mapping=old).warnings[0]
    read = reading(data, mapping=old, origin="2027-01-12 06:00", now="2027-01-12 07:00")
    assert not any("the day that" in each for each in read.instance.warnings)
    assert "2027" not in json.dumps(read.mapping.to_dict())


def test_dates_that_are_left_out_are_offered_as_the_due_dates():
    (doubt,) = reading(sample_shop("finish-date.csv")).doubts
    assert doubt.answers[0].options == {"columns": "due=Finish date"}
    assert "--" not in doubt.text
