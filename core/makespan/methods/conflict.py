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
from makespan.model.limits import MAX_UNITS
from makespan.model.monitor import Monitor
from makespan.model.objective import LATENESS
from makespan.model.options import Options
from makespan.model.outcome import Outcome
from makespan.model.resources import Resource
from makespan.model.result import Explanation
from makespan.model.rules import Rules
from makespan.model.tolerances import OPTIMAL_GAP, SHORTFALL
from makespan.step_explanation import explain_rivals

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

    def least_late(jobs: Ints, monitor: Monitor, within: Instance = instance) -> Outcome:
        part = deadlines_as_dues(within, jobs)
        share = given and DistributionMatrix(part, given.amounts[jobs])
        return solve(part, share, as_lateness, rules.for_jobs(jobs), monitor)

    def must_be_late(jobs: Ints, within: Instance = instance) -> bool:
        noise = SHORTFALL * instance.times[jobs].min(axis=1).max()

        is_decided = threading.Event()

        def hear(lower_bound: float, value: float) -> None:
            if value <= noise or lower_bound > noise:
                is_decided.set()

        trial = monitor.part(monitor.remaining / 4, is_decided.is_set, hear)
        outcome = least_late(jobs, trial, within)
        return outcome.infeasible or outcome.lower_bound > noise

    jobs = np.arange(len(instance.jobs)) if suspects is None else suspects
    if not instance.has_routing:  # or else a job without a deadline may be in the way too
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
    scarce, relaxed = [], instance
    for name in _used(instance, jobs):
        trial = _with_plenty_of(name, relaxed)
        if monitor.remaining > monitor.used and must_be_late(jobs, trial):
            relaxed = trial
        else:
            scarce.append(name)
    return explain_rivals(deadlines_as_dues(instance, jobs), tuple(scarce), outcome, _rule(options))


def _used(instance: Instance, jobs: Ints) -> list[str]:
    pairs = np.argwhere(instance.times[jobs] < math.inf) if instance.resources else ()
    return sorted(
        {name for at, machine in pairs for name in instance.uses(jobs[at], machine).most()}
    )


def _with_plenty_of(name: str, instance: Instance) -> Instance:
    resources = (Resource(name, MAX_UNITS) if it.name == name else it for it in instance.resources)
    return replace(instance, resources=tuple(resources))


def _rule(options: Options) -> str:
    rule = f"preemption '{options.preemption}'"
    if options.max_preemptions is not None:
        rule += f" (at most {options.max_preemptions} in all)"
    return rule if options.distribution is None else f"{rule} and the given distribution"
