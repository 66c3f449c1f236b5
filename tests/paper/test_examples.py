"""The recomputed values of the paper's examples."""

import pytest

from makespan import InputError, solve
from makespan.constructions import partition_instance
from tests.paper.cases import (
    EXAMPLE_4_TIMES,
    SEVEN_AGAINST_SIX,
    SEVEN_AGAINST_SIX_TIMES,
    example_1_distribution,
)
from tests.paper_examples import EXAMPLES

# LP1, LP2, LP3, MILP; and the optimum with full preemption, without splits, without preemption.
VALUES = {
    "1": ((17.5, 17.5, 21, 21), (21, 21, 29)),
    "1a": ((17.5, 17.5, 18, 18.5), (18.75, 62 / 3, 28)),
    "1b": ((17.5, 17.5, 19, 19.25), (20, 62 / 3, 29)),
    "2": ((12, 12, 12, 14), (14, 14, 14)),
    "4": ((18, 18, 18, 18), (18, 59 / 3, 28)),
}


@pytest.mark.parametrize("example", VALUES)
def test_the_bound_of_each_program_is_its_own_optimum(example):
    results = [solve(EXAMPLES[example], method=name) for name in ("lp1", "lp2", "lp3", "milp")]
    assert [result.lower_bound for result in results] == pytest.approx(VALUES[example][0])
    for result in results:
        assert (result.status == "optimal") == (
            result.makespan == pytest.approx(result.lower_bound)
        )


@pytest.mark.parametrize("example", VALUES)
def test_each_kind_of_preemption_has_its_proven_optimum(example):
    results = [solve(EXAMPLES[example], preemption=kind) for kind in ("full", "no-split", "none")]
    assert [result.makespan for result in results] == pytest.approx(VALUES[example][1])
    assert {result.status for result in results} == {"optimal"}


@pytest.mark.parametrize(("number", "without_splits"), [(1, 22), (2, 23), (3, 21), (4, 21)])
def test_example_1s_distributions_allow_21_but_not_always_without_splits(number, without_splits):
    distribution = example_1_distribution(number)
    for preemption, expected in (("full", 21), ("no-split", without_splits)):
        result = solve(EXAMPLES["1"], distribution=distribution, preemption=preemption)
        assert (result.status, result.makespan) == ("optimal", pytest.approx(expected))
        assert result.distribution == {
            job: pytest.approx(times) for job, times in distribution.items()
        }


@pytest.mark.parametrize(
    ("items", "without_splits"),
    [([1, 2, 3], 6), ([3, 3, 2, 2, 2], 6), ([1, 1, 4], 37 / 6), ([2, 2, 2], 37 / 6)],
)
def test_theorem_1s_instance_reaches_6_without_splits_only_if_the_items_halve(
    items, without_splits
):
    instance = partition_instance(items)
    assert solve(instance).makespan == pytest.approx(6)
    result = solve(instance, preemption="no-split")
    assert (result.status, result.makespan) == ("optimal", pytest.approx(without_splits))


@pytest.mark.parametrize("items", [[], [1, 0], [2, -1], ["1"]])
def test_partition_items_must_be_positive_numbers(items):
    with pytest.raises(InputError, match="items"):
        partition_instance(items)


def test_the_extended_procedure_ends_at_7_where_6_is_possible():
    given = {"distribution": SEVEN_AGAINST_SIX_TIMES}
    by_rules = solve(SEVEN_AGAINST_SIX, builder="decrementing", **given)
    assert (by_rules.status, by_rules.makespan, by_rules.lower_bound) == ("feasible", 7, 6)
    assert by_rules.steps[0].running == {"1": "B"}
    assert solve(SEVEN_AGAINST_SIX, builder="exact", **given).makespan == pytest.approx(6)


def test_section_4_2_does_not_reach_lp3s_12_in_example_2():
    distribution = {"1": {"1": 9}, "3": {"1": 3}, "4": {"2": 10}, "2": {"2": 2}}
    result = solve(EXAMPLES["2"], distribution=distribution, builder="little-preemptive")
    assert (result.makespan, result.preemptions) == (15, 0)


def test_decrementing_sets_finish_example_4_at_18():
    result = solve(EXAMPLES["4"], distribution=EXAMPLE_4_TIMES, builder="decrementing")
    assert (result.status, result.makespan) == ("optimal", 18)
    first = result.steps[0]
    assert (first.tight_machines, first.tight_jobs) == (("1", "2", "3", "4"), ("2", "3"))
