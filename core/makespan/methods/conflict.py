"""Why deadlines cannot be met, where a limit on preemption or a distribution is in the way."""

import math
import threading
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from makespan.methods.exact import deadlines_as_dues
from makespan.model.arrays import Ints
from makespan.model.distribution import DistributionMatrix
from makespan.model.instance import Instance
from makespan.model.monitor import Monitor
from makespan.model.objective import LATENESS
from makespan.model.options import Options
from makespan.model.outcome import Outcome
from makespan.model.result import Explanation
from makespan.model.rules import Rules
from makespan.model.tolerances import OPTIMAL_GAP, SHORTFALL
from makespan.model.wording import length, moment, named

Solver = Callable[[Instance, DistributionMatrix | None, Options, Rules, Monitor], Outcome]

_MOST_SECONDS = 10.0  # the answer is known by now, so its explanation should not hold it up


def explain_conflict(
    instance: Instance,
    given: DistributionMatrix | None,
    options: Options,
    rules: Rules,
    suspects: Ints | None,
    monitor: Monitor,
    solve: Solver,
) -> Explanation:
    """Drop `suspects`, or any jobs, while the rest stay infeasible, and find the shift they need.

    Both are lateness problems, with the deadlines as due dates.
    """
    monitor = monitor.part(_MOST_SECONDS)
    as_lateness = replace(
        options,
        objective=LATENESS.name,
        gap=OPTIMAL_GAP,
        max_excess=None,
        previous=None,
        then="none",
        freeze_until=None,
    )

    def least_late(jobs: Ints, monitor: Monitor) -> Outcome:
        part = deadlines_as_dues(instance, jobs)
        share = given and DistributionMatrix(part, given.amounts[jobs])
        return solve(part, share, as_lateness, rules.for_jobs(jobs), monitor)

    def must_be_late(jobs: Ints) -> bool:
        noise = SHORTFALL * instance.times[jobs].min(axis=1).max()

        is_decided = threading.Event()

        def hear(lower_bound: float, value: float) -> None:
            if value <= noise or lower_bound > noise:
                is_decided.set()

        trial = monitor.part(monitor.remaining / 4, is_decided.is_set, hear)
        return bool(least_late(jobs, trial).lower_bound > noise)

    jobs = np.arange(len(instance.jobs)) if suspects is None else suspects
    jobs = jobs[np.isfinite(instance.deadlines[jobs])]
    if not len(jobs):
        return Explanation(f"With {_rule(options)}, the jobs do not all fit into the shifts.")
    jobs = jobs[np.argsort(-instance.deadlines[jobs], kind="stable")]
    size = len(jobs)
    while size > 1:  # try without halves, then quarters, and so on, down to single jobs
        size, at = (size + 1) // 2, 0
        while at < len(jobs) and monitor.remaining > monitor.used:
            rest = np.delete(jobs, slice(at, at + size))
            if len(rest) and must_be_late(rest):
                jobs = rest
            else:
                at += size
    jobs.sort()
    outcome = least_late(jobs, monitor.part(_MOST_SECONDS / 2))
    return _describe(deadlines_as_dues(instance, jobs), outcome, options)


def _rule(options: Options) -> str:
    rule = f"preemption '{options.preemption}'"
    if options.max_preemptions is not None:
        rule += f" (at most {options.max_preemptions} in all)"
    return rule if options.distribution is None else f"{rule} and the given distribution"


def _describe(part: Instance, outcome: Outcome, options: Options) -> Explanation:
    usable = np.isfinite(part.times).any(axis=0)
    machines = tuple(part.machines[at].name for at in np.flatnonzero(usable))
    window = (part.earliest_release, float(part.dues.max()))
    deadlines = "its deadline" if len(part.jobs) == 1 else "their deadlines"
    start, end = (moment(time, part.clock) for time in window)
    message = (
        f"With {_rule(options)}, {named('job', part.jobs)} cannot meet {deadlines} on"
        f" {named('machine', machines)} between {start} and {end}."
    )
    least = outcome.lower_bound if 0 < outcome.lower_bound < math.inf else None
    enough = outcome.timetable.value(part, LATENESS) if outcome.timetable else 0.0
    if enough > 0:
        message += f" Moving {deadlines} by {length(enough, part.clock)} ends this conflict."
    return Explanation(
        message, part.jobs, machines, window, (), least, enough if enough > 0 else None
    )
