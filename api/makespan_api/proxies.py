"""Behind a proxy that serves the API under a path, and takes that path off each request."""

import re
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from makespan.model.errors import InputError, quote

_PREFIX = re.compile(r"(/[\w.~%@+=:-]+)*/?", re.ASCII)


def parse_prefix(text: str | None) -> str:
    if not _PREFIX.fullmatch(text or ""):
        raise InputError(f"{quote(text)} is not a path such as /makespan", "MAKESPAN_PATH_PREFIX")
    return (text or "").rstrip("/")


class PrefixedLocations:
    """Puts the proxy's path before each `Location`: the setting, or else `X-Forwarded-Prefix`."""

    def __init__(self, app: ASGIApp, prefix: str) -> None:
        self._app = app
        self._prefix = prefix

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_prefix(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                if "location" in headers and (prefix := self._prefix or _forwarded_prefix(scope)):
                    target = urlsplit(headers["location"])._replace(scheme="", netloc="")
                    headers["location"] = prefix + target.geturl()
            await send(message)

        await self._app(scope, receive, send_with_prefix)


def _forwarded_prefix(scope: Scope) -> str:
    given = Headers(scope=scope).get("x-forwarded-prefix", "")
    return given.rstrip("/") if _PREFIX.fullmatch(given) else ""
