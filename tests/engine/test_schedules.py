"""Among optimal schedules, the engine gives one that a person would run."""

from itertools import pairwise

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import makespan
from makespan.builders.rounding import in_round_numbers
from makespan.model.schedule import Timetable
from makespan.random_instances import FAMILIES
from tests.engine.cases import PATHS, instances, job, near, objectives, shop, solve_by

_SLIVER = 1e-7


@st.composite
def results(draw):
    result = solve_by(draw(st.sampled_from(PATHS)), draw(instances()), objective=draw(objectives))
    assume(result.schedule)
    return result


def lasting(result):
    return [piece for piece in result.schedule if piece.start < piece.end]


@settings(max_examples=150)
@given(results())
def test_touching_pieces_are_merged_and_none_is_a_sliver(result):
    for earlier, later in pairwise(sorted(result.schedule)):
        assert earlier[:2] != later[:2] or later.start - earlier.end > _SLIVER
    assert all(piece.end - piece.start > _SLIVER for piece in lasting(result))


@settings(max_examples=150)
@given(results())
def test_no_piece_starts_later_than_its_job_and_its_machine_need(result):
    instance = result.instance
    releases = dict(zip(instance.jobs, instance.releases, strict=True))
    down = {name: each.unavailable for each in instance.machines for name in each.members}
    for piece in lasting(result):
        reasons = [releases[piece.job], *(end for _, end in down[piece.machine])]
        reasons += [
            other.end
            for other in result.schedule
            if other.job == piece.job or other.machine == piece.machine
        ]
        assert min(abs(piece.start - reason) for reason in reasons) <= _SLIVER, piece


@given(results())
def test_steps_tile_the_schedule(result):
    steps, worked = result.steps, {}
    for step, following in pairwise(steps):
        assert step.time + step.delta == near(following.time)
    for step in steps:
        assert step.delta > 0
        assert len(set(step.running.values())) == len(step.running)
        for machine, name in step.running.items():
            worked[name, machine] = worked.get((name, machine), 0) + step.delta
    assert worked == near(
        {
            (name, machine): result.distribution[name][machine]
            for name, machine, *_ in lasting(result)
        }
    )


def test_an_idle_stretch_is_a_step_with_nothing_running(solve):
    steps = solve(shop(job(2), job(1, release=5))).steps
    assert [(step.time, step.delta, step.running) for step in steps] == [
        (0, 2, {"M1": "J1"}),
        (2, 3, {}),
        (5, 1, {"M1": "J2"}),
    ]


def test_jobs_with_time_to_spare_run_whole_on_their_fastest_machines(solve):
    result = solve(shop(job(20, None, None), job(9, 2, 7), job(9, 8, 3), job(9, 4, 5)))
    assert result.distribution == {
        "J1": {"M1": 20},
        "J2": {"M2": 2},
        "J3": {"M3": 3},
        "J4": {"M2": 4},
    }
    assert result.preemptions == 0


def test_a_slow_machine_takes_only_what_the_fast_one_has_no_room_for(solve):
    result = solve(shop(job(10, None, None), job(None, 6, 12), job(None, 6, 18)))
    # M2 is 2 short, and those cost least as a third of J2 on M3.
    assert [machine.busy for machine in result.machines.values()] == near([10, 10, 4])


def test_a_pool_with_a_member_for_each_job_moves_none(solve):
    jobs = [job(time, release=release) for time, release in [(9, 0), (4, 1), (6, 2), (3, 6)]]
    result = solve(shop(*jobs, counts=[3]))
    assert (result.makespan, result.preemptions, result.migrations) == (9, 0, 0)


@pytest.mark.parametrize("count", [2, 3, 8])
def test_a_full_pool_needs_no_more_migrations_than_mcnaughtons_rule(solve, count):
    result = solve(shop(*(job(5 + number % 7) for number in range(3 * count + 1)), counts=[count]))
    assert result.migrations <= result.preemptions <= count - 1


def test_jobs_return_to_their_own_members_after_a_break(solve):
    result = solve(shop(job(6), job(5), job(5), counts=[3], down=[[[2, 3]]]))
    assert (result.makespan, result.preemptions, result.migrations) == (near(7), 3, 0)


@pytest.mark.parametrize("family", FAMILIES)
def test_a_large_schedule_has_fewer_preemptions_than_jobs(family):
    result = makespan.solve(makespan.generate(family, jobs=1000, machines=5, spread=0.5), gap=0.01)
    assert result.gap <= 0.01
    assert result.preemptions <= 1000


def test_pieces_stay_apart_around_a_job_of_no_length_that_may_change_the_family():
    rows = [(0, 0, 0, 1), (1, 0, 1, 1), (0, 0, 1, 2), (2, 0, 1.5, 1.5), (0, 0, 2, 3)]
    merged = Timetable.from_rows(rows).merged().rows()
    assert merged == [(0, 0, 0, 1), (1, 0, 1, 1), (0, 0, 1, 3), (2, 0, 1.5, 1.5)]


def test_round_numbers_do_not_move_a_job_of_no_length_before_its_release():
    release = 9.99149779052
    instance = makespan.Instance.from_matrix([[0], [5]], releases=[release, 0])
    rows = [(0, 0, release, release), (1, 0, 0, 4.999999999999)]
    rounded = in_round_numbers(instance, Timetable.from_rows(rows))
    assert rounded.rows() == [(0, 0, release, release), (1, 0, 0, 5)]
