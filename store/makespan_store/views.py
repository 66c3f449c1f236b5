"""Runs, batches and results, as users see them."""

import json
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import sqlalchemy as sql

from makespan.model.limits import MAX_NAME_LENGTH
from makespan_store import ids
from makespan_store.database import Database
from makespan_store.documents import encode
from makespan_store.errors import ConflictError, NotFoundError
from makespan_store.ids import Kind
from makespan_store.paging import Paging, Record, fitting
from makespan_store.tables import (
    ACTIVE,
    INPUT_OF_RUN,
    OUTCOMES,
    PLANNED,
    STATUSES,
    batches,
    checkpoints,
    deleted_batches,
    inputs,
    notifications,
    results,
    runs,
)

_STREAM_ROWS = 500
_LINE_FIELDS = ("name", "status", "error", "jobs", "machines")
_NOTIFICATION_FIELDS = ("status", "attempts", "error", "next_at", "delivered_at")
_NOTIFICATION = [notifications.c[key].label(f"notification_{key}") for key in _NOTIFICATION_FIELDS]
_ITS_NOTIFICATION = notifications.c.id == batches.c.notification
BATCHES = sql.select(
    *(column for column in batches.c if column is not batches.c.options), *_NOTIFICATION
).outerjoin_from(batches, notifications, _ITS_NOTIFICATION)
_RUNS = sql.select(
    runs,
    batches.c.id.label("batch_id"),
    *batches.c["single", "priority", "created_at", "submitted_by", "notify"],
    results.c.summary,
    *checkpoints.c["saved_at", "value"],
    *_NOTIFICATION,
).select_from(
    # An outer join keeps the planner from starting anywhere but at the runs.
    runs.outerjoin(batches, batches.c.number == runs.c.batch)
    .outerjoin(results, results.c.run == runs.c.number)
    .outerjoin(checkpoints, checkpoints.c.run == runs.c.number)
    .outerjoin(notifications, _ITS_NOTIFICATION)
)


class StoredResult(NamedTuple):
    document: bytes
    trace: bytes


def get_run(database: Database, run_id: str) -> Record:
    with database.reading() as connection:
        number = ids.run_number(connection, run_id)
        query = _RUNS.add_columns(batches.c.options).where(runs.c.number == number)
        row = _one(connection, query, "run", run_id)
        variants = _variants(connection, [row.batch])
    if row.batch_id is None:  # deleted a moment ago
        raise NotFoundError("run", run_id)
    record = _run_record(row, variants)
    options = json.loads(row.options) | (record["variant"] or {})
    if row.previous:
        options["previous"] = row.previous
    return record | {"options": {key: item for key, item in options.items() if item is not None}}


def get_batch(database: Database, batch_id: str) -> Record:
    with database.reading() as connection:
        number = ids.batch_number(connection, batch_id)
        query = BATCHES.where(batches.c.number == number)
        return batch_record(_one(connection, query, "batch", batch_id))


def list_runs(
    database: Database,
    paging: Paging,
    *,
    batch: str | None = None,
    status: str | None = None,
    outcome: str | None = None,
    name: str | None = None,
    search: str | None = None,
) -> Record:
    query = _RUNS.where(runs.c.batch.not_in(sql.select(deleted_batches.c.number)))
    if status:
        query = query.where(runs.c.status == status)
    if outcome:
        query = query.where(runs.c.outcome == outcome)
    if name:
        query = query.where(runs.c.name == name)
    with database.reading() as connection:
        if search:
            query = query.where(_contains(runs.c.name, search) | _has_id(connection, search))
        if batch:
            query = query.where(ids.in_batch(runs.c.number, ids.batch_number(connection, batch)))
        page = paging.read(connection, query, runs.c.number, lambda r: r, newest_first=not batch)
        variants = _variants(connection, {row.batch for row in page["items"]})
    return page | {"items": [_run_record(row, variants) for row in page["items"]]}


def list_batches(
    database: Database,
    paging: Paging,
    *,
    done: bool | None = None,
    routine: str | None = None,
    search: str | None = None,
) -> Record:
    query = BATCHES.where(batches.c.single == sql.false())
    if done is not None:
        unfinished = batches.c.finished_at.is_(None)
        query = query.where(~unfinished if done else unfinished)
    if routine:
        query = query.where(batches.c.routine == routine)
    if search:
        query = query.where(_contains(batches.c.name, search) | (batches.c.id == search))
    with database.reading() as connection:
        return paging.read(connection, query, batches.c.number, batch_record, newest_first=True)


def endings(
    connection: sql.Connection, numbers: Collection[int]
) -> Iterator[tuple[int, Kind, Record]]:
    """For each of these batches its number and its record, or that of its run if it is single."""
    rows = connection.execute(BATCHES.where(batches.c.number.in_(numbers))).all()
    yield from ((row.number, "batch", batch_record(row)) for row in rows if not row.single)
    if singles := [ids.first_run(row.number) for row in rows if row.single]:
        rows = connection.execute(_RUNS.where(runs.c.number.in_(singles))).all()
        yield from ((row.batch, "run", _run_record(row, {})) for row in rows)


def still_active(database: Database, kind: Kind, numbers: Collection[int]) -> set[int]:
    """Those of the runs or batches that have not ended."""
    table = runs if kind == "run" else batches
    query = sql.select(table.c.number, table.c.finished_at).where(table.c.number.in_(numbers))
    with database.reading() as connection:
        return {number for number, ended in connection.execute(query) if ended is None}


def get_input(database: Database, run_id: str) -> bytes:
    """The instance that the run's result, or its checkpoint, is a schedule of."""
    query = sql.select(sql.func.coalesce(checkpoints.c.instance, inputs.c.document))
    query = query.join_from(runs, inputs, inputs.c.run == INPUT_OF_RUN)
    query = query.outerjoin(checkpoints, checkpoints.c.run == runs.c.number)
    with database.reading() as connection:
        number = ids.run_number(connection, run_id)
        return bytes(_one(connection, query.where(runs.c.number == number), "run", run_id)[0])


def get_best(database: Database, run_id: str) -> bytes:
    """The run's result, or else its checkpoint."""
    best = sql.func.coalesce(results.c.document, checkpoints.c.document).label("document")
    query = sql.select(runs.c.status, best).select_from(runs)
    for table in (results, checkpoints):
        query = query.outerjoin(table, table.c.run == runs.c.number)
    with database.reading() as connection:
        number = ids.run_number(connection, run_id)
        row = _one(connection, query.where(runs.c.number == number), "run", run_id)
    if row.document is None:
        raise ConflictError(f"run {run_id} has saved no plan; its status is {row.status}")
    return bytes(row.document)


def get_result(database: Database, run_id: str) -> StoredResult:
    query = sql.select(runs.c.status, runs.c.error, results.c.document, results.c.trace)
    query = query.outerjoin_from(runs, results, results.c.run == runs.c.number)
    with database.reading() as connection:
        number = ids.run_number(connection, run_id)
        row = _one(connection, query.where(runs.c.number == number), "run", run_id)
    if row.document is None:
        state = f"is still {row.status}" if row.status in ACTIVE else f"ended as {row.status}"
        cause = f": {row.error}" if row.status == "failed" else ""
        raise ConflictError(f"run {run_id} has no result; it {state}{cause}")
    return StoredResult(row.document, row.trace)


def result_lines(database: Database, batch: Record, start: int = 0) -> Iterator[list[bytes]]:
    """Groups of lines, each a run with its result. No connection is held in between."""
    first = ids.first_run(batch["number"])
    end = first + batch["total"] + batch["deleted"]
    query = sql.select(*runs.c["number", "variant", *_LINE_FIELDS], results.c.document)
    query = query.outerjoin_from(runs, results, results.c.run == runs.c.number)
    at = first + start
    while at < end:
        with database.reading() as connection:
            stop = _end_of_group(connection, at, min(end, at + _STREAM_ROWS))
            group = query.where(runs.c.number.between(at, stop - 1)).order_by(runs.c.number)
            rows = connection.execute(group).all()
            ids.batch_number(connection, batch["id"])  # fail if it was deleted meanwhile
        yield [_result_line(batch, row) for row in rows]
        at = stop


def batch_record(row: Any) -> Record:
    record: Record = row._asdict()
    done = row.finished_at is not None
    all_planned = sum(record[outcome] for outcome in PLANNED) == row.total
    return record | {
        "team": row.team or None,
        "done": done,
        "counts": {status: record[status] for status in STATUSES},
        "outcomes": {outcome: record[outcome] for outcome in OUTCOMES},
        "complete": all_planned and not row.left_out if done else None,
        "variants": row.variants and json.loads(row.variants),
        "notification": _notification(record),
    }


def _run_record(row: Any, variants: dict[int, list[Record]]) -> Record:
    record: Record = row._asdict()
    return record | {
        "id": ids.run_id(row.batch_id, row.number),
        "batch": None if row.single else row.batch_id,
        "position": row.number - ids.first_run(row.batch),
        "team": row.team or None,
        "variant": variants[row.batch][row.variant] if row.batch in variants else None,
        "summary": row.summary and json.loads(row.summary),
        "checkpoint": row.saved_at and {"value": row.value, "saved_at": row.saved_at},
        "notify": row.notify if row.single else None,
        "notification": _notification(record) if row.single else None,
    }


def _variants(connection: sql.Connection, numbers: Collection[int]) -> dict[int, list[Record]]:
    """The variants of those of these batches that have some."""
    query = sql.select(*batches.c["number", "variants"]).where(batches.c.number.in_(numbers))
    rows = connection.execute(query.where(batches.c.variants.is_not(None)))
    return {number: json.loads(variants) for number, variants in rows}


def _notification(record: Record) -> Record | None:
    if record["notification_status"] is None:
        return None
    return {key: record[f"notification_{key}"] for key in _NOTIFICATION_FIELDS}


def _contains(name: sql.Column[str], text: str) -> sql.ColumnElement[bool]:
    """In any letter case. The databases fold only ASCII, unless their locale says more."""
    if len(text) > MAX_NAME_LENGTH:
        return sql.false()
    if text.isascii():
        return name.icontains(text, autoescape=True)
    return name.regexp_match("".join(map(_in_any_case, text)))


def _has_id(connection: sql.Connection, text: str) -> sql.ColumnElement[bool]:
    """The run with this id, or the runs of the batch with it."""
    with suppress(NotFoundError):
        return runs.c.number == ids.run_number(connection, text)
    with suppress(NotFoundError):
        return ids.in_batch(runs.c.number, ids.batch_number(connection, text))
    return sql.false()


def _in_any_case(letter: str) -> str:
    word_final = f"a{letter.upper()}".lower()[1:]  # Greek has a second small sigma
    forms = {letter, letter.lower(), letter.upper(), letter.upper().lower(), word_final}
    return f"(?:{'|'.join(map(re.escape, sorted(forms)))})"


def _one(connection: sql.Connection, query: sql.Executable, kind: Kind, target: str) -> Any:
    if (row := connection.execute(query).first()) is None:  # pruned a moment ago
        raise NotFoundError(kind, target)
    return row


def _end_of_group(connection: sql.Connection, start: int, end: int) -> int:
    query = sql.select(results.c.run, sql.func.length(results.c.document))
    query = query.where(results.c.run.between(start, end - 1)).order_by(results.c.run)
    rows = connection.execute(query).all()
    count = fitting(size for _, size in rows)
    return end if count == len(rows) else int(rows[count].run)


def _result_line(batch: Record, row: Any) -> bytes:
    number, variant, *heading, result = row
    run = {"id": ids.run_id(batch["id"], number), **dict(zip(_LINE_FIELDS, heading, strict=True))}
    run["variant"] = batch["variants"] and batch["variants"][variant]
    return b'%b,"result":%b}\n' % (encode(run)[:-1], result or b"null")
