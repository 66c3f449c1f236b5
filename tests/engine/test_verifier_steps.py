"""The verifier accepts plans with steps that were made by hand, and names each kind of damage."""

import json
from pathlib import Path

import pytest

from makespan import VerificationError, verify


def plan(*stretches, **claims):
    """From `job machine start end`, with the kind after it if it is no work."""
    result = {"schedule": [], "setups": []}
    for job, machine, start, end, *kind in map(str.split, stretches):
        entry = {"job": job, "machine": machine, "start": float(start), "end": float(end)}
        result["setups" if kind else "schedule"].append(entry | {"kind": "".join(kind)})
    return result | claims


def shop(*jobs, machines=("M", "N"), **resource):
    listed = [{"name": "ABC"[at], "work": 2} | job for at, job in enumerate(jobs)]
    document = {"machines": list(machines), "jobs": listed}
    return document | {"resources": [{"name": "R"} | resource]}


R = {"R": 1}
POOL = [{"name": "P", "count": 3}, {"name": "Q", "count": 2}]
BREAK = [{"name": "P", "count": 2, "unavailable": [[1, 2]]}]
DIRTY = [{"name": "M", "family": "x", "changeovers": 2}, "N"]
AFTER_A = {"after": [{"job": "A", "lag": 1}]}

# Each case: a shop, a valid plan, one that is not, and what is said of that.
CASES = {
    "a link": (
        shop({}, {"after": "A"}),
        ["A M 0 2", "B N 2 4"],
        ["A M 0 2", "B N 1.9999 3.9999"],
        "must wait for job 'A', which finishes at 2",
    ),
    "a lag": (shop({}, AFTER_A), ["A M 0 2", "B N 3 5"], ["A M 0 2", "B N 2 4"], "wait 1 after"),
    "a setup waits": (
        shop({}, AFTER_A | {"setup": 1}),
        ["A M 0 2", "B N 3 4 setup", "B N 4 6"],
        ["A M 0 2", "B N 2 3 setup", "B N 3 5"],
        "'B' has its setup .* must wait",
    ),
    "a changeover need not wait": (
        shop({}, AFTER_A, machines=DIRTY),
        ["A N 0 2", "B M 0 2 changeover", "B M 3 5"],
        ["A N 0 2", "B M 0 2 changeover", "B M 2 4"],
        "must wait",
    ),
    "a job of no length waits": (
        shop({}, AFTER_A | {"work": 0, "holds": R}, {"holds": R}),
        ["A M 0 2", "B N 3 3", "C N 2 4"],
        ["A M 0 2", "B N 2 2", "C N 2 4"],
        "must wait",
    ),
    "an order's release": (
        shop({"order": "W"}) | {"orders": [{"name": "W", "release": 1}]},
        ["A M 1 3"],
        ["A M 0 2"],
        "before its release at 1",
    ),
    "an order's deadline": (
        shop({"order": "W"}) | {"orders": [{"name": "W", "deadline": 2}]},
        ["A M 0 2"],
        ["A M 1 3"],
        "past its deadline at 2",
    ),
    "too narrow": (
        shop({"width": 2}, machines=POOL),
        ["A P#1 0 2", "A P#3 0 2"],
        ["A P#1 0 2"],
        "on 1 member, but its width is 2",
    ),
    "two pools": (
        shop({"width": 2}, machines=POOL),
        ["A Q#1 0 2", "A Q#2 0 2"],
        ["A P#1 0 2", "A Q#2 0 2"],
        "not of one pool",
    ),
    "members out of step": (
        shop({"width": 2}, machines=BREAK),
        ["A P#1 0 1", "A P#2 0 1", "A P#1 2 3", "A P#2 2 3"],
        ["A P#1 2 4", "A P#2 3 5"],
        "pieces and setups there differ",
    ),
    "a member without its setup": (
        shop({"width": 2, "setup": 1}, machines=BREAK),
        ["A P#1 0 1 setup", "A P#2 0 1 setup", "A P#1 2 4", "A P#2 2 4"],
        ["A P#1 0 1 setup", "A P#1 2 4", "A P#2 2 4"],
        "differ",
    ),
    "a wide job's second member is taken": (
        shop({"width": 2}, {}, machines=POOL),
        ["A P#1 0 2", "A P#2 0 2", "B P#3 0 2"],
        ["A P#1 0 2", "A P#2 0 2", "B P#2 1 3"],
        "overlap",
    ),
    "a running wide job stays": (
        shop({"width": 2, "running_on": ["P#1", "P#3"]}, machines=POOL),
        ["A P#1 0 2", "A P#3 0 2"],
        ["A P#1 0 2", "A P#2 0 2"],
        "running on 'P#3'",
    ),
    "one tool twice": (
        shop({"holds": R}, {"needs": R}),
        ["A M 0 2", "B N 2 4"],
        ["A M 0 2", "B N 1.9999 3.9999"],
        "from 1.9999 to 2, 2 units of 'R' would be taken by jobs 'A' and 'B', with 1 present",
    ),
    "a tiny job in the edge of a long one": (
        shop({"holds": R, "work": 1e6}, {"holds": R, "work": 0.5}),
        ["A M 0 1e6", "B N 1e6 1000000.5"],
        ["A M 0 1e6", "B N 999999.5 1e6"],
        "2 units of 'R'",
    ),
    "a machine's uses add up": (
        shop({"needs": R}, {"needs": R}, machines=[{"name": "M", "needs": R}, "N"], count=2),
        ["A M 0 2", "B N 2 4"],
        ["A M 0 2", "B N 0 2"],
        "3 units of 'R'",
    ),
    "a tool is held over a stop": (
        shop({"holds": R}, {"needs": R}, machines=[{"name": "M", "unavailable": [[1, 3]]}, "N"]),
        ["A M 0 1", "A M 3 4", "B N 4 6"],
        ["A M 0 1", "A M 3 4", "B N 1 3"],
        "from 1 to 3, 2 units",
    ),
    "a crew is free during a stop, but not after it": (
        shop({"needs": R}, {"needs": R}, machines=[{"name": "M", "unavailable": [[1, 3]]}, "N"]),
        ["A M 0 1", "A M 3 4", "B N 1 3"],
        ["A M 0 1", "A M 3 4", "B N 2 4"],
        "from 3 to 4, 2 units",
    ),
    "a tool is held from the changeover": (
        shop({"holds": R}, {"holds": R}, machines=DIRTY),
        ["A M 0 2 changeover", "A M 4 6", "B N 6 8"],
        ["A M 0 2 changeover", "A M 4 6", "B N 2 4"],
        "from 2 to 4, 2 units",
    ),
    "a running job holds its tool while it waits": (
        shop(
            {"holds": R, "running_on": "M"},
            {"holds": R},
            machines=[{"name": "M", "unavailable": [[0, 2]]}, "N"],
        ),
        ["A M 2 4", "B N 4 6"],
        ["A M 2 4", "B N 0 2"],
        "from 0 to 2, 2 units",
    ),
    "a setter does one thing at a time": (
        shop({"setup_needs": R}, {"setup_needs": R, "setup": 1}, machines=DIRTY),
        ["A M 0 2 changeover", "A M 2 4", "B N 2 3 setup", "B N 3 5"],
        ["A M 0 2 changeover", "A M 2 4", "B N 1 2 setup", "B N 2 4"],
        "from 1 to 2, 2 units",
    ),
    "work stops while all are away": (
        shop({"needs": R}, unavailable=[[1, 3]], repeat=4),
        ["A M 8 9", "A M 11 12"],
        ["A M 8 10"],
        "from 9 to 10, 1 unit of 'R' would be taken by job 'A', with 0 present",
    ),
    "but not while some are": (
        shop({"needs": R}, count=2, outages=[[1, 3, 1]]),
        ["A M 0 2"],
        ["A M 0 1", "A M 3 4"],
        "may stop only for downtime, or while what it needs is away",
    ),
    "nor for a tool": (
        shop({"holds": R}, outages=[[1, 3]]),
        ["A M 3 5"],
        ["A M 0 1", "A M 3 4"],
        "with 0 present",
    ),
    "nor for a setter": (
        shop({"setup_needs": R, "setup": 2}, outages=[[1, 3], [5, 6]]),
        ["A M 0 1 setup", "A M 3 4 setup", "A M 4 6"],
        ["A M 0 1 setup", "A M 3 4 setup", "A M 4 5", "A M 6 7"],
        "may stop only for downtime",
    ),
    "a setup does not stop for the work's crew": (
        shop({"needs": R, "setup": 2}, outages=[[1, 3]]),
        ["A M 0 2 setup", "A M 3 5"],
        ["A M 0 1 setup", "A M 3 4 setup", "A M 4 6"],
        "setup must come straight before",
    ),
    "a changeover with a setter is unbroken": (
        shop({"setup_needs": R}, machines=DIRTY, outages=[[1, 2]]),
        ["A M 0 1 changeover", "A M 2 3 changeover", "A M 5 7"],
        ["A M 0 1 changeover", "A M 3 4 changeover", "A M 5 7"],
        "a changeover that takes resources may stop only",
    ),
    "a pinned pool": (
        shop({"pin": {"machine": "Q"}}, machines=POOL),
        ["A Q#2 0 2"],
        ["A P#1 0 2"],
        "pinned to 'Q'",
    ),
    "a pinned member": (
        shop({"pin": {"machine": "P#2"}}, machines=POOL),
        ["A P#2 0 2"],
        ["A P#1 0 2"],
        "pinned to 'P#2'",
    ),
    "a wide job's pinned member": (
        shop({"pin": {"machine": "P#2"}, "width": 2}, machines=POOL),
        ["A P#1 0 2", "A P#2 0 2"],
        ["A P#1 0 2", "A P#3 0 2"],
        "pinned to 'P#2'",
    ),
    "a pinned start is that of the work": (
        shop({"pin": {"start": 3}, "setup": 1}),
        ["A M 2 3 setup", "A M 3 5"],
        ["A M 3 4 setup", "A M 4 6"],
        "pinned to start at 3",
    ),
    "no length, as downtime begins": (
        {"machines": BREAK, "jobs": [{"name": "A", "work": 0}]},
        ["A P#1 2 2"],
        ["A P#1 1 1"],
        "down from 1 to 2",
    ),
    "no length, at the end of its setup": (
        {"machines": BREAK, "jobs": [{"name": "A", "work": 0, "setup": 1}]},
        ["A P#1 0 1 setup", "A P#1 1 1"],
        ["A P#1 0 1 setup", "A P#1 0.5 0.5"],
        "overlap",
    ),
    "no length finishes a job that is part done": (
        {"machines": ["M", "N"], "jobs": [{"name": "A", "times": [4, 0]}]},
        ["A M 0 1", "A N 1 1"],
        ["A M 1 2", "A N 0 0"],
        "add up to 125%",
    ),
}


@pytest.mark.parametrize(("instance", "valid", "damaged", "complaint"), CASES.values(), ids=CASES)
def test_a_valid_plan_passes_and_a_damaged_one_is_rejected(instance, valid, damaged, complaint):
    verify(instance, plan(*valid))
    with pytest.raises(VerificationError, match=complaint):
        verify(instance, plan(*damaged))


def test_without_preemption_work_must_fit_between_absences():
    instance = shop({"needs": R, "setup": 1}, outages=[[1, 3]])
    verify(instance, plan("A M 2 3 setup", "A M 3 5", preemption="none"))
    with pytest.raises(VerificationError, match="straight before"):
        verify(instance, plan("A M 0 1 setup", "A M 3 5", preemption="none"))


@pytest.mark.parametrize(
    ("claims", "complaint"),
    [
        ({"value": 4}, "gives value 4, but its schedule has 3"),
        ({"orders": {"W": {"finish": 2}}}, "order 'W' the finish 2"),
        ({"orders": {"W": {"finish": 4, "start": 2}}}, "order 'W' the start 2"),
        ({"orders": {"W": {"finish": 4, "tardiness": 0}}}, "order 'W' the tardiness 0"),
        ({"orders": {"V": {"finish": 4}}}, "summarises order 'V'"),
    ],
)
def test_the_figures_of_orders_are_the_schedule_s(claims, complaint):
    instance = shop({"order": "W"}, {"order": "W"}) | {"orders": [{"name": "W", "due": 1}]}
    true = {"value": 3, "orders": {"W": {"start": 0, "finish": 4, "lateness": 3, "tardiness": 3}}}
    result = plan("A M 0 2", "B M 2 4", objective="tardiness", **true)
    verify(instance, result)
    with pytest.raises(VerificationError, match=complaint):
        verify(instance, result | claims)


def test_one_fault_in_a_large_plan_is_found():
    size = 2000
    jobs = [{"name": job, "work": 1, "needs": R} for job in range(size)]
    pieces = [f"{job} M {job} {job + 1}" for job in range(size)]
    instance = {"machines": ["M", "N"], "jobs": jobs, "resources": ["R"]}
    verify(instance, plan(*pieces))
    with pytest.raises(VerificationError, match="jobs '7' and '1999'"):
        verify(instance, plan(*pieces[:-1], "1999 N 7 8"))


FORGERIES = (Path(__file__).parent / "faults" / "zero-time-forgeries.jsonl").read_text()


@pytest.mark.parametrize("forgery", [json.loads(line) for line in FORGERIES.splitlines()])
def test_a_job_of_no_length_that_takes_room_lies_inside_nothing(forgery):
    with pytest.raises(VerificationError, match="overlap"):
        verify(forgery["instance"], forgery["result"])
