"""Ways to solve that do not depend on how fast the machine is."""

import itertools
import json
from pathlib import Path

import pytest

import makespan


def near(value):
    return pytest.approx(value, rel=1e-6, abs=1e-6)


def after_polls(count):
    polls = itertools.count()
    return lambda: next(polls) >= count


def solve_until(data, value, **options):
    """Solve until a schedule reaches this value, where no proof would end the search."""
    reached = []

    def watch(point):
        reached.append(point.value is not None and point.value <= value + 1e-6)

    return makespan.solve(data, progress=watch, stop=lambda: any(reached), **options)


def fault(name):
    return json.loads((Path(__file__).parent / "faults" / f"{name}.json").read_text("utf-8"))
