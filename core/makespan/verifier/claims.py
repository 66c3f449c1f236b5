"""What a result says about all other schedules."""

from dataclasses import replace
from functools import cache

import numpy as np

from makespan.model.arrays import Floats
from makespan.model.choices import METHODS
from makespan.model.clashes import clash_of_pins
from makespan.model.errors import InputError, VerificationError, quote
from makespan.model.instance import Instance
from makespan.model.measures import Measures, tolerance
from makespan.model.numbers import show
from makespan.model.objective import OBJECTIVES
from makespan.model.options import Options
from makespan.model.paths import ends_with_tails, heads, soonest_ends
from makespan.model.refusals import check_dues
from makespan.model.result import Certificate, Result
from makespan.model.shifts import longest_listable, never_fitting, unrolled
from makespan.model.staffing import never_staffed
from makespan.model.tolerances import NOISE, resolution
from makespan.model.transitions import least_times
from makespan.verifier.allowances import horizon
from makespan.verifier.certificate import check_certificate


def check_options(instance: Instance, result: Result) -> None:
    """A result that claims more than a schedule must come from a method that could give it."""
    check_dues(instance, OBJECTIVES[result.objective])
    if result.status == "feasible" and result.lower_bound is None:
        return
    if result.method not in METHODS:
        raise VerificationError(
            f"its claims rest on the method {quote(result.method)}, which is not known"
        )
    try:
        _options(result.objective, result.method, result.preemption).check(instance)
    except InputError as error:
        raise VerificationError(f"no solve gives this result: {error}") from None


@cache
def _options(objective: str, method: str, preemption: str) -> Options:
    return Options.from_dict({"objective": objective, "method": method, "preemption": preemption})


def check_bound(instance: Instance, result: Result, measures: Measures | None) -> bool:
    """The certificate must refute every value from a tolerance below the bound down.

    Returns whether the bound is proven.
    """
    bound, objective = result.lower_bound, OBJECTIVES[result.objective]
    if bound is None:
        return False
    if objective.is_summed:
        if result.certificate is not None:
            raise VerificationError(f"no certificate can prove a bound on the {objective.noun}")
        alone = soonest_ends(instance)
        return bound <= objective.value(instance, alone) + tolerance(instance, objective, bound, 0)
    if (certificate := _certificate(instance, result, "its lower bound")) is None:
        return False
    # Without a schedule there is no span, and the longest that any one job needs stands in for it.
    finish = measures.makespan if measures else float(soonest_ends(instance).max())
    margin = tolerance(
        _listed(instance, finish), objective, bound, finish - instance.earliest_release
    )
    refuted = bound - max(margin, resolution(max(min(finish, horizon(instance)), abs(bound))))
    ends = np.minimum(objective.offsets(instance) + refuted, instance.deadlines)
    _check(instance, certificate, ends, f"the lower bound {show(bound)}")
    return True


def check_infeasibility(instance: Instance, result: Result) -> bool:
    """Returns whether it is proven."""
    if result.certificate is None and len(never_fitting(instance, result.preemption)):
        return True
    if result.certificate is None and clash_of_pins(instance, result.preemption):
        return True
    if result.certificate is None and any(never_staffed(instance, result.preemption)):
        return True
    is_unbroken = result.preemption in ("none", "no-split")
    may_clash = instance.pins or instance.resources or (is_unbroken and instance.has_repeats)
    if not instance.has_deadlines and not may_clash:
        raise VerificationError("the status is infeasible, but no job has a deadline")
    if (certificate := _certificate(instance, result, "infeasibility")) is None:
        return False
    _check(instance, certificate, instance.deadlines, "infeasibility")
    return True


def _check(instance: Instance, certificate: Certificate, ends: Floats, claim: str) -> None:
    if instance.after:
        ends = ends_with_tails(instance, ends)
        instance = replace(instance, releases=heads(instance))
    listed, rows = instance, instance.rows
    if instance.has_repeats:
        valued = [rows[job] for job in certificate.job_values if job in rows]
        listed = _listed(instance, ends[valued].max(initial=0))
    if instance.has_setups:
        listed = replace(listed, times=least_times(instance))
    check_certificate(listed, certificate, ends, claim)


def _listed(instance: Instance, end: float) -> Instance:
    """As much of the downtime until `end` as can be listed. Leaving some out proves only less."""
    start = instance.earliest_release
    end = min(end, start + (1 - NOISE) * longest_listable(instance) - resolution(end))
    return unrolled(instance, start, max(start, end))


def _certificate(instance: Instance, result: Result, claim: str) -> Certificate | None:
    owes_one = (
        result.method in ("auto", "interval-lp")
        and result.preemption == "full"
        and not result.given_distribution
        and (result.status == "infeasible" or not instance.has_changeovers)
    )
    if result.certificate is None and owes_one:
        raise VerificationError(f"the result has no certificate for {claim}")
    return result.certificate
