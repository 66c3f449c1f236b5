"""The figures behind `/metrics`. They are kept in the database, so they cover every worker."""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate

import sqlalchemy as sql

from makespan_store.database import Change, Database, current_time
from makespan_store.tables import ACTIVE, STATUSES, batches, notifications, tallies

_BUCKETS = (0.01, 0.1, 1.0, 10.0, 60.0, 600.0, 3600.0, math.inf)
_ADD = sql.text(
    "INSERT INTO tallies (name, value) VALUES (:name, :value)"
    " ON CONFLICT (name) DO UPDATE SET value = tallies.value + excluded.value"
)


@dataclass(frozen=True, slots=True)
class Figures:
    queued: int
    running: int
    oldest_queued_seconds: float
    ended: dict[str, float]
    attempts_lost: float
    solve_seconds: float
    solves_within: dict[float, float]
    notifications_pending: int
    notifications_ended: dict[str, float]


def add(change: Change, amounts: Mapping[str, float]) -> None:
    if rows := [{"name": name, "value": value} for name, value in amounts.items() if value]:
        change.connection.execute(_ADD, rows)


def add_solve_times(change: Change, seconds: Sequence[float]) -> None:
    buckets = Counter(_BUCKETS[bisect_left(_BUCKETS, each)] for each in seconds)
    counts = {_bucket_name(bound): count for bound, count in buckets.items()}
    add(change, {"solve_seconds": sum(seconds), **counts})


def figures(database: Database) -> Figures:
    unfinished = sql.select(
        sql.func.sum(batches.c.queued),
        sql.func.sum(batches.c.running),
        sql.func.min(sql.case((batches.c.queued > 0, batches.c.created_at))),
    ).where(batches.c.finished_at.is_(None))
    pending = sql.select(sql.func.count()).where(notifications.c.next_at.is_not(None))
    with database.reading() as connection:
        queued, running, oldest = connection.execute(unfinished).one()
        totals = {row.name: row.value for row in connection.execute(sql.select(tallies))}
        notifications_pending = connection.execute(pending).scalar_one()
        now = current_time(connection)
    within = accumulate(totals.get(_bucket_name(bound), 0) for bound in _BUCKETS)
    return Figures(
        queued=queued or 0,
        running=running or 0,
        oldest_queued_seconds=0 if oldest is None else max(0, now - oldest),
        ended={status: totals.get(status, 0) for status in STATUSES if status not in ACTIVE},
        attempts_lost=totals.get("attempts_lost", 0),
        solve_seconds=totals.get("solve_seconds", 0),
        solves_within=dict(zip(_BUCKETS, within, strict=True)),
        notifications_pending=notifications_pending,
        notifications_ended={
            status: totals.get(f"notifications_{status}", 0) for status in ("delivered", "failed")
        },
    )


def _bucket_name(bound: float) -> str:
    return f"solves_up_to_{bound:g}"
