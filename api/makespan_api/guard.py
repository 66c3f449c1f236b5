"""Decides who may ask what, before any route runs or any body is read."""

import base64
import ipaddress
from contextlib import suppress
from urllib.parse import urlsplit

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from makespan.model.errors import InputError, MakespanError
from makespan_api import problems
from makespan_store import keys
from makespan_store.database import Database
from makespan_store.paging import Record

# The dashboard's own files hold no data, and a browser needs them to ask for the key.
_PUBLIC_PATHS = ("/healthz", "/readyz", "/", "/favicon.ico")
_PUBLIC_FOLDER = "/static/"
# A browser cannot send a bearer key to a page, so these also take it as a Basic password.
_BROWSED_PATHS = ("/docs", "/openapi.json")
_SAFE_METHODS = ("GET", "HEAD")
_STORING_NOTHING = ("/v1/read", "/v1/preview")
_DEFAULT_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:;"
    " base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def is_loopback(host: str) -> bool:
    with suppress(ValueError):
        return ipaddress.ip_address(host).is_loopback
    return host == "localhost"


class Guard:
    """Without keys, only this machine's own programs and pages get in. With keys, they decide."""

    def __init__(self, app: ASGIApp, database: Database, on_loopback: bool) -> None:
        self._app = app
        self._database = database
        self._on_loopback = on_loopback

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _DEFAULT_HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        app = self._app
        if scope["type"] == "http":
            try:
                scope["key"] = await self._admit(scope, Headers(scope=scope))
            except (HTTPException, MakespanError) as error:
                app = problems.response_for(error)
        await app(scope, receive, send_with_headers)

    async def _admit(self, scope: Scope, headers: Headers) -> Record | None:
        """The caller's key, or None if it needs none."""
        path, safe = scope["path"], scope["method"] in _SAFE_METHODS
        if "\0" in path or b"%00" in scope["query_string"]:
            raise InputError("the address holds a NUL character")
        public = path in _PUBLIC_PATHS or path.startswith(_PUBLIC_FOLDER)
        if _is_cross_site(headers) and not (safe and (public or path in _BROWSED_PATHS)):
            raise HTTPException(403, "requests from other sites' pages are refused")
        addressed_here = is_loopback(_host_name(headers))
        if public and (addressed_here or not self._on_loopback):
            return None
        if self._on_loopback and not await run_in_threadpool(keys.any_made, self._database):
            if not addressed_here:  # as after DNS rebinding, or behind a proxy that needs keys
                raise HTTPException(403, "without API keys, the Host must be localhost")
            return None
        if public:
            return None
        key = await self._identify(headers, browsed=path in _BROWSED_PATHS)
        if key["read_only"] and not safe and path not in _STORING_NOTHING:
            raise HTTPException(403, "this API key is read-only")
        return key

    async def _identify(self, headers: Headers, *, browsed: bool) -> Record:
        scheme, _, credentials = headers.get("authorization", "").partition(" ")
        secret = credentials.strip() if scheme.lower() == "bearer" else ""
        if browsed and scheme.lower() == "basic":
            with suppress(ValueError):
                secret = base64.b64decode(credentials).decode().partition(":")[2]
        if secret and (key := await run_in_threadpool(keys.find, self._database, secret)):
            return key
        cause = "the API key is not valid" if secret else "an API key is needed"
        challenge = {"WWW-Authenticate": f'{"Basic" if browsed else "Bearer"} realm="Makespan"'}
        raise HTTPException(401, f"{cause}; `makespan key create` makes one", challenge)


def _host_name(headers: Headers) -> str:
    with suppress(ValueError):
        address = urlsplit(f"//{headers.get('host', '')}")
        return "" if address.username is not None else address.hostname or ""
    return ""


def _is_cross_site(headers: Headers) -> bool:
    """Browsers say so themselves; older ones, and any on plain HTTP, send only `Origin`."""
    if site := headers.get("sec-fetch-site"):
        return site not in ("same-origin", "none")
    origin = headers.get("origin")
    return origin is not None and origin.partition("://")[2] != headers.get("host")
