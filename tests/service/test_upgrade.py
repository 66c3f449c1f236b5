"""Databases that the release with schema 0001 filled, as `stored_by_0001/record.py` dumped them."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import psycopg
import pytest

from makespan_client import Client
from tests.service import samples
from tests.service.conftest import DATABASES
from tests.service.stack import PATIENCE, Stack

STORED = Path(__file__).parent / "stored_by_0001"


def restore(request, kind, folder):
    """The settings of a service on the restored database."""
    script = (STORED / f"{kind}.sql").read_text(encoding="utf-8")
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


@pytest.mark.parametrize("kind", DATABASES)
def test_what_the_last_release_stored_opens_whole_and_its_queue_goes_on(request, kind, tmp_path):
    saved = json.loads((STORED / f"{kind}.json").read_text())
    settings = restore(request, kind, tmp_path / "data")
    settings["broker_url"] = request.getfixturevalue("broker").url
    with closing(Stack(tmp_path, lease_seconds=2, **settings)) as stack:
        assert stack.command("migrate").returncode == 0
        stack.start_api()
        valid, revoked = ({"Authorization": f"Bearer {key}"} for key in saved["keys"].values())
        assert stack.http.get("/v1/runs", headers=revoked).status_code == 401
        statuses = {run["status"] for run in saved["replies"]["/v1/runs"]["items"]}
        assert statuses == {"queued", "running", "succeeded", "failed", "cancelled"}
        for path, before in saved["replies"].items():
            assert cut_to(stack.http.get(path, headers=valid).json(), before) == before, path

        with Client(stack.url, saved["keys"]["a"]) as client:
            client.pause_routine("nightly")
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
