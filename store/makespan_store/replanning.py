"""What a routine that re-plans needs from its earlier runs."""

import json
from datetime import datetime

import sqlalchemy as sql

from makespan_store import ids
from makespan_store.documents import encode
from makespan_store.submissions import NewRun
from makespan_store.tables import batches, results, runs

_ROWS_PER_QUERY = 20


def continued(connection: sql.Connection, routine: str, run: NewRun, now: datetime) -> NewRun:
    """The run, with a copy of the routine's last plan of its instance, to go on from at `now`.

    The plan is copied unread, since this holds the write lock. A solver process advances it.
    """
    opening = b'{"now":%b' % encode(now.isoformat())
    if (last := _last_plan(connection, routine, run.name)) is None:
        return run._replace(continuation=opening + b"}")
    number, run_id = last
    result = connection.scalar(sql.select(results.c.document).where(results.c.run == number))
    return run._replace(previous=run_id, continuation=b'%b,"result":%b}' % (opening, result))


def _last_plan(connection: sql.Connection, routine: str, name: str) -> tuple[int, str] | None:
    """The number and id of the latest run that has a schedule."""
    query = sql.select(runs.c.number, batches.c.id, results.c.summary).select_from(
        runs.join(batches, batches.c.number == runs.c.batch).join(
            results, results.c.run == runs.c.number
        )
    )
    query = query.where(runs.c.name == name, batches.c.routine == routine)
    older = query = query.order_by(runs.c.number.desc()).limit(_ROWS_PER_QUERY)
    while rows := connection.execute(older).all():
        for number, batch_id, summary in rows:
            if json.loads(summary)["status"] in ("optimal", "feasible"):
                return number, ids.run_id(batch_id, number)
        older = query.where(runs.c.number < rows[-1].number)
    return None
