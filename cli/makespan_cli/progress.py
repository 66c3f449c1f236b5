"""What the terminal shows while a solve runs."""

import logging
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext

from makespan.model.numbers import show
from makespan.model.result import Progress
from makespan_cli.console import err, say


class _Notices(logging.Handler):
    """Prints the engine's notices through the console, which keeps them above the spinner."""

    def emit(self, record: logging.LogRecord) -> None:
        say(f"note: {record.getMessage()}")


@contextmanager
def show_progress() -> Iterator[tuple[Callable[[Progress], None], Callable[[], bool]]]:
    """A progress callback for `solve`, and a test of whether Ctrl-C has been pressed."""
    presses: list[int] = []

    def interrupt(number: int, _frame: object) -> None:
        if presses:
            raise KeyboardInterrupt
        presses.append(number)

    logger, notices = logging.getLogger("makespan"), _Notices(logging.WARNING)
    logger.addHandler(notices)
    usual = signal.signal(signal.SIGINT, interrupt)
    try:
        with err.status("Solving") if err.is_terminal else nullcontext() as status:

            def progress(point: Progress) -> None:
                if status is not None and (known := value_and_bound(point)):
                    status.update(f"Solving: {known}. Ctrl-C keeps the best so far.")

            yield progress, lambda: bool(presses)
    finally:
        signal.signal(signal.SIGINT, usual)
        logger.removeHandler(notices)


def value_and_bound(point: Progress) -> str:
    known = {"best": point.value, "lower bound": point.lower_bound}
    return ", ".join(f"{name} {show(value)}" for name, value in known.items() if value is not None)
