"""Notifications, as a transactional outbox: stored with an ending, and sent later by beat."""

import logging
import secrets
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from datetime import UTC, datetime
from typing import NamedTuple

import sqlalchemy as sql

from makespan_store import metrics, views
from makespan_store.access import NO_TEAM
from makespan_store.database import Change, Database, current_time
from makespan_store.documents import encode
from makespan_store.paging import Record
from makespan_store.tables import batches, notifications

# The waits after each failed attempt: 13 attempts in about 31 hours.
RETRY_SECONDS = (1, 2, 5, 10, 30, 60, 300, 1_800, 7_200, 18_000, 36_000, 50_400)

_LONGEST_ASKED_SECONDS = 3_600
_PER_RECEIVER = 16  # attempts at a time, so that a slow receiver cannot crowd out the others
_COLUMNS = ("id", "batch", "url", "receiver", "status", "attempts", "next_at", "payload", "team")
_TIMES = ("created_at", "started_at", "finished_at")
_SHARED_FIELDS = (
    "id",
    "name",
    "priority",
    "submitted_by",
    "team",
    "notify",
    "created_at",
    "finished_at",
)
_BATCH_FIELDS = (
    *_SHARED_FIELDS,
    "routine",
    "total",
    "done",
    "counts",
    "outcomes",
    "complete",
    "left_out",
    "variants",
)
_RUN_FIELDS = (
    *_SHARED_FIELDS,
    *("batch", "position", "status", "attempts", "jobs", "machines", "progress", "error"),
    *("summary", "worker", "previous", "started_at", "variant", "checkpoint", "stopped"),
)


class Delivery(NamedTuple):
    """A notification to send, after `attempts` that failed."""

    id: str
    url: str
    receiver: str
    attempts: int
    payload: bytes


class Outcome(NamedTuple):
    """How an attempt went: without an `error`, it was delivered."""

    delivery: Delivery
    error: str | None = None
    final: bool = False
    retry_after: float = 0.0


def add(change: Change, ended: Collection[int]) -> None:
    """Store a notification for each of these batches, or for its run if it is a single one."""
    if not ended:
        return
    from makespan_store.webhooks import receiver_of  # a worker loads httpx only if it comes to this

    rows = []
    for batch, kind, record in views.endings(change.connection, ended):
        message_id, url = f"msg_{secrets.token_hex(12)}", record["notify"]
        addressed = (message_id, batch, url, receiver_of(url))
        payload, team = _payload(kind, record), record["team"] or NO_TEAM
        rows.append((*addressed, "pending", 0, change.now, payload, team))
    change.insert_many(notifications, _COLUMNS, rows)
    link = sql.update(batches).where(batches.c.number == sql.bindparam("batch"))
    links = [{"notification": message_id, "batch": batch} for message_id, batch, *_ in rows]
    change.connection.execute(link, links)


def claim(
    database: Database, most: int, lease_seconds: float, under_way: Iterable[Delivery] = ()
) -> list[Delivery]:
    """Lease some that are due. One whose outcome is never recorded comes due again."""
    under_way = list(under_way)
    load = Counter(delivery.receiver for delivery in under_way)
    busy = [receiver for receiver, count in load.items() if count >= _PER_RECEIVER]
    query = sql.select(*notifications.c[Delivery._fields]).order_by(notifications.c.next_at)
    query = query.where(notifications.c.receiver.not_in(busy))
    query = query.where(notifications.c.id.not_in([delivery.id for delivery in under_way]))
    with database.reading() as connection:  # mostly nothing is due, which needs no lock
        due = query.where(notifications.c.next_at <= current_time(connection))
        if most < 1 or connection.execute(due.limit(1)).first() is None:
            return []
    with database.changing() as change:
        claimed = []
        for row in change.connection.execute(due.limit(most)).all():
            load[row.receiver] += 1
            if load[row.receiver] <= _PER_RECEIVER:
                claimed.append(Delivery(*row))
        lease = sql.update(notifications).values(next_at=change.now + lease_seconds)
        change.connection.execute(lease.where(notifications.c.id.in_([c.id for c in claimed])))
    return claimed


def record(database: Database, outcomes: Sequence[Outcome]) -> None:
    with database.changing() as change:
        for outcome in outcomes:
            _record(change, outcome)
        # Those of deleted batches were kept only to be sent.
        orphaned = ~sql.exists().where(batches.c.number == notifications.c.batch)
        these = notifications.c.id.in_([outcome.delivery.id for outcome in outcomes])
        settled = these & (notifications.c.status != "pending")
        change.connection.execute(sql.delete(notifications).where(settled, orphaned))


def _record(change: Change, outcome: Outcome) -> None:
    delivery, error = outcome.delivery, outcome.error
    next_at = None
    if error and not outcome.final and delivery.attempts < len(RETRY_SECONDS):
        asked = min(outcome.retry_after, _LONGEST_ASKED_SECONDS)
        next_at = change.now + max(RETRY_SECONDS[delivery.attempts], asked)
    status = "pending" if next_at else "failed" if error else "delivered"
    update = sql.update(notifications).values(
        status=status,
        attempts=notifications.c.attempts + 1,
        error=error,
        next_at=next_at,
        delivered_at=None if error else change.now,
        payload=notifications.c.payload if next_at else None,
    )
    update = update.where(notifications.c.id == delivery.id, notifications.c.status == "pending")
    team = change.connection.scalar(update.returning(notifications.c.team))
    if team is None:
        return
    about = {"notification": delivery.id, "receiver": delivery.receiver, "cause": error}
    change.log(f"notification {status}", logging.WARNING if error else logging.INFO, **about)
    if not next_at:
        metrics.add(change, team, {f"notifications_{status}": 1})


def _payload(kind: str, record: Record) -> bytes:
    """`data` is what the API shows at this moment."""
    data = {key: record[key] for key in (_RUN_FIELDS if kind == "run" else _BATCH_FIELDS)}
    data |= {key: _iso(data[key]) for key in _TIMES if data.get(key) is not None}
    if checkpoint := data.get("checkpoint"):
        data["checkpoint"] = checkpoint | {"saved_at": _iso(checkpoint["saved_at"])}
    event = f"run.{record['status']}" if kind == "run" else "batch.done"
    return encode({"type": event, "timestamp": data["finished_at"], "data": data})


def _iso(seconds: float) -> str:
    return datetime.fromtimestamp(seconds, UTC).isoformat().replace("+00:00", "Z")
