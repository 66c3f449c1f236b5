"""Which chain of steps, machine or resource limits a plan, and what its late orders waited for."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from makespan.explanation import OPEN_GAP, explain_limit, no_better_than
from makespan.model.arrays import Floats, Ints
from makespan.model.instance import Instance
from makespan.model.limits import MAX_TIME
from makespan.model.objective import LATENESS, Objective
from makespan.model.outcome import Limit, Outcome
from makespan.model.result import Bottleneck, Explanation, Wait
from makespan.model.schedule import Piece, Setup
from makespan.model.staffing import Unstaffed
from makespan.model.wording import length, moment, named
from makespan.waits import Waits

_MOST_EXPLAINED = 200  # orders, the dearest first
_MOST_TOLD = 3  # orders in the message, and causes for each


def explain_bound(
    instance: Instance,
    objective: Objective,
    outcome: Outcome,
    bound: float,
    slack: float,
    *,
    tight: bool,
) -> Explanation | None:
    """Why nothing beats `bound`, or, if a search has proven more, what limits the plan most."""
    limit = outcome.limit
    is_the_reason = limit is not None and limit.bound >= bound - slack
    if outcome.certificate is not None and not is_the_reason:
        return explain_limit(instance, outcome.certificate, objective, bound, tight=tight)
    if limit is None:
        return None
    cause = _cause(instance, limit)
    is_load = limit.machines or limit.resources
    if objective.is_summed and not is_load:
        cause = "each order or job costs at least what it would if it had the shop to itself"
    elif is_load and not objective.is_summed and _has_steps_after(instance, limit.jobs):
        cause += ", and more steps follow"
    message = f"No schedule {no_better_than(instance, objective, bound)}"
    if is_the_reason:
        message += f": {cause}."
    elif is_load or not objective.is_summed:
        message += f". The tightest single limit is that {cause}."
    else:
        message += "."
    message += "" if tight else OPEN_GAP
    if objective.is_summed and not is_load:
        return Explanation(message)
    return _explained(instance, limit, message)


def explain_overrun(instance: Instance, limit: Limit) -> Explanation:
    """Why the deadlines cannot be met."""
    assert limit.overrun is not None
    cause, which = _cause(instance, limit), "A deadline"
    if not (limit.machines or limit.resources):
        last = int(limit.jobs[-1])
        deadline, job = instance.deadlines.item(last), instance.jobs[last]
        order = instance.orders[instance.order_numbers[last]] if job in instance.order_of else None
        owner = named("job", [job])
        if order is not None and order.deadline == deadline:
            owner = named("order", [order.name])
        which = f"The deadline of {owner}, {moment(deadline, instance.clock)},"
    message = (
        f"No schedule meets every deadline: {cause}. {which} would have to move by at least"
        f" {length(limit.overrun, instance.clock)}."
    )
    return replace(_explained(instance, limit, message), deadline_shift=limit.overrun)


def explain_rivals(
    part: Instance, scarce: tuple[str, ...], outcome: Outcome, rule: str
) -> Explanation:
    """Why a few jobs cannot all be in time. `outcome` has their lateness past their deadlines."""
    usable = np.isfinite(part.times).any(axis=0)
    machines = tuple(part.machines[at].name for at in np.flatnonzero(usable))
    dates = part.dues[part.dues < MAX_TIME].tolist()
    pinned = [pin.start for pin in part.pins.values() if pin.start is not None]
    window = (part.earliest_release, max(dates + pinned, default=part.latest_release))
    their, plural = ("its", "") if len(part.jobs) == 1 else ("their", "s")
    duties = [f"meet {their} deadline{plural}"] if dates else []
    duties += [f"keep {their} pinned start{plural}"] if pinned else []
    start, end = (moment(time, part.clock) for time in window)
    message = (
        f"With {rule}, {named('job', part.jobs)} cannot {' and '.join(duties) or 'run'} on"
        f" {named('machine', machines)} between {start} and {end}"
    )
    message += f", for want of {named('resource', scarce)}." if scarce else "."
    if part.after:
        job, (link, *_) = next(iter(part.after.items()))
        message += f" {named('Job', [job])} comes after {named('job', [link.job])}."
    least = outcome.lower_bound if 0 < outcome.lower_bound < math.inf else None
    enough = outcome.timetable.value(part, LATENESS) if outcome.timetable else 0.0
    if enough > 0:
        message += (
            f" Moving {their} deadline{plural} by {length(enough, part.clock)} ends this conflict."
        )
    shifts = least, enough if enough > 0 else None
    return Explanation(message, part.jobs, machines, window, (), *shifts, resources=scarce)


def explain_unstaffed(
    instance: Instance, lacks: Sequence[Unstaffed], preemption: str
) -> Explanation:
    """Why jobs can never run, with the first of them in detail."""
    jobs, lack = tuple(instance.jobs[each.job] for each in lacks), lacks[0]
    machine = instance.machines[lack.machine].name
    needed, room = (length(time, instance.clock) for time in (lack.length, lack.room))
    there = f"the units that it takes are there for {room} at most"
    message = (
        f"With preemption '{preemption}', {named('job', jobs)} can never run. On machine {machine},"
        f" {named('job', jobs[:1])} takes {named('resource', lack.resources)} for {needed} at a"
        f" stretch, and {there if lack.room else 'the shifts never allow that'}."
    )
    if preemption != "none" and lack.room:
        message += " A job stops only while all units of something that it needs are away."
    return Explanation(message, jobs, (machine,), resources=lack.resources)


def _cause(instance: Instance, limit: Limit) -> str:
    jobs = named("job", (instance.jobs[job] for job in limit.jobs.tolist()))
    start, end = (moment(time, instance.clock) for time in (limit.start, limit.end))
    if limit.machines or limit.resources:
        scarce = named(
            "machine" if limit.machines else "resource", limit.machines + limit.resources
        )
        return f"{scarce} cannot do {jobs} before {end}, starting at {start}"
    if len(limit.jobs) == 1:
        return f"{jobs} is released at {start} and cannot be done before {end}"
    return f"{jobs} must run one after another, from {start} on, and cannot be done before {end}"


def _has_steps_after(instance: Instance, jobs: Ints) -> bool:
    """Whether other jobs wait for the last of these, whichever that is."""
    befores, afters, _ = instance.links
    return bool(np.isin(jobs, befores).all() and not np.isin(afters, jobs).all())


def _explained(instance: Instance, limit: Limit, message: str) -> Explanation:
    return Explanation(
        message,
        tuple(instance.jobs[job] for job in limit.jobs.tolist()),
        limit.machines,
        (float(limit.start), float(limit.end)),
        tuple(Bottleneck(name, float(limit.start), float(limit.end)) for name in limit.machines),
        resources=limit.resources,
    )


def with_waits(
    why: Explanation | None,
    instance: Instance,
    objective: Objective,
    finishes: Floats,
    schedule: Sequence[Piece],
    setups: Sequence[Setup],
) -> Explanation | None:
    """Add what the late orders waited for; if none is late, the order that costs most."""
    counted, ends = instance.counted, instance.counted.latest(finishes)
    lateness = ends - counted.dues
    late = np.flatnonzero(lateness > counted.graces)
    groups = late[np.argsort(-lateness[late] * counted.weights[late], kind="stable")]
    if not len(late) and not objective.uses_dues:
        groups = np.array([objective.costs(instance, finishes).argmax()])
    if not len(groups):
        return why
    lasts = np.zeros(len(ends), dtype=np.intp)
    in_order = instance.topological_order
    is_last = in_order[finishes[in_order] == ends[counted.groups[in_order]]]
    lasts[counted.groups[is_last]] = is_last
    plan, waits, sentences = Waits(instance, schedule, setups), list[Wait](), list[str]()
    for group in groups[:_MOST_EXPLAINED].tolist():
        own = plan.of(counted.names[group], lasts.item(group))
        waits += own
        if len(sentences) < _MOST_TOLD and (own or len(late)):
            subject = named(
                "Order" if group < counted.order_count else "Job", [counted.names[group]]
            )
            state = f"finishes at {moment(ends.item(group), instance.clock)}"
            if len(late):
                state = f"is late by {length(lateness.item(group), instance.clock)}"
            sentences.append(f"{subject} {state}{_waited(instance, own)}.")
    why = why or Explanation("")
    return replace(why, message=" ".join([why.message, *sentences]).strip(), waits=tuple(waits))


def _waited(instance: Instance, waits: Sequence[Wait]) -> str:
    if not waits:
        return ", though it never waits"
    *others, last = (wait.words(instance.clock) for wait in waits[:_MOST_TOLD])
    return f": it waits {', '.join(others)}{' and ' if others else ''}{last}"
