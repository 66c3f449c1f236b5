"""Where the backlog runs out, the last jobs are solved alone."""

import numpy as np
import pytest

import makespan
from makespan.methods.exact import last_jobs, start
from makespan.methods.exact.lp.problem import IntervalProblem
from makespan.model.objective import MAKESPAN


def light_shop(seed):
    """A few machines and pools at a light load, and then a burst of jobs."""
    random = np.random.default_rng(seed)
    counts = random.integers(1, 3, 3).tolist()
    times = random.integers(3, 12, (80, 3)) * random.choice([1e-3, 1, 1, 1], (80, 1))
    releases = np.minimum(np.sort(random.uniform(0, 900 / sum(counts), 80)), 820 / sum(counts))
    machines = [{"name": f"M{at}", "count": count} for at, count in enumerate(counts)]
    origin = 1.7e9 * (seed % 3 == 0)
    return makespan.Instance.from_matrix(times, origin + releases, machines=machines)


def test_jobs_that_run_back_to_back_into_the_last_jobs_time_count_as_one():
    times = [[1, 9], [3, 9], [4, 9], [9, 1], [2, 2]]
    instance = makespan.Instance.from_matrix(times, releases=[0, 2, 4, 4, 6])
    problem = IntervalProblem.of(instance, MAKESPAN, np.arange(5), instance.times, given=False)
    machines = np.array([0, 0, 0, 1, 0])
    part = last_jobs._with_busy_periods(problem, np.arange(4), np.array([4]), machines)
    assert part.releases.tolist() == [6, 2]
    assert part.times.tolist() == [[2, 2], [7, np.inf]]


def test_they_give_the_whole_problems_optimum_and_its_certificate(monkeypatch):
    settled = []

    def spy(incumbent, *arguments):
        before = incumbent.gap
        last_jobs.solve_last_jobs(incumbent, *arguments)
        settled.append(before > 1e-6 >= incumbent.gap)

    for seed in range(12):
        instance = light_shop(seed)
        monkeypatch.setattr(start, "solve_last_jobs", lambda *_: None)
        optimum = makespan.solve(instance).value
        monkeypatch.setattr(start, "solve_last_jobs", spy)
        monkeypatch.setattr(last_jobs, "_MOST_SHARE", 0.6)
        result = makespan.solve(instance)
        assert (result.status, result.value) == ("optimal", pytest.approx(optimum, abs=1e-3, rel=0))
    assert sum(settled) >= 6
