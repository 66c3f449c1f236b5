"""Schedules without preemption against published makespans, and the open shops' optima.

    python -m benchmarks.nonpreemptive DATA [--seconds 10] [--only TEXT]

DATA holds `reference.csv` and the folders `braun`, `fanjul-ruiz` and `taillard-open-shop`.
"""

import argparse
import csv
import sys
import warnings
from pathlib import Path

import makespan
from makespan.constructions import open_shop
from makespan.files import ReadWarning, read

# The largest row or column sum of each of Taillard's matrices.
OPEN_SHOPS = {"ta4x4_1os": 186, "ta7x7_1os": 435, "ta10x10_1os": 637, "ta20x20_1os": 1155}


def target_for(file: str, jobs: int) -> float | None:
    """The most by which a result may exceed the published makespan; the largest files have none."""
    if file.startswith("braun"):
        return 0.002
    return 0.01 if jobs <= 100 else None


def published_files(data: Path, seconds: float, only: str) -> bool:
    print("| File | Size | Published | Makespan | Above | Bound | Status | Seconds | Target |")
    print("|---|---|---|---|---|---|---|---|---|")
    all_met = True
    with (data / "reference.csv").open() as lines:
        references = [row for row in csv.DictReader(lines) if only in row["file"]]
    for row in references:
        result = makespan.solve(read(data / row["file"]), preemption="none", time_limit=seconds)
        above = result.makespan / float(row["non_preemptive"]) - 1
        verdict = "none"
        if (target := target_for(row["file"], int(row["jobs"]))) is not None:
            all_met &= above <= target
            verdict = f"{target:.1%}: {'met' if above <= target else 'MISSED'}"
        print(
            f"| {row['file']} | {row['jobs']} x {row['machines']}"
            f" | {row['non_preemptive']} ({row['non_preemptive_is']}) | {result.makespan:.1f}"
            f" | {above:+.3%} | {result.lower_bound:.1f} | {result.status}"
            f" | {result.seconds:.1f} | {verdict} |",
            flush=True,
        )
    return all_met


def open_shops(data: Path) -> bool:
    print("| Open shop | Optimum | Builder | Makespan | Seconds | Target |")
    print("|---|---|---|---|---|---|")
    all_met = True
    for name, optimum in OPEN_SHOPS.items():
        instance, distribution = open_shop(read(data / "taillard-open-shop" / f"{name}.txt"))
        for builder in ("decrementing", "exact"):
            result = makespan.solve(instance, distribution=distribution, builder=builder)
            met = result.status == "optimal" and abs(result.makespan - optimum) < 1e-6
            all_met &= met
            print(
                f"| {name} | {optimum} | {builder} | {result.makespan:g}"
                f" | {result.seconds:.3f} | {'met' if met else 'MISSED'} |"
            )
    return all_met


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, help="the folder of benchmark files")
    parser.add_argument("--seconds", type=float, default=10, help="time limit for each file")
    parser.add_argument("--only", default="", help="only files whose names hold this text")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", ReadWarning)
    met = published_files(arguments.data, arguments.seconds, arguments.only)
    print()
    met &= open_shops(arguments.data)
    print(f"\n{'Every target is met.' if met else 'A target is MISSED.'}")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
