"""Submissions, and reading files without submitting them."""

import hashlib
from dataclasses import replace
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Header, Query, Response

from makespan.model import fields
from makespan.model.errors import InputError
from makespan_api import bodies, intake, replies
from makespan_api.context import Context, Service
from makespan_api.problems import fault_records
from makespan_api.uploads import Received, Upload
from makespan_store import ids, submissions, views
from makespan_store.documents import encode
from makespan_store.errors import NotFoundError
from makespan_store.limits import MAX_KEY_LENGTH, MAX_PAGE
from makespan_store.paging import Record

router = APIRouter(prefix="/v1", tags=["Submitting"])

_BLOCK_BYTES = 2**20

IdempotencyKey = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key",
        max_length=MAX_KEY_LENGTH,
        description="A repeat with the same key returns the first submission.",
    ),
]


@router.post(
    "/runs", status_code=202, response_model=replies.RunWithOptions, openapi_extra=bodies.RUN
)
def submit_run(
    service: Service,
    upload: Received,
    response: Response,
    key: IdempotencyKey = None,
) -> Record:
    """Queue one instance, given as JSON or as a file. Options may also be query parameters."""
    run_id = ids.run_id(_submit(service, upload, key, single=True), 0)
    response.headers["Location"] = f"/v1/runs/{run_id}"
    return views.get_run(service.database, run_id)


@router.post("/batches", status_code=202, response_model=replies.Batch, openapi_extra=bodies.BATCH)
def submit_batch(
    service: Service,
    upload: Received,
    response: Response,
    key: IdempotencyKey = None,
) -> Record:
    """Queue many instances, all or nothing, given as JSON, as JSON Lines or as files."""
    batch_id = _submit(service, upload, key, single=False)
    response.headers["Location"] = f"/v1/batches/{batch_id}"
    return views.get_batch(service.database, batch_id)


@router.get("/submissions/{key:path}", response_model=replies.Submission)
def get_submission(service: Service, key: str) -> Record:
    """What became of the submission with this Idempotency-Key, as after a proxy's time-out."""
    # Asked first, since it is stored before its check ends.
    checking = (service.database.caller.own_team, key) in service.being_checked
    if stored := submissions.with_key(service.database, key):
        return {"status": "stored", "id": ids.run_id(stored.id, 0) if stored.single else stored.id}
    if not checking:
        raise NotFoundError("submission with the key", key)
    return {"status": "checking", "id": None}


@router.post("/read", response_model=replies.Readings, openapi_extra=bodies.FILES)
def read_files(
    upload: Received,
    limit: Annotated[int, Query(ge=0, le=MAX_PAGE, description="Instances to return.")] = 100,
) -> Record:
    """Show how files would be read, and store nothing. A file's faults are listed in `errors`."""
    fields.mapping(upload.fields, "", ("limit", *intake.READ_FIELDS))
    total, items, errors = 0, [], []
    for reading in intake.readings(upload):
        if isinstance(reading, InputError):
            errors += fault_records(reading.problems)
        elif (total := total + 1) <= limit:
            instance = reading.instance.to_dict()
            items.append({"place": reading.place, "notes": reading.notes, "instance": instance})
    return {"total": total, "items": items, "errors": errors}


def _submit(service: Context, upload: Upload, key: str | None, *, single: bool) -> str:
    """An exact repeat is answered unread: its check might outlast a proxy's time-out again."""
    caller = service.database.caller
    service.being_checked.append((caller.own_team, key or ""))
    try:
        digest = _digest(upload, single) if key else None
        first = submissions.with_key(service.database, key) if key else None
        if first and first.request_digest == digest:
            return str(first.id)
        batch, new_runs = intake.submission(service, upload, single=single)
        batch = replace(batch, submitted_by=caller.name, request_digest=digest)
        batch_id = submissions.submit(service.database, batch, new_runs, key or None)
    finally:
        service.being_checked.remove((caller.own_team, key or ""))
    service.publisher.wake_worker()
    return batch_id


def _digest(upload: Upload, single: bool) -> str:
    digest = hashlib.sha256(encode([single, upload.form, upload.fields]))
    for part in upload.parts:
        part.stream.seek(0)
        for block in iter(partial(part.stream.read, _BLOCK_BYTES), b""):
            digest.update(block)
        digest.update(encode([part.field, part.filename, part.stream.tell()]))
    return digest.hexdigest()
