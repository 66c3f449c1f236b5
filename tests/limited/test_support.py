"""The table of what runs when: each row is used, and none takes what it does not list."""

import dataclasses
from types import SimpleNamespace

import pytest

from benchmarks import shops
from makespan import InputError, Instance, Machine, Options, solve
from makespan.methods.searching import searches
from makespan.model import features, support

OVENS = frozenset({"batch ovens"})
TINY = {"machines": ["A", "B"], "jobs": [{"times": [3, 4]}, {"times": [5, 3]}, {"times": [4, 4]}]}
GIVEN = {"J1": {"A": 3}, "J2": {"B": 3}, "J3": {"A": 2, "B": 2}}
PLAIN, DATED = (shops.draw(kind, 30, 1, 0.5)[0] for kind in ("plain", "dates"))
SMALL = shops.draw("shifts", 13, 1, 0.3)[0]


def at_once(shop):
    return shop | {"jobs": [job | {"release": 0} for job in shop["jobs"]]}


def halves(count):
    """Jobs that are given half on each of two machines, and cannot follow the relaxation."""
    jobs = [{"times": [6 + 2 * job, 8 + 4 * job], "release": job} for job in range(count)]
    given = {f"J{job + 1}": {"A": 3 + job, "B": 4 + 2 * job} for job in range(count)}
    machines = [{"name": "A", "unavailable": [[4, 5], [11, 12]]}, "B"]
    return {"machines": machines, "jobs": jobs}, {"distribution": given, "preemption": "no-split"}


NO_ROOM = {
    "machines": [{"name": "A", "unavailable": [[3, 4], [7, 8], [11, 12], [15, 16], [19, 20]]}],
    "jobs": [{"times": [2], "deadline": 19}] * 6,
}
NONE, LATE = {"preemption": "none"}, {"preemption": "none", "objective": "lateness"}


@pytest.mark.parametrize(
    ("shop", "options", "expected"),
    [
        (at_once(PLAIN), NONE, {"AssignmentSearch": 3}),
        (
            PLAIN,
            NONE,
            {
                "BeamSearch": 2.5,
                "AssignmentSearch": 1.2,
                "search_cp_sat": 25 / 30,
                "LocalSearch": 1,
            },
        ),
        (
            DATED,
            LATE,
            {"BeamSearch": 2.5, "Subsets": 0.25, "search_cp_sat": 25 / 30, "LocalSearch": 1},
        ),
        (SMALL, NONE, {"Subsets": 0.25, "Enumeration": 2, "search_cp_sat": 1, "LocalSearch": 1}),
        (PLAIN, {"objective": "flow-time"}, {"Lagrangian": 0.3, "LocalSearch": 1}),
        (shops.with_families(PLAIN, 1), {}, {"ChangeoverBound": 0.2, "LocalSearch": 1}),
        (NO_ROOM, {"preemption": "no-split"}, {"Subsets": 0.5, "milp_search": 1, "LocalSearch": 1}),
        (PLAIN | {"resources": ["die"]}, {}, {"prove_steps": 1, "RoutingSearch": 1}),
        (*halves(4), {"dispatching": 1, "milp_search": 1}),
    ],
)
def test_the_searches_that_suit_a_problem_get_their_shares(monkeypatch, shop, options, expected):
    class Started(Exception):
        pass

    def record(best, shares):
        raise Started(shares)

    def kind(search):
        search = getattr(search, "__self__", getattr(search, "func", search))
        return getattr(search, "__qualname__", type(search).__name__).split(".")[0]

    monkeypatch.setattr(searches, "round_robin", record)
    monkeypatch.setattr("makespan.methods.incumbent.ScheduleIncumbent.settled", False)
    monkeypatch.setattr(searches.LocalSearch, "__call__", lambda *_: False)
    monkeypatch.setattr("makespan.methods.searching.split_jobs._FEW_JOBS", 0)
    monkeypatch.setattr("makespan.methods.searching.split_jobs.search_whole_jobs", lambda *_: None)
    with pytest.raises(Started) as started:
        solve(shop, options)
    shares = dict.fromkeys(expected, 0)
    for search, share in started.value.args[0].items():
        shares[kind(search.search)] += share
    assert shares == pytest.approx(expected)


def replanned(shop, **options):
    plan = solve(shop, gap=1, **options)
    rush = {"name": "rush", "times": [90] * len(shop["machines"])}
    return shop | {"jobs": [*shop["jobs"], rush]}, options | {"previous": plan, "gap": 0.2}


def many_jobs():
    return {"machines": ["A", "B"], "jobs": [{"times": [1, 1]}] * 600}, NONE


# The rows that take no turns, each with a solve that uses it.
USES = {
    "interval-lp": lambda: (TINY, {"method": "interval-lp"}),
    "lp1, lp2, lp3 and milp": lambda: (TINY, {"method": "lp2"}),
    "rounding": lambda: (TINY, NONE | {"method": "rounding"}),
    "exact solver": lambda: (TINY, {}),
    "given distribution": lambda: (TINY, {"distribution": GIVEN}),
    "given parts": lambda: (TINY, {"distribution": GIVEN, "preemption": "no-split"}),
    "searches for jobs of one step": lambda: (TINY, NONE),
    "searches for steps": lambda: (TINY | {"resources": [{"name": "die"}]}, {}),
    "the same for steps": lambda: (PLAIN | {"resources": [{"name": "die"}]}, {}),
    "bound from free preemption": lambda: (TINY, NONE),
    "quick enumeration": lambda: (TINY, NONE),
    "annealing of plain sums": lambda: (shops.with_families(at_once(PLAIN), 1), NONE),
    "listing without entries": lambda: (TINY, NONE),
    "screening in the verifier": many_jobs,
    "fewer preemptions and changes": lambda: (TINY, {"max_excess": 0.5}),
    "beam search for fewer moves": lambda: replanned(at_once(PLAIN), preemption="none"),
    "repair of the previous plan": lambda: replanned(at_once(PLAIN)),
}


@pytest.mark.parametrize("name", USES)
def test_each_other_row_is_chosen_for_some_solve(monkeypatch, name):
    class Chosen(Exception):
        pass

    def takes(row, present, instance, usual=support.Row.takes):
        if (is_taken := usual(row, present, instance)) and row.name == name:
            raise Chosen
        return is_taken

    shop, options = USES[name]()
    monkeypatch.setattr(support.Row, "takes", takes)
    with pytest.raises(Chosen):
        solve(shop, options)


def test_no_row_is_left_untested():
    others = {row.name for row in support.TABLE if not row.share}
    assert others == {*USES, support.PAPER_BUILDERS.name}
    assert {row for row in support.TABLE if row.share} == set(searches._STARTS)


@pytest.mark.parametrize("row", support.TABLE, ids=lambda row: row.name)
def test_no_row_takes_a_feature_that_it_does_not_list(row):
    instance = Instance.from_dict(TINY)
    assert row.takes(row.supports, instance) or row.yields_to
    assert not row.takes(row.supports | OVENS, instance)


@pytest.mark.parametrize(
    "options",
    [
        *({"preemption": rule} for rule in ("full", "no-split", "pause", "none")),
        *({"method": method} for method in ("interval-lp", "lp1", "lp2", "lp3", "milp")),
        NONE | {"method": "rounding"},
        {"distribution": GIVEN},
        {"distribution": GIVEN, "preemption": "no-split"},
        {"distribution": GIVEN, "builder": "decrementing"},
    ],
)
def test_every_method_refuses_a_feature_that_none_has_claimed(monkeypatch, options):
    usual = features.of_instance
    monkeypatch.setattr(features, "of_instance", lambda *given: usual(*given) | OVENS)
    with pytest.raises(InputError, match="batch ovens"):
        solve(TINY, options)


# A field that is added must be given a feature, or be named here as one that all code handles.
FIELDS = SimpleNamespace(
    with_features="releases dues deadlines setups changeovers running_on setup_left changeover_left"
    " unavailable setup repeat outages preemption objective distribution max_preemptions"
    " after orders order_of widths pins resources holds needs setup_needs also_running_on"
    " max_excess previous holidays overtime then freeze_until",
    for_all="name machines jobs times clock weights families now done warnings arrivals"
    " labels advanced_from count family method builder time_limit gap seed"
    " threads stall effort released_at_zero",
)


def test_every_field_has_been_thought_of():
    names = {
        field.name for kind in (Instance, Machine, Options) for field in dataclasses.fields(kind)
    }
    assert names == {*FIELDS.with_features.split(), *FIELDS.for_all.split()}
