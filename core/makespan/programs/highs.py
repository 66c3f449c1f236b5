"""The one place that sets up HiGHS."""

import os
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import highspy
import numpy as np

from makespan.model.arrays import Floats
from makespan.model.monitor import Monitor

_LOOK_EVERY = 0.02  # seconds; HiGHS calls back on every pivot
_FEW_ENTRIES = 5_000
# Work between two calls back, for each row or entry. The simplex method calls every 100 pivots.
_PIVOTS_PER_ROW, _INTERIOR_STEP_PER_ENTRY = 1.2e-6, 3e-8
_START_PER_ENTRY, _ROOT_PER_ENTRY, _NODE_PER_ENTRY = 3e-7, 4e-6, 4e-7
# Under `effort`: a solve that takes this many times its work, and these seconds, is going round in
# circles without a pivot, which only the clock can end.
_STUCK_FACTOR, _STUCK_SECONDS = 100, 30

_Hook = Callable[[Any], None]

_idle_solvers: dict[object, list[highspy.Highs]] = defaultdict(list)

# A forked child has none of HiGHS's worker threads, and would wait for them for ever. The forking
# thread's workers are ended first, and its next solve starts new ones.
if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=lambda: highspy.Highs.resetGlobalScheduler(True))


def new_solver(**options: bool | int | float | str) -> highspy.Highs:
    """A quiet solver, which uses one core.

    `threads` keeps its default: HiGHS has one scheduler per process, and a solve fails if it asks
    for another size than the first one did, which may have been the caller's own.
    """
    solver = highspy.Highs()  # type: ignore[no-untyped-call]
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("parallel", "off")
    for name, value in options.items():
        solver.setOptionValue(name, value)
    return solver


@contextmanager
def reused_solver(**options: bool | int | float | str) -> Iterator[highspy.Highs]:
    """Setting HiGHS up takes a tenth of a small solve, so one that holds little is used again."""
    idle = _idle_solvers[tuple(options.items())]
    try:
        solver = idle.pop()
    except IndexError:
        solver = new_solver(**options)
    yield solver
    if solver.getNumNz() < _FEW_ENTRIES:
        idle.append(solver)


def load(
    solver: highspy.Highs,
    costs: Floats,
    least: Floats,
    row_limits: tuple[Floats, Floats],
    entries: tuple[Any, Any, Floats],
    *,
    by_rows: bool = False,
) -> None:
    """An LP to minimise, whose variables have no upper limits.

    `entries` are where each column starts, their rows and their values; or the same `by_rows`.
    """
    layout = highspy.MatrixFormat.kRowwise if by_rows else highspy.MatrixFormat.kColwise
    starts, places, values = entries
    solver.passModel(
        len(costs),
        len(row_limits[0]),
        len(values),
        int(layout),
        int(highspy.ObjSense.kMinimize),
        0.0,
        costs,
        least,
        np.full(len(costs), np.inf),
        *row_limits,
        starts.astype(np.int32, copy=False),
        places.astype(np.int32, copy=False),
        values,
        np.zeros(len(costs), dtype=np.int32),
    )


def run(
    solver: highspy.Highs, monitor: Monitor, *, brief: bool = False
) -> highspy.HighsModelStatus:
    """Solve until done or until the monitor expires. A `brief` solve heeds only its time limit."""
    seconds = monitor.remaining
    if monitor.counts_work and seconds:
        seconds = min(_STUCK_SECONDS + _STUCK_FACTOR * seconds, max(monitor.clock_remaining, 0))
    solver.setOptionValue("time_limit", solver.getRunTime() + seconds)
    if monitor.counts_work:
        return _run_with(solver, _counting(solver, monitor))
    if brief:
        solver.run()
        return solver.getModelStatus()
    next_look = 0.0

    def look(event: Any) -> None:
        nonlocal next_look
        if (now := time.perf_counter()) >= next_look:
            next_look = now + _LOOK_EVERY
            event.interrupt(monitor.expired)

    return _run_with(solver, (look, look, look))


def _counting(solver: highspy.Highs, monitor: Monitor) -> tuple[_Hook, ...]:
    """HiGHS calls back at the same points of its work each time, so its calls measure that work."""
    rows, entries = solver.getNumRow(), solver.getNumNz()
    monitor.spend(_START_PER_ENTRY * entries)

    def charge(seconds: float, event: Any) -> None:
        monitor.spend(seconds)
        event.interrupt(monitor.expired)

    def charge_mip(event: Any) -> None:
        is_root = event.data_out.mip_node_count <= 1
        charge(entries * (_ROOT_PER_ENTRY if is_root else _NODE_PER_ENTRY), event)

    simplex = partial(charge, _PIVOTS_PER_ROW * rows)
    return simplex, partial(charge, _INTERIOR_STEP_PER_ENTRY * entries), charge_mip


def _run_with(solver: highspy.Highs, hooks: tuple[_Hook, ...]) -> highspy.HighsModelStatus:
    """The hooks are for the simplex method, the interior point method and branch and bound."""
    events = (solver.cbSimplexInterrupt, solver.cbIpmInterrupt, solver.cbMipInterrupt)
    for event, hook in zip(events, hooks, strict=True):
        event.subscribe(hook)
    try:
        solver.run()
    finally:
        for event, hook in zip(events, hooks, strict=True):
            event.unsubscribe(hook)
    return solver.getModelStatus()
