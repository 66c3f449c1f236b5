"""Turns a method's outcome into a result: names, figures, status and explanation."""

import math
from dataclasses import replace
from functools import cache
from typing import Any

from makespan.builders.setups import place_setups
from makespan.explanation import calendar_warnings, explain_conflict
from makespan.model.instance import Instance
from makespan.model.measures import (
    Measures,
    job_summaries,
    machine_summaries,
    measure,
    objective_values,
    order_summaries,
    tolerance,
)
from makespan.model.objective import Objective
from makespan.model.options import Options
from makespan.model.outcome import Outcome
from makespan.model.replanning.previous import changes_from, lined_up, planned_state
from makespan.model.result import Explanation, Result, Then, Tradeoff
from makespan.model.schedule import Timetable
from makespan.model.tolerances import NOISE, OPTIMAL_GAP, resolution
from makespan.replanning.comparing import diff
from makespan.step_explanation import explain_bound, with_waits


def summarise(given: Instance, instance: Instance, options: Options, outcome: Outcome) -> Result:
    """`instance` is what was planned: the work that `given` has left, with its downtime listed."""
    warnings = instance.warnings + _undated_warnings(given, options.goal)
    if not instance.jobs:
        findings = _nothing_left(instance, options.goal)
    elif outcome.timetable is not None:
        findings = _scheduled(instance, options.goal, outcome, outcome.timetable)
        if second := options.second_goal(instance):
            findings["then"] = Then(second.name, outcome.timetable.value(instance, second))
        warnings += calendar_warnings(given, options.preemption, findings["schedule"])
    elif outcome.infeasible:
        why = outcome.explanation or explain_conflict(instance, outcome)
        findings = {"status": "infeasible", "explanation": why}
    else:
        findings = {
            "status": "unknown",
            "lower_bound": float(outcome.lower_bound) if outcome.lower_bound > -math.inf else None,
            "explanation": outcome.explanation,
        }
    if isinstance(options.previous, Result) and "schedule" in findings:
        previous = lined_up(given, options.previous)
        findings["changes"] = changes_from(given, previous, findings["schedule"])
    result = Result(
        name=instance.name,
        objective=options.objective,
        method=options.method,
        preemption=options.preemption,
        given_distribution=options.distribution is not None,
        certificate=outcome.certificate,
        recorded_steps=outcome.steps,
        instance=given,
        warnings=warnings,
        state=planned_state(given, instance),
        options=options.stated(),
        version=_version(),
        stopped_by=_stopped_by(instance, options, outcome, findings),
        **findings,
    )
    if isinstance(options.previous, Result) and "schedule" in findings:
        return replace(result, diff=replace(diff(options.previous, result), results=()))
    return result


def _stopped_by(
    instance: Instance, options: Options, outcome: Outcome, findings: dict[str, Any]
) -> str | None:
    """It speaks of the search for the value, before `max_excess` gives some of that up."""
    if findings["status"] in ("optimal", "infeasible"):
        return "proof"
    if findings.get("gap") is not None:
        value = findings["tradeoff"].value if findings["tradeoff"] else findings["value"]
        span = findings["makespan"] - instance.earliest_release
        gap = options.goal.gap(value, findings["lower_bound"], span)
        if gap <= max(options.gap, OPTIMAL_GAP) + NOISE:
            return "gap" if options.gap > OPTIMAL_GAP else "proof"
    return outcome.stopped_by


@cache
def _version() -> str:
    from importlib.metadata import version

    return version("makespan")


def _undated_warnings(instance: Instance, objective: Objective) -> tuple[str, ...]:
    if not objective.uses_dues or instance.counted.dues.min() < math.inf:
        return ()
    return ("No job has a due date, so none can be late, and every plan meets this objective.",)


def _nothing_left(instance: Instance, objective: Objective) -> dict[str, Any]:
    now = instance.now or 0.0
    value = objective.of_nothing(now)
    figures = {"value": value, "makespan": now, "lower_bound": value, "gap": 0.0}
    counts = {"preemptions": 0, "migrations": 0, "schedule": ()}
    return {
        "status": "optimal",
        "explanation": Explanation("Every job is done."),
        **figures,
        **counts,
    }


def _scheduled(
    instance: Instance, objective: Objective, outcome: Outcome, timetable: Timetable
) -> dict[str, Any]:
    merged = timetable.merged()
    schedule, measures = merged.pieces(instance), measure(instance, merged)
    value, bound = measures.value(instance, objective), float(outcome.lower_bound)
    allowed = tolerance(instance, objective, min(bound, value), measures.span)
    rounding = resolution(value if objective.is_summed else max(measures.makespan, abs(value))) / 2
    if value - bound <= allowed * (NOISE / OPTIMAL_GAP) + rounding:  # solver noise alone
        bound = value
    gap = objective.gap(value, bound, measures.span)
    why, optimal = outcome.explanation, gap <= OPTIMAL_GAP and value - bound <= allowed
    setups = place_setups(instance, schedule) if merged.setups is None else merged.setups
    why = why or explain_bound(instance, objective, outcome, bound, allowed, tight=optimal)
    if instance.has_routing:
        why = with_waits(why, instance, objective, measures.finishes, schedule, setups)
    return {
        "status": "optimal" if optimal else "feasible",
        "value": value,
        "makespan": measures.makespan,
        "lower_bound": bound if bound > -math.inf else None,
        "gap": gap if bound > -math.inf else None,
        "preemptions": measures.preemptions,
        "migrations": measures.migrations,
        "schedule": schedule,
        "setups": setups,
        "objectives": objective_values(instance, measures, setups),
        "distribution": measures.distribution,
        "explanation": why,
        "jobs": job_summaries(instance, measures),
        "orders": order_summaries(instance, measures),
        "machines": machine_summaries(instance, measures),
        "tradeoff": _tradeoff(instance, objective, outcome.best_before_trading, measures),
    }


def _tradeoff(
    instance: Instance, objective: Objective, best: Timetable | None, measures: Measures
) -> Tradeoff | None:
    if best is None:
        return None
    value = measures.value(instance, objective)
    least = min(best.value(instance, objective), value)
    excess = objective.excess(value, least, measures.span)
    preemptions = measure(instance, best.merged()).preemptions
    return Tradeoff(least, preemptions, excess if excess > 10 * NOISE else 0.0)
