"""What a run's Gantt chart shows, for those who draw their own."""

import json
from typing import Any

from fastapi import APIRouter, Response
from pydantic import BaseModel, Field

from makespan.model.instance import Instance
from makespan.model.result import Result
from makespan.output.gantt.description import Chart, describe
from makespan.output.jobs import JobRow, longest_waits
from makespan_api.context import Service
from makespan_api.downloads import file_reply
from makespan_store import views
from makespan_store.documents import encode
from makespan_store.paging import Record

router = APIRouter(prefix="/v1/runs", tags=["Runs"])

_Records = list[dict[str, Any]]
_FACTS = ("release", "due", "deadline", "weight", "family", "done", "tardiness", "order")


class ChartDescription(BaseModel):
    """A field that a job or an order does not have is left out. Colours count from 0 to 7."""

    clock: dict[str, str] | None
    start: float
    end: float
    now: float | None
    makespan: float | None
    jobs: _Records = Field(
        description="Those with work: `name`, `label`, `colour`, `signs`, `late_after`, and facts."
    )
    orders: _Records
    lanes: _Records = Field(
        description="`name`, `machine`, `pieces` as `[job, start, end]`, and `setups` with a kind."
    )
    downtime: dict[str, list[list[float]]] = Field(description="Windows, by machine or pool.")
    resources: _Records = Field(
        description="`title`, `units`, and `used` and `away` as `[start, end, units]`."
    )
    strips: _Records = Field(description="`title`, and `marks` as `[name, time, colour]`.")
    legend: _Records = Field(description="`kind`, `words` and `colour`.")
    notes: list[str]
    waits: list[list[Any]] = Field(description="Late orders, each with what it waited for most.")


@router.get("/{id}/chart", response_model=ChartDescription)
def describe_chart(service: Service, id: str) -> Response:
    """The lanes, colours, marks and legend that `gantt.svg` is drawn from.

    For a run without a result, they are those of its `best` so far.
    """
    document = json.loads(views.get_best(service.database, id))
    instance = Instance.from_dict(json.loads(views.get_input(service.database, id)))
    return file_reply(encode(_document(instance, Result.from_dict(document, instance))), "json")


def _document(instance: Instance, result: Result) -> Record:
    chart = describe(instance, result)
    lanes = [
        {
            "name": lane.name,
            "machine": lane.machine,
            "pieces": [(job, start, end) for job, _, start, end in lane.pieces],
            "setups": [(job, start, end, kind) for job, _, start, end, kind in lane.setups],
        }
        for lane in chart.lanes
    ]
    return {
        "clock": chart.clock and chart.clock.to_dict(),
        "start": chart.start,
        "end": chart.end,
        "now": chart.now,
        "makespan": chart.makespan,
        "jobs": [_job(instance, chart, job) for job in chart.jobs.values() if job.pieces],
        "orders": [_facts(order) for order in chart.orders.values() if order.pieces],
        "lanes": lanes,
        "downtime": {lane.machine: lane.downtime for lane in chart.lanes},
        "resources": [lane._asdict() for lane in chart.resources],
        "strips": [strip._asdict() for strip in chart.strips],
        "legend": [key._asdict() for key in chart.legend],
        "notes": chart.notes,
        "waits": list(longest_waits(instance, result).items()),
    }


def _job(instance: Instance, chart: Chart, job: JobRow) -> Record:
    pin = instance.pins.get(job.name)
    more = {
        "after": [link.job for link in instance.after.get(job.name, ())] or None,
        "pin": pin and pin.to_json(),
    }
    return _facts(job) | _given(chart.looks[job.name]._asdict() | more)


def _facts(row: JobRow) -> Record:
    facts = {key: getattr(row, key) for key in _FACTS}
    return _given({"name": row.name, **facts, "labels": dict(row.labels) or None})


def _given(record: Record) -> Record:
    return {key: value for key, value in record.items() if value is not None}
