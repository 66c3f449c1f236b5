"""How the variants of a batch compare, over the instances on which all of them have ended."""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

import sqlalchemy as sql

from makespan.model.objective import LATENESS
from makespan.model.tolerances import OPTIMAL_GAP
from makespan_store import ids, views
from makespan_store.database import Database
from makespan_store.errors import ConflictError
from makespan_store.paging import Record
from makespan_store.tables import INPUT_OF_RUN, results, runs

_INSTANCES_PER_QUERY = 200
_PROVEN = ("optimal", "infeasible")


@dataclass(slots=True)
class _Score:
    solved: int = 0
    planned: int = 0
    wins: int = 0
    proofs: int = 0
    distance: float = 0.0
    seconds: float = 0.0


def compare(database: Database, batch_id: str) -> Record:
    batch = views.get_batch(database, batch_id)
    if not batch["variants"]:
        raise ConflictError(f"batch {batch_id} has no variants to compare")
    scores, compared = [_Score() for _ in batch["variants"]], 0
    for summaries in _summaries(database, batch):
        compared += 1
        _add_instance(scores, summaries)
    variants = [
        {
            "options": options,
            "planned": score.planned,
            "wins": score.wins,
            "proofs": score.proofs,
            "mean_distance": score.distance / score.planned if score.planned else None,
            "mean_seconds": score.seconds / score.solved if score.solved else None,
        }
        for options, score in zip(batch["variants"], scores, strict=True)
    ]
    return {"instances": compared, "variants": variants}


def _summaries(database: Database, batch: Record) -> Iterator[list[Record | None]]:
    """For each instance whose runs all succeeded or failed, their summaries."""
    count, first = len(batch["variants"]), ids.first_run(batch["number"])
    query = sql.select(INPUT_OF_RUN, results.c.summary).order_by(runs.c.number)
    query = query.outerjoin_from(runs, results, results.c.run == runs.c.number)
    query = query.where(runs.c.status.in_(("succeeded", "failed")))
    end, step = first + batch["total"] + batch["deleted"], count * _INSTANCES_PER_QUERY
    for start in range(first, end, step):
        some = query.where(runs.c.number.between(start, min(start + step, end) - 1))
        with database.reading() as connection:
            rows = connection.execute(some).all()
        for _, group in groupby(rows, key=lambda row: row[0]):
            summaries = [row.summary and json.loads(row.summary) for row in group]
            if len(summaries) == count:
                yield summaries


def _add_instance(scores: Sequence[_Score], summaries: Sequence[Record | None]) -> None:
    """Values are compared only among variants with the same objective. A tie is a win for each."""
    rivals = defaultdict(list)
    for score, summary in zip(scores, summaries, strict=True):
        if summary is None:
            continue
        score.solved += 1
        score.seconds += summary["seconds"]
        score.proofs += summary["status"] in _PROVEN
        if summary["value"] is not None:
            rivals[summary["objective"]].append((score, summary))
    for group in rivals.values():
        best = min((summary for _, summary in group), key=lambda summary: summary["value"])
        for score, summary in group:
            distance = _distance(summary["value"], best)
            score.planned += 1
            score.wins += distance == 0
            score.distance += distance


def _distance(value: float, best: Record) -> float:
    """As a share of the best value; for lateness, which may be negative, of the best's makespan."""
    excess = value - best["value"]
    scale = best["makespan" if best["objective"] == LATENESS.name else "value"]
    if excess <= OPTIMAL_GAP * scale:
        return 0.0
    return float(excess / scale) if scale > 0 else 1.0
