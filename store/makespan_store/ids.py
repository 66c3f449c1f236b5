"""The ids that users see, and the numbers behind them. A run's id is `<batch id>-<position>`."""

import re
import secrets
from collections.abc import Collection
from typing import Literal

import sqlalchemy as sql

from makespan_store.access import visible
from makespan_store.errors import NotFoundError
from makespan_store.limits import MAX_BATCH
from makespan_store.tables import batches, runs

Kind = Literal["run", "batch"]

_BATCH_ID = re.compile(r"[0-9a-f]{12}")
_RUN_ID = re.compile(rf"({_BATCH_ID.pattern})-(0|[1-9][0-9]{{0,8}})")


def new_id() -> str:
    return secrets.token_hex(6)


def run_id(batch_id: str, run: int) -> str:
    return f"{batch_id}-{run % MAX_BATCH}"


def first_run(batch: int) -> int:
    return batch * MAX_BATCH


def batch_of(run: int) -> int:
    return run // MAX_BATCH


def in_batch(run: sql.ColumnElement[int], batch: int) -> sql.ColumnElement[bool]:
    return run.between(first_run(batch), first_run(batch + 1) - 1)


def among(run: sql.ColumnElement[int], numbers: Collection[int]) -> sql.ColumnElement[bool]:
    """These distinct runs. A chunk is mostly a range, which is quicker to send than a list."""
    if numbers and max(numbers) - min(numbers) < len(numbers):
        return run.between(min(numbers), max(numbers))
    return run.in_(numbers)


def batch_number(connection: sql.Connection, batch_id: str) -> int:
    query = sql.select(batches.c.number).where(batches.c.id == batch_id, ~batches.c.single)
    query = query.where(visible(connection, batches))
    number: int | None = connection.scalar(query) if _BATCH_ID.fullmatch(batch_id) else None
    if number is None:
        raise NotFoundError("batch", batch_id)
    return number


def run_number(connection: sql.Connection, run_id: str) -> int:
    if match := _RUN_ID.fullmatch(run_id):
        position = int(match[2])
        first = sql.select(batches.c.number * MAX_BATCH).where(batches.c.id == match[1])
        query = sql.select(runs.c.number).where(runs.c.number == first.scalar_subquery() + position)
        query = query.where(visible(connection, runs))
        if position < MAX_BATCH and (number := connection.scalar(query)) is not None:
            return int(number)
    raise NotFoundError("run", run_id)
