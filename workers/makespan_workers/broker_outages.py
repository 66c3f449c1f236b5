"""Two of Celery's parts, changed so that a worker can go on solving through a long outage."""

import math
import time
import warnings
from collections import deque
from typing import Any

from celery import Celery
from celery.events.dispatcher import EventDispatcher
from celery.exceptions import CPendingDeprecationWarning
from celery.worker.consumer import Consumer

_MOST_EVENTS_KEPT = 1_000
_RECONNECT_SECONDS = 1


def install(app: Celery) -> None:
    app.conf.worker_consumer = f"{__name__}:{PausingConsumer.__name__}"
    app.events.dispatcher_cls = f"{__name__}:{BoundedDispatcher.__name__}"


class PausingConsumer(Consumer):
    """A replica takes each connection and then refuses it, so Celery would retry with no pause."""

    def on_connection_error_after_connected(self, exc: Any) -> None:
        # It warns that tasks go on running, which is what is wanted.
        warnings.simplefilter("ignore", CPendingDeprecationWarning)
        super().on_connection_error_after_connected(exc)
        time.sleep(_RECONNECT_SECONDS)


class BoundedDispatcher(EventDispatcher):
    """Leaves sending to the event loop, and drops what piles up while the broker is down."""

    _group_buffer: dict[str, list[object]]

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self.buffer_limit = math.inf
        self._outbound_buffer: deque[object] = deque(maxlen=_MOST_EVENTS_KEPT)

    def send(self, type: str, *arguments: Any, **fields: Any) -> Any:
        if type.startswith("task-") and len(self._group_buffer["task"]) >= _MOST_EVENTS_KEPT:
            return None
        return super().send(type, *arguments, **fields)
