"""The one place that sets up HiGHS."""

import os
import time
from typing import Any

import highspy

from makespan.model.monitor import Monitor

_LOOK_EVERY = 0.02  # seconds; HiGHS calls back on every pivot

# A forked child has none of HiGHS's worker threads, and would wait for them for ever. The forking
# thread's workers are ended first, and its next solve starts new ones.
if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=lambda: highspy.Highs.resetGlobalScheduler(True))


def new_solver(**options: bool | int | float | str) -> highspy.Highs:
    """A quiet solver.

    `threads` keeps its default: HiGHS has one scheduler per process, and a solve fails if it asks
    for another size than the first one did, which may have been the caller's own.
    """
    solver = highspy.Highs()  # type: ignore[no-untyped-call]
    solver.setOptionValue("output_flag", False)
    for name, value in options.items():
        solver.setOptionValue(name, value)
    return solver


def run(
    solver: highspy.Highs, monitor: Monitor, *, brief: bool = False
) -> highspy.HighsModelStatus:
    """Solve until done or until the monitor expires. A `brief` solve heeds only its time limit."""
    solver.setOptionValue("time_limit", solver.getRunTime() + monitor.remaining)
    if brief:
        solver.run()
        return solver.getModelStatus()
    next_look = 0.0

    def look(event: Any) -> None:
        nonlocal next_look
        if (now := time.perf_counter()) >= next_look:
            next_look = now + _LOOK_EVERY
            event.interrupt(monitor.expired)

    hooks = (solver.cbSimplexInterrupt, solver.cbIpmInterrupt, solver.cbMipInterrupt)
    for hook in hooks:
        hook.subscribe(look)
    try:
        solver.run()
    finally:
        for hook in hooks:
            hook.unsubscribe(look)
    return solver.getModelStatus()
