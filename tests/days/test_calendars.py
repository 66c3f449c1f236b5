"""Holidays and overtime, and calendars that are too long to write out."""

import random

import pytest

from benchmarks import awkward
from makespan import InputError, Instance, Options, VerificationError, advance, read, solve, verify
from makespan.methods import choice
from makespan.model.outcome import Outcome
from makespan.model.schedule import Timetable
from makespan.output.downtime import downtime_between
from tests.days.support import fault, stored
from tests.limited.support import near

DAYS = {"name": "M", "unavailable": [[0, 8], [16, 24]], "repeat": 24}
HOURS = 400


def day_shifts(*works, holidays=(), **machine):
    jobs = [{"work": work} for work in works]
    return {"machines": [DAYS | machine], "jobs": jobs, "holidays": list(holidays)}


def by_hand(data):
    """The same shop with each hour of downtime listed, from the rules alone."""

    def within(hour, windows):
        return any(start <= hour < end for start, end in windows)

    def is_down(machine, hour):
        off_shift = machine.get("unavailable", [])
        if period := machine.get("repeat"):
            off_shift = [[a + k * period, b + k * period] for a, b in off_shift for k in range(99)]
        is_closed = within(hour, off_shift + data["holidays"])
        is_out = within(hour, machine.get("outages", []))
        return is_out or (is_closed and not within(hour, machine["overtime"]))

    machines = [
        machine
        | {"unavailable": [[hour, hour + 1] for hour in range(HOURS) if is_down(machine, hour)]}
        | {"repeat": None, "outages": None, "overtime": None}
        for machine in data["machines"]
    ]
    return data | {"machines": machines, "holidays": None}


@pytest.mark.parametrize("seed", range(48))
def test_holidays_and_overtime_equal_the_same_windows_listed_by_hand(seed):
    lot, rule = random.Random(seed), awkward.RULES[seed % 4]
    plain = {"setups": False, "changeovers": False} if seed % 4 < 2 else {}
    odd = dict.fromkeys(("far", "epoch", "reals", "decimals"), False)
    data = awkward.draw(seed, 3 if rule == "no-split" else 5, repeat=seed % 3 > 0, **odd, **plain)

    def windows():
        return [[start, start + lot.randint(1, 9)] for start in lot.sample(range(25), 2)]

    data["holidays"] = windows()
    for machine in data["machines"]:
        machine["overtime"] = windows()
    options = {"preemption": rule, "objective": awkward.OBJECTIVES[seed % (2 if plain else 5)]}
    listed = by_hand(data)
    result, written = (solve(each, time_limit=5, **options) for each in (data, listed))
    if result.status != "infeasible":
        verify(listed, stored(result), strict=rule == "full")
    if (written.makespan or 0) < HOURS - 20:  # or else a job has waited for the end of the list
        assert (result.status, result.value or 0) == (written.status, near(written.value or 0))
    else:
        assert result.status == "infeasible" or result.value >= written.value - 1e-6


def test_overtime_beats_a_holiday_and_an_outage_beats_overtime():
    data = day_shifts(20, holidays=[[24, 72]], overtime=[[50, 60]], outages=[[52, 55]])
    result = solve(data)
    assert [piece[2:] for piece in result.schedule] == [(8, 16), (50, 52), (55, 60), (80, 85)]
    verify(data, result, strict=True)
    shop = Instance.from_dict(data)
    assert Instance.from_dict(stored(shop)) == shop
    assert downtime_between(shop, 20, 82).windows["M"] == ((16, 50), (52, 55), (60, 80))


def test_a_job_longer_than_every_shift_waits_for_the_overtime_in_which_it_fits():
    data = day_shifts(12, 3, overtime=[[24 * 30 + 16, 24 * 30 + 20]])
    result = solve(data, preemption="none")
    assert (result.status, result.makespan) == ("optimal", 24 * 30 + 20)
    data["jobs"][1]["work"] = 12
    assert solve(data, preemption="none").status == "infeasible"


def test_the_verifier_and_advance_know_of_holidays():
    plan, closed = solve(day_shifts(6)), day_shifts(6, holidays=[[11, 24]])
    with pytest.raises(VerificationError, match="down from 11 to 32"):
        verify(closed, {"schedule": stored(plan)["schedule"]})
    assert advance(closed, plan, 20).done == {"J1": 0.5}


def test_a_method_that_knows_no_downtime_refuses_holidays():
    with pytest.raises(InputError, match="cannot honour downtime"):
        solve({"machines": ["M"], "jobs": [{"work": 1}], "holidays": [[0, 1]]}, method="lp2")


@pytest.mark.parametrize("rule", ["full", "pause", "none"])
@pytest.mark.parametrize("start", [0, 1440 * 10**6])
def test_a_forbidden_changeover_is_avoided_and_not_refused(rule, start):
    data = read(fault("forbidden-changeover.json")).to_dict()
    data["machines"][0]["family"] = "a" if start else None
    for job in data["jobs"]:
        job["release"] = start
    assert (
        solve(data, preemption=rule, time_limit=5, gap=0.5 * (rule == "full")).makespan
        == start + 16
    )


def test_a_forbidden_changeover_that_no_order_avoids_is_refused():
    data = read(fault("forbidden-changeover.json")).to_dict()
    data["changeovers"]["times"][0][1] = 1e9
    with pytest.raises(InputError, match="downtime windows, above the limit"):
        solve(data, preemption="pause")


@pytest.mark.parametrize("rule", ["pause", "none"])
def test_a_yearly_stop_does_not_need_years_of_shifts(rule):
    assert solve(read(fault("yearly-stop-16.json")), preemption=rule, gap=0.3).makespan == 30


def test_the_horizons_end_soon_after_the_time_limit(monkeypatch):
    late = Outcome(Timetable.from_rows([(0, 0, 1e9, 1e9 + 1)]))
    monkeypatch.setattr(choice, "_run", lambda *_: late)
    result = solve(day_shifts(1), stop=lambda: True)
    assert (result.status, result.stopped_by) == ("unknown", "request")


def test_calendars_with_outages_of_their_own_count_apart_before_any_search():
    with pytest.raises(InputError, match=r"800,010 downtime windows, above the limit of 500,000"):
        Options().check(read(fault("own-outages-20.json")))


def test_a_schedule_of_too_many_pieces_is_refused_before_any_search():
    shop = Instance.from_dict(day_shifts(*[8 * 10_000] * 300, count=300))
    with pytest.raises(InputError, match=r"stop for downtime about 3,000,000 times"):
        Options().check(shop)


def test_a_job_released_at_a_new_origin_is_new_but_one_without_a_release_goes_on():
    def night(day, **release):
        clock = {"origin": f"2027-01-{day}T22:00", "unit": "hour"}
        return {"clock": clock, "machines": ["M"], "jobs": [{"work": 2, **release}]}

    monday = solve(night(11, release=0))
    assert advance(stored(Instance.from_dict(night(12, release=0))), monday, 0).done == {}
    assert advance(night(12), monday, 0).done == {"J1": 1}
