"""The client's retries, against a scripted server."""

import json
import socket
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from makespan import InputError
from makespan_client import Client, ServiceError
from tests.service import samples
from tests.service.loopback import behind_tls, certificate

BATCH = (202, {}, json.dumps({"id": "b", "total": 4, "counts": {}}).encode())
HANG_UP = None


@contextmanager
def scripted(*replies, retry_seconds=60):
    """A client whose requests get these replies in turn, and the list of what it sent."""
    seen, script = [], iter(replies)

    class Handler(BaseHTTPRequestHandler):
        def answer(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            key = self.headers["Idempotency-Key"]
            seen.append({"path": self.path, "key": key, "body": body, "at": time.monotonic()})
            if reply := next(script):
                status, headers, content = reply
                self.send_response(status)
                for name, value in ({"Content-Length": len(content)} | headers).items():
                    self.send_header(name, value)
                self.end_headers()
                self.wfile.write(content)

        do_GET = do_POST = do_CONNECT = answer

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            with Client(f"127.0.0.1:{server.server_port}", retry_seconds=retry_seconds) as client:
                yield client, seen
        finally:
            server.shutdown()


def test_a_submission_is_repeated_with_the_same_key_and_body():
    with scripted(HANG_UP, (502, {}, b"<html>"), BATCH) as (client, seen):
        assert client.submit(iter(samples.tinies(3))).id == "b"
    assert len(seen) == 3
    ((key, body),) = {(request["key"], request["body"]) for request in seen}
    assert key
    assert [json.loads(line) for line in body.splitlines()[1:]] == samples.tinies(3)


def test_retry_after_is_honoured():
    with scripted((503, {"Retry-After": "1"}, b""), BATCH) as (client, seen):
        client.batch("b")
    assert seen[1]["at"] - seen[0]["at"] >= 1


@pytest.mark.parametrize("asked", ["3600", "Fri, 31 Dec 2999 23:59:59 GMT"])
def test_a_pause_beyond_the_clients_patience_is_an_error(asked):
    with (
        scripted((429, {"Retry-After": asked}, b"")) as (client, seen),
        pytest.raises(ServiceError, match="429"),
    ):
        client.batch("b")
    assert len(seen) == 1


def test_a_request_that_could_act_twice_is_not_repeated():
    with scripted(HANG_UP) as (client, seen), pytest.raises(ServiceError):
        client.run_routine("nightly")
    assert len(seen) == 1


def test_a_broken_stream_of_results_resumes_without_gap_or_repeat():
    lines = [json.dumps({"id": at}).encode() + b"\n" for at in range(4)]
    broken = (200, {"Content-Length": 1000}, b"".join(lines[:2]) + lines[2][:4])
    with scripted(BATCH, broken, (200, {}, b"".join(lines[2:]))) as (client, seen):
        assert [run["id"] for run in client.batch("b").result_dicts()] == [0, 1, 2, 3]
    assert seen[-1]["path"] == "/v1/batches/b/results?start=2"


def test_a_name_stays_one_part_of_the_address():
    with scripted(BATCH, BATCH) as (client, seen):
        client.routine("..")
        client.routine("a/b?c#d")
    assert [each["path"] for each in seen] == ["/v1/routines/%2E%2E", "/v1/routines/a%2Fb%3Fc%23d"]


def test_an_address_where_nothing_listens_gives_a_clear_error():
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        with (
            Client(f"http://127.0.0.1:{unheard.getsockname()[1]}", retry_seconds=0.3) as client,
            pytest.raises(ServiceError, match="is `makespan serve` running"),
        ):
            client.batch("b")


@pytest.mark.parametrize("url", ["ftp://localhost", "http://", "http://localhost:port"])
def test_a_malformed_address_is_refused(url):
    with pytest.raises(InputError, match="not an address"):
        Client(url)


def test_a_certificate_is_trusted_through_ssl_cert_file_on_loopback_too(
    embedded_service, tmp_path, monkeypatch
):
    pem = certificate(tmp_path, "IP:127.0.0.1")
    with behind_tls(int(embedded_service.url.rpartition(":")[2]), pem) as port:
        url = f"https://127.0.0.1:{port}"
        with pytest.raises(ServiceError, match=r"TLS.*not trusted \(self-signed.*SSL_CERT_FILE"):
            Client(url).workers()
        monkeypatch.setenv("SSL_CERT_FILE", str(pem))
        with Client(url) as client:
            assert client.submit_one(samples.tiny()).wait().result().makespan == 4
    with pytest.raises(ServiceError, match=r"TLS.*begin with http://"):
        Client(embedded_service.url.replace("http", "https")).workers()
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "missing.pem"))
    with pytest.raises(InputError, match="SSL_CERT_FILE: no certificates can be read"):
        Client(url)


def test_a_proxy_that_refuses_is_named_without_its_password(monkeypatch):
    with scripted((407, {}, b"")) as (unused, _):
        address = unused._transport._url.netloc.decode()
        for name in ("no_proxy", "NO_PROXY"):
            monkeypatch.delenv(name, raising=False)
        monkeypatch.setenv("https_proxy", f"http://me:hunter2@{address}")
        with pytest.raises(ServiceError, match=rf"through the proxy {address} \(407") as failure:
            Client("https://plant.invalid", retry_seconds=0).workers()  # only the proxy is called
    assert "hunter2" not in str(failure.value)
