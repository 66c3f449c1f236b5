"""Small random instances, the paper's distributions, and answers by brute force."""

import functools
import itertools
import math

import highspy
import numpy as np
from hypothesis import strategies as st

from makespan import Instance

SEVEN_AGAINST_SIX = Instance.from_matrix(
    [[4, None], [6, 6], [None, 1]], releases=[0, 0, 2], jobs=["A", "B", "C"], machines=["1", "2"]
)
SEVEN_AGAINST_SIX_TIMES = {"A": {"1": 4}, "B": {"1": 2, "2": 4}, "C": {"2": 1}}

EXAMPLE_4_TIMES = {
    "2": {"2": 5, "3": 5, "4": 8},
    "3": {"1": 5, "3": 13},
    "4": {"1": 13},
    "5": {"4": 10},
    "6": {"2": 13},
}


def example_1_distribution(number):
    job_2 = {1: (4, 8, 4), 2: (5, 6, 5), 3: (5, 4, 7), 4: (5, 3, 8)}[number]
    return {
        "2": dict(zip("234", job_2, strict=True)),
        "3": {"1": 5, "3": 10},
        "4": {"1": 13},
        "5": {"4": 13},
        "6": {"2": 13},
    }


@st.composite
def instances(draw, *, jobs=5, machines=3, releases=True, shop=False):
    """With `shop`: pools, downtime, deadlines and jobs of no time. Every job has a due date."""
    machine_list = []
    for number in range(draw(st.integers(1, machines))):
        machine = {"name": f"M{number}"}
        if shop and number == 0:
            machine["count"] = draw(st.integers(1, 2))
        if shop and draw(st.booleans()):
            windows = draw(st.lists(st.tuples(st.integers(0, 15), st.integers(1, 4)), max_size=2))
            machine["unavailable"] = [[start, start + length] for start, length in windows]
        machine_list.append(machine)
    time = st.sampled_from([3, 5, 2, 7, 9, 4.5, 1, None, None, *([0] if shop else [])])
    row = st.lists(time, min_size=len(machine_list), max_size=len(machine_list))
    staggered = releases and draw(st.integers(0, 3)) > 0
    job_list = []
    for number in range(draw(st.integers(1, jobs))):
        job = {
            "name": f"J{number}",
            "times": draw(row.filter(lambda times: any(each is not None for each in times))),
            "release": draw(st.integers(0, 8)) if staggered else 2,
            "due": draw(st.integers(-3, 20)),
        }
        if shop and draw(st.integers(0, 3)) == 3:
            job["deadline"] = job["release"] + draw(st.integers(3, 14))
        job_list.append(job)
    return Instance.from_dict({"machines": machine_list, "jobs": job_list})


@st.composite
def distributions(draw, instance):
    """Any distribution that completes every job of an instance without zero times."""
    distribution = {}
    for job, times in zip(instance.jobs, instance.times.tolist(), strict=True):
        usable = [at for at, time in enumerate(times) if time < math.inf]
        weights = draw(st.dictionaries(st.sampled_from(usable), st.integers(1, 4), min_size=1))
        distribution[job] = {
            instance.machines[at].name: times[at] * weight / sum(weights.values())
            for at, weight in weights.items()
        }
    return distribution


def with_distribution(**sizes):
    return instances(**sizes).flatmap(lambda each: st.tuples(st.just(each), distributions(each)))


def largest_sum(distribution):
    loads = {}
    for times in distribution.values():
        for machine, time in times.items():
            loads[machine] = loads.get(machine, 0) + time
    return max(*loads.values(), *(sum(times.values()) for times in distribution.values()))


def best_order(instance, parts, objective):
    """The least value over all orders of these (job, member, time) parts; inf if none is valid."""
    best = math.inf
    for order in itertools.permutations(parts):
        job_free, member_free, value = instance.releases.tolist(), {}, -math.inf
        for job, member, time in order:
            start = max(job_free[job], member_free.get(member, 0) if time else 0)
            for down, up in instance.machines[instance.machine_of_member[member]].unavailable:
                if start < up and (start + time > down or start == down):
                    start = up
            job_free[job] = end = start + time
            if time:
                member_free[member] = end
            late = end - (instance.dues[job] if objective == "lateness" else 0)
            value = max(value, late if end <= instance.deadlines[job] else math.inf)
        best = min(best, value)
    return best


def best_without_preemption(instance, objective="makespan"):
    """Try every machine for every job, and every order on every machine."""
    times = instance.times[:, instance.machine_of_member].tolist()
    options = [[at for at, time in enumerate(row) if time < math.inf] for row in times]

    @functools.cache
    def on_member(member, jobs):
        return best_order(instance, [(job, member, times[job][member]) for job in jobs], objective)

    return min(
        max(
            on_member(member, tuple(job for job, at in enumerate(chosen) if at == member))
            for member in set(chosen)
        )
        for chosen in itertools.product(*options)
    )


def by_plain_milp(instance):
    """The least makespan without preemption: a row for each machine and release, and no more."""
    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("mip_rel_gap", 0)
    makespan, times, releases = solver.addVariable(), instance.times, instance.releases
    chosen = {(j, i): solver.addBinary() for j, i in np.argwhere(np.isfinite(times)).tolist()}
    for job in range(len(times)):
        solver.addConstr(sum(x for (j, _), x in chosen.items() if j == job) == 1)
    for machine, release in itertools.product(range(times.shape[1]), set(releases.tolist())):
        load = (
            times[at] * x
            for at, x in chosen.items()
            if at[1] == machine and releases[at[0]] >= release
        )
        solver.addConstr(makespan - sum(load) >= release)
    solver.minimize(makespan)
    return solver.getObjectiveValue()
