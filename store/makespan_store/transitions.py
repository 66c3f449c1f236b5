"""The one place where a run's state changes.

queued -> running       a worker claims it, under a lease and a token
running -> succeeded    the holder of the token reports a result; or it is stopped at its checkpoint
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
    """Move those of the chosen runs that are in state `before`, and return their numbers.

    Runs that succeed are given their `outcome` among the values.
    """
    ended = None if after in ACTIVE else change.now
    defaults = {"token": None, "lease_until": None, "progress": None, "finished_at": ended}
    if after == "queued":
        defaults["worker"] = None
    update = sql.update(runs).where(runs.c.status == before, which)
    update = update.values(status=after, **defaults | values).returning(runs.c.number)
    moved = list(change.connection.scalars(update))
    gaining = (after, values["outcome"]) if after == "succeeded" else (after,)
    ended_by_team: Counter[str] = Counter()
    for batch, count in Counter(map(ids.batch_of, moved)).items():
        row = change.connection.execute(
            _recount(before, gaining), {"batch": batch, "moved": count, "now": change.now}
        ).one()
        ended_by_team[row.team] += 0 if after in ACTIVE else count
        if row.finished_at is not None and row.notify:
            change.to_notify.add(batch)
    for team, count in ended_by_team.items():
        metrics.add(change, team, dict.fromkeys(gaining, count))
    return moved


@cache
def _recount(before: str, gaining: tuple[str, ...]) -> sql.Executable:
    """Counts `moved` runs of a `batch` under their new state, and ends it `now` if none is left."""
    moved = sql.bindparam("moved", type_=sql.Integer)
    counts = {name: batches.c[name] + moved for name in gaining}
    counts[before] = batches.c[before] - moved
    queued, running = (counts.get(status, batches.c[status]) for status in ACTIVE)
    finished_at = sql.case((queued + running == 0, sql.bindparam("now", type_=sql.Double)))
    recount = sql.update(batches).values(**counts, finished_at=finished_at, notification=None)
    recount = recount.where(batches.c.number == sql.bindparam("batch"))
    return recount.returning(*batches.c["finished_at", "notify", "team"])
