"""Whole jobs on the shops of `shops.py`, against CP-SAT and PyJobShop on the same core.

    taskset -c 0 python -m benchmarks.whole_jobs [--jobs 15 40 ...] [--before CHECKOUT]

PyJobShop is no dependency of Makespan, and its column is empty unless it is installed.
"""

import argparse
import math
from importlib.util import find_spec
from pathlib import Path

import makespan
from benchmarks import earlier, peers, shops
from makespan.engine import precompile

VARIANTS = ("drawn", "weights", "families")


def cases(variants, sizes, seed):
    for variant in variants:
        for jobs in sizes:
            for kind in shops.KINDS:
                data, objective = shops.draw(kind, jobs, seed, 0.8)
                if variant == "drawn":
                    yield variant, data, objective
                elif variant == "families":
                    yield variant, shops.with_families(data, seed), objective
                elif objective == "lateness":
                    yield variant, shops.with_weights(data, seed), "tardiness"


def cell(value, proven_after=math.inf):
    if value is None or value == math.inf:
        return "none"
    return f"{value:g}" + (f" (proven, {proven_after:.1f} s)" if proven_after < math.inf else "")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--jobs", type=int, nargs="+", default=[15, 40, 100, 300, 1000])
    parser.add_argument("--variants", nargs="+", choices=VARIANTS, default=VARIANTS)
    parser.add_argument("--seed", type=int, default=101)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--before", type=Path, help="another checkout, for the shops as drawn")
    arguments = parser.parse_args()
    precompile()
    seconds, before = arguments.seconds, arguments.before and earlier.solver_of(arguments.before)
    rivals = [peers.by_cp_sat, *[peers.by_pyjobshop] * bool(find_spec("pyjobshop"))]
    print("| Shop | Variant | Makespan | Bound | CP-SAT | PyJobShop | Before |")
    print("|---|---|---|---|---|---|---|")
    scores = []
    for variant, data, objective in cases(arguments.variants, arguments.jobs, arguments.seed):
        options = {"objective": objective, "preemption": "none", "time_limit": seconds}
        result = makespan.solve(data, **options)
        answers = [rival(data, objective, seconds) for rival in rivals]
        assert result.lower_bound <= min(answer.value for answer in answers) + 1e-6
        is_proven = result.status == "optimal"
        cells = [cell(result.value, result.seconds if is_proven else math.inf)]
        cells += [cell(result.lower_bound), *(cell(*each) for each in answers)]
        cells += [""] * (4 - len(cells))
        cells.append(
            cell(before(data, **options)["value"]) if before and variant == "drawn" else ""
        )
        print(f"| {data['name']} | {variant} | {' | '.join(cells)} |", flush=True)
        scores.append(
            [(result.value <= each.value, each.proven_after <= 1, is_proven) for each in answers]
        )
    for name, column in zip(("CP-SAT", "PyJobShop"), zip(*scores, strict=True), strict=False):
        quick = [is_proven for _, is_quick, is_proven in column if is_quick]
        no_worse = sum(each for each, _, _ in column)
        print(f"No worse than {name} on {no_worse} of {len(column)}.", end=" ")
        print(f"Of the {len(quick)} that it proves within 1 s, {sum(quick)} are proven.")


if __name__ == "__main__":
    main()
