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
from makespan.model.replanning.differences import Diff, parse_diff
from makespan.model.result import Result
from makespan_client.transport import Backoff, ServiceError, TransientError, Transport

_LONG_POLL_SECONDS = 30.0
_PROGRESS_SECONDS = 0.25


def segment(name: str) -> str:
    """A name as one part of an address. Dots are spelled out, or `..` would climb."""
    if not name:
        raise InputError("the id or name is empty")
    return quote(name, safe="", errors="replace").replace(".", "%2E")


@dataclass(frozen=True, slots=True)
class RunResult:
    """How a run of a batch ended.

    Attributes:
        id: The run's id.
        name: Its instance's name.
        status: `queued`, `running`, `succeeded`, `failed` or `cancelled`.
        error: Why it failed, or why its last attempt did.
        result: None unless it succeeded.
        variant: The options that its variant sets, if its batch has variants.
    """

    id: str
    name: str
    status: str
    error: str | None
    result: Result | None
    variant: dict[str, Any] | None = None


class _Handle:
    _collection: ClassVar[str]

    id: str
    name: str
    priority: int
    submitted_by: str | None
    team: str | None
    notify: str | None
    notification: dict[str, Any] | None
    created_at: str
    finished_at: str | None

    def __init__(self, transport: Transport, record: dict[str, Any]) -> None:
        self._transport = transport
        self._adopt(record)

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON object, as it was last seen."""
        return dict(self._record)

    def refresh(self) -> Self:
        """Fetch its current state, and return this object."""
        return self._ask("GET")

    def cancel(self) -> Self:
        """Cancel what has not ended, and return this object."""
        return self._ask("POST", "/cancel")

    def retry(self) -> Self:
        """Queue again what failed or was cancelled, and return this object."""
        return self._ask("POST", "/retry")

    def delete(self) -> None:
        """Delete it, with its results. Raises `ServiceError` (409) while it has not ended."""
        self._transport.request("DELETE", self._path, repeatable=False)

    def wait(
        self, timeout: float | None = None, progress: Callable[[Self], object] | None = None
    ) -> Self:
        """Wait until it has ended.

        Args:
            timeout: Raise `TimeoutError` after this many seconds. The default is to wait for ever.
            progress: Called with this object after each update, four times a second.

        Returns:
            This object, brought up to date.
        """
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
    """One queued solve. Its attributes are the fields of the API's run, as last seen."""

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
    checkpoint: dict[str, Any] | None
    stopped: bool
    variant: dict[str, Any] | None
    worker: str | None
    previous: str | None
    started_at: str | None

    def stop(self) -> Self:
        """End the solve now, so that the run succeeds with its best so far. Return this object.

        Raises `ServiceError` (409) unless it is running.
        """
        return self._ask("POST", "/stop", repeatable=False)

    def best(self) -> Result:
        """Fetch the last result that it has saved. Raises `ServiceError` (409) if there is none."""
        document = self._transport.json("GET", f"{self._path}/best")
        return Result.from_dict(document, self.instance())

    def diff(self, other: "Run | str") -> Diff:
        """Return what changes from its plan to that of the `other` run, as `makespan.diff` does."""
        other = segment(other if isinstance(other, str) else other.id)
        return parse_diff(self._transport.json("GET", f"{self._path}/diff/{other}"), "diff")

    def instance(self) -> Instance:
        """Return the instance that it solves."""
        return Instance.from_dict(self._transport.json("GET", f"{self._path}/instance"))

    def result(self, *, trace: bool = False) -> Result:
        """Fetch the result. Raises `ServiceError` (409) unless the run succeeded.

        Args:
            trace: Also fetch the course of the search and the schedule's steps.

        Returns:
            The result, with its instance.
        """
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
    """A set of runs. Its attributes are the fields of the API's batch, as last seen."""

    _collection = "batches"

    routine: str | None
    total: int
    done: bool
    counts: dict[str, int]
    outcomes: dict[str, int]
    complete: bool | None
    left_out: str | None
    variants: list[dict[str, Any]] | None

    def comparison(self) -> dict[str, Any]:
        """Compare its variants, over the `instances` on which they have all ended.

        Returns:
            `{instances, variants}`, with `{options, planned, wins, proofs, mean_distance,
            mean_seconds}` for each variant.
        """
        return dict(self._transport.json("GET", f"{self._path}/comparison"))

    def results(self) -> Iterator[RunResult]:
        """Iterate over each run's outcome so far, streamed in submission order.

        A stream that breaks goes on where it stopped. It gives every run, or raises `ServiceError`.
        """
        for run in self.result_dicts():
            result = run["result"] and Result.from_dict(run["result"])
            yield RunResult(
                run["id"], run["name"], run["status"], run["error"], result, run.get("variant")
            )

    def result_dicts(self) -> Iterator[dict[str, Any]]:
        """Iterate as `results` does, over the lines of JSON, which is faster."""
        count, start, backoff = 0, 0, Backoff(self._transport.retry_seconds)
        while True:
            before = count
            try:
                for line in self._transport.lines(f"{self._path}/results", start=start):
                    run = json.loads(line)
                    count, start = count + 1, int(str(run["id"]).rpartition("-")[2]) + 1
                    yield run
                # A proxy may end a broken reply as if it were whole; or runs were deleted.
                total = self._record.get("total", 0)
                if count >= total or (count == before and count >= self.refresh().total):
                    return
                cause = f"the results of batch {self.id} broke off after {count:,} of {total:,}"
                raise TransientError(ServiceError(cause))
            except TransientError as failure:
                if count > before:
                    backoff = Backoff(self._transport.retry_seconds)
                backoff.wait_or_raise(*failure.args)

    def __repr__(self) -> str:
        return f"<Batch {self.id}: {self.counts}>"
