import json
import math
import pickle
from importlib.resources import files

import jsonschema_rs
import numpy as np
import pytest

from makespan import InputError, Instance, Link, Order, Pin, Resource
from makespan.model import limits
from makespan.model.clock import Clock
from makespan.model.eligibility import eligible_times
from makespan.model.presence import presence, presences

SCHEMA = json.loads(files("makespan.files").joinpath("instance.schema.json").read_text())
PLANT = {
    "resources": [
        {"name": "die"},
        {"name": "setter", "count": 2, "unavailable": [[8, 16, 1], [16, 24]], "repeat": 24},
    ],
    "machines": ["saw", {"name": "press", "count": 3, "setup": 2, "setup_needs": {"setter": 1}}],
    "orders": [{"name": "W", "due": 9, "weight": 3, "labels": {"Item": "Bracket"}}, {"name": "V"}],
    "jobs": [
        {"name": "bend", "order": "W", "after": [{"job": "cut", "lag": 15}, "loose"]}
        | {"holds": {"die": 1}, "setup_needs": {"setter": 1}, "times": {"press": 12}},
        {"name": "cut", "order": "W", "times": {"saw": 6}, "pin": {"start": 0}},
        {"name": "loose", "width": 2, "times": [1, 1], "running_on": ["press#3", "press#1"]},
        {"name": "other", "order": "V", "work": 1, "needs": {"die": 1}, "labels": {"Qty": 100}},
    ],
}


def test_the_fields_are_read_by_name_and_as_arrays():
    plant = Instance.from_dict(PLANT)
    assert plant.after == {"bend": (Link("cut", 15), Link("loose", 0))}
    assert plant.orders[0] == Order("W", 0, 9, math.inf, 3, {"Item": "Bracket"})
    assert plant.pins == {"cut": Pin(None, 0)}
    assert plant.labels == {"other": {"Qty": "100"}}
    assert plant.running_members("loose") == ("press#3", "press#1")
    assert [part.tolist() for part in plant.links] == [[1, 2], [0, 0], [15, 0]]
    assert plant.topological_order.tolist() == [1, 2, 3, 0]
    assert plant.order_numbers.tolist() == [0, 0, -1, 1]
    assert plant.uses(0, 1) == ({"die": 1}, {}, {"setter": 2})


def test_the_fields_survive_json_and_pickling_and_fit_the_schema():
    plant = Instance.from_dict(PLANT)
    written = json.loads(json.dumps(plant.to_dict()))
    assert Instance.from_dict(written) == plant == pickle.loads(pickle.dumps(plant))
    assert len({plant, Instance.from_dict(written)}) == 1
    assert jsonschema_rs.is_valid(SCHEMA, PLANT)
    assert jsonschema_rs.is_valid(SCHEMA, written)
    written["jobs"][0]["after"][0]["lag"] = 16
    assert Instance.from_dict(written) != plant


def test_a_part_keeps_the_links_among_its_jobs_and_their_orders():
    part = Instance.from_dict(PLANT).only(np.array([1, 0]))
    assert part.after == {"bend": (Link("cut", 15),)}
    assert [order.name for order in part.orders] == ["W"]
    assert Instance.from_dict(part.to_dict()) == part


def shop(*jobs, **more):
    machines = [{"name": "M", "count": 2}, {"name": "N", "needs": {"crew": 2}}]
    document = {"machines": machines, "resources": [{"name": "crew", "count": 2}], "orders": ["W"]}
    listed = [{"name": "ABC"[at], "times": [1, 1]} | job for at, job in enumerate(jobs or [{}])]
    return Instance.from_dict(document | {"jobs": listed} | more)


def test_a_machine_with_too_few_members_or_units_cannot_run_a_job():
    times = eligible_times(shop({"width": 2}, {"holds": {"crew": 1}}, {}))
    assert times.tolist() == [[1, math.inf], [1, math.inf], [1, 1]]


@pytest.mark.parametrize(
    ("jobs", "more", "message"),
    [
        ([{"after": "B"}, {"after": "C"}, {"after": "B"}], {}, "cycle: 'B' after 'C' after 'B'"),
        ([{"after": ["A"]}], {}, r"jobs\[0\].after: the links form a cycle: 'A' after 'A'"),
        ([{"after": ["b"]}, {}], {}, r"jobs\[0\].after: unknown job 'b'; did you mean 'B'"),
        ([{"after": [{"job": "B", "lag": -1}]}, {}], {}, r"after\[0\].lag: must not be negative"),
        ([{"order": "w"}], {}, "unknown order 'w'; did you mean 'W'"),
        ([{"order": "W"}], {"orders": None}, "unknown order 'W'; list it in 'orders'"),
        ([{"order": "W", "due": 4}], {}, "due: a step has no due of its own"),
        ([{"order": "W", "weight": 4}], {}, "weight: a step has no weight of its own"),
        ([{"needs": {"crow": 1}}], {}, "needs: unknown resource 'crow'; did you mean 'crew'"),
        ([{"needs": {"crew": 3}}], {}, "takes 3 units of 'crew', whose count is 2"),
        ([{"needs": {"crew": 1}, "holds": {"crew": 2}}], {}, "takes 3 units of 'crew'"),
        ([{"needs": {"crew": 1}, "times": {"N": 1}}], {}, "with what 'N' takes, it takes 3 units"),
        ([{"needs": {"crew": 0.5}}], {}, "needs.crew: must be a whole number"),
        ([{"holds": ["crew"]}], {}, "holds: must be an object such as"),
        ([], {"resources": ["crew"]}, r"machines\[1\].needs: takes 2 units of 'crew'"),
        ([{"width": 3}], {}, "its width is 3, and 'M' has a count of 2"),
        ([{"width": 2}], {"changeovers": 5}, "cannot run on 'M', which has changeovers"),
        ([{"width": 2, "running_on": ["M#1"]}], {}, "as many members as the width, which is 2"),
        ([{"pin": {"machine": "M#3"}}], {}, "pin.machine: unknown machine 'M#3'"),
        ([{"pin": {"machine": "M#2"}, "times": {"N": 1}}], {}, "pinned: it has no time on 'M'"),
        ([], {"orders": ["W", "W"]}, "duplicate order name 'W'"),
        ([], {"resources": ["crew", "crew"]}, "duplicate resource name 'crew'"),
        ([], {"resources": [{"name": "R", "outages": [[0, 1, 2]]}]}, "but the count is 1"),
        ([], {"resources": [{"name": "R", "unavailable": [[0, 5]], "repeat": 5}]}, "ever present"),
        ([], {"resources": [{"name": "R", "unavailable": [[0, 6]], "repeat": 5}]}, "is shorter"),
        ([], {"resources": ["R"] * (limits.MAX_RESOURCES + 1)}, "10,001 resources are above"),
        ([{"after": ["B"] * (limits.MAX_LINKS + 1)}, {}], {}, "2,000,001 links are above"),
    ],
)
def test_a_fault_is_named_with_its_place(jobs, more, message):
    with pytest.raises(InputError, match=message):
        shop(*jobs, **more)


def test_a_long_chain_and_a_long_cycle_overflow_no_stack():
    size = 20_000
    jobs = [{"name": job, "work": 1, "after": [job + 1]} for job in range(size)]
    chain = Instance.from_dict({"machines": ["M"], "jobs": [*jobs, {"name": size, "work": 1}]})
    assert chain.topological_order.tolist() == list(range(size, -1, -1))
    with pytest.raises(InputError, match="'11' after 19,989 more after '0'"):
        Instance.from_dict(
            {"machines": ["M"], "jobs": [*jobs, jobs[-1] | {"name": size, "after": 0}]}
        )


def test_absences_add_up_and_overtime_undoes_only_the_regular_ones():
    crew = Resource("crew", 3, [(8, 16, 1), (16, 24)], 24, [(10, 30, 1)], [(40, 44, 2), (18, 20)])
    present = presence(crew, None, 0, 48)
    hours = [0, 8, 10, 16, 18, 20, 24, 30, 32, 40, 44, 48]
    assert present.at(np.array(hours)).tolist() == [3, 2, 1, 0, 2, 0, 2, 3, 2, 2, 0, 3]
    assert present.all_away[:3] == ((16, 18), (20, 24), (44, 48))


def test_a_crew_keeps_its_hours_when_the_clocks_change():
    clock = Clock.from_dict({"origin": "2026-03-28", "unit": "hour", "timezone": "Europe/Berlin"})
    present = presence(Resource("crew", 1, [(16, 24)], 24), clock, 0, 48)
    assert present.all_away[:2] == ((16, 24), (39, 47))


def test_shifts_that_repeat_too_often_are_refused():
    crew = {"name": "crew", "count": 2, "unavailable": [[0, 1]], "repeat": 2}
    with pytest.raises(InputError, match=r"resources\[0\].repeat: .* above the limit"):
        presences(shop(resources=[crew]), 0, 1e9)


def test_a_routing_is_a_list_of_steps():
    pressing = {"times": {"press": 3}, "lag": 1, "holds": {"die": 1}}
    routings = {"A": [{"saw": 2, "laser": 1}, pressing], "B": [{"press": 4}]}
    written = {
        "machines": ["saw", "laser", "press"],
        "resources": ["die"],
        "orders": [{"name": "A", "due": 9}, "B"],
        "jobs": [
            {"name": "A/1", "order": "A", "times": [2, 1, None]},
            {"name": "A/2", "order": "A", "times": [None, None, 3], "holds": {"die": 1}}
            | {"after": {"job": "A/1", "lag": 1}},
            {"name": "B/1", "order": "B", "times": [None, None, 4]},
        ],
    }
    stated = Instance.from_routings(routings, orders={"A": {"due": 9}}, resources=["die"])
    assert stated == Instance.from_dict(written)
    with pytest.raises(InputError, match="orders: unknown order 'a'; did you mean 'A'"):
        Instance.from_routings(routings, orders={"a": {"due": 9}})
    with pytest.raises(InputError, match=r"routings.A\[0\].lag: needs a step before it"):
        Instance.from_routings({"A": [pressing]})
