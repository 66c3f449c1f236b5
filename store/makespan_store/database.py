"""Connections and transactions. What differs between SQLite and PostgreSQL is here."""

import copy
import logging
import sqlite3
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import sqlalchemy as sql
from sqlalchemy import exc

from makespan.model.errors import InputError
from makespan_store.access import Caller
from makespan_store.errors import RefusedError, SchemaError, UnavailableError
from makespan_store.settings import Settings
from makespan_store.tables import REVISION

log = logging.getLogger(__name__)

_LOCK_WAIT_SECONDS = 30
_PAUSE_SECONDS = 0.05  # SQLite's writers do not queue: they look for the lock at this interval
# PostgreSQL's error codes.
_READ_ONLY = "25006"  # as during a failover
_OUTAGES = (_READ_ONLY, "25P03", "42P01")  # also: frozen in a transaction; no tables yet
_PAST_A_LIMIT = "54"  # a class of them, which the driver counts among the operational errors
_NOT_IN_ENCODING = "22P05"
_POSTGRES_CONNECTION = {
    "autocommit": True,  # only changes begin a transaction, which halves a query's round trips
    "client_encoding": "utf8",  # or a SQL_ASCII database would hand out its text as bytes
    "connect_timeout": 5,
    "keepalives_idle": 30,  # these two end the wait for a server that has vanished
    "tcp_user_timeout": 60_000,
    "prepare_threshold": None,  # a prepared plan would outlive the table sizes it was made for
}
_POSTGRES_TYPES = {
    sql.BigInteger: "int8",
    sql.Integer: "int4",
    sql.Double: "float8",
    sql.Text: "text",
    sql.LargeBinary: "bytea",
}
_POOL = {"pool_size": 10, "max_overflow": 40}  # together, more than the API has threads

# A process that freezes inside a change loses its connection, and so the lock. The planner's
# statistics lag far behind a queue, so it is told to use the indexes that each change is made for.
_POSTGRES_CHANGE = """
    SELECT set_config('idle_in_transaction_session_timeout', '15s', true),
           set_config('lock_timeout', '{wait}s', true),
           set_config('enable_seqscan', 'off', true),
           set_config('enable_sort', 'off', true),
           set_config('jit', 'off', true),
           {lock}, extract(epoch FROM clock_timestamp())::float8
"""
_POSTGRES_LOCK = "pg_advisory_xact_lock(hashtext('makespan'))"


@dataclass(frozen=True, slots=True)
class Change:
    """A writing transaction. `now` is the database's time, so hosts need not agree on theirs."""

    connection: sql.Connection
    now: float
    events: list[tuple[int, str, dict[str, Any]]] = field(default_factory=list)
    to_notify: set[int] = field(default_factory=set)  # batches that have ended, and have a URL

    def log(self, message: str, level: int = logging.INFO, **about: Any) -> None:
        """Log after the commit, so that the log is true and a slow one holds no lock."""
        self.events.append((level, message, about))

    @contextmanager
    def savepoint(self) -> Iterator[None]:
        """If the block raises, undo only what it did."""
        logged = len(self.events)
        self.connection.exec_driver_sql("SAVEPOINT part")
        try:
            yield
        except Exception:
            self.connection.exec_driver_sql("ROLLBACK TO SAVEPOINT part")
            del self.events[logged:]
            raise

    def insert_many(
        self, table: sql.Table, columns: Sequence[str], rows: Sequence[tuple[Any, ...]]
    ) -> None:
        """Insert by the driver's fastest way, which is several times faster than SQLAlchemy's."""
        target = f"{table.name} ({', '.join(columns)})"
        if self.connection.dialect.name == "sqlite":
            marks = ", ".join("?" * len(columns))
            self.connection.exec_driver_sql(f"INSERT INTO {target} VALUES ({marks})", list(rows))
            return
        cursor: Any = self.connection.connection.cursor()
        with cursor, cursor.copy(f"COPY {target} FROM STDIN (FORMAT BINARY)") as stream:
            stream.set_types([_POSTGRES_TYPES[type(table.c[name].type)] for name in columns])
            for row in rows:
                stream.write_row(row)


class Database:
    """A pool of connections, shared by a process's threads. It acts for its `caller`."""

    def __init__(self, settings: Settings) -> None:
        self.caller = Caller()
        self._engine = _create_engine(_url(settings))
        self._schema_in_doubt = threading.Event()

    def for_caller(self, caller: Caller) -> "Database":
        """The same pool, confined to what this caller may see, and logging under its name."""
        confined = copy.copy(self)
        confined.caller = caller
        return confined

    def log(self, message: str, level: int = logging.INFO, **about: Any) -> None:
        if self.caller.name is not None:
            about["key"] = self.caller.name
        if self.caller.team is not None:
            about["team"] = self.caller.team
        log.log(level, message, extra=about)

    def require_schema(self) -> None:
        """From now on, check the schema after each new connection, before anything else is done.

        The database may be down at first, or come back from an outage as another one.
        """
        self._schema_in_doubt.set()
        sql.event.listen(self._engine, "connect", self._doubt_schema)

    @contextmanager
    def reading(self) -> Iterator[sql.Connection]:
        """A connection for queries. It never waits for a writer."""
        driver = self._engine.dialect.loaded_dbapi
        try:
            with self._engine.connect() as connection:
                if self._schema_in_doubt.is_set():
                    _check_schema(connection)
                    self._schema_in_doubt.clear()
                yield connection.execution_options(caller=self.caller)
        except (exc.DBAPIError, exc.TimeoutError, driver.Error) as error:
            cause = getattr(error, "orig", error)
            code, reason = getattr(cause, "sqlstate", None) or "", str(cause).partition("\n")[0]
            if code == _READ_ONLY:
                self._engine.dispose()  # new connections may reach the new primary
            if code == _NOT_IN_ENCODING:
                raise InputError(f"the database cannot store this text: {reason}") from error
            if _is_outage(error, cause, code, driver):
                raise UnavailableError(f"the database is unavailable: {reason}") from error
            if isinstance(cause, driver.IntegrityError):
                raise
            raise RefusedError(f"the database refused: {reason}") from error

    @contextmanager
    def changing(self, *, only_inserts: bool = False) -> Iterator[Change]:
        """A transaction that commits at the end of the block.

        Changes take turns, on both databases, so that none can deadlock or act on a stale read.
        One that `only_inserts` new rows runs beside the others where the database allows it.
        """
        with self.reading() as connection:
            if connection.dialect.name == "sqlite":
                connection.exec_driver_sql("BEGIN IMMEDIATE")
                now = time.time()
            else:
                connection.exec_driver_sql("BEGIN ISOLATION LEVEL READ COMMITTED")
                lock = "NULL" if only_inserts else _POSTGRES_LOCK
                opening = _POSTGRES_CHANGE.format(wait=_LOCK_WAIT_SECONDS, lock=lock)
                now = connection.exec_driver_sql(opening).one()[-1]
            change = Change(connection, now)
            yield change
            connection.commit()
        for level, message, about in change.events:
            self.log(message, level, **about)

    def check_schema(self) -> None:
        """Refuse a database that was not migrated to this version's tables."""
        with self.reading() as connection:
            _check_schema(connection)

    def check_usable(self) -> None:
        """Refuse a database that has another schema, or that takes no writes."""
        with self.reading() as connection:
            _check_schema(connection)
            is_sqlite = connection.dialect.name == "sqlite"
            if is_sqlite or connection.scalar(sql.text("SHOW transaction_read_only")) == "off":
                return
        self._engine.dispose()
        raise UnavailableError("the database is unavailable: it is read-only")

    def let_others_write(self) -> None:
        """Call between the transactions of a long piece of work."""
        if self._engine.dialect.name == "sqlite":
            time.sleep(_PAUSE_SECONDS)

    def close(self) -> None:
        self._engine.dispose()

    def _doubt_schema(self, *_: object) -> None:
        self._schema_in_doubt.set()


def current_time(connection: sql.Connection) -> float:
    """The time by the database's clock, which is the one that all stored times follow."""
    if connection.dialect.name == "sqlite":
        return time.time()
    return float(connection.scalar(sql.text("SELECT extract(epoch FROM clock_timestamp())")))


def _check_schema(connection: sql.Connection) -> None:
    found = None
    if sql.inspect(connection).has_table("alembic_version"):
        found = connection.scalar(sql.text("SELECT version_num FROM alembic_version"))
    if found != REVISION:
        advice = "upgrade Makespan" if found and found > REVISION else "run `makespan migrate`"
        raise SchemaError(
            f"the database has schema {found or 'none'}, and this version needs {REVISION};"
            f" {advice}"
        )


def _is_outage(error: Exception, cause: Exception, code: str, driver: Any) -> bool:
    return not code.startswith(_PAST_A_LIMIT) and (
        isinstance(cause, driver.OperationalError | exc.TimeoutError)
        or type(cause) is sqlite3.DatabaseError  # a damaged file, or not a database at all
        or code in _OUTAGES
        or getattr(error, "connection_invalidated", False)
    )


def _url(settings: Settings) -> sql.URL:
    if settings.database_url is None:
        settings.data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
        return sql.URL.create("sqlite", database=str(settings.data_dir / "makespan.db"))
    expected = "must look like postgresql://user:password@host/name or sqlite:///file"
    try:
        url = sql.make_url(settings.database_url)
    except (exc.ArgumentError, ValueError):
        raise InputError(expected, "MAKESPAN_DATABASE_URL") from None
    if url.get_backend_name() in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() != "sqlite" or url.database in (None, "", ":memory:"):
        raise InputError(expected, "MAKESPAN_DATABASE_URL")
    return url.set(drivername="sqlite")


def _create_engine(url: sql.URL) -> sql.Engine:
    if url.get_backend_name() == "sqlite":
        manual_begin = {"isolation_level": None, "timeout": _LOCK_WAIT_SECONDS}
        engine = sql.create_engine(url, connect_args=manual_begin, **_POOL)
        sql.event.listen(engine, "connect", _set_up_sqlite)
        return engine
    return sql.create_engine(url, connect_args=_POSTGRES_CONNECTION, pool_pre_ping=True, **_POOL)


def _set_up_sqlite(connection: sqlite3.Connection, _record: object) -> None:
    try:
        connection.execute("PRAGMA journal_mode = WAL")
    except sqlite3.OperationalError:  # two processes switched a new file at once, which never waits
        time.sleep(0.5)
        connection.execute("PRAGMA journal_mode = WAL")
    connection.execute("PRAGMA synchronous = FULL")  # a commit survives a power cut
    connection.execute("PRAGMA temp_store = MEMORY")  # a full TMPDIR then stops no change
    connection.execute(f"PRAGMA journal_size_limit = {64 * 2**20}")
