"""The rules of the queue, on both databases."""

import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace

import pytest
import sqlalchemy as sql

from makespan import InputError
from makespan_migrations import migrate
from makespan_store import metrics, pruning, queue, reports, submissions, tables, views
from makespan_store.database import Database
from makespan_store.errors import ConflictError, NotFoundError
from makespan_store.leases import Failed, Report, Solved, Standing
from makespan_store.paging import Paging
from makespan_store.settings import Settings
from makespan_store.submissions import NewBatch, NewRun

LONG, EXPIRED = 1000, -1


def submit(database, label, count, jobs=10, key=None, **batch):
    runs = (NewRun(f"{label}{at}", jobs, 3, f"{label}{at}".encode()) for at in range(count))
    return submissions.submit(database, NewBatch(**batch), runs, key)


def labels(lease):
    return [task.instance.decode() for task in lease.tasks]


def finish(database, lease, document=b"{}", seconds=0.5):
    solved = [Solved(task, "optimal", 1, seconds, b"{}", document, b"{}") for task in lease.tasks]
    reports.report(database, lease, Report(solved=solved))


def counts(database, batch):
    """The batch's own counts, which must agree with its runs."""
    runs = views.list_runs(database, Paging(1000), batch=batch)["items"]
    kept = +Counter(views.get_batch(database, batch)["counts"])
    assert kept == Counter(run["status"] for run in runs)
    return kept


def test_higher_priority_goes_first_and_then_submission_order(database):
    for label, priority in (("low", -1), ("first", 0), ("high", 5), ("second", 0)):
        submit(database, label, 1, priority=priority)
    claimed = [labels(queue.claim(database, 10, LONG)) for _ in range(3)]
    assert claimed == [["high0"], ["first0", "second0"], ["low0"]]


def test_a_single_run_is_not_stuck_behind_a_batch_of_its_priority(database):
    submit(database, "batch", 500)
    queue.claim(database, 100, LONG)
    submit(database, "single", 1, single=True)
    assert labels(queue.claim(database, 3, LONG)) == ["batch100", "single0", "batch101"]


def test_a_later_batch_advances_beside_an_earlier_one(database):
    submit(database, "a", 50)
    queue.claim(database, 20, LONG)
    submit(database, "b", 50)
    assert labels(queue.claim(database, 4, LONG)) == ["a20", "b0", "a21", "b1"]


@pytest.mark.parametrize("batches", [1, 3])
def test_single_runs_that_keep_coming_do_not_starve_older_batches(database, batches):
    for at in range(batches):
        submit(database, f"batch{at}-", 50)
    for _ in range(5):
        submit(database, "single", 1, single=True)
    served = Counter()
    for _ in range(6 * (5 + batches)):
        (label,) = labels(queue.claim(database, 1, LONG))
        served[label.partition("-")[0]] += 1
        if label == "single0":
            submit(database, "single", 1, single=True)
    assert served == {"single0": 30} | {f"batch{at}": 6 for at in range(batches)}


def test_retried_runs_advance_beside_the_batches_that_came_since(database):
    old = submit(database, "old", 50)
    queue.cancel(database, "batch", old)
    submit(database, "new", 50)
    queue.claim(database, 30, LONG)
    queue.retry(database, "batch", old)
    assert labels(queue.claim(database, 4, LONG)) == ["old0", "new30", "old1", "new31"]


def test_a_large_run_is_claimed_alone(database):
    for label, jobs in (("a", 10), ("b", 10), ("large", 5000), ("c", 10)):
        submit(database, label, 1, jobs)
    claimed = [labels(queue.claim(database, 10, LONG)) for _ in range(3)]
    assert claimed == [["a0", "b0"], ["large0"], ["c0"]]
    assert queue.claim(database, 10, LONG) is None


def test_workers_that_race_never_claim_the_same_run(database):
    batch = submit(database, "run", 300)

    def drain(_):
        claimed = []
        while lease := queue.claim(database, 7, LONG):
            claimed += labels(lease)
            finish(database, lease)
        return claimed

    with ThreadPoolExecutor(4) as threads:
        claimed = [label for some in threads.map(drain, range(4)) for label in some]
    assert sorted(claimed) == sorted(f"run{at}" for at in range(300))
    assert counts(database, batch) == {"succeeded": 300}
    assert views.get_batch(database, batch)["done"]


def test_a_worker_that_lost_its_lease_cannot_write(database):
    batch = submit(database, "run", 1)
    lost = queue.claim(database, 1, EXPIRED)
    reports.release_expired(database, by=time.time())
    current = queue.claim(database, 1, LONG)
    (task,) = lost.tasks

    finish(database, lost, b'"stale"')
    stale = Report(failed=[Failed(task, "x", final=True)], handed_back=[task], solving=task)
    assert reports.report(database, lost, stale) is Standing.DROP
    assert counts(database, batch) == {"running": 1}

    finish(database, current, b'"fresh"')
    finish(database, current, b'"again"')
    assert views.get_result(database, task.id).document == b'"fresh"'


def test_a_late_worker_goes_on_with_the_runs_that_nobody_has_claimed_since(database):
    batch = submit(database, "run", 3)
    late = queue.claim(database, 3, EXPIRED, "late")
    reports.release_expired(database, by=time.time())
    queue.claim(database, 1, LONG, "other")
    solved = [Solved(task, "optimal", 1, 1, b"{}", b"{}", b"{}") for task in late.tasks[:2]]
    news = Report(solved=solved, solving=late.tasks[2])
    assert reports.report(database, late, news) is Standing.GO_ON
    runs = views.list_runs(database, Paging(9), batch=batch)["items"]
    assert [(run["status"], run["worker"], run["attempts"]) for run in runs] == [
        ("running", "other", 2),
        ("succeeded", "late", 1),
        ("running", "late", 1),
    ]
    assert counts(database, batch) == {"running": 2, "succeeded": 1}


def test_a_renewed_lease_is_not_taken_back(database):
    batch = submit(database, "run", 1)
    lease = queue.claim(database, 1, EXPIRED)
    news = Report(solving=lease.tasks[0])
    assert reports.report(database, replace(lease, seconds=LONG), news) is Standing.GO_ON
    reports.release_expired(database, by=time.time())
    assert counts(database, batch) == {"running": 1}


def test_a_run_that_kills_its_worker_costs_its_neighbours_one_attempt(database):
    batch = submit(database, "run", 4)
    while lease := queue.claim(database, 10, EXPIRED):
        if "run2" not in labels(lease):
            finish(database, lease)
        reports.release_expired(database, by=time.time())
    runs = views.list_runs(database, Paging(10), batch=batch)["items"]
    assert [run["attempts"] for run in runs] == [2, 2, 3, 2]
    assert [run["error"] is None for run in runs] == [True, True, False, True]
    assert "after 3 attempts: its worker died" in runs[2]["error"]
    assert counts(database, batch) == {"succeeded": 3, "failed": 1}


def test_a_run_that_is_handed_back_keeps_its_attempts(database):
    batch = submit(database, "run", 1)
    for _ in range(5):
        lease = queue.claim(database, 1, LONG)
        reports.report(database, lease, Report(handed_back=list(lease.tasks)))
    run = views.get_run(database, f"{batch}-0")
    assert (run["status"], run["attempts"]) == ("queued", 0)


def test_cancel_and_retry_leave_results_and_other_batches_alone(database):
    batch, other = submit(database, "run", 5, priority=1), submit(database, "other", 2)
    finish(database, queue.claim(database, 2, LONG))
    running = queue.claim(database, 1, LONG)
    queue.cancel(database, "batch", batch)
    finish(database, running)
    assert counts(database, batch) == {"succeeded": 2, "cancelled": 3}
    assert views.get_batch(database, batch)["done"]

    queue.retry(database, "batch", batch)
    assert counts(database, batch) == {"succeeded": 2, "queued": 3}
    assert not views.get_batch(database, batch)["done"]
    assert counts(database, other) == {"queued": 2}


def test_a_submission_that_fails_at_its_end_stores_nothing(database):
    def runs():
        yield from [NewRun("good", 1, 1, bytes(100_000))] * 30
        raise InputError("bad")

    with pytest.raises(InputError):
        submissions.submit(database, NewBatch(), runs())
    assert views.list_runs(database, Paging(1))["items"] == []


def test_a_change_that_fails_leaves_nothing_behind(database):
    def fail_midway():
        with database.changing() as change:
            submissions.insert_batch(change, "", NewBatch(), [[NewRun("run", 1, 1, b"{}")]])
            raise InputError("bad")

    with pytest.raises(InputError):
        fail_midway()
    assert views.list_runs(database, Paging(1))["items"] == []
    assert views.list_batches(database, Paging(1))["items"] == []


def test_submissions_that_race_with_one_key_make_one_batch(database):
    with ThreadPoolExecutor(6) as threads:
        (batch,) = set(threads.map(lambda _: submit(database, "run", 50, key="k"), range(6)))
    assert [each["id"] for each in views.list_batches(database, Paging(9))["items"]] == [batch]
    with pytest.raises(ConflictError):
        submit(database, "run", 50, key="k", priority=1)


def test_pruning_deletes_only_what_ended_long_ago(database):
    old, recent, waiting = (submit(database, "run", 3, priority=-at) for at in range(3))
    for _ in (old, recent):
        finish(database, queue.claim(database, 3, LONG))
    with database.changing() as change:
        aged = sql.update(tables.batches).values(created_at=0)
        change.connection.execute(aged)
        ended = aged.values(finished_at=change.now - 8 * 86_400)
        change.connection.execute(ended.where(tables.batches.c.id == old))

    assert [pruning.prune_one(database, 7) for _ in range(2)] == [3, 0]
    with pytest.raises(NotFoundError):
        views.get_batch(database, old)
    assert (counts(database, recent), counts(database, waiting)) == (
        {"succeeded": 3},
        {"queued": 3},
    )
    with database.reading() as connection:
        kept = (tables.runs, tables.inputs, tables.results)
        assert [len(connection.execute(sql.select(table)).all()) for table in kept] == [6, 6, 3]
    assert metrics.figures(database).ended["succeeded"] == 6


def test_the_metrics_count_the_queue_solve_times_and_failures(database):
    submit(database, "run", 10)
    finish(database, queue.claim(database, 2, LONG), seconds=0.5)
    finish(database, queue.claim(database, 1, LONG), seconds=30)
    lease = queue.claim(database, 3, LONG)
    failed = [Failed(lease.tasks[0], "bad", final=True), Failed(lease.tasks[1], "crash", False)]
    reports.report(database, lease, Report(failed=failed))

    figures = metrics.figures(database)
    assert (figures.queued, figures.running, figures.attempts_lost) == (5, 1, 1)
    assert figures.ended == {"succeeded": 3, "failed": 1, "cancelled": 0}
    assert figures.solve_seconds == 31
    assert [figures.solves_within[bound] for bound in (0.1, 1, 10, 60)] == [0, 2, 2, 3]
    assert figures.oldest_queued_seconds > 0


def test_the_queues_age_follows_postgresqls_clock_and_not_the_apis(postgres, tmp_path, monkeypatch):
    with closing(Database(Settings(tmp_path, postgres.new_database()))) as database:
        migrate(database)
        submit(database, "run", 1)
        monkeypatch.setattr(time, "time", lambda now=time.time: now() + 86_400)
        assert 0 < metrics.figures(database).oldest_queued_seconds < 1000


@pytest.mark.parametrize("encoding", [None, "UTF8", "SQL_ASCII"])
def test_names_are_stored_and_found_in_any_letter_case(request, encoding, tmp_path):
    settings = f"ENCODING '{encoding}' TEMPLATE template0"
    url = encoding and request.getfixturevalue("postgres").new_database(settings)
    names = ["Übersee", "ÜBER (1+1)", "Ubersee", "ΟΔΟΣ", "οδος", "Straße"]
    with closing(Database(Settings(tmp_path, url))) as database:
        migrate(database)
        database.check_schema()
        for name in names:
            submit(database, name, 1, name=name)

        def found(text):
            batches = views.list_batches(database, Paging(9), search=text)["items"]
            assert len(views.list_runs(database, Paging(9), search=text)["items"]) == len(batches)
            return [batch["name"] for batch in batches[::-1]]

        assert found("übersee") == names[:1]
        assert found("über") == names[:2]
        assert found("über (1+") == names[1:2]
        assert found("ü.") == found("ü" * 100_000) == []
        assert found("ΟΔΟΣ") == found("οδος") == names[3:5]
        assert found("STRAßE") == names[5:]
