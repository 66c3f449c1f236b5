"""The one place that loads and runs CP-SAT."""

from concurrent.futures import ThreadPoolExecutor, wait
from importlib import import_module
from typing import Any

from makespan.compiling.loading import has_to_wait_for, load
from makespan.model.monitor import Monitor

_LOAD_SECONDS = 1.5  # OR-Tools would spend a shorter solve on loading
_LOOK_EVERY = 0.02  # seconds
_SECONDS_PER_UNIT = 2.0  # of CP-SAT's deterministic time


def is_worth_loading(monitor: Monitor) -> bool:
    return not has_to_wait_for("cp_model", monitor) or monitor.remaining >= _LOAD_SECONDS


def load_cp_model(monitor: Monitor) -> Any:
    """The module `cp_model`, or None if time runs out first."""
    return load("cp_model", lambda: import_module("ortools.sat.python.cp_model"), monitor)


def run(solver: Any, model: Any, seed: int, monitor: Monitor, *, uses_lp: bool = False) -> Any:
    """Solve on one core until the monitor expires. Returns the status.

    Without the LP, most proofs come several times sooner. With it, some bounds are better.
    """
    settings = solver.parameters
    settings.random_seed, settings.catch_sigint_signal = seed % 2**31, False
    settings.num_workers, settings.linearization_level = 1, 2 if uses_lp else 0
    if monitor.counts_work:
        settings.max_deterministic_time = monitor.remaining / _SECONDS_PER_UNIT
    else:
        settings.max_time_in_seconds = monitor.remaining
    try:
        status = _solve(solver, model, monitor)
    except IndexError:  # a fault in the presolve of OR-Tools 9.15, which rare small models meet
        settings.cp_model_presolve = False
        status = _solve(solver, model, monitor)
    monitor.spend(_SECONDS_PER_UNIT * solver.deterministic_time)
    return status


def _solve(solver: Any, model: Any, monitor: Monitor) -> Any:
    with ThreadPoolExecutor(1) as thread:
        solving = thread.submit(solver.solve, model)
        try:
            while not wait([solving], _LOOK_EVERY).done and not monitor.is_overdue:
                pass
        finally:
            while not solving.done():
                solver.stop_search()
                wait([solving], _LOOK_EVERY)
    return solving.result()
