"""Sends a submission so that it is stored once, whatever happens to the reply."""

import json
import tempfile
import time
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import Any

from makespan.model.errors import InputError
from makespan.model.instance import Instance
from makespan.model.result import Result
from makespan_client.handles import Run, segment
from makespan_client.transport import SUBMISSION_SECONDS, Backoff, ServiceError, Transport

_BLOCK_BYTES = 2**20
_GATEWAY_TIMEOUT = 504
_LOOKUP_PAUSE_SECONDS = 0.5


def submit(
    transport: Transport, path: str, lines: Iterable[object], given_key: str | None
) -> dict[str, Any]:
    """The body goes to disk first, so that it can be sent again under the same key."""
    if given_key and not (given_key.isascii() and given_key.isprintable()):
        raise InputError("must be printable ASCII", "idempotency_key")
    key = (given_key or "").strip() or str(uuid.uuid4())
    with tempfile.SpooledTemporaryFile(_BLOCK_BYTES) as spool:
        for document in lines:
            spool.write(json_line(document))
        headers = {
            "Content-Type": "application/x-ndjson",
            "Content-Length": str(spool.tell()),
            "Idempotency-Key": key,
        }

        def body() -> Iterator[bytes]:
            spool.seek(0)
            return iter(partial(spool.read, _BLOCK_BYTES), b"")

        post = partial(
            transport.json, "POST", path, body=body, headers=headers, final=(_GATEWAY_TIMEOUT,)
        )
        try:
            return dict(_until_stored(transport, post, path, key, key_is_new=not given_key))
        except ServiceError as error:
            if not transport.has_answered or (error.status or 500) < 500:
                raise
            advice = f"it may have been stored, so repeat it with the idempotency key {key}"
            in_doubt = ServiceError(f"{error}; {advice}")
            in_doubt.status, in_doubt.idempotency_key = error.status, key
            raise in_doubt from None


def json_line(document: object) -> bytes:
    return _ENCODER.encode(document).encode() + b"\n"


def _until_stored(
    transport: Transport, post: Callable[[], Any], path: str, key: str, *, key_is_new: bool
) -> Any:
    """When a proxy stops waiting, the service goes on checking. Ask it how that ends.

    A caller's own key may belong to other content, which only a repeat brings out.
    """
    backoff = Backoff(transport.retry_seconds)
    while True:
        try:
            return post()
        except ServiceError as error:
            if error.status != _GATEWAY_TIMEOUT:
                raise
            if (stored := _stored_id(transport, key)) and key_is_new:
                return transport.json("GET", f"{path}/{stored}")
            backoff.wait_or_raise(error)


def _stored_id(transport: Transport, key: str) -> str | None:
    deadline = time.monotonic() + SUBMISSION_SECONDS
    while time.monotonic() < deadline:
        try:
            submission = transport.json("GET", f"/v1/submissions/{segment(key)}")
        except InputError:  # it did not arrive, or was refused
            break
        if submission.get("status") != "checking":
            return str(submission["id"])
        time.sleep(_LOOKUP_PAUSE_SECONDS)
    return None


def _plain(value: Any) -> Any:
    if isinstance(value, Instance | Result):
        return value.to_dict()
    if isinstance(value, Run):
        return value.id
    if isinstance(value, Mapping):
        return dict(value)
    if hasattr(value, "tolist"):  # NumPy's arrays and numbers
        return value.tolist()
    if hasattr(value, "isoformat"):
        return value.isoformat()
    raise InputError(f"a {type(value).__name__} cannot be sent as JSON")


_ENCODER = json.JSONEncoder(separators=(",", ":"), default=_plain)
