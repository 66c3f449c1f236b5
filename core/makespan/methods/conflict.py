"""Why deadlines cannot be met, where a limit on preemption or a distribution is in the way."""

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
from makespan.model.result import Explanation, Progress
from makespan.model.tolerances import WORK
from makespan.model.wording import length, moment, named

Solver = Callable[[Instance, DistributionMatrix | None, Options, Monitor], Outcome]

_MOST_SECONDS = 10.0  # the answer is known by now, so its explanation should not hold it up


def explain_conflict(
    instance: Instance,
    given: DistributionMatrix | None,
    options: Options,
    monitor: Monitor,
    solve: Solver,
) -> Explanation:
    """Drop jobs while the rest stay infeasible, and find how far their deadlines must move.

    Both are lateness problems, with the deadlines as due dates.
    """
    monitor = monitor.part(_MOST_SECONDS)

    def least_late(jobs: Ints, monitor: Monitor) -> Outcome:
        part = deadlines_as_dues(instance, jobs)
        share = given and DistributionMatrix(part, given.amounts[jobs])
        return solve(part, share, replace(options, objective=LATENESS.name, gap=0), monitor)

    def must_be_late(jobs: Ints) -> bool:
        noise = WORK * instance.times[jobs].min(axis=1).max()

        def is_decided(point: Progress) -> None:
            on_time = point.value is not None and point.value <= noise
            trial.interrupted |= on_time or (point.lower_bound or 0) > noise

        trial = Monitor(monitor.remaining / 4, is_decided, lambda: monitor.expired)
        return bool(least_late(jobs, trial).lower_bound > noise)

    jobs = np.flatnonzero(np.isfinite(instance.deadlines))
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
    part, timetable = deadlines_as_dues(instance, jobs), least_late(jobs, monitor).timetable
    assert timetable is not None
    return _describe(part, timetable.value(part, LATENESS), options)


def _describe(part: Instance, shift: float, options: Options) -> Explanation:
    usable = np.isfinite(part.times).any(axis=0)
    machines = tuple(part.machines[at].name for at in np.flatnonzero(usable))
    window = (part.earliest_release, float(part.dues.max()))
    rule = f"preemption '{options.preemption}'"
    if options.max_preemptions is not None:
        rule += f" (at most {options.max_preemptions} in all)"
    if options.distribution is not None:
        rule += " and the given distribution"
    deadlines = "its deadline" if len(part.jobs) == 1 else "their deadlines"
    start, end = (moment(time, part.clock) for time in window)
    message = (
        f"With {rule}, {named('job', part.jobs)} cannot meet {deadlines} on"
        f" {named('machine', machines)} between {start} and {end}."
        f" Moving {deadlines} by {length(shift, part.clock)} ends this conflict."
    )
    return Explanation(message, part.jobs, machines, window, deadline_shift=shift)
