"""The periodic work: routines, expired leases, waking workers, and pruning.

It is done here and not in Celery tasks, because it must go on while every worker is busy and while
the broker is down. Any number of beats may run at once.
"""

import logging
import signal
import threading
import time
from collections import deque

from makespan_store import pruning, queue, routines
from makespan_store.broker import Bell, celery_app
from makespan_store.database import Database
from makespan_store.errors import UnavailableError
from makespan_store.settings import Settings
from makespan_workers.chunk import check_in_seconds

log = logging.getLogger(__name__)

_PRUNING_SECONDS = 0.2  # of each beat, so that a backlog of old runs delays nothing else


def run_beat(settings: Settings, database: Database) -> None:
    """Beat until SIGINT or SIGTERM."""
    bell, stopping = Bell(celery_app(settings)), threading.Event()
    for ending in (signal.SIGINT, signal.SIGTERM):
        signal.signal(ending, lambda *_: stopping.set())
    log.info("started")
    # Leases are judged by the time of two beats ago. Whatever kept this beat from the database, an
    # outage or a long change, kept the workers from renewing too, and so they get time to.
    beat_times = deque([0.0, 0.0], maxlen=2)
    while not stopping.is_set():
        try:
            beat_times.append(queue.release_expired(database, by=beat_times[0]))
            _beat(settings, database, bell)
        except UnavailableError as error:
            log.warning(str(error))
        stopping.wait(check_in_seconds(settings.lease_seconds))


def _beat(settings: Settings, database: Database, bell: Bell) -> None:
    while True:
        with database.changing() as change:
            if not routines.fire_next_due(change):
                break
    if queue.has_waiting(database):
        bell.ring()
    if settings.keep_days is not None:
        until = time.monotonic() + _PRUNING_SECONDS
        while pruning.prune_one(database, settings.keep_days) and time.monotonic() < until:
            pass
