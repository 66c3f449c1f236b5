"""The service's routes as methods."""

import json
import os
import tempfile
import uuid
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, Self

from makespan.model.errors import InputError
from makespan.model.instance import Instance
from makespan.model.options import Options
from makespan_client.handles import Batch, Run, segment
from makespan_client.transport import Transport

InstanceLike = Instance | Mapping[str, Any]
OptionsLike = Options | Mapping[str, Any] | None

_DEFAULT_URL = "http://127.0.0.1:8000"
_BLOCK_BYTES = 2**20


class Client:
    """Talks to the service at `url`, repeating requests for `retry_seconds` while it is away."""

    def __init__(
        self, url: str | None = None, api_key: str | None = None, *, retry_seconds: float = 60.0
    ) -> None:
        self._transport = Transport(
            url or os.environ.get("MAKESPAN_URL") or _DEFAULT_URL,
            (api_key or os.environ.get("MAKESPAN_API_KEY", "")).strip(),
            retry_seconds,
        )

    def close(self) -> None:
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
        idempotency_key: str | None = None,
        **option_keywords: Any,
    ) -> Batch:
        """Queue a batch, all or nothing. `instances` is read once, so it may be a generator."""
        if isinstance(instances, Instance | Mapping):
            instances = [instances]
        heading = {"options": _merged(options, option_keywords), "priority": priority, "name": name}
        return Batch(self._transport, self._send("batches", heading, instances, idempotency_key))

    def submit_one(
        self,
        instance: InstanceLike,
        options: OptionsLike = None,
        *,
        priority: int = 0,
        idempotency_key: str | None = None,
        **option_keywords: Any,
    ) -> Run:
        heading = {"options": _merged(options, option_keywords), "priority": priority}
        return Run(self._transport, self._send("runs", heading, [instance], idempotency_key))

    def batch(self, id: str) -> Batch:
        return Batch(self._transport, self._transport.json("GET", f"/v1/batches/{segment(id)}"))

    def run(self, id: str) -> Run:
        return Run(self._transport, self._transport.json("GET", f"/v1/runs/{segment(id)}"))

    def batches(self, *, done: bool | None = None, routine: str | None = None) -> Iterator[Batch]:
        """Batches, newest first."""
        records = self._transport.pages("/v1/batches", done=done, routine=routine)
        return (Batch(self._transport, record) for record in records)

    def runs(
        self, *, batch: str | None = None, status: str | None = None, name: str | None = None
    ) -> Iterator[Run]:
        """Runs, newest first; those of one batch in submission order."""
        records = self._transport.pages("/v1/runs", batch=batch, status=status, name=name)
        return (Run(self._transport, record) for record in records)

    def put_instance(self, name: str, instance: InstanceLike) -> dict[str, Any]:
        return self._with_json("PUT", f"/v1/instances/{segment(name)}", instance)

    def get_instance(self, name: str) -> Instance:
        return Instance.from_dict(self._transport.json("GET", f"/v1/instances/{segment(name)}"))

    def delete_instance(self, name: str) -> None:
        self._transport.request("DELETE", f"/v1/instances/{segment(name)}", repeatable=False)

    def instances(self) -> Iterator[dict[str, Any]]:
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
    ) -> dict[str, Any]:
        """At each slot of `cron`, solve the named instances that match these names or globs."""
        routine = {"name": name, "cron": cron, "timezone": timezone, "instances": instances}
        settings = {"options": _merged(options, {}), "priority": priority}
        return self._with_json("POST", "/v1/routines", routine | settings, repeatable=False)

    def routine(self, name: str) -> dict[str, Any]:
        return dict(self._transport.json("GET", _routine(name)))

    def routines(self) -> Iterator[dict[str, Any]]:
        return self._transport.pages("/v1/routines")

    def firings(self, name: str) -> Iterator[dict[str, Any]]:
        """What a routine did at each slot, newest first."""
        return self._transport.pages(f"{_routine(name)}/firings")

    def pause_routine(self, name: str) -> dict[str, Any]:
        return dict(self._transport.json("POST", f"{_routine(name)}/pause"))

    def resume_routine(self, name: str) -> dict[str, Any]:
        return dict(self._transport.json("POST", f"{_routine(name)}/resume"))

    def run_routine(self, name: str) -> dict[str, Any]:
        """Fire now, and return the firing."""
        return dict(self._transport.json("POST", f"{_routine(name)}/run", repeatable=False))

    def remove_routine(self, name: str) -> None:
        self._transport.request("DELETE", _routine(name), repeatable=False)

    def _with_json(self, method: str, path: str, body: object, **arguments: Any) -> dict[str, Any]:
        arguments |= {"content": _line(body), "headers": {"Content-Type": "application/json"}}
        return dict(self._transport.json(method, path, **arguments))

    def _send(
        self, collection: str, heading: object, instances: Iterable[InstanceLike], key: str | None
    ) -> dict[str, Any]:
        """The body goes to disk first, so that it can be sent again under the same key."""
        if key and not (key.isascii() and key.isprintable()):
            raise InputError("must be printable ASCII", "idempotency_key")
        with tempfile.SpooledTemporaryFile(_BLOCK_BYTES) as spool:
            spool.write(_line(heading))
            for instance in instances:
                spool.write(_line(instance))
            headers = {
                "Content-Type": "application/x-ndjson",
                "Content-Length": str(spool.tell()),
                "Idempotency-Key": (key or "").strip() or str(uuid.uuid4()),
            }

            def body() -> Iterator[bytes]:
                spool.seek(0)
                return iter(partial(spool.read, _BLOCK_BYTES), b"")

            return dict(
                self._transport.json("POST", f"/v1/{collection}", body=body, headers=headers)
            )


def _routine(name: str) -> str:
    return f"/v1/routines/{segment(name)}"


def _merged(options: OptionsLike, keywords: Mapping[str, Any]) -> dict[str, Any]:
    return {**(options.to_dict() if isinstance(options, Options) else options or {}), **keywords}


def _line(document: object) -> bytes:
    return _ENCODER.encode(document).encode() + b"\n"


def _plain(value: Any) -> Any:
    if isinstance(value, Instance):
        return value.to_dict()
    if isinstance(value, Mapping):
        return dict(value)
    if hasattr(value, "tolist"):  # NumPy's arrays and numbers
        return value.tolist()
    raise InputError(f"a {type(value).__name__} cannot be sent as JSON")


_ENCODER = json.JSONEncoder(separators=(",", ":"), default=_plain)
