"""Has the engine compile its searches once for an installation, in a process of its own.

Only loading what is compiled takes seconds and a hundred megabytes, which neither each start of a
worker nor each solver should pay. So a marker file says that it was done. If the marker outlives
what was compiled, the first solve that needs it compiles it again, outside its time limit.
"""

import hashlib
import logging
import os
import sys
import time
from contextlib import ExitStack, suppress
from importlib.metadata import version
from pathlib import Path

import makespan
from makespan_workers import system
from makespan_workers.processes import describe_exit, when_parent_ends

log = logging.getLogger(__name__)

_LOCK_PAUSE_SECONDS = 0.2


def precompile_once() -> None:
    """Return when it is done. Workers that share a home take turns, so only the first compiles."""
    with ExitStack() as stack:
        marker = None
        with suppress(OSError, RuntimeError):  # with nowhere to write, it is done at each start
            marker = stack.enter_context(_marker_path().open("a+b", buffering=0))
            while not system.try_to_lock(marker):
                time.sleep(_LOCK_PAUSE_SECONDS)
            marker.seek(0)
        installation = _installation()
        if marker and marker.read() == installation:
            return
        log.info("compiling the searches; until then, only small runs with default options start")
        with system.start_child(system.python(__name__)) as process:
            status = process.wait()
        if status:
            log.warning(f"compiling {describe_exit(status)}; it is left to the solves that need it")
            return
        log.info("compiled the searches")
        if marker:
            with suppress(OSError):
                marker.truncate(0)
                marker.write(installation)


def _marker_path() -> Path:
    folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "makespan")
    folder.mkdir(parents=True, exist_ok=True)
    place = hashlib.sha256(os.fsencode(f"{sys.prefix} {makespan.__file__}")).hexdigest()
    return folder / f"precompiled-{place[:16]}"


def _installation() -> bytes:
    """Changes with the engine's source, Python or Numba."""
    sources = sorted(Path(makespan.__file__).parent.rglob("*.py"))
    parts = (sys.version, version("numba"), [source.stat().st_mtime_ns for source in sources])
    return hashlib.sha256(repr(parts).encode()).hexdigest().encode()


if __name__ == "__main__":
    from makespan.engine import precompile

    when_parent_ends(lambda: os._exit(1))
    logging.getLogger("makespan").setLevel(logging.ERROR)  # its parent says what is going on
    precompile()
