"""The solver process: takes one task at a time from its worker, and answers with its outcome."""

import json
import os
import signal
import sys
import traceback
from functools import lru_cache
from multiprocessing.connection import Connection
from typing import Any

from makespan.engine import solve
from makespan.model.errors import MakespanError
from makespan.model.instance import Instance
from makespan.model.options import Options
from makespan.model.result import Result
from makespan.model.result_json import step_document
from makespan_store.documents import encode
from makespan_workers.processes import when_parent_ends
from makespan_workers.scoreboard import Scoreboard

_SUMMARY = (
    *("status", "objective", "value", "makespan"),
    *("lower_bound", "gap", "preemptions", "seconds"),
)


def main() -> None:
    # The worker decides when a solve ends, also when a signal goes to its whole process group.
    for ignored in (signal.SIGINT, signal.SIGTERM):
        signal.signal(ignored, signal.SIG_IGN)
    when_parent_ends(lambda: os._exit(1))
    worker, scoreboard = Connection(int(sys.argv[1])), Scoreboard(int(sys.argv[2]))
    solve(Instance.from_matrix([[4, 8], [6, 3], [5, 5]]))  # the engine imports on first use
    try:
        worker.send("ready")
        while True:
            instance, options = worker.recv()
            worker.send(_answer(instance, options, scoreboard))
    except (EOFError, ConnectionError):
        os._exit(0)


def _answer(instance: bytes, options: bytes, scoreboard: Scoreboard) -> tuple[Any, ...]:
    try:
        result = solve(
            Instance.from_dict(json.loads(instance)),
            _options(options),
            progress=lambda point: scoreboard.write(point.lower_bound, point.value),
        )
        return ("solved", result.seconds, *_documents(result))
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
