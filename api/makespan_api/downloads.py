"""Replies that are files."""

from typing import Any

from fastapi import Response

MEDIA_TYPES = {
    "json": "application/json",
    "jsonl": "application/x-ndjson",
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "svg": "image/svg+xml",
    "html": "text/html",
}


def replies_with(*kinds: str) -> dict[str, Any]:
    """The arguments that declare a route's reply to be one of these kinds of file."""
    content: dict[str, Any] = {MEDIA_TYPES[kind]: {} for kind in kinds}
    return {"response_class": Response, "responses": {200: {"content": content}}}


def file_reply(data: bytes, kind: str, save_as: str | None = None) -> Response:
    """`save_as` is an id, never a user's text."""
    disposition = {"Content-Disposition": f'attachment; filename="{save_as}.{kind}"'}
    return Response(data, media_type=MEDIA_TYPES[kind], headers=disposition if save_as else None)
