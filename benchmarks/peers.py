"""Whole jobs by the tools that a user might pick instead: a CP-SAT model, and PyJobShop.

Both take a shop of `shops.py` and give each member's jobs in order. Those are then timed and
checked by Makespan's own code, so that all are held to the same rules. The time limit is the
solver's alone: building the model is free.
"""

import itertools
import math
from typing import NamedTuple

import makespan
from makespan.builders.list_scheduling import ListSchedule, whole
from makespan.builders.setups import place_setups
from makespan.model.objective import OBJECTIVES

WORKERS = 8
MOST_ARCS = 150_000  # a model with more has no schedule within a minute, and takes as long to build


class Answer(NamedTuple):
    value: float = math.inf
    proven_after: float = math.inf


def by_cp_sat(data, objective, seconds):
    from ortools.sat.python import cp_model

    if _arc_count(data) > MOST_ARCS:
        return Answer()
    model, jobs, horizon = cp_model.CpModel(), data["jobs"], _horizon(data)
    starts = [model.new_int_var(job["release"], horizon, "") for job in jobs]
    ends = [model.new_int_var(0, horizon, "") for _ in jobs]
    places = {}
    for member, (column, machine) in enumerate(_members(data)):
        windows = machine.get("unavailable", [])
        intervals = [model.new_fixed_size_interval_var(a, b - a, "") for a, b in windows]
        for at, job in enumerate(jobs):
            if (time := job["times"][column]) is not None:
                chosen = places[at, member] = model.new_bool_var("")
                intervals.append(
                    model.new_optional_interval_var(starts[at], time, ends[at], chosen, "")
                )
        model.add_no_overlap(intervals)
        if "changeovers" in data:
            own = {at: chosen for (at, its), chosen in places.items() if its == member}
            _add_circuit(model, data, own, starts, ends, windows)
    for at in range(len(jobs)):
        model.add_exactly_one(chosen for (job, _), chosen in places.items() if job == at)
    if objective == "tardiness":
        lates = [model.new_int_var(0, horizon, "") for _ in jobs]
        for late, end, job in zip(lates, ends, jobs, strict=True):
            model.add_max_equality(late, [0, end - job["due"]])
        model.minimize(sum(job["weight"] * late for job, late in zip(jobs, lates, strict=True)))
    else:
        goal = model.new_int_var(-horizon, horizon, "")
        dues = [job["due"] if objective == "lateness" else 0 for job in jobs]
        model.add_max_equality(goal, [end - due for end, due in zip(ends, dues, strict=True)])
        model.minimize(goal)

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, WORKERS
    if (status := solver.solve(model)) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Answer()
    order = sorted(
        (solver.value(starts[at]), at, member)
        for (at, member), x in places.items()
        if solver.value(x)
    )
    return Answer(
        _value(data, objective, order), solver.wall_time if status == cp_model.OPTIMAL else math.inf
    )


def _add_circuit(model, data, own, starts, ends, windows):
    """A changeover needs up time, so the downtime before each job is taken off its times."""
    downtimes = dict.fromkeys(own, 0)
    for at, (down, up) in itertools.product(own, windows):
        is_after = model.new_bool_var("")
        model.add(starts[at] >= up).only_enforce_if([is_after, own[at]])
        model.add(ends[at] <= down).only_enforce_if([~is_after, own[at]])
        downtimes[at] += (up - down) * is_after
    arcs = [(0, 0, model.new_bool_var(""))]
    for at, chosen in own.items():
        arcs += [
            (0, at + 1, model.new_bool_var("")),
            (at + 1, 0, model.new_bool_var("")),
            (at + 1, at + 1, ~chosen),
        ]
        model.add_implication(arcs[0][2], ~chosen)
    for one, other in itertools.permutations(own, 2):
        arcs.append((one + 1, other + 1, follows := model.new_bool_var("")))
        ready = ends[one] - downtimes[one] + _changeover(data, one, other)
        model.add(starts[other] - downtimes[other] >= ready).only_enforce_if(follows)
    model.add_circuit(arcs)


def by_pyjobshop(data, objective, seconds):
    """Its changeovers may lie in breaks, so its proofs count only if the value holds here too."""
    import pyjobshop

    if _arc_count(data) > MOST_ARCS:
        return Answer()
    model, jobs = pyjobshop.Model(), data["jobs"]
    shift = _horizon(data) if objective == "lateness" else 0  # it has no negative lateness
    tasks = []
    for job in jobs:
        due = job["due"] - shift if objective != "makespan" else None
        tasks.append(
            model.add_task(model.add_job(job.get("weight", 1), job["release"], due_date=due))
        )
    for column, entry in _members(data):
        machine = model.add_machine(breaks=list(map(tuple, entry.get("unavailable", []))))
        own = [at for at, job in enumerate(jobs) if job["times"][column] is not None]
        for at in own:
            model.add_mode(tasks[at], machine, jobs[at]["times"][column])
        for one, other in itertools.permutations(own if "changeovers" in data else (), 2):
            model.add_setup_time(machine, tasks[one], tasks[other], _changeover(data, one, other))
    goal = {"makespan": "makespan", "lateness": "max_tardiness", "tardiness": "total_tardiness"}
    model.set_objective(**{f"weight_{goal[objective]}": 1})
    result = model.solve(time_limit=seconds, display=False, num_workers=WORKERS)
    if result.objective == math.inf:
        return Answer()
    order = sorted((task.start, at, task.resources[0]) for at, task in enumerate(result.best.tasks))
    value = _value(data, objective, order)
    is_proven = result.status == pyjobshop.SolveStatus.OPTIMAL and value == result.objective - shift
    return Answer(value, result.runtime if is_proven else math.inf)


def _members(data):
    return [(at, each) for at, each in enumerate(data["machines"]) for _ in range(each["count"])]


def _arc_count(data):
    return len(_members(data)) * len(data["jobs"]) ** 2 if "changeovers" in data else 0


def _changeover(data, one, other):
    names, jobs = data["changeovers"]["families"], data["jobs"]
    return data["changeovers"]["times"][names.index(jobs[one]["family"])][
        names.index(jobs[other]["family"])
    ]


def _horizon(data):
    longest = [max(filter(None, job["times"])) + 40 for job in data["jobs"]]
    return (
        max(job["release"] for job in data["jobs"]) + 2 * sum(longest) // len(_members(data)) + 1000
    )


def _value(data, objective, order):
    instance = makespan.Instance.from_dict(data)
    timetable = ListSchedule(instance).finish(
        whole(instance, job, member) for _, job, member in order
    )
    pieces = timetable.pieces(instance)
    result = makespan.Result(
        preemption="none", schedule=pieces, setups=place_setups(instance, pieces)
    )
    makespan.verify(instance, result)
    return timetable.value(instance, OBJECTIVES[objective])
