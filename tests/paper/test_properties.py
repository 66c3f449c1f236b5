"""What must hold between the methods, on small random instances. `solve` verifies every result."""

import math
from dataclasses import replace
from itertools import pairwise
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from makespan import InputError, Machine, generate, solve
from makespan.methods.searching.no_split import program as no_split_program
from tests.paper.cases import (
    best_order,
    best_without_preemption,
    by_plain_milp,
    instances,
    largest_sum,
    with_distribution,
)

objectives = st.sampled_from(["makespan", "lateness"])


def is_rising(values):
    return all(earlier <= later + 1e-4 for earlier, later in pairwise(values))


def value_of(result):
    assert result.status in ("optimal", "infeasible")
    return math.inf if result.status == "infeasible" else result.value


@given(instances())
def test_the_programs_and_the_optima_form_a_chain(instance):
    bounds = [solve(instance, method=name).lower_bound for name in ("lp1", "lp2", "lp3", "milp")]
    optima = [value_of(solve(instance, preemption=kind)) for kind in ("full", "no-split", "none")]
    assert is_rising(bounds + optima)


@given(instances(jobs=4, machines=2, shop=True), objectives)
def test_each_preemption_allowed_can_only_help(instance, objective):
    limits = [{"preemption": "no-split", "max_preemptions": cap} for cap in (None, 1, 0)]
    results = [solve(instance, objective=objective, **limit) for limit in [{}, *limits]]
    values = [value_of(result) for result in results]
    assert is_rising(values)
    assert (results[2].preemptions or 0) <= 1
    assert values[3] == pytest.approx(best_without_preemption(instance, objective), abs=1e-4)


@settings(max_examples=150)
@given(instances(jobs=6) | instances(shop=True), objectives)
def test_without_preemption_the_value_is_that_of_brute_force(instance, objective):
    result = solve(instance, preemption="none", objective=objective)
    assert value_of(result) == pytest.approx(best_without_preemption(instance, objective))


@given(instances(jobs=7, releases=False))
def test_rounding_is_within_twice_its_bound_and_so_twice_the_optimum(instance):
    result = solve(instance, preemption="none", method="rounding")
    release = instance.earliest_release
    bound, optimum = result.lower_bound - release, best_without_preemption(instance) - release
    assert is_rising([bound, optimum, result.makespan - release, 2 * bound])


@given(with_distribution(jobs=8, machines=5, releases=False))
def test_with_equal_releases_decrementing_ends_at_the_largest_sum(case):
    instance, distribution = case
    result = solve(instance, distribution=distribution, builder="decrementing")
    assert result.makespan == pytest.approx(2 + largest_sum(distribution), rel=1e-12)
    for step in result.steps:
        assert set(step.tight_machines) <= set(step.running)
        assert set(step.tight_jobs) <= set(step.running.values())


@given(with_distribution(jobs=6, machines=4))
def test_exact_is_never_worse_than_another_builder(case):
    instance, distribution = case
    exact = solve(instance, distribution=distribution)
    assert exact.status == "optimal"
    for builder in ("decrementing", "little-preemptive"):
        split = [machine for times in distribution.values() if len(times) > 1 for machine in times]
        if builder == "little-preemptive" and len(split) > len(set(split)):
            with pytest.raises(InputError, match="share machine"):
                solve(instance, distribution=distribution, builder=builder)
            continue
        other = solve(instance, distribution=distribution, builder=builder)
        assert is_rising([other.lower_bound, exact.makespan, other.makespan])
        assert other.distribution == {
            job: pytest.approx(times) for job, times in distribution.items()
        }


@given(with_distribution(jobs=6))
def test_the_recorded_steps_tile_the_schedule(case):
    instance, distribution = case
    result = solve(instance, distribution=distribution, builder="decrementing")
    ends = [step.time + step.delta for step in result.steps]
    assert [step.time for step in result.steps] == pytest.approx(
        [instance.earliest_release, *ends[:-1]]
    )
    assert ends[-1] == pytest.approx(result.makespan)
    assert min(step.delta for step in result.steps) > 1e-6


@given(with_distribution(jobs=3, machines=2), objectives)
def test_no_split_finds_the_best_order_of_a_given_distribution(case, objective):
    instance, distribution = case
    parts = [
        (instance.jobs.index(job), instance.members.index(machine), time)
        for job, times in distribution.items()
        for machine, time in times.items()
    ]
    result = solve(instance, distribution=distribution, preemption="no-split", objective=objective)
    assert value_of(result) == pytest.approx(best_order(instance, parts, objective), abs=1e-6)


@settings(max_examples=30)
@given(instances(jobs=4, shop=True), st.sampled_from(["full", "no-split", "none"]))
def test_a_results_distribution_is_taken_back_and_gives_the_same_value(instance, preemption):
    first = solve(instance, preemption=preemption)
    if first.status != "infeasible":
        again = solve(instance, preemption=preemption, distribution=first.distribution)
        assert again.makespan == pytest.approx(first.makespan, abs=1e-4)
        assert again.distribution == {
            j: pytest.approx(times) for j, times in first.distribution.items()
        }


@settings(max_examples=40)
@given(instances(jobs=4, machines=2, shop=True), st.sampled_from(["no-split", "none"]), objectives)
def test_epoch_seconds_shift_the_value_and_nothing_else(instance, preemption, objective):
    def later(time):
        return 1_700_000_000 + 60 * time

    shifted = replace(
        instance,
        machines=tuple(
            Machine(each.name, each.count, [(later(a), later(b)) for a, b in each.unavailable])
            for each in instance.machines
        ),
        times=60 * instance.times,
        **{part: later(getattr(instance, part)) for part in ("releases", "dues", "deadlines")},
    )
    plain, epoch = (
        value_of(solve(each, preemption=preemption, objective=objective))
        for each in (instance, shifted)
    )
    assert epoch == pytest.approx(later(plain) if objective == "makespan" else 60 * plain, abs=0.01)


@given(instances(), objectives)
def test_jobs_a_million_times_longer_than_others_keep_every_method_right(instance, objective):
    factors = np.where(np.arange(len(instance.jobs)) % 2, 1e6, 1)
    instance = replace(instance, times=instance.times * factors[:, None])
    none = solve(instance, preemption="none", objective=objective)
    slack = 2e-6 * none.makespan
    assert value_of(none) == pytest.approx(best_without_preemption(instance, objective), abs=slack)
    assert (
        value_of(solve(instance, preemption="no-split", objective=objective)) <= none.value + slack
    )
    by_rules = solve(instance, method="milp", builder="decrementing")
    assert by_rules.lower_bound <= solve(instance).makespan + slack <= by_rules.makespan + 2 * slack


@settings(max_examples=30)
@given(instances(jobs=4, machines=2, shop=True), objectives)
def test_cutting_the_no_split_milp_at_the_releases_loses_no_schedule(instance, objective):
    tightened = value_of(solve(instance, preemption="no-split", objective=objective))
    with patch.object(no_split_program, "cut_at_releases"):
        bare = solve(instance, preemption="no-split", objective=objective)
    assert tightened == pytest.approx(value_of(bare), abs=1e-4)


@pytest.mark.parametrize("family", ["uniform", "heavy-tailed", "restricted"])
@pytest.mark.parametrize("spread", [0, 1])
def test_beyond_brute_force_the_value_is_that_of_a_plain_milp(family, spread):
    instance = generate(family, jobs=24, machines=3, spread=spread, seed=2)
    result = solve(instance, preemption="none", time_limit=600)
    assert value_of(result) == pytest.approx(by_plain_milp(instance))
