"""Checks a result against its instance by arithmetic alone. Nothing here solves anything."""

from collections.abc import Mapping
from typing import Any

from makespan.model.errors import VerificationError
from makespan.model.instance import Instance
from makespan.model.measures import measure
from makespan.model.objective import OBJECTIVES
from makespan.model.options import Options
from makespan.model.result import Result
from makespan.verifier.claims import check_bound, check_figures, check_infeasibility
from makespan.verifier.pieces import check_schedule


def verify(instance: Instance | Mapping[str, Any], result: Result | Mapping[str, Any]) -> None:
    """Raise `VerificationError`, naming what is wrong, unless the result holds for the instance.

    The schedule must obey every rule, the result's figures must be the schedule's, and the
    certificate must prove the lower bound, or that the instance is infeasible. Where a method
    gives no certificate (see docs/proofs.md), its bound is the one thing left unchecked.
    """
    if not isinstance(instance, Instance):
        instance = Instance.from_dict(instance)
    if not isinstance(result, Result):
        result = Result.from_dict(result)
    if OBJECTIVES[result.objective].uses_dues:
        Options(objective=result.objective).check(instance)

    measures = None
    if result.status in ("optimal", "feasible"):
        check_schedule(instance, result.schedule, result.preemption)
        measures = measure(instance, result.schedule)
        check_figures(instance, result, measures)
    elif result.schedule:
        raise VerificationError(f"the status is {result.status}, yet there is a schedule")

    if result.status == "infeasible":
        check_infeasibility(instance, result)
    else:
        check_bound(instance, result, measures)
