"""Schedules without preemption against published values, and the open shops' optima.

    python -m benchmarks.nonpreemptive DATA [--seconds 10] [--only TEXT] [--before CHECKOUT]

DATA holds `reference.csv` with the folders `braun` and `fanjul-ruiz`; `vallada-ruiz` and
`weighted-completion`, each with its `best-known.csv`; and `taillard-open-shop`.
"""

import argparse
import csv
import warnings
from itertools import groupby
from pathlib import Path
from statistics import mean

import makespan
from benchmarks import earlier
from makespan.constructions import open_shop
from makespan.engine import precompile
from makespan.files import ReadWarning, read

# The largest row or column sum of each of Taillard's matrices.
OPEN_SHOPS = {"ta4x4_1os": 186, "ta7x7_1os": 435, "ta10x10_1os": 637, "ta20x20_1os": 1155}


def references(data):
    """Each file's path within the folder, its objective and its best published value."""

    def rows(path):
        with (data / path).open() as lines:
            return list(csv.DictReader(lines))

    for row in rows("reference.csv"):
        yield row["file"], "makespan", float(row["non_preemptive"])
    for folder, objective in (("vallada-ruiz", "makespan"), ("weighted-completion", "flow-time")):
        for row in rows(f"{folder}/best-known.csv"):
            yield f"{folder}/{row['file']}", objective, float(row["best_known"])


def published_files(data, seconds, only, before):
    print("| File | Published | Value | Above | Bound below | Status | Seconds | Before |")
    print("|---|---|---|---|---|---|---|---|")
    chosen = [each for each in references(data) if only in each[0]]
    for folder, files in groupby(chosen, key=lambda each: each[0].split("/")[0]):
        aboves = []
        for file, objective, published in files:
            instance, options = read(data / file), {"preemption": "none", "time_limit": seconds}
            result = makespan.solve(instance, objective=objective, **options)
            above, former = result.value / published - 1, ""
            if len(instance.jobs) > 12:
                aboves.append(above)
            if before and objective == "makespan" and not instance.has_changeovers:
                former = f"{before(instance.to_dict(), **options)['value'] / published - 1:+.3%}"
            print(
                f"| {file} | {published:g} | {result.value:g} | {above:+.3%}"
                f" | {1 - result.lower_bound / published:.2%} | {result.status}"
                f" | {result.seconds:.1f} | {former} |",
                flush=True,
            )
        print(f"| {folder}, mean above 12 jobs | | | {mean(aboves or [0]):+.3%} | | | | |")


def open_shops(data, only):
    for name, optimum in OPEN_SHOPS.items():
        if only in (path := f"taillard-open-shop/{name}.txt"):
            instance, distribution = open_shop(read(data / path))
            for builder in ("decrementing", "exact"):
                result = makespan.solve(instance, distribution=distribution, builder=builder)
                assert (result.status, round(result.makespan, 6)) == ("optimal", optimum)
                print(f"{name} by {builder}: {optimum}, proven in {result.seconds:.3f} s")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, help="the folder of benchmark files")
    parser.add_argument("--seconds", type=float, default=10, help="time limit for each file")
    parser.add_argument("--only", default="", help="only files whose paths hold this text")
    parser.add_argument("--before", type=Path, help="another checkout, to solve with too")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", ReadWarning)
    precompile()
    before = arguments.before and earlier.solver_of(arguments.before)
    published_files(arguments.data, arguments.seconds, arguments.only, before)
    open_shops(arguments.data, arguments.only)


if __name__ == "__main__":
    main()
