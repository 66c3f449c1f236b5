"""Compiles a kernel with Numba, or loads it from the cache."""

import hashlib
import logging
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

from makespan.compiling.loading import load, off_the_clock
from makespan.compiling.marks import KERNELS
from makespan.model.monitor import Monitor

_Function = TypeVar("_Function", bound=Callable[..., Any])

_registered: set[Callable[..., Any]] = set()


def compiled(function: _Function, monitor: Monitor, *example: object) -> _Function | None:
    """The function in machine code, for arguments of the example's types; None if time runs out.

    Loading it from the cache counts against the time limit. Compiling it does not, and is logged.
    The kernels that it calls must lie in its own folder, whose source gives the cache its name.
    """
    return load(function, lambda: _compile(function, example), monitor)


def _compile(function: _Function, example: tuple[object, ...]) -> _Function:
    source = Path(function.__code__.co_filename)
    digest = hashlib.sha256(b"".join(map(Path.read_bytes, sorted(source.parent.glob("*.py")))))
    name = f"{function.__name__}_{digest.hexdigest()[:12]}"
    stem = f"{source.stem}.{name}-*.py{sys.version_info.major}{sys.version_info.minor}*.nbi"
    homes = (source.parent / "__pycache__", *_other_homes())
    if not any(any(home.glob(pattern)) for home in homes for pattern in (stem, f"*/{stem}")):
        off_the_clock.set()  # importing Numba is then part of compiling

    numba: Any = import_module("numba")
    import_module("makespan.compiling.references")
    for callee in KERNELS.copy().keys() - _registered:
        numba.extending.register_jitable(error_model="numpy", **KERNELS[callee])(callee)
        _registered.add(callee)
    # Numba names a cache after its function, and would not notice a change in another file.
    twin = FunctionType(function.__code__, function.__globals__, name)
    twin.__qualname__ = name
    dispatcher = numba.njit(twin, nogil=True, error_model="numpy", **KERNELS.get(function, {}))
    with suppress(RuntimeError):  # there is nowhere to write
        dispatcher.enable_caching()
    with numba.core.event.install_listener("numba:compile", _announcer(numba)):
        dispatcher.compile(tuple(map(numba.typeof, example)))
    return cast(_Function, dispatcher)


def _other_homes() -> Iterator[Path]:
    """Where Numba caches when it is told to, or when the package's folder is read-only."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen)
    user = Path(os.path.expanduser("~"))  # noqa: PTH111 - Path.home raises where there is none
    yield Path(os.environ.get("XDG_CACHE_HOME") or user / ".cache") / "numba"
    yield user / "Library" / "Caches" / "numba"


def _announcer(numba: Any) -> object:
    class Announcer(numba.core.event.Listener):  # type: ignore[misc]
        def on_start(self, _event: object) -> None:
            off_the_clock.set()
            _announce()

        def on_end(self, _event: object) -> None:
            pass

    return Announcer()


@cache
def _announce() -> None:
    logging.getLogger("makespan").warning(
        "Compiling the search for this machine. That happens once after an install, takes up"
        " to a minute, and does not count against the time limit."
    )
