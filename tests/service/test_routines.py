"""Routines against a clock that the test sets."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import UTC, datetime

import pytest
import sqlalchemy as sql

from makespan import InputError
from makespan_store import instances, queue, routines, tables, views
from makespan_store.cron import Cron
from makespan_store.firing import fire_next_due
from makespan_store.paging import Paging
from makespan_store.submissions import NewRun

BERLIN = "Europe/Berlin"


def utc(text):
    return datetime.fromisoformat(text).replace(tzinfo=UTC).timestamp()


def put(database, name, document=b"first"):
    return instances.put(database, NewRun(name, 1, 1, document))


def add(database, cron, since, patterns=("*",), timezone=BERLIN):
    settings = {"name": "nightly", "cron": cron, "timezone": timezone, "instances": patterns}
    routines.create(database, settings)
    set_next(database, Cron(cron, timezone).after(utc(since)))


def set_next(database, next_at):
    with database.changing() as change:
        change.connection.execute(sql.update(tables.routines).values(next_at=next_at))


def beat_at(database, now):
    with database.changing() as change:
        return fire_next_due(replace(change, now=now))


def firings(database):
    return routines.list_firings(database, "nightly", Paging(100))["items"][::-1]


# Berlin is at UTC+1 in winter and UTC+2 in summer. In 2026 its clocks change at 01:00 UTC on
# 29 March (02:00 becomes 03:00) and on 25 October (03:00 becomes 02:00).
@pytest.mark.parametrize(
    ("cron", "start", "hours", "slots"),
    [
        ("30 2 * * *", "03-28T00:00", 60, ["03-28T01:30", "03-29T01:00", "03-30T00:30"]),
        ("30 2 * * *", "10-24T00:00", 60, ["10-24T00:30", "10-25T00:30", "10-26T01:30"]),
        ("0,30 2,3 * * *", "03-28T23:00", 5, ["03-29T01:00", "03-29T01:30"]),
        ("30 * * * *", "10-24T23:00", 3, ["10-24T23:30", "10-25T00:30", "10-25T01:30"]),
    ],
)
def test_each_slot_fires_once_across_daylight_saving(database, cron, start, hours, slots):
    add(database, cron, f"2026-{start}")
    for step in range(hours * 3 + 1):
        beat_at(database, utc(f"2026-{start}") + 1200 * step + 0.25)
    assert [each["slot"] for each in firings(database)] == [utc(f"2026-{slot}") for slot in slots]


@pytest.mark.parametrize(
    ("back", "latest", "following"),
    [
        ("10-10T12:00", "10-10T00:30", "10-11T00:30"),
        ("10-25T01:10", "10-25T00:30", "10-26T01:30"),  # back within the repeated hour
    ],
)
def test_after_downtime_the_latest_missed_slot_fires_once(database, back, latest, following):
    add(database, "30 2 * * *", "2026-10-01T12:00")
    assert [beat_at(database, utc(f"2026-{back}")) for _ in range(2)] == [True, False]
    assert [each["slot"] for each in firings(database)] == [utc(f"2026-{latest}")]
    assert routines.get(database, "nightly")["next_at"] == utc(f"2026-{following}")


def test_a_slot_does_not_fire_again_when_the_clock_is_set_back(database):
    add(database, "@daily", "2026-01-01T12:00")
    beat_at(database, utc("2026-01-02T00:00"))
    set_next(database, utc("2026-01-01T23:00"))
    beat_at(database, utc("2026-01-02T00:00"))
    assert [each["slot"] for each in firings(database)] == [utc("2026-01-01T23:00")]


def test_beats_that_race_fire_a_slot_once(database):
    put(database, "shop")
    add(database, "@daily", "2026-01-01T12:00")
    with ThreadPoolExecutor(6) as threads:
        fired = list(threads.map(lambda _: beat_at(database, utc("2026-01-02T00:00")), range(6)))
    assert sum(fired) == len(views.list_batches(database, Paging(9))["items"]) == 1


def test_a_slot_is_skipped_and_says_so_while_the_previous_batch_is_going(database):
    put(database, "shop")
    add(database, "@daily", "2026-01-01T12:00")
    beat_at(database, utc("2026-01-02T00:00"))
    beat_at(database, utc("2026-01-03T00:00"))
    (first,) = routines.get(database, "nightly")["batches"]
    queue.cancel(database, "batch", first)
    beat_at(database, utc("2026-01-04T00:00"))

    assert [each["outcome"] for each in firings(database)] == ["submitted", "skipped", "submitted"]
    assert firings(database)[1]["message"] == f"the previous batch, {first}, is still going"
    assert routines.get(database, "nightly")["batches"][1:] == [first]


def test_a_firing_solves_the_current_version_of_each_match_once(database):
    for name in ("shop-b", "shop-a", "Shop-c", "lab[1]", "other"):
        put(database, name)
    assert put(database, "shop-a")["version"] == 1
    assert put(database, "shop-a", b"second")["version"] == 2
    add(database, "@daily", "2026-01-01T12:00", ["shop-*", "shop-a", "lab[1]", "gone"])
    firing = routines.fire_now(database, "nightly")
    put(database, "shop-a", b"third")
    instances.delete(database, "shop-b")

    runs = views.list_runs(database, Paging(9), batch=firing["batch"]["id"])["items"]
    solved = [(run["name"], views.get_input(database, run["id"])) for run in runs]
    assert solved == [("lab[1]", b"first"), ("shop-a", b"second"), ("shop-b", b"first")]
    assert firing["message"] == "no instance matches 'gone'"


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ({"timezone": "Mars/Tharsis"}, "does not know 'Mars/Tharsis'"),
        ({"instances": 7}, "TypeError"),
    ],
)
def test_a_routine_that_cannot_fire_says_why_and_holds_up_no_other(database, fault, cause):
    def change_nightly(values):
        nightly = sql.update(tables.routines).where(tables.routines.c.name == "nightly")
        with database.changing() as change:
            change.connection.execute(nightly.values(values))

    put(database, "shop")
    routines.create(database, {"name": "other", "cron": "@daily", "instances": ["*"]})
    add(database, "@daily", "2026-01-01T12:00")
    change_nightly(fault)
    for now, beats in (("00:00", [True, True, False]), ("00:05", [True, False])):
        assert [beat_at(database, utc(f"2026-01-02T{now}")) for _ in beats] == beats
    assert routines.get(database, "other")["last_firing"]["outcome"] == "submitted"
    (skipped,) = firings(database)
    nightly, _ = routines.list_routines(database, Paging(2))["items"]
    assert cause in skipped["message"] == nightly["error"]

    change_nightly({"timezone": BERLIN, "instances": ["*"]})
    assert beat_at(database, utc("2026-01-02T00:10"))
    assert firings(database)[-1]["slot"] == utc("2026-01-01T23:00")
    assert routines.get(database, "nightly")["error"] is None


def test_slots_that_pass_during_a_pause_never_fire(database):
    add(database, "@yearly", "2020-06-01T12:00")
    assert routines.edit(database, "nightly", {"paused": True})["next_at"] is None
    assert not beat_at(database, utc("2022-06-01T12:00"))
    now = datetime.now(UTC).timestamp()
    assert routines.edit(database, "nightly", {"paused": False})["next_at"] > now


@pytest.mark.parametrize(
    ("cron", "timezone", "complaint"),
    [
        ("61 * * * *", "UTC", "cron: .*bad minute"),
        ("nightly", "UTC", "cron: "),
        ("0 0 30 2 *", "UTC", "cron: "),
        ("0 0 * * *", "Europe/Berln", "timezone: .*did you mean 'Europe/Berlin'"),
        ("0 0 * * *", "../zone", "timezone: "),
    ],
)
def test_a_bad_timetable_is_refused_with_the_cause(cron, timezone, complaint):
    with pytest.raises(InputError, match=complaint):
        Cron(cron, timezone).check(utc("2026-01-01T00:00"))
