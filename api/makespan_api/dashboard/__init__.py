"""The dashboard: static files that work through the public `/v1` routes alone."""

import hashlib
import mimetypes
from pathlib import Path

from fastapi import FastAPI
from starlette.responses import HTMLResponse, Response
from starlette.staticfiles import StaticFiles
from starlette.types import Scope

_FILES = Path(__file__).parent / "static"

_POLICY = (
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "img-src 'self' blob:",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    # The browser then refuses to turn any string into markup, so a name can only be text.
    "require-trusted-types-for 'script'",
    "trusted-types 'none'",
)
_HEADERS = {
    "Content-Security-Policy": "; ".join(_POLICY),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-cache",
}


class _Files(StaticFiles):
    def __init__(self, headers: dict[str, str]) -> None:
        super().__init__(directory=_FILES)
        self._headers = headers

    async def get_response(self, path: str, scope: Scope) -> Response:
        response = await super().get_response(path, scope)
        response.headers.update(self._headers)
        return response


def install(app: FastAPI) -> None:
    """Add `/` and `/static`. They hold no data, so they need no key.

    The page names its files under a digest of them all. So a browser asks for each only once, and
    an upgrade never mixes old modules with new ones.
    """
    for kind, suffix in (("text/javascript", ".js"), ("text/css", ".css")):
        mimetypes.add_type(kind, suffix)  # Windows' registry may say text/plain
    files = sorted(path for path in _FILES.rglob("*") if path.is_file())
    folder = f"static/{hashlib.sha256(b''.join(map(Path.read_bytes, files))).hexdigest()[:12]}"
    html = (_FILES / "index.html").read_text("utf-8").replace('"static/', f'"{folder}/')

    async def page() -> Response:
        return HTMLResponse(html, headers=_HEADERS)

    app.add_api_route("/", page, methods=["GET", "HEAD"], include_in_schema=False)
    app.mount(f"/{folder}", _Files(_HEADERS | {"Cache-Control": "max-age=31536000, immutable"}))
    app.mount("/static", _Files(_HEADERS))
