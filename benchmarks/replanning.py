"""Re-planning a shop of 100 jobs after one rush order: from the previous plan, and afresh.

    python -m benchmarks.replanning [--seconds 5] [--rules none pause full]

A third of the way through the plan, a typical job arrives that is due within twice its shortest
time.
"""

import argparse
from itertools import product

import makespan
from benchmarks import shops
from makespan.engine import precompile
from makespan.model.previous import changes_from


def with_rush_order(data, now):
    jobs = sorted(data["jobs"], key=lambda job: min(filter(None, job["times"])))
    rush = jobs[len(jobs) // 2] | {"name": "rush", "release": now}
    if "due" in rush:
        rush["due"] = now + 2 * min(filter(None, rush["times"]))
    return data | {"jobs": [*data["jobs"], rush]}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seed", type=int, nargs="+", default=[101])
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--rules", nargs="+", default=["none", "pause", "full"])
    arguments = parser.parse_args()
    precompile()
    print("| Shop | Rule | Moved afresh | Moved | Value afresh | Value |")
    print("|---|---|---|---|---|---|")
    for rule in arguments.rules:
        rows = []
        for seed, kind in product(arguments.seed, shops.KINDS):
            data, objective = shops.draw(kind, 100, seed, 0.8)
            options = {"objective": objective, "preemption": rule, "time_limit": arguments.seconds}
            plan = makespan.solve(data, **options)
            now = round(plan.makespan / 3)
            later = makespan.advance(with_rush_order(data, now), plan, now)
            fresh, near = (makespan.solve(later, previous=each, **options) for each in (None, plan))
            moved = len(changes_from(later, plan, fresh.schedule).moved), len(near.changes.moved)
            rows.append(
                (
                    *moved,
                    near.value <= fresh.value + 1e-6 * fresh.makespan,
                    near.value - fresh.value,
                )
            )
            print(
                f"| {kind} | {rule} | {moved[0]} | {moved[1]} | {fresh.value:.2f}",
                f"| {near.value:.2f} |",
                flush=True,
            )
        afresh, kept, no_worse, rise = map(sum, zip(*rows, strict=True))
        print(
            f"| All | {rule} | {afresh} | {kept} ({kept / afresh:.0%}) |",
            f"| {no_worse} of {len(rows)} no worse, {rise / len(rows):+.1f} on average |",
        )


if __name__ == "__main__":
    main()
