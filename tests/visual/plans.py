"""A small re-planned shop with every kind of mark, and its result worked out by hand."""

from dataclasses import replace

import makespan
from makespan import Instance, Piece, Result, Setup
from makespan.model.measures import job_summaries, machine_summaries, measure
from makespan.model.replanning.previous import state_of
from makespan.model.replanning.remaining import remaining
from makespan.model.result import Changes, JobSummary, MachineSummary
from makespan.model.shifts import unrolled

SHOP = {
    "name": "paint",
    "now": 10,
    "changeovers": {"families": ["white", "red"], "times": [[0, 3], [4, 0]]},
    "machines": [
        {"name": "booth", "setup": 1, "family": "white", "unavailable": [[8, 10]], "repeat": 10},
        {"name": "robot", "unavailable": [[0, 1]], "repeat": 100, "outages": [[20, 24]]},
    ],
    "jobs": [
        {"name": "old", "family": "white", "done": 1, "due": 5, "times": {"booth": 4}},
        {"name": "doors", "family": "white", "due": 20, "times": {"booth": 5, "robot": 5}},
        {"name": "rims", "family": "red", "weight": 3, "due": 26, "times": {"booth": 8}},
        {"name": "rush", "family": "red", "due": 15, "times": {"robot": 6}},
    ],
}
WORK = [
    ("rush", "robot", 10, 16),
    ("doors", "booth", 11, 16),
    ("rims", "booth", 22, 28),
    ("rims", "booth", 30, 32),
]
SETUPS = [
    ("doors", "booth", 10, 11, "setup"),
    ("rims", "booth", 16, 18, "changeover"),
    ("rims", "booth", 20, 21, "changeover"),
    ("rims", "booth", 21, 22, "setup"),
]


def planned(**changes):
    """`rims` is 6 late with weight 3, and `rush` 1 late, so the tardiness is 19."""
    instance = Instance.from_dict(SHOP)
    left = unrolled(remaining(instance, "pause"), 0, 40)
    schedule = tuple(Piece(*piece) for piece in WORK)
    measures = measure(left, schedule)
    result = Result(
        name="paint",
        objective="tardiness",
        preemption="pause",
        value=19,
        makespan=32,
        lower_bound=15.2,
        gap=0.2,
        preemptions=1,
        migrations=0,
        schedule=schedule,
        setups=tuple(Setup(*setup) for setup in SETUPS),
        jobs=job_summaries(left, measures),
        machines=machine_summaries(left, measures),
        changes=Changes(moved=("doors",), added=("rush",), removed=("gates",)),
        warnings=("Check the <b>robot</b>.",),
        state=state_of(instance),
        instance=instance,
    )
    makespan.verify(instance, result)
    return replace(result, **changes)


def all_done():
    return {"now": 7, "machines": ["m"], "jobs": [{"name": "A", "work": 2, "done": 1}]}


ROUTED = {
    "name": "moulds",
    "resources": [{"name": "die"}, {"name": "setter", "count": 2, "unavailable": [[8, 9, 1]]}],
    "machines": [
        {"name": "press", "setup": 1, "setup_needs": {"setter": 1}},
        {"name": "oven", "count": 2},
    ],
    "orders": [
        {"name": "lids", "due": 6, "weight": 2, "labels": {"Customer": "<b>Acme</b>"}},
        {"name": "caps", "due": 20},
    ],
    "jobs": [
        {"name": "lids/1", "order": "lids", "times": {"press": 3}, "holds": {"die": 1}},
        {
            "name": "lids/2",
            "order": "lids",
            "times": {"oven": 4},
            "after": ["lids/1"],
            "width": 2,
            "needs": {"setter": 1},
        },
        {
            "name": "caps/1",
            "order": "caps",
            "times": {"press": 4},
            "holds": {"die": 1},
            "pin": {"start": 5},
        },
    ],
}


def routed():
    """`lids` ends at 8, which is 2 late. From 4 to 5 a setup and the ovens take both setters."""
    instance = Instance.from_dict(ROUTED)
    work = [("lids/1", "press", 1, 4), ("caps/1", "press", 5, 9)]
    work += [("lids/2", member, 4, 8) for member in ("oven#1", "oven#2")]
    return Result(
        name="moulds",
        objective="tardiness",
        preemption="pause",
        value=4,
        makespan=9,
        schedule=tuple(Piece(*piece) for piece in work),
        setups=(Setup("lids/1", "press", 0, 1), Setup("caps/1", "press", 4, 5)),
        orders={"lids": JobSummary(8, 2, 1, 2), "caps": JobSummary(9, -11, 5, 0)},
        machines=dict.fromkeys(instance.members, MachineSummary(4, 0.5)),
        instance=instance,
    )
