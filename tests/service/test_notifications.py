"""Notifications, to receivers that the tests start on loopback."""

import json
import threading
import time
import uuid
from email.utils import formatdate

import pytest
import sqlalchemy as sql

from makespan import InputError
from makespan.retry_after import retry_after_seconds
from makespan_store import metrics, notifications, pruning, queue, tables, views
from makespan_store.notifications import Outcome
from makespan_store.settings import Settings
from makespan_store.webhooks import AllowedHosts, Signer
from makespan_workers.notifier import Notifier, notify_settings
from tests.service import samples
from tests.service.loopback import receiver
from tests.service.stack import PATIENCE, until
from tests.service.test_queue import LONG, finish, submit

NEVER_CALLED = "http://127.0.0.1:1/hook"  # only stored: these tests run no beat


def settled(handle):
    until(lambda: (handle.refresh().notification or {}).get("status") in ("delivered", "failed"))
    return handle.notification


def without(record, *keys):
    return {key: item for key, item in record.items() if key not in keys}


def test_a_run_a_batch_and_a_routine_each_notify_once_with_what_the_api_shows(service):
    client, name = service.client, uuid.uuid4().hex
    with receiver() as hook:
        run = client.submit_one(samples.tiny(), notify=f"{hook.url}/run?token=a%20b")
        batch = client.submit(samples.tinies(3), notify=f"{hook.url}/batch")
        client.put_instance(name, samples.tiny())
        client.add_routine(name, "@yearly", [name], notify=f"{hook.url}/routine")
        fired = client.batch(client.run_routine(name)["batch"]["id"])
        for handle in (run, batch, fired):
            assert settled(handle) | {"status": "delivered", "attempts": 1} == handle.notification
    calls = {call["path"]: call for call in hook.calls}
    assert len(hook.calls) == len({call["id"] for call in hook.calls}) == 3
    for path, handle, kind in (
        ("/run?token=a%20b", run, "run.succeeded"),
        ("/batch", batch, "batch.done"),
        ("/routine", fired, "batch.done"),
    ):
        assert calls[path]["signed"]
        assert (calls[path]["type"], calls[path]["timestamp"]) == (kind, handle.finished_at)
        assert calls[path]["data"] == without(handle.to_dict(), "notification", "options")
    assert client.run(f"{batch.id}-0").notification is None


def test_a_failed_attempt_shows_and_is_repeated_under_the_same_id(embedded_service):
    mended = threading.Event()
    with receiver(lambda _: 200 if mended.is_set() else 500) as hook:
        run = embedded_service.client.submit_one(samples.tiny(), notify=hook.url)
        until(lambda: (run.refresh().notification or {}).get("error"))
        assert run.notification["status"] == "pending"
        assert run.notification["error"] == "the receiver answered 500"
        mended.set()
        assert (settled(run)["status"], run.notification["error"]) == ("delivered", None)
    assert run.notification["attempts"] == len(hook.calls) > 1
    assert len({call["id"] for call in hook.calls}) == 1


def test_no_redirect_is_followed_and_410_ends_the_attempts(embedded_service):
    with receiver() as elsewhere:
        answers = iter([(307, {"Location": elsewhere.url}), 410])
        with receiver(lambda _: next(answers)) as hook:
            run = embedded_service.client.submit_one(samples.tiny(), notify=hook.url)
            assert (settled(run)["status"], run.notification["attempts"]) == ("failed", 2)
    assert (run.status, run.notification["error"]) == ("succeeded", "the receiver answered 410")
    assert elsewhere.calls == []
    assert "answered 307; redirects are not followed" in embedded_service.roles[0].log


def test_a_receiver_that_hangs_delays_neither_solving_nor_other_receivers(embedded_service):
    client, released = embedded_service.client, threading.Event()
    with receiver(lambda _: released.wait(PATIENCE) and 204) as hanging, receiver() as hook:
        held = [client.submit_one(samples.tiny(), notify=hanging.url) for _ in range(20)]
        assert all(run.wait().status == "succeeded" for run in held)
        assert settled(client.submit_one(samples.tiny(), notify=hook.url))["status"] == "delivered"
        assert {run.refresh().notification["status"] for run in held} == {"pending"}
        released.set()
        assert {settled(run)["status"] for run in held} == {"delivered"}


def test_a_host_that_is_not_listed_is_a_422_and_nothing_is_stored(embedded_service):
    http, name, url = embedded_service.http, uuid.uuid4().hex, "http://127.0.0.2/hook"
    for reply in (
        http.post("/v1/runs", json={"instance": samples.tiny(name), "notify": url}),
        http.post("/v1/batches", params={"notify": url}, json={"instances": [samples.tiny(name)]}),
        http.post(
            "/v1/routines", json={"name": name, "cron": "@daily", "instances": ["*"], "notify": url}
        ),
    ):
        assert (reply.status_code, reply.json()["errors"][0]["field"]) == (422, "notify")
        assert "MAKESPAN_NOTIFY_HOSTS" in reply.json()["detail"]
    assert list(embedded_service.client.runs(name=name)) == []
    assert http.get(f"/v1/routines/{name}").status_code == 404


@pytest.mark.parametrize(
    ("listed", "url", "allowed"),
    [
        (None, "http://127.0.0.1/", False),
        ("127.0.0.1", "https://127.0.0.1:8443/a?b=c", True),
        ("127.0.0.1:81, LocalHost", "http://LOCALHOST:5/", True),
        ("127.0.0.1:81", "http://127.0.0.1:82/", False),
        ("127.0.0.1:443", "https://127.0.0.1/", True),
        ("127.0.0.1:443", "http://127.0.0.1/", False),
        ("[::1]:81", "http://[::1]:81/", True),
        ("127.0.0.1", "http://127.0.0.11/", False),
        ("127.0.0.1", "http://localhost/", False),
        ("127.0.0.1", "http://127.0.0.1@127.0.0.2/", False),
        ("127.0.0.1", "http://user:password@127.0.0.1/", False),
        ("127.0.0.1", "ftp://127.0.0.1/", False),
        ("127.0.0.1", "127.0.0.1/hook", False),
        ("127.0.0.1", "http://127.0.0.1:99999/", False),
        ("127.0.0.1", "http://127.0.0.1/a\r\nb", False),
        ("127.0.0.1", "http://127.0.0.1/" + "a" * 2000, False),
        ("127.0.0.1", 7, False),
    ],
    ids=lambda value: str(value)[:40],
)
def test_only_a_plain_url_of_a_listed_host_is_allowed(listed, url, allowed):
    hosts = AllowedHosts.parse(listed)
    if allowed:
        assert hosts.check(url) == url
    else:
        with pytest.raises(InputError, match=r"^notify: "):
            hosts.check(url)


@pytest.mark.parametrize(
    ("hosts", "secret", "variable"),
    [
        ("http://localhost", "whsec_YQ==", "HOSTS"),
        ("*", "whsec_YQ==", "HOSTS"),
        ("localhost", None, "SECRET"),
        ("localhost", "hunter2", "SECRET"),
        ("localhost", "whsec_hunter2!", "SECRET"),
    ],
)
def test_a_bad_setting_is_named_and_a_secret_is_never_shown(hosts, secret, variable, tmp_path):
    settings = Settings(tmp_path, notify_hosts=hosts, notify_secret=secret)
    with pytest.raises(InputError, match=f"MAKESPAN_NOTIFY_{variable}") as refusal:
        notify_settings(settings)
    assert "hunter2" not in f"{refusal.value} {settings}"


def test_the_signature_is_that_of_the_standards_own_example():
    signer = Signer.parse("whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw")
    headers = signer.headers("msg_p5jXN8AQM9LWM0D4loKWxJek", 1614265330, b'{"test": 2432232314}')
    assert headers["webhook-signature"] == "v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE="


def test_each_ending_stores_one_notification_that_outlives_its_batch(database):
    batch = submit(database, "run", 2, notify=NEVER_CALLED)
    finish(database, queue.claim(database, 1, LONG))
    assert notifications.claim(database, 9, LONG) == []
    for _ in range(2):
        queue.cancel(database, "batch", batch)
    queue.retry(database, "batch", batch)
    assert views.get_batch(database, batch)["notification"] is None
    finish(database, queue.claim(database, 1, LONG))
    pruning.delete_batch(database, batch)

    due = notifications.claim(database, 9, LONG)
    assert [json.loads(each.payload)["data"]["counts"]["succeeded"] for each in due] == [1, 2]
    notifications.record(database, [Outcome(each) for each in due])
    with database.reading() as connection:
        assert connection.execute(sql.select(tables.notifications)).all() == []


def test_an_ending_whose_notification_cannot_be_stored_does_not_happen(database, monkeypatch):
    batch = submit(database, "run", 1, notify=NEVER_CALLED)
    monkeypatch.setattr("makespan_store.webhooks.receiver_of", lambda _: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        queue.cancel(database, "batch", batch)
    assert not views.get_batch(database, batch)["done"]


def test_an_attempt_that_is_never_recorded_comes_due_again_when_its_lease_ends(database):
    queue.cancel(database, "batch", submit(database, "run", 1, notify=NEVER_CALLED))
    (lost,) = notifications.claim(database, 9, -1)
    assert notifications.claim(database, 9, LONG) == [lost]
    assert notifications.claim(database, 9, LONG) == []


def test_the_waits_grow_and_the_thirteenth_failure_is_the_last(database):
    batch = submit(database, "run", 1, notify=NEVER_CALLED)
    queue.cancel(database, "batch", batch)
    waits = []
    while due := notifications.claim(database, 9, LONG):
        notifications.record(database, [Outcome(due[0], "down")])
        with database.changing() as change:
            if next_at := change.connection.scalar(sql.select(tables.notifications.c.next_at)):
                waits.append(next_at - change.now)
                change.connection.execute(sql.update(tables.notifications).values(next_at=1))
    assert len(waits) == 12
    assert waits[4:] == sorted(waits[4:])
    assert sum(waits) > 86_400
    shown = views.get_batch(database, batch)["notification"]
    assert (shown["status"], shown["attempts"], shown["error"]) == ("failed", 13, "down")
    assert metrics.figures(database).notifications_ended == {"delivered": 0, "failed": 1}


def test_retry_after_may_be_seconds_or_a_date():
    in_an_hour = formatdate(time.time() + 3600, usegmt=True)
    assert 3000 < retry_after_seconds(in_an_hour) <= 3600
    headers = ("120", "", "soon", "nan", "-5", "Thu, 01 Jan 1970 00:00:00 GMT")
    assert list(map(retry_after_seconds, headers)) == [120, 0, 0, 0, 0, 0]


@pytest.mark.parametrize(("digits", "warns"), [(28, True), (32, False)])
def test_a_secret_of_under_24_bytes_gets_a_warning(digits, warns, tmp_path, caplog):
    Notifier(Settings(tmp_path, notify_secret="whsec_" + "A" * digits), None, None)
    assert ("fewer than 24 bytes" in caplog.text) == warns
