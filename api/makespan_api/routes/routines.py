"""Routines and their firings."""

from typing import Annotated

from fastapi import APIRouter, Query

from makespan_api import bodies, intake, replies, routine_settings
from makespan_api.context import Paged, Service
from makespan_api.uploads import Received
from makespan_store import routines
from makespan_store.paging import Record

router = APIRouter(prefix="/v1/routines", tags=["Routines"])


@router.post(
    "", status_code=201, response_model=replies.RoutineWithMatches, openapi_extra=bodies.ROUTINE
)
def create_routine(service: Service, upload: Received) -> Record:
    """At each slot of `cron`, solve the named instances that match. `timezone` is UTC if absent."""
    settings = routine_settings.parse(service, intake.json_body(upload), is_new=True)
    routine_settings.check_options(settings)
    return routines.create(service.database, settings)


@router.get("", response_model=replies.Page[replies.Routine])
def list_routines(service: Service, paging: Paged) -> Record:
    """The routines, by name."""
    return routines.list_routines(service.database, paging)


@router.get("/{name}", response_model=replies.RoutineWithMatches)
def get_routine(service: Service, name: str) -> Record:
    """The routine, its next slot and its latest batches."""
    return routines.get(service.database, name)


@router.patch(
    "/{name}", response_model=replies.RoutineWithMatches, openapi_extra=bodies.ROUTINE_CHANGES
)
def edit_routine(service: Service, name: str, upload: Received) -> Record:
    """Replace the fields that are given, and keep the history. Null gives a field its default."""
    settings = routine_settings.parse(service, intake.json_body(upload), is_new=False)
    check = routine_settings.check_options if settings.keys() & {"options", "replan"} else None
    return routines.edit(service.database, name, settings, check)


@router.get("/{name}/firings", response_model=replies.Page[replies.Firing])
def list_firings(service: Service, name: str, paging: Paged) -> Record:
    """What happened at each slot, newest first."""
    return routines.list_firings(service.database, name, paging)


@router.post("/{name}/pause", response_model=replies.RoutineWithMatches)
def pause_routine(service: Service, name: str) -> Record:
    """Stop firing."""
    return routines.edit(service.database, name, {"paused": True})


@router.post("/{name}/resume", response_model=replies.RoutineWithMatches)
def resume_routine(service: Service, name: str) -> Record:
    """Fire again from the next slot on."""
    return routines.edit(service.database, name, {"paused": False})


@router.post("/{name}/run", status_code=202, response_model=replies.Firing)
def run_routine(
    service: Service,
    name: str,
    afresh: Annotated[bool, Query(description="Do not continue the last plan.")] = False,
) -> Record:
    """Fire now, even if paused. It is skipped while the previous batch is still going."""
    firing = routines.fire_now(service.database, name, afresh=afresh)
    service.publisher.wake_worker()
    return firing


@router.delete("/{name}", status_code=204)
def remove_routine(service: Service, name: str) -> None:
    """Remove the routine and its firings. Its batches stay."""
    routines.remove(service.database, name)
