"""Routines and their firings."""

from fastapi import APIRouter

from makespan.model import fields
from makespan.model.errors import InputError, Problem, quote
from makespan_api import bodies, intake, replies
from makespan_api.context import Caller, Paged, Service
from makespan_api.solve_settings import SolveSettings, parse_notify, parse_priority
from makespan_api.uploads import Received
from makespan_store import routines
from makespan_store.cron import Cron
from makespan_store.limits import MAX_PATTERNS
from makespan_store.paging import Record

router = APIRouter(prefix="/v1/routines", tags=["Routines"])


@router.post("", status_code=201, response_model=replies.Routine, openapi_extra=bodies.ROUTINE)
def create_routine(service: Service, caller: Caller, upload: Received) -> Record:
    """At each slot of `cron`, solve the named instances that match. `timezone` is UTC if absent."""
    body = fields.mapping(intake.json_body(upload), "body", bodies.ROUTINE_SCHEMA["properties"])
    if missing := [key for key in bodies.ROUTINE_SCHEMA["required"] if body.get(key) is None]:
        raise InputError(Problem(key, "is missing") for key in missing)
    timezone = fields.name(body.get("timezone") or "UTC", "timezone")
    return routines.create(
        service.database,
        _routine_name(body["name"]),
        Cron(fields.name(body["cron"], "cron").strip(), timezone),
        _patterns(body["instances"]),
        SolveSettings.parse(service, body.get("options")).options.to_dict(),
        parse_priority(body.get("priority")),
        notify=parse_notify(service, body.get("notify")),
        replan=_flag(body.get("replan"), "replan"),
        created_by=caller,
    )


@router.get("", response_model=replies.Page[replies.Routine])
def list_routines(service: Service, paging: Paged) -> Record:
    """The routines, by name."""
    return routines.list_routines(service.database, paging)


@router.get("/{name}", response_model=replies.Routine)
def get_routine(service: Service, name: str) -> Record:
    """The routine, its next slot and its latest batches."""
    return routines.get(service.database, name)


@router.get("/{name}/firings", response_model=replies.Page[replies.Firing])
def list_firings(service: Service, name: str, paging: Paged) -> Record:
    """What happened at each slot, newest first."""
    return routines.list_firings(service.database, name, paging)


@router.post("/{name}/pause", response_model=replies.Routine)
def pause_routine(service: Service, name: str) -> Record:
    """Stop firing."""
    return routines.set_paused(service.database, name, True)


@router.post("/{name}/resume", response_model=replies.Routine)
def resume_routine(service: Service, name: str) -> Record:
    """Fire again from the next slot on."""
    return routines.set_paused(service.database, name, False)


@router.post("/{name}/run", status_code=202, response_model=replies.Firing)
def run_routine(service: Service, caller: Caller, name: str) -> Record:
    """Fire now, even if paused. It is skipped while the previous batch is still going."""
    firing = routines.fire_now(service.database, name, caller)
    service.publisher.wake_worker()
    return firing


@router.delete("/{name}", status_code=204)
def remove_routine(service: Service, name: str) -> None:
    """Remove the routine and its firings. Its batches stay."""
    routines.remove(service.database, name)


def _routine_name(value: object) -> str:
    name = fields.name(value, "name")
    if "/" in name or name in (".", "..") or not name.isprintable():
        raise InputError("must be usable in an address: printable, and without '/'", "name")
    return name


def _flag(value: object, place: str) -> bool:
    if value is not None and not isinstance(value, bool):
        raise InputError(f"must be true or false, not {quote(value)}", place)
    return bool(value)


def _patterns(value: object) -> list[str]:
    patterns = fields.sequence(value, "instances")
    if not 1 <= len(patterns) <= MAX_PATTERNS:
        raise InputError(f"must list from 1 to {MAX_PATTERNS:,} names or globs", "instances")
    return [fields.name(pattern, f"instances[{at}]") for at, pattern in enumerate(patterns)]
