"""Preemptions at and near the optimum, and schedules with setups, on the shops of `shops.py`.

python -m benchmarks.interruptions [--jobs 15 40 100] [--before CHECKOUT] [--gavel FILE]
"""

import argparse
import json
from pathlib import Path
from statistics import mean

import makespan
from benchmarks import earlier, shops
from makespan.engine import precompile

SETUP, GAVEL_SETUP = 5, 120


def preemptions(cases, seconds, before):
    print("| Shop | Before | Default | Excess 0 | Excess 1% | Default's status | Seconds |")
    print("|---|---|---|---|---|---|---|")
    rows = []
    for data, objective in cases:
        options = {"objective": objective, "time_limit": seconds}
        results = [makespan.solve(data, max_excess=each, **options) for each in (None, 0, 0.01)]
        rows.append([before(data, **options)["preemptions"] if before else 0])
        rows[-1] += [result.preemptions for result in results]
        statuses = ", ".join(
            f"{each.gap:.2%}" if each.status != "optimal" else "proven" for each in results[:2]
        )
        times = ", ".join(f"{result.seconds:.1f}" for result in results)
        print(
            f"| {data['name']} | {' | '.join(map(str, rows[-1]))} | {statuses} | {times} |",
            flush=True,
        )
    totals = [sum(column) for column in zip(*rows, strict=True)]
    shares = [f"{each} ({each / (totals[0] or totals[1]):.0%})" for each in totals]
    print(f"| All | {' | '.join(shares)} | | |\n")


def setups(cases, seconds):
    """Each rule's value above the optimum of free preemption with the setups added to the times."""
    print("| Shop | full | pause | none | full behind the better |")
    print("|---|---|---|---|---|")
    rows = []
    for data, objective in cases:
        jobs = [job | {"times": [t and t + SETUP for t in job["times"]]} for job in data["jobs"]]
        bound = makespan.solve(
            data | {"jobs": jobs}, objective=objective, time_limit=seconds
        ).lower_bound
        results = [
            makespan.solve(
                shops.with_setups(data, SETUP),
                objective=objective,
                preemption=rule,
                time_limit=seconds,
            )
            for rule in ("full", "pause", "none")
        ]
        span = results[0].makespan - results[0].instance.earliest_release
        above = [(result.value - bound) / span for result in results]
        rows.append([*above, above[0] - min(above[1:])])
        print(f"| {data['name']} | {' | '.join(f'{each:.2%}' for each in rows[-1])} |", flush=True)
    *columns, behind = zip(*rows, strict=True)
    means = " | ".join(f"{mean(each):.2%}" for each in columns)
    print(f"| Mean | {means} | at most {max(behind):.2%} |\n")


def gavel(path, seconds):
    data = json.loads(path.read_text("utf-8"))
    result = makespan.solve(shops.with_setups(data, GAVEL_SETUP), time_limit=seconds)
    kind = "certified" if result.certificate else "uncertified"
    print(f"{path.name}: {kind} gap {result.gap:.3%}, {result.preemptions} preemptions")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--jobs", type=int, nargs="*", default=[15, 40, 100])
    parser.add_argument("--seed", type=int, default=101)
    parser.add_argument("--load", type=float, default=0.8)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--only", choices=("preemptions", "setups"))
    parser.add_argument(
        "--before", type=Path, help="another checkout, to count its preemptions too"
    )
    parser.add_argument("--gavel", type=Path, help="a Gavel trace as an instance")
    arguments = parser.parse_args()
    precompile()
    cases = [
        shops.draw(kind, jobs, arguments.seed, arguments.load)
        for jobs in arguments.jobs
        for kind in shops.KINDS
    ]
    if cases and arguments.only != "setups":
        preemptions(
            cases, arguments.seconds, arguments.before and earlier.solver_of(arguments.before)
        )
    if cases and arguments.only != "preemptions":
        setups(cases, arguments.seconds)
    if arguments.gavel:
        gavel(arguments.gavel, arguments.seconds)


if __name__ == "__main__":
    main()
