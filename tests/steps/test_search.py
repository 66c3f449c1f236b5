"""The annealing of steps by itself, with no exact search to make up for it."""

import math

import numpy as np
import pytest

import makespan
from benchmarks import plants
from benchmarks.awkward_steps import draw_routing, rescaled
from makespan import Instance
from makespan.methods.routing.search import RoutingSearch
from makespan.methods.searching import searches
from makespan.methods.searching.start import new_incumbent
from makespan.model import support
from makespan.model.monitor import Monitor
from makespan.model.objective import OBJECTIVES
from makespan.model.replanning.remaining import remaining
from makespan.model.rules import Rules

GOALS = ("makespan", "tardiness", "flow-time", "late-jobs", "setup-time")


@pytest.fixture(autouse=True)
def no_cp_sat(monkeypatch):
    monkeypatch.setitem(searches._STARTS, support.STEP_CP_SAT, lambda _: [])


def search_for(seed, objective):
    data = draw_routing(seed, 16, repeat=False, deadlines=False, pins=False, links=True)
    instance = remaining(Instance.from_dict(data), "pause")
    rules = Rules("pause", pins_running=True)
    return RoutingSearch(
        new_incumbent(instance, OBJECTIVES[objective], rules, Monitor(math.inf), 0)
    )


@pytest.mark.parametrize("seed", range(40))
def test_awkward_shops_in_awkward_numbers_get_verified_schedules(seed):
    data = draw_routing(seed, 24, deadlines=False, pins=False, absences=False, links=True)
    data = rescaled(data, 0.1, 0.7)
    result = makespan.solve(data, objective=GOALS[seed % 5], effort=0.01)
    assert result.status in ("optimal", "feasible")
    makespan.verify(Instance.from_dict(data), result)


@pytest.mark.parametrize("seed", range(20))
def test_moves_and_their_undoing_leave_the_schedule_that_the_list_gives(seed):
    search = search_for(seed, GOALS[seed % 5])
    search.start()
    search.load(Monitor(math.inf))
    plan = search._plan
    plan.settings["temperature"], plan.settings["enough"] = 3, -1
    search._loops.anneal(plan, 0.002)
    ends, energy = plan.steps["end"].copy(), plan.scores["energy"][0]
    search._loops.time(plan)
    assert plan.steps["end"].tolist() == ends.tolist()
    assert plan.scores["energy"][0] == pytest.approx(energy)
    assert plan.positions[plan.order].tolist() == list(range(len(ends)))


@pytest.mark.parametrize("seed", range(5))
def test_python_and_the_compiled_code_dispatch_alike(seed):
    interpreted, compiled = search_for(seed, "tardiness"), search_for(seed, "tardiness")
    compiled.load(Monitor(math.inf))
    assert interpreted.start().rows() == compiled.start().rows()


def full_job_shop(seed, machines=5, slots=8):
    """Cut from a schedule that keeps every machine busy until 100, which is thus the optimum."""
    random, jobs, ends = np.random.default_rng(seed), [], {}
    for machine in range(machines):
        cuts = [0, *sorted(random.choice(range(1, 100), slots - 1, replace=False)), 100]
        jobs += [(int(cuts[at]), int(cuts[at + 1]), machine) for at in range(slots)]
    entries = []
    for start, end, machine in sorted(jobs):
        name, waiting = f"{machine}/{start}", [job for job in ends if ends[job] <= start]
        after = [max(waiting, key=ends.get)] if waiting else []
        ends = {job: time for job, time in ends.items() if job not in after} | {name: end}
        entries.append({"name": name, "after": after, "times": {f"M{machine}": end - start}})
    random.shuffle(entries)
    return {"machines": [f"M{machine}" for machine in range(machines)], "jobs": entries}


@pytest.mark.parametrize("seed", range(5))
def test_it_finds_the_schedule_that_leaves_no_machine_idle(seed):
    result = makespan.solve(full_job_shop(seed), effort=2)
    assert (result.status, result.value) == ("optimal", 100)


@pytest.mark.parametrize("kind", plants.KINDS)
def test_it_improves_on_the_first_plan_of_a_plant(kind):
    data, objective = plants.draw(kind, 20, 5)
    result = makespan.solve(data, objective=objective, effort=0.2)
    first = next(point.value for point in result.search if point.value is not None)
    assert result.value < 0.9 * first


@pytest.mark.parametrize("kind", ["everything", "cluster"])
def test_it_finds_its_way_back_to_starts_that_were_pinned_in_another_plan(kind):
    data, objective = plants.draw(kind, 30, 6)
    plan = makespan.solve(data, objective=objective, effort=0.05)
    starts = {piece.job: piece.start for piece in reversed(plan.schedule)}
    for job in data["jobs"][::12]:
        job["pin"] = {"start": starts[job["name"]]}
    result = makespan.solve(data, objective=objective, effort=0.2, seed=1)
    again = {piece.job: piece.start for piece in reversed(result.schedule)}
    assert all(again[job["name"]] == starts[job["name"]] for job in data["jobs"][::12])


def test_an_unchanged_plant_is_planned_no_worse_and_with_no_needless_move():
    data, objective = plants.draw("everything", 8, 7)
    plan = makespan.solve(data, objective=objective, effort=0.3)
    result = makespan.solve(data, objective=objective, effort=0.05, previous=plan, max_excess=0.5)
    assert result.value <= plan.value
    assert result.changes.moved == ()


@pytest.mark.slow
def test_a_chain_of_20000_steps_takes_the_sum_of_its_times_and_lags():
    steps = [{"times": {"A": 2, "B": 3}, "lag": 1}] * 19_999
    result = makespan.solve(Instance.from_routings({"W": [{"A": 2}, *steps]}))
    assert (result.status, result.value) == ("optimal", 2 + 3 * 19_999)
