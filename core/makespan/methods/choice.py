"""From the options to the method that serves them.

Each method is imported when it is chosen, so that a default solve does not wait for PuLP to load.
"""

import math
from dataclasses import replace

from makespan.methods.conflict import explain_conflict
from makespan.methods.exact import solve_exact
from makespan.model.distribution import DistributionMatrix, apply_distribution
from makespan.model.instance import Instance
from makespan.model.monitor import Monitor
from makespan.model.options import PROGRAMS, Options
from makespan.model.outcome import Outcome
from makespan.model.result import Explanation, Progress

_WRAP_UP = 3e-5  # seconds kept back for each piece, to place, summarise and verify it


def run(instance: Instance, options: Options, monitor: Monitor) -> tuple[Instance, Outcome]:
    if not instance.jobs:
        return instance, Outcome(None)
    outcome = _run(instance, options, monitor)
    if outcome.timetable is None and not outcome.infeasible:
        why = Explanation("Time ran out before a schedule that meets the deadlines was found.")
        outcome = replace(outcome, explanation=outcome.explanation or why)
    return instance, outcome


def _run(instance: Instance, options: Options, monitor: Monitor) -> Outcome:
    """Solve with options that have passed `options.check(instance)`."""
    is_free = options.preemption == "full" and options.distribution is None
    if is_free and options.method not in PROGRAMS:
        whole = options.method == "interval-lp"
        return solve_exact(instance, options.goal, monitor, options.gap, whole=whole)
    given = (
        None if options.distribution is None else apply_distribution(instance, options.distribution)
    )
    instance = instance if given is None else given.instance
    pieces = len(instance.jobs) if given is None else int((given.amounts > 0).sum())
    monitor = _ending_early(monitor, _WRAP_UP * pieces)
    outcome = _solve(instance, given, options, monitor)
    if given is not None:
        outcome = replace(outcome, certificate=None)  # it would speak of the narrowed instance
    if outcome.infeasible and outcome.certificate is None:
        why = explain_conflict(instance, given, options, monitor, _solve)
        return replace(outcome, explanation=why)
    return outcome


def _solve(
    instance: Instance, given: DistributionMatrix | None, options: Options, monitor: Monitor
) -> Outcome:
    if options.preemption != "full":
        from makespan.methods.limited.method import solve_limited

        return solve_limited(instance, given, options, monitor)
    from makespan.methods.paper.two_stage import solve_distribution, solve_program

    if given is None:
        return solve_program(instance, options, monitor)
    return solve_distribution(given, options, monitor)


def _ending_early(monitor: Monitor, seconds: float) -> Monitor:
    """A monitor that reports to this one, and expires `seconds` before it, or at half time."""

    def report(point: Progress) -> None:
        bound = -math.inf if point.lower_bound is None else point.lower_bound
        monitor.report(bound, math.inf if point.value is None else point.value)

    return Monitor(
        max(monitor.remaining - seconds, monitor.remaining / 2), report, lambda: monitor.expired
    )
