"""Named instances."""

from fastapi import APIRouter, Response

from makespan_api import bodies, intake, replies
from makespan_api.context import Paged, Service
from makespan_api.downloads import file_reply, replies_with
from makespan_api.uploads import Received
from makespan_store import instances
from makespan_store.paging import Record

router = APIRouter(prefix="/v1/instances", tags=["Named instances"])


@router.get("", response_model=replies.Page[replies.NamedInstance])
def list_instances(service: Service, paging: Paged) -> Record:
    """The named instances, by name."""
    return instances.list_instances(service.database, paging)


@router.put(
    "/{name:path}",
    response_model=replies.NamedInstance,
    responses={201: {"model": replies.NamedInstance}},
    openapi_extra=bodies.INSTANCE,
)
def put_instance(service: Service, name: str, upload: Received, response: Response) -> Record:
    """Store an instance, given as JSON or as a file, under this name."""
    stored = instances.put(service.database, intake.named_instance(upload, name))
    response.status_code = 201 if stored["created"] else 200
    return stored


@router.get("/{name:path}", **replies_with("json"))
def get_instance(service: Service, name: str) -> Response:
    """The current version of the instance."""
    return file_reply(instances.get(service.database, name), "json")


@router.delete(
    "/{name:path}",
    response_model=replies.NamedInstance,
    responses={204: {"description": "No routine used it."}},
)
def delete_instance(service: Service, name: str) -> Record | Response:
    """Delete the instance. If routines used it, the reply is what it was, with their names."""
    deleted = instances.delete(service.database, name)
    return deleted if deleted["routines"] else Response(status_code=204)
