"""Runs and their results."""

import json
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response
from starlette.concurrency import run_in_threadpool

from makespan.model.instance import Instance
from makespan.model.result import Result
from makespan.output.saving import render
from makespan_api import replies, result_schema
from makespan_api.context import Context, Paged, Search, Service, Wait
from makespan_api.downloads import file_reply, replies_with
from makespan_api.traces import trace_page
from makespan_store import pruning, queue, views
from makespan_store.documents import encode
from makespan_store.limits import MAX_STEPS
from makespan_store.paging import Record

router = APIRouter(prefix="/v1/runs", tags=["Runs"])

_STOP_WAIT_SECONDS = 15  # a worker hears of it within a second, and gives the solve five more


@router.get("", response_model=replies.Page[replies.Run])
def list_runs(
    service: Service,
    paging: Paged,
    batch: Annotated[str | None, Query(description="Only this batch's runs.")] = None,
    status: replies.RunStatus | None = None,
    outcome: replies.Outcome | None = None,
    name: Annotated[str | None, Query(description="The exact name.")] = None,
    search: Search = None,
) -> Record:
    """Runs, newest first; those of one batch in submission order."""
    filters = {"batch": batch, "status": status, "outcome": outcome, "name": name, "search": search}
    return views.list_runs(service.database, paging, **filters)


@router.get("/{id}", response_model=replies.RunWithOptions)
async def get_run(service: Service, id: str, wait: Wait = 0) -> Record:
    """The run, with its current bound and value while it is being solved."""
    return await service.waiter.get(service.database, "run", id, wait)


@router.delete("/{id}", status_code=204)
def delete_run(service: Service, id: str) -> None:
    """Delete the run and its result. 409 while it has not ended."""
    pruning.delete_run(service.database, id)


@router.post("/{id}/cancel", response_model=replies.RunWithOptions)
def cancel_run(service: Service, id: str) -> Record:
    """Cancel the run, unless it has ended."""
    queue.cancel(service.database, "run", id)
    return views.get_run(service.database, id)


@router.post("/{id}/stop", response_model=replies.RunWithOptions)
async def stop_run(service: Service, id: str, wait: Wait = _STOP_WAIT_SECONDS) -> Record:
    """End the solve now, and succeed with the best so far. 409 unless it is running."""
    await run_in_threadpool(queue.stop, service.database, id)
    return await service.waiter.get(service.database, "run", id, wait)


@router.post("/{id}/retry", response_model=replies.RunWithOptions)
def retry_run(service: Service, id: str) -> Record:
    """Queue the run again, if it failed or was cancelled."""
    queue.retry(service.database, "run", id)
    service.publisher.wake_worker()
    return views.get_run(service.database, id)


@router.get("/{id}/instance", **replies_with("json"))
def get_run_instance(service: Service, id: str) -> Response:
    """The instance that the run solves, with each job's times as a list in machine order."""
    return file_reply(encode(_instance(service, id).to_dict()), "json")


@router.get("/{id}/result", response_model=result_schema.Result)
def get_result(service: Service, id: str) -> Response:
    """The schedule, how good it is, and the proof. 409 unless the run succeeded."""
    return file_reply(views.get_result(service.database, id).document, "json")


@router.get("/{id}/result.{format}", **replies_with("json", "csv", "xlsx"))
def download_result(service: Service, id: str, format: Literal["json", "csv", "xlsx"]) -> Response:
    """The result as a file to save."""
    return file_reply(_rendered(service, id, format), format, save_as=id)


@router.get("/{id}/dispatch.{format}", **replies_with("xlsx", "html", "csv"))
def get_dispatch_list(
    service: Service, id: str, format: Literal["xlsx", "html", "csv"]
) -> Response:
    """For the shop floor: each machine's jobs in order, on a sheet or a printable page."""
    data = _rendered(service, id, format, dispatch=True)
    return file_reply(data, format, save_as=None if format == "html" else f"{id}-dispatch")


@router.get("/{id}/best", response_model=result_schema.Result)
def get_best(service: Service, id: str) -> Response:
    """The last result that the run has saved, however it has ended. 409 before there is one."""
    return file_reply(views.get_best(service.database, id), "json")


@router.get("/{id}/best.{format}", **replies_with("json", "csv", "xlsx", "svg", "html"))
def download_best(
    service: Service, id: str, format: Literal["json", "csv", "xlsx", "svg", "html"]
) -> Response:
    """The last saved result as a file."""
    document = json.loads(views.get_best(service.database, id))
    data = render(Result.from_dict(document, _instance(service, id)), format)
    return file_reply(data, format, save_as=None if format in ("svg", "html") else id)


@router.get("/{id}/gantt.svg", **replies_with("svg"))
def get_chart(service: Service, id: str) -> Response:
    """The schedule as a Gantt chart."""
    return file_reply(_rendered(service, id, "svg"), "svg")


@router.get("/{id}/report.html", **replies_with("html"))
def get_report(service: Service, id: str) -> Response:
    """The chart, the verdict and the tables, as one self-contained page."""
    return file_reply(_rendered(service, id, "html"), "html")


@router.get("/{id}/trace", response_model=replies.Trace)
def get_trace(
    service: Service,
    id: str,
    limit: Annotated[int, Query(ge=1, le=MAX_STEPS, description="Most steps.")] = MAX_STEPS,
    cursor: Annotated[int, Query(ge=0, le=2**53, description="Steps to skip.")] = 0,
) -> Response:
    """The search's bounds and values, and the steps that tile the schedule, 4 MiB at a time."""
    return file_reply(trace_page(views.get_result(service.database, id), cursor, limit), "json")


def _instance(service: Context, run_id: str) -> Instance:
    return Instance.from_dict(json.loads(views.get_input(service.database, run_id)))


def _rendered(service: Context, run_id: str, kind: str, *, dispatch: bool = False) -> bytes:
    document = json.loads(views.get_result(service.database, run_id).document)
    return render(Result.from_dict(document, _instance(service, run_id)), kind, dispatch=dispatch)
