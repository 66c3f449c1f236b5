"""Compiles a kernel with Numba, or loads it from the cache."""

from collections.abc import Callable
from importlib import import_module
from typing import Any, TypeVar, cast

from makespan.compiling.cache import KernelCache
from makespan.compiling.loading import exiting, load, off_the_clock
from makespan.compiling.marks import KERNELS
from makespan.model.monitor import Monitor

_Function = TypeVar("_Function", bound=Callable[..., Any])

_registered: set[Callable[..., Any]] = set()


def compiled(function: _Function, monitor: Monitor, *example: object) -> _Function | None:
    """The function in machine code, for arguments of the example's types; None if time runs out.

    Loading it from the cache counts against the time limit. Compiling it does not, and is logged.
    """
    return load(function, lambda: _compile(function, example), monitor)


def _compile(function: _Function, example: tuple[object, ...]) -> _Function:
    cache = KernelCache(function)
    if not cache.may_hold_it():
        off_the_clock.set()  # importing Numba is then part of compiling

    numba: Any = import_module("numba")
    import_module("makespan.compiling.references")
    for callee in KERNELS.copy().keys() - _registered:
        numba.extending.register_jitable(error_model="numpy", **KERNELS[callee])(callee)
        _registered.add(callee)
    dispatcher = numba.njit(function, nogil=True, error_model="numpy", **KERNELS.get(function, {}))
    dispatcher._cache = cache
    with numba.core.event.install_listener("numba:run_pass", _exit_listener(numba)):
        dispatcher.compile(tuple(map(numba.typeof, example)))
    return cast(_Function, dispatcher)


def _exit_listener(numba: Any) -> object:
    """Gives up between two of the compiler's passes once the process wants to end."""

    class ExitListener(numba.core.event.Listener):  # type: ignore[misc]
        def on_start(self, _event: object) -> None:
            if exiting.is_set():
                raise SystemExit

        def on_end(self, _event: object) -> None:
            pass

    return ExitListener()
