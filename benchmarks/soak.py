"""Solves many awkward instances under every rule and objective, and looks for anything wrong.

    python -m benchmarks.soak [--count 20000] [--first 0]

`solve` verifies each result. Beyond that, no bound may exceed a schedule that brute force finds, a
proof must match brute force, and a solve may end early only with a proof.
"""

import argparse
import json
import math
import os
import sys
import time
import traceback
from collections import Counter

import makespan
from benchmarks import awkward, brute_force
from makespan.engine import precompile
from makespan.model.caller import RAISE_FAILURES

SECONDS = 0.06  # for a solve that may never have a proof
SECONDS_FOR_PROOF = 20


def check(seed):
    """Solve one instance, and return its status. Raises `AssertionError` if anything is wrong."""
    size = (3, 4, 4, 5, 5, 14)[seed % 6]
    data, options = awkward.draw(seed, size), awkward.draw_options(seed)
    rule, objective = options["preemption"], options["objective"]
    is_whole = rule in ("pause", "none")
    limit = SECONDS_FOR_PROOF if is_whole and size <= 5 else SECONDS
    try:
        result = makespan.solve(data, time_limit=limit, seed=seed, **options)
    except makespan.InputError as error:
        if "downtime windows, above the limit" not in str(error):
            raise
        return "past the limit on shifts"  # a job's only choice is a time of 1e9
    makespan.verify(data, json.loads(json.dumps(result.to_dict(), allow_nan=False)))
    is_settled = result.status in ("optimal", "infeasible")
    if "max_excess" not in options:
        assert is_settled or result.seconds >= 0.8 * limit, f"{result} after {result.seconds:.3f} s"
    is_running = any("running_on" in job for job in data["jobs"])
    if size <= 5 and not is_running and any(job.get("done") != 1 for job in data["jobs"]):
        _compare(data, result, rule, objective)
    return result.status


def _compare(data, result, rule, objective):
    whole = brute_force.optimum(data, "pause" if rule in ("full", "pause") else "none", objective)
    slack = 1e-5 * (1 + abs(whole) % awkward.EPOCH) if whole < math.inf else 0
    bound = {"infeasible": math.inf}.get(result.status, result.lower_bound)
    assert bound is None or bound <= whole + slack, f"{result}, but whole jobs reach {whole}"
    if rule in ("pause", "none"):
        value = math.inf if result.value is None else result.value
        assert value == whole or abs(value - whole) <= slack, (
            f"{result}, but the optimum is {whole}"
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--count", type=int, default=20_000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    arguments = parser.parse_args()
    os.environ[RAISE_FAILURES] = "1"
    precompile()
    started, tally = time.perf_counter(), Counter()
    for seed in range(arguments.first, arguments.first + arguments.count):
        try:
            tally[check(seed)] += 1
        except Exception as error:
            tally["WRONG"] += 1
            place = traceback.extract_tb(error.__traceback__)[-1]
            options = awkward.draw_options(seed)
            print(f"{seed} {options}: {error!r} in {place.name}:{place.lineno}", flush=True)
    print(f"{dict(tally)} in {time.perf_counter() - started:.0f} s")
    return int("WRONG" in tally)


if __name__ == "__main__":
    sys.exit(main())
