"""Few preemptions: by default, and in exchange for some of the value."""

from pathlib import Path

import pytest

import makespan
from benchmarks import shops
from makespan import Instance, solve
from makespan.methods.exact import solve_exact
from makespan.methods.simplifying.method import simplify
from makespan.model.monitor import Monitor
from makespan.model.objective import MAKESPAN
from makespan.model.outcome import Outcome
from makespan.model.rules import Rules
from makespan.model.schedule import Timetable
from tests.limited.support import near

CLUSTER = Path(__file__).parents[2] / "examples" / "gpu-cluster.json"


@pytest.mark.parametrize("kind", shops.KINDS)
def test_the_default_schedule_is_optimal_with_no_more_pieces_than_the_whole_lp_gives(kind):
    data, objective = shops.draw(kind, 15, seed=1)
    result, whole = (solve(data, objective=objective, method=m) for m in ("auto", "interval-lp"))
    assert (result.status, result.value) == ("optimal", near(whole.value))
    assert result.preemptions <= whole.preemptions
    makespan.verify(data, result, strict=True)


def test_the_cluster_example_has_fewer_preemptions_than_its_first_optimal_schedule():
    instance = makespan.read(CLUSTER)
    first = solve_exact(instance, MAKESPAN, Monitor(60), 1e-6).timetable
    assert solve(instance).preemptions < len(first.merged().jobs) - len(instance.jobs)


def test_an_excess_of_0_gives_up_nothing():
    instance = makespan.read(CLUSTER)
    usual, result = solve(instance), solve(instance, max_excess=0)
    assert (result.status, result.value) == ("optimal", near(usual.value))
    assert result.preemptions < usual.preemptions
    assert result.tradeoff == (near(usual.value), usual.preemptions, 0)


@pytest.mark.parametrize("rule", ["full", "no-split"])
@pytest.mark.parametrize(
    ("excess", "value", "preemptions"), [(0.1, 4, 2), (0.2, 4.5, 1), (0.6, 6, 0)]
)
def test_each_preemption_is_traded_for_what_it_saves(rule, excess, value, preemptions):
    """Four jobs of 3 on three machines end at 4, 4.5 and 6 with two, one and no preemptions."""
    instance = Instance.from_matrix([[3]] * 4, machines=[{"name": "M", "count": 3}])
    result = solve(instance, preemption=rule, max_excess=excess)
    assert (result.makespan, result.preemptions) == (near(value), preemptions)
    assert result.tradeoff == (near(4), 2, near(value / 4 - 1))
    assert result.lower_bound == near(4)


def test_a_job_waits_for_the_morning_if_that_costs_nothing():
    machines = [{"name": "M", "unavailable": [[4, 6]]}, "N"]
    result = solve(Instance.from_matrix([[5, None], [None, 20]], machines=machines))
    assert (result.makespan, result.preemptions) == (20, 0)


def test_preemptions_are_removed_from_a_schedule_that_falls_just_short_of_each_job():
    """A and B take turns needlessly. With all of their work, they end a little later."""
    instance = makespan.Instance.from_matrix([[2], [2]])
    step = 1 - 1e-7
    turns = Timetable.from_rows((at % 2, 0, at * step, (at + 1) * step) for at in range(4))
    rules, monitor = Rules("no-split"), Monitor(600)
    outcome = simplify(instance, makespan.Options(), rules, Outcome(turns, 4 * step), monitor)
    assert len(outcome.timetable.merged().jobs) == 2
    assert outcome.timetable.ends.max() == pytest.approx(4, abs=1e-9)
