"""The list of workers and beats, which each keeps up to date with heartbeats."""

from collections import defaultdict
from dataclasses import dataclass, field
from importlib.metadata import version
from typing import Literal

import sqlalchemy as sql

from makespan_store import ids
from makespan_store.access import visible
from makespan_store.database import Database, current_time
from makespan_store.paging import Record
from makespan_store.tables import batches, runs, workers

ROLES = ("worker", "beat")

_LOST_KEPT_SECONDS = 3_600


@dataclass(frozen=True, slots=True)
class Member:
    """A worker or a beat. It counts as alive for `timeout` seconds after each heartbeat."""

    name: str
    role: Literal["worker", "beat"]
    timeout: float
    concurrency: int | None = None
    version: str = field(default_factory=lambda: version("makespan"))


def heartbeat(database: Database, member: Member, *, first: bool = False) -> None:
    """The `first` one replaces what an earlier process of the same name left behind."""
    with database.changing(only_inserts=True) as change:  # no one else writes this row
        seen = {"last_seen": change.now, "alive_until": change.now + member.timeout}
        own = workers.c.name == member.name
        if first:
            lost = workers.c.alive_until < change.now - _LOST_KEPT_SECONDS
            change.connection.execute(sql.delete(workers).where(own | lost))
        if not change.connection.execute(sql.update(workers).where(own).values(seen)).rowcount:
            about = {
                key: getattr(member, key) for key in ("name", "role", "version", "concurrency")
            }
            entry = sql.insert(workers).values(**about, **seen, started_at=change.now)
            change.connection.execute(entry)


def leave(database: Database, member: Member) -> None:
    with database.changing(only_inserts=True) as change:
        change.connection.execute(sql.delete(workers).where(workers.c.name == member.name))


def list_workers(database: Database, *, with_lost: bool = False) -> list[Record]:
    """Workers and then beats, by name, with the caller's runs that each holds."""
    running = sql.select(runs.c.worker, runs.c.number, runs.c.name, batches.c.id)
    running = running.outerjoin_from(runs, batches, batches.c.number == runs.c.batch)
    running = running.where(runs.c.status == "running").order_by(runs.c.number)
    held: dict[str, dict[str, str]] = defaultdict(dict)
    with database.reading() as connection:
        now = current_time(connection)
        listed = workers.c.alive_until > now - (_LOST_KEPT_SECONDS if with_lost else 0)
        query = sql.select(workers).where(listed).order_by(workers.c.role.desc(), workers.c.name)
        rows = connection.execute(query).all()
        for worker, number, name, batch_id in connection.execute(
            running.where(visible(connection, runs))
        ):
            held[worker][ids.run_id(batch_id, number)] = name
    return [
        row._asdict()
        | {
            "alive": row.alive_until > now,
            "runs": list(held[row.name]),
            "run_names": held[row.name],
        }
        for row in rows
    ]


def count_alive(database: Database) -> dict[str, int]:
    """The number of each role."""
    with database.reading() as connection:
        alive = sql.select(workers.c.role).where(workers.c.alive_until > current_time(connection))
        roles = connection.scalars(alive).all()
    return {role: roles.count(role) for role in ROLES}
