"""The solver process: takes one task at a time from its worker, and answers with its outcome."""

import json
import os
import signal
import sys
import traceback
from collections.abc import Callable
from functools import lru_cache
from multiprocessing.connection import Connection
from typing import Any

from makespan.engine import solve
from makespan.model.errors import MakespanError
from makespan.model.instance import Instance
from makespan.model.options import Options
from makespan.model.result import Progress, Result
from makespan.model.result_json import step_document
from makespan_store.documents import encode
from makespan_store.limits import MAX_RESULT_BYTES
from makespan_store.logs import configure_logs
from makespan_workers.continuing import continued
from makespan_workers.processes import when_parent_ends
from makespan_workers.shared_progress import SharedProgress

_SUMMARY = (
    *("status", "objective", "value", "makespan"),
    *("lower_bound", "gap", "preemptions", "setup_time", "changeover_time", "seconds"),
)


def main() -> None:
    # The worker decides when a solve ends, also when a signal goes to its whole process group.
    for ignored in (signal.SIGINT, signal.SIGTERM):
        signal.signal(ignored, signal.SIG_IGN)
    when_parent_ends(lambda: os._exit(1))
    configure_logs("solver", "warning")
    worker, progress = Connection(int(sys.argv[1])), SharedProgress(int(sys.argv[2]))
    solve(Instance.from_matrix([[4, 8], [6, 3], [5, 5]]))  # the engine imports on first use

    def report(point: Progress) -> None:
        progress.write(point.lower_bound, point.value)

    try:
        worker.send("ready")
        while True:
            instance, options, continuation = worker.recv()
            worker.send(answer(instance, options, continuation, report))
    except (EOFError, ConnectionError):
        os._exit(0)


def answer(
    instance: bytes, options: bytes, continuation: bytes | None, report: Callable[[Progress], None]
) -> tuple[Any, ...]:
    """`solved` with the fields of `Solved`; or `refused` or `crashed`, a cause and a traceback."""
    try:
        shop, settings = Instance.from_dict(json.loads(instance)), _options(options)
        if continuation is not None:
            shop, settings = continued(shop, settings, json.loads(continuation))
        result = solve(shop, settings, progress=report)
        documents = _documents(result)
        if (size := sum(map(len, documents))) > MAX_RESULT_BYTES:
            cause = f"it has {size:,} bytes, and the limit is {MAX_RESULT_BYTES:,}"
            return ("refused", f"the result is too large to store: {cause}", None)
        return ("solved", result.seconds, *documents, continuation and encode(shop.to_dict()))
    except MemoryError:
        return ("crashed", "the solver ran out of memory", None)
    except MakespanError as error:
        return ("refused", str(error), None)
    except Exception as error:
        return ("refused", f"internal error: {error!r}", traceback.format_exc())


@lru_cache(maxsize=1)
def _options(document: bytes) -> Options:
    return Options.from_dict(json.loads(document))


def _documents(result: Result) -> tuple[bytes, bytes, bytes]:
    """The summary, the result, and what the trace holds beyond the schedule."""
    document = result.to_dict()
    trace = {
        "search": [point._asdict() for point in result.search],
        "steps": [step_document(step) for step in result.recorded_steps or ()],
    }
    return encode({key: document[key] for key in _SUMMARY}), encode(document), encode(trace)


if __name__ == "__main__":
    main()
