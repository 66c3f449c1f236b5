"""Deleting runs and batches: on request, or because they ended long ago.

A batch vanishes in one transaction. Its rows are then removed in short ones, by whoever deleted it,
or by beat if that process dies first.
"""

import sqlalchemy as sql

from makespan_store import ids
from makespan_store.database import Change, Database
from makespan_store.errors import ConflictError
from makespan_store.limits import MAX_VARIANTS, ROWS_PER_CHANGE
from makespan_store.tables import (
    ACTIVE,
    INPUT_OF_RUN,
    batches,
    checkpoints,
    deleted_batches,
    firings,
    inputs,
    notifications,
    results,
    runs,
)

_DAY_SECONDS = 86_400


def delete_run(database: Database, run_id: str) -> None:
    """Delete a run that has ended. Its batch counts one fewer, and goes with its last run."""
    with database.changing() as change:
        connection, number = change.connection, ids.run_number(change.connection, run_id)
        run = connection.execute(sql.select(runs).where(runs.c.number == number)).one()
        if run.status in ACTIVE:
            raise ConflictError(f"run {run_id} is still {run.status}; cancel it first")
        _remove_runs(change, number, number)
        _remove_unused_input(change, number - run.variant)
        fewer = {name: batches.c[name] - 1 for name in ("total", run.status, run.outcome) if name}
        recount = sql.update(batches).values(**fewer, deleted=batches.c.deleted + 1)
        recount = recount.where(batches.c.number == ids.batch_of(number))
        if not connection.scalar(recount.returning(batches.c.total)):
            _delete(change, ids.batch_of(number))
        change.log("deleted", runs=[run_id])


def delete_batch(database: Database, batch_id: str) -> None:
    """Delete a batch that has ended, with its runs and their results."""
    with database.changing() as change:
        number = ids.batch_number(change.connection, batch_id)
        ended = sql.select(batches.c.finished_at).where(batches.c.number == number)
        if change.connection.scalar(ended) is None:
            raise ConflictError(f"batch {batch_id} has not ended; cancel it first")
        _delete(change, number)
        change.log("deleted", batch=batch_id)
    purge_all(database)


def prune_one(database: Database, keep_days: float) -> int:
    """Delete one batch or single run that ended over `keep_days` ago; return its number of runs.

    Once there is none left, old firings go too. A large batch leaves rows for `purge`.
    """
    with database.changing() as change:
        connection, cutoff = change.connection, change.now - keep_days * _DAY_SECONDS
        old = sql.select(*batches.c["number", "id", "total"]).where(batches.c.finished_at < cutoff)
        if (batch := connection.execute(old.limit(1)).first()) is None:
            its_batch = sql.exists().where(batches.c.number == firings.c.batch)
            connection.execute(sql.delete(firings).where(firings.c.fired_at < cutoff, ~its_batch))
            return 0
        _delete(change, batch.number)
        change.log("pruned", batch=batch.id, total=batch.total)
    return int(batch.total)


def purge(database: Database) -> bool:
    """Remove some rows of a deleted batch, if there is one."""
    with database.reading() as connection:
        batch = connection.scalar(sql.select(deleted_batches.c.number).limit(1))
    if batch is not None:
        with database.changing() as change:
            _purge(change, batch)
    return batch is not None


def purge_all(database: Database) -> None:
    while purge(database):
        database.let_others_write()


def _delete(change: Change, batch: int) -> None:
    """A notification that is still pending stays until it is delivered or given up."""
    settled = (notifications.c.batch == batch) & (notifications.c.status != "pending")
    change.connection.execute(sql.delete(notifications).where(settled))
    change.connection.execute(sql.delete(batches).where(batches.c.number == batch))
    change.connection.execute(sql.insert(deleted_batches).values(number=batch))
    _purge(change, batch)


def _purge(change: Change, batch: int) -> None:
    left = sql.select(runs.c.number).where(ids.in_batch(runs.c.number, batch))
    left = left.order_by(runs.c.number).limit(ROWS_PER_CHANGE)
    if numbers := change.connection.scalars(left).all():
        _remove_runs(change, numbers[0], numbers[-1])
        theirs = inputs.c.run.between(ids.first_run(batch), numbers[-1])
        change.connection.execute(sql.delete(inputs).where(theirs))
    if len(numbers) < ROWS_PER_CHANGE:
        done = sql.delete(deleted_batches).where(deleted_batches.c.number == batch)
        change.connection.execute(done)


def _remove_runs(change: Change, first: int, last: int) -> None:
    for run in (results.c.run, checkpoints.c.run, runs.c.number):
        change.connection.execute(sql.delete(run.table).where(run.between(first, last)))


def _remove_unused_input(change: Change, number: int) -> None:
    """The variants of an instance share its input."""
    nearby = runs.c.number.between(number, number + MAX_VARIANTS - 1)
    is_used = sql.exists().where(nearby, INPUT_OF_RUN.in_([number]))
    change.connection.execute(sql.delete(inputs).where(inputs.c.run == number, ~is_used))
