"""When a solve that was given no limit ends."""

from makespan.model import support
from makespan.model.instance import Instance
from makespan.model.options import Options, method_for

# Seconds without a better schedule. A larger instance takes longer for one run of a search.
LEAST_STALL, _STALL_PER_JOB = 3.0, 0.1
# These close in on a proof, often for long without a better schedule.
_CONVERGING = (support.EXACT, support.INTERVAL_LP, support.TWO_STAGE, support.PAPER_PROGRAMS)


def stall_for(options: Options, instance: Instance) -> float | None:
    """The `stall` that is given, or else its default."""
    has_limit = options.has_time_limit or options.effort is not None
    if options.stall is not None or has_limit:
        return options.stall
    if method_for(options, instance) in _CONVERGING and options.then in (None, "none"):
        return None
    return round(LEAST_STALL + _STALL_PER_JOB * len(instance.jobs), 1)
