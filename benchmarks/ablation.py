"""What each search earns: the same solves with it and without it.

    python -m benchmarks.ablation [--seeds 1 2] [--effort 2] [--only beam CP-SAT]

The solves are limited by `effort`, so the figures do not depend on the computer or its load.
"""

import argparse
from functools import cache
from statistics import mean
from unittest.mock import patch

import makespan
from benchmarks import shops
from makespan.engine import precompile
from makespan.methods.exact import search as exact
from makespan.model import support


def shop(kind, jobs, rule="none", change=None, objective=None):
    def draw(seed):
        data, own = shops.draw(kind, jobs, seed, 0.8)
        data = change(data, seed) if change else data
        return data, {"preemption": rule, "objective": objective or own}

    return draw


def generated(family, jobs, machines, spread, rule):
    return lambda seed: (
        makespan.generate(family, jobs, machines, spread, seed),
        {"preemption": rule},
    )


def halved(seed):
    """Each job is given half on each of its two fastest machines."""
    instance, given = makespan.generate("uniform", 25, 5, 0.5, seed), {}
    for job, times in zip(instance.jobs, instance.times, strict=True):
        given[job] = {instance.machines[at].name: times[at] / 2 for at in times.argsort()[:2]}
    return instance, {"preemption": "no-split", "distribution": given}


def tiny(number):
    return lambda seed: shop("shifts", 4, "no-split")(8 * seed + number)


def each_its_own(data, seed):
    """All jobs are there at once, and few share a family."""
    jobs = [job | {"release": 0} for job in data["jobs"]]
    return shops.with_families(data | {"jobs": jobs}, seed, families=2 * len(jobs))


def with_rush(key):
    """Three more jobs of 200 for two machines, within 300: that takes a job in two pieces."""

    def change(data, seed):
        times = [200, 200] + [None] * (len(data["machines"]) - 2)
        rush = {"times": times, "release": 100 * seed, "due": 100 * seed + 300}
        return data | {"jobs": [*data["jobs"], *[rush | {key: rush["due"]}] * 3]}

    return change


def with_breaks(data, _seed):
    """A machine that is up for 3 of every 4, and six jobs of 2 for its first five shifts."""
    breaks = [[3 + 4 * shift, 4 + 4 * shift] for shift in range(5)]
    jobs = [job | {"times": [*job["times"], None]} for job in data["jobs"]]
    jobs += [{"times": [None] * len(data["machines"]) + [2], "deadline": 19}] * 6
    return {"machines": [*data["machines"], {"name": "oven", "unavailable": breaks}], "jobs": jobs}


FAMILIES = shops.with_families
# Each search, with cases of the kind that it is there for.
CASES = {
    support.ANNEALING: [shop("plain", 100, change=FAMILIES), shop("everything", 300)],
    support.BEAM: [shop("plain", 100), shop("shifts", 100), shop("dates", 100)],
    support.LOADS: [generated("job-correlated", 500, 16, 0, "none")],
    support.ASSIGNMENT: [shop("plain", 300), generated("uniform", 1000, 20, 1, "none")],
    support.ENUMERATION: [shop("plain", 13, change=FAMILIES, objective="flow-time")],
    support.CP_SAT: [shop("shifts", 18, change=FAMILIES), shop("plain", 25), shop("dates", 25)],
    support.SUBSETS: [shop("dates", 200, change=with_rush(key)) for key in ("due", "deadline")],
    support.LAGRANGIAN: [shop("dates", 100, change=shops.with_weights, objective="tardiness")],
    support.CHANGEOVER_BOUND: [shop("plain", 100, change=each_its_own)],
    support.NO_SPLIT_MILP: [tiny(number) for number in range(8)],
    support.CONFLICTS: [shop("plain", 60, "no-split", with_breaks)],
    support.DISPATCHING: [halved],
    "interior point method": [shop("everything", 300, "full"), shop("dates", 300, "full")],
    "coordinate descent": [generated("job-correlated", 10_000, 50, 1, "full")],
    "dive": [
        shop("dates", 1000, "full"),
        shop("everything", 1000, "full"),
        shop("dates", 4500, "full"),
    ],
}
LONGER = {"dive": 3, support.CONFLICTS: 2}  # times the effort; these come late in a solve
SWITCHES = {
    "interior point method": (exact.interior, "has_time_for"),
    "coordinate descent": (exact, "descend"),
    "dive": (exact, "dive"),
}


def switched_off(search):
    if search in SWITCHES:
        return patch.object(*SWITCHES[search], lambda *_: False)
    # The assignment with dates is the same search, and would stand in.
    rows = (search, support.ASSIGNMENT) if search is support.LOADS else (search,)
    usual = support.Row.takes
    return patch.object(
        support.Row, "takes", lambda row, *given: row not in rows and usual(row, *given)
    )


@cache
def solved(case, seed, effort, without=None):
    instance, options = case(seed)
    with switched_off(without):
        return makespan.solve(instance, effort=effort, threads=1, then="none", **options)


def losses(usual, without):
    """How much worse the value and the bound are, as shares of what the gap is a share of."""
    if usual.value is None or without.value is None:
        return 0, 0
    scale = usual.makespan if usual.objective in ("makespan", "lateness") else usual.value or 1
    return (without.value - usual.value) / scale, (usual.lower_bound - without.lower_bound) / scale


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2])
    parser.add_argument("--effort", type=float, default=2)
    parser.add_argument("--only", nargs="+", default=[""], help="parts of the searches' names")
    arguments = parser.parse_args()
    precompile()
    print("| Without | Cases | Values are worse by | Bounds are worse by | Proofs |")
    print("|---|--:|--:|--:|---|")
    for search, cases in CASES.items():
        name = getattr(search, "name", search)
        if not any(part in name for part in arguments.only):
            continue
        effort = arguments.effort * LONGER.get(search, 1)
        runs = [(case, seed, effort) for case in cases for seed in arguments.seeds]
        pairs = [(solved(*run), solved(*run, search)) for run in runs]
        value, bound = map(mean, zip(*(losses(*pair) for pair in pairs), strict=True))
        proofs = [
            sum(each.stopped_by == "proof" for each in side) for side in zip(*pairs, strict=True)
        ]
        cells = (name, len(runs), f"{value:.2%}", f"{bound:.2%}", "{} become {}".format(*proofs))
        print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    main()
