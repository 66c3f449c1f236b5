"""Small tools for long-running processes and their children."""

import logging
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from makespan_store.errors import UnavailableError
from makespan_workers import system


def when_parent_ends(action: Callable[[], object]) -> None:
    """Act when the parent ends, even by being killed, or closes the pipe to say so.

    Standard input must be a pipe that only the parent holds open, and never writes to.
    """

    def watch() -> None:
        system.wait_until_input_closes()
        action()

    threading.Thread(target=watch, name="parent-watcher", daemon=True).start()


def describe_exit(status: int) -> str:
    with suppress(ValueError):
        return f"was killed by {signal.Signals(-status).name}"
    return f"exited with status {status}"


@contextmanager
def surviving(log: logging.Logger, duty: str) -> Iterator[None]:
    """Log whatever goes wrong in one round of a periodic duty, so that the next round comes."""
    try:
        yield
    except UnavailableError as error:
        log.warning(str(error))
    except Exception:
        log.exception(f"{duty} failed")
