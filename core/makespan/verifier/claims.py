"""What a result says about its schedule and about all other schedules."""

import numpy as np

from makespan.model.errors import VerificationError, quote
from makespan.model.instance import Instance
from makespan.model.measures import Measures
from makespan.model.numbers import show
from makespan.model.objective import OBJECTIVES
from makespan.model.result import Result
from makespan.model.tolerances import OPTIMAL_GAP, WORK, resolution
from makespan.verifier.certificate import check_certificate


def check_figures(instance: Instance, result: Result, measures: Measures) -> None:
    """The headline figures and the distribution must be the schedule's."""
    objective = OBJECTIVES[result.objective]
    value = measures.value(instance, objective)
    rounding = resolution(max(measures.makespan, abs(value)))
    slack = OPTIMAL_GAP * measures.span + rounding
    figures = [
        ("makespan", result.makespan, measures.makespan, slack),
        ("value", result.value, value, slack),
        ("preemptions", result.preemptions, measures.preemptions, 0),
        ("migrations", result.migrations, measures.migrations, 0),
    ]
    if result.lower_bound is not None:
        if result.lower_bound > value + slack:
            raise VerificationError(
                f"the lower bound {show(result.lower_bound)} is above"
                f" the schedule's own {result.objective}, {show(value)}"
            )
        gap = objective.gap(value, result.lower_bound, measures.span)
        figures.append(("gap", result.gap, gap, OPTIMAL_GAP))
        if result.status == "optimal" and gap > OPTIMAL_GAP:
            raise VerificationError(f"the status is optimal, but the gap is {gap:.3g}")
    elif result.status == "optimal":
        raise VerificationError("the status is optimal, but there is no lower bound")
    for name, stated, actual, tolerance in figures:
        if stated is not None and not abs(stated - actual) <= tolerance:
            raise VerificationError(
                f"the result gives {name} {show(stated)}, but its schedule has {show(actual)}"
            )
    if result.distribution and result.distribution != measures.distribution:
        _check_distribution(result, measures, rounding)


def _check_distribution(result: Result, measures: Measures, rounding: float) -> None:
    for job in result.distribution | measures.distribution:
        stated, actual = result.distribution.get(job, {}), measures.distribution.get(job, {})
        tolerance = WORK * sum(actual.values()) + rounding
        for machine in stated | actual:
            if not abs(stated.get(machine, 0) - actual.get(machine, 0)) <= tolerance:
                raise VerificationError(
                    f"the distribution gives job {quote(job)} {show(stated.get(machine, 0))} on"
                    f" {quote(machine)}, but the schedule has {show(actual.get(machine, 0))}"
                )


def check_bound(instance: Instance, result: Result, measures: Measures | None) -> None:
    """The certificate must refute every value from a millionth of the span below the bound down."""
    bound = result.lower_bound
    if bound is None or not _has_certificate(result, "its lower bound"):
        return
    assert result.certificate is not None
    # Without a schedule there is no span, and the longest that any one job needs stands in for it.
    finish = measures.makespan if measures else (instance.releases + instance.times.min(1)).max()
    margin = OPTIMAL_GAP * (finish - instance.earliest_release)
    refuted = bound - max(margin, resolution(max(finish, abs(bound))))
    ends = OBJECTIVES[result.objective].offsets(instance) + refuted
    claim = f"the lower bound {show(bound)}"
    check_certificate(instance, result.certificate, np.minimum(ends, instance.deadlines), claim)


def check_infeasibility(instance: Instance, result: Result) -> None:
    if not instance.has_deadlines:
        raise VerificationError("the status is infeasible, but no job has a deadline")
    if _has_certificate(result, "infeasibility"):
        assert result.certificate is not None
        check_certificate(instance, result.certificate, instance.deadlines, "infeasibility")


def _has_certificate(result: Result, claim: str) -> bool:
    owes_one = (
        result.method in ("auto", "interval-lp")
        and result.preemption == "full"
        and not result.given_distribution
    )
    if result.certificate is None and owes_one:
        raise VerificationError(f"the result has no certificate for {claim}")
    return result.certificate is not None
