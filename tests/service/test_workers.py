"""The list of workers and beats, and who sent and solved a run."""

import json
import logging
from importlib.metadata import version

import pytest

from makespan_store import queue, workers
from makespan_workers.precompiling import precompile_once
from tests.service import samples
from tests.service.stack import until
from tests.service.test_queue import LONG, labels, submit


def test_workers_and_beats_are_listed_with_their_runs_and_counted(service):
    run = service.mid_solve()
    until(lambda: len(service.client.workers()) == 2, "a worker and a beat")
    worker, beat = service.client.workers()
    assert (worker["role"], worker["runs"], worker["name"]) == ("worker", [run.id], run.worker)
    assert (beat["role"], beat["runs"]) == ("beat", [])
    assert (worker["version"], worker["concurrency"]) == (version("makespan"), 2)
    until(lambda: service.client.workers()[0]["last_seen"] > worker["last_seen"], "a heartbeat")
    ready = service.http.get("/readyz").json()
    assert (ready["status"], ready["workers"], ready["beats"]) == ("ready", 1, 1)
    assert 'makespan_workers{role="worker"} 1.0' in service.http.get("/metrics").text


def test_the_workers_command_prints_the_list(embedded_service):
    until(lambda: len(embedded_service.client.workers()) == 2, "a worker and a beat")
    names = [each["name"] for each in embedded_service.client.workers()]
    items = json.loads(embedded_service.command("workers", "--json").stdout)["items"]
    assert [each["name"] for each in items] == names
    table = embedded_service.command("workers", "--lost").stdout.splitlines()
    assert [line.split()[0] for line in table[1:]] == names


def test_one_that_falls_silent_is_lost_and_later_forgotten(database):
    for name, timeout in (("alive", 1000), ("lost", -1), ("forgotten", -4000)):
        workers.heartbeat(database, workers.Member(name, "worker", timeout))
    assert workers.count_alive(database) == {"worker": 1, "beat": 0}
    assert [each["name"] for each in workers.list_workers(database)] == ["alive"]
    listed = workers.list_workers(database, with_lost=True)
    assert [(each["name"], each["alive"]) for each in listed] == [("alive", True), ("lost", False)]


def test_while_it_compiles_a_worker_claims_only_small_runs_with_default_options(database):
    submit(database, "plain", 1, options={"time_limit": 5})
    submit(database, "whole", 1, options={"preemption": "none"})
    submit(database, "large", 1, jobs=5000)
    assert labels(queue.claim(database, 9, LONG, only_plain=True)) == ["plain0"]
    for waiting in ("whole0", "large0"):
        assert queue.claim(database, 9, LONG, only_plain=True) is None
        assert labels(queue.claim(database, 9, LONG)) == [waiting]


def test_the_searches_are_compiled_once_for_an_installation(tmp_path, monkeypatch, caplog):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    with caplog.at_level(logging.INFO, "makespan_workers"):
        for _ in range(2):
            precompile_once()
    assert [message.split()[0] for message in caplog.messages] == ["compiling", "compiled"]


def test_a_run_has_one_thread_and_takes_a_solver_for_each_that_it_asks_for(embedded_service):
    client = embedded_service.client
    assert client.submit_one(samples.tiny()).wait().result().options["threads"] == 1
    narrow = embedded_service.mid_solve()
    wide = client.submit_one(samples.tiny(), threads=8)
    until(lambda: wide.refresh().status == "running", "it to be claimed")
    later = client.submit_one(samples.tiny())
    with pytest.raises(TimeoutError):
        later.wait(1.5)  # longer than a worker takes to find it
    assert wide.refresh().status == "running"
    narrow.cancel()
    assert wide.wait().result().options["threads"] == 2
    assert later.wait().started_at >= wide.finished_at
