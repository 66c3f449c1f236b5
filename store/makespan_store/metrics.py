"""The figures behind `/metrics`. They are kept in the database, so they cover every worker."""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate

import sqlalchemy as sql

from makespan_store.access import NO_TEAM, visible
from makespan_store.database import Change, Database, current_time
from makespan_store.tables import ACTIVE, OUTCOMES, STATUSES, batches, notifications, tallies

_BUCKETS = (0.01, 0.1, 1.0, 10.0, 60.0, 600.0, 3600.0, math.inf)
_FIRINGS = ("submitted", "partial", "skipped")
_ADD = sql.text(
    "INSERT INTO tallies (name, team, value) VALUES (:name, :team, :value)"
    " ON CONFLICT (name, team) DO UPDATE SET value = tallies.value + excluded.value"
)


@dataclass(frozen=True, slots=True)
class Figures:
    """Of the teams that the caller can see."""

    queued: int
    queued_by_team: dict[str, int]
    running: int
    oldest_queued_seconds: float
    ended: dict[str, float]
    outcomes: dict[str, float]
    firings: dict[str, float]
    attempts_lost: float
    solve_seconds: float
    solves_within: dict[float, float]
    notifications_pending: int
    notifications_ended: dict[str, float]


def add(change: Change, team: str, amounts: Mapping[str, float]) -> None:
    rows = [
        {"name": name, "team": team, "value": value} for name, value in amounts.items() if value
    ]
    if rows:
        change.connection.execute(_ADD, rows)


def add_solve_times(change: Change, team: str, seconds: Sequence[float]) -> None:
    buckets = Counter(_BUCKETS[bisect_left(_BUCKETS, each)] for each in seconds)
    counts = {_bucket_name(bound): count for bound, count in buckets.items()}
    add(change, team, {"solve_seconds": sum(seconds), **counts})


def figures(database: Database) -> Figures:
    unfinished = sql.select(
        batches.c.team,
        sql.func.sum(batches.c.queued).label("queued"),
        sql.func.sum(batches.c.running).label("running"),
        sql.func.min(sql.case((batches.c.queued > 0, batches.c.created_at))).label("oldest"),
    )
    unfinished = unfinished.where(batches.c.finished_at.is_(None)).group_by(batches.c.team)
    sums = sql.select(tallies.c.name, sql.func.sum(tallies.c.value)).group_by(tallies.c.name)
    pending = sql.select(sql.func.count()).where(notifications.c.next_at.is_not(None))
    with database.reading() as connection:
        teams = connection.execute(unfinished.where(visible(connection, batches))).all()
        totals = dict(connection.execute(sums.where(visible(connection, tallies))).all())
        pending = pending.where(visible(connection, notifications))
        notifications_pending = connection.execute(pending).scalar_one()
        now = current_time(connection)
    oldest = min((team.oldest for team in teams if team.oldest is not None), default=now)
    within = accumulate(totals.get(_bucket_name(bound), 0) for bound in _BUCKETS)
    return Figures(
        queued=sum(team.queued for team in teams),
        queued_by_team={team.team: team.queued for team in teams if team.team != NO_TEAM},
        running=sum(team.running for team in teams),
        oldest_queued_seconds=max(0, now - oldest),
        ended={status: totals.get(status, 0) for status in STATUSES if status not in ACTIVE},
        outcomes={outcome: totals.get(outcome, 0) for outcome in OUTCOMES},
        firings={outcome: totals.get(f"firings_{outcome}", 0) for outcome in _FIRINGS},
        attempts_lost=totals.get("attempts_lost", 0),
        solve_seconds=totals.get("solve_seconds", 0),
        solves_within=dict(zip(_BUCKETS, within, strict=True)),
        notifications_pending=notifications_pending,
        notifications_ended={
            status: totals.get(f"notifications_{status}", 0) for status in ("delivered", "failed")
        },
    )


def _bucket_name(bound: float) -> str:
    return f"solves_up_to_{bound:g}"
