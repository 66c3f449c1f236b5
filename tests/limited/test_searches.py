"""The heuristics, the bounds, and what is returned when a solve is cut short."""

import itertools

import numpy as np
import pytest

from benchmarks import shops
from makespan import Instance, generate, solve
from makespan.methods.incumbent import ScheduleIncumbent
from makespan.methods.searching.assignment.breakout import profiles_of
from makespan.methods.searching.assignment.kernels.profiles import end_after_both
from makespan.methods.searching.assignment.loads import Loads
from makespan.methods.searching.local_search import search as local_search
from makespan.methods.searching.local_search.search import LocalSearch
from makespan.methods.searching.start import new_incumbent, start_greedily
from makespan.model.monitor import Monitor
from makespan.model.objective import LATENESS, MAKESPAN
from makespan.model.rules import Rules
from makespan.model.schedule import Timetable
from tests.limited.support import after_polls

EVERY_METHOD = [
    {"preemption": "none"},
    {"preemption": "none", "method": "rounding"},
    {"preemption": "no-split"},
    {"preemption": "no-split", "max_preemptions": 2},
    {"method": "lp2"},
    {"method": "milp", "builder": "decrementing"},
]


@pytest.fixture(scope="module")
def solved():
    """An instance, its optimum with free preemption, and a close schedule of whole jobs."""
    instance = Instance.from_matrix(np.random.default_rng(1).uniform(1, 100, (120, 8)))
    whole = solve(instance, preemption="none", gap=0.015, time_limit=600)
    return instance, solve(instance).makespan, whole.makespan


@pytest.mark.parametrize("polls", [0, 300, 2000])
@pytest.mark.parametrize("options", EVERY_METHOD)
def test_a_stopped_solve_has_a_schedule_and_an_honest_bound(solved, options, polls):
    instance, preemptive, whole = solved
    result = solve(instance, stop=after_polls(polls), **options)
    reached = min(whole, result.makespan) if options.get("preemption") == "none" else preemptive
    assert result.makespan >= preemptive * (1 - 1e-6)
    assert result.lower_bound <= reached * (1 + 1e-6)
    assert result.status == "feasible" or result.makespan == pytest.approx(reached)
    assert (result.search[-1].value, result.search[-1].lower_bound) == (
        result.value,
        result.lower_bound,
    )


@pytest.mark.parametrize("preemption", ["full", "no-split"])
@pytest.mark.parametrize("polls", [0, 20])
def test_a_stopped_solve_still_respects_its_distribution(preemption, polls):
    instance = generate("uniform", jobs=40, machines=4, spread=0.5, seed=1)
    distribution = solve(instance).distribution
    builder = "decrementing" if preemption == "full" else None
    options = {"distribution": distribution, "preemption": preemption, "builder": builder}
    result = solve(instance, stop=after_polls(polls), **options)
    assert result.distribution == {job: pytest.approx(times) for job, times in distribution.items()}


@pytest.mark.parametrize("spread", [0, 1])
def test_a_hidden_perfect_packing_is_found(spread):
    """Each of 4 machines can be filled from 0 to 600 by 8 jobs, which take longer elsewhere."""
    random = np.random.default_rng(0)
    times, releases = [], []
    for machine in range(4):
        cuts = [0, *sorted(random.choice(np.arange(1, 600), 7, replace=False)), 600]
        for start, end in itertools.pairwise(cuts):
            row = end - start + random.integers(0, 3, 4)
            row[machine] = end - start
            times.append(row)
            releases.append(int(spread * start * random.random()))
    result = solve(Instance.from_matrix(times, releases), preemption="none", time_limit=600)
    assert (result.status, result.makespan) == ("optimal", 600)


def test_a_bound_rounds_up_to_the_step_of_the_data():
    instance = Instance.from_matrix([[0.3, 0.3]] * 5)
    result = solve(instance, preemption="none", stop=lambda: True)
    assert result.lower_bound == pytest.approx(0.9)


def test_rounding_proves_more_than_lp1_where_lp1_would_use_a_long_time():
    instance = Instance.from_matrix([[2, 10], [2, 10], [2, 10]])
    assert solve(instance, method="lp1").lower_bound == pytest.approx(5)
    result = solve(instance, preemption="none", method="rounding")
    assert (result.status, result.makespan) == ("optimal", 6)


def test_a_cap_on_preemptions_is_used_and_kept():
    instance = Instance.from_matrix([[3]] * 4, machines=[{"name": "M", "count": 3}])
    results = [solve(instance, preemption="no-split", max_preemptions=cap) for cap in (0, 1, 2)]
    assert [result.makespan for result in results] == pytest.approx([6, 4.5, 4])
    assert [result.preemptions for result in results] == [0, 1, 2]


@pytest.mark.parametrize("preemption", ["none", "no-split"])
def test_deadlines_that_only_preemption_could_meet_are_explained(preemption):
    """B must run from 2 to 3, which leaves A no four units in a row before 6."""
    instance = Instance.from_matrix(
        [[4, None], [1, None], [None, 2], [1, 1]],
        releases=[0, 2, 0, 0],
        deadlines=[6, 3, 5, None],
        jobs=["A", "B", "C", "D"],
    )
    assert solve(instance).status == "optimal"
    result = solve(instance, preemption=preemption)
    why = result.explanation
    assert (result.status, why.jobs, why.machines) == ("infeasible", ("A", "B"), ("M1",))
    assert (why.window, why.deadline_shift) == ((0, 6), pytest.approx(1))


def test_deadlines_that_nothing_could_meet_come_with_a_certificate():
    instance = Instance.from_matrix([[2], [2]], deadlines=[3, 3])
    result = solve(instance, preemption="none")
    assert result.status == "infeasible"
    assert result.certificate is not None


@pytest.mark.parametrize(("time", "end"), [(4, 4), (4.001, 10.001), (0.1 + 3.9, 4)])
def test_a_whole_job_waits_for_downtime_only_if_it_does_not_fit_before(time, end):
    instance = Instance.from_matrix([[time]], machines=[{"name": "M", "unavailable": [[4, 6]]}])
    assert solve(instance, preemption="none").makespan == pytest.approx(end)


def test_a_swap_is_never_estimated_to_end_earlier_than_it_does():
    random = np.random.default_rng(0)
    loads = Loads.of(random.uniform(1, 9, (12, 2)), random.integers(0, 25, 12).astype(float))
    assignment = np.arange(12) % 2
    profiles = profiles_of(loads.ends(np.arange(12), assignment))
    for leaving, entering in itertools.product(range(0, 12, 2), range(1, 12, 2)):
        swapped = assignment.copy()
        swapped[[leaving, entering]] = 1, 0
        one = loads.levels[leaving], -loads.times[leaving, 0]
        other = loads.levels[entering], loads.times[entering, 0]
        actual = loads.ends(np.arange(12), swapped)[0].max()
        assert end_after_both(profiles, 0, *one, *other) >= actual - 1e-12


@pytest.mark.parametrize("preemption", ["full", "no-split", "none"])
def test_a_distribution_that_cannot_meet_the_deadlines_is_explained(preemption):
    instance = Instance.from_matrix([[4, 4], [3, 3], [1, 1]], deadlines=[4, 4, 4])
    distribution = {"J1": {"M1": 4}, "J2": {"M1": 3}, "J3": {"M2": 1}}
    why = solve(instance, distribution=distribution, preemption=preemption).explanation
    assert (why.jobs, why.machines, why.deadline_shift) == (("J1", "J2"), ("M1",), 3)


def test_the_local_search_alone_finds_the_split_that_levels_two_machines():
    instance = Instance.from_matrix([[2, 2]] * 3)
    best = ScheduleIncumbent(instance, MAKESPAN, Monitor(600), 1e-6, Rules("no-split"))
    best.offer(Timetable.from_rows([(0, 0, 0, 2), (1, 0, 2, 4), (2, 1, 0, 2)]))
    LocalSearch(best, best.solution)(best.monitor, 0)
    assert best.value == pytest.approx(3)


def test_annealing_alone_finds_the_one_order_that_meets_the_deadlines():
    instance = Instance.from_matrix([[4], [1], [2]], releases=[0, 2, 0], deadlines=[7, 3, 2])
    best = ScheduleIncumbent(instance, MAKESPAN, Monitor(600), gap=1e-6)
    in_given_order = Timetable.from_rows([(0, 0, 0, 4), (1, 0, 4, 5), (2, 0, 5, 7)])
    LocalSearch(best, in_given_order)(best.monitor, 0)
    assert best.solution.rows() == [(2, 0, 0, 2), (1, 0, 2, 3), (0, 0, 3, 7)]


def test_a_far_target_lowers_the_lateness_of_a_large_shop_sooner(monkeypatch):
    instance = Instance.from_dict(shops.with_families(shops.draw("dates", 500, 4, 0.8)[0], 4))

    def annealed():
        best = new_incumbent(instance, LATENESS, Rules("none"), Monitor(600), 0)
        local_search.LocalSearch(best, start_greedily(best))(best.monitor, 0)
        return best.value

    far = annealed()
    monkeypatch.setattr(local_search, "_FAR_STEP", 0)
    assert far < annealed()
