"""A batch as a table, with a row per run."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from makespan.model import fields
from makespan.model.tolerances import resolution
from makespan.output.result_tables import FIGURES
from makespan.output.sheets import Value, csv_bytes, workbook_bytes

_DETAILS = (
    *("preemption", "setup_time", "changeover_time", "late_jobs", "tardiness"),
    *("moved", "added", "removed", "warnings"),
)


def render_summary(runs: Iterable[Mapping[str, Any]], kind: str) -> bytes:
    """The `{id, name, status, error, result}` lines of a batch's results, as "csv" or "xlsx"."""
    if fields.choice(kind, "format", ("csv", "xlsx")) == "csv":
        return csv_bytes(_rows(runs))
    return workbook_bytes({"runs": _rows(runs)})


def _rows(runs: Iterable[Mapping[str, Any]]) -> Iterator[list[Value]]:
    yield ["id", "name", "status", "result", *FIGURES, "error", *_DETAILS]
    for run in runs:
        result, error = run.get("result") or {}, run.get("error")
        yield [
            *(run.get(key) for key in ("id", "name", "status")),
            *(result.get(key) for key in ("status", *FIGURES)),
            None if error is None else str(error),
            *(_details(result) if result else [None] * len(_DETAILS)),
        ]


def _details(result: Mapping[str, Any]) -> Iterator[Value]:
    yield from (result.get(key) for key in _DETAILS[:3])
    # A result that was stored without `tardiness` still has each job's lateness.
    tardiness = [
        job.get("tardiness", job["lateness"] if job["lateness"] > resolution(job["finish"]) else 0)
        for job in (result.get("jobs") or {}).values()
        if job.get("lateness") is not None
    ]
    yield from (sum(map(bool, tardiness)), sum(tardiness)) if tardiness else (None, None)
    changes = result.get("changes")
    yield from (len(changes[key]) if changes else None for key in ("moved", "added", "removed"))
    yield " ".join(result.get("warnings") or ()) or None
