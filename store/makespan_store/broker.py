"""The Celery app's configuration, and the sending of its one task: "solve the next chunk".

The message holds no data. The task claims its runs from the database, so a message that is lost or
sent twice does no harm.
"""

import logging
import os
import threading
from typing import Any
from urllib.parse import parse_qsl, urlencode

from celery import Celery

from makespan.model import fields
from makespan.model.errors import InputError
from makespan_store.settings import Settings

log = logging.getLogger(__name__)

TASK = "makespan.solve_chunk"
QUEUE = "makespan"
NO_BROKER = "none"  # as the URL: workers then find their runs by looking at the database
_IN_PROCESS = "memory://"
_PROBE_KEY = "makespan.probe"
_SCHEMES = ("redis://", "rediss://", "redis+socket://")
_CERTIFICATE_RULES = ("required", "optional", "none", "CERT_REQUIRED", "CERT_OPTIONAL", "CERT_NONE")
_SOCKET_SECONDS = 3


def celery_app(settings: Settings) -> Celery:
    url = _broker_url(settings)
    for variable in [name for name in os.environ if name.startswith("CELERY_")]:
        del os.environ[variable]  # meant for another application, yet they would override these
    app = Celery("makespan", broker=url, set_as_current=False, fixups=[])
    app.conf.update(
        accept_content=["json"],
        task_serializer="json",
        task_ignore_result=True,
        task_default_queue=QUEUE,
        task_acks_late=True,
        broker_connection_max_retries=None,
        broker_connection_retry_on_startup=True,
        broker_channel_error_retry=True,  # such as READONLY from a replica, and OOM
        broker_transport_options={
            # Leases redeliver work. The broker's own redelivery would start long tasks twice.
            "ack_emulation": False,
            "socket_timeout": _SOCKET_SECONDS,
            "socket_connect_timeout": _SOCKET_SECONDS,
        },
    )
    return app


def _broker_url(settings: Settings) -> str:
    """Kombu would take any certificate, unless the URL says otherwise."""
    url, place = settings.broker_url or "", "MAKESPAN_BROKER_URL"
    if url == NO_BROKER:
        return _IN_PROCESS
    if not url.startswith(_SCHEMES):
        cause = f"must be a URL such as redis://host:6379/0, or '{NO_BROKER}' to do without one"
        raise InputError(cause, place)
    if not url.startswith("rediss://"):
        return url
    address, _, query = url.partition("?")
    given = {"ssl_cert_reqs": "required", **dict(parse_qsl(query))}
    rule = fields.choice(given["ssl_cert_reqs"], f"{place}, ssl_cert_reqs", _CERTIFICATE_RULES)
    given.setdefault("ssl_check_hostname", str(not rule.lower().endswith("none")).lower())
    return f"{address}?{urlencode(given)}"


class Publisher:
    """Sends the task from a thread of its own, so that no caller waits for the broker."""

    def __init__(self, app: Celery) -> None:
        self._app = app
        self.has_broker = app.conf.broker_url != _IN_PROCESS
        self._wanted = threading.Event()
        # Celery imports its parts on first use, in cycles. Two threads doing so can deadlock.
        app.finalize()
        _ = app.amqp, app.backend, app.events.Dispatcher, app.connection_for_write().transport
        if self.has_broker:
            threading.Thread(target=self._send_when_wanted, name="publisher", daemon=True).start()

    def wake_worker(self) -> None:
        self._wanted.set()

    def broker_fault(self) -> str | None:
        """Why the broker would take no message. A replica or a full one still answers a ping."""
        if not self.has_broker:
            return None
        try:
            with self._app.connection_for_write() as connection:
                connection.ensure_connection(max_retries=0)
                channel: Any = connection.default_channel
                channel.client.set(_PROBE_KEY, "", ex=1)
        except Exception as error:  # kombu, redis and the socket each raise their own kinds
            return str(error) or type(error).__name__
        return None

    def _send_when_wanted(self) -> None:
        was_down = False
        while self._wanted.wait():
            self._wanted.clear()
            try:
                self._send()
                was_down = False
            except Exception as error:
                if not was_down:
                    log.warning("the broker is unavailable", extra={"cause": str(error)})
                was_down = True

    def _send(self) -> None:
        """One waiting message is enough, since a worker that finds more work sends another."""
        with self._app.connection_for_write() as connection:
            connection.ensure_connection(max_retries=0)
            channel: Any = connection.default_channel
            if not channel.queue_declare(QUEUE).message_count:
                self._app.send_task(TASK, connection=connection, retry=False)
