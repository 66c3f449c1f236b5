"""Extreme scales, times that almost coincide, and jobs that take no time."""

import numpy as np
import pytest

from tests.engine import oracle
from tests.engine.cases import job, near, shop, with_each
from tests.paper_examples import EXAMPLES

EPOCH = 1_700_000_000


def assert_optimal(result, value):
    assert (result.status, result.value) == ("optimal", near(value))


def test_one_job_runs_whole_on_its_fastest_machine(solve):
    assert solve(shop(job(7, 3, None, release=2))).schedule == (("J1", "M2", 2, 5),)


def test_one_machine_idles_only_for_a_release(solve):
    assert_optimal(solve(shop(job(2), job(3, release=1), job(4, release=9))), 13)


def test_one_machine_with_loose_deadlines_takes_the_sum_of_the_times(solve):
    data = shop(*(job(time) for time in (7, 6, 8, 7, 5, 8, 8)))
    assert_optimal(solve(with_each(data, "deadline", (None, 28, None, None, 35, 32, 17))), 49)


@pytest.mark.parametrize(("scale", "origin"), [(1e-5, 0), (1e8, 0), (1, EPOCH), (3600, EPOCH)])
def test_the_unit_and_the_origin_of_time_do_not_matter(solve, scale, origin):
    example = EXAMPLES["1a"]
    result = solve(example.from_matrix(scale * example.times, origin + scale * example.releases))
    assert (result.status, (result.makespan - origin) / scale) == ("optimal", near(18.75))


def test_a_job_of_microseconds_is_scheduled_beside_one_of_decades(solve):
    result = solve(shop(job(1e9, None), job(1e-5, 2e-5), job(None, 1e-5, release=5)))
    assert_optimal(result, 1e9)
    assert result.distribution["J3"] == {"M2": near(1e-5)}


@pytest.mark.parametrize("hair", [1e-15, 1e-12, 1e-9, 1e-7, 1e-5])
def test_releases_a_hair_apart(solve, hair):
    jobs = [job(4, 4, release=1 + number * hair) for number in range(3)]
    assert_optimal(solve(shop(*jobs)), 7 + hair / 2)


def test_jobs_that_all_take_no_time_end_at_the_last_release(solve):
    result = solve(shop(job(0, 5, release=3), job(None, 0, release=1)))
    assert result.schedule == (("J2", "M2", 1, 1), ("J1", "M1", 3, 3))
    assert (result.status, result.gap) == ("optimal", 0)


@pytest.mark.parametrize(("elsewhere", "optimum"), [(9, 11), (3, 10)])
def test_a_job_waits_for_a_machine_where_it_takes_no_time_only_if_that_is_sooner(
    solve, elsewhere, optimum
):
    down = [[[6, 11], [1, 6], [0, 5]], [[0, 7]]]
    jobs = job(0, elsewhere, release=1), job(2, 3, release=4)
    assert_optimal(solve(shop(*jobs, down=down, counts=[2, 3])), optimum)


def test_a_lone_job_starts_on_a_slow_machine_while_its_fast_one_is_down(solve):
    result = solve(shop(job(3, 8, 9, due=0), down=[[[0, 5]]]), objective="lateness")
    assert_optimal(result, 5 + 3 * (1 - 5 / 8))


def test_most_machines_down_at_the_start_with_loose_deadlines(solve):
    data = shop(
        *(job(7, 2, 5, None), job(5, 4, None, 8), job(8, 6, 8, 3), job(1, None, 1, 5)),
        *(job(6, 2, 5, None, deadline=21), job(7, 8, 5, 7, deadline=20)),
        job(1, 6, 2, 8, deadline=14),
        down=[[[0, 6], [6, 9]], [[6, 13]], [[0, 4], [0, 1], [0, 5]]],
    )
    oracle.assert_agrees(data, solve(data))


def test_two_huge_jobs_swap_machines_among_tiny_ones(solve):
    first, second = (274_504, 40_515_105), (19_050_370, 53_486_509)
    tiny = job(0.14, 68_100, release=5e-4), job(1.3e8, 4e-5), job(634, 9e-5, release=2e-3)
    result = solve(shop(job(*first, release=2e-5), job(*second), *tiny))
    stretches = np.linalg.solve(1 / np.array([first, second[::-1]]), [1, 1])
    assert_optimal(result, stretches.sum())


def test_a_moment_of_up_time_before_years_of_downtime_is_used(solve):
    down = [[[3e-4, 1.5e8]], [[15.7361, 15.7365]], [[0.013, 5.6e7]], [[0.02, 7.4e7]]]
    jobs = job(4416, 0.13, 1.7e-5, None, release=2.5e-4), job(65, None, 9e5, 0.25)
    assert_optimal(solve(shop(*jobs, down=down)), 5.6e7 + 9e5 * (1 - 0.02 / 0.25))


def test_a_tiny_job_that_waits_out_years_of_downtime_sets_the_lateness(solve):
    data = shop(
        job(None, 3e-4, None, release=4.7e8, due=4.7e8 + 16),
        job(7e6, 5.5e8, 6.6, release=3e-5, due=8.3e8),
        job(780, 3.6e-5, None, due=0),
        job(4.3e6, 1.8e-4, 0.1, due=0.004),
        job(None, 0.15, 2.1e8, release=29, due=1e5),
        down=[[[18_127.301, 18_127.305]], [[5e-4, 7e8]]],
    )
    assert_optimal(solve(data, objective="lateness"), 7e8 + 3e-4 - (4.7e8 + 16))


def test_a_deadline_with_no_slack_is_met_although_epoch_times_are_rounded(solve):
    def starting_at(origin):
        return shop(
            job(5.05, 6.33, 2.86, release=origin, due=origin + 21.63, deadline=origin + 2.86),
            job(4.12, 0.86, 5.31, release=origin, due=origin),
            job(None, 9.64, 7.58, release=origin, due=origin + 2.63, deadline=origin + 20.41),
            job(5.88, 8.05, 5.53, release=origin, due=origin + 5.35),
        )

    oracle.assert_agrees(starting_at(0), solve(starting_at(EPOCH), objective="lateness"))


def test_slivers_of_up_time_before_downtime_change_nothing(solve):
    data = shop(
        job(7, None, release=1 + 1e-9, deadline=28),
        *(job(8, 9), job(4, 0, release=1e-7), job(7, 2, release=1.00001)),
        down=[[[9, 16], [1e-12, 9 + 1e-12]], [[1e-9, 6 + 1e-9]]],
    )
    assert_optimal(solve(data), 16 + 7)


def test_a_sliver_of_up_time_does_not_hide_a_missed_deadline(solve):
    data = shop(
        job(2, 9, 4, 2, release=1, deadline=20),
        job(None, 5, 2, 7, release=2, deadline=4),
        job(6, None, 8, 1, release=1, deadline=2),
        down=[[[1e-7, 11]], [[1e-12, 2 + 1e-12], [7, 13]], [[1 + 1e-12, 3]], [[1e-9, 11]]],
    )
    result = solve(data)  # J3 can only have M3, from 3 to 11
    assert (result.status, result.explanation.deadline_shift) == ("infeasible", near(9))
