"""What a second thread, the default stall and a short limit give. It needs two idle cores.

python -m benchmarks.stopping threads [--data FOLDER] | stall | large
"""

import argparse
from pathlib import Path
from statistics import mean

import makespan
from benchmarks import shops
from makespan.engine import precompile
from makespan.files import find_files

EXAMPLES = Path(__file__).parents[1] / "examples"
PUBLISHED = (
    "vallada-ruiz/I_100_10_S_1-99_1.txt.gz",
    "vallada-ruiz/I_200_20_S_1-49_1.txt.gz",
    "routings/flexible/mk10.fjs",
    "routings/job-shop/ta24js.jss",
)


def excess(result, reference):
    """As a share of the reference's span, or for a sum of its value."""
    is_summed = reference.objective not in ("makespan", "lateness")
    return (result.value - reference.value) / (reference.value if is_summed else reference.makespan)


def threads(data, seed):
    cases = [(makespan.read(data / file), "makespan") for file in PUBLISHED if data]
    cases += [
        shops.draw(kind, jobs, seed, 0.8) for jobs in (100, 300) for kind in ("shifts", "dates")
    ]
    print("| Case | One thread, 9 s | Two threads, 5 s | Worse by |\n|---|--:|--:|--:|")
    excesses = []
    for instance, objective in cases:
        options = {"objective": objective, "preemption": "none", "then": "none"}
        one = makespan.solve(instance, threads=1, time_limit=9, **options)
        two = makespan.solve(instance, threads=2, time_limit=5, **options)
        excesses.append(excess(two, one))
        print(f"| {one.name} | {one.value:g} | {two.value:g} | {excesses[-1]:.2%} |", flush=True)
    print(f"| Mean | | | {mean(excesses):.2%} |")


def stall(_data, seed):
    print("| Case | Seconds | Stopped by | Worse than in 60 s by |\n|---|--:|---|--:|")
    for path in find_files([EXAMPLES]):
        result = makespan.solve(makespan.read(path))
        if result.seconds > 1:
            print(f"| {path.name} | {result.seconds:.1f} | {result.stopped_by} | |", flush=True)
    for jobs, kind, rule in ((15, "shifts", "full"), (40, "plain", "pause")):
        data = shops.with_families(shops.with_setups(shops.draw(kind, jobs, seed, 0.8)[0]), seed)
        result = makespan.solve(data, preemption=rule)
        worse = excess(result, makespan.solve(data, preemption=rule, time_limit=60))
        print(
            f"| {result.name}, {rule} | {result.seconds:.1f} | {result.stopped_by} | {worse:.2%} |",
            flush=True,
        )


def large(_data, seed):
    print("| Jobs | Limit | Seconds | Tardiness |\n|--:|--:|--:|--:|")
    for jobs, limits in ((10_000, (2, 60)), (100_000, (5,))):
        data = shops.with_weights(shops.draw("everything", jobs, seed, 1)[0], seed)
        data = shops.with_families(data, seed)
        for machine in data["machines"]:
            machine.update(unavailable=machine["unavailable"][:1], repeat=600)
        instance = makespan.Instance.from_dict(data)
        for limit in limits:
            result = makespan.solve(
                instance, preemption="pause", objective="tardiness", time_limit=limit
            )
            print(
                f"| {jobs:,} | {limit} | {result.seconds:.1f} | {result.value:,.0f} |", flush=True
            )


def main():
    parts = {part.__name__: part for part in (threads, stall, large)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("part", choices=parts)
    parser.add_argument("--data", type=Path, help="the folder of public instances")
    parser.add_argument("--seed", type=int, default=201)
    arguments = parser.parse_args()
    precompile()
    parts[arguments.part](arguments.data, arguments.seed)


if __name__ == "__main__":
    main()
