"""Calendars that repeat."""

from copy import deepcopy

import pytest

from benchmarks import awkward
from makespan import InputError, VerificationError, solve, verify
from tests.limited.support import fault, near

BERLIN = {"origin": "2027-03-26T00:00", "unit": "hour", "timezone": "Europe/Berlin"}


def nights(*jobs, **machine):
    """A machine that works from 8 to 16 each day."""
    machine = {"name": "M", "unavailable": [[0, 8], [16, 24]], "repeat": 24} | machine
    return {"machines": [machine], "jobs": [{"times": [time]} for time in jobs]}


@pytest.mark.parametrize("seed", range(40))
def test_a_repeated_calendar_equals_the_same_windows_listed(seed):
    rule = ("full", "pause", "none")[seed % 3]
    plain = {"setups": False, "changeovers": False} if rule == "full" else {}
    data = awkward.draw(seed, 5, repeat=True, far=False, epoch=False, **plain)
    listed = deepcopy(data)
    for machine in listed["machines"]:
        if period := machine.pop("repeat", None):
            ((down, up),) = machine["unavailable"]
            machine["unavailable"] = [[down + k * period, up + k * period] for k in range(60)]
    options = {"preemption": rule, "objective": awkward.OBJECTIVES[seed % (2 if plain else 5)]}
    repeated, written = solve(data, **options), solve(listed, **options)
    if (written.makespan or 0) < 290:  # or else a job has waited for the end of the list
        assert (repeated.status, repeated.value or 0) == (written.status, near(written.value or 0))
    else:
        assert repeated.value is None or repeated.value >= written.value - 1e-6


@pytest.mark.parametrize("rule", ["full", "pause"])
def test_a_long_job_goes_on_shift_after_shift(rule):
    result = solve(nights(803), preemption=rule)
    assert (result.status, result.makespan, result.preemptions) == ("optimal", 100 * 24 + 11, 100)


@pytest.mark.parametrize(
    ("origin", "starts"),
    [("2027-03-26T00:00", [8, 32, 55, 79]), ("2027-10-29T00:00", [8, 32, 57, 81])],
)
def test_daily_shifts_follow_the_wall_clock_when_it_changes(origin, starts):
    data = nights(32) | {"clock": BERLIN | {"origin": origin}}
    result = solve(data, preemption="pause")
    assert [(piece.start, piece.end) for piece in result.schedule] == [(s, s + 8) for s in starts]
    assert {result.clock.date(piece.start).hour for piece in result.schedule} == {8}
    ends = [0, *(start + 8 for start in starts)]
    listed = nights(32, repeat=None, unavailable=list(map(list, zip(ends, starts, strict=False))))
    assert solve(listed, preemption="pause").schedule == result.schedule


@pytest.mark.parametrize("changes", [{"clock": BERLIN | {"timezone": None}}, {}])
def test_without_a_time_zone_a_period_is_elapsed_time(changes):
    assert solve(nights(32) | changes, preemption="pause").makespan == 3 * 24 + 16


def test_an_outage_happens_once():
    assert solve(nights(16, outages=[[30, 36]]), preemption="pause").makespan == 2 * 24 + 12


def test_the_verifier_knows_every_later_night():
    piece = {"job": "J1", "machine": "M", "start": 2400 + 15, "end": 2400 + 17}
    with pytest.raises(VerificationError, match="down from 2416 to 2432"):
        verify(nights(2), {"schedule": [piece]})


@pytest.mark.parametrize("rule", ["none", "no-split"])
def test_a_job_longer_than_every_shift_is_proven_infeasible(rule):
    result = solve(nights(3, 9), preemption=rule)
    assert (result.status, result.explanation.jobs) == ("infeasible", ("J2",))
    assert "'pause'" in result.explanation.message
    verify(nights(3, 9), result, strict=True)
    with pytest.raises(VerificationError, match="nothing in it proves"):
        verify(nights(3, 8), result, strict=True)


def test_only_one_long_job_fits_before_the_shifts_begin():
    machine = {"unavailable": [[12, 20]], "repeat": 12}
    assert solve(nights(10, 3, **machine), preemption="none").makespan == 23
    assert solve(nights(10, 10, **machine), preemption="none").status == "infeasible"


@pytest.mark.parametrize("name", ["breaks", "breaks-30"])
def test_a_job_that_waits_for_the_end_of_a_listed_calendar_draws_a_warning(name):
    (warning,) = solve(fault(name), preemption="none", gap=1).warnings
    assert "'pause'" in warning
    assert "`repeat`" in warning
    assert solve(fault(name), preemption="pause", gap=1).warnings == ()


def test_shifts_that_would_be_too_many_to_list_are_refused():
    with pytest.raises(InputError, match=r"machines\[0\]\.repeat.*above the limit"):
        solve(nights(1e9))


def test_far_off_dates_do_not_need_the_shifts_until_then():
    data = nights(3, 7)
    for job, due in zip(data["jobs"], (1e12, 20), strict=True):
        job |= {"due": due, "deadline": 1e13}
    result = solve(data, objective="lateness")
    assert (result.status, result.value) == ("optimal", near(-5))
    assert result.makespan < 48
