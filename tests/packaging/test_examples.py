"""The files that `make demo` solves."""

from pathlib import Path

import pytest

import makespan
from makespan.files import find_files

EXAMPLES = Path(__file__).parents[2] / "examples"
WITH_SETUPS = [path for path in find_files([EXAMPLES]) if makespan.read(path).has_setups]
OTHERS = [path for path in find_files([EXAMPLES]) if path not in WITH_SETUPS]


@pytest.mark.parametrize("path", OTHERS, ids=lambda path: path.name)
def test_every_example_without_setups_solves_to_a_proven_optimum(path):
    result = makespan.solve(makespan.read(path))
    assert result.status == "optimal"
    assert result.certificate is not None


@pytest.mark.parametrize("path", WITH_SETUPS, ids=lambda path: path.name)
def test_every_example_with_setups_gets_a_schedule_and_no_warning(path):
    result = makespan.solve(makespan.read(path), gap=0.5)
    assert result.setup_time > 0
    assert result.warnings == ()


def test_the_first_example_fills_both_machines_until_six():
    # Each job at its fastest takes 4 + 6 + 2 in all, which two machines share evenly.
    assert makespan.solve(makespan.read(EXAMPLES / "first.json")).makespan == pytest.approx(6)


def test_the_dashboard_offers_the_moulding_shop_as_it_is():
    offered = EXAMPLES.parent / "api/makespan_api/dashboard/static/moulding-shop.json"
    assert offered.read_text() == (EXAMPLES / "moulding-shop.json").read_text()
