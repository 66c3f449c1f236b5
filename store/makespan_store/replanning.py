"""What a routine that re-plans needs from its earlier runs."""

from datetime import datetime
from typing import Any

import sqlalchemy as sql

from makespan_store import ids
from makespan_store.documents import encode
from makespan_store.submissions import NewRun
from makespan_store.tables import PLANNED, batches, results, runs


def its_batches(routine: Any) -> sql.ColumnElement[bool]:
    """Those since it was made, or last planned afresh; not those of a former one of its name."""
    if routine.first_batch is None:
        return sql.false()
    same_name = (batches.c.routine == routine.name) & (batches.c.team == routine.team)
    return sql.and_(same_name, batches.c.number >= routine.first_batch)


def continued(
    connection: sql.Connection, routine: Any, run: NewRun, now: datetime, *, afresh: bool
) -> NewRun:
    """The run, with a copy of the routine's last plan of its instance, to go on from at `now`.

    The plan is copied unread, since this holds the write lock. A solver process advances it.
    """
    opening = b'{"now":%b' % encode(now.isoformat())
    last = None if afresh else _last_plan(connection, routine, run.name)
    if last is None:
        return run._replace(continuation=opening + b"}")
    result = connection.scalar(sql.select(results.c.document).where(results.c.run == last.number))
    continuation = b'%b,"result":%b}' % (opening, result)
    return run._replace(previous=ids.run_id(last.id, last.number), continuation=continuation)


def _last_plan(connection: sql.Connection, routine: Any, name: str) -> Any:
    """The `number` of the latest run that has a schedule, and its batch's `id`."""
    query = sql.select(runs.c.number, batches.c.id)
    query = query.join_from(runs, batches, batches.c.number == runs.c.batch)
    query = query.where(runs.c.name == name, runs.c.outcome.in_(PLANNED), its_batches(routine))
    return connection.execute(query.order_by(runs.c.number.desc()).limit(1)).first()
