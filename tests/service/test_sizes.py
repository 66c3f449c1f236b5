"""Instances, results and traces that are large in one direction."""

import json
import random

import numpy as np
import pytest
import sqlalchemy as sql

import makespan
from makespan.model.result_json import step_document
from makespan.model.schedule import Piece, steps_of
from makespan_api.traces import trace_page
from makespan_store import paging, queue, reports, submissions, views
from makespan_store.documents import encode
from makespan_store.leases import Report, Solved, Task
from makespan_store.submissions import NewBatch, NewRun
from makespan_workers import solver_process
from tests.service import samples
from tests.service.stack import PATIENCE
from tests.service.test_queue import LONG, counts, labels, submit


def test_a_run_of_more_than_32_bits_of_pairs_or_of_many_bytes_goes_alone(database):
    for run in (
        NewRun("wide", 21_475, 100_000, b"wide"),
        NewRun("first", 1, 1, b"first"),
        NewRun("heavy", 1, 1, b"heavy".ljust(200_000)),
        NewRun("last", 1, 1, b"last"),
    ):
        submissions.submit(database, NewBatch(), [run])
    claimed = [
        [label.strip() for label in labels(queue.claim(database, 9, LONG))] for _ in range(4)
    ]
    assert claimed == [["wide"], ["first"], ["heavy"], ["last"]]


def test_a_changeover_matrix_of_250_by_250_for_each_of_30_machines_goes_through(embedded_service):
    draw, names = np.random.default_rng(1), [f"J{at}" for at in range(250)]
    machines = [
        {"name": f"M{at}", "changeovers": {"families": names, "times": times.tolist()}}
        for at, times in enumerate(draw.integers(1, 125, (30, 250, 250)))
    ]
    rows = draw.integers(1, 100, (250, 30)).tolist()
    jobs = [{"name": name, "times": row} for name, row in zip(names, rows, strict=True)]
    run = embedded_service.client.submit_one(
        {"machines": machines, "jobs": jobs}, preemption="none", time_limit=2
    )
    assert run.wait(PATIENCE).status == "succeeded", run.error
    result = run.result()
    makespan.verify(result.instance, result)
    assert (len(result.schedule), result.instance.has_changeovers) == (250, True)
    assert run.summary["changeover_time"] == result.changeover_time >= 250 - 30


def refuse_results_above(database, size):
    """With the error that each database gives at its own limit of about a gigabyte."""
    too_large = f"length(NEW.document) > {size}"
    with database.changing() as change:
        if change.connection.dialect.name == "sqlite":
            script = [
                f"CREATE TRIGGER t BEFORE INSERT ON results WHEN {too_large}"
                " BEGIN SELECT zeroblob(3000000000); END"
            ]
        else:
            script = [
                "CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql"
                " AS 'BEGIN RAISE program_limit_exceeded; END'",
                f"CREATE TRIGGER t BEFORE INSERT ON results FOR EACH ROW WHEN ({too_large})"
                " EXECUTE FUNCTION refuse()",
            ]
        for statement in script:
            change.connection.execute(sql.text(statement))


def test_a_result_that_the_database_refuses_fails_its_run_alone(database):
    refuse_results_above(database, 100)
    batch = submit(database, "run", 3)
    lease = queue.claim(database, 3, LONG)
    documents = zip(lease.tasks, (b"{}", bytes(200), b"{}"), strict=True)
    solved = [Solved(task, "optimal", 1, 1, b"{}", document, b"{}") for task, document in documents]
    reports.report(database, lease, Report(solved=solved))
    assert counts(database, batch) == {"succeeded": 2, "failed": 1}
    error = views.get_run(database, f"{batch}-1")["error"]
    assert error.startswith("the result cannot be stored")
    assert "too big" in error or "limit" in error


def test_a_result_past_the_limit_is_refused_by_its_solver(monkeypatch):
    monkeypatch.setattr(solver_process, "MAX_RESULT_BYTES", 100)
    kind, cause, _ = solver_process.answer(Task(0, "", encode(samples.tiny()), b"{}"))
    assert (kind, cause.partition(":")[0]) == ("refused", "the result is too large to store")


@pytest.mark.parametrize("recorded", [False, True])
def test_a_trace_comes_whole_in_pages_that_are_bounded_by_size(recorded, monkeypatch):
    monkeypatch.setattr(paging, "MAX_PAGE_BYTES", 20_000)
    draw = random.Random(1)
    starts = [draw.uniform(0, 10) for _ in range(60)]
    schedule = [Piece(f"é{at}" * 9, f"M#{at}", start, start + 8) for at, start in enumerate(starts)]
    steps = [step_document(step) for step in steps_of(schedule)]
    stored = views.StoredResult(
        encode({"schedule": [piece._asdict() for piece in schedule]}),
        encode({"search": [], "steps": steps if recorded else []}),
    )
    pages, cursor = [], "0"
    while cursor is not None:
        pages.append(trace_page(stored, int(cursor), 10_000))
        cursor = json.loads(pages[-1])["next"]
    assert [step for page in pages for step in json.loads(page)["steps"]] == steps
    assert all(14_000 < len(page) < 20_200 for page in pages[:-1])
    assert len(pages) > 10

    monkeypatch.setattr(paging, "MAX_PAGE_BYTES", 1)
    assert json.loads(trace_page(stored, 60, 10))["steps"] == steps[60:61]
