"""The order of the queue, and what is taken from it or put back: claim, cancel, stop and retry."""

import json
import secrets
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import takewhile
from typing import Any

import sqlalchemy as sql

from makespan_store import ids, teams
from makespan_store.database import Change, Database
from makespan_store.documents import encode
from makespan_store.errors import ConflictError
from makespan_store.ids import Kind
from makespan_store.leases import Lease, Task
from makespan_store.limits import ROWS_PER_CHANGE
from makespan_store.tables import (
    ACTIVE,
    INPUT_OF_RUN,
    IS_QUEUED,
    batches,
    checkpoints,
    inputs,
    runs,
)
from makespan_store.transitions import Condition, move, moving

# An instance of up to this many job-machine pairs, and bytes, may share a chunk.
_SMALL_CELLS, _SMALL_BYTES = 1_000, 100_000
_PLAIN_OPTIONS = {"time_limit", "gap", "stall", "threads"}
_RETRIED = ("failed", "cancelled")
_BYTES = sql.select(sql.func.length(inputs.c.document)).where(inputs.c.run == INPUT_OF_RUN)
_INPUTS = sql.select(*inputs.c["run", "document", "continuation"])
_HEAD = (
    sql.select(*runs.c["number", "rank", "attempts", "jobs", "machines", "variant", "spent"])
    .add_columns(_BYTES.scalar_subquery().label("bytes"))
    .where(IS_QUEUED, runs.c.team == sql.bindparam("team"))
    .order_by(runs.c.rank, runs.c.turn, runs.c.number)
)


def first_turn(change: Change, team: str, rank: int) -> int:
    """The turn from which a new batch counts its own.

    A team's batches of one priority are served round robin, and a run's turn is its round. A new
    batch joins the current round, unless an older batch has already been served in it: if newcomers
    could keep that round going, the older batch would starve.
    """
    query = sql.select(runs.c.turn, runs.c.number)
    query = query.where(IS_QUEUED, runs.c.team == team, runs.c.rank == rank)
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
    """Lease the next team's next runs: up to `most` small ones of one priority, or else one alone.

    A run that has lost an attempt goes alone, so that it cannot cost its neighbours another. The
    documents are read after the commit, so that one which cannot be read spends its attempts and
    does not stay at the head of the queue.

    With `only_plain`, nothing is claimed unless it is small and has the default options.
    """
    token = secrets.token_hex(8)
    with moving(database) as change:
        if (turn := teams.take_turn(change)) is None:
            return None
        team, others_wait = turn
        rows = change.connection.execute(_HEAD.limit(most + 1), {"team": team}).all()
        small = list(takewhile(lambda row: _may_share(row, rows[0].rank), rows[:most]))
        chunk = _plain(change, small) if only_plain else small or rows[:1]
        if not chunk:
            return None
        taken = {"token": token, "lease_until": change.now + lease_seconds, "worker": worker}
        begun = {"attempts": runs.c.attempts + 1, "started_at": change.now}
        which = ids.among(runs.c.number, [row.number for row in chunk])
        move(change, "queued", "running", which, **taken, **begun)
    with database.reading() as connection:
        tasks = _tasks(connection, chunk)
    more_waiting = others_wait or len(rows) > len(chunk)
    return Lease(token, lease_seconds, tasks, team, worker, more_waiting)


def cancel(database: Database, kind: Kind, target: str) -> None:
    """Cancel what has not ended. A worker learns of it when it next reports."""
    for which in _parts(database, _runs_of(database, kind, target)):
        with moving(database) as change:
            for status in ACTIVE:
                move(change, status, "cancelled", which)
    _log(database, "cancelled", kind, target)


def stop(database: Database, run_id: str) -> None:
    """Have a solve end with its best so far. Its worker learns of it when it next reports."""
    with database.changing() as change:
        this = runs.c.number == ids.run_number(change.connection, run_id)
        status = change.connection.scalar(sql.select(runs.c.status).where(this))
        if status != "running":
            raise ConflictError(f"run {run_id} is not running; its status is {status}")
        change.connection.execute(sql.update(runs).where(this).values(stopped=True))
        change.log("stopped", runs=[run_id])


def retry(database: Database, kind: Kind, target: str) -> None:
    """Queue again what failed or was cancelled, with all its attempts and all its time."""
    numbers, turn = _runs_of(database, kind, target), None
    for which in _parts(database, numbers):
        with moving(database) as change:
            if turn is None:
                turn = _first_turn_again(change, numbers)
            for status in _RETRIED:
                turn += _queue_again(change, status, which, turn)
    _log(database, "retried", kind, target)


def _may_share(row: Any, rank: int) -> bool:
    small = row.jobs * row.machines <= _SMALL_CELLS and (row.bytes or 0) <= _SMALL_BYTES
    return bool(small and row.attempts == 0 and row.spent is None and row.rank == rank)


def _plain(change: Change, chunk: Sequence[Any]) -> list[Any]:
    """The first of these runs, up to one whose options set more than when to stop."""
    settings = _settings(change.connection, chunk)

    def is_plain(row: Any) -> bool:
        return bool(json.loads(settings[row.number][1]).keys() <= _PLAIN_OPTIONS)

    return list(takewhile(is_plain, chunk))


def _first_turn_again(change: Change, numbers: range) -> int:
    """The first turn of those that are retried, if their team has room for them all."""
    chosen = runs.c.number.between(numbers[0], numbers[-1]) & runs.c.status.in_(_RETRIED)
    query = sql.select(runs.c.team, runs.c.rank, sql.func.count()).where(chosen)
    found = change.connection.execute(query.group_by(runs.c.team, runs.c.rank)).first()
    if found is None:
        return 0
    team, rank, count = found
    teams.check_room(change.connection, team, count)
    return first_turn(change, team, rank)


def _queue_again(change: Change, status: str, which: Condition, turn: int) -> int:
    place = sql.func.row_number().over(order_by=runs.c.number) - 1
    places = sql.select(runs.c.number.label("run"), place.label("place"))
    chosen = places.where(runs.c.status == status, which).subquery()
    anew = {"turn": turn + chosen.c.place, "attempts": 0, "error": None, "started_at": None}
    anew |= {"stopped": False, "spent": runs.c.spent * 0}  # it stays null without a checkpoint
    return len(move(change, status, "queued", which & (runs.c.number == chosen.c.run), **anew))


def _runs_of(database: Database, kind: Kind, target: str) -> range:
    with database.reading() as connection:
        if kind == "run":
            first, count = ids.run_number(connection, target), 1
        else:
            batch = ids.batch_number(connection, target)
            positions = sql.select(batches.c.total + batches.c.deleted)
            first = ids.first_run(batch)
            count = connection.scalar(positions.where(batches.c.number == batch)) or 0
    return range(first, first + count)


def _parts(database: Database, numbers: range) -> Iterator[Condition]:
    """Ranges of these runs that each make a short transaction."""
    for start in range(0, len(numbers), ROWS_PER_CHANGE):
        if start:
            database.let_others_write()
        part = numbers[start : start + ROWS_PER_CHANGE]
        yield runs.c.number.between(part[0], part[-1])


def _log(database: Database, message: str, kind: Kind, target: str) -> None:
    about: dict[str, Any] = {"runs": [target]} if kind == "run" else {"batch": target}
    database.log(message, **about)


def _tasks(connection: sql.Connection, chunk: Sequence[Any]) -> tuple[Task, ...]:
    """Without those that were cancelled and deleted a moment ago."""
    query = _INPUTS.where(ids.among(inputs.c.run, {row.number - row.variant for row in chunk}))
    stored = {row[0]: row[1:] for row in connection.execute(query)}
    settings = _settings(connection, chunk)
    tasks = []
    for row in chunk:
        if row.number not in settings or row.number - row.variant not in stored:
            continue
        run_id, options = settings[row.number]
        instance, continuation = stored[row.number - row.variant]
        task = Task(row.number, run_id, instance, options, continuation)
        if row.spent is not None:
            saved = sql.select(checkpoints.c.document).where(checkpoints.c.run == row.number)
            task = task._replace(checkpoint=connection.scalar(saved), spent=row.spent)
        tasks.append(task)
    return tuple(tasks)


def _settings(connection: sql.Connection, chunk: Sequence[Any]) -> dict[int, tuple[str, bytes]]:
    """The id and the options of each run."""
    theirs = batches.c.number.in_({ids.batch_of(row.number) for row in chunk})
    query = sql.select(*batches.c["number", "id", "options", "variants"]).where(theirs)
    owners = {batch.number: batch for batch in connection.execute(query)}

    @cache
    def options_of(number: int, variant: int) -> bytes:
        batch = owners[number]
        if batch.variants is None:
            return bytes(batch.options)
        return encode(json.loads(batch.options) | json.loads(batch.variants)[variant])

    return {
        row.number: (ids.run_id(batch.id, row.number), options_of(batch.number, row.variant))
        for row in chunk
        if (batch := owners.get(ids.batch_of(row.number)))
    }
