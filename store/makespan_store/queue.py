"""Every change of a run's state.

    queued -> running       a worker claims it, under a lease and a token
    running -> succeeded    the holder of the token reports a result
    running -> failed       ... or an error; or the last attempt is lost
    running -> queued       it is handed back, or an attempt is lost
    queued, running -> cancelled -> queued, failed -> queued        a user asks

Each goes through `_move`, which is guarded by the state before and keeps the batch's counts.
"""

import logging
import secrets
from collections import Counter
from collections.abc import Collection, Sequence
from itertools import takewhile
from typing import Any, Literal

import sqlalchemy as sql

from makespan_store import ids, metrics
from makespan_store.database import Change, Database
from makespan_store.leases import Failed, Lease, Report, Solved, Task
from makespan_store.limits import MAX_ATTEMPTS
from makespan_store.tables import ACTIVE, batches, inputs, results, runs

Kind = Literal["run", "batch"]
_Condition = sql.ColumnElement[bool]

_SMALL_CELLS = 1_000  # an instance of up to this many job-machine pairs may share a chunk
_QUEUED = runs.c.status == sql.literal_column("'queued'")  # a literal, to match the partial index
_LEASE_EXPIRED = "its worker died or stopped answering"


def current_turn(change: Change, rank: int) -> int:
    """The turn at the head of the queue, from which a new batch counts its own.

    Batches of one priority thus advance side by side, and a single run goes next.
    """
    query = sql.select(runs.c.turn).where(_QUEUED, runs.c.rank == rank).order_by(runs.c.turn)
    return change.connection.scalar(query.limit(1)) or 0


def has_waiting(database: Database) -> bool:
    with database.reading() as connection:
        waiting = sql.select(batches.c.number).where(
            batches.c.finished_at.is_(None), batches.c.queued > 0
        )
        return connection.scalar(waiting.limit(1)) is not None


def claim(database: Database, most: int, lease_seconds: float) -> Lease | None:
    """Lease the next runs: up to `most` small ones of one priority, or else one alone.

    A run that has lost an attempt goes alone, so that it cannot cost its neighbours another.
    """
    shares = (runs.c.attempts == 0) & (runs.c.jobs * runs.c.machines <= _SMALL_CELLS)
    head = sql.select(runs.c.number, runs.c.rank, shares.label("shares")).where(_QUEUED)
    head = head.order_by(runs.c.rank, runs.c.turn, runs.c.number).limit(most)
    token = secrets.token_hex(8)
    with database.changing() as change:
        rows = change.connection.execute(head).all()
        if not rows:
            return None
        chunk = list(takewhile(lambda row: row.shares and row.rank == rows[0].rank, rows))
        numbers = [row.number for row in chunk or rows[:1]]
        taken = {"token": token, "lease_until": change.now + lease_seconds}
        begun = {"attempts": runs.c.attempts + 1, "started_at": change.now}
        _move(change, "queued", "running", runs.c.number.in_(numbers), **taken, **begun)
        return Lease(token, lease_seconds, _tasks(change, numbers))


def report(database: Database, lease: Lease, news: Report) -> bool:
    """Record a worker's news, and say whether the run that it is solving is still its own.

    Nothing is written for a run that no longer carries the lease's token.
    """

    def held(tasks: Collection[Task]) -> _Condition:
        return (runs.c.token == lease.token) & runs.c.number.in_([task.run for task in tasks])

    with database.changing() as change:
        if news.solved:
            _succeed(change, held([ending.task for ending in news.solved]), news.solved)
        for failure in news.failed:
            _fail(change, held([failure.task]), failure)
        if news.handed_back:
            unspent = {"attempts": runs.c.attempts - 1, "started_at": None}
            _move(change, "running", "queued", held(news.handed_back), **unspent)
        if news.solving is None:
            return False
        renewal = sql.update(runs).where(held([news.solving]))
        renewal = renewal.values(lease_until=change.now + lease.seconds, progress=news.progress)
        return change.connection.execute(renewal).rowcount == 1


def release_expired(database: Database, by: float) -> float:
    """Take back the runs whose lease had run out `by` that time, and return the time now."""
    with database.changing() as change:
        _lose_attempt(change, runs.c.lease_until < by, _LEASE_EXPIRED)
        return change.now


def cancel(database: Database, kind: Kind, target: str) -> None:
    """Cancel what has not ended. A worker learns of it when it next reports."""
    with database.changing() as change:
        which = _runs_of(change, kind, target)
        for status in ACTIVE:
            _move(change, status, "cancelled", which)
        change.log("cancelled", **_about(kind, target))


def retry(database: Database, kind: Kind, target: str) -> None:
    """Queue again what failed or was cancelled, with all its attempts."""
    with database.changing() as change:
        which = _runs_of(change, kind, target)
        for status in ("failed", "cancelled"):
            _move(change, status, "queued", which, attempts=0, error=None, started_at=None)
        change.log("retried", **_about(kind, target))


def _about(kind: Kind, target: str) -> dict[str, Any]:
    return {"runs": [target]} if kind == "run" else {"batch": target}


def _runs_of(change: Change, kind: Kind, target: str) -> _Condition:
    if kind == "run":
        return runs.c.number == ids.run_number(change.connection, target)
    return ids.in_batch(runs.c.number, ids.batch_number(change.connection, target))


def _tasks(change: Change, numbers: Sequence[int]) -> tuple[Task, ...]:
    instances = sql.select(inputs).where(inputs.c.run.in_(numbers))
    documents = {row.run: row.document for row in change.connection.execute(instances)}
    owners = _owners(change, numbers)
    return tuple(
        Task(run, ids.run_id(owner.id, run), documents[run], owner.options)
        for run in numbers
        for owner in [owners[ids.batch_of(run)]]
    )


def _owners(change: Change, numbers: Sequence[int]) -> dict[int, Any]:
    """The batches of these runs."""
    theirs = batches.c.number.in_(set(map(ids.batch_of, numbers)))
    query = sql.select(*batches.c["number", "id", "options"]).where(theirs)
    return {row.number: row for row in change.connection.execute(query)}


def _succeed(change: Change, which: _Condition, solved: Sequence[Solved]) -> None:
    moved = set(_move(change, "running", "succeeded", which, error=None))
    if accepted := [ending for ending in solved if ending.task.run in moved]:
        rows = [(each.task.run, each.summary, each.document, each.trace) for each in accepted]
        change.insert_many(results, ("run", "summary", "document", "trace"), rows)
        metrics.add_solve_times(change, [ending.seconds for ending in accepted])
        change.log("succeeded", runs=[ending.task.id for ending in accepted])
    if refused := [ending.task.id for ending in solved if ending.task.run not in moved]:
        change.log("results refused: they were cancelled, or the lease was lost", runs=refused)


def _fail(change: Change, which: _Condition, failure: Failed) -> None:
    if not failure.final:
        _lose_attempt(change, which, failure.cause)
    elif _move(change, "running", "failed", which, error=failure.cause):
        change.log("failed", logging.ERROR, runs=[failure.task.id], cause=failure.cause)


def _lose_attempt(change: Change, which: _Condition, cause: str) -> None:
    spent = which & (runs.c.attempts >= MAX_ATTEMPTS)
    verdict = f"gave up after {MAX_ATTEMPTS} attempts: {cause}"
    failed = _move(change, "running", "failed", spent, error=verdict)
    requeued = _move(change, "running", "queued", which, error=cause)
    metrics.add(change, {"attempts_lost": len(failed) + len(requeued)})
    if failed:
        change.log("failed", logging.ERROR, runs=_ids(change, failed), cause=verdict)
    if requeued:
        change.log("attempt lost", logging.WARNING, runs=_ids(change, requeued), cause=cause)


def _ids(change: Change, numbers: Sequence[int]) -> list[str]:
    owners = _owners(change, numbers)
    return [ids.run_id(owners[ids.batch_of(run)].id, run) for run in numbers]


def _move(change: Change, before: str, after: str, which: _Condition, **values: Any) -> list[int]:
    """Move those of the chosen runs that are in state `before`, and return their numbers."""
    ended = None if after in ACTIVE else change.now
    values = {"token": None, "lease_until": None, "progress": None, "finished_at": ended} | values
    update = sql.update(runs).where(runs.c.status == before, which).values(status=after, **values)
    moved = list(change.connection.scalars(update.returning(runs.c.number)))
    for batch, count in Counter(map(ids.batch_of, moved)).items():
        counts = {before: batches.c[before] - count, after: batches.c[after] + count}
        queued, running = (counts.get(status, batches.c[status]) for status in ACTIVE)
        finished_at = sql.case((queued + running == 0, change.now))
        recount = sql.update(batches).values(**counts, finished_at=finished_at)
        change.connection.execute(recount.where(batches.c.number == batch))
    if after not in ACTIVE:
        metrics.add(change, {after: len(moved)})
    return moved
