"""Runs and batches, as objects that can bring themselves up to date."""

import json
import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, ClassVar, Self
from urllib.parse import quote

from makespan.model.errors import InputError
from makespan.model.instance import Instance
from makespan.model.result import Result
from makespan_client.transport import Transport

_LONG_POLL_SECONDS = 30.0
_PROGRESS_SECONDS = 0.25


def segment(name: str) -> str:
    """A name as one part of an address. Dots are spelled out, or `..` would climb."""
    if not name:
        raise InputError("the id or name is empty")
    return quote(name, safe="", errors="replace").replace(".", "%2E")


@dataclass(frozen=True, slots=True)
class RunResult:
    """How a run of a batch ended. `result` is None unless it succeeded."""

    id: str
    name: str
    status: str
    error: str | None
    result: Result | None


class _Handle:
    _collection: ClassVar[str]

    id: str
    name: str
    priority: int
    created_at: str
    finished_at: str | None

    def __init__(self, transport: Transport, record: dict[str, Any]) -> None:
        self._transport = transport
        self._adopt(record)

    def to_dict(self) -> dict[str, Any]:
        """The JSON object, as it was last seen."""
        return dict(self._record)

    def refresh(self) -> Self:
        return self._ask("GET")

    def cancel(self) -> Self:
        """Cancel what has not ended."""
        return self._ask("POST", "/cancel")

    def retry(self) -> Self:
        """Queue again what failed or was cancelled."""
        return self._ask("POST", "/retry")

    def wait(
        self, timeout: float | None = None, progress: Callable[[Self], object] | None = None
    ) -> Self:
        """Return once it has ended, or raise `TimeoutError`. `progress` sees each update."""
        deadline = time.monotonic() + (math.inf if timeout is None else timeout)
        longest = _PROGRESS_SECONDS if progress else _LONG_POLL_SECONDS
        while True:
            self._ask("GET", params={"wait": max(0, min(longest, deadline - time.monotonic()))})
            if progress:
                progress(self)
            if self.finished_at is not None:
                return self
            if time.monotonic() >= deadline:
                raise TimeoutError(f"{self!r} has not ended after {timeout} s")

    @property
    def _path(self) -> str:
        return f"/v1/{self._collection}/{self.id}"

    def _ask(self, method: str, action: str = "", **arguments: Any) -> Self:
        self._adopt(self._transport.json(method, self._path + action, **arguments))
        return self

    def _adopt(self, record: dict[str, Any]) -> None:
        self._record = record
        vars(self).update(record)


class Run(_Handle):
    """One queued solve."""

    _collection = "runs"

    batch: str | None
    position: int
    status: str
    attempts: int
    jobs: int
    machines: int
    progress: dict[str, float | None] | None
    error: str | None
    summary: dict[str, Any] | None
    started_at: str | None

    def instance(self) -> Instance:
        return Instance.from_dict(self._transport.json("GET", f"{self._path}/instance"))

    def result(self, *, trace: bool = False) -> Result:
        """The result, with its instance. Raises `ServiceError` unless the run succeeded."""
        document = self._transport.json("GET", f"{self._path}/result")
        if trace:
            document["trace"] = page = self._transport.json("GET", f"{self._path}/trace")
            while (cursor := page["next"]) is not None:
                page = self._transport.json("GET", f"{self._path}/trace", params={"cursor": cursor})
                document["trace"]["steps"] += page["steps"]
        return Result.from_dict(document, self.instance())

    def __repr__(self) -> str:
        return f"<Run {self.id} {self.name!r}: {self.status}>"


class Batch(_Handle):
    """A set of runs."""

    _collection = "batches"

    routine: str | None
    total: int
    done: bool
    counts: dict[str, int]

    def results(self) -> Iterator[RunResult]:
        """Each run's outcome so far, streamed in submission order."""
        for run in self.result_dicts():
            result = run["result"] and Result.from_dict(run["result"])
            yield RunResult(run["id"], run["name"], run["status"], run["error"], result)

    def result_dicts(self) -> Iterator[dict[str, Any]]:
        """The same in their JSON form, which is several times faster to get."""
        return map(json.loads, self._transport.lines(f"{self._path}/results"))

    def __repr__(self) -> str:
        return f"<Batch {self.id}: {self.counts}>"
