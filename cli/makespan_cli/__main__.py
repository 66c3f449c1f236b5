"""Starts the command's process."""

import atexit
import gc
import os

_OBJECTS_PER_COLLECTION = 10_000


def start() -> None:
    """Looking for cycles among imported objects would take a quarter of a short command's time."""
    # A solve uses one core, and idle BLAS threads spin on the others.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    atexit.register(gc.freeze)
    from makespan_cli.main import main

    main()


if __name__ == "__main__":
    start()
