"""Instances whose answers are known, and one that keeps a solver busy."""

import random


def tiny(name="tiny", size=1):
    """Each job has its own machine, so the makespan is the later finish: 3 * size + 1."""
    return {
        "name": name,
        "machines": ["lathe", "mill"],
        "jobs": [
            {"name": "A", "times": {"lathe": 2 * size}},
            {"name": "B", "release": 1, "times": {"mill": 3 * size}},
        ],
    }


def tinies(count):
    """The one at position k has makespan 3 * k + 4."""
    return [tiny(f"tiny-{at}", at + 1) for at in range(count)]


def infeasible():
    return {"name": "late", "machines": ["M"], "jobs": [{"times": [5], "deadline": 4}]}


def slow(name="slow", time_limit=600):
    """A run's body that takes its whole time limit, though it is small enough to share a chunk.

    It is number partitioning with real numbers, where no bound proves any schedule optimal.
    """
    draw = random.Random(1)
    jobs = [{"work": draw.uniform(1000, 2000)} for _ in range(61)]
    return {
        "instance": {"name": name, "machines": [f"M{k}" for k in range(12)], "jobs": jobs},
        "options": {"preemption": "none", "gap": 0, "time_limit": time_limit},
    }
