"""A batch as a table, with a row per run."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from makespan.model import fields
from makespan.output.result_tables import FIGURES
from makespan.output.sheets import Value, csv_bytes, workbook_bytes


def render_summary(runs: Iterable[Mapping[str, Any]], kind: str) -> bytes:
    """The `{id, name, status, error, result}` lines of a batch's results, as "csv" or "xlsx"."""
    if fields.choice(kind, "format", ("csv", "xlsx")) == "csv":
        return csv_bytes(_rows(runs))
    return workbook_bytes({"runs": _rows(runs)})


def _rows(runs: Iterable[Mapping[str, Any]]) -> Iterator[list[Value]]:
    yield ["id", "name", "status", "result", *FIGURES, "error"]
    for run in runs:
        result, error = run.get("result") or {}, run.get("error")
        yield [
            *(run.get(key) for key in ("id", "name", "status")),
            *(result.get(key) for key in ("status", *FIGURES)),
            None if error is None else str(error),
        ]
