"""The service's routes as methods."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from itertools import chain
from typing import Any, Self

from makespan.model.instance import Instance
from makespan.model.options import Options
from makespan_client import submitting
from makespan_client.handles import Batch, Run, segment
from makespan_client.transport import Transport

InstanceLike = Instance | Mapping[str, Any]
OptionsLike = Options | Mapping[str, Any] | None

_DEFAULT_URL = "http://127.0.0.1:8000"


class Client:
    """A connection to a service. Close it, or use it in a `with` block.

    Every method raises `ServiceError` when its request fails; for refused input, that is also a
    `makespan.InputError`.

    Args:
        url: The service's address. The default is `MAKESPAN_URL`, or `http://127.0.0.1:8000`.
        api_key: The default is `MAKESPAN_API_KEY`.
        retry_seconds: How long to repeat a request while the service is away.
        team: With a key of no team, act as this one. The default is `MAKESPAN_TEAM`.
    """

    def __init__(
        self,
        url: str | None = None,
        api_key: str | None = None,
        *,
        retry_seconds: float = 60.0,
        team: str | None = None,
    ) -> None:
        self._transport = Transport(
            url or os.environ.get("MAKESPAN_URL") or _DEFAULT_URL,
            (api_key or os.environ.get("MAKESPAN_API_KEY", "")).strip(),
            retry_seconds,
            team or os.environ.get("MAKESPAN_TEAM"),
        )

    def close(self) -> None:
        """Close the connections. Runs and batches from this client then make no more requests."""
        self._transport.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def submit(
        self,
        instances: Iterable[InstanceLike],
        options: OptionsLike = None,
        *,
        priority: int = 0,
        name: str = "",
        variants: Sequence[Mapping[str, Any]] | None = None,
        now: float | datetime | str | None = None,
        current_progress: bool = False,
        notify: str | None = None,
        idempotency_key: str | None = None,
        **option_keywords: Any,
    ) -> Batch:
        """Queue a batch, all or nothing.

        Args:
            instances: Instances or their JSON forms. It is read once, so it may be a generator.
            options: How to solve each of them.
            priority: Higher goes first.
            name: A name for the batch.
            variants: Sets of options, each laid over `options`. Each instance has a run for each.
            now: Plan from this time or date on, after following the option `previous` until then.
            current_progress: As for `makespan.advance`.
            notify: A URL to POST the batch to when it ends.
            idempotency_key: A repeat with the same key and content returns the first batch.
            **option_keywords: Single options, which override `options`. Here `previous` may also
                be a `Run`, or a run's id.

        Returns:
            The batch, once it is stored.
        """
        if isinstance(instances, Instance | Mapping):
            instances = [instances]
        heading = _settings(
            options,
            option_keywords,
            priority=priority,
            name=name,
            variants=variants,
            now=now,
            current_progress=current_progress or None,
            notify=notify,
        )
        lines = chain([heading], instances)
        record = submitting.submit(self._transport, "/v1/batches", lines, idempotency_key)
        return Batch(self._transport, record)

    def submit_one(
        self,
        instance: InstanceLike,
        options: OptionsLike = None,
        *,
        priority: int = 0,
        now: float | datetime | str | None = None,
        current_progress: bool = False,
        notify: str | None = None,
        idempotency_key: str | None = None,
        **option_keywords: Any,
    ) -> Run:
        """Queue one `instance`, and return its run. The other arguments are those of `submit`."""
        heading = _settings(
            options,
            option_keywords,
            priority=priority,
            now=now,
            current_progress=current_progress or None,
            notify=notify,
        )
        record = submitting.submit(
            self._transport, "/v1/runs", [heading, instance], idempotency_key
        )
        return Run(self._transport, record)

    def batch(self, id: str) -> Batch:
        """Return the batch with this `id`."""
        return Batch(self._transport, self._transport.json("GET", f"/v1/batches/{segment(id)}"))

    def run(self, id: str) -> Run:
        """Return the run with this `id`."""
        return Run(self._transport, self._transport.json("GET", f"/v1/runs/{segment(id)}"))

    def batches(self, *, done: bool | None = None, routine: str | None = None) -> Iterator[Batch]:
        """Iterate over the batches, newest first.

        Args:
            done: Only those that have ended, or with False only those that have not.
            routine: Only those of the routine with this name.
        """
        records = self._transport.pages("/v1/batches", done=done, routine=routine)
        return (Batch(self._transport, record) for record in records)

    def runs(
        self,
        *,
        batch: str | None = None,
        status: str | None = None,
        name: str | None = None,
        outcome: str | None = None,
    ) -> Iterator[Run]:
        """Iterate over the runs, newest first.

        Args:
            batch: Only those of the batch with this id, in submission order.
            status: Only those that are `queued`, `running`, `succeeded`, `failed` or `cancelled`.
            name: Only those with exactly this name.
            outcome: Only those whose result is `optimal`, `feasible`, `infeasible` or `unknown`.
        """
        records = self._transport.pages(
            "/v1/runs", batch=batch, status=status, name=name, outcome=outcome
        )
        return (Run(self._transport, record) for record in records)

    def workers(self, *, lost: bool = False) -> list[dict[str, Any]]:
        """List the workers and beats that are alive.

        Args:
            lost: Also list those that fell silent in the last hour.

        Returns:
            `{name, role, version, concurrency, alive, started_at, last_seen, runs}` for each, where
            `runs` are the ids of the runs that it holds.
        """
        return list(self._transport.json("GET", "/v1/workers", params={"lost": lost})["items"])

    def put_instance(self, name: str, instance: InstanceLike) -> dict[str, Any]:
        """Store `instance` under `name`; return `{name, version, jobs, machines, updated_at}`."""
        return self._with_json("PUT", f"/v1/instances/{segment(name)}", instance)

    def get_instance(self, name: str) -> Instance:
        """Return the current version of the instance stored under `name`."""
        return Instance.from_dict(self._transport.json("GET", f"/v1/instances/{segment(name)}"))

    def delete_instance(self, name: str) -> list[str]:
        """Delete the instance `name`, and return the names of the routines that used it."""
        deleted = self._transport.json("DELETE", f"/v1/instances/{segment(name)}", repeatable=False)
        return list(deleted["routines"]) if deleted else []

    def instances(self) -> Iterator[dict[str, Any]]:
        """Iterate over the named instances by name, each as `put_instance` returns it."""
        return self._transport.pages("/v1/instances")

    def add_routine(
        self,
        name: str,
        cron: str,
        instances: Sequence[str],
        *,
        timezone: str = "UTC",
        options: OptionsLike = None,
        priority: int = 0,
        notify: str | None = None,
        replan: bool = False,
    ) -> dict[str, Any]:
        """Add a routine, which submits a batch on a timetable.

        Args:
            name: The routine's name.
            cron: When it fires, such as `30 2 * * *`.
            instances: The named instances to solve, as names or globs.
            timezone: The time zone of `cron`, such as `Europe/Berlin`.
            options: How to solve each instance.
            priority: Higher goes first.
            notify: A URL to POST each of its batches to when it ends.
            replan: Continue each instance from the routine's last plan of it, as of the firing.

        Returns:
            The routine, as `routine` does.
        """
        routine = {"name": name, "cron": cron, "timezone": timezone, "instances": instances}
        settings = _settings(options, {}, priority=priority, notify=notify, replan=replan or None)
        return self._with_json("POST", "/v1/routines", routine | settings, repeatable=False)

    def edit_routine(self, name: str, /, **changes: Any) -> dict[str, Any]:
        """Change the routine `name`, keep its history, and return it.

        Args:
            **changes: New values for any arguments of `add_routine`; None gives one its default.
                With `afresh=True`, the next firing does not continue the last plan.
        """
        if isinstance(changes.get("options"), Options):
            changes["options"] = changes["options"].to_dict()
        return self._with_json("PATCH", _routine(name), changes, repeatable="name" not in changes)

    def routine(self, name: str) -> dict[str, Any]:
        """Return the routine `name`: its settings, `next_at`, `last_firing` and `batches`."""
        return dict(self._transport.json("GET", _routine(name)))

    def routines(self) -> Iterator[dict[str, Any]]:
        """Iterate over the routines by name, each as `routine` returns it."""
        return self._transport.pages("/v1/routines")

    def firings(self, name: str) -> Iterator[dict[str, Any]]:
        """Iterate over what the routine `name` did at each slot, newest first.

        Each is `{slot, fired_at, manual, outcome, message, batch, outcomes, complete}`.
        """
        return self._transport.pages(f"{_routine(name)}/firings")

    def pause_routine(self, name: str) -> dict[str, Any]:
        """Stop the routine `name` from firing, and return it."""
        return dict(self._transport.json("POST", f"{_routine(name)}/pause"))

    def resume_routine(self, name: str) -> dict[str, Any]:
        """Let the routine `name` fire again from its next slot on, and return it."""
        return dict(self._transport.json("POST", f"{_routine(name)}/resume"))

    def run_routine(self, name: str, *, afresh: bool = False) -> dict[str, Any]:
        """Fire the routine `name` now, `afresh` or from its last plan, and return the firing."""
        path, params = f"{_routine(name)}/run", {"afresh": afresh}
        return dict(self._transport.json("POST", path, params=params, repeatable=False))

    def remove_routine(self, name: str) -> None:
        """Remove the routine `name` and its firings. Its batches stay."""
        self._transport.request("DELETE", _routine(name), repeatable=False)

    def _with_json(self, method: str, path: str, body: object, **arguments: Any) -> dict[str, Any]:
        content, headers = submitting.json_line(body), {"Content-Type": "application/json"}
        return dict(
            self._transport.json(method, path, content=content, headers=headers, **arguments)
        )


def _routine(name: str) -> str:
    return f"/v1/routines/{segment(name)}"


def _settings(options: OptionsLike, keywords: Mapping[str, Any], **others: Any) -> dict[str, Any]:
    """What is None is left out, since an older service does not know every field."""
    merged = {**(options.to_dict() if isinstance(options, Options) else options or {}), **keywords}
    return {"options": merged} | {key: item for key, item in others.items() if item is not None}
