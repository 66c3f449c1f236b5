"""pandas frames and rows of Python values. pandas itself is never imported."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from makespan.files import limits
from makespan.files.sheets.sheet import Cell, Sheet, as_cell
from makespan.model import fields


def is_frame(source: object) -> bool:
    return hasattr(source, "columns") and hasattr(source, "index")


def read_frame(frame: Any) -> Sheet:
    """An index that holds names becomes the first column. Rows are numbered from 1."""
    limits.check_table(len(frame), frame.size)
    header = [title[-1] if isinstance(title, tuple) else title for title in frame.columns]
    rows = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    if any(frame.index.names) or frame.index.dtype.kind not in "iu":
        header = [*frame.index.names, *header]
        rows = [
            [*(label if isinstance(label, tuple) else [label]), *row]
            for label, row in zip(frame.index, rows, strict=True)
        ]
    return _sheet([header, *rows], has_header=True)


def read_rows(source: object) -> Sheet:
    """A list of rows under a header row, a list of dicts, or a structured array."""
    if isinstance(source, np.ndarray) and source.dtype.names:
        return _sheet([source.dtype.names, *source.tolist()], has_header=True)
    rows = fields.sequence(source, "source")
    if rows and all(isinstance(row, Mapping) for row in rows):
        header = list(dict.fromkeys(key for row in rows for key in row))
        limits.check_table(len(rows), len(rows) * len(header))
        records = [[row.get(key) for key in header] for row in rows]
        return _sheet([header, *records], has_header=True)
    listed = [fields.sequence(row, f"row {at}") for at, row in enumerate(rows, 1)]
    return _sheet(listed, has_header=False)


def _sheet(rows: list[Any], *, has_header: bool) -> Sheet:
    cells = [[_cell(value) for value in row] for row in rows]
    return Sheet(cells, first_row=0 if has_header else 1, starts_with_header=has_header)


def _cell(value: Any) -> Cell:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if hasattr(value, "to_pydatetime"):
        value = value.to_pydatetime(warn=False)
    if isinstance(value, int) and not isinstance(value, bool) and abs(value) < 2**53:
        return float(value)
    return as_cell(value)
