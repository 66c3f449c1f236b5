"""The exact solver against the plain LPs, and on its own where those cannot follow.

    python -m benchmarks.exact [--data DIR] [--seed K] [--only ROW ...] [--plot FILE.svg]

Each row of the table is a size or a kind of instance. Our times include the schedule and its
verification. Cases and their figures go to standard error, and the table to standard output.
"""

import argparse
import resource
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import makespan
from benchmarks import cases
from benchmarks.baselines import whole_interval_lp, whole_lp2
from benchmarks.plot import time_against_size
from makespan import Instance, Result

TIME_LIMIT = 60.0


@dataclass(frozen=True)
class Timing:
    result: Result
    seconds: float
    baseline: float | None

    @property
    def speedup(self) -> float:
        assert self.baseline is not None
        return self.baseline / self.seconds


@dataclass(frozen=True)
class Row:
    title: str
    instances: Callable[[], Iterator[Instance]]
    target: str
    is_met: Callable[[list[Timing]], bool]
    baseline: Callable[[Instance], float] | None = None
    objective: str = "makespan"
    repeats: int = 1


def proven(timings: list[Timing]) -> int:
    return sum(timing.result.status == "optimal" for timing in timings)


def worst_gap(timings: list[Timing]) -> float:
    return max(1.0 if timing.result.gap is None else timing.result.gap for timing in timings)


def faster(mean: float, least: float = 0) -> Callable[[list[Timing]], bool]:
    def is_met(timings: list[Timing]) -> bool:
        speedups = [timing.speedup for timing in timings]
        quick = statistics.geometric_mean(speedups) >= mean and min(speedups) >= least
        return quick and proven(timings) == len(timings)

    return is_met


def within(gap: float, *, proofs: int = 0, seconds: float = 66) -> Callable[[list[Timing]], bool]:
    return lambda timings: (
        worst_gap(timings) <= gap
        and proven(timings) >= proofs
        and max(timing.seconds for timing in timings) <= seconds
    )


def rows(seed: int, data: Path | None) -> dict[str, Row]:
    def families(jobs: int, machines: int) -> Callable[[], Iterator[Instance]]:
        return partial(cases.families, jobs, machines, seed)

    def changed(change: Callable[[Instance, int], Instance]) -> Callable[[], Iterator[Instance]]:
        return lambda: (change(instance, seed) for instance in cases.families(1000, 10, seed))

    level, one_percent = ("proven, no slower", faster(1), whole_interval_lp), ("1%", within(0.01))
    table = {
        "10": Row("10 x 3", families(10, 3), *level, repeats=15),
        "30": Row("30 x 5", families(30, 5), *level, repeats=5),
        "100": Row("100 x 10", families(100, 10), *level),
        "200": Row(
            "200 x 10", families(200, 10), "proven, 30x, each 2x", faster(30, 2), whole_interval_lp
        ),
        "1000": Row("1,000 x 10", families(1000, 10), "13 proven, 0.1%", within(0.001, proofs=13)),
        "10000": Row("10,000 x 20", families(10000, 20), *one_percent),
        "4096": Row(
            "4,096 x 128, released at 0",
            partial(cases.wide, seed),
            "proven, each 5x",
            faster(5, 5),
            whole_lp2,
        ),
        "downtime": Row(
            "1,000 x 10, 50 downtime windows", changed(cases.with_downtime), *one_percent
        ),
        "loose": Row(
            "1,000 x 10, loose due dates",
            changed(cases.with_loose_dues),
            *one_percent,
            objective="lateness",
        ),
        "tight": Row(
            "1,000 x 10, tight due dates",
            changed(cases.with_tight_dues),
            *one_percent,
            objective="lateness",
        ),
    }
    if data is not None:
        table["gavel"] = Row(
            "Gavel, 3 and 36 GPUs",
            partial(cases.gavel, data, 3, 36),
            "proven in 2 s",
            within(1e-6, seconds=2),
        )
        table["gavel-12"] = Row(
            "Gavel, 12 GPUs", partial(cases.gavel, data, 12), "0.1%", within(0.001)
        )
    return table


def measure(row: Row, instance: Instance) -> Timing:
    """The median of the row's repeats, taken in turn with the baseline's."""
    ours, theirs = [], []
    for _ in range(row.repeats):
        started = time.perf_counter()
        result = makespan.solve(instance, objective=row.objective, time_limit=TIME_LIMIT)
        ours.append(time.perf_counter() - started)
        if row.baseline is not None:
            started = time.perf_counter()
            optimum = row.baseline(instance)
            theirs.append(time.perf_counter() - started)
            if (
                not (result.lower_bound or 0)
                <= optimum * (1 + 1e-6)
                <= (result.value or 0) * (1 + 2e-6)
            ):
                raise SystemExit(f"{instance.name}: the baseline finds {optimum}, and we {result}")
    timing = Timing(result, statistics.median(ours), statistics.median(theirs) if theirs else None)
    against = f", baseline {timing.baseline:.4g} s" if theirs else ""
    print(
        f"{row.title}: {instance.name}: {result.status}, gap {result.gap:.1e},"
        f" {result.preemptions} preemptions, {timing.seconds:.4g} s{against}",
        file=sys.stderr,
    )
    return timing


def line(row: Row, timings: list[Timing]) -> str:
    seconds = [timing.seconds for timing in timings]
    speedup = "-"
    if row.baseline is not None:
        speedups = [timing.speedup for timing in timings]
        speedup = f"{statistics.geometric_mean(speedups):.3g}x (least {min(speedups):.2g}x)"
    cells = (
        row.title,
        f"{proven(timings)} of {len(timings)}",
        f"{worst_gap(timings):.2%}",
        f"{statistics.geometric_mean(seconds):.2g} s",
        f"{max(seconds):.3g} s",
        speedup,
        max(timing.result.preemptions or 0 for timing in timings),
        f"{row.target}: {'met' if row.is_met(timings) else 'MISSED'}",
    )
    return "| " + " | ".join(map(str, cells)) + " |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="a folder that holds gavel/")
    parser.add_argument("--seed", type=int, default=2026)
    parser.add_argument("--only", nargs="+", choices=rows(0, Path()), help="the rows to run")
    parser.add_argument("--plot", type=Path, help="draw time against size as SVG")
    arguments = parser.parse_args()
    makespan.solve(makespan.generate("uniform", 50, 5))  # loads the modules

    print(
        "| Instances | Proven | Worst gap | Mean time | Longest | Speed-up | Preemptions | Target |"
    )
    print("|---|---|---|---|---|---|---|---|")
    ours, theirs = {}, {}
    for key, row in rows(arguments.seed, arguments.data).items():
        if arguments.only and key not in arguments.only:
            continue
        timings = [measure(row, instance) for instance in row.instances()]
        print(line(row, timings), flush=True)
        if key.isdigit() and row.baseline is not whole_lp2:
            ours[int(key)] = [timing.seconds for timing in timings]
            theirs[int(key)] = [timing.baseline for timing in timings if timing.baseline]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (
        1 if sys.platform == "darwin" else 1024
    )
    print(f"\nPeak memory, baselines included: {peak / 1e9:.2f} GB")
    if arguments.plot:
        arguments.plot.write_text(time_against_size({"auto": ours, "whole interval LP": theirs}))


if __name__ == "__main__":
    main()
