"""The exact solver against the plain LPs, and on its own where those cannot follow.

    python -m benchmarks.exact [--data DIR] [--seed K] [--only ROW ...] [--before CHECKOUT]

Each row of the table is a size or a kind of instance. Our times include the schedule and its
verification, but not loading the compiled loops. Cases and their figures go to standard error,
and the table to standard output. `--before` also times another checkout on the rows that have a
baseline, and checks that it gives the same values.
"""

import argparse
import math
import resource
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import makespan
from benchmarks import cases, earlier
from benchmarks.baselines import whole_interval_lp, whole_lp2
from benchmarks.plot import time_against_size
from makespan import Instance, Result
from makespan.methods.exact import precompile
from makespan.model.monitor import Monitor


@dataclass(frozen=True)
class Timing:
    result: Result
    seconds: float
    baseline: float | None
    before: float | None

    @property
    def speedup(self) -> float:
        assert self.baseline is not None
        return self.baseline / self.seconds


@dataclass(frozen=True)
class Row:
    title: str
    instances: Callable[[], Iterator[Instance]]
    time_limit: float = 60
    baseline: Callable[[Instance], float] | None = None
    repeats: int = 1


def proven(timings: list[Timing]) -> int:
    return sum(timing.result.status == "optimal" for timing in timings)


def worst_gap(timings: list[Timing]) -> float:
    return max(1.0 if timing.result.gap is None else timing.result.gap for timing in timings)


def rows(seed: int, data: Path | None) -> dict[str, Row]:
    def families(jobs: int, machines: int) -> Callable[[], Iterator[Instance]]:
        return partial(cases.families, jobs, machines, seed)

    def changed(change: Callable[[Instance, int], Instance]) -> Callable[[], Iterator[Instance]]:
        return lambda: (change(instance, seed) for instance in cases.families(1000, 10, seed))

    whole = whole_interval_lp
    table = {
        "10": Row("10 x 3", families(10, 3), baseline=whole, repeats=15),
        "30": Row("30 x 5", families(30, 5), baseline=whole, repeats=5),
        "100": Row("100 x 10", families(100, 10), baseline=whole),
        "200": Row("200 x 10", families(200, 10), baseline=whole),
        "1000": Row("1,000 x 10", families(1000, 10)),
        "10000": Row("10,000 x 50", families(10000, 50), 10),
        "100000": Row("100,000 x 20", partial(cases.huge, seed)),
        "wide": Row("4,096 x 128, released at 0", partial(cases.wide, seed), baseline=whole_lp2),
        "shops-300": Row("Shops, 300 jobs", partial(cases.shops, 300, seed), 5),
        "shops-1000": Row("Shops, 1,000 jobs", partial(cases.shops, 1000, seed), 30),
        "downtime": Row("1,000 x 10, 50 downtime windows", changed(cases.with_downtime)),
        "loose": Row("1,000 x 10, loose due dates", changed(cases.with_loose_dues)),
        "tight": Row("1,000 x 10, tight due dates", changed(cases.with_tight_dues)),
    }
    if data is not None:
        table["gavel"] = Row("Gavel, 3, 12 and 36 GPUs", partial(cases.gavel, data, 3, 12, 36))
    return table


def measure(row: Row, instance: Instance, before: Callable[..., dict] | None) -> Timing:
    """The median of the row's repeats, taken in turn with the baseline's."""
    ours, theirs, formerly = [], [], []
    objective = "lateness" if instance.dues.max() < math.inf else "makespan"
    for _ in range(row.repeats):
        started = time.perf_counter()
        result = makespan.solve(instance, objective=objective, time_limit=row.time_limit)
        ours.append(time.perf_counter() - started)
        if before and row.baseline is not None:
            former = before(instance.to_dict(), objective=objective, time_limit=row.time_limit)
            formerly.append(former["seconds"])
            if not math.isclose(former["value"], result.value, rel_tol=2e-6):
                raise SystemExit(f"{instance.name}: the other checkout finds {former}, we {result}")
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
    timing = Timing(
        result, *(statistics.median(each) if each else None for each in (ours, theirs, formerly))
    )
    against = f", baseline {timing.baseline:.4g} s" if theirs else ""
    print(
        f"{row.title}: {instance.name}: {result.status}, gap {worst_gap([timing]):.1e},"
        f" {result.preemptions} preemptions, {timing.seconds:.4g} s{against}",
        file=sys.stderr,
    )
    return timing


def line(row: Row, timings: list[Timing]) -> str:
    seconds = [timing.seconds for timing in timings]
    speedup, formerly = "-", [timing.before for timing in timings if timing.before]
    if row.baseline is not None:
        speedups = [timing.speedup for timing in timings]
        speedup = f"{statistics.geometric_mean(speedups):.3g}x (least {min(speedups):.2g}x)"
    cells = (
        row.title,
        f"{row.time_limit:g} s",
        f"{proven(timings)} of {len(timings)}",
        f"{worst_gap(timings):.3%}",
        f"{statistics.geometric_mean(seconds):.2g} s",
        f"{max(seconds):.3g} s",
        speedup,
        f"{statistics.geometric_mean(formerly):.2g} s" if formerly else "-",
        max(timing.result.preemptions or 0 for timing in timings),
    )
    return "| " + " | ".join(map(str, cells)) + " |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="a folder that holds gavel/")
    parser.add_argument("--seed", type=int, default=2027)
    parser.add_argument("--only", nargs="+", choices=rows(0, Path()), help="the rows to run")
    parser.add_argument("--plot", type=Path, help="draw time against size as SVG")
    parser.add_argument("--before", type=Path, help="another checkout to time")
    arguments = parser.parse_args()
    before = arguments.before and earlier.solver_of(arguments.before)
    makespan.solve(makespan.generate("uniform", 50, 5))  # loads the modules
    precompile(Monitor(600))

    print(
        "| Instances | Limit | Proven | Worst gap | Mean time | Longest | Speed-up | Before"
        " | Preemptions |"
    )
    print("|---|---|---|---|---|---|---|---|---|")
    ours, theirs = {}, {}
    table = rows(arguments.seed, arguments.data)
    for key in arguments.only or table:
        row = table[key]
        timings = [measure(row, instance, before) for instance in row.instances()]
        print(line(row, timings), flush=True)
        if key.isdigit():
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
