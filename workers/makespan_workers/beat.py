"""The periodic work: routines, expired leases, notifications, waking workers, and pruning.

It is done here and not in Celery tasks, because it must go on while every worker is busy and while
the broker is down. Any number of beats may run at once.
"""

import logging
import signal
import threading
import time
from collections import deque
from collections.abc import Callable

from makespan_store import firing, pruning, queue, reports
from makespan_store.broker import Publisher, celery_app
from makespan_store.database import Database
from makespan_store.errors import UnavailableError
from makespan_store.settings import Settings
from makespan_workers.chunk import check_in_seconds
from makespan_workers.heartbeat import Heartbeat, process_name
from makespan_workers.notifier import Notifier
from makespan_workers.processes import surviving

log = logging.getLogger(__name__)

# Of each round, so that a backlog of one kind delays nothing else.
_FIRING_SECONDS, _PRUNING_SECONDS = 1.0, 0.2


def run_beat(settings: Settings, database: Database) -> None:
    """Beat until SIGINT or SIGTERM."""
    stopping = threading.Event()
    beat, notifier = _Beat(settings, database), Notifier(settings, database, stopping)
    for ending in (signal.SIGINT, signal.SIGTERM):
        signal.signal(ending, lambda *_: stopping.set())
    notifier.start()
    log.info("started")
    while not stopping.is_set():
        beat.do_round()
        stopping.wait(check_in_seconds(settings.lease_seconds))
    notifier.join()
    beat.heartbeat.leave()


class _Beat:
    def __init__(self, settings: Settings, database: Database) -> None:
        self._settings = settings
        self._database = database
        self._publisher = Publisher(celery_app(settings))
        self.heartbeat = Heartbeat(database, process_name("beat"), "beat", settings.lease_seconds)
        # Whatever keeps this beat from writing keeps the workers from renewing too, and so they get
        # time to: leases are judged by the time of two rounds ago, and after an outage not at all
        # for the length of a lease.
        self._round_times = deque([0.0, 0.0], maxlen=2)
        self._judge_from = 0.0

    def do_round(self) -> None:
        try:
            self.heartbeat.send()  # also the proof that the database takes writes
        except UnavailableError as error:
            log.warning(str(error))
            self._judge_from = time.monotonic() + self._settings.lease_seconds
            return
        except Exception:
            log.exception("the heartbeat failed")
        with surviving(log, "taking back leases"):
            by = self._round_times[0] if time.monotonic() > self._judge_from else 0.0
            self._round_times.append(reports.release_expired(self._database, by))
        with surviving(log, "firing routines"):
            _repeat(self._fire_one, _FIRING_SECONDS)
        with surviving(log, "waking workers"):
            if queue.has_waiting(self._database):
                self._publisher.wake_worker()
        with surviving(log, "pruning"):
            _repeat(self._prune_some, _PRUNING_SECONDS)

    def _fire_one(self) -> bool:
        with self._database.changing() as change:
            return firing.fire_next_due(change)

    def _prune_some(self) -> bool:
        days = self._settings.keep_days
        if pruning.purge(self._database):
            return True
        return days is not None and pruning.prune_one(self._database, days) > 0


def _repeat(step: Callable[[], bool], seconds: float) -> None:
    until = time.monotonic() + seconds
    while step() and time.monotonic() < until:
        pass
