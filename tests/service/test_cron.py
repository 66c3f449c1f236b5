"""Timetables across every kind of clock change, against a look at each minute."""

from datetime import datetime
from itertools import pairwise
from zoneinfo import ZoneInfo

import pytest

from makespan_store.cron import Cron
from tests.service.test_routines import utc

EVERY = range(60)
# The minutes and the hours of each, and whether it names fixed times.
TIMETABLES = {
    "*/15 3 * * *": (range(0, 60, 15), [3], False),
    "*/20 2 * * *": (range(0, 60, 20), [2], False),
    "*/30 0 * * *": ([0, 30], [0], False),
    "0 * * * *": ([0], EVERY, False),
    "45 * * * *": ([45], EVERY, False),
    "10 */2 * * *": ([10], range(0, 24, 2), False),
    "0 15 2 * * *": ([15], [2], False),
    "15,50 1-3 * * *": ([15, 50], [1, 2, 3], True),
    "0 0 * * *": ([0], [0], True),
    "30 23 * * *": ([30], [23], True),
}
CHANGES = [
    ("Pacific/Chatham", "2026-04-04"),  # back from 03:45 to 02:45
    ("Pacific/Chatham", "2026-09-26"),
    ("Australia/Lord_Howe", "2026-04-04"),  # by half an hour
    ("Australia/Lord_Howe", "2026-10-03"),
    ("Antarctica/Troll", "2026-03-29"),  # by two hours
    ("Antarctica/Troll", "2026-10-25"),
    ("America/Santiago", "2026-04-05"),  # at midnight
    ("America/Santiago", "2026-09-06"),
    ("Pacific/Apia", "2011-12-30"),  # by a whole day
]


def slots_by_minute(zone, start, end, minutes, hours, fixed):
    """A fixed time fires when the wall clock first reaches or passes it."""

    def wall(moment):
        return int(moment + datetime.fromtimestamp(moment, zone).utcoffset().total_seconds()) // 60

    reached = wall(start)
    for moment in range(start + 60, end + 1, 60):
        shown = wall(moment)
        candidates = range(reached + 1, shown + 1) if fixed else [shown]
        if any(each % 60 in minutes and each // 60 % 24 in hours for each in candidates):
            yield moment
        reached = max(reached, shown)


@pytest.mark.parametrize(("zone", "day"), CHANGES)
def test_every_slot_is_found_once_across_a_clock_change(zone, day):
    start, end = int(utc(day)) - 43_200, int(utc(day)) + 172_800
    offsets = {datetime.fromtimestamp(at, ZoneInfo(zone)).utcoffset() for at in (start, end)}
    assert len(offsets) == 2
    for expression, fields in TIMETABLES.items():
        cron = Cron(expression, zone)
        slots = list(slots_by_minute(ZoneInfo(zone), start, end, *fields))
        assert cron.after(start) == slots[0], expression
        for slot, following in pairwise(slots):
            moments = (slot, (slot + following) / 2, following - 0.5)
            assert {cron.after(moment) for moment in moments} == {following}, expression
        for at in range(1, len(slots), 7):
            assert cron.latest(slots[0], slots[at] - 0.5) == slots[at - 1], expression
            assert cron.latest(slots[0], slots[at]) == slots[at], expression


def test_a_timetable_that_matches_only_skipped_times_ends():
    assert Cron("* * 2 * 3 0L", "Europe/Berlin").after(utc("2026-01-01")) is None


@pytest.mark.parametrize(
    ("weekdays", "days"),
    [("SAT-SUN", "0,6"), ("fri-mon", "0,1,5,6"), ("TUE,5-0", "0,2,5,6"), ("FRI-TUE/2", "0,2,5")],
)
def test_a_range_of_weekdays_may_pass_the_end_of_the_week(weekdays, days):
    for day in range(7):
        slots = [Cron(f"0 6 * * {each}", "UTC").after(86_400 * day) for each in (weekdays, days)]
        assert slots[0] == slots[1]
