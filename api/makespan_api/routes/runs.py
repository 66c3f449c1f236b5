"""Runs and their results."""

import json
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response

from makespan.model.instance import Instance
from makespan.model.result import Result
from makespan.model.result_json import step_document
from makespan.model.schedule import Piece, steps_of
from makespan.output.saving import render
from makespan_api import replies
from makespan_api.context import Context, Paged, Search, Service, Wait
from makespan_api.downloads import file_reply, replies_with
from makespan_store import queue, views
from makespan_store.documents import encode
from makespan_store.limits import MAX_STEPS
from makespan_store.paging import Record

router = APIRouter(prefix="/v1/runs", tags=["Runs"])


@router.get("", response_model=replies.Page[replies.Run])
def list_runs(
    service: Service,
    paging: Paged,
    batch: Annotated[str | None, Query(description="Only this batch's runs.")] = None,
    status: replies.RunStatus | None = None,
    name: Annotated[str | None, Query(description="The exact name.")] = None,
    search: Search = None,
) -> Record:
    """Runs, newest first; those of one batch in submission order."""
    filters = {"batch": batch, "status": status, "name": name, "search": search}
    return views.list_runs(service.database, paging, **filters)


@router.get("/{id}", response_model=replies.RunWithOptions)
async def get_run(service: Service, id: str, wait: Wait = 0) -> Record:
    """The run, with its current bound and value while it is being solved."""
    return await service.waiter.get("run", id, wait)


@router.post("/{id}/cancel", response_model=replies.RunWithOptions)
def cancel_run(service: Service, id: str) -> Record:
    """Cancel the run, unless it has ended."""
    queue.cancel(service.database, "run", id)
    return views.get_run(service.database, id)


@router.post("/{id}/retry", response_model=replies.RunWithOptions)
def retry_run(service: Service, id: str) -> Record:
    """Queue the run again, if it failed or was cancelled."""
    queue.retry(service.database, "run", id)
    service.bell.ring()
    return views.get_run(service.database, id)


@router.get("/{id}/instance", **replies_with("json"))
def get_run_instance(service: Service, id: str) -> Response:
    """The instance that the run solves, with each job's times as a list in machine order."""
    return file_reply(encode(_instance(service, id).to_dict()), "json")


@router.get("/{id}/result", **replies_with("json"))
def get_result(service: Service, id: str) -> Response:
    """The schedule, how good it is, and the proof. 409 unless the run succeeded."""
    return file_reply(views.get_result(service.database, id).document, "json")


@router.get("/{id}/result.{format}", **replies_with("json", "csv", "xlsx"))
def download_result(service: Service, id: str, format: Literal["json", "csv", "xlsx"]) -> Response:
    """The result as a file to save."""
    return file_reply(_rendered(service, id, format), format, save_as=id)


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
    limit: Annotated[int, Query(ge=1, le=MAX_STEPS, description="Steps in a page.")] = MAX_STEPS,
    cursor: Annotated[int, Query(ge=0, le=2**53, description="Steps to skip.")] = 0,
) -> Record:
    """The search's bounds and values over time, and the steps that tile the schedule."""
    stored = views.get_result(service.database, id)
    trace = json.loads(stored.trace)
    if recorded := trace["steps"]:
        total, steps = len(recorded), recorded[cursor : cursor + limit]
    else:
        schedule = [Piece(**piece) for piece in json.loads(stored.document)["schedule"]]
        moments = {time for _, _, start, end in schedule if start < end for time in (start, end)}
        total = max(0, len(moments) - 1)
        steps = [step_document(step) for step in steps_of(schedule, cursor, limit)]
    following = str(cursor + limit) if cursor + limit < total else None
    return {"search": trace["search"], "steps": steps, "total": total, "next": following}


def _instance(service: Context, run_id: str) -> Instance:
    return Instance.from_dict(json.loads(views.get_input(service.database, run_id)))


def _rendered(service: Context, run_id: str, kind: str) -> bytes:
    document = json.loads(views.get_result(service.database, run_id).document)
    return render(Result.from_dict(document, _instance(service, run_id)), kind)
