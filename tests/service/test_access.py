"""Who gets in: without keys on loopback, and with keys."""

import re

import pytest

from makespan_client import Client, ServiceError
from tests.service import samples
from tests.service.servers import separate_roles

RUN = {"instance": samples.tiny()}


def bearer(key):
    return {"Authorization": f"Bearer {key}"}


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "elsewhere.example"},
        {"Host": "localhost.elsewhere.example:8000"},
        {"Host": "elsewhere.example", "Origin": "http://elsewhere.example"},
        {"Origin": "https://elsewhere.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
    ],
)
def test_without_keys_foreign_hosts_and_cross_site_requests_are_refused(embedded_service, headers):
    assert embedded_service.http.post("/v1/runs", json=RUN, headers=headers).status_code == 403
    assert embedded_service.http.get("/v1/runs", headers=headers).status_code == 403


def test_without_keys_this_machines_own_pages_and_links_to_them_work(embedded_service):
    http = embedded_service.http
    for headers in ({"Origin": embedded_service.url}, {"Host": "localhost:80"}, {"Host": "[::1]"}):
        assert http.post("/v1/runs", json=RUN, headers=headers).status_code == 202
    assert http.get("/", headers={"Sec-Fetch-Site": "cross-site"}).status_code == 200
    assert http.get("/v1/access").json() == {
        "keys": False,
        "name": None,
        "read_only": False,
        "team": None,
    }


def test_off_loopback_every_route_but_health_needs_a_key(database_url, tmp_path):
    with separate_roles(tmp_path, database_url) as stack:
        stack.start_api("api", "--host", "0.0.0.0")
        http = stack.http
        assert http.get("/v1/runs").status_code == 401
        assert http.get("/readyz").json()["keys"]
        writer, reader = stack.create_key(), stack.create_key(read_only=True)

        paths = http.get("/openapi.json", headers=bearer(reader)).json()["paths"]
        for template, methods in (paths | {"/docs": ["get"], "/openapi.json": ["get"]}).items():
            for method in methods:
                path = re.sub(r"\{\w+\}", "x", template)
                expected = 200 if path in ("/healthz", "/readyz") else 401
                assert http.request(method, path).status_code == expected, path
                assert http.request(method, path, headers=bearer("x")).status_code == expected
                refused = http.request(method, path, headers=bearer(reader)).status_code == 403
                reads = method == "get" or path in ("/v1/read", "/v1/preview")
                assert refused != reads, path

        proxied = bearer(writer) | {"Host": "makespan.example"}
        assert http.post("/v1/runs", json=RUN, headers=proxied).status_code == 202
        assert http.get("/docs", auth=("", reader)).status_code == 200
        assert http.get("/v1/runs", auth=("", reader)).status_code == 401


def test_keys_are_stored_hashed_and_can_be_revoked(tmp_path):
    with separate_roles(tmp_path, None) as stack:
        stack.start_api()
        key = stack.command("key", "create", "nightly").stdout.strip()
        assert stack.http.get("/v1/runs").status_code == 401
        with Client(stack.url, key) as client:
            assert client.submit_one(samples.tiny()).status == "queued"
            client.put_instance("shop", samples.tiny())
            assert client.add_routine("r", "@yearly", ["shop"])["created_by"] == "nightly"
            assert client.run_routine("r")["batch"]["submitted_by"] == "nightly"
            assert {run.submitted_by for run in client.runs()} == {"nightly"}
            listed = stack.command("key", "list").stdout
            assert re.search(r"nightly +read-write", listed)
            stored = b"".join(file.read_bytes() for file in (tmp_path / "data").iterdir())
            assert key not in listed + stack.roles[0].log + stored.decode("latin-1")

            assert stack.command("key", "revoke", "nightly").returncode == 0
            with pytest.raises(ServiceError, match="not valid") as refusal:
                list(client.runs())
            assert refusal.value.status == 401
        assert stack.http.get("/v1/runs").status_code == 401  # the last key's end opens nothing
