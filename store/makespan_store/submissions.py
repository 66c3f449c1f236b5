"""New batches: gathered on disk, then stored all or nothing."""

import hashlib
import pickle
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import sqlalchemy as sql
from sqlalchemy.exc import IntegrityError

from makespan.model.errors import InputError
from makespan_store import ids, queue, teams
from makespan_store.access import NO_TEAM
from makespan_store.database import Change, Database
from makespan_store.documents import encode
from makespan_store.errors import ConflictError
from makespan_store.limits import MAX_BATCH
from makespan_store.tables import batches, inputs, runs

_GROUP_BYTES = 2**20
_RUN_BYTES = 100  # about, for a run's own row
_RUN_COLUMNS = (
    *("number", "batch", "name", "jobs", "machines"),
    *("previous", "variant", "turn", "status", "rank", "attempts", "team"),
)


class NewRun(NamedTuple):
    """An instance that has been checked, with its size, and the run that it re-plans."""

    name: str
    jobs: int
    machines: int
    document: bytes
    previous: str | None = None
    continuation: bytes | None = None


@dataclass(frozen=True, slots=True)
class NewBatch:
    """With `variants`, each instance has a run for each, which is laid over the options."""

    name: str = ""
    options: Mapping[str, Any] = field(default_factory=dict)
    priority: int = 0
    single: bool = False
    routine: str | None = None
    notify: str | None = None
    submitted_by: str | None = None
    request_digest: str | None = None  # of the request as it came, to know a repeat unread
    variants: Sequence[Mapping[str, Any]] = ()
    left_out: str | None = None

    @property
    def runs_per_instance(self) -> int:
        return len(self.variants) or 1


def submit(
    database: Database, batch: NewBatch, new_runs: Iterable[NewRun], key: str | None = None
) -> str:
    """Store a batch and return its id, or that of the first one with this idempotency key.

    `new_runs` is read to its end before the transaction starts, so it may be slow, or raise.
    """
    content = hashlib.sha256(encode([batch.name, batch.options, batch.priority, batch.single]))
    content.update((batch.notify or "").encode())
    content.update(encode(batch.variants) if batch.variants else b"")
    team = database.caller.own_team
    with tempfile.SpooledTemporaryFile(4 * _GROUP_BYTES) as spool:
        group_count = 0
        for group in in_groups(new_runs, batch.runs_per_instance):
            content.update(b"".join(run.document for run in group))
            pickle.dump([tuple(run) for run in group], spool)
            group_count += 1
        spool.seek(0)
        groups = (pickle.load(spool) for _ in range(group_count))
        try:
            with database.changing(only_inserts=not _is_capped(database, team)) as change:
                _, batch_id = insert_batch(change, team, batch, groups, key, content.hexdigest())
        except IntegrityError:
            if key is None:
                raise
            return _first_submission(database, key, content.hexdigest())
    return batch_id


def with_key(database: Database, key: str) -> Any:
    """The `id`, `single` and `request_digest` of the caller's batch with this key, or None."""
    query = sql.select(*batches.c["id", "single", "request_digest", "fingerprint"])
    query = query.where(batches.c.team == database.caller.own_team)
    with database.reading() as connection:
        return connection.execute(query.where(batches.c.idempotency_key == key)).first()


def check_count(count: int, variants: int = 1) -> None:
    if count <= MAX_BATCH < count * variants:
        cause = f"in {variants} variants, they make more runs than the limit of {MAX_BATCH:,}"
        raise InputError(cause, "instances")
    if count > MAX_BATCH:
        raise InputError(f"there are more than the limit of {MAX_BATCH:,}", "instances")


def in_groups(new_runs: Iterable[NewRun], variants: int = 1) -> Iterator[list[NewRun]]:
    """Groups that are large enough to insert quickly, and small enough to hold in memory."""
    group, size = [], 0
    for count, run in enumerate(new_runs, 1):
        check_count(count, variants)
        group.append(run)
        size += len(run.document) + len(run.continuation or b"") + _RUN_BYTES * variants
        if size >= _GROUP_BYTES:
            yield group
            group, size = [], 0
    if group:
        yield group


def insert_batch(
    change: Change,
    team: str,
    batch: NewBatch,
    groups: Iterable[Sequence[NewRun]],
    key: str | None = None,
    fingerprint: str | None = None,
) -> tuple[int, str]:
    """Queue a batch, and return its number and id."""
    batch_id = ids.new_id()
    heading = sql.insert(batches).values(
        id=batch_id,
        single=batch.single,
        name=batch.name,
        routine=batch.routine,
        priority=batch.priority,
        total=0,
        idempotency_key=key,
        fingerprint=fingerprint,
        created_at=change.now,
        options=encode(batch.options),
        request_digest=batch.request_digest,
        submitted_by=batch.submitted_by,
        notify=batch.notify,
        team=team,
        variants=encode(batch.variants) if batch.variants else None,
        left_out=batch.left_out,
    )
    number: int = change.connection.execute(heading.returning(batches.c.number)).scalar_one()
    first, rank, total = ids.first_run(number), -batch.priority, 0
    turn, alike = queue.first_turn(change, team, rank), ("queued", rank, 0, team)
    for group in groups:
        run_rows, input_rows = [], []
        for name, jobs, machines, document, previous, continuation in group:
            input_rows.append((first + total, document, continuation))
            for variant in range(batch.runs_per_instance):
                own = (first + total, number, name, jobs, machines, previous, variant, turn + total)
                run_rows.append(own + alike)
                total += 1
        teams.check_room(change.connection, team, total)
        change.insert_many(runs, _RUN_COLUMNS, run_rows)
        change.insert_many(inputs, ("run", "document", "continuation"), input_rows)
    if total == 0:
        raise InputError("there are none; a batch needs at least one", "instances")
    counted = sql.update(batches).values(total=total, queued=total)
    change.connection.execute(counted.where(batches.c.number == number))
    if batch.single:
        change.log("submitted", runs=[ids.run_id(batch_id, first)])
    else:
        change.log("submitted", batch=batch_id, total=total)
    return number, batch_id


def _is_capped(database: Database, team: str) -> bool:
    """Its submissions then take turns, so that two cannot both take the last room."""
    if team == NO_TEAM:
        return False
    with database.reading() as connection:
        return teams.cap_of(connection, team) is not None


def _first_submission(database: Database, key: str, fingerprint: str) -> str:
    if (first := with_key(database, key)) is None:
        raise ConflictError("belongs to a submission that is being deleted", "Idempotency-Key")
    if first.fingerprint != fingerprint:
        raise ConflictError("was already used for a different submission", "Idempotency-Key")
    return str(first.id)
