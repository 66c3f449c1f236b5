"""The client and the API with a proxy between them."""

import threading
import uuid

import httpx
import pytest

from makespan_client import Client, ServiceError
from tests.service import samples
from tests.service.loopback import proxy
from tests.service.stack import run_command, until


@pytest.fixture(scope="module")
def batch(embedded_service):
    return embedded_service.client.submit(samples.tinies(12)).wait()


def cutting(lines, stop_at=None):
    """Ends each stream of results in the middle of a line, as if that were all."""

    def alter(request, forward):
        status, headers, content = forward()
        if "/results" in request.path:
            kept = 0 if request.path.endswith(f"start={stop_at}") else lines
            content = content[: sum(map(len, content.splitlines(True)[:kept])) + 10]
        return status, headers, content

    return alter


def test_a_stream_that_a_proxy_ends_early_is_resumed(embedded_service, batch, tmp_path):
    with proxy(embedded_service.url, alter=cutting(5)) as front:
        saving = run_command("results", batch.id, "-o", tmp_path / "all.jsonl", url=front.url)
    assert saving.returncode == 0, saving.stderr
    whole = embedded_service.http.get(f"/v1/batches/{batch.id}/results").text.splitlines()
    saved = (tmp_path / "all.jsonl").read_text().splitlines()
    assert [line.replace(" ", "") for line in saved] == [line.replace(" ", "") for line in whole]
    assert len(saved) == 12


def test_a_stream_that_stays_short_is_an_error(embedded_service, batch):
    with (
        proxy(embedded_service.url, alter=cutting(5, stop_at=10)) as front,
        Client(front.url, retry_seconds=0.3) as client,
        pytest.raises(ServiceError, match="broke off after 10 of 12"),
    ):
        list(client.batch(batch.id).results())


def test_a_504_while_the_service_is_still_checking_makes_one_batch(embedded_service):
    name, posts = uuid.uuid4().hex, []

    def stop_waiting(request, forward):
        if request.command != "POST":
            return forward()
        posts.append(threading.Thread(target=forward))
        posts[-1].start()
        key = request.headers["Idempotency-Key"]
        until(lambda: embedded_service.http.get(f"/v1/submissions/{key}").is_success, pause=0.01)
        return (504,)

    instances = [{"machines": ["M"], "jobs": [{"times": [1]}] * 2_000}] * 10
    with proxy(embedded_service.url, alter=stop_waiting) as front, Client(front.url) as client:
        batch = client.submit(instances, name=name, priority=-9)
        posts[0].join()
    embedded_service.client.batch(batch.id).cancel()
    stored = embedded_service.http.get("/v1/batches", params={"search": name}).json()["items"]
    assert ([each["id"] for each in stored], batch.total, len(posts)) == ([batch.id], 10, 1)


def test_a_submission_that_stays_in_doubt_gives_the_key_to_repeat_it_with(embedded_service):
    def lose_replies(_, forward):
        forward()
        return (504,)

    instances = [samples.tiny(uuid.uuid4().hex)]
    with (
        proxy(embedded_service.url, alter=lose_replies) as front,
        Client(front.url, retry_seconds=0.2) as client,
        pytest.raises(ServiceError, match="may have been stored") as failure,
    ):
        client.submit(instances)
    direct = embedded_service.client
    repeated = direct.submit(instances, idempotency_key=failure.value.idempotency_key)
    assert [run.batch for run in direct.runs(name=instances[0]["name"])] == [repeated.id]


def test_a_location_has_the_proxys_prefix(embedded_service):
    with (
        proxy(embedded_service.url, "/plant/makespan") as front,
        httpx.Client(trust_env=False, follow_redirects=True) as http,
    ):
        accepted = http.post(f"{front.url}/v1/runs", json={"instance": samples.tiny()})
        assert accepted.headers["Location"] == f"/plant/makespan/v1/runs/{accepted.json()['id']}"
        assert http.get(accepted.url.join(accepted.headers["Location"])).status_code == 200
        assert http.get(f"{front.url}/v1/runs/?limit=1").url == f"{front.url}/v1/runs?limit=1"
    no_path = {"X-Forwarded-Prefix": "//127.0.0.2"}
    reply = embedded_service.http.post(
        "/v1/runs", json={"instance": samples.tiny()}, headers=no_path
    )
    assert reply.headers["Location"].startswith("/v1/runs/")
