"""The Celery app's configuration, and the one message that it carries: "there is work".

The message holds no data. A worker that gets it claims runs from the database, so a message that
is lost or sent twice does no harm.
"""

import logging
import os
import threading
from typing import Any

from celery import Celery

from makespan.model.errors import InputError
from makespan_store.settings import Settings

log = logging.getLogger(__name__)

WORK_TASK = "makespan.work"
_QUEUE = "makespan"
_SCHEMES = ("redis://", "rediss://", "redis+socket://")
_SOCKET_SECONDS = 3


def celery_app(settings: Settings) -> Celery:
    if not (settings.broker_url or "").startswith(_SCHEMES):
        cause = "must be set to a URL such as redis://host:6379/0; `makespan serve` needs none"
        raise InputError(cause, "MAKESPAN_BROKER_URL")
    for variable in [name for name in os.environ if name.startswith("CELERY_")]:
        del os.environ[variable]  # meant for another application, yet they would override these
    app = Celery("makespan", broker=settings.broker_url, set_as_current=False, fixups=[])
    app.conf.update(
        accept_content=["json"],
        task_serializer="json",
        task_ignore_result=True,
        task_default_queue=_QUEUE,
        task_acks_late=True,
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        broker_connection_max_retries=None,
        broker_connection_retry_on_startup=True,
        broker_transport_options={
            # Leases redeliver work. The broker's own redelivery would start long tasks twice.
            "ack_emulation": False,
            "socket_timeout": _SOCKET_SECONDS,
            "socket_connect_timeout": _SOCKET_SECONDS,
        },
    )
    return app


class Bell:
    """Wakes a worker, from a thread of its own so that no caller waits for the broker."""

    def __init__(self, app: Celery) -> None:
        self._app = app
        self._rung = threading.Event()
        # Celery imports its parts on first use, in cycles. Two threads doing so can deadlock.
        app.finalize()
        _ = app.amqp, app.backend, app.events.Dispatcher, app.connection_for_write().transport
        threading.Thread(target=self._send_when_rung, name="bell", daemon=True).start()

    def ring(self) -> None:
        self._rung.set()

    def broker_answers(self) -> bool:
        try:
            with self._app.connection_for_write() as connection:
                connection.ensure_connection(max_retries=0)
        except Exception:
            return False
        return True

    def _send_when_rung(self) -> None:
        was_down = False
        while self._rung.wait():
            self._rung.clear()
            try:
                self._send()
                was_down = False
            except Exception as error:  # kombu, redis and the socket each raise their own kinds
                if not was_down:
                    log.warning("the broker is unavailable", extra={"cause": str(error)})
                was_down = True

    def _send(self) -> None:
        """One waiting message is enough, since each worker that finds work rings again."""
        with self._app.connection_for_write() as connection:
            connection.ensure_connection(max_retries=0)
            channel: Any = connection.default_channel
            if not channel.queue_declare(_QUEUE).message_count:
                self._app.send_task(WORK_TASK, connection=connection, retry=False)
