"""A run's downtime, with repeating shifts written out, for those who draw their own charts."""

import json
from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import BaseModel, Field

from makespan.model.instance import Instance
from makespan.model.limits import MAX_TIME
from makespan.output.downtime import downtime_between
from makespan_api.context import Service
from makespan_store import views

router = APIRouter(prefix="/v1/runs", tags=["Runs"])

_Time = Annotated[float, Query(ge=0, le=1000 * MAX_TIME, description="In the instance's numbers.")]


class Downtime(BaseModel):
    machines: dict[str, list[list[float]]] = Field(
        description="The `[start, end]` windows of each machine or pool."
    )
    complete: bool = Field(description="False if the repeating windows were too many to list.")


@router.get("/{id}/downtime")
def get_downtime(service: Service, id: str, start: _Time, end: _Time) -> Downtime:
    """The downtime windows that reach into the stretch from `start` to `end`."""
    instance = Instance.from_dict(json.loads(views.get_input(service.database, id)))
    windows, is_complete = downtime_between(instance, start, max(start, end))
    return Downtime.model_validate({"machines": windows, "complete": is_complete})
