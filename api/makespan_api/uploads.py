"""Receives a request's body, within the size limits, without holding it in memory."""

import tempfile
from collections.abc import AsyncIterator, Iterable, Sequence
from dataclasses import dataclass
from typing import IO, Annotated, Literal, NamedTuple

from fastapi import Depends, HTTPException, Request
from starlette.datastructures import UploadFile
from starlette.types import Message

from makespan.files import ReadOptions, TableMapping
from makespan.files.json_instances import is_json_lines
from makespan.files.limits import MAX_FILE_BYTES
from makespan.files.options import Attachment
from makespan.model.errors import InputError, quote
from makespan_store.limits import MAX_FILES, MAX_STREAM_BYTES

Form = Literal["json", "lines", "files"]

_IN_MEMORY_BYTES = 2**20
_LINES_TYPES = ("ndjson", "jsonl", "jsonlines", "json-lines")
_UNTELLING_TYPES = ("", "application/x-www-form-urlencoded", "text/plain")  # curl's, fetch's


class Part(NamedTuple):
    field: str
    filename: str
    stream: IO[bytes]


@dataclass(frozen=True, slots=True)
class Upload:
    """A body, and the query parameters and form fields that came with it."""

    form: Form
    parts: Sequence[Part]
    fields: dict[str, str]


def mappings_of(upload: Upload, files: Sequence[Part]) -> list[TableMapping | None]:
    """The mapping of each file: a part `mapping` with that file's name, or else one for all."""
    names = {file.filename for file in files}
    mappings: dict[str | None, TableMapping | None] = {}
    for part in (part for part in upload.parts if part.field == "mapping"):
        owner = part.filename if part.filename in names else None
        if owner in mappings:
            cause = "is given twice; name each part after the file that it is for"
            raise InputError(cause, "mapping")
        part.stream.seek(0)
        attachment = Attachment(part.stream.read(MAX_FILE_BYTES + 1), "mapping")
        mappings[owner] = ReadOptions.from_dict({"mapping": attachment}).mapping
    return [mappings.get(file.filename, mappings.get(None)) for file in files]


async def _receive(request: Request) -> AsyncIterator[Upload]:
    if request.headers.get("content-encoding", "identity") != "identity":
        raise HTTPException(415, "Content-Encoding is not supported; upload a .gz file instead")
    media_type = request.headers.get("content-type", "").partition(";")[0].strip().lower()
    is_lines = media_type.endswith(_LINES_TYPES)
    request = _limited(request, MAX_STREAM_BYTES if is_lines else MAX_FILE_BYTES)
    query = [entry for entry in request.query_params.multi_items() if entry[0] != "team"]
    if media_type == "multipart/form-data":
        async with request.form(max_files=MAX_FILES) as form:
            entries = form.multi_items()
            texts = [(name, item) for name, item in entries if isinstance(item, str)]
            parts = [
                Part(name, item.filename or name, item.file)
                for name, item in entries
                if isinstance(item, UploadFile)
            ]
            yield Upload("files", parts, _once_each([*query, *texts]))
        return
    fields = _once_each(query)
    with tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES) as body:
        async for chunk in request.stream():
            body.write(chunk)
        part = Part("file", fields.pop("filename", ""), body)
        yield Upload("lines" if is_lines else _form_of(media_type, part), [part], fields)


def _form_of(media_type: str, part: Part) -> Form:
    if part.filename:
        return "files"
    part.stream.seek(0)
    head = part.stream.read(_IN_MEMORY_BYTES)
    if media_type in _UNTELLING_TYPES and head.lstrip()[:1] in (b"{", b""):
        return "lines" if is_json_lines(head, "") else "json"
    return "json" if media_type.endswith("json") else "files"


def _limited(request: Request, most: int) -> Request:
    """Refuse at once by the declared length, or else as soon as the body passes the limit."""
    refusal = HTTPException(413, f"the body is larger than the limit of {most // 2**20:,} MiB")
    if int(request.headers.get("content-length", 0)) > most:
        raise refusal
    size = 0

    async def receive() -> Message:
        nonlocal size
        message = await request.receive()
        size += len(message.get("body", b""))
        if size > most:
            raise refusal
        return message

    return Request(request.scope, receive)


def _once_each(entries: Iterable[tuple[str, str]]) -> dict[str, str]:
    """The fields that are not blank, as a form's unused ones are."""
    fields: dict[str, str] = {}
    for name, value in entries:
        if value and fields.setdefault(name.replace("-", "_"), value) != value:
            raise InputError(f"{quote(name)} is given twice, with different values")
    return fields


Received = Annotated[Upload, Depends(_receive, scope="function")]
