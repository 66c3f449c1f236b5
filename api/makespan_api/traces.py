"""A page of a result's trace. A step names every machine that works, so pages go by size too."""

import json
from collections.abc import Sequence

import numpy as np

from makespan.model.result_json import step_document
from makespan.model.schedule import Piece, steps_of
from makespan_store.documents import encode
from makespan_store.paging import fitting
from makespan_store.views import StoredResult

_STEP_BYTES = 80  # its time, its length and their keys
_ENTRY_BYTES = 2  # a colon and a comma


def trace_page(stored: StoredResult, skip: int, most: int) -> bytes:
    """`{search, steps, total, next}`, with up to `most` steps after the first `skip`."""
    trace = json.loads(stored.trace)
    if recorded := trace["steps"]:
        total, steps = len(recorded), recorded[skip : skip + most]
        steps = steps[: fitting(len(encode(step)) for step in steps)]
    else:
        schedule = [Piece(**piece) for piece in json.loads(stored.document)["schedule"]]
        sizes = _step_sizes(schedule)
        total, count = len(sizes), fitting(sizes[skip : skip + most])
        steps = [step_document(step) for step in steps_of(schedule, skip, count)]
    following = str(skip + len(steps)) if skip + len(steps) < total else None
    return encode({"search": trace["search"], "steps": steps, "total": total, "next": following})


def _step_sizes(schedule: Sequence[Piece]) -> list[int]:
    """The bytes of each step that tiles the schedule, without making the steps."""
    pieces = [piece for piece in schedule if piece.start < piece.end]
    times = np.array([(piece.start, piece.end) for piece in pieces], dtype=float).reshape(-1, 2)
    lengths = {name: len(encode(name)) for name in {name for p in pieces for name in p[:2]}}
    entries = [lengths[piece.job] + lengths[piece.machine] + _ENTRY_BYTES for piece in pieces]
    moments = np.unique(times)
    begin, end = (
        np.bincount(np.searchsorted(moments, column), entries, len(moments)) for column in times.T
    )
    sizes: list[int] = ((begin - end).cumsum()[:-1] + _STEP_BYTES).astype(int).tolist()
    return sizes
