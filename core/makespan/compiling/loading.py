"""Loads what is slow to load, once in a process, without making a solve miss its time limit."""

import atexit
import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any, TypeVar, cast

from makespan.model.monitor import Monitor

_T = TypeVar("_T")

_LOOK_EVERY = 0.02  # seconds

_loads: dict[object, Future[Any]] = {}
_one_at_a_time = threading.Lock()

off_the_clock = threading.Event()
"""Set by a task while its time should not count against the solves that wait for it."""

exiting = threading.Event()
"""Set when the process wants to end. A long task then gives up, by raising SystemExit."""


def load(key: object, task: Callable[[], _T], monitor: Monitor) -> _T | None:
    """The task's result, or None if the monitor expires first; the task then goes on by itself.

    If the task raises, so does this, and the next call tries again.
    """
    fresh: Future[_T] = Future()
    future = _loads.setdefault(key, fresh)
    if future is fresh:
        arguments = (key, task, future)
        threading.Thread(target=_run, args=arguments, name="makespan-loader", daemon=True).start()
    while not future.done():
        started = time.perf_counter()
        wait([future], _LOOK_EVERY)
        monitor.clock.note_wait(started, is_compiling=off_the_clock.is_set())
        if monitor.is_overdue:
            return None
    return cast(_T, future.result())


def has_to_wait_for(key: object, monitor: Monitor) -> bool:
    """Whether loading it would take from the monitor's limit."""
    return not (monitor.counts_work or is_loaded(key))


def is_loaded(key: object) -> bool:
    future = _loads.get(key)
    return future is not None and future.done()


def _run(key: object, task: Callable[[], _T], future: Future[Any]) -> None:
    with _one_at_a_time:
        try:
            future.set_result(None if exiting.is_set() else task())
        except BaseException as error:
            del _loads[key]
            future.set_exception(error)
        finally:
            off_the_clock.clear()


@atexit.register
def _wait_for_the_task() -> None:
    """Python must not be taken down under a thread that is importing or compiling."""
    exiting.set()
    with _one_at_a_time:
        pass


def _start_afresh() -> None:
    """In a forked child, the threads of tasks that had yet to start are gone."""
    for key in [key for key in _loads if not is_loaded(key)]:
        del _loads[key]
    _one_at_a_time.release()


if hasattr(os, "register_at_fork"):  # a child must not inherit a half-imported module
    os.register_at_fork(
        before=_one_at_a_time.acquire,
        after_in_parent=_one_at_a_time.release,
        after_in_child=_start_afresh,
    )
