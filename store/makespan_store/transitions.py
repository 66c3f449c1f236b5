"""The one place where a run's state changes.

queued -> running       a worker claims it, under a lease and a token
running -> succeeded    the holder of the token reports a result
running -> failed       ... or an error; or the last attempt is lost
running -> queued       it is handed back, or an attempt is lost
queued, running -> cancelled -> queued, failed -> queued        a user asks
"""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import sqlalchemy as sql

from makespan_store import ids, metrics, notifications
from makespan_store.database import Change, Database
from makespan_store.tables import ACTIVE, batches, runs

Condition = sql.ColumnElement[bool]


@contextmanager
def moving(database: Database) -> Iterator[Change]:
    """A transaction for `move`. The notifications of what has ended are committed with it."""
    with database.changing() as change:
        yield change
        notifications.add(change, change.to_notify)


def move(change: Change, before: str, after: str, which: Condition, **values: Any) -> list[int]:
    """Move those of the chosen runs that are in state `before`, and return their numbers."""
    ended = None if after in ACTIVE else change.now
    defaults = {"token": None, "lease_until": None, "progress": None, "finished_at": ended}
    if after == "queued":
        defaults["worker"] = None
    update = sql.update(runs).where(runs.c.status == before, which)
    update = update.values(status=after, **defaults | values).returning(runs.c.number)
    moved = list(change.connection.scalars(update))
    for batch, count in Counter(map(ids.batch_of, moved)).items():
        row = change.connection.execute(
            _recount(before, after), {"batch": batch, "moved": count, "now": change.now}
        ).one()
        if row.finished_at is not None and row.notify:
            change.to_notify.add(batch)
    if after not in ACTIVE:
        metrics.add(change, {after: len(moved)})
    return moved


@cache
def _recount(before: str, after: str) -> sql.Executable:
    """Counts `moved` runs of a `batch` under their new state, and ends it `now` if none is left."""
    moved = sql.bindparam("moved", type_=sql.Integer)
    counts = {before: batches.c[before] - moved, after: batches.c[after] + moved}
    queued, running = (counts.get(status, batches.c[status]) for status in ACTIVE)
    finished_at = sql.case((queued + running == 0, sql.bindparam("now", type_=sql.Double)))
    recount = sql.update(batches).values(**counts, finished_at=finished_at, notification=None)
    recount = recount.where(batches.c.number == sql.bindparam("batch"))
    return recount.returning(*batches.c["finished_at", "notify"])
