"""How near `then="setup-time"` comes to a solve for the setup time with the dues as deadlines.

Run `python -m benchmarks.second_objective`.
"""

import argparse
import itertools

import makespan
from benchmarks import shops
from makespan.engine import precompile

SIZES = (40, 100)
SLACKS = (400, 1000)  # minutes that are added to each due date, so that no job need be late


def shop(jobs, seed, slack):
    data = shops.with_families(shops.draw("dates", jobs, seed, 0.5)[0], seed)
    return data | {"jobs": [job | {"due": job["due"] + slack} for job in data["jobs"]]}


def setup_times(data, seconds):
    """For tardiness alone, by default, with `then`, and with the due dates as deadlines."""
    options = {"preemption": "pause", "time_limit": seconds, "threads": 1}
    results = [
        makespan.solve(data, objective="tardiness", then=then, **options)
        for then in ("none", None, "setup-time")
    ]
    assert all(result.value == 0 for result in results)
    promised = data | {"jobs": [job | {"deadline": job["due"]} for job in data["jobs"]]}
    results.append(makespan.solve(promised, objective="setup-time", **options))
    return [result.objectives["setup-time"] for result in results]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seed", type=int, nargs="+", default=[1001, 1002])
    arguments = parser.parse_args()
    precompile()
    print("| Jobs | Slack | Seed | Alone | Default | `then` | With deadlines | Above |")
    print("|--:" * 8 + "|")
    for jobs, slack, seed in itertools.product(SIZES, SLACKS, arguments.seed):
        *_, second, first = times = setup_times(shop(jobs, seed, slack), arguments.seconds)
        cells = [jobs, slack, seed, *(f"{time:.0f}" for time in times)]
        cells.append(f"{(second - first) / (first or 1):.1%}")
        print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    main()
