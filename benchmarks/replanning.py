"""Re-planning a shop of 100 jobs after one rush order: from the previous plan, and afresh.

    python -m benchmarks.replanning [--seconds 5] [--rules none pause full]

A third of the way through the plan, a typical job arrives that is due within twice its shortest
time. A second fresh solve, with another seed, shows how far values differ by chance.
"""

import argparse
from itertools import product

import numpy as np

import makespan
from benchmarks import shops
from makespan.engine import precompile
from makespan.model.replanning.previous import changes_from

WAYS = ("Afresh", "Afresh, another seed", "From the plan", "From the plan, `max_excess` 0.005")


def with_rush_order(data, now):
    jobs = sorted(data["jobs"], key=lambda job: min(filter(None, job["times"])))
    rush = jobs[len(jobs) // 2] | {"name": "rush", "release": now}
    if "due" in rush:
        rush["due"] = now + 2 * min(filter(None, rush["times"]))
    return data | {"jobs": [*data["jobs"], rush]}


def measured(data, options):
    """For each of the ways, the jobs moved and by how much the value exceeds that of the first."""
    plan = makespan.solve(data, **options)
    now = round(plan.makespan / 3)
    later = makespan.advance(with_rush_order(data, now), plan, now)
    ways = {}, {"seed": 1}, {"previous": plan}, {"previous": plan, "max_excess": 0.005}
    results = [makespan.solve(later, **options, **way) for way in ways]
    moved = [len(changes_from(later, plan, each.schedule).moved) for each in results]
    rises = np.array([each.value for each in results]) - results[0].value
    return moved, np.where(np.abs(rises) <= 1e-6 * results[0].makespan, 0, rises)


def print_totals(name, cases):
    moved, rises = np.transpose(cases, (1, 2, 0))
    for way, own, rise in zip(WAYS, moved, rises, strict=True):
        print(
            f"| {name} | {way} | {own.sum():.0f} ({own.sum() / moved[0].sum():.0%})",
            f"| {(rise < 0).sum()} | {(rise > 0).sum()} | {rise.mean():+.2f} | {rise.max():+.2f} |",
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seed", type=int, nargs="+", default=[101])
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--load", type=float, default=0.8)
    parser.add_argument("--rules", nargs="+", default=["none", "pause", "full"])
    arguments = parser.parse_args()
    precompile()
    print("| Shop | Rule |", " | ".join(WAYS), "|\n|---|---|---|---|---|---|")
    cases = {rule: [] for rule in arguments.rules}
    for rule, seed, kind in product(cases, arguments.seed, shops.KINDS):
        data, objective = shops.draw(kind, 100, seed, arguments.load)
        options = {"objective": objective, "preemption": rule, "time_limit": arguments.seconds}
        cases[rule].append(case := measured(data, options))
        cells = (f"{moved} moved, {rise:+.2f}" for moved, rise in zip(*case, strict=True))
        print(f"| {kind} | {rule} |", " | ".join(cells), "|", flush=True)
    print("\n| Rule | Solve | Jobs moved | Better | Worse | Mean difference | Worst |")
    print("|---|---|--:|--:|--:|--:|--:|")
    for rule, own in cases.items():
        print_totals(rule, own)
    print_totals("All", [case for own in cases.values() for case in own])


if __name__ == "__main__":
    main()
