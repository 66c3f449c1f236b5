"""The beam search and the assignment search on their own, against enumeration."""

import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import makespan
from benchmarks import awkward, brute_force
from makespan.builders.setups import place_setups
from makespan.methods.horizon import horizons
from makespan.methods.searching.assignment.search import AssignmentSearch
from makespan.methods.searching.beam.beam import load, minimise
from makespan.methods.searching.beam.kernels.arrays import Windows
from makespan.methods.searching.beam.search import BeamSearch, fits_beam
from makespan.methods.searching.start import new_incumbent, start_greedily
from makespan.methods.simplifying.moves import fewer_moves
from makespan.model import support
from makespan.model.monitor import Monitor
from makespan.model.objective import OBJECTIVES
from makespan.model.replanning.remaining import remaining
from makespan.model.rules import Rules
from makespan.model.shifts import never_fitting
from makespan.verifier.schedule import check_schedule
from tests.limited.support import near

both_rules = pytest.mark.parametrize("rule", ["none", "pause"])


def incumbent(data, rule, objective="makespan"):
    instance, monitor = remaining(makespan.Instance.from_dict(data), rule), Monitor(600)
    if not instance.jobs or len(never_fitting(instance, rule)):
        return None
    listed, rules = next(horizons(instance, Rules(rule, pins_running=True), monitor))
    return new_incumbent(listed, OBJECTIVES[objective], rules, monitor, 1e-6)


def small_shop(seed, jobs, stops):
    """Whole minutes, on a pool of two and a machine with setups."""
    random = np.random.default_rng(seed)
    downtime = [[[start, start + 4]] * stops for start in random.integers(8, 20, 2).tolist()]
    return {
        "machines": [
            {"name": "pool", "count": 2, "unavailable": downtime[0]},
            {"name": "mill", "setup": 2, "unavailable": downtime[1]},
        ],
        "jobs": [
            {"name": f"J{job}", "release": int(random.integers(9)), "times": times}
            for job, times in enumerate(random.integers(3, 14, (jobs, 2)).tolist())
        ],
    }


@pytest.mark.parametrize("seed", range(5))
def test_the_count_is_that_of_the_subsets_that_fit_either_way_in_time(seed):
    random = np.random.default_rng(seed)
    releases, lengths = random.integers(0, 20, (2, 1, 8)) / 1
    windows = Windows(releases, releases + random.integers(0, 40, 8), lengths, 0)
    weights, total, taken = random.uniform(0.1, 9, (2, 8)), 0.0, np.zeros(8)
    for subset in product((0, 1), repeat=8):
        free, weight = 0, weights[subset, range(8)].prod()
        for job in np.flatnonzero(subset):
            free = max(free, releases[0, job]) + lengths[0, job]
            weight *= free <= windows.latest[0, job]
        total, taken = total + weight, taken + weight * np.array(subset)
    count = load(Monitor(math.inf)).count_sequences
    for way, own in ((1, windows), (-1, windows.mirrored())):
        counts, shares = np.zeros((9, own.cell_count)), np.zeros(8)
        logarithm = count(own, 0, weights[:, ::way].copy(), counts, counts[:2].copy(), shares)
        assert (logarithm, shares[::way]) == (near(math.log(total)), near(taken / total))


def test_a_sequence_that_just_fits_is_counted_though_its_lengths_round_up():
    """Two jobs of 2.6 fill 5.2, but take 6 whole cells. All four subsets fit."""
    windows = Windows(np.zeros((1, 2)), np.full((1, 2), 5.2), np.full((1, 2), 2.6), 1)
    counts, count = np.zeros((3, windows.cell_count)), load(Monitor(math.inf)).count_sequences
    logarithm = count(windows, 0, np.ones((2, 2)), counts, counts[:2].copy(), np.zeros(2))
    assert logarithm == near(math.log(4))


def test_bfgs_finds_the_least_of_a_flat_valley_and_gives_up_below_the_floor():
    scales, least = np.array([1, 0.001]), np.array([3, 70])

    def valley(point):
        return scales @ (point - least) ** 2, 2 * scales * (point - least)

    assert minimise(valley, np.zeros(2), -1, 1e-9, Monitor(600)) == near(least)
    assert minimise(valley, np.zeros(2), 1, 1e-9, Monitor(600)) is None


def test_bfgs_starts_again_from_the_origin_where_the_function_overflows():
    def bowl(point):
        return (point[0] - 2) ** 2 if point[0] < 3 else math.nan, 2 * (point - 2)

    assert minimise(bowl, np.array([50.0]), -1, 1e-9, Monitor(600)) == near([2])


@both_rules
@pytest.mark.parametrize("seed", range(8))
def test_the_beam_alone_finds_the_least_makespan_between_stops(rule, seed):
    data = small_shop(seed, 6, 1)
    best = incumbent(data, rule)
    BeamSearch(best, start_greedily(best))(best.monitor, 1)
    assert best.value == brute_force.optimum(data, rule, "makespan")


@pytest.mark.parametrize("seed", [7, 47])
def test_the_beam_finds_a_least_lateness_that_is_far_from_the_order_of_its_start(seed):
    data, random = small_shop(seed, 12, 0), np.random.default_rng(seed)
    for job in data["jobs"]:
        job["release"] *= 3
        job["due"] = job["release"] + int(random.integers(5, 30))
    best = incumbent(data, "none", "lateness")
    BeamSearch(best, start_greedily(best))(best.monitor, 2)
    enumerated = makespan.solve(data, preemption="none", objective="lateness")
    assert (enumerated.status, best.value) == ("optimal", enumerated.value)


@both_rules
@pytest.mark.parametrize("objective", ["makespan", "lateness"])
def test_the_beam_keeps_every_rule_of_awkward_instances(rule, objective):
    gains = 0
    for seed in range(60):
        data = awkward.draw(seed, 16, changeovers=False, far=seed % 4 == 0, repeat=seed % 4 == 1)
        best = incumbent(data, rule, objective)
        if (
            best
            and best.features <= support.BEAM.supports
            and fits_beam(best, start := start_greedily(best))
        ):
            before = best.value
            BeamSearch(best, start)(best.monitor.part(600, lambda b=best, v=before: b.value < v), 1)
            if best.value < before:
                gains, pieces = gains + 1, best.solution.pieces(best.instance)
                check_schedule(best.instance, pieces, place_setups(best.instance, pieces), rule)
    assert gains > 10


def test_the_beam_finds_the_one_packing_that_meets_the_deadlines():
    """Greedy puts a 3 on each machine, and 7 is then the best that it can do."""
    jobs = [{"times": [time, time], "deadline": 6} for time in (3, 3, 2, 2, 2)]
    best = incumbent({"machines": ["A", "B"], "jobs": jobs}, "none")
    start = start_greedily(best)
    assert best.solution is None
    BeamSearch(best, start)(best.monitor, 1)
    assert best.value == 6


@pytest.mark.parametrize("seed", range(8))
def test_the_fewest_jobs_are_moved_that_the_value_allows(seed):
    best = incumbent(small_shop(seed, 7, 0), "none")
    start, instance = start_greedily(best), best.instance
    planned = np.random.default_rng(seed).integers(-1, 3, 7)
    best.rules, most = replace(best.rules, planned=planned), start.ends.max()

    def moves(members):
        return ((planned >= 0) & (planned != members)).sum()

    def finish(members):
        free = [0, 0, 0]
        for job in np.argsort(instance.releases):
            at = members[job]
            length = instance.times[job, at // 2] + 2 * (at == 2)
            free[at] = max(free[at], instance.releases[job]) + length
        return max(free)

    least = min(moves(each) for each in product(range(3), repeat=7) if finish(each) <= most)
    found = fewer_moves(best, start, most, best.monitor)
    assert (moves(found.first_members()), found.ends.max() <= most) == (least, True)


@both_rules
@pytest.mark.parametrize("seed", range(8))
def test_the_assignment_milp_keeps_running_jobs_where_they_are(rule, seed):
    data = small_shop(seed, 6, 0) | {"now": 3}
    data["jobs"][0] |= {"release": 0, "done": 0.25, "running_on": "pool"}
    data["jobs"][1] |= {"release": 0, "running_on": "mill", "setup_left": 1}
    best = incumbent(data, rule)
    start_greedily(best)
    assert best.suits(support.ASSIGNMENT)
    if not best.settled:
        AssignmentSearch(best).milp(best.monitor, 1)
    # For the brute force, a deadline makes each running job come first.
    on_pool, on_mill = data["jobs"][0]["times"][0], data["jobs"][1]["times"][1]
    data["jobs"][0] |= {"times": [on_pool, None], "deadline": 3 + 0.75 * on_pool}
    data["jobs"][1] |= {"times": [None, on_mill], "deadline": 4 + on_mill, "setup": 1}
    optimum = brute_force.optimum(data, rule, "makespan")
    assert (best.bound, best.value) == (near(optimum), near(optimum))
