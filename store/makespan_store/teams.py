"""Teams: their turns in the queue, and the cap on their queued runs."""

from typing import Any

import sqlalchemy as sql

from makespan.model import fields
from makespan.model.errors import InputError, quote
from makespan_store.access import NO_TEAM
from makespan_store.database import Change, Database
from makespan_store.errors import NotFoundError, QueueFullError
from makespan_store.paging import Record
from makespan_store.tables import IS_QUEUED, batches, runs, teams

_FIRST_RANK = (
    sql.select(runs.c.rank)
    .where(IS_QUEUED, runs.c.team == teams.c.name)
    .order_by(runs.c.rank)
    .limit(1)
)
_HEADS = sql.select(teams.c.name, teams.c.served, _FIRST_RANK.scalar_subquery().label("rank"))
_SOLVERS_HELD = (
    sql.select(runs.c.team, sql.func.count(runs.c.token.distinct()))
    .where(runs.c.status == "running")
    .group_by(runs.c.team)
)
_SERVE = (
    sql.update(teams)
    .where(teams.c.name == sql.bindparam("team"))
    .values(served=sql.bindparam("turn"))
)


def add(change: Change, name: str) -> None:
    """Make the team, unless it exists."""
    fields.name(name, "team")
    if change.connection.execute(sql.select(teams).where(teams.c.name == name)).first() is None:
        change.connection.execute(sql.insert(teams).values(name=name, served=0))


def check_exists(database: Database, name: str) -> None:
    with database.reading() as connection:
        _find(connection, name)


def list_teams(database: Database) -> list[Record]:
    query = sql.select(*teams.c["name", "max_queued"]).where(teams.c.name != NO_TEAM)
    with database.reading() as connection:
        rows = connection.execute(query.order_by(teams.c.name)).all()
        return [row._asdict() | {"queued": _queued(connection, row.name)} for row in rows]


def set_cap(database: Database, name: str, max_queued: int | None) -> None:
    with database.changing() as change:
        _find(change.connection, name)
        capping = sql.update(teams).where(teams.c.name == name).values(max_queued=max_queued)
        change.connection.execute(capping)


def cap_of(connection: sql.Connection, team: str) -> int | None:
    query = sql.select(teams.c.max_queued).where(teams.c.name == team)
    cap: int | None = connection.scalar(query)
    return cap


def check_room(connection: sql.Connection, team: str, count: int) -> None:
    """Refuse `count` more queued runs, if they would take the team past its cap."""
    cap = None if team == NO_TEAM else cap_of(connection, team)
    if cap is None:
        return
    limit = f"the team {quote(team)} may have {cap:,} queued at a time"
    if count > cap:
        raise InputError(f"there are too many runs ever to be queued together: {limit}")
    queued = _queued(connection, team)
    if queued + count > cap:
        raise QueueFullError(f"there is no room for these runs now: {limit}, and has {queued:,}")


def take_turn(change: Change) -> tuple[str, bool] | None:
    """The team whose run is next, and whether others wait too. None if nothing is queued.

    A team's priorities above 0 order only its own runs. Among equals, the next is the one that
    holds the fewest solvers, so that long solves cannot crowd out short ones, and then the one that
    has waited longest.
    """
    everyone = change.connection.execute(_HEADS).all()
    waiting = [team for team in everyone if team.rank is not None]
    if not waiting:
        return None
    held: dict[str, int] = {}
    if len(waiting) > 1:
        held = dict(change.connection.execute(_SOLVERS_HELD).all())

    def place(team: Any) -> tuple[int, int, int, str]:
        rank = team.rank if team.name == NO_TEAM else max(team.rank, 0)
        return rank, held.get(team.name, 0), team.served, team.name

    chosen = min(waiting, key=place)
    if len(everyone) > 1:
        turn = max(team.served for team in everyone) + 1
        change.connection.execute(_SERVE, {"team": chosen.name, "turn": turn})
    return chosen.name, len(waiting) > 1


def _find(connection: sql.Connection, name: str) -> None:
    query = sql.select(teams.c.name).where(teams.c.name == fields.name(name, "team"))
    if connection.scalar(query) is None:
        raise NotFoundError("team", name)


def _queued(connection: sql.Connection, team: str) -> int:
    unfinished = batches.c.finished_at.is_(None) & (batches.c.team == team)
    return connection.scalar(sql.select(sql.func.sum(batches.c.queued)).where(unfinished)) or 0
