"""Small servers that tests put beside the service: a receiver of notifications, and proxies."""

import base64
import hmac
import json
import select
import socket
import socketserver
import ssl
import subprocess
import threading
import time
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import httpx

from tests.service.stack import PLAIN_HTTP

KEY = b"a key for the tests, of 32 bytes"
NOTIFY = {"notify_hosts": "127.0.0.1", "notify_secret": f"whsec_{base64.b64encode(KEY).decode()}"}


class _Server(ThreadingHTTPServer):
    request_queue_size = 256

    def handle_error(self, *_):
        """The other side may be killed at any moment."""


class _Handler(BaseHTTPRequestHandler):
    def body(self):
        return self.rfile.read(int(self.headers.get("Content-Length", 0)))

    def reply(self, status, headers=(), content=b""):
        """As HTTP/1.0 without a length, so a reply that is cut short looks whole."""
        self.send_response(status)
        for name, value in dict(headers).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, *_):
        pass


@contextmanager
def _serving(handler):
    with _Server(("127.0.0.1", 0), handler) as server:
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


@contextmanager
def receiver(answer=lambda _: 204):
    """Keeps each request in `calls`. `answer(call)` gives a status, or a status and headers."""

    class Handler(_Handler):
        def do_POST(self):
            body, message_id = self.body(), self.headers["webhook-id"]
            sent = self.headers["webhook-timestamp"]
            digest = hmac.digest(KEY, f"{message_id}.{sent}.".encode() + body, "sha256")
            signature = f"v1,{base64.b64encode(digest).decode()}"
            call = json.loads(body) | {
                "id": message_id,
                "path": self.path,
                "signed": signature in self.headers["webhook-signature"].split()
                and abs(int(sent) - time.time()) < 300,
            }
            server.calls.append(call)
            reply = answer(call)
            self.reply(*reply if isinstance(reply, tuple) else (reply,))

        def do_GET(self):
            server.calls.append({"path": self.path})
            self.reply(200)

    with _serving(Handler) as server:
        server.calls = []
        yield server


@contextmanager
def proxy(upstream, prefix="", alter=lambda request, forward: forward()):
    """Serves `upstream` under `prefix`. `alter` may change the (status, headers, content)."""

    class Handler(_Handler):
        def answer(self):
            headers, body = dict(self.headers) | {"X-Forwarded-Prefix": prefix}, self.body()

            def forward():
                path = self.path.removeprefix(prefix)
                reply = http.request(self.command, path, headers=headers, content=body)
                framing = ("content-length", "transfer-encoding", "connection")
                kept = {name: item for name, item in reply.headers.items() if name not in framing}
                return reply.status_code, kept, reply.content

            self.reply(*alter(self, forward) if self.path.startswith(prefix) else (404,))

        do_GET = do_POST = do_PATCH = do_DELETE = answer

    with (
        httpx.Client(base_url=upstream, timeout=120, **PLAIN_HTTP) as http,
        _serving(Handler) as server,
    ):
        server.url += prefix
        yield server


def certificate(folder, name):
    """A self-signed certificate for one name, such as IP:127.0.0.1, with its key in the file."""
    path = folder / f"{name.partition(':')[2]}.pem"
    key = ("-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-nodes", "-keyout", "-")
    subject = ("-subj", "/CN=test", "-addext", f"subjectAltName={name}")
    made = subprocess.run(
        ["openssl", "req", "-x509", *key, *subject], capture_output=True, check=True
    )
    path.write_bytes(made.stdout)
    return path


@contextmanager
def behind_tls(port, pem):
    """TLS in front of a plain loopback port."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(pem)

    class Handler(socketserver.BaseRequestHandler):
        def handle(self):
            with (
                suppress(OSError),
                context.wrap_socket(self.request, server_side=True) as outer,
                socket.create_connection(("127.0.0.1", port)) as inner,
            ):
                while data := (ready := select.select([outer, inner], [], [])[0][0]).recv(2**16):
                    (inner if ready is outer else outer).sendall(data)

    with _serving(Handler) as server:
        yield server.server_port
