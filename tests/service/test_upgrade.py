"""What earlier releases stored, as `stored/record.py` dumped it, and their clients."""

import json
import os
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import psycopg
import pytest
import sqlalchemy as sql

from makespan_client import Client
from makespan_store import tables
from tests.service import samples
from tests.service.conftest import DATABASES
from tests.service.loopback import NOTIFY, receiver
from tests.service.stack import PATIENCE, Stack, until

STORED = Path(__file__).parent / "stored"
SCHEMAS = ("0001", "0002")
USING_THE_CLIENT = """
import sys, makespan_client
from makespan.model.instance import Instance
assert ".zip" in makespan_client.__file__
client, name = makespan_client.Client(sys.argv[1]), sys.argv[2]
shop = Instance.from_matrix([[2, 2], [2, 2], [2, 2]])
batch = client.submit([shop, shop], time_limit=5).wait()
assert [run.result.makespan for run in batch.results()] == [3, 3]
assert [run.result(trace=True).makespan for run in client.runs(batch=batch.id)] == [3, 3]
assert client.submit_one(shop).wait().retry().cancel().instance().jobs == shop.jobs
assert client.put_instance(name, shop)["version"] == 1
client.add_routine(name, "@yearly", [name])
assert client.batch(client.run_routine(name)["batch"]["id"]).wait().counts["succeeded"] == 1
assert client.pause_routine(name)["paused"] and len(list(client.firings(name))) == 1
client.delete_instance(name)
client.remove_routine(name)
"""


def restore(request, kind, script, folder):
    """The settings of a service on the restored database."""
    if kind == "sqlite":
        folder.mkdir()
        with closing(sqlite3.connect(folder / "makespan.db")) as connection:
            connection.executescript(script)
        return {}
    url = request.getfixturevalue("postgres").new_database()
    with psycopg.connect(url) as connection:
        connection.execute(script)
    return {"database_url": url}


def cut_to(new, old):
    """The new reply without the fields that the old one did not have."""
    if isinstance(old, dict):
        return {key: cut_to(new[key], item) for key, item in old.items()}
    if isinstance(old, list):
        return [cut_to(*pair) for pair in zip(new, old, strict=True)]
    return new


def recorded(schema, kind, hook):
    """The dump and the replies, with this receiver in place of the one that is gone."""
    texts = [(STORED / schema / f"{kind}.{end}").read_text("utf-8") for end in ("sql", "json")]
    former = json.loads(texts[1]).get("receiver", hook.url)
    script, replies = (text.replace(former, hook.url) for text in texts)
    return script, json.loads(replies)


@pytest.mark.parametrize("schema", SCHEMAS)
@pytest.mark.parametrize("kind", DATABASES)
def test_what_a_release_stored_opens_whole_and_its_queue_goes_on(request, kind, schema, tmp_path):
    broker_url = request.getfixturevalue("broker").url
    with receiver() as hook:
        script, saved = recorded(schema, kind, hook)
        settings = restore(request, kind, script, tmp_path / "data") | NOTIFY
        with closing(Stack(tmp_path, lease_seconds=2, broker_url=broker_url, **settings)) as stack:
            assert stack.command("migrate").returncode == 0
            stack.start_api()
            check_replies(stack, saved)
            with Client(stack.url, saved["keys"]["a"]) as client:
                check_outcomes(client)
                go_on(stack, client, saved)
                if schema >= "0002":
                    go_on_with_plans_and_notifications(stack, client, hook)


def check_replies(stack, saved):
    valid, revoked = ({"Authorization": f"Bearer {key}"} for key in saved["keys"].values())
    assert stack.http.get("/v1/runs", headers=revoked).status_code == 401
    statuses = {run["status"] for run in saved["replies"]["/v1/runs"]["items"]}
    assert statuses == {"queued", "running", "succeeded", "failed", "cancelled"}
    for path, before in saved["replies"].items():
        assert cut_to(stack.http.get(path, headers=valid).json(), before) == before, path


def check_outcomes(client):
    (ended,) = (batch for batch in client.batches() if batch.name == "ended")
    assert ended.outcomes == {"optimal": 1, "feasible": 0, "infeasible": 1, "unknown": 0}
    assert ended.complete is False
    assert [run.name for run in client.runs(outcome="infeasible")] == ["late"]


def go_on(stack, client, saved):
    for routine in list(client.routines()):
        client.pause_routine(routine["name"])
    stack.start("worker", "--concurrency", 1)
    stack.start("beat")
    queued = client.submit(samples.tinies(3), name="queued", idempotency_key="monday")
    assert queued.id in [batch["id"] for batch in saved["replies"]["/v1/batches"]["items"]]
    assert [run.result.makespan for run in queued.wait(PATIENCE).results()] == [4, 7, 10]
    fired = client.batch(client.run_routine("nightly")["batch"]["id"]).wait(PATIENCE)
    assert [run.result.makespan for run in fired.results()] == [7]
    assert next(client.runs(name="cancelled")).retry().wait(PATIENCE).status == "succeeded"
    interrupted = next(client.runs(name="slow")).wait(PATIENCE)
    assert (interrupted.status, interrupted.attempts) == ("succeeded", 2)
    assert next(client.runs(name="Übersee")).result().makespan == 4


def go_on_with_plans_and_notifications(stack, client, hook):
    second, first = client.runs(name="plant")
    assert second.wait(PATIENCE).previous == first.id
    assert client.batch(first.batch).left_out == "no instance matches 'gone'"
    third = client.run(f"{client.run_routine('rolling')['batch']['id']}-0").wait(PATIENCE)
    assert (third.status, third.previous) == ("succeeded", second.id)

    with stack.database() as database, database.changing() as change:
        waiting = tables.notifications.c.status == "pending"
        change.connection.execute(sql.update(tables.notifications).where(waiting).values(next_at=0))
        numbers = set(change.connection.scalars(sql.select(tables.batches.c.number)))
    assert len(numbers) == max(numbers) - 1, "the number of the deleted batch is not used again"
    (call,) = until(lambda: hook.calls, "the pending notification")
    assert (call["path"], call["signed"]) == ("/pending", True)


@pytest.mark.parametrize("schema", SCHEMAS)
def test_the_client_of_a_release_works(embedded_service, schema):
    command = [sys.executable, "-P", "-c", USING_THE_CLIENT, embedded_service.url, f"old-{schema}"]
    environment = os.environ | {"PYTHONPATH": str(STORED / schema / "client.zip")}
    used = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert used.returncode == 0, used.stderr
