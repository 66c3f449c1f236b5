"""From the options to the method that serves them.

Each method is imported when it is chosen, so that a default solve does not wait for PuLP to load.
"""

import math
from dataclasses import replace

from makespan.methods.conflict import explain_conflict
from makespan.methods.exact import solve_exact
from makespan.model.distribution import Allotment, allot
from makespan.model.instance import Instance
from makespan.model.options import PROGRAMS, Options
from makespan.model.outcome import Outcome
from makespan.model.result import Progress
from makespan.model.watch import Watch

_WRAP_UP = 3e-5  # seconds kept back for each piece, to place, summarise and verify it


def run(instance: Instance, options: Options, watch: Watch) -> Outcome:
    """Solve with options that have passed `options.check(instance)`."""
    is_free = options.preemption == "full" and options.distribution is None
    if is_free and options.method not in PROGRAMS:
        whole = options.method == "interval-lp"
        return solve_exact(instance, options.objective, watch, options.gap, whole=whole)
    given = None if options.distribution is None else allot(instance, options.distribution)
    instance = instance if given is None else given.instance
    pieces = len(instance.jobs) if given is None else int((given.amounts > 0).sum())
    watch = _ending_early(watch, _WRAP_UP * pieces)
    outcome = _solve(instance, given, options, watch)
    if given is not None:
        outcome = replace(outcome, certificate=None)  # it would speak of the narrowed instance
    if outcome.infeasible and outcome.certificate is None:
        why = explain_conflict(instance, given, options, watch, _solve)
        return replace(outcome, explanation=why)
    return outcome


def _solve(instance: Instance, given: Allotment | None, options: Options, watch: Watch) -> Outcome:
    if options.preemption != "full":
        from makespan.methods.restricted.solving import solve_restricted

        return solve_restricted(instance, given, options, watch)
    from makespan.methods.two_stage import solve_distribution, solve_program

    if given is None:
        return solve_program(instance, options, watch)
    return solve_distribution(given, options, watch)


def _ending_early(watch: Watch, seconds: float) -> Watch:
    """A watch that reports to this one, and expires `seconds` before it, or at half time."""

    def report(point: Progress) -> None:
        bound = -math.inf if point.lower_bound is None else point.lower_bound
        watch.report(bound, math.inf if point.value is None else point.value)

    return Watch(max(watch.remaining - seconds, watch.remaining / 2), report, lambda: watch.expired)
