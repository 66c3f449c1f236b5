"""Every error as an RFC 9457 problem document."""

import errno
import logging
from collections.abc import Iterable, Mapping
from http import HTTPStatus

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from makespan.model.errors import InputError, Problem
from makespan_store.documents import encode
from makespan_store.errors import ConflictError, NotFoundError, QueueFullError, UnavailableError

log = logging.getLogger(__name__)

MEDIA_TYPE = "application/problem+json"
_FAILED = "the service failed; its log has the cause"
_INPUT_STATUSES = {NotFoundError: 404, ConflictError: 409}


def install(app: FastAPI) -> None:
    expected = (InputError, QueueFullError, UnavailableError, RequestValidationError, HTTPException)
    for kind in (*expected, ClientDisconnect, OSError, Exception):
        app.add_exception_handler(kind, _handle)


def response_for(error: Exception) -> Response:
    match error:
        case InputError():
            return _problem(_INPUT_STATUSES.get(type(error), 422), str(error), error.problems)
        case RequestValidationError():
            faults = (Problem(str(each["loc"][-1]), each["msg"].lower()) for each in error.errors())
            return response_for(InputError(faults))
        case HTTPException():
            return _problem(error.status_code, error.detail, headers=error.headers)
        case QueueFullError():
            return _problem(429, str(error), headers={"Retry-After": "5"})
        case UnavailableError():
            log.warning(str(error))
            return _problem(503, "the database is unavailable", headers={"Retry-After": "1"})
        case OSError() if _is_out_of_room(error):
            log.error("the temporary folder is full", extra={"cause": str(error)})
            cause = "the service has no room in its temporary folder"
            return _problem(503, cause, headers={"Retry-After": "5"})
        case ClientDisconnect():
            return _problem(400, "the request was cut off")
        case OSError():
            log.error("a request failed", exc_info=error)
            return _problem(500, _FAILED)
        case _:
            return _problem(500, _FAILED)


def fault_records(problems: Iterable[Problem]) -> list[dict[str, str]]:
    return [{"field": problem.place, "message": problem.message} for problem in problems]


def _is_out_of_room(error: OSError) -> bool:
    """`tempfile` tries each folder with a write, and says only that it found none."""
    no_folder = error.errno == errno.ENOENT and "usable temporary" in str(error)
    return no_folder or error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


async def _handle(_request: Request, error: Exception) -> Response:
    return response_for(error)


def _problem(
    status: int,
    detail: str,
    problems: Iterable[Problem] = (),
    headers: Mapping[str, str] | None = None,
) -> Response:
    document = {
        "type": "about:blank",
        "title": HTTPStatus(status).phrase,
        "status": status,
        "detail": detail,
        "errors": fault_records(problems),
    }
    return Response(encode(document), status, headers, MEDIA_TYPE)
