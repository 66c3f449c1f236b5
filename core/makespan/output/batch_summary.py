"""A batch as a table, with a row per run."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, islice
from typing import Any

from makespan.model import fields
from makespan.model.tolerances import resolution
from makespan.output.result_tables import FIGURES
from makespan.output.sheets import Value, csv_bytes, workbook_bytes

_DETAILS = (
    *("preemption", "setup_time", "changeover_time", "late_jobs", "tardiness"),
    *("moved", "added", "removed", "warnings"),
)
_SETTINGS = ("jobs", "machines", "version")
_RENAMED = {"gap": "gap_option"}  # the result's own gap has that column


def render_summary(runs: Iterable[Mapping[str, Any]], kind: str) -> bytes:
    """The lines of a batch's results, as "csv" or "xlsx"."""
    if fields.choice(kind, "format", ("csv", "xlsx")) == "csv":
        return csv_bytes(_rows(iter(runs)))
    return workbook_bytes({"runs": _rows(iter(runs))})


def variant_label(variant: Mapping[str, Any]) -> str:
    """Such as "seed=1 preemption=none"."""
    given = [f"{name}={_cell(value)}" for name, value in variant.items() if value is not None]
    return " ".join(given) or "default"


def _rows(runs: Iterator[Mapping[str, Any]]) -> Iterator[list[Value]]:
    first = list(islice(runs, 1))
    varied = first[0].get("variant") if first else None
    columns = ["id", "name", "status", "result", *FIGURES, "error", *_DETAILS, *_SETTINGS]
    if varied is not None:
        columns += ["variant", *(_RENAMED.get(name, name) for name in varied)]
    columns = list(dict.fromkeys(columns))
    yield list(columns)
    for run in chain(first, runs):
        cells = _cells(run)
        yield [cells.get(column) for column in columns]


def _cells(run: Mapping[str, Any]) -> dict[str, Value]:
    result, error = run.get("result") or {}, run.get("error")
    cells = {key: run.get(key) for key in ("id", "name", "status", "jobs", "machines")}
    cells |= {key: result.get(key) for key in (*FIGURES, "version")}
    cells |= {"result": result.get("status"), "error": None if error is None else str(error)}
    if result:
        cells |= zip(_DETAILS, _details(result), strict=True)
    if (variant := run.get("variant")) is not None:
        cells["variant"] = variant_label(variant)
        solved_with = result.get("options") or {}
        for name, value in variant.items():
            cells[_RENAMED.get(name, name)] = _cell(solved_with.get(name, value))
    return cells


def _cell(option: Any) -> Value:
    """A distribution is too long for a cell."""
    return "given" if isinstance(option, Mapping) else option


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
