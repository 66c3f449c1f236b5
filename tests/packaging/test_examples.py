"""The files that `make demo` solves."""

from pathlib import Path

import pytest

import makespan
from makespan.files import find_files

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.mark.parametrize("path", find_files([EXAMPLES]), ids=lambda path: path.name)
def test_every_example_solves_to_a_proven_optimum(path):
    result = makespan.solve(makespan.read(path))
    assert result.status == "optimal"
    assert result.certificate is not None


def test_the_first_example_fills_both_machines_until_six():
    # Each job at its fastest takes 4 + 6 + 2 in all, which two machines share evenly.
    assert makespan.solve(makespan.read(EXAMPLES / "first.json")).makespan == pytest.approx(6)
