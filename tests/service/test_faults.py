"""Faults of real processes. Each test ends with every run finished once."""

import json
import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import pytest
import sqlalchemy as sql

import makespan
from makespan_store import metrics, tables
from tests.service import samples
from tests.service.servers import Postgres, separate_roles
from tests.service.stack import PATIENCE, is_running, kill_all, until

LEASE_SECONDS = 2
SOLVE_SECONDS = 3  # outlasts a lease, and gives a test time to act during the solve


on_postgres = pytest.mark.parametrize("database_url", ["postgres"], indirect=True)


@pytest.fixture
def stack(database_url, tmp_path):
    with separate_roles(tmp_path, database_url, lease_seconds=LEASE_SECONDS) as roles:
        yield roles


def start_all(stack, **worker_settings):
    worker = stack.start("worker", "--concurrency", 1, **worker_settings)
    stack.start("beat")
    stack.start_api()
    return worker


def assert_finished_once(stack, succeeded, failed=0):
    """The tallies count every ending that was written, so a second one would show."""
    until(lambda: all(run.finished_at for run in stack.client.runs()), "every run to end")
    assert len(list(stack.client.runs())) == succeeded + failed
    with stack.database() as database, database.reading() as connection:
        ended = metrics.figures(database).ended
        assert ended == {"succeeded": succeeded, "failed": failed, "cancelled": 0}
        assert len(connection.execute(sql.select(tables.results.c.run)).all()) == succeeded
    assert not any("Traceback" in role.log for role in stack.roles if "api" in role.process.args)


def assert_right_answers(batch):
    values = [run.result.makespan for run in batch.wait(PATIENCE).results()]
    assert values == [3 * at + 4 for at in range(batch.total)]


def test_kill_9_of_a_worker_mid_solve(stack):
    worker = start_all(stack)
    run = stack.mid_solve(SOLVE_SECONDS)
    (solver,) = worker.solvers()
    worker.process.kill()
    stack.start("worker", "--concurrency", 1)
    assert (run.wait(PATIENCE).status, run.attempts, run.error) == ("succeeded", 2, None)
    assert not is_running(solver)
    until(lambda: [each["name"] for each in stack.client.workers()[:-1]] == [run.worker])
    assert sum(not each["alive"] for each in stack.client.workers(lost=True)) >= 1
    assert_finished_once(stack, 1)


def test_sigterm_hands_unfinished_runs_back(stack):
    worker = stack.start("worker", "--concurrency", 1)
    stack.start_api()  # and no beat, which could take the run back
    run = stack.mid_solve(time_limit=600)
    family = worker.family()
    worker.process.terminate()
    assert worker.process.wait(PATIENCE) == 0
    assert (run.refresh().status, run.attempts) == ("queued", 0)
    until(lambda: not any(map(is_running, family)), "the solver to end")


def test_kill_9_of_the_api_mid_submit(stack):
    worker = stack.start("worker", "--concurrency", 1)
    api = stack.start_api()
    # Long warnings make 12 MB to write, and nothing to solve.
    padding = {"warnings": [f"{number:01000}" for number in range(80)]}
    instances = [tiny | padding for tiny in samples.tinies(150)]

    with stack.database() as database, ThreadPoolExecutor() as threads:
        with stalled_at_input(database, 125) as is_mid_write:
            sending = threads.submit(stack.client.submit, instances)
            until(is_mid_write, "the API to write")
            api.kill()
        assert not sending.done()
        with database.reading() as connection:
            for table in (tables.batches, tables.runs, tables.inputs):
                assert connection.execute(sql.select(table)).all() == []
        stack.start_api()
        assert_right_answers(sending.result())
    assert_finished_once(stack, 150)
    for process in (worker.process, *worker.solvers()):  # small default solves need no Numba
        assert not any("llvmlite" in mapped.path for mapped in process.memory_maps())


@contextmanager
def stalled_at_input(database, position):
    """A trigger keeps a submission from getting past that run, and so from committing.

    Gives a function that says whether most of the runs before it have been written.
    """
    there = f"NEW.run % 1000000 = {position}"
    with database.reading() as connection:

        def execute(statement):
            return connection.execute(sql.text(statement))

        if connection.dialect.name == "sqlite":
            for_ever = (
                "WITH RECURSIVE n(k) AS (SELECT 1 UNION ALL SELECT k FROM n) SELECT max(k) FROM n"
            )
            stall = f"BEGIN SELECT ({for_ever}); END"
            execute(f"CREATE TRIGGER t AFTER INSERT ON inputs WHEN {there} {stall}")
            yield lambda: Path(f"{connection.engine.url.database}-wal").stat().st_size > 5 * 2**20
            execute("DROP TRIGGER t")
            return
        execute("SELECT pg_advisory_lock(1)")
        wait = "BEGIN PERFORM pg_advisory_xact_lock(1); RETURN NEW; END"
        execute(f"CREATE FUNCTION stall() RETURNS trigger LANGUAGE plpgsql AS '{wait}'")
        each = f"FOR EACH ROW WHEN ({there}) EXECUTE FUNCTION stall()"
        execute(f"CREATE TRIGGER t AFTER INSERT ON inputs {each}")
        waiting = "SELECT count(*) FROM pg_locks WHERE objid = 1 AND objsubid = 1 AND NOT granted"
        yield lambda: execute(waiting).scalar()
        execute("SELECT pg_advisory_unlock(1)")
        execute("DROP TRIGGER t ON inputs")


def test_kill_9_of_everything(stack):
    start_all(stack)
    batch = stack.client.submit(samples.tinies(300))
    until(lambda: batch.refresh().counts["succeeded"], "the first results")
    stack.mid_solve(SOLVE_SECONDS)
    kill_all([process for role in stack.roles for process in role.family()])
    stack.redis.kill()

    stack.redis.start()
    start_all(stack)
    assert_right_answers(batch)
    assert_finished_once(stack, 301)


@on_postgres
def test_submissions_are_taken_while_the_broker_is_down_and_survive_a_flush(stack):
    stack.redis.kill()
    stack.start_api()
    during = stack.client.submit(samples.tinies(5))
    assert stack.http.get("/readyz").json()["status"] == "degraded"

    worker = stack.start("worker", "--concurrency", 1)
    worker.wait_for("Cannot connect")
    worker.process.suspend()
    stack.redis.start()
    after = stack.client.submit(samples.tinies(5))
    until(lambda: stack.redis.connection.llen("makespan"), "the message")
    message = json.loads(stack.redis.connection.lindex("makespan", 0))
    assert message["content-type"] == "application/json"
    stack.redis.connection.flushall()

    worker.process.resume()
    stack.start("beat")
    assert_right_answers(during)
    assert_right_answers(after)
    assert_finished_once(stack, 10)


def test_the_broker_flushed_and_restarted_under_a_long_solve(stack):
    worker = start_all(stack, lease_seconds=30)
    run = stack.mid_solve(SOLVE_SECONDS)
    stack.redis.connection.flushall()
    stack.redis.kill()
    stack.redis.start()
    assert (run.wait(PATIENCE).status, run.attempts) == ("succeeded", 1)
    assert_right_answers(stack.client.submit(samples.tinies(5)))
    stack.redis.connection.flushall()
    assert_right_answers(stack.client.submit(samples.tinies(5)))
    assert worker.process.poll() is None
    assert_finished_once(stack, 11)


def test_postgresql_restarted(tmp_path):
    with closing(Postgres()) as server, separate_roles(tmp_path, server.new_database()) as stack:
        worker = start_all(stack)
        run = stack.mid_solve(SOLVE_SECONDS)
        batch = stack.client.submit(samples.tinies(20), priority=-1)
        server.crash()

        for reply in (
            stack.http.get("/readyz"),
            stack.http.get(f"/v1/runs/{run.id}"),
            stack.http.post("/v1/runs", json={"instance": samples.tiny()}),
        ):
            assert (reply.status_code, reply.headers["Retry-After"]) == (503, "1")
        assert stack.http.get("/healthz").status_code == 200
        until(lambda: len(worker.events("the database is unavailable")) > 4, "the worker to retry")

        server.start()
        assert (run.wait(PATIENCE).status, run.attempts) == ("succeeded", 1)
        assert_right_answers(batch)
        assert all(role.process.poll() is None for role in stack.roles)
        assert_finished_once(stack, 21)


def pause_between_changes(stack, role):
    """A process that is frozen inside a change would hold the others up until it goes on."""

    def can_change():
        with stack.database() as database, database.changing():
            return True

    with ThreadPoolExecutor() as threads:
        while True:
            role.process.suspend()
            with suppress(TimeoutError):
                return threads.submit(can_change).result(timeout=1)
            role.process.resume()


def test_a_worker_paused_past_its_lease_cannot_write(stack):
    paused = start_all(stack)
    run = stack.mid_solve(SOLVE_SECONDS)
    pause_between_changes(stack, paused)
    stack.start("worker", "--concurrency", 1)
    assert (run.wait(PATIENCE).status, run.attempts) == ("succeeded", 2)
    result = stack.http.get(f"/v1/runs/{run.id}/result").content

    paused.process.resume()
    paused.wait_for("lease was lost")
    assert stack.http.get(f"/v1/runs/{run.id}/result").content == result
    assert_finished_once(stack, 1)


def poisoned_batch(stack):
    slow = samples.slow("poison")
    instances = [*samples.tinies(9), slow["instance"], *samples.tinies(9)]
    batch = stack.client.submit(instances, slow["options"])
    return stack.client.run(f"{batch.id}-9")


def until_attempt(run, attempt):
    until(lambda: run.refresh().progress and run.attempts == attempt, f"attempt {attempt}")


def test_an_instance_that_kills_its_solver_fails_alone_after_three_attempts(stack):
    worker = start_all(stack, lease_seconds=4)
    poison = poisoned_batch(stack)
    for attempt in (1, 2, 3):
        until_attempt(poison, attempt)
        worker.solvers()[0].send_signal(signal.SIGKILL)
    assert (
        "after 3 attempts: the solver process was killed by SIGKILL" in poison.wait(PATIENCE).error
    )
    assert_finished_once(stack, 18, failed=1)


def test_an_instance_that_kills_its_whole_worker_fails_alone_after_three_attempts(stack):
    worker = start_all(stack)
    poison = poisoned_batch(stack)
    for attempt in (1, 2, 3):
        until_attempt(poison, attempt)
        worker.kill()
        worker = stack.start("worker", "--concurrency", 1)
    assert "after 3 attempts: its worker died" in poison.wait(PATIENCE).error
    assert_finished_once(stack, 18, failed=1)


def test_an_instance_past_the_memory_cap_fails_alone_with_the_cause(tmp_path):
    with separate_roles(tmp_path, None) as stack:
        start_all(stack, memory_limit_mb=250)
        # The interval LP has about n * n * m / 2 variables: 1.8 million here.
        huge = makespan.generate("uniform", jobs=600, machines=10, spread=1, seed=0)
        batch = stack.client.submit([samples.tiny(), huge, samples.tiny()], method="interval-lp")
        runs = list(batch.wait(PATIENCE).results())
        assert "after 3 attempts: the solver passed the memory cap of 250 MB" in runs[1].error
        assert_finished_once(stack, 2, failed=1)


def test_two_beats_fire_each_slot_once(stack):
    start_all(stack)
    stack.start("beat").wait_for("started")
    client = stack.client
    client.put_instance("shop", samples.tiny())
    client.add_routine("often", "* * * * * *", ["shop"])
    until(lambda: len(client.routine("often")["batches"]) >= 4, "four batches")
    client.pause_routine("often")

    firings = list(client.firings("often"))
    assert len({firing["slot"] for firing in firings}) == len(firings)
    assert all(role.process.poll() is None for role in stack.roles)
    assert_finished_once(stack, sum(firing["outcome"] == "submitted" for firing in firings))


def test_beat_prunes_only_when_asked_to(tmp_path):
    with separate_roles(tmp_path, None) as stack:
        stack.start("beat").wait_for("started")
        stack.start_api()
        ended = stack.client.submit_one(samples.tiny()).cancel()
        waiting = stack.client.submit_one(samples.tiny())
        assert "Deleted 0 runs" in stack.command("prune", "--older-than", 1).stderr
        assert ended.refresh().status == "cancelled"
        stack.start("beat", keep_days=0).wait_for("pruned")
        assert [run.id for run in stack.client.runs()] == [waiting.id]
