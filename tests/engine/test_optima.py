"""Optima known from the paper, from a formula or from a hand calculation."""

from itertools import accumulate

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.engine import oracle
from tests.engine.cases import PATHS, job, lengths, near, promised_example, shop, solve_by
from tests.paper_examples import EXAMPLES, example_1

OPTIMA = {"1": 21, "1a": 18.75, "1b": 20, "2": 14, "4": 18}
works = st.lists(lengths, min_size=1, max_size=10)
paths = st.sampled_from(PATHS)


@pytest.mark.parametrize(("example", "optimum"), OPTIMA.items())
def test_the_papers_examples_have_their_known_optima(solve, example, optimum):
    result = solve(EXAMPLES[example])
    assert result.status == "optimal"
    assert (result.value, result.makespan, result.lower_bound) == near((optimum,) * 3)


@pytest.mark.parametrize(("example", "optimum"), OPTIMA.items())
def test_the_oracle_knows_the_papers_optima(example, optimum):
    data = EXAMPLES[example].to_dict()
    data["machines"] = [{"name": name} for name in data["machines"]]
    assert oracle.can_reach(data, "makespan", optimum)
    assert not oracle.can_reach(data, "makespan", optimum - 1e-5)


def test_example_1_takes_21_5_with_machine_3_down_from_6_to_12(solve):
    data = example_1()
    data["machines"][2] = {"name": "3", "unavailable": [[6, 12]]}
    result = solve(data)
    assert (result.status, result.makespan) == ("optimal", near(21.5))


def test_example_1_with_due_dates_is_late_by_1(solve):
    result = solve(promised_example("due"), objective="lateness")
    assert (result.status, result.value) == ("optimal", near(1))


def test_due_dates_do_not_count_for_the_makespan(solve):
    assert solve(promised_example("due")).value == near(21)


def test_lateness_is_negative_when_every_job_can_be_early(solve):
    assert solve(shop(job(2, due=9), job(3, due=6)), objective="lateness").value == near(-3)


@given(works, st.integers(1, 5), st.booleans(), st.integers(0, 9), paths)
def test_identical_machines_give_mcnaughtons_value(works, count, pooled, release, path):
    machines = [{"name": "M", "count": count}] if pooled else [f"M{n}" for n in range(count)]
    jobs = [{"work": work, "release": release} for work in works]
    result = solve_by(path, {"machines": machines, "jobs": jobs})
    assert result.makespan == near(release + max(*works, sum(works) / count))


@given(works, st.lists(lengths, min_size=1, max_size=5), st.integers(0, 9), paths)
def test_machines_with_speeds_give_gonzalez_and_sahnis_value(works, speeds, release, path):
    largest, fastest = (list(accumulate(sorted(each, reverse=True))) for each in (works, speeds))
    ratios = [work / speed for work, speed in zip(largest, fastest, strict=False)]
    machines = [{"name": f"M{n}", "speed": speed} for n, speed in enumerate(speeds)]
    jobs = [{"work": work, "release": release} for work in works]
    result = solve_by(path, {"machines": machines, "jobs": jobs})
    assert result.makespan == near(release + max(*ratios, sum(works) / sum(speeds)))


@pytest.mark.parametrize(("start", "optimum"), [(6, 6), (6.001, 6), (5.999, 10.001)])
def test_an_optimum_on_just_before_and_just_after_a_window(solve, start, optimum):
    result = solve(shop(job(4), job(4), job(4), counts=[2], down=[[[start, 10]]]))
    assert (result.status, result.makespan) == ("optimal", near(optimum))


@pytest.mark.parametrize(("end", "optimum"), [(6, 6), (6.003, 6), (5.997, 5.99775)])
def test_a_machine_that_comes_back_on_just_after_and_just_before_the_optimum(solve, end, optimum):
    assert solve(shop(job(6, 1.5), down=[[], [[0, end]]])).makespan == near(optimum)


@pytest.mark.parametrize(
    ("deadline", "status", "value"),
    [(6, "optimal", near(6)), (6.001, "optimal", near(6)), (5.999, "infeasible", None)],
)
def test_an_optimum_on_just_before_and_just_after_a_deadline(solve, deadline, status, value):
    result = solve(shop(*[job(4, deadline=deadline)] * 3, counts=[2]))
    assert (result.status, result.value) == (status, value)


def test_a_deadline_can_make_the_makespan_longer(solve):
    long, urgent = job(10, None), job(2, 100, deadline=2)
    assert solve(shop(long, urgent)).makespan == near(12)
    assert solve(shop(long, job(2, 100))).makespan < 11.9


def test_windows_may_overlap_touch_be_empty_come_unsorted_and_start_at_0(solve):
    result = solve(shop(job(4), down=[[[9, 11], [0, 2], [5, 8], [1, 3], [8, 9], [4, 4], [6, 7]]]))
    assert [piece[2:] for piece in result.schedule] == [near((3, 5)), near((11, 13))]


def test_a_calendar_of_200_shifts(solve):
    nights = [[24 * day + 8, 24 * day + 24] for day in range(200)]
    jobs = [job(601, 601, release=24 * number) for number in range(4)]
    result = solve(shop(*jobs, down=[nights, nights]))
    # One machine idles for the first shift, so each needs (4 * 601 + 8) / 2 = 150 * 8 + 6 hours.
    assert (result.status, result.makespan) == ("optimal", near(150 * 24 + 6))


def test_a_pool_of_ten_thousand_is_solved_as_one_machine(solve):
    result = solve(shop(job(3), job(5, release=1), counts=[10_000]))
    assert (result.makespan, list(result.certificate.machine_prices)) == (6, ["M1"])
