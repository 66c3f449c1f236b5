"""Deletes what ended long ago."""

import sqlalchemy as sql

from makespan_store import ids
from makespan_store.database import Database
from makespan_store.tables import batches, firings, inputs, results, runs

_DAY_SECONDS = 86_400


def prune_one(database: Database, keep_days: float) -> int:
    """Delete one batch or single run that ended over `keep_days` ago; return its number of runs.

    One at a time keeps each transaction short. Once there is none left, old firings go too.
    """
    with database.changing() as change:
        connection, cutoff = change.connection, change.now - keep_days * _DAY_SECONDS
        old = sql.select(*batches.c["number", "id", "total"]).where(batches.c.finished_at < cutoff)
        if (batch := connection.execute(old.limit(1)).first()) is None:
            its_batch = sql.exists().where(batches.c.number == firings.c.batch)
            connection.execute(sql.delete(firings).where(firings.c.fired_at < cutoff, ~its_batch))
            return 0
        for run in (results.c.run, inputs.c.run, runs.c.number):
            connection.execute(sql.delete(run.table).where(ids.in_batch(run, batch.number)))
        connection.execute(sql.delete(batches).where(batches.c.number == batch.number))
        change.log("pruned", batch=batch.id, total=batch.total)
    return int(batch.total)
