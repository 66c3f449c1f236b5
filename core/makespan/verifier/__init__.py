"""Checks a result against its instance by arithmetic alone. Nothing here solves anything."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from makespan.model.choices import WHOLE_JOB_RULES
from makespan.model.errors import VerificationError
from makespan.model.instance import Instance
from makespan.model.measures import measure
from makespan.model.replanning.remaining import remaining
from makespan.model.result import Result
from makespan.verifier.allowances import horizon
from makespan.verifier.claims import check_bound, check_infeasibility, check_options
from makespan.verifier.figures import (
    check_figures,
    check_no_figures,
    check_nothing_left,
    check_other_objectives,
    check_summaries,
)
from makespan.verifier.schedule import check_schedule


def verify(
    instance: Instance | Mapping[str, Any],
    result: Result | Mapping[str, Any],
    *,
    strict: bool = False,
) -> None:
    """Raise `VerificationError`, naming what is wrong, unless the result holds for the instance.

    The schedule must obey every rule, the result's figures must be the schedule's, and the
    certificate must prove the lower bound, or that the instance is infeasible. Where a method
    gives no certificate (see docs/proofs.md), its bound is the one thing left unchecked.

    Args:
        instance: The instance, or its JSON form.
        result: The result, or its JSON form. Only `schedule` is needed.
        strict: Also raise unless arithmetic alone confirms the result's status.
    """
    if not is_proven(instance, result) and strict:
        raise VerificationError("the result is valid, but nothing in it proves its status")


def is_proven(instance: Instance | Mapping[str, Any], result: Result | Mapping[str, Any]) -> bool:
    """Verify the result, and tell whether that confirms its status too."""
    if not isinstance(instance, Instance):
        instance = Instance.from_dict(instance)
    if not isinstance(result, Result):
        result = Result.from_dict(result)
    check_options(instance, result)
    if instance.has_routing and result.preemption not in WHOLE_JOB_RULES:
        result = replace(result, preemption="pause")  # a bare schedule names no rule
    left = remaining(instance, result.preemption)
    if not left.jobs:
        check_nothing_left(left, result)
        return True
    if result.status in ("infeasible", "unknown"):
        check_no_figures(result)
        if result.status == "infeasible":
            return check_infeasibility(left, result)
        check_bound(left, result, None)
        return False
    listed, table = check_schedule(left, result.schedule, result.setups, result.preemption)
    measures = measure(listed, table)
    end = min(measures.makespan, horizon(listed))
    check_figures(listed, result, measures, end)
    has_proof = check_bound(left, result, measures)
    check_summaries(listed, result, measures, end)
    check_other_objectives(listed, result, measures, end)
    return has_proof or result.status == "feasible"
