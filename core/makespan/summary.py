"""Turns a method's outcome into a result: names, figures, status and explanation."""

import math
from operator import itemgetter
from typing import Any

from makespan.explanation import explain_conflict, explain_limit
from makespan.model.instance import Instance
from makespan.model.measures import Measures, measure
from makespan.model.objective import Objective
from makespan.model.options import Options
from makespan.model.outcome import Outcome
from makespan.model.result import Explanation, JobSummary, MachineSummary, Result
from makespan.model.schedule import Piece, Timetable
from makespan.model.tolerances import NOISE, OPTIMAL_GAP, resolution


def summarise(instance: Instance, options: Options, outcome: Outcome) -> Result:
    if outcome.timetable is not None:
        findings = _scheduled(instance, options.goal, outcome, outcome.timetable)
    elif outcome.infeasible:
        why = outcome.explanation or explain_conflict(instance, outcome)
        findings = {"status": "infeasible", "explanation": why}
    else:
        why = Explanation("Time ran out before a schedule that meets the deadlines was found.")
        findings = {
            "status": "unknown",
            "lower_bound": float(outcome.lower_bound) if outcome.lower_bound > -math.inf else None,
            "explanation": outcome.explanation or why,
        }
    return Result(
        name=instance.name,
        objective=options.objective,
        method=options.method,
        preemption=options.preemption,
        given_distribution=options.distribution is not None,
        certificate=outcome.certificate,
        recorded_steps=outcome.steps,
        instance=instance,
        **findings,
    )


def _scheduled(
    instance: Instance, objective: Objective, outcome: Outcome, timetable: Timetable
) -> dict[str, Any]:
    schedule = _named(instance, timetable)
    measures = measure(instance, schedule)
    value, bound = measures.value(instance, objective), float(outcome.lower_bound)
    if value - bound <= NOISE * measures.span + resolution(max(measures.makespan, abs(value))) / 2:
        bound = value
    gap = objective.gap(value, bound, measures.span)
    why, optimal = outcome.explanation, gap <= OPTIMAL_GAP
    if why is None and outcome.certificate is not None:
        why = explain_limit(instance, outcome.certificate, objective, bound, tight=optimal)
    return {
        "status": "optimal" if optimal else "feasible",
        "value": value,
        "makespan": measures.makespan,
        "lower_bound": bound if bound > -math.inf else None,
        "gap": gap if bound > -math.inf else None,
        "preemptions": measures.preemptions,
        "migrations": measures.migrations,
        "schedule": schedule,
        "distribution": measures.distribution,
        "explanation": why,
        "jobs": {
            job: JobSummary(finish, finish - due if due < math.inf else None)
            for (job, finish), due in zip(
                measures.finishes.items(), instance.dues.tolist(), strict=True
            )
        },
        "machines": _machine_summaries(instance, measures),
    }


def _named(instance: Instance, timetable: Timetable) -> tuple[Piece, ...]:
    """The pieces in order of their starts, with touching pieces of one job and machine merged."""
    jobs, members = instance.jobs, instance.members
    pieces: list[Piece] = []
    latest: dict[tuple[int, int], int] = {}
    for job, member, start, end in sorted(timetable.rows(), key=itemgetter(2, 1, 3)):
        before = latest.get((job, member))
        if before is not None and start - pieces[before].end <= resolution(start):
            pieces[before] = pieces[before]._replace(end=end)
        else:
            latest[job, member] = len(pieces)
            pieces.append(Piece(jobs[job], members[member], start, end))
    return tuple(pieces)


def _machine_summaries(instance: Instance, measures: Measures) -> dict[str, MachineSummary]:
    busy = dict.fromkeys(instance.members, 0.0)
    for times in measures.distribution.values():
        for member, time in times.items():
            busy[member] += time
    first, last = instance.earliest_release, measures.makespan
    summaries = {}
    for machine in instance.machines:
        down = sum(max(0, min(end, last) - max(start, first)) for start, end in machine.unavailable)
        up = measures.span - down
        for member in machine.members:
            share = min(1.0, busy[member] / up) if up > 0 else 0.0
            summaries[member] = MachineSummary(busy[member], share)
    return summaries
