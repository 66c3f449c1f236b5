"""Solves with another checkout of Makespan, in a process of its own, to compare with it."""

import json
import os
import subprocess
import sys

_SCRIPT = """
import json, sys, makespan
for line in sys.stdin:
    data, options = json.loads(line)
    result = makespan.solve(data, **options).to_dict()
    keys = ("status", "value", "preemptions", "seconds")
    print(json.dumps({key: result[key] for key in keys}), flush=True)
"""


def solver_of(checkout):
    """A function like `makespan.solve` that gives the status, value, preemptions and seconds."""
    child = subprocess.Popen(
        [sys.executable, "-c", _SCRIPT],
        env=os.environ | {"PYTHONPATH": str(checkout / "core")},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )

    def solve(data, **options):
        print(json.dumps([data, options]), file=child.stdin, flush=True)
        return json.loads(child.stdout.readline())

    warming_up = {"machines": ["A", "B"], "jobs": [{"times": [t, t + 1]} for t in (3, 5, 7, 8)]}
    solve(warming_up, preemption="none")
    return solve
