"""Batches and their results."""

import json
from itertools import chain
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response
from fastapi.responses import StreamingResponse

from makespan.output.batch_summary import render_summary
from makespan_api import replies
from makespan_api.context import Paged, Search, Service, Wait
from makespan_api.downloads import MEDIA_TYPES, file_reply, replies_with
from makespan_store import pruning, queue, studies, views
from makespan_store.paging import Record

router = APIRouter(prefix="/v1/batches", tags=["Batches"])


@router.get("", response_model=replies.Page[replies.Batch])
def list_batches(
    service: Service,
    paging: Paged,
    done: bool | None = None,
    routine: Annotated[str | None, Query(description="Only this routine's batches.")] = None,
    search: Search = None,
) -> Record:
    """Batches, newest first."""
    return views.list_batches(service.database, paging, done=done, routine=routine, search=search)


@router.get("/{id}", response_model=replies.Batch)
async def get_batch(service: Service, id: str, wait: Wait = 0) -> Record:
    """The batch, with the number of its runs in each state and with each outcome."""
    return await service.waiter.get(service.database, "batch", id, wait)


@router.delete("/{id}", status_code=204)
def delete_batch(service: Service, id: str) -> None:
    """Delete the batch, with its runs and their results. 409 while it has not ended."""
    pruning.delete_batch(service.database, id)


@router.post("/{id}/cancel", response_model=replies.Batch)
def cancel_batch(service: Service, id: str) -> Record:
    """Cancel the runs that have not ended."""
    queue.cancel(service.database, "batch", id)
    return views.get_batch(service.database, id)


@router.post("/{id}/retry", response_model=replies.Batch)
def retry_batch(service: Service, id: str) -> Record:
    """Queue again the runs that failed or were cancelled."""
    queue.retry(service.database, "batch", id)
    service.publisher.wake_worker()
    return views.get_batch(service.database, id)


@router.get("/{id}/comparison", response_model=replies.Comparison)
def compare_variants(service: Service, id: str) -> Record:
    """Each variant's wins, mean distance from the best, proofs and time. 409 without variants."""
    return studies.compare(service.database, id)


@router.get("/{id}/results", **replies_with("jsonl"))
def stream_results(
    service: Service,
    id: str,
    start: Annotated[int, Query(ge=0, description="The position of the first run.")] = 0,
) -> Response:
    """`{id, name, status, error, jobs, machines, variant, result}` for each run, in order."""
    groups = views.result_lines(service.database, views.get_batch(service.database, id), start)
    return StreamingResponse(map(b"".join, groups), media_type=MEDIA_TYPES["jsonl"])


@router.get("/{id}/summary.{format}", **replies_with("csv", "xlsx"))
def download_summary(service: Service, id: str, format: Literal["csv", "xlsx"]) -> Response:
    """A table with a row for each run."""
    groups = views.result_lines(service.database, views.get_batch(service.database, id))
    summary = render_summary(map(json.loads, chain.from_iterable(groups)), format)
    return file_reply(summary, format, save_as=id)
