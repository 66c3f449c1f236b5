"""The one place that sets up HiGHS."""

import highspy

from makespan.model.watch import Watch


def new_solver(**options: bool | int | float | str) -> highspy.Highs:
    """A quiet solver.

    `threads` keeps its default: HiGHS has one scheduler per process, and a solve fails if it asks
    for another size than the first one did, which may have been the caller's own.
    """
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    for name, value in options.items():
        solver.setOptionValue(name, value)
    return solver


def run(solver: highspy.Highs, watch: Watch) -> highspy.HighsModelStatus:
    """Solve until done or until the watch expires."""
    solver.setOptionValue("time_limit", solver.getRunTime() + watch.remaining)
    solver.run()
    return solver.getModelStatus()
