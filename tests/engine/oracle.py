"""Whether a value can be reached, by the textbook LP in scipy. It shares no code with the engine.

Time is cut at every release, end and edge of downtime. Amounts of work fit into a cut exactly when
no job and no machine has more than its length (Lawler and Labetoulle, 1978).
"""

import math
from collections import defaultdict
from itertools import pairwise, product

import numpy as np
from scipy.optimize import linprog

_STEP = 1e-4  # how closely an optimum is bracketed
_FAR = 1e4  # later than any schedule of the small instances in these tests
_TOLERANCES = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}


def assert_agrees(data, result):
    if result.status == "infeasible":
        assert not can_reach(data, "makespan", _FAR)
    else:
        assert result.status == "optimal"
        assert can_reach(data, result.objective, result.value + _STEP)
        assert not can_reach(data, result.objective, result.value - _STEP)


def can_reach(data, objective, value):
    members = [
        (column, machine)
        for column, machine in enumerate(data["machines"])
        for _ in range(machine.get("count", 1))
    ]
    downtime = [machine.get("unavailable", []) for _, machine in members]
    jobs = []
    for job in data["jobs"]:
        times = [
            job["work"] / machine.get("speed", 1) if "work" in job else job["times"][column]
            for column, machine in members
        ]
        target = value + (job["due"] if objective == "lateness" else 0)
        release, end = job.get("release", 0), min(target, job.get("deadline", math.inf))
        if not any(
            time == 0 and _is_ever_up(windows, release, end)
            for time, windows in zip(times, downtime, strict=True)
        ):
            jobs.append((release, end, times))
    return _share_done(jobs, downtime) > 1 - 1e-9


def _is_up(windows, moment):
    return not any(start <= moment < end for start, end in windows)


def _is_ever_up(windows, first, last):
    moments = [first, *(end for _, end in windows)]
    return any(first <= moment <= last and _is_up(windows, moment) for moment in moments)


def _share_done(jobs, downtime):
    """The largest share of every job at once that fits, up to all of it."""
    if not jobs:
        return 1
    edges = {edge for windows in downtime for window in windows for edge in window}
    cuts = list(pairwise(sorted(edges.union(*(job[:2] for job in jobs)))))
    amounts = [
        (job, member, cut)
        for (job, (release, end, times)), cut in product(enumerate(jobs), cuts)
        for member, windows in enumerate(downtime)
        if times[member] and release <= cut[0] and cut[1] <= end and _is_up(windows, cut[0])
    ]
    size = len(amounts) + 1  # the share comes last
    shortfalls, loads = np.zeros((len(jobs), size)), defaultdict(lambda: np.zeros(size))
    shortfalls[:, -1] = 1
    for column, (job, member, cut) in enumerate(amounts):
        shortfalls[job, column] = -1 / jobs[job][2][member]
        loads["job", job, cut][column] = loads["machine", member, cut][column] = 1
    answer = linprog(
        [0] * len(amounts) + [-1],
        np.vstack([shortfalls, *loads.values()]),
        [0] * len(jobs) + [end - start for _, _, (start, end) in loads],
        bounds=[(0, None)] * len(amounts) + [(0, 1)],
        options=_TOLERANCES,
    )
    assert answer.success, answer.message
    return -answer.fun
