"""What a solve's limits are measured in: seconds on the clock, or work that is counted."""

import threading
import time

# Units of work for a reading, so that a loop which counts nothing else still comes to an end.
_READING = 2e-5


class TimeMeter:
    """Seconds, less those spent waiting for the compiler. `work` and `rate` have no effect."""

    def __init__(self) -> None:
        self.loading, self.work, self.rate = 0.0, 0.0, 1
        self._compiling, self._counted_until = 0.0, 0.0
        self._lock = threading.Lock()

    def read(self) -> float:
        return time.perf_counter() - self._compiling

    def note_wait(self, since: float, *, is_compiling: bool) -> None:
        """Threads that wait at the same time count that time once."""
        with self._lock:
            now = time.perf_counter()
            seconds, self._counted_until = now - max(since, self._counted_until), now
            if is_compiling:
                self._compiling += seconds
            else:
                self.loading += seconds


class WorkMeter:
    """Units of about a second, which the searches estimate from what they do.

    Each thread has its own. While several work at once, each counts for all, by its `rate`.
    """

    loading = 0.0

    def __init__(self, work: float = 0.0) -> None:
        self.work, self.rate = work, 1

    def read(self) -> float:
        self.work += self.rate * _READING
        return self.work
