"""Whose rows a connection may see. Every list, id and name is looked up through here.

A key with a team sees that team's rows. Any other caller sees all, and what it makes has no team.
"""

from dataclasses import dataclass
from typing import Any

import sqlalchemy as sql

from makespan.model.errors import quote
from makespan_store.errors import ConflictError, NotFoundError

NO_TEAM = ""


@dataclass(frozen=True, slots=True)
class Caller:
    """The name of an API key, and the team to which it is confined."""

    name: str | None = None
    team: str | None = None

    @property
    def own_team(self) -> str:
        """The team of what it makes."""
        return self.team or NO_TEAM


def visible(connection: sql.Connection, table: sql.FromClause) -> sql.ColumnElement[bool]:
    team = _caller(connection).team
    return sql.true() if team is None else table.c.team == team


def find_named(
    connection: sql.Connection, query: sql.Select[*tuple[Any, ...]], kind: str, name: str
) -> Any:
    """The caller's own row of that name, or else the only one that it can see."""
    (table,) = query.get_final_froms()
    named = table.c.name == name
    having = sql.select(table.c.team).where(named, visible(connection, table))
    teams = sorted(connection.scalars(having))
    if _caller(connection).own_team in teams:
        teams = [_caller(connection).own_team]
    if len(teams) > 1:
        listed = ", ".join(map(quote, teams))
        raise ConflictError(f"the teams {listed} each have the {kind} {quote(name)}; choose a team")
    row = connection.execute(query.where(named, table.c.team.in_(teams))).first()
    if row is None:
        raise NotFoundError(kind, name)
    return row


def same_row(table: sql.Table, row: Any) -> sql.ColumnElement[bool]:
    """What `find_named` found."""
    return sql.and_(table.c.name == row.name, table.c.team == row.team)


def _caller(connection: sql.Connection) -> Caller:
    caller: Caller = connection.get_execution_options()["caller"]
    return caller
