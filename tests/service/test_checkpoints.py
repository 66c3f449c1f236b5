"""A long solve's best result is kept: to look at, to stop with, and to go on from."""

import json
import time

import pytest

import makespan
from makespan_client import ServiceError
from makespan_store import pruning, queue, reports, views
from makespan_store.errors import ConflictError
from makespan_store.leases import Failed, Report, Solved, Standing
from tests.service import samples
from tests.service.servers import separate_roles
from tests.service.stack import PATIENCE, until
from tests.service.test_queue import EXPIRED, LONG, counts, submit


def save(database, lease, document, seconds=3.0, instance=None):
    (task,) = lease.tasks
    best = Solved(task, "feasible", 7, seconds, b"{}", document, b"{}", instance)
    return reports.report(database, lease, Report(solving=task, best=best))


def test_the_next_attempt_gets_the_checkpoint_and_the_time_that_was_left(database):
    run = f"{submit(database, 'run', 1)}-0"
    lost = queue.claim(database, 1, EXPIRED)
    reports.report(database, lost, Report(solving=lost.tasks[0], progress={"seconds": 2.0}))
    with pytest.raises(ConflictError, match="has saved no plan"):
        views.get_best(database, run)
    save(database, lost, b'"first"', instance=b"advanced")
    reports.report(database, lost, Report(solving=lost.tasks[0], progress={"seconds": 40.0}))
    reports.release_expired(database, by=time.time())
    (task,) = queue.claim(database, 1, LONG).tasks
    assert (task.instance, task.checkpoint, task.spent) == (b"run0", b'"first"', 40)
    assert save(database, lost, b'"stale"') is Standing.DROP
    assert views.get_best(database, run) == b'"first"'
    assert views.get_input(database, run) == b"advanced"


def test_a_run_that_fails_or_is_cancelled_still_offers_its_plan(database):
    batch = submit(database, "run", 1)
    for _ in range(3):
        lease = queue.claim(database, 1, LONG)
        save(database, lease, b'"kept"')
        reports.report(database, lease, Report(failed=[Failed(lease.tasks[0], "crash", False)]))
    assert counts(database, batch) == {"failed": 1}
    assert views.get_best(database, f"{batch}-0") == b'"kept"'
    queue.retry(database, "batch", batch)
    (task,) = queue.claim(database, 1, LONG).tasks
    assert (task.checkpoint, task.spent) == (b'"kept"', 0)
    queue.cancel(database, "batch", batch)
    assert views.get_run(database, task.id)["checkpoint"]["value"] == 7
    pruning.delete_batch(database, batch)
    with database.reading() as connection:
        assert connection.exec_driver_sql("SELECT count(*) FROM checkpoints").scalar() == 0


@pytest.mark.parametrize("solver", ["is handed back", "dies"])
def test_a_stopped_run_whose_solve_does_not_answer_succeeds_with_its_checkpoint(database, solver):
    batch = submit(database, "run", 1)
    with pytest.raises(ConflictError, match="is not running"):
        queue.stop(database, f"{batch}-0")
    lease = queue.claim(database, 1, EXPIRED)
    queue.stop(database, f"{batch}-0")
    assert save(database, lease, b'"best"') is Standing.STOP
    if solver == "dies":
        reports.release_expired(database, by=time.time())
    else:
        reports.report(database, lease, Report(handed_back=list(lease.tasks)))
    assert views.get_result(database, f"{batch}-0").document == b'"best"'
    assert views.get_batch(database, batch)["outcomes"]["feasible"] == 1
    assert views.get_run(database, f"{batch}-0")["checkpoint"] is None


def test_the_best_so_far_is_shown_and_stop_ends_the_run_with_it(service):
    run = service.client.submit_one(**samples.slow())
    until(lambda: run.refresh().checkpoint, "a checkpoint")
    best = run.best()
    makespan.verify(best.instance, best)
    assert "<svg" in service.http.get(f"/v1/runs/{run.id}/best.svg").text
    printed = service.command("results", run.id, "--best", "--json")
    assert json.loads(printed.stdout)["value"] <= best.value

    assert service.command("stop", run.id).returncode == 0
    assert (run.wait(PATIENCE).status, run.stopped) == ("succeeded", True)
    assert run.best().value == run.result().value <= best.value
    with pytest.raises(ServiceError, match="not running") as refusal:
        run.stop()
    assert refusal.value.status == 409


def test_a_run_goes_on_from_its_checkpoint_after_sigterm_and_after_a_kill(tmp_path):
    with separate_roles(tmp_path, None, lease_seconds=1) as stack:
        stack.start("beat")
        stack.start_api()
        run = stack.client.submit_one(**samples.slow())
        worker = stack.start("worker", "--concurrency", 1)
        until(lambda: run.refresh().checkpoint, "a checkpoint")
        for end in ("terminate", "kill"):
            seconds = run.progress["seconds"]
            worker.process.terminate() if end == "terminate" else worker.kill()
            until(lambda: run.refresh().status == "queued", "the run to be queued again")
            shown = run.best()
            worker = stack.start("worker", "--concurrency", 1)
            until(lambda: (run.refresh().progress or {}).get("value"), "the solve to go on")
            assert run.progress["value"] <= shown.value
            assert run.progress["seconds"] > seconds
        result = run.stop().wait(PATIENCE).result()
        assert result.value <= shown.value
        assert (result.changes, result.options["time_limit"]) == (None, 600)
        assert result.seconds > seconds
