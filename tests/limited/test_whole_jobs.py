"""Each search and each bound for whole jobs, on its own, against brute force."""

import math

import pytest

import makespan
from benchmarks import awkward, brute_force, soak
from makespan.methods.horizon import horizons
from makespan.methods.searching.bounds.changeovers import ChangeoverBound
from makespan.methods.searching.bounds.lagrangian import Lagrangian
from makespan.methods.searching.cp_sat.search import search_cp_sat
from makespan.methods.searching.local_search.search import LocalSearch
from makespan.methods.searching.start import new_incumbent, start_greedily
from makespan.model.monitor import Monitor
from makespan.model.objective import OBJECTIVES
from makespan.model.replanning.remaining import remaining
from makespan.model.rules import Rules
from makespan.model.shifts import never_fitting
from tests.limited.support import after_polls, fault, near

every_goal = pytest.mark.parametrize("objective", awkward.OBJECTIVES)
both_rules = pytest.mark.parametrize("rule", ["none", "pause"])


def cases(rule, objective, count, rules=None, **forced):
    """Incumbents with a greedy start, each with that start and the optimum of whole jobs."""
    first = 1000 * awkward.OBJECTIVES.index(objective) + 500 * (rule == "none")
    for seed in range(first, first + count):
        data = awkward.draw(
            seed, 5, progress=False, epoch=False, far=seed % 4 == 0, repeat=seed % 4 == 1, **forced
        )
        instance = remaining(makespan.Instance.from_dict(data), rule)
        if not len(never_fitting(instance, rule)):
            monitor = Monitor(600)
            listed, own = next(horizons(instance, rules or Rules(rule), monitor))
            best = new_incumbent(listed, OBJECTIVES[objective], own, monitor, 1e-6)
            yield best, start_greedily(best), brute_force.optimum(data, rule, objective)


@pytest.mark.parametrize("first", range(0, 240, 60))
def test_awkward_instances_give_valid_results_and_honest_bounds(first):
    statuses = [soak.check(seed) for seed in range(first, first + 60)]
    assert statuses.count("optimal") > 30


@every_goal
@both_rules
def test_cp_sat_alone_proves_the_optimum(rule, objective):
    for best, _, optimum in cases(rule, objective, 15):
        if not best.settled:
            search_cp_sat(best, best.monitor)
        assert best.settled
        assert best.value == pytest.approx(optimum, rel=1e-5, abs=1e-4)


@every_goal
@both_rules
def test_the_local_search_alone_finds_the_optimum(rule, objective):
    for best, start, optimum in cases(rule, objective, 15):
        search = LocalSearch(best, start)
        for _ in range(3):
            if best.value > optimum + 1e-6:
                search(best.monitor, 0)
        assert best.value == near(optimum)


@pytest.mark.parametrize("objective", awkward.OBJECTIVES[2:])
@pytest.mark.parametrize(
    ("rule", "rules"), [("none", None), ("pause", None), ("pause", Rules("full"))]
)
def test_the_lagrangian_bound_never_exceeds_the_optimum(rule, rules, objective):
    raised = 0
    for best, _, optimum in cases(rule, objective, 25, rules, pools=False):
        before = best.bound
        Lagrangian(best)(Monitor(600, stop=after_polls(120)), 1)
        assert best.bound <= optimum + 1e-6
        raised += best.bound > before
    assert raised or objective == "late-jobs"


@pytest.mark.parametrize("rules", [Rules("pause"), Rules("full")])
def test_the_changeover_bound_never_exceeds_the_optimum(rules):
    raised = 0
    for best, _, optimum in cases("pause", "makespan", 60, rules, changeovers=True):
        best.bound = -math.inf
        ChangeoverBound(best)(best.monitor, 1)
        assert best.bound <= optimum + 1e-6
        raised += best.bound > 0
    assert raised > 20


def test_flow_time_on_one_machine_follows_smiths_rule_and_its_bound_is_close():
    times, weights = [[1 + job % 7] for job in range(30)], [1 + job % 5 for job in range(30)]
    now = optimum = 0
    for (time,), weight in sorted(zip(times, weights, strict=True), key=lambda j: j[0][0] / j[1]):
        now += time
        optimum += weight * now
    instance = makespan.Instance.from_matrix(times, weights=weights)
    result = makespan.solve(instance, preemption="none", objective="flow-time", gap=0.02)
    assert result.value == optimum
    assert 0.98 * optimum <= result.lower_bound <= optimum


def test_a_bound_knows_that_a_whole_job_must_fit_between_two_stops():
    machines = [{"name": "M", "unavailable": [[4, 6], [9, 20]]}]
    instance = makespan.Instance.from_matrix([[5]] + [[0.1]] * 20, machines=machines)
    assert makespan.solve(instance, preemption="none", stop=lambda: True).lower_bound == 25


def test_thirteen_jobs_with_shifts_are_proven():
    result = makespan.solve(fault("none-13-jobs"), preemption="none")
    assert (result.status, result.makespan) == ("optimal", 286)


def test_a_conflict_of_three_jobs_among_many_names_just_those():
    why = makespan.solve(fault("conflict-63"), preemption="none").explanation
    assert (why.jobs, why.deadline_shift, why.sufficient_shift) == (("X0", "X1", "X2"), 2, 2)


def test_a_time_that_stands_for_never_does_not_make_an_instance_infeasible():
    result = makespan.solve(fault("false-infeasible"), preemption="no-split")
    assert (result.status, result.makespan) == ("optimal", near(7))


def test_deadlines_that_are_missed_by_a_hair_get_a_verdict():
    assert makespan.solve(fault("unknown-early"), preemption="no-split").status != "unknown"


def test_a_search_that_was_stopped_does_not_blame_the_clock():
    result = makespan.solve(fault("conflict-63"), preemption="none", stop=lambda: True)
    assert result.status == "unknown"
    assert result.explanation.message.startswith("The search was stopped")


def test_a_seed_gives_the_same_schedule_again():
    data = awkward.draw(3, 30, changeovers=True, deadlines=False, repeat=False, progress=False)
    instance, schedules = makespan.Instance.from_dict(data), []
    for seed in (1, 1):
        rules = Rules("none", seed=seed)
        best = new_incumbent(instance, OBJECTIVES["flow-time"], rules, Monitor(6000), 1e-6)
        LocalSearch(best, start_greedily(best))(best.monitor, 0)
        schedules.append(best.solution.rows())
    assert schedules[0] == schedules[1]


def test_five_jobs_that_outlast_every_shift_are_proven_without_splits():
    """The shifts end at 150. Each job does 3 on M1 or 2 on M2 before, and its rest on the other.

    That leaves 12, 8, 5, 16 and 15 on M2, or one more each on M1. The best division is 29 and 29.
    """
    result = makespan.solve(fault("no-split-5-jobs"), preemption="no-split")
    assert (result.status, result.makespan - awkward.EPOCH) == ("optimal", near(179))
