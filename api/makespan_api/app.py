"""Puts the API together, and serves it."""

import logging
import socket
import sys
from importlib.metadata import version
from types import FrameType

import uvicorn
from fastapi import FastAPI

from makespan_api import dashboard, problems, reference, replies
from makespan_api.context import Context
from makespan_api.guard import Guard, is_loopback
from makespan_api.proxies import PrefixedLocations, parse_prefix
from makespan_api.routes import (
    batches,
    charts,
    diffs,
    downtime,
    instances,
    operating,
    previews,
    routines,
    runs,
    submitting,
)
from makespan_api.waiting import Waiter
from makespan_store.broker import Publisher, celery_app
from makespan_store.database import Database
from makespan_store.settings import Settings
from makespan_store.webhooks import AllowedHosts

log = logging.getLogger(__name__)

_ABOUT = (
    "Queue instances, and get schedules that finish soonest, with proofs."
    " Once the service has API keys, send one in the header 'Authorization: Bearer KEY'."
)
_GRACE_SECONDS = 5
# A status poll passes the interpreter lock a few dozen times. While a large submission is being
# checked, each pass costs this long, and Python's default is ten times as much.
_THREAD_SWITCH_SECONDS = 0.0005


def create_app(context: Context) -> FastAPI:
    problem = {"schema": {"$ref": "#/components/schemas/ProblemDetails"}}
    errors = {"model": replies.ProblemDetails, "content": {problems.MEDIA_TYPE: problem}}
    app = FastAPI(
        title="Makespan",
        description=_ABOUT,
        version=version("makespan"),
        servers=[{"url": context.path_prefix}] if context.path_prefix else None,
        docs_url=None,
        redoc_url=None,
        responses={"default": errors},
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.context = context
    for module in (
        submitting,
        previews,
        runs,
        charts,
        diffs,
        downtime,
        batches,
        instances,
        routines,
        operating,
    ):
        app.include_router(module.router)
    for part in (problems, reference, dashboard):
        part.install(app)
    app.add_middleware(Guard, database=context.database, on_loopback=context.on_loopback)
    app.add_middleware(PrefixedLocations, prefix=context.path_prefix)
    return app


def run_api(settings: Settings, database: Database, listener: socket.socket) -> None:
    """Answer on a listening socket until SIGINT or SIGTERM."""
    sys.setswitchinterval(_THREAD_SWITCH_SECONDS)
    host, port = listener.getsockname()[:2]
    context = Context(
        database,
        Publisher(celery_app(settings)),
        Waiter(database),
        is_loopback(host),
        AllowedHosts.parse(settings.notify_hosts),
        parse_prefix(settings.path_prefix),
    )
    config = uvicorn.Config(
        create_app(context),
        log_config=None,
        access_log=False,
        server_header=False,
        ws="none",
        loop="asyncio:SelectorEventLoop",  # Windows' own ties a socket to one process for good
        timeout_graceful_shutdown=_GRACE_SECONDS,
    )

    class Server(uvicorn.Server):
        def handle_exit(self, sig: int, frame: FrameType | None) -> None:
            context.waiter.closing = self.should_exit = True

    log.info("listening", extra={"host": host, "port": port})
    if not context.on_loopback:
        log.info("every request needs an API key, which `makespan key create` makes")
    Server(config).run([listener])
