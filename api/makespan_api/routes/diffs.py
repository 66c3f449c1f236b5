"""How two runs' plans differ."""

import json
from typing import Any, Literal

from fastapi import APIRouter, Response
from pydantic import BaseModel

from makespan.model.instance import Instance
from makespan.model.result import Result
from makespan.output.saving import render_diff
from makespan.replanning.comparing import diff
from makespan_api.context import Context, Service
from makespan_api.downloads import file_reply, replies_with
from makespan_store import views

router = APIRouter(prefix="/v1/runs", tags=["Runs"])


class Diff(BaseModel):
    """Each pair is `[before, after]`, with null for what one of the plans lacks."""

    status: list[str]
    objectives: dict[str, list[float | None]]
    became_late: list[str]
    became_on_time: list[str]
    jobs: list[dict[str, Any]]
    orders: list[dict[str, Any]]
    clock: dict[str, str] | None


@router.get("/{id}/diff/{other}.{format}", **replies_with("csv", "xlsx", "html"))
def download_diff(
    service: Service, id: str, other: str, format: Literal["csv", "xlsx", "html"]
) -> Response:
    """The differences as a table, or as a report with both charts."""
    data = render_diff(diff(_plan(service, id), _plan(service, other)), format)
    return file_reply(data, format, save_as=None if format == "html" else f"{id}-to-{other}")


@router.get("/{id}/diff/{other}", response_model=Diff)
def get_diff(service: Service, id: str, other: str) -> dict[str, Any]:
    """What changes from this run's plan to the other's. 409 unless each has saved one."""
    return diff(_plan(service, id), _plan(service, other)).to_dict()


def _plan(service: Context, run_id: str) -> Result:
    document = json.loads(views.get_best(service.database, run_id))
    instance = Instance.from_dict(json.loads(views.get_input(service.database, run_id)))
    return Result.from_dict(document, instance)
