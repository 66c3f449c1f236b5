"""A routine's firing: it submits the matching named instances, and records how that went."""

import logging
from datetime import datetime
from typing import Any

import sqlalchemy as sql

from makespan.model.errors import MakespanError, quote
from makespan_store import instances, metrics, replanning, submissions
from makespan_store.access import same_row
from makespan_store.cron import Cron
from makespan_store.database import Change
from makespan_store.tables import batches, firings, routines

_RETRY_SECONDS = 60
_LONGEST_CAUSE = 300


def its_firings(routine: Any) -> sql.ColumnElement[bool]:
    return sql.and_(firings.c.routine == routine.name, firings.c.team == routine.team)


def fire_next_due(change: Change) -> bool:
    """Fire the latest slot of a routine that is due, if there is one.

    One that cannot fire, for whatever reason, stays due but is set aside for a while, so that the
    others go on. Another beat, or this one once the cause is gone, then fires it.
    """
    set_aside = sql.func.coalesce(routines.c.retry_at, 0) > change.now
    due = sql.select(routines).where(routines.c.next_at <= change.now, ~set_aside).limit(1)
    if (routine := change.connection.execute(due).first()) is None:
        return False
    try:
        with change.savepoint():
            _fire_latest(change, routine)
    except Exception as error:
        reason = error if isinstance(error, MakespanError) else repr(getattr(error, "orig", error))
        cause = f"it cannot fire: {reason}"[:_LONGEST_CAUSE]
        _update(change, routine, error=cause, retry_at=change.now + _RETRY_SECONDS)
        change.log("routine failed", logging.ERROR, routine=routine.name, cause=cause)
        if cause != routine.error:
            _record(change, routine, change.now, None, cause)
    return True


def fire(
    change: Change,
    routine: Any,
    slot: float | None = None,
    *,
    sender: str | None,
    afresh: bool = False,
) -> None:
    """Without a `slot`, a user has asked for it."""
    connection = change.connection
    going = sql.select(batches.c.id).where(
        batches.c.finished_at.is_(None), replanning.its_batches(routine)
    )
    if previous := connection.scalar(going.limit(1)):
        _record(change, routine, slot, None, f"the previous batch, {previous}, is still going")
        return
    matches = instances.matching(connection, routine.team, routine.instances)
    unmatched = [quote(pattern) for pattern, names in matches.items() if not names]
    left_out = f"no instance matches {', '.join(unmatched)}" if unmatched else None
    number = None
    if names := sorted(set().union(*matches.values())):
        number = _submit(change, routine, names, left_out, sender, afresh or routine.afresh)
    _record(change, routine, slot, number, left_out)


def _fire_latest(change: Change, routine: Any) -> None:
    cron = Cron(routine.cron, routine.timezone)
    slot = cron.latest(routine.next_at, change.now)
    fired = sql.select(firings).where(its_firings(routine), firings.c.slot == slot)
    if change.connection.execute(fired).first() is None:  # it has, if the clock was set back
        fire(change, routine, slot, sender=routine.created_by)
    _update(change, routine, next_at=cron.after(change.now), error=None, retry_at=None)


def _submit(
    change: Change,
    routine: Any,
    names: list[str],
    left_out: str | None,
    sender: str | None,
    afresh: bool,
) -> int:
    batch = submissions.NewBatch(
        routine.name,
        routine.options,
        routine.priority,
        routine=routine.name,
        notify=routine.notify,
        submitted_by=sender,
        left_out=left_out,
    )
    connection = change.connection
    new_runs = instances.current_versions(connection, routine.team, names)
    if routine.replan:
        now = datetime.fromtimestamp(round(change.now), Cron(routine.cron, routine.timezone).zone)
        new_runs = (
            replanning.continued(connection, routine, run, now, afresh=afresh) for run in new_runs
        )
    number, _ = submissions.insert_batch(
        change, routine.team, batch, submissions.in_groups(new_runs)
    )
    if afresh or routine.first_batch is None:
        _update(change, routine, first_batch=number, afresh=False)
    return number


def _record(
    change: Change, routine: Any, slot: float | None, batch: int | None, message: str | None
) -> None:
    outcome = "skipped" if batch is None else "submitted"
    firing = sql.insert(firings).values(
        routine=routine.name,
        team=routine.team,
        slot=change.now if slot is None else slot,
        fired_at=change.now,
        manual=slot is None,
        outcome=outcome,
        message=message,
        batch=batch,
    )
    change.connection.execute(firing)
    counted = "partial" if batch is not None and message else outcome
    metrics.add(change, routine.team, {f"firings_{counted}": 1})
    level = logging.WARNING if message else logging.INFO
    change.log(f"routine {outcome}", level, routine=routine.name, cause=message)


def _update(change: Change, routine: Any, **values: Any) -> None:
    change.connection.execute(
        sql.update(routines).where(same_row(routines, routine)).values(values)
    )
