"""Starts the command's process."""

import atexit
import gc

_OBJECTS_PER_COLLECTION = 10_000


def start() -> None:
    """Looking for cycles among imported objects would take a quarter of a short command's time."""
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    atexit.register(gc.freeze)
    from makespan_cli.main import main

    main()


if __name__ == "__main__":
    start()
