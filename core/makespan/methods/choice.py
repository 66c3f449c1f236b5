"""From the options to the method that serves them.

Each method is imported when it is chosen, so that a default solve does not wait for PuLP to load.
"""

from makespan.model.distribution import allot
from makespan.model.instance import Instance
from makespan.model.options import PROGRAMS, Options
from makespan.model.outcome import Outcome
from makespan.model.watch import Watch


def run(instance: Instance, options: Options, watch: Watch) -> Outcome:
    """Solve with options that have passed `options.check(instance)`."""
    given = None if options.distribution is None else allot(instance, options.distribution)
    if options.preemption != "full":
        from makespan.methods.restricted.solving import solve_restricted

        return solve_restricted(instance, given, options, watch)
    if given is not None:
        from makespan.methods.two_stage import solve_distribution

        return solve_distribution(given, options, watch)
    if options.method in PROGRAMS:
        from makespan.methods.two_stage import solve_program

        return solve_program(instance, options, watch)
    from makespan.methods.exact import solve_exact

    whole = options.method == "interval-lp"
    return solve_exact(instance, options.objective, watch, options.gap, whole=whole)
