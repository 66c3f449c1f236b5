"""Options that mean nothing, or that would ignore a constraint, are refused with the reason."""

import subprocess
import sys

import pytest

from makespan import InputError, Instance, Options, solve
from makespan.constructions import open_shop
from tests.paper.cases import example_1_distribution
from tests.paper_examples import EXAMPLES, example_1

POOL = Instance.from_matrix(
    [[4, 4], [4, 4], [0, 0]], jobs=["A", "B", "C"], machines=[{"name": "mill", "count": 2}, "saw"]
)


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"method": "rounding"}, "set preemption to 'none'"),
        ({"method": "lp2", "preemption": "none"}, "use 'auto'"),
        ({"method": "interval-lp", "preemption": "no-split"}, "use 'auto'"),
        ({"method": "lp3", "distribution": {}}, "finds its own distribution"),
        ({"method": "milp", "objective": "lateness"}, "use 'auto' for lateness"),
        ({"builder": "decrementing"}, "schedules a distribution"),
        ({"builder": "decrementing", "preemption": "no-split"}, "may split jobs"),
        ({"builder": "decrementing", "distribution": {}, "objective": "lateness"}, "use 'exact'"),
        ({"max_preemptions": 2}, "only when preemption is 'no-split'"),
        ({"max_preemptions": 1.5, "preemption": "no-split"}, "whole number"),
        ({"max_preemptions": -1, "preemption": "no-split"}, "must not be negative"),
        ({"distribution": [1]}, "distribution: must be an object"),
        ({"distribution": {"A": {"M": "4"}}}, "distribution.A.M: must be a number"),
        ({"distribution": {"A": {"M": -1}}}, "distribution.A.M: must not be negative"),
    ],
)
def test_options_without_meaning_are_refused(options, reason):
    with pytest.raises(InputError, match=reason):
        Options.from_dict(options)


@pytest.mark.parametrize("constraint", ["downtime", "deadlines"])
@pytest.mark.parametrize(
    ("options", "able"),
    [
        ({"method": "lp3"}, "auto"),
        ({"method": "rounding", "preemption": "none"}, "auto"),
        ({"builder": "decrementing", "distribution": example_1_distribution(1)}, "exact"),
        ({"builder": "little-preemptive", "distribution": example_1_distribution(1)}, "exact"),
    ],
)
def test_a_method_that_cannot_honour_a_constraint_names_one_that_can(constraint, options, able):
    data = example_1()
    if constraint == "downtime":
        data["machines"][2] = {"name": "3", "unavailable": [[6, 12]]}
    else:
        data["jobs"][0]["deadline"] = 40
    with pytest.raises(InputError, match=f"cannot honour {constraint}; '{able}' can"):
        solve(data, **options)


def test_rounding_refuses_unequal_releases():
    with pytest.raises(InputError, match="unequal release times; 'auto' can"):
        solve(EXAMPLES["1"], method="rounding", preemption="none")


@pytest.mark.parametrize(
    ("change", "options", "reason"),
    [
        ({"3": {"1": 5, "3": 7}}, {}, "does 80% of job '3'"),
        ({"3": {"1": 8, "3": 10}}, {}, "does 120% of job '3'"),
        ({"3": {}}, {}, "does 0% of job '3'"),
        ({"4": {"2": 13}}, {}, "job '4' cannot run on machine '2'"),
        ({"7": {"1": 1}}, {}, "unknown job '7'"),
        ({"4": {"one": 13}}, {}, "distribution.4: unknown machine 'one'"),
        ({}, {"preemption": "none"}, "puts job '2' on several machines"),
        ({}, {"preemption": "no-split", "max_preemptions": 2}, "the distribution needs 3"),
        ({}, {"builder": "little-preemptive"}, "split jobs '2' and '3' share machine '3'"),
    ],
)
def test_a_distribution_that_cannot_be_scheduled_is_refused_by_name(change, options, reason):
    with pytest.raises(InputError, match=reason):
        Options(distribution=example_1_distribution(1) | change, **options).check(EXAMPLES["1"])


@pytest.mark.parametrize("preemption", ["full", "no-split", "none"])
def test_time_on_a_pool_is_shared_out_but_time_on_a_member_stays_there(preemption):
    def makespan_on(machine):
        distribution = {"A": {machine: 4}, "B": {machine: 4}, "C": {"saw": 0}}
        result = solve(POOL, distribution=distribution, preemption=preemption)
        assert result.distribution["C"] == {"saw": 0}
        return result.makespan

    assert (makespan_on("mill"), makespan_on("mill#2")) == (4, 8)


def test_a_pool_is_named_as_a_whole_or_by_member_and_the_papers_builders_need_members():
    with pytest.raises(InputError, match="both the pool 'mill' and its members"):
        solve(POOL, distribution={"A": {"mill": 4}, "B": {"mill#1": 4}})
    with pytest.raises(InputError, match="such as 'mill#1'; 'exact' can"):
        solve(POOL, distribution={"A": {"mill": 4}, "B": {"saw": 4}}, builder="decrementing")


@pytest.mark.parametrize("builder", ["exact", "decrementing", "little-preemptive"])
def test_the_papers_programs_count_every_member_of_a_pool(builder):
    instance = Instance.from_matrix([[2], [2], [2], [0]], machines=[{"name": "M", "count": 2}])
    result = solve(instance, method="lp2", builder=builder)
    assert (result.status, result.makespan) == ("optimal", pytest.approx(3))


def test_an_open_shop_ends_at_its_largest_row_or_column_sum():
    instance, distribution = open_shop(Instance.from_matrix([[3, 0, 4], [5, 1, None], [0, 0, 0]]))
    assert distribution["J1"] == {"M1": 3, "M3": 4}
    assert solve(instance, distribution=distribution).makespan == 3 + 5


def test_checking_options_loads_no_solver():
    script = (
        "import sys, makespan;"
        "instance = makespan.Instance.from_matrix([[1]]);"
        "makespan.Options(distribution={'J1': {'M1': 1}}).check(instance);"
        "assert not {'highspy', 'pulp', 'scipy'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_solve_takes_options_as_a_dict_which_keywords_override():
    options = {"preemption": "none", "method": "lp2"}
    assert solve(Instance.from_matrix([[2, 2]] * 3), options, method="auto").makespan == 4
    with pytest.raises(InputError, match="options: must be an object"):
        solve(POOL, 10)
