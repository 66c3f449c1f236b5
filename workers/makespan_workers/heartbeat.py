"""Keeps a process in the list of workers and beats."""

import os
import socket
import time
from contextlib import suppress
from typing import Literal

from makespan_store import workers
from makespan_store.database import Database
from makespan_store.errors import UnavailableError

_LEAST_TIMEOUT_SECONDS, _MOST_TIMEOUT_SECONDS = 3, 20
_BEATS_PER_TIMEOUT = 4


def process_name(role: str) -> str:
    """In the form of Celery's node names."""
    return f"{role}-{os.getpid()}@{socket.gethostname()}"


class Heartbeat:
    def __init__(
        self,
        database: Database,
        name: str,
        role: Literal["worker", "beat"],
        lease_seconds: float,
        concurrency: int | None = None,
    ) -> None:
        timeout = min(max(lease_seconds, _LEAST_TIMEOUT_SECONDS), _MOST_TIMEOUT_SECONDS)
        self._database = database
        self._member = workers.Member(name, role, timeout, concurrency)
        self._last: float | None = None

    def send(self) -> None:
        workers.heartbeat(self._database, self._member, first=self._last is None)
        self._last = time.monotonic()

    def send_if_due(self) -> None:
        interval = self._member.timeout / _BEATS_PER_TIMEOUT
        if self._last is None or time.monotonic() - self._last > interval:
            self.send()

    def leave(self) -> None:
        with suppress(UnavailableError):
            workers.leave(self._database, self._member)
