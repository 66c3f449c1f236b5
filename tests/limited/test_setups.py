"""Setups, changeovers and pauses: what the plans look like, and what the verifier refuses."""

import math
from copy import deepcopy

import pytest

import makespan
from benchmarks import awkward, shops
from makespan import InputError, Instance, Setup, VerificationError, solve, verify
from makespan.verifier import is_proven
from tests.limited.support import near, solve_until

PAINT = {"families": ["white", "red"], "times": [[0, 1], [4, 0]]}
SHOP = {
    "changeovers": PAINT,
    "machines": [{"name": "M", "setup": 2, "family": "white", "unavailable": [[10, 20]]}],
    "jobs": [
        {"name": "A", "family": "red", "release": 2, "times": [3]},
        {"name": "B", "family": "white", "release": 3, "times": [4]},
    ],
}
WORK = [("A", 4, 7), ("B", 23, 27)]
READY = [
    ("A", 0, 1, "changeover"),
    ("A", 2, 4, "setup"),
    ("B", 7, 10, "changeover"),
    ("B", 20, 21, "changeover"),
    ("B", 21, 23, "setup"),
]


def result_of(work=WORK, ready=READY, **claims):
    def rows(stretches):
        keys = ("job", "start", "end", "kind")
        return [dict(zip(keys, each, strict=False), machine="M") for each in stretches]

    return {"schedule": rows(work), "setups": rows(ready), **claims}


def value_of(result):
    assert result.status in ("optimal", "infeasible")
    return math.inf if result.value is None else result.value


@pytest.mark.parametrize("preemption", awkward.RULES)
def test_a_plan_made_by_hand_passes(preemption):
    assert is_proven(SHOP, result_of(preemption=preemption))


@pytest.mark.parametrize(
    ("position", "stretch", "complaint"),
    [
        (1, None, "'A'.*needs a setup of 2 first, but has none"),
        (1, ("A", 2.5, 4, "setup"), "needs a setup of 2 first, but has only 1.5"),
        (1, ("A", 1, 4, "setup"), "'A' has its setup.*before its release at 2"),
        (1, ("A", 2, 4.5, "setup"), "overlap"),
        (1, ("B", 2, 4, "setup"), "'B'.*before its release"),
        (0, None, "'A'.*needs a changeover of 1 first, but has none"),
        (0, ("A", -1, 0, "changeover"), "changeover.*before 0"),
        (2, ("B", 8, 10, "changeover"), "needs a changeover of 4 first, but has only 3"),
        (2, ("B", 6, 9, "changeover"), "overlap"),
        (3, ("B", 19, 20, "changeover"), "down from 10 to 20"),
        (4, ("B", 21, 23, "changeover"), "'B'.*needs a setup"),
    ],
)
def test_a_missing_short_or_misplaced_setup_is_rejected(position, stretch, complaint):
    ready = [*READY[:position], *filter(None, [stretch]), *READY[position + 1 :]]
    with pytest.raises(VerificationError, match=complaint):
        verify(SHOP, result_of(ready=ready))


def test_a_setup_must_come_straight_before_its_work():
    with pytest.raises(VerificationError, match="straight before"):
        verify(SHOP, result_of([WORK[0], ("B", 24, 28)]))


def test_downtime_may_pause_a_setup_except_without_preemption():
    data = {"machines": SHOP["machines"], "jobs": [{"name": "A", "release": 9, "times": [1]}]}
    plan = [("A", 21, 22)], [("A", 9, 10, "setup"), ("A", 20, 21, "setup")]
    verify(data, result_of(*plan, preemption="pause"))
    with pytest.raises(VerificationError, match="straight before"):
        verify(data, result_of(*plan, preemption="none"))
    assert [solve(data, preemption=rule).makespan for rule in ("pause", "none")] == [22, 23]


def test_going_on_after_downtime_is_free_but_coming_back_is_a_new_entry():
    jobs = [{"name": "A", "times": [9]}, {"name": "B", "times": [1], "setup": 0}]
    data, first = {"machines": SHOP["machines"], "jobs": jobs}, [("A", 0, 2, "setup")]
    verify(data, result_of([("A", 2, 10), ("A", 20, 21), ("B", 21, 22)], first, preemption="pause"))
    returning = [("A", 2, 10), ("B", 20, 21), ("A", 23, 24)]
    with pytest.raises(VerificationError, match="needs a setup"):
        verify(data, result_of(returning, first))
    verify(data, result_of(returning, [*first, ("A", 21, 23, "setup")]))
    with pytest.raises(VerificationError, match="interrupted it, but preemption is 'pause'"):
        verify(data, result_of(returning, [*first, ("A", 21, 23, "setup")], preemption="pause"))


def test_a_job_that_pauses_may_not_rest_or_move():
    data = {"machines": ["M", "N"], "jobs": [{"name": "A", "times": [2, 2]}]}
    result = result_of([("A", 0, 1), ("A", 2, 3)], [], preemption="pause")
    with pytest.raises(VerificationError, match="only for downtime"):
        verify(data, result)
    result["schedule"][1]["machine"] = "N"
    with pytest.raises(VerificationError, match="changes its machine"):
        verify(data, result)


def test_the_best_order_saves_the_long_changeover():
    result = solve(SHOP, preemption="pause")
    assert result.setups == (
        Setup("B", "M", 3, 5, "setup"),
        Setup("A", "M", 9, 10, "changeover"),
        Setup("A", "M", 20, 22, "setup"),
    )
    assert (result.makespan, result.setup_time, result.changeover_time) == (25, 4, 1)


def test_changeovers_need_not_obey_the_triangle_inequality():
    times = [[0, 1, 50], [50, 0, 1], [50, 50, 0]]
    changeovers = {"families": ["J1", "J2", "J3"], "times": times}
    result = solve(Instance.from_matrix([[1]] * 3, changeovers=changeovers), preemption="none")
    assert (result.status, result.makespan) == ("optimal", 5)


def test_a_job_is_split_where_that_pays_for_its_setup():
    """Three jobs of 100 on two machines: four setups of 2 and 300 of work make 154 each."""
    instance = Instance.from_matrix([[100]] * 3, machines=[{"name": "M", "count": 2, "setup": 2}])
    result = solve_until(instance, 154)
    assert (result.makespan, result.preemptions, result.lower_bound) == (near(154), 1, near(153))
    assert result.certificate is not None


def test_a_job_is_not_split_where_that_would_not_pay():
    """Whole jobs end at 34. A split job needs a second setup, which makes 69 for two machines."""
    instance = Instance.from_matrix(
        [[9], [9], [0]], machines=[{"name": "M", "count": 2}], setups=[13, 13, 12]
    )
    result = solve(instance, time_limit=2)
    assert (result.makespan, result.preemptions) == (34, 0)


def test_a_split_that_leaves_the_value_as_it_is_does_not_stay():
    """One late job decides the makespan, and the others have room enough to run whole."""
    data, _ = shops.draw("plain", 15, seed=1, load=0.8)
    result = solve(shops.with_setups(data))
    assert (result.status, result.preemptions) == ("optimal", 0)


@pytest.mark.parametrize("seed", range(30))
def test_freer_rules_are_never_worse(seed):
    data = awkward.draw(seed, 4, setups=True, downtime=True, epoch=False, progress=False)
    objective = awkward.OBJECTIVES[seed % 5]
    unbroken, paused = (
        solve(data, preemption=rule, objective=objective) for rule in ("none", "pause")
    )
    assert value_of(paused) <= value_of(unbroken) + 1e-6
    for rule, whole in (("full", paused), ("no-split", unbroken)):
        if whole.value is not None:
            result = solve_until(data, whole.value, preemption=rule, objective=objective)
            assert result.lower_bound - 1e-6 <= result.value <= whole.value + 1e-5


@pytest.mark.parametrize("seed", range(20))
def test_a_setup_of_0_changes_nothing(seed):
    data = awkward.draw(seed, 4, setups=False, changeovers=False, repeat=False)
    zeroed = data | {"jobs": [job | {"setup": 0} for job in data["jobs"]], "changeovers": 0}
    for rule in ("full", "pause", "none"):
        one, other = (solve(each, preemption=rule) for each in (data, zeroed))
        assert (one.schedule, one.status, other.setups) == (other.schedule, other.status, ())


@pytest.mark.parametrize("seed", range(30))
def test_without_preemption_a_setup_is_just_more_time(seed):
    data = awkward.draw(seed, 6, setups=False, progress=False, epoch=False)
    with_setups, longer = deepcopy(data), deepcopy(data)
    for number, (one, other) in enumerate(zip(with_setups["jobs"], longer["jobs"], strict=True)):
        one["setup"] = number % 3
        other["times"] = [None if time is None else time + number % 3 for time in other["times"]]
    options = {"preemption": "none", "objective": awkward.OBJECTIVES[seed % 5]}
    assert value_of(solve(with_setups, **options)) == near(value_of(solve(longer, **options)))


@pytest.mark.parametrize(
    ("part", "changes", "complaint"),
    [
        ("jobs", {"setup": -1}, r"jobs\[0\]\.setup: must not be negative"),
        ("jobs", {"setup": {"N": 1}}, r"jobs\[0\]\.setup: unknown machine 'N'"),
        ("jobs", {"setup": [1, 2]}, "lists 2 setups for 1 machines"),
        ("jobs", {"weight": -1}, r"jobs\[0\]\.weight: must not be negative"),
        ("jobs", {"done": 1.5}, r"jobs\[0\]\.done: is 1.5, above the limit of 1"),
        ("jobs", {"family": "rde"}, r"jobs\[0\]\.family.*not listed.*did you mean 'red'"),
        ("jobs", {"family": None}, "'A', which is its name, is not listed"),
        ("machines", {"setup": -1}, r"machines\[0\]\.setup: must not be negative"),
        ("machines", {"family": "blue"}, r"machines\[0\]\.family.*'blue' is not listed"),
        ("machines", {"repeat": 9}, r"machines\[0\]\.repeat: the period 9 is shorter than"),
        ("machines", {"repeat": 10}, "never up again"),
        ("machines", {"changeovers": PAINT | {"times": [[0, 1]]}}, "1 rows for 2 families"),
        ("machines", {"changeovers": PAINT | {"times": [[0, 1], [1]]}}, r"times\[1\].*square"),
        (
            "machines",
            {"changeovers": PAINT | {"times": [[0, -1], [1, 0]]}},
            r"\[0\]\[1\].*negative",
        ),
        ("machines", {"changeovers": PAINT | {"families": ["red", "red"]}}, "lists 'red' twice"),
        ("machines", {"changeovers": {"families": ["f"] * 4000, "times": []}}, "above the limit"),
    ],
)
def test_bad_fields_are_refused_with_their_place(part, changes, complaint):
    data = deepcopy(SHOP)
    data[part][0] |= changes
    with pytest.raises(InputError, match=complaint):
        Instance.from_dict(data)


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"method": "lp2"}, "'lp2' cannot honour setups; 'auto' can"),
        ({"method": "interval-lp"}, "'interval-lp' cannot honour setups; 'auto' can"),
        ({"method": "interval-lp", "objective": "flow-time"}, "'auto'"),
        ({"distribution": {"A": {"M": 3}, "B": {"M": 4}}}, "setups; 'auto' finds its own"),
        ({"preemption": "pause", "max_excess": 0}, "only when preemption is 'full' or 'no-split'"),
    ],
)
def test_a_method_that_cannot_honour_a_field_names_one_that_can(options, complaint):
    with pytest.raises(InputError, match=complaint):
        solve(SHOP, **options)


@pytest.mark.parametrize("seed", range(40))
def test_every_field_survives_its_json_form(seed):
    instance = Instance.from_dict(awkward.draw(seed, setups=True, changeovers=True, progress=True))
    assert Instance.from_dict(instance.to_dict()) == instance
    result = solve(instance, preemption="pause")
    assert makespan.Result.from_dict(result.to_dict()) == result


def test_a_job_summary_still_unpacks_as_a_finish_and_a_lateness():
    result = solve(Instance.from_matrix([[3], [1]], [2, 9], dues=[4, None]))
    assert result.jobs == {"J1": (5, 1), "J2": (10, None)}
    assert [(job.start, job.tardiness) for job in result.jobs.values()] == [(2, 1), (9, 0)]
    assert result.late_jobs == {"J1": 1}
