"""`then`, and the objective `setup-time`."""

import itertools
import math

import pytest

from benchmarks import awkward, brute_force, brute_force_steps, shops
from benchmarks.awkward_steps import draw_routing
from makespan import InputError, Instance, Options, VerificationError, read, solve, verify
from tests.days.support import fault, solved, stored
from tests.limited.support import near

OBJECTIVES = (*awkward.OBJECTIVES, "setup-time")
PAIRS = list(itertools.permutations(OBJECTIVES, 2))
PAUSE = {"preemption": "pause"}


def tiny(seed):
    has = {"far": False, "epoch": False, "progress": False, "changeovers": seed % 3 > 0}
    return awkward.draw(seed, 4, **has)


def setup_time(data, column, order):
    machine, total = data["machines"][column], 0
    changeovers, family = (
        machine.get("changeovers", data.get("changeovers", 0)),
        machine.get("family"),
    )
    for job in order:
        setup = job.get("setup", {})
        total += (
            setup.get(machine["name"], machine.get("setup", 0))
            if isinstance(setup, dict)
            else setup
        )
        if family is not None:
            total += brute_force._changeover(changeovers, family, job.get("family", job["name"]))
        family = job.get("family", job["name"])
    return total


def every_plan(data, rule):
    """The value of each objective, for every assignment and order that meets the deadlines."""
    jobs = data["jobs"]
    columns = [at for at, each in enumerate(data["machines"]) for _ in range(each["count"])]
    places = [[at for at, c in enumerate(columns) if job["times"][c] is not None] for job in jobs]
    for chosen in itertools.product(*places):
        members = sorted(set(chosen))
        own = [[job for job, its in zip(jobs, chosen, strict=True) if its == m] for m in members]
        for orders in itertools.product(*map(itertools.permutations, own)):
            lines = list(zip([columns[member] for member in members], orders, strict=True))
            ends = [
                end for line in lines for end in brute_force._finishes(data, *line, rule == "pause")
            ]
            values = {"setup-time": sum(setup_time(data, *line) for line in lines)}
            for at, objective in enumerate(awkward.OBJECTIVES):
                values[objective] = (max if at < 2 else sum)(
                    brute_force._cost(*end, objective) for end in ends
                )
            if values["makespan"] < math.inf:
                yield values


@pytest.mark.parametrize("seed", range(2 * len(PAIRS)))
def test_both_values_match_brute_force(seed):
    (first, second), rule, data = PAIRS[seed // 2], ("pause", "none")[seed % 2], tiny(seed)
    result, plans = (
        solve(data, preemption=rule, objective=first, then=second),
        list(every_plan(data, rule)),
    )
    if not plans:
        assert (result.status, result.then) == ("infeasible", None)
        return
    least = min(plan[first] for plan in plans)
    assert (result.status, result.value) == ("optimal", near(least))
    assert result.then == (
        second,
        near(min(plan[second] for plan in plans if plan[first] <= least + 1e-9)),
    )


@pytest.mark.parametrize("seed", range(len(PAIRS)))
def test_under_every_rule_the_second_objective_never_worsens_the_first(seed):
    (first, second), rule = PAIRS[seed], awkward.RULES[seed % 4]
    values = []
    result = solve(
        awkward.draw(seed, 6, far=False),
        progress=lambda point: values.append(point.value),
        preemption=rule,
        objective=first,
        then=second,
        time_limit=0.15,
    )
    found = [value for value in values[:-1] if value is not None]
    if found:
        assert result.value <= min(found) + 1e-6
        assert result.then.objective == second


@pytest.mark.parametrize("seed", range(15))
def test_with_steps_both_values_match_brute_force(seed):
    """A largest finish is kept by deadlines, which brute force knows."""
    data = draw_routing(seed, 3, progress=False, pins=False, repeat=False)
    second = ("tardiness", "late-jobs", "flow-time")[seed % 3]
    result = solve(data, then=second, time_limit=20)
    if result.status != "infeasible":
        assert result.value == near(brute_force_steps.optimum(data, "pause", "makespan"))
        for job in data["jobs"]:
            job["deadline"] = min(job.get("deadline", math.inf), result.value)
        assert result.then.value == near(brute_force_steps.optimum(data, "pause", second))


@pytest.mark.parametrize("seed", range(0, len(PAIRS), 2))
def test_with_steps_the_second_objective_never_worsens_the_first(seed):
    data, (first, second) = draw_routing(seed, 4, repeat=False, orders=False), PAIRS[seed]
    alone, both = (
        solve(data, objective=first, then=then, time_limit=20) for then in ("none", second)
    )
    assert (both.status, both.value or 0) == (alone.status, near(alone.value or 0))
    if alone.schedule:
        assert both.then.value <= alone.objectives[second] + 1e-6


@pytest.mark.parametrize(
    ("file", "objective", "second", "value"),
    [
        ("changeovers.csv", "tardiness", "makespan", 30),
        ("slack-plan.json", "tardiness", "makespan", 32),
        ("needless-late.json", "makespan", "tardiness", 0),
    ],
)
def test_by_default_no_plan_is_needlessly_long_or_late(run, file, objective, second, value):
    result = solved(run, fault(file), "--preemption", "pause", "--objective", objective)
    assert (result["status"], result["then"]) == ("optimal", {"objective": second, "value": value})
    assert result["changeover_time"] <= 4 or file != "changeovers.csv"
    assert not any(job["tardiness"] for job in result["jobs"].values())


def test_the_default_yields_to_a_previous_plan_and_one_that_is_asked_for_does_not(run):
    flags = "--preemption", "pause", "--objective", "tardiness"
    run("solve", fault("one-press.csv"), "--machine-columns", "P1", *flags, "-o", "one.json")
    flags = fault("two-presses.csv"), *flags, "--from", "one.json"
    kept = solved(run, *flags)
    assert (kept["makespan"], kept["then"]) == (32, None)
    assert "Second objective: makespan 16." in run("solve", *flags, "--then", "makespan").out


def test_none_switches_it_off_and_free_preemption_has_no_default():
    shop = read(fault("slack-plan.json"))
    assert solve(shop, objective="tardiness", then="none", **PAUSE).then is None
    assert solve(read(fault("needless-late.json"))).then is None


def test_free_preemption_keeps_its_certificate_with_a_second_objective():
    shop = read(fault("needless-late.json"))
    result = solve(shop, then="lateness")
    assert (result.makespan, result.then) == (near(14), ("lateness", near(0)))
    verify(shop, stored(result), strict=True)


def test_setup_time_is_proven_by_the_families_that_must_be_entered():
    result = solve(read(fault("changeovers.csv")), objective="setup-time", time_limit=30, **PAUSE)
    assert (result.status, result.value, result.changeover_time) == ("optimal", 2, 2)


def test_a_late_job_keeps_its_finish_while_the_others_are_grouped():
    shop = shops.with_families(shops.draw("dates", 20, 1, 0)[0], 1, 2)
    for job in shop["jobs"][1:]:
        job["due"] = 10**6
    shop["jobs"][0]["due"] = 0
    alone, both = (
        solve(shop, objective="tardiness", then=then, **PAUSE) for then in ("none", None)
    )
    assert alone.value == both.value > 0
    assert both.makespan < alone.makespan


def test_the_verifier_checks_the_second_value():
    shop = read(fault("slack-plan.json"))
    forged = stored(solve(shop, objective="tardiness", **PAUSE))
    forged["then"]["value"] = 31
    with pytest.raises(VerificationError, match="its makespan as 31, but its schedule has 32"):
        verify(shop, forged)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"then": "speed"}, "then: .*'speed'"),
        ({"then": "tardiness", "method": "lp2"}, "'lp2' cannot honour a second objective"),
        ({"then": "lateness"}, "needs a due date on every job"),
    ],
)
def test_a_second_objective_that_cannot_be_served_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        Options(**options).check(Instance.from_matrix([[1]]))
