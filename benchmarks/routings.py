"""Orders of several steps: public instances beside PyJobShop, and the plants of `plants.py`.

    python -m benchmarks.routings --data FOLDER [--sets flexible ...] [--workers 2 8]
    python -m benchmarks.routings --plants [--data FOLDER] [--orders 15 60 250] [--seed 1]

FOLDER has a folder for each set, `best-known.csv`, and `plants.csv` with values to compare with.
PyJobShop is no dependency of Makespan, and its column is empty unless it is installed. It gets the
same cores, and the best of its results with each number of `--workers` counts.
"""

import argparse
import csv
import math
import resource
from collections import defaultdict
from importlib.util import find_spec
from pathlib import Path
from statistics import mean

import numpy as np

import makespan
from benchmarks import plants
from makespan.engine import precompile


def by_pyjobshop(instance, seconds, workers):
    """Its makespan, after Makespan's verifier has passed its schedule. Pools are resources."""
    import pyjobshop

    model = pyjobshop.Model()
    machines = [
        model.add_machine() if each.count == 1 else model.add_renewable(each.count)
        for each in instance.machines
    ]
    shared = {each.name: model.add_renewable(each.count) for each in instance.resources}
    tasks, columns = [model.add_task() for _ in instance.jobs], []
    for row, column in np.argwhere(instance.times < math.inf).tolist():
        needs = instance.needs.get(instance.jobs[row], {})
        taken = [machines[column], *map(shared.get, needs)]
        demands = [int(instance.machines[column].count > 1), *needs.values()]
        model.add_mode(tasks[row], taken, int(instance.times[row, column]), demands)
        columns.append(column)
    for before, after, lag in zip(*instance.links, strict=True):
        model.add_end_before_start(tasks[before], tasks[after], int(lag))
    result = model.solve(time_limit=seconds, display=False, num_workers=workers)
    if result.objective == math.inf:
        return math.inf
    free, pieces = defaultdict(int), []
    by_start = sorted(zip(instance.jobs, result.best.tasks, strict=True), key=lambda e: e[1].start)
    for job, task in by_start:
        member = min(instance.machines[columns[task.mode]].members, key=free.__getitem__)
        free[member] = max(free[member], task.end)
        pieces.append(makespan.Piece(job, member, task.start, task.end))
    makespan.verify(instance, makespan.Result(preemption="pause", schedule=tuple(pieces)))
    return max(piece.end for piece in pieces)


def percent(value, reference):
    return 100 * (value / reference - 1)


def cell(above):
    return f"{above:.1f}%" if above < math.inf else "none"


def rows_of(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def public_sets(arguments):
    print("| File | Steps | Best known | Makespan | Above | Bound | Seconds | PyJobShop |")
    print("|---|---|---|---|---|---|---|---|")
    by_set, workers = defaultdict(list), arguments.workers * bool(find_spec("pyjobshop"))
    for row in rows_of(arguments.data / "best-known.csv"):
        if arguments.sets and row["set"] not in arguments.sets:
            continue
        instance = makespan.read(arguments.data / row["set"] / row["file"])
        known, seconds = float(row["best_known"]), arguments.seconds
        seconds *= 3 if row["set"] == "large" else 1
        result = makespan.solve(instance, time_limit=seconds, seed=arguments.seed)
        assert result.lower_bound <= known
        ours = percent(result.value, known)
        peer = min((by_pyjobshop(instance, seconds, each) for each in workers), default=math.inf)
        by_set[row["set"]].append((ours, percent(peer, known)))
        proven = ", proven" if result.status == "optimal" else ""
        print(
            f"| {row['file']} | {len(instance.jobs)} | {known:g} | {result.value:g}{proven} |"
            f" {cell(ours)} | {result.lower_bound:g} | {result.seconds:.1f} |"
            f" {cell(percent(peer, known)) if workers else ''} |",
            flush=True,
        )
    for name, pairs in by_set.items():
        found = [peer for _, peer in pairs if peer < math.inf]
        behind = sum(ours > peer for ours, peer in pairs)
        print(f"{name}: {cell(mean(ours for ours, _ in pairs))} above the best known.", end=" ")
        peers = cell(mean(found) if found else math.inf)
        print(f"PyJobShop: {peers} on {len(found)} of {len(pairs)}, and ahead on {behind}.")


def made_up_plants(arguments):
    listed = rows_of(arguments.data / "plants.csv") if arguments.data else []
    known = {(r["kind"], int(r["orders"]), int(r["seed"])): r["plain_annealing"] for r in listed}
    print("| Plant | Steps | Value | Bound | Seconds | Against plain annealing |")
    print("|---|---|---|---|---|---|")
    for orders in arguments.orders:
        for kind in arguments.kinds:
            data, objective = plants.draw(kind, orders, arguments.seed)
            result = makespan.solve(data, objective=objective, time_limit=arguments.seconds)
            other = known.get((kind, orders, arguments.seed))
            against = cell(percent(result.value, float(other))) if other else ""
            print(
                f"| {data['name']} | {len(data['jobs'])} | {result.value:.0f} |"
                f" {result.lower_bound:.0f} | {result.seconds:.1f} | {against} |",
                flush=True,
            )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--data", type=Path)
    parser.add_argument("--sets", nargs="+")
    parser.add_argument("--workers", type=int, nargs="*", default=[2, 8])
    parser.add_argument("--plants", action="store_true")
    parser.add_argument("--kinds", nargs="+", choices=plants.KINDS, default=plants.KINDS)
    parser.add_argument("--orders", type=int, nargs="+", default=[15, 60, 250])
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--seconds", type=float, default=10, help="three times that for `large`")
    arguments = parser.parse_args()
    if not (arguments.plants or arguments.data):
        parser.error("give --data or --plants")
    precompile()
    (made_up_plants if arguments.plants else public_sets)(arguments)
    print(f"At most {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB.")


if __name__ == "__main__":
    main()
