"""Solves many awkward instances under every rule and objective, and looks for anything wrong.

    python -m benchmarks.soak [--count 20000] [--first 0] [--only steps|jobs]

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
from benchmarks import awkward, awkward_steps, brute_force, brute_force_steps
from makespan.engine import precompile
from makespan.model.caller import RAISE_FAILURES
from makespan.model.replanning.remaining import remaining

SECONDS = 0.06  # for a solve that may never have a proof
SECONDS_FOR_PROOF = 20
# Factors and shifts of time: decimals, minutes in hours, no grid at all, and Unix time.
SCALES = ((1, 0), (1, 0), (0.37, 0), (1 / 60, 0), (math.pi, 100), (1, awkward.EPOCH), (1e6, 0))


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


def check_steps(seed):
    """The same with links, orders, resources, widths and pins, under `pause` and `none`."""
    size = (2, 3, 3, 3, 4, 14)[seed % 6]
    whole = awkward_steps.draw_routing(seed, size)
    factor, shift = SCALES[seed % len(SCALES)]
    data, objective = awkward_steps.rescaled(whole, factor, shift), awkward.OBJECTIVES[seed % 5]
    rule = "none" if seed % 11 < 4 else "pause"
    limit = SECONDS_FOR_PROOF if size <= 4 else 3 * SECONDS
    result = makespan.solve(data, preemption=rule, objective=objective, time_limit=limit, seed=seed)
    makespan.verify(data, json.loads(json.dumps(result.to_dict(), allow_nan=False)))
    if size > 4 or not suits_brute_force(whole, rule):
        return result.status
    least = brute_force_steps.optimum(whole, rule, objective)
    if objective != "late-jobs":
        least = factor * least + shift * (objective == "makespan")
    slack = 1e-5 * factor
    bound = math.inf if result.status == "infeasible" else result.lower_bound
    assert bound is None or bound <= least + slack, f"{result}, but brute force reaches {least}"
    value = math.inf if result.value is None else result.value
    assert value <= least + slack, f"{result}, but the optimum is {least}"
    if result.schedule and result.makespan < shift + factor * (brute_force_steps.END - 1):
        assert value >= least - slack, f"{result}, but the optimum is {least}"
    has_no_grid_and_no_length = factor == math.pi and result.instance.times.min() == 0
    assert result.status in ("optimal", "infeasible") or has_no_grid_and_no_length, f"{result}"
    return result.status


def suits_brute_force(data, preemption):
    """Whether work is left, and `now` neither displaces a running job nor has passed a pin."""
    left = remaining(makespan.Instance.from_dict(data), preemption)
    has_passed = any(pin.start is not None and pin.start < left.now for pin in left.pins.values())
    return bool(left.jobs) and not has_passed and not any("afresh" in it for it in left.warnings)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--count", type=int, default=20_000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--only", choices=("steps", "jobs"), help="by default, six of each in turn")
    arguments = parser.parse_args()
    os.environ[RAISE_FAILURES] = "1"
    precompile()
    started, tally = time.perf_counter(), Counter()
    for seed in range(arguments.first, arguments.first + arguments.count):
        kind = arguments.only or ("jobs", "steps")[seed // 6 % 2]
        try:
            tally[check(seed) if kind == "jobs" else check_steps(seed)] += 1
        except Exception as error:
            tally["WRONG"] += 1
            place = traceback.extract_tb(error.__traceback__)[-1]
            print(f"{seed} ({kind}): {error!r} in {place.name}:{place.lineno}", flush=True)
    print(f"{dict(tally)} in {time.perf_counter() - started:.0f} s")
    return int("WRONG" in tally)


if __name__ == "__main__":
    sys.exit(main())
