"""What passes between a solve and its caller: progress, a request to stop, and failures."""

import math
import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Protocol

from makespan.model.errors import MakespanError
from makespan.model.outcome import Outcome
from makespan.model.result import Progress

RAISE_FAILURES = "MAKESPAN_RAISE_FAILURES"
"""With this variable set, an error in a search ends the solve, and so shows its traceback."""


class Keeper(Protocol):
    """Keeps the best schedule of a solve, for its checkpoints."""

    def offer(self, value: float, outcome: Callable[[], Outcome]) -> None: ...

    def save_if_due(self) -> None: ...


class Caller:
    """Any thread may use it. The callbacks are called only on the thread that made it."""

    def __init__(
        self, progress: Callable[[Progress], None] | None, stop: Callable[[], bool] | None
    ) -> None:
        self.search: list[Progress] = []
        self.failures: list[str] = []
        self.interrupted = False
        self.keeper: Keeper | None = None
        self.started, self._thread = time.perf_counter(), threading.get_ident()
        self._progress, self._stop = progress, stop
        self._bound, self._value = -math.inf, math.inf
        self._has_asked_to_stop, self._told = False, 0
        self._own_error: Exception | None = None
        self._lock = threading.Lock()

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self.started

    def wants_to_stop(self) -> bool:
        """This is asked often, so it also passes on checkpoints and other threads' progress."""
        if threading.get_ident() == self._thread:
            try:
                self._tell_progress()
                if self.keeper is not None:
                    self.keeper.save_if_due()
                self._has_asked_to_stop = self._stop is not None and self._stop()
            except Exception as error:
                self._own_error = error
                raise
        return self.interrupted or self._has_asked_to_stop

    def record(self, lower_bound: float, value: float) -> None:
        """Log a proven bound or the value of a valid schedule, if it is an improvement."""
        with self._lock:
            if lower_bound <= self._bound and value >= self._value:
                return
            self._value = min(self._value, value)
            self._bound = min(max(self._bound, lower_bound), self._value)
            bound = float(self._bound) if self._bound > -math.inf else None
            reached = float(self._value) if self._value < math.inf else None
            self.search.append(Progress(self.elapsed, bound, reached))
        if threading.get_ident() == self._thread:
            self._tell_progress()

    def close(self, lower_bound: float | None, value: float | None) -> None:
        """End the log on the result's own figures, which rounding may have moved by a hair."""
        is_logged = bool(self.search) and self.search[-1][1:] == (lower_bound, value)
        if not is_logged and (lower_bound is not None or value is not None):
            self.search.append(Progress(self.elapsed, lower_bound, value))
        self._tell_progress()
        for position, (seconds, bound, reached) in enumerate([] if is_logged else self.search):
            if bound is not None and lower_bound is not None:
                bound = min(bound, lower_bound)
            if reached is not None and value is not None:
                reached = max(reached, value)
            self.search[position] = Progress(seconds, bound, reached)

    @contextmanager
    def surviving(self, name: str) -> Iterator[None]:
        """Note an error of the search of this name, and go on after the block."""
        try:
            yield
        except MakespanError:
            raise
        except Exception as error:
            if error is self._own_error or os.environ.get(RAISE_FAILURES):
                raise
            cause = f"{type(error).__name__}: {error}".partition("\n")[0].removesuffix(": ")
            self.failures.append(f"The solve went on without the {name}, which failed ({cause}).")

    def _tell_progress(self) -> None:
        while self._progress is not None and self._told < len(self.search):
            self._told += 1
            try:
                self._progress(self.search[self._told - 1])
            except Exception as error:
                self._own_error = error
                raise
