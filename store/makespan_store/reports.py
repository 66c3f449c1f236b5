"""What becomes of runs under a lease: a worker's results and checkpoints, or its silence."""

import logging
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import sqlalchemy as sql

from makespan_store import ids, metrics
from makespan_store.database import Change, Database
from makespan_store.errors import RefusedError
from makespan_store.leases import Failed, Lease, Report, Solved, Standing, Task
from makespan_store.limits import MAX_ATTEMPTS
from makespan_store.tables import batches, checkpoints, inputs, results, runs
from makespan_store.transitions import Condition, move, moving

_LEASE_EXPIRED = "its worker died or stopped answering"
_DOCUMENTS = ("summary", "document", "trace")


def report(database: Database, lease: Lease, news: Report) -> Standing:
    """Record a worker's news, and say what it is to do with the run that it is solving.

    Nothing is written for a run that no longer carries the lease's token. A result that the
    database refuses fails its run, and a checkpoint that it refuses is left out.
    """
    try:
        return _report(database, lease, news)
    except RefusedError as error:
        if not (news.solved or news.best):
            raise
        database.log("a result was refused", logging.WARNING, cause=str(error))
    failed = list(news.failed)
    for ending in news.solved:
        try:
            _report(database, lease, Report(solved=[ending]))
        except RefusedError as error:
            failed.append(Failed(ending.task, f"the result cannot be stored: {error}", final=True))
    return _report(database, lease, replace(news, solved=[], failed=failed, best=None))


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


def _held(lease: Lease, tasks: Collection[Task]) -> Condition:
    return (runs.c.token == lease.token) & ids.among(runs.c.number, {task.run for task in tasks})


def _report(database: Database, lease: Lease, news: Report) -> Standing:
    with moving(database) as change:
        if news.best:
            _save(change, lease, news.best)
        if news.solved:
            _succeed(change, lease, news.solved)
        for failure in news.failed:
            _fail(change, _held(lease, [failure.task]), failure)
        if news.handed_back:
            which = _held(lease, news.handed_back)
            _end_stopped(change, which)
            move(change, "running", "queued", which, attempts=runs.c.attempts - 1, started_at=None)
        if news.solving is None:
            return Standing.DROP
        stopped = _renew_one(change, lease, news.solving, news.progress)
        if stopped is None and _resume(change, lease, [news.solving]):
            stopped = _renew_one(change, lease, news.solving, news.progress)
    if stopped is None:
        return Standing.DROP
    return Standing.STOP if stopped else Standing.GO_ON


def _renew_one(
    change: Change, lease: Lease, task: Task, progress: dict[str, Any] | None
) -> bool | None:
    """Whether the run was asked to stop; None if it is not running under this lease."""
    renewal = sql.update(runs).where(runs.c.status == "running", _held(lease, [task]))
    renewal = renewal.values(lease_until=change.now + lease.seconds, progress=progress)
    if progress:  # time counts only once there is a checkpoint to show for it
        renewal = renewal.values(spent=sql.case((runs.c.spent.is_not(None), progress["seconds"])))
    stopped: bool | None = change.connection.scalar(renewal.returning(runs.c.stopped))
    return stopped


def _resume(change: Change, lease: Lease, tasks: Collection[Task]) -> bool:
    """Take up again those of the runs whose lease ran out, and that nobody has claimed since."""
    taken = {"token": lease.token, "lease_until": change.now + lease.seconds}
    which = _held(lease, tasks)
    return bool(move(change, "queued", "running", which, **taken, worker=lease.worker, error=None))


def _save(change: Change, lease: Lease, best: Solved) -> None:
    spending = sql.update(runs).where(_held(lease, [best.task])).values(spent=best.seconds)
    if not change.connection.execute(spending).rowcount:
        return
    saved = best._asdict() | {"run": best.task.run, "saved_at": change.now}
    change.connection.execute(sql.delete(checkpoints).where(checkpoints.c.run == best.task.run))
    change.connection.execute(
        sql.insert(checkpoints),
        {name: saved[name] for name in checkpoints.c.keys()},  # noqa: SIM118
    )


def _succeed(change: Change, lease: Lease, solved: Sequence[Solved]) -> None:
    by_outcome = defaultdict(list)
    for ending in solved:
        by_outcome[ending.outcome].append(ending.task)
    moved = set()
    for outcome, tasks in by_outcome.items():
        which, ended = _held(lease, tasks), {"outcome": outcome, "error": None}
        numbers = move(change, "running", "succeeded", which, **ended)
        if len(numbers) < len(tasks) and _resume(change, lease, tasks):
            numbers += move(change, "running", "succeeded", which, **ended)
        moved.update(numbers)
    if accepted := [ending for ending in solved if ending.task.run in moved]:
        _store(change, lease.team, {ending.task.run: ending for ending in accepted})
        change.log("succeeded", runs=[ending.task.id for ending in accepted])
    if refused := [ending.task.id for ending in solved if ending.task.run not in moved]:
        change.log("results refused: they were cancelled, or the lease was lost", runs=refused)


def _end_stopped(change: Change, which: Condition) -> None:
    """A run that was asked to stop, and whose solve is gone, succeeds with its checkpoint."""
    query = sql.select(checkpoints, runs.c.team)
    query = query.join_from(runs, checkpoints, checkpoints.c.run == runs.c.number)
    query = query.where(runs.c.status == "running", runs.c.stopped, which)
    for saved in change.connection.execute(query).all():
        this = runs.c.number == saved.run
        move(change, "running", "succeeded", this, outcome=saved.outcome, error=None)
        _store(change, saved.team, {saved.run: saved})
        change.log("succeeded", runs=[run_id for run_id, _ in _identify(change, [saved.run])])


def _store(change: Change, team: str, endings: dict[int, Any]) -> None:
    """Store the results of these runs: each a `Solved`, or a checkpoint, which has its fields."""
    rows = [(run, each.summary, each.document, each.trace) for run, each in endings.items()]
    change.insert_many(results, ("run", *_DOCUMENTS), rows)
    metrics.add_solve_times(change, team, [each.seconds for each in endings.values()])
    change.connection.execute(sql.delete(checkpoints).where(ids.among(checkpoints.c.run, endings)))
    for run, each in endings.items():
        if each.instance is not None:
            advanced = sql.update(inputs).values(document=each.instance, continuation=None)
            change.connection.execute(advanced.where(inputs.c.run == run))


def _fail(change: Change, which: Condition, failure: Failed) -> None:
    if not failure.final:
        _lose_attempt(change, which, failure.cause)
    elif move(change, "running", "failed", which, error=failure.cause):
        change.log("failed", logging.ERROR, runs=[failure.task.id], cause=failure.cause)


def _lose_attempt(change: Change, which: Condition, cause: str, **kept: Any) -> None:
    _end_stopped(change, which)
    spent = which & (runs.c.attempts >= MAX_ATTEMPTS)
    verdict = f"gave up after {MAX_ATTEMPTS} attempts: {cause}"
    failed = _identify(change, move(change, "running", "failed", spent, error=verdict))
    requeued = _identify(change, move(change, "running", "queued", which, error=cause, **kept))
    for team, count in Counter(team for _, team in failed + requeued).items():
        metrics.add(change, team, {"attempts_lost": count})
    if failed:
        change.log("failed", logging.ERROR, runs=[run for run, _ in failed], cause=verdict)
    if requeued:
        change.log("attempt lost", logging.WARNING, runs=[run for run, _ in requeued], cause=cause)


def _identify(change: Change, numbers: Sequence[int]) -> list[tuple[str, str]]:
    """The id and the team of each run."""
    if not numbers:
        return []
    theirs = batches.c.number.in_(set(map(ids.batch_of, numbers)))
    query = sql.select(*batches.c["number", "id", "team"]).where(theirs)
    owners = {batch.number: batch for batch in change.connection.execute(query)}
    pairs = ((run, owners[ids.batch_of(run)]) for run in numbers)
    return [(ids.run_id(batch.id, run), batch.team) for run, batch in pairs]
