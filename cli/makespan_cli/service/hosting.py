"""What a command needs to host a part of the service: a socket, a database, signals."""

import errno
import os
import signal
import socket
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from makespan.model.cores import available_cores
from makespan.model.errors import InputError
from makespan_store.errors import SchemaError, UnavailableError
from makespan_store.logs import configure_logs
from makespan_store.settings import Settings
from makespan_workers.system import terminate_self

if TYPE_CHECKING:
    from makespan_store.database import Database

LOOPBACK = "127.0.0.1"
MOST_SOLVERS = 256

_PORT_WAIT_SECONDS = 3  # the children of a service that was killed free its port within this
_ORPHAN_SECONDS = 10
_DATABASE_POLL_SECONDS = 0.5


def when_told_to_stop(action: Callable[[int], object]) -> None:
    """On Ctrl-C, SIGTERM, Windows' Ctrl-Break, or a closed terminal unless `nohup` is used."""
    for name in ("SIGINT", "SIGTERM", "SIGBREAK", "SIGHUP"):
        ending = getattr(signal, name, None)
        if ending and not (name == "SIGHUP" and signal.getsignal(ending) == signal.SIG_IGN):
            signal.signal(ending, lambda number, _: action(number))


def listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    deadline = time.monotonic() + _PORT_WAIT_SECONDS
    while True:
        try:
            return socket.create_server((host, port), family=family, backlog=2048)
        except (OSError, TypeError) as error:
            in_use = isinstance(error, OSError) and error.errno == errno.EADDRINUSE
            if not in_use or time.monotonic() > deadline:
                cause = "the port is in use; choose another with --port" if in_use else error
                raise InputError(f"cannot listen there: {cause}", f"{host}:{port}") from None
        time.sleep(0.1)


def url_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


@contextmanager
def role_database(role: str, settings: Settings, *, child: bool) -> Iterator["Database"]:
    """Set a process up for a role. It starts even if the database is down, and waits for it.

    A database with another schema is refused: at once, or as soon as it answers.
    """
    from makespan_store.database import Database
    from makespan_workers.processes import when_parent_ends

    configure_logs(role, settings.log_level)
    if child:
        when_parent_ends(_stop_as_orphan)
    with closing(Database(settings)) as database:
        refusals: list[SchemaError] = []
        if not _has_answered(database):
            threading.Thread(target=_check_when_up, args=(database, refusals), daemon=True).start()
        database.require_schema()
        yield database
    if refusals:
        raise refusals[0]


@contextmanager
def managed_database(settings: Settings) -> Iterator["Database"]:
    """The database, for a command that manages it. A data folder's own needs no `migrate`."""
    from makespan_migrations import migrate
    from makespan_store.database import Database

    with closing(Database(settings)) as database:
        if settings.database_url is None:
            migrate(database)
        database.check_schema()
        yield database


@contextmanager
def local_service(workers: int | None) -> Iterator[str]:
    """A private service with a temporary database, and its address."""
    from makespan_workers import embedded

    when_told_to_stop(lambda number: sys.exit(128 + number))
    with (
        tempfile.TemporaryDirectory(prefix="makespan-", ignore_cleanup_errors=True) as folder,
        listen(LOOPBACK, 0) as listener,
    ):
        settings = Settings.load(data_dir=Path(folder), log_level="error")
        settings = replace(settings, database_url=None, broker_url=None, keep_days=None)
        configure_logs("local", "warning")
        with embedded.running(settings, listener, workers or available_cores(), disposable=True):
            yield url_of(listener)


def _has_answered(database: "Database") -> bool:
    try:
        database.check_schema()
    except SchemaError:
        raise
    except UnavailableError:
        return False
    return True


def _check_when_up(database: "Database", refusals: list[SchemaError]) -> None:
    try:
        while not _has_answered(database):
            time.sleep(_DATABASE_POLL_SECONDS)
    except SchemaError as error:
        refusals.append(error)
        while signal.getsignal(signal.SIGTERM) == signal.SIG_DFL:  # the role is still starting
            time.sleep(_DATABASE_POLL_SECONDS)
        terminate_self()


def _stop_as_orphan() -> None:
    terminate_self()
    time.sleep(_ORPHAN_SECONDS)
    os._exit(1)
