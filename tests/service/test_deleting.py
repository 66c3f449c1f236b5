"""Deleting runs and batches, and work on batches that takes several transactions."""

import pytest
import sqlalchemy as sql

from makespan_client import ServiceError
from makespan_store import metrics, pruning, queue, tables, views
from makespan_store.errors import NotFoundError
from makespan_store.paging import Paging
from tests.service import samples
from tests.service.test_queue import LONG, counts, finish, labels, submit


def rows_left(database):
    kept = (tables.runs, tables.inputs, tables.results, tables.deleted_batches)
    with database.reading() as connection:
        return [len(connection.execute(sql.select(table)).all()) for table in kept]


@pytest.fixture
def in_tens(monkeypatch):
    for module in (queue, pruning):
        monkeypatch.setattr(module, "ROWS_PER_CHANGE", 10)


def test_a_run_or_a_batch_is_deleted_only_once_it_has_ended(service):
    slow = samples.slow()
    batch = service.client.submit([slow["instance"]], slow["options"])
    run = service.client.submit_one(**slow)
    for path, handle in ((f"/v1/batches/{batch.id}", batch), (f"/v1/runs/{run.id}", run)):
        assert service.http.delete(path).status_code == 409
        handle.cancel()
        assert [service.http.delete(path).status_code for _ in range(2)] == [204, 404]
        assert service.http.get(path).status_code == 404
    assert service.http.get(f"/v1/runs/{batch.id}-0").status_code == 404


def test_a_batch_goes_on_without_its_deleted_runs_and_goes_with_the_last(service):
    batch = service.client.submit(samples.tinies(4)).wait()
    for at in (1, 3):
        service.client.run(f"{batch.id}-{at}").delete()
    assert [run.result.makespan for run in batch.results()] == [4, 10]  # by the total of before
    assert (batch.total, batch.counts["succeeded"]) == (2, 2)
    assert service.http.get(f"/v1/runs/{batch.id}-1/result").status_code == 404
    for run in service.client.runs(batch=batch.id):
        run.delete()
    with pytest.raises(ServiceError, match="there is no batch"):
        batch.refresh()


def test_the_delete_command_says_why_it_cannot(embedded_service):
    run = embedded_service.client.submit_one(**samples.slow())
    refusal = embedded_service.command("delete", run.id)
    assert (refusal.returncode, "cancel it first" in refusal.stderr) == (2, True)
    assert embedded_service.command("delete", run.cancel().id).returncode == 0
    assert embedded_service.http.get(f"/v1/runs/{run.id}").status_code == 404


@pytest.mark.usefixtures("in_tens")
def test_others_work_between_the_parts_of_a_large_cancel_retry_and_delete(database, monkeypatch):
    large, served = submit(database, "large", 35), []

    def another_change():
        submit(database, "urgent", 1, priority=1)
        finish(database, lease := queue.claim(database, 1, LONG))
        served.extend(labels(lease))

    monkeypatch.setattr(database, "let_others_write", another_change)
    queue.cancel(database, "batch", large)
    assert (counts(database, large), len(served)) == ({"cancelled": 35}, 3)
    queue.retry(database, "batch", large)
    assert (counts(database, large), len(served)) == ({"queued": 35}, 6)
    finish(database, lease := queue.claim(database, 35, LONG))
    assert labels(lease) == [f"large{at}" for at in range(35)]
    pruning.delete_batch(database, large)
    assert served == ["urgent0"] * 9
    assert rows_left(database) == [9, 9, 9, 0]
    assert metrics.figures(database).ended["succeeded"] == 44


@pytest.mark.usefixtures("in_tens")
def test_a_batch_whose_deletion_was_cut_short_is_gone_and_beat_removes_the_rest(database):
    batch = submit(database, "run", 25, key="k")
    queue.cancel(database, "batch", batch)
    assert pruning.prune_one(database, 0) == 25
    assert rows_left(database) == [15, 15, 0, 1]
    assert views.list_runs(database, Paging(99))["items"] == []
    with pytest.raises(NotFoundError):
        views.get_run(database, f"{batch}-20")
    pruning.purge_all(database)
    assert rows_left(database) == [0, 0, 0, 0]
    assert submit(database, "run", 25, key="k") != batch
