"""What workers, beat and users do to the queue: claim, report, expire, cancel and retry."""

import json
import logging
import secrets
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import takewhile
from typing import Any

import sqlalchemy as sql

from makespan_store import ids, metrics
from makespan_store.database import Change, Database
from makespan_store.errors import RefusedError
from makespan_store.ids import Kind
from makespan_store.leases import Failed, Lease, Report, Solved, Task
from makespan_store.limits import MAX_ATTEMPTS, ROWS_PER_CHANGE
from makespan_store.tables import ACTIVE, batches, inputs, results, runs
from makespan_store.transitions import Condition, move, moving

log = logging.getLogger(__name__)

# An instance of up to this many job-machine pairs, and bytes, may share a chunk.
_SMALL_CELLS, _SMALL_BYTES = 1_000, 100_000
_QUEUED = runs.c.status == sql.literal_column("'queued'")  # a literal, to match the partial index
_LEASE_EXPIRED = "its worker died or stopped answering"
_BYTES = sql.select(sql.func.length(inputs.c.document)).where(inputs.c.run == runs.c.number)
_INPUTS = sql.select(*inputs.c["run", "document", "continuation"])
_HEAD = (
    sql.select(*runs.c["number", "rank", "attempts", "jobs", "machines"])
    .add_columns(_BYTES.scalar_subquery().label("bytes"))
    .where(_QUEUED)
    .order_by(runs.c.rank, runs.c.turn, runs.c.number)
)


def first_turn(change: Change, rank: int) -> int:
    """The turn from which a new batch counts its own.

    Batches of one priority are served round robin, and a run's turn is its round. A new batch joins
    the current round, unless an older batch has already been served in it: if newcomers could keep
    that round going, the older batch would starve.
    """
    query = sql.select(runs.c.turn, runs.c.number).where(_QUEUED, runs.c.rank == rank)
    query = query.order_by(runs.c.turn, runs.c.number).limit(1)
    if (head := change.connection.execute(query).first()) is None:
        return 0
    later = change.connection.execute(query.where(runs.c.turn > head.turn)).first()
    return int(later.turn if later and later.number < head.number else head.turn)


def has_waiting(database: Database) -> bool:
    with database.reading() as connection:
        waiting = sql.select(batches.c.number).where(
            batches.c.finished_at.is_(None), batches.c.queued > 0
        )
        return connection.scalar(waiting.limit(1)) is not None


def claim(
    database: Database,
    most: int,
    lease_seconds: float,
    worker: str | None = None,
    *,
    only_plain: bool = False,
) -> Lease | None:
    """Lease the next runs: up to `most` small ones of one priority, or else one alone.

    A run that has lost an attempt goes alone, so that it cannot cost its neighbours another. The
    documents are read after the commit, so that one which cannot be read spends its attempts and
    does not stay at the head of the queue.

    With `only_plain`, nothing is claimed unless it is small and has the default options.
    """
    token = secrets.token_hex(8)
    with moving(database) as change:
        rows = change.connection.execute(_HEAD.limit(most + 1)).all()
        if not rows:
            return None
        chunk = list(takewhile(lambda row: _may_share(row, rows[0].rank), rows[:most]))
        numbers = [row.number for row in chunk or rows[:1]]
        if only_plain and not (numbers := _plain(change, numbers) if chunk else []):
            return None
        taken = {"token": token, "lease_until": change.now + lease_seconds, "worker": worker}
        begun = {"attempts": runs.c.attempts + 1, "started_at": change.now}
        move(change, "queued", "running", ids.among(runs.c.number, numbers), **taken, **begun)
    with database.reading() as connection:
        tasks = _tasks(connection, numbers)
    return Lease(token, lease_seconds, tasks, worker, more_waiting=len(rows) > len(numbers))


def report(database: Database, lease: Lease, news: Report) -> bool:
    """Record a worker's news, and say whether the run that it is solving is still its own.

    Nothing is written for a run that no longer carries the lease's token. A result that the
    database refuses fails its run.
    """
    try:
        return _report(database, lease, news)
    except RefusedError:
        if not news.solved:
            raise
    failed = list(news.failed)
    for ending in news.solved:
        try:
            _report(database, lease, Report(solved=[ending]))
        except RefusedError as error:
            failed.append(Failed(ending.task, f"the result cannot be stored: {error}", final=True))
    return _report(database, lease, replace(news, solved=[], failed=failed))


def renew(database: Database, lease: Lease) -> None:
    """Keep all of a lease's runs, while their results wait for room in the database."""
    with database.changing() as change:
        renewal = sql.update(runs).where(runs.c.status == "running", _held(lease, lease.tasks))
        change.connection.execute(renewal.values(lease_until=change.now + lease.seconds))


def release_expired(database: Database, by: float) -> float:
    """Take back the runs whose lease had run out `by` that time, and return the time now.

    They keep their token, so their worker can still go on with them until another claims them.
    """
    with moving(database) as change:
        _lose_attempt(change, runs.c.lease_until < by, _LEASE_EXPIRED, token=runs.c.token)
        return change.now


def cancel(database: Database, kind: Kind, target: str) -> None:
    """Cancel what has not ended. A worker learns of it when it next reports."""
    for which in _parts(database, kind, target):
        with moving(database) as change:
            for status in ACTIVE:
                move(change, status, "cancelled", which)
    _log("cancelled", kind, target)


def retry(database: Database, kind: Kind, target: str) -> None:
    """Queue again what failed or was cancelled, with all its attempts, as if it were new."""
    turn = None
    for which in _parts(database, kind, target):
        with moving(database) as change:
            if turn is None:
                rank = change.connection.scalar(sql.select(runs.c.rank).where(which).limit(1))
                turn = None if rank is None else first_turn(change, rank)
            for status in ("failed", "cancelled"):
                turn = None if turn is None else turn + _queue_again(change, status, which, turn)
    _log("retried", kind, target)


def _may_share(row: Any, rank: int) -> bool:
    small = row.jobs * row.machines <= _SMALL_CELLS and (row.bytes or 0) <= _SMALL_BYTES
    return bool(small and row.attempts == 0 and row.rank == rank)


def _plain(change: Change, numbers: Sequence[int]) -> list[int]:
    """The first of these runs, up to one whose options set more than when to stop."""
    owners = _owners(change.connection, numbers, batches.c.options)
    options = {number: json.loads(owner.options).keys() for number, owner in owners.items()}
    return list(takewhile(lambda run: options[ids.batch_of(run)] <= {"time_limit", "gap"}, numbers))


def _held(lease: Lease, tasks: Collection[Task]) -> Condition:
    return (runs.c.token == lease.token) & ids.among(runs.c.number, {task.run for task in tasks})


def _report(database: Database, lease: Lease, news: Report) -> bool:
    with moving(database) as change:
        if news.solved:
            _succeed(change, lease, news.solved)
        for failure in news.failed:
            _fail(change, _held(lease, [failure.task]), failure)
        if news.handed_back:
            unspent = {"attempts": runs.c.attempts - 1, "started_at": None}
            move(change, "running", "queued", _held(lease, news.handed_back), **unspent)
        if news.solving is None:
            return False
        renewal = sql.update(runs).where(runs.c.status == "running", _held(lease, [news.solving]))
        renewal = renewal.values(lease_until=change.now + lease.seconds, progress=news.progress)
        renewed = change.connection.execute(renewal).rowcount == 1
        return renewed or _resume(change, lease, [news.solving])


def _resume(change: Change, lease: Lease, tasks: Collection[Task]) -> bool:
    """Take up again those of the runs whose lease ran out, and that nobody has claimed since."""
    taken = {"token": lease.token, "lease_until": change.now + lease.seconds}
    which = _held(lease, tasks)
    return bool(move(change, "queued", "running", which, **taken, worker=lease.worker, error=None))


def _succeed(change: Change, lease: Lease, solved: Sequence[Solved]) -> None:
    tasks = [ending.task for ending in solved]
    moved = set(move(change, "running", "succeeded", _held(lease, tasks), error=None))
    if len(moved) < len(tasks) and _resume(change, lease, tasks):
        moved.update(move(change, "running", "succeeded", _held(lease, tasks)))
    if accepted := [ending for ending in solved if ending.task.run in moved]:
        rows = [(each.task.run, each.summary, each.document, each.trace) for each in accepted]
        change.insert_many(results, ("run", "summary", "document", "trace"), rows)
        metrics.add_solve_times(change, [ending.seconds for ending in accepted])
        change.log("succeeded", runs=[ending.task.id for ending in accepted])
    for ending in accepted:
        if ending.instance is not None:
            advanced = sql.update(inputs).values(document=ending.instance, continuation=None)
            change.connection.execute(advanced.where(inputs.c.run == ending.task.run))
    if refused := [task.id for task in tasks if task.run not in moved]:
        change.log("results refused: they were cancelled, or the lease was lost", runs=refused)


def _fail(change: Change, which: Condition, failure: Failed) -> None:
    if not failure.final:
        _lose_attempt(change, which, failure.cause)
    elif move(change, "running", "failed", which, error=failure.cause):
        change.log("failed", logging.ERROR, runs=[failure.task.id], cause=failure.cause)


def _lose_attempt(change: Change, which: Condition, cause: str, **kept: Any) -> None:
    spent = which & (runs.c.attempts >= MAX_ATTEMPTS)
    verdict = f"gave up after {MAX_ATTEMPTS} attempts: {cause}"
    failed = move(change, "running", "failed", spent, error=verdict)
    requeued = move(change, "running", "queued", which, error=cause, **kept)
    metrics.add(change, {"attempts_lost": len(failed) + len(requeued)})
    if failed:
        change.log("failed", logging.ERROR, runs=_ids(change, failed), cause=verdict)
    if requeued:
        change.log("attempt lost", logging.WARNING, runs=_ids(change, requeued), cause=cause)


def _queue_again(change: Change, status: str, which: Condition, turn: int) -> int:
    place = sql.func.row_number().over(order_by=runs.c.number) - 1
    places = sql.select(runs.c.number.label("run"), place.label("place"))
    chosen = places.where(runs.c.status == status, which).subquery()
    anew = {"turn": turn + chosen.c.place, "attempts": 0, "error": None, "started_at": None}
    return len(move(change, status, "queued", which & (runs.c.number == chosen.c.run), **anew))


def _parts(database: Database, kind: Kind, target: str) -> Iterator[Condition]:
    """The runs of a run or a batch, as ranges that each make a short transaction."""
    with database.reading() as connection:
        if kind == "run":
            first, count = ids.run_number(connection, target), 1
        else:
            batch = ids.batch_number(connection, target)
            positions = sql.select(batches.c.total + batches.c.deleted)
            first = ids.first_run(batch)
            count = connection.scalar(positions.where(batches.c.number == batch)) or 0
    for start in range(0, count, ROWS_PER_CHANGE):
        if start:
            database.let_others_write()
        yield runs.c.number.between(first + start, first + min(start + ROWS_PER_CHANGE, count) - 1)


def _log(message: str, kind: Kind, target: str) -> None:
    about = {"runs": [target]} if kind == "run" else {"batch": target}
    log.info(message, extra=about)


def _tasks(connection: sql.Connection, numbers: Sequence[int]) -> tuple[Task, ...]:
    """Without those that were cancelled and deleted a moment ago."""
    query = _INPUTS.where(ids.among(inputs.c.run, numbers))
    stored = {row[0]: row[1:] for row in connection.execute(query)}
    owners = _owners(connection, numbers, batches.c.options)
    return tuple(
        Task(run, ids.run_id(owner.id, run), stored[run][0], owner.options, stored[run][1])
        for run in numbers
        if run in stored and (owner := owners.get(ids.batch_of(run)))
    )


def _owners(connection: sql.Connection, numbers: Sequence[int], *columns: Any) -> dict[int, Any]:
    """The batches of these runs."""
    theirs = batches.c.number.in_(set(map(ids.batch_of, numbers)))
    query = sql.select(batches.c.number, batches.c.id, *columns).where(theirs)
    return {row.number: row for row in connection.execute(query)}


def _ids(change: Change, numbers: Sequence[int]) -> list[str]:
    owners = _owners(change.connection, numbers)
    return [ids.run_id(owners[ids.batch_of(run)].id, run) for run in numbers]
