"""The solver process: takes one task at a time from its worker, and answers with its outcome."""

import json
import logging
import os
import signal
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

from makespan.engine import solve
from makespan.model.errors import MakespanError
from makespan.model.instance import Instance
from makespan.model.options import Options
from makespan.model.result import Progress, Result
from makespan.model.result_json import step_document
from makespan.verifier import verify
from makespan_store.documents import encode
from makespan_store.leases import Task
from makespan_store.limits import MAX_RESULT_BYTES
from makespan_store.logs import configure_logs
from makespan_workers import system
from makespan_workers.continuing import continued
from makespan_workers.processes import when_parent_ends
from makespan_workers.shared_progress import SharedProgress

log = logging.getLogger(__name__)

Message = tuple[Any, ...]

_SUMMARY = (
    *("status", "objective", "value", "makespan"),
    *("lower_bound", "gap", "preemptions", "setup_time", "changeover_time", "seconds"),
)


class _TooLargeError(MakespanError):
    pass


def main() -> None:
    # The worker decides when a solve ends, also when a signal goes to its whole process group.
    for ignored in (signal.SIGINT, signal.SIGTERM):
        signal.signal(ignored, signal.SIG_IGN)
    when_parent_ends(lambda: os._exit(1))
    configure_logs("solver", "warning")
    pipe, shared = map(int, sys.argv[1:])
    worker, progress = system.Connection(pipe), SharedProgress(system.descriptor_of(shared))
    solve(Instance.from_matrix([[4, 8], [6, 3], [5, 5]]))  # the engine imports on first use

    def report(point: Progress) -> None:
        progress.write(point.lower_bound, point.value)

    try:
        worker.send("ready")
        while True:
            task = Task(*worker.recv())
            worker.send(answer(task, report, progress.is_asked_to_stop, worker.send))
    except (EOFError, ConnectionError):
        os._exit(0)


def answer(
    task: Task,
    progress: Callable[[Progress], None] | None = None,
    stop: Callable[[], bool] | None = None,
    send: Callable[[Message], None] | None = None,
) -> Message:
    """`solved` with the fields of `Solved`; or `refused` or `crashed`, a cause and a traceback.

    Meanwhile `send` is given each `checkpoint`, which also has the fields of `Solved`.
    """
    try:
        instance = Instance.from_dict(json.loads(task.instance))
        options = _options(task.options, task.threads)
        advanced = None
        if task.continuation is not None:
            instance, options = continued(instance, options, json.loads(task.continuation))
            advanced = encode(instance.to_dict())

        def save(result: Result) -> None:
            with suppress(_TooLargeError):
                if send is not None:
                    send(("checkpoint", *_stored_form(result), advanced))

        resume = _checkpoint(task, instance)
        result = solve(
            instance, options, progress=progress, stop=stop, checkpoint=save, resume=resume
        )
        return ("solved", *_stored_form(result), advanced)
    except MemoryError:
        return ("crashed", "the solver ran out of memory", None)
    except MakespanError as error:
        return ("refused", str(error), None)
    except Exception as error:
        return ("refused", f"internal error: {error!r}", traceback.format_exc())


@lru_cache(maxsize=1)
def _options(document: bytes, threads: int) -> Options:
    return Options.from_dict(json.loads(document) | {"threads": threads})


def _checkpoint(task: Task, instance: Instance) -> Result | None:
    """Another version may have saved it, and this one may hold it to be wrong."""
    if task.checkpoint is None:
        return None
    try:
        saved = Result.from_dict(json.loads(task.checkpoint))
        verify(instance, saved)
    except MakespanError as error:
        log.warning("the checkpoint is passed over", extra={"runs": [task.id], "cause": str(error)})
        return None
    return replace(saved, seconds=task.spent)


def _stored_form(result: Result) -> tuple[Any, ...]:
    """Its status, value and seconds; then as JSON its summary, itself, and its trace."""
    document = result.to_dict()
    trace = {
        "search": [point._asdict() for point in result.search],
        "steps": [step_document(step) for step in result.recorded_steps or ()],
    }
    parts = encode({key: document[key] for key in _SUMMARY}), encode(document), encode(trace)
    if (size := sum(map(len, parts))) > MAX_RESULT_BYTES:
        cause = f"it has {size:,} bytes, and the limit is {MAX_RESULT_BYTES:,}"
        raise _TooLargeError(f"the result is too large to store: {cause}")
    return (result.status, result.value, result.seconds, *parts)


if __name__ == "__main__":
    main()
