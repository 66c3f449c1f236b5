"""What a result says about its own schedule."""

from collections.abc import Mapping
from operator import attrgetter
from typing import Any

import numpy as np

from makespan.model.arrays import Floats
from makespan.model.errors import VerificationError, quote
from makespan.model.instance import Instance
from makespan.model.measures import (
    Measures,
    job_figures,
    machine_summaries,
    objective_values,
    order_figures,
    tolerance,
)
from makespan.model.numbers import show
from makespan.model.objective import OBJECTIVES
from makespan.model.result import MachineSummary, Result
from makespan.model.tolerances import OPTIMAL_GAP, WORK, resolution

_OF_A_SCHEDULE = (
    "value",
    "makespan",
    "gap",
    "preemptions",
    "migrations",
    "changes",
    "tradeoff",
    "then",
)


def check_figures(instance: Instance, result: Result, measures: Measures, end: float) -> None:
    """The headline figures must be the schedule's. Past `end`, its length excuses no error."""
    objective = OBJECTIVES[result.objective]
    value, bound = measures.value(instance, objective), result.lower_bound
    rounding = resolution(max(end, abs(value)))
    base = value if bound is None or objective.is_summed else bound
    slack = tolerance(instance, objective, base, measures.span) + rounding
    figures = [
        ("makespan", result.makespan, measures.makespan, _time_slack(instance, measures, end)),
        ("value", result.value, value, slack),
        ("preemptions", result.preemptions, measures.preemptions, 0),
        ("migrations", result.migrations, measures.migrations, 0),
    ]
    if bound is not None:
        if bound > value + slack:
            raise VerificationError(
                f"the lower bound {show(bound)} is above"
                f" the schedule's own {result.objective}, {show(value)}"
            )
        gap = objective.gap(value, bound, measures.span)
        figures.append(("gap", result.gap, gap, OPTIMAL_GAP))
        if result.status == "optimal" and (gap > OPTIMAL_GAP or value - bound > slack):
            raise VerificationError(
                f"the status is optimal, but the gap is {gap:.3g}: the value {show(value)} is"
                f" {show(value - bound)} above the bound"
            )
    elif result.status == "optimal":
        raise VerificationError("the status is optimal, but there is no lower bound")
    elif result.gap is not None:
        raise VerificationError("the result gives a gap, but no lower bound")
    for name, stated, actual, allowed in figures:
        _check(name, stated, actual, allowed)


def check_other_objectives(
    instance: Instance, result: Result, measures: Measures, end: float
) -> None:
    values = objective_values(instance, measures, result.setups) if result.objectives else {}
    figures = [(name, result.objectives.get(name), value) for name, value in values.items()]
    if result.then is not None:
        figures.append((*result.then, measures.value(instance, OBJECTIVES[result.then.objective])))
    for name, stated, actual in figures:
        allowed = OPTIMAL_GAP * abs(actual) + _time_slack(instance, measures, end)
        _check(f"its {name} as", stated, actual, allowed)


def check_summaries(instance: Instance, result: Result, measures: Measures, end: float) -> None:
    """So must the distribution, and what is said of each job, order and machine."""
    time_slack = _time_slack(instance, measures, end)
    if result.distribution and result.distribution != measures.distribution:
        _check_distribution(result, measures, resolution(measures.makespan))
    if result.jobs:
        _check_summaries(
            "job", result.jobs, instance.rows, job_figures(instance, measures), time_slack
        )
    if result.orders:
        orders = dict.fromkeys(order.name for order in instance.orders)
        figures = order_figures(instance, measures)
        _check_summaries("order", result.orders, orders, figures, time_slack)
    if result.machines:
        machines = machine_summaries(instance, measures)
        figures = dict(
            zip(MachineSummary._fields, np.array(list(machines.values())).T, strict=True)
        )
        _check_summaries("machine", result.machines, machines, figures, time_slack)
    if (trade := result.tradeoff) is not None:
        objective = OBJECTIVES[result.objective]
        value = measures.value(instance, objective)
        _check(
            "the excess",
            trade.excess,
            objective.excess(value, trade.value, measures.span),
            OPTIMAL_GAP,
        )


def _time_slack(instance: Instance, measures: Measures, end: float) -> float:
    return OPTIMAL_GAP * (end - instance.earliest_release) + resolution(measures.makespan)


def check_no_figures(result: Result) -> None:
    if result.schedule or result.setups:
        raise VerificationError(f"the status is {result.status}, yet there is a schedule")
    stated = [name for name in _OF_A_SCHEDULE if getattr(result, name) is not None]
    stated += [
        name for name in ("distribution", "jobs", "orders", "machines") if getattr(result, name)
    ]
    if result.status == "infeasible" and result.lower_bound is not None:
        stated.append("lower_bound")
    if stated:
        raise VerificationError(f"the status is {result.status}, yet it gives `{stated[0]}`")


def check_nothing_left(instance: Instance, result: Result) -> None:
    """Every job is done, so the empty schedule ends at `now`."""
    if result.schedule or result.setups or result.jobs or result.orders or result.distribution:
        raise VerificationError("every job is done, yet there is a schedule")
    if result.status not in ("optimal", "feasible"):
        raise VerificationError(f"every job is done, yet the status is {result.status}")
    now = instance.now or 0.0
    value = OBJECTIVES[result.objective].of_nothing(now)
    for name, actual in (("makespan", now), ("value", value), ("lower_bound", value), ("gap", 0)):
        _check(name, getattr(result, name), actual, 0)


def _check(name: str, stated: float | None, actual: float | None, allowed: float) -> None:
    if stated is not None and (actual is None or not abs(stated - actual) <= allowed):
        found = "none" if actual is None else show(actual)
        raise VerificationError(
            f"the result gives {name} {show(stated)}, but its schedule has {found}"
        )


def _check_summaries(
    kind: str,
    stated: Mapping[str, Any],
    actual: Mapping[str, Any],
    figures: Mapping[str, Floats],
    slack: float,
) -> None:
    names = list(actual)
    if list(stated) != names:
        if unknown := stated.keys() - actual.keys():
            cause = f"summarises {kind} {quote(min(unknown))}, which the schedule does not have"
            raise VerificationError(f"the result {cause}")
        if missing := actual.keys() - stated.keys():
            cause = f"summaries leave out {kind} {quote(min(missing))}"
            raise VerificationError(f"the result's {cause}")
        stated = {name: stated[name] for name in names}
    parts, found = list(figures), np.array(list(figures.values()))
    given = np.array([list(map(attrgetter(part), stated.values())) for part in parts], dtype=float)
    allowed = slack + 4 * np.spacing(np.fmax(np.abs(found), 0))  # Windows warns of NaN
    allowed[[part == "utilisation" for part in parts]] = WORK
    is_wrong = ~(np.isnan(given) | (np.abs(given - found) <= allowed))
    if is_wrong.any():
        at = part, position = divmod(int(is_wrong.argmax()), len(names))
        place = f"{kind} {quote(names[position])} the {parts[part]}"
        _check(place, given[at], None if np.isnan(found[at]) else found[at], 0)


def _check_distribution(result: Result, measures: Measures, rounding: float) -> None:
    for job in result.distribution | measures.distribution:
        stated, actual = result.distribution.get(job, {}), measures.distribution.get(job, {})
        allowed = WORK * sum(actual.values()) + rounding
        for machine in stated | actual:
            if not abs(stated.get(machine, 0) - actual.get(machine, 0)) <= allowed:
                raise VerificationError(
                    f"the distribution gives job {quote(job)} {show(stated.get(machine, 0))} on"
                    f" {quote(machine)}, but the schedule has {show(actual.get(machine, 0))}"
                )
