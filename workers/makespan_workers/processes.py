"""Small tools for child processes."""

import os
import signal
import threading
from collections.abc import Callable
from contextlib import suppress


def when_parent_ends(action: Callable[[], object]) -> None:
    """Act when the parent ends, even by being killed.

    Standard input must be a pipe that only the parent holds open, and never writes to.
    """

    def watch() -> None:
        os.read(0, 1)
        action()

    threading.Thread(target=watch, name="lifeline", daemon=True).start()


def describe_exit(status: int) -> str:
    with suppress(ValueError):
        return f"was killed by {signal.Signals(-status).name}"
    return f"exited with status {status}"
