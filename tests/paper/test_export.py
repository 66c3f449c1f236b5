"""Exported programs, read back by a solver that knows nothing of Makespan."""

import highspy
import pytest
from hypothesis import given, settings

from makespan import solve
from makespan.methods.paper.programs import export_program
from tests.paper.cases import instances
from tests.paper_examples import EXAMPLES


def solved(path, text):
    path.write_text(text)
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str(path))
    solver.run()
    return solver


@pytest.mark.parametrize("kind", ["lp", "mps"])
@pytest.mark.parametrize(
    ("method", "optimum", "binaries"),
    [("lp1", 17.5, 0), ("lp2", 17.5, 0), ("lp3", 19, 0), ("milp", 19.25, 8)],
)
def test_an_exported_program_has_its_optimum(tmp_path, kind, method, optimum, binaries):
    solver = solved(tmp_path / f"model.{kind}", export_program(EXAMPLES["1b"], method, kind))
    assert solver.getObjectiveValue() == pytest.approx(optimum)
    assert solver.getLp().integrality_.count(highspy.HighsVarType.kInteger) == binaries


@settings(max_examples=30)
@given(instance=instances(jobs=6))
def test_setting_every_z_to_1_does_not_change_the_milps_optimum(tmp_path, instance):
    with_binaries = solved(tmp_path / "model.lp", export_program(instance, "milp"))
    bound = solve(instance, method="milp").lower_bound
    assert bound == pytest.approx(with_binaries.getObjectiveValue(), rel=1e-4)
