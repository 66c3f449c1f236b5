"""The Celery worker. Each task claims one chunk of runs, and returns the ids of those it solved.

A task comes from the broker when runs are submitted. The worker also queues one for itself after a
chunk while runs are left, and when it is idle and finds some in the database. Both kinds go through
Celery's pool and events alike, but the second needs no broker, so solving never depends on one.
"""

import logging
import threading
import uuid
import warnings
from contextlib import suppress
from dataclasses import asdict
from typing import Any, cast

from celery import Celery, bootsteps, signals
from celery.exceptions import Ignore, SecurityWarning
from celery.utils.functional import noop
from celery.worker import state
from celery.worker.request import Request
from kombu.message import Message
from kombu.serialization import dumps

from makespan.model.errors import MakespanError
from makespan_store import queue
from makespan_store.broker import NO_BROKER, QUEUE, TASK, Publisher, celery_app
from makespan_store.database import Database
from makespan_store.errors import SchemaError, UnavailableError
from makespan_store.logs import show_own_events
from makespan_store.settings import Settings
from makespan_workers import broker_outages
from makespan_workers.chunk import check_in_seconds
from makespan_workers.heartbeat import Heartbeat, process_name
from makespan_workers.precompiling import precompile_once
from makespan_workers.processes import surviving
from makespan_workers.slots import Slots

log = logging.getLogger(__name__)

_LONGEST_RESULT = 20_000  # characters in an event: room for the ids of a whole chunk
_UNBROKERED_POLL_SECONDS = 0.1  # no message tells of new runs
_LAST_WAIT_SECONDS = 3  # for a database that hangs


def run_worker(
    settings: Settings, database: Database, concurrency: int, *, precompile: bool = True
) -> None:
    """Solve `concurrency` runs at a time until SIGINT or SIGTERM, then hand back the unfinished."""
    signals.setup_logging.connect(lambda **_: None, weak=False)  # keeps the JSON logs
    worker = worker_app(settings, database).Worker(
        hostname=process_name("worker"),
        concurrency=concurrency,
        quiet=True,
        redirect_stdouts=False,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=settings.broker_url == NO_BROKER,
        precompile=precompile,
    )
    worker.start()
    if worker.exitcode:
        raise MakespanError("the worker failed; its log has the cause")


def worker_app(settings: Settings, database: Database | None = None) -> Celery:
    """The app with its task. Without a `database`, a worker opens its own when it starts."""
    app, has_broker = celery_app(settings), settings.broker_url != NO_BROKER
    app.conf.update(
        worker_pool="threads",  # they only pass runs between the database and solver processes
        worker_prefetch_multiplier=1,
        worker_disable_prefetch=has_broker,  # a busy worker leaves a message to an idle one
        worker_enable_prefetch_count_reduction=False,
        worker_send_task_events=has_broker,
        worker_enable_remote_control=has_broker,
    )
    broker_outages.install(app)
    app.steps["worker"].add(type("Solving", (_Solving,), {"given": (settings, database)}))
    app.task(
        name=TASK,
        bind=True,
        shared=False,
        Request=_ChunkRequest,
        resultrepr_maxsize=_LONGEST_RESULT,
    )(_solve_chunk)
    # Celery warns against root because of pickled messages, which are not accepted here.
    warnings.simplefilter("ignore", SecurityWarning)
    return app


def _solve_chunk(task: Any) -> dict[str, list[str]]:
    """Claim the next runs from the database, and solve them."""
    step: _Solving = task.solving
    done = step.slots.solve_chunk(task.request.id)
    if done.more_waiting:
        step.queue_task(despite_load=True)
    if task.request.id in step.terminated:
        step.terminated.remove(task.request.id)
        raise Ignore  # it was announced as revoked, which an event of success would undo
    return asdict(done.tally)


class _Solving(bootsteps.StartStopStep):
    """The part of a worker's start-up that is Makespan's: its solvers, and a polling thread."""

    requires = ("celery.worker.components:Pool",)
    given: tuple[Settings, Database | None]

    def __init__(self, worker: Any, precompile: bool = True, **_: Any) -> None:
        self._precompiles = precompile
        self._settings, database = self.given
        self.database = database or _own_database(self._settings)
        self.terminated: set[str] = set()  # the ids of tasks
        self._worker = worker
        self._publisher = Publisher(worker.app)
        self._queueing = threading.Lock()
        self._poller = threading.Thread(target=self._poll, name="poller", daemon=True)
        if not worker.pool_cls.__module__.endswith(".thread"):
            raise SystemExit("error: a Makespan worker has its own solver processes; omit --pool")

    def start(self, worker: Any) -> None:
        name, count, settings = worker.hostname, worker.concurrency, self._settings
        self.slots = Slots(
            settings, self.database, name, count, self._wake_another, self._takes_work
        )
        self._heartbeat = Heartbeat(self.database, name, "worker", settings.lease_seconds, count)
        worker.app.tasks[TASK].solving = self
        worker.consumer.update_strategies()  # or none would run until the broker first answers
        signals.worker_shutting_down.connect(lambda **_: self.slots.stopping.set(), weak=False)
        if self._precompiles:
            self.slots.compiling = True
            threading.Thread(target=self._precompile, name="precompiler", daemon=True).start()
        self._poller.start()
        log.info("started", extra={"worker": name, "concurrency": count})

    def close(self, worker: Any) -> None:
        if self._poller.is_alive():
            self.slots.stopping.set()

    def stop(self, worker: Any) -> None:
        if self._poller.ident is not None:
            self.slots.stopping.set()
            self._poller.join(_LAST_WAIT_SECONDS)

    def terminate(self, worker: Any) -> None:
        self.stop(worker)

    def queue_task(self, *, despite_load: bool = False) -> bool:
        """Queue a task in this worker if it has room, as though the broker had delivered it."""
        app = self._worker.app
        with self._queueing:
            if not (self._takes_work() and (despite_load or self._has_room())):
                return False
            headers, properties, body, _ = app.amqp.as_task_v2(str(uuid.uuid4()), TASK)
            content_type, encoding, data = dumps(body, "json")
            message = Message(data, None, content_type, encoding, None, properties, headers)
            with suppress(RuntimeError):  # the pool has just shut down
                self._worker.consumer.strategies[TASK](message, None, noop, noop, [])
        return True

    def _has_room(self) -> bool:
        return bool(len(state.reserved_requests) < self._worker.concurrency)

    def _takes_work(self) -> bool:
        """Not while stopping, nor after `celery control cancel_consumer`."""
        consuming = QUEUE in self._worker.app.amqp.queues.consume_from
        return consuming and not self.slots.stopping.is_set()

    def _wake_another(self) -> None:
        if not self.queue_task():
            self._publisher.wake_worker()

    def _precompile(self) -> None:
        with surviving(log, "compiling"):
            precompile_once()
        self.slots.compiling = False

    def _poll(self) -> None:
        """A worker whose solvers cannot start sends no heartbeat, so that its fault shows."""
        pause = check_in_seconds(self._settings.lease_seconds)
        while not self.slots.stopping.is_set():
            is_quick = False
            with surviving(log, "polling the database"):
                if self.slots.can_solve:
                    self._heartbeat.send_if_due()
                if self._has_room() and (
                    not self.slots.can_solve or queue.has_waiting(self.database)
                ):
                    self.queue_task()
                is_quick = self.slots.can_solve and not self._publisher.has_broker
            self.slots.stopping.wait(_UNBROKERED_POLL_SECONDS if is_quick else pause)
        self._heartbeat.leave()


class _ChunkRequest(Request):
    """What Celery's remote control sees of a task, and does to it."""

    def info(self, safe: bool = False) -> Any:
        return {**super().info(safe), "runs": self._held()}

    def terminate(self, pool: Any, signal: Any = None) -> None:
        """`celery control terminate` cancels the runs that the task has not finished."""
        self._step.terminated.add(self.id)
        with surviving(log, "terminating a task"):
            for run_id in self._held():
                queue.cancel(self._step.database, "run", run_id)
        cast(Any, self)._announce_revoked("terminated", True, signal, False)

    def cancel(self, pool: Any, signal: Any = None, emit_retry: bool = True) -> None:
        """A cold shutdown hands the runs back, as a warm one does."""
        self._step.slots.stopping.set()

    @property
    def _step(self) -> _Solving:
        return cast(_Solving, cast(Any, self.task).solving)

    def _held(self) -> list[str]:
        chunk = self._step.slots.chunks.get(self.id)
        return chunk.unfinished() if chunk else []


def _own_database(settings: Settings) -> Database:
    """For a worker that `celery` started. A database that is down is checked once it is back."""
    show_own_events(settings.log_level)
    database = Database(settings)
    try:
        database.check_schema()
    except SchemaError as error:
        raise SystemExit(f"error: {error}") from None
    except UnavailableError as error:
        log.warning(str(error))
    database.require_schema()
    return database
