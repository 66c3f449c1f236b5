"""The bounds and CP-SAT for steps, each by itself, against brute force."""

import json
import math
from pathlib import Path

import pytest

from benchmarks import awkward, brute_force_steps
from benchmarks.awkward_steps import draw_routing, rescaled
from benchmarks.soak import suits_brute_force
from makespan import InputError, Instance, Options
from makespan.methods.horizon import horizons
from makespan.methods.routing.bounds import first_bound
from makespan.methods.routing.cp_sat.search import prove_steps
from makespan.methods.searching.cp_sat.data import Data
from makespan.methods.searching.cp_sat.search import search_cp_sat
from makespan.methods.searching.granularity import time_step
from makespan.methods.searching.start import new_incumbent, start_greedily
from makespan.model.monitor import Monitor
from makespan.model.replanning.remaining import remaining
from makespan.programs import cp_sat
from makespan.verifier.schedule import check_schedule


def incumbent(data, rule, objective):
    left, options = remaining(Instance.from_dict(data), rule), Options(rule, objective)
    monitor = Monitor(600)
    listed, rules = next(horizons(left, options.rules, monitor))
    return new_incumbent(listed, options.goal, rules, monitor, options.gap)


def proven(best):
    prove_steps(best, lambda _: None, best.monitor)
    return best


@pytest.mark.parametrize("objective", awkward.OBJECTIVES)
@pytest.mark.parametrize("rule", ["pause", "none"])
def test_cp_sat_proves_the_optimum_and_no_bound_exceeds_it(rule, objective):
    first = 100 * awkward.OBJECTIVES.index(objective) + 50 * (rule == "none")
    compared = 0
    for seed in range(first, first + 10):
        data = draw_routing(seed, 3)
        if not suits_brute_force(data, rule):
            continue
        best = incumbent(data, rule, objective)
        optimum = brute_force_steps.optimum(data, rule, objective)
        first_bound(best)
        assert best.bound <= optimum, seed
        if optimum == math.inf:
            continue
        compared += 1
        assert proven(best).bound == optimum, seed
        if best.solution is not None:
            check_schedule(
                best.instance, best.solution.pieces(best.instance), best.solution.setups, rule
            )
            assert best.value == optimum, seed

        factor = math.pi / 3  # on no grid
        rounded = proven(incumbent(rescaled(data, factor), rule, objective))
        optimum *= 1 if objective == "late-jobs" else factor
        assert rounded.bound <= optimum + 1e-9, seed
        # Rounding cannot tell the last moment before a stop from its first, where no length fits.
        assert rounded.bound >= optimum - 1e-3 or best.instance.times.min() == 0, seed
    assert compared >= 4


def bound(jobs, objective="makespan", **more):
    best = incumbent({"machines": ["M", "N"], "jobs": jobs} | more, "pause", objective)
    first_bound(best)
    return best.bound


def test_a_chain_takes_its_lags_and_its_machines_stops():
    chain = [{"work": 2}, {"work": 3, "after": {"job": "J1", "lag": 1}}]
    assert bound(chain, machines=[{"name": "M", "unavailable": [[4, 10]]}]) == 12


def test_a_machine_s_load_lies_between_the_shortest_head_and_tail():
    routings = {order: [{"M": 1}, {"N": 5}, {"L": 2}] for order in "ABC"}
    best = incumbent(Instance.from_routings(routings).to_dict(), "pause", "makespan")
    first_bound(best)
    assert (best.bound, best.limit.machines) == (1 + 15 + 2, ("N",))


def test_a_resource_s_load_takes_as_long_as_the_units_that_are_present_need():
    crew = {"name": "crew", "count": 2, "outages": [[0, 4, 1]]}
    assert bound([{"work": 3, "needs": {"crew": 1}}] * 4, resources=[crew]) == 4 + (12 - 4) / 2


def test_a_wide_job_loads_each_of_its_members():
    assert bound([{"work": 3, "width": 2}] * 4, machines=[{"name": "P", "count": 4}]) == 6


def test_orders_that_share_a_tool_finish_one_after_another():
    jobs = [{"work": 2, "holds": {"die": 1}, "order": order} for order in "ABC"]
    orders = [{"name": name, "due": 2, "weight": weight} for weight, name in enumerate("ABC", 1)]
    assert bound(jobs, "tardiness", resources=["die"], orders=orders) == 2 * 2 + 1 * 4


def test_cp_sat_finds_no_model_invalid_however_awkward_its_numbers(monkeypatch):
    refusals = []

    def validate(solver, model, *_, **__):
        refusals.append(model.validate())
        raise InterruptedError

    monkeypatch.setattr(cp_sat, "run", validate)
    for seed in range(60):
        data = awkward.draw(seed, 5 if seed % 3 else 14, far=True, weights=True, reals=seed % 4 < 2)
        if seed % 2:
            data = rescaled(draw_routing(seed, 6), 1e9 * math.pi, awkward.EPOCH)
        try:
            if suits_brute_force(data, "none"):
                best = incumbent(data, "none", awkward.OBJECTIVES[seed % 5])
                proven(best) if seed % 2 else search_cp_sat(best, best.monitor)
        except (InterruptedError, InputError):
            pass
    assert len(refusals) > 30
    assert not any(refusals)


def test_a_sum_that_would_overflow_is_searched_on_coarser_steps():
    path = Path(__file__).parents[1] / "engine" / "faults" / "overflow.json"
    best = incumbent(json.loads(path.read_text()), "none", "flow-time")
    start_greedily(best)
    search_cp_sat(best, best.monitor.part(0.5))
    assert Data(best).step > time_step(best.instance, best.objective)
    assert best.bound <= best.value < math.inf
