"""Real workers behind the routes: on SQLite with Valkey, and on PostgreSQL with Redis over TCP."""

import csv
import io
import json
import socket
import uuid
from contextlib import ExitStack
from itertools import pairwise

import httpx
import pytest
from prometheus_client.parser import text_string_to_metric_families
from python_calamine import CalamineWorkbook

import makespan
from tests.paper_examples import EXAMPLES, example_1
from tests.service import samples
from tests.service.stack import PATIENCE, until


def test_the_papers_examples_come_back_optimal_and_verified(service):
    runs = list(service.client.submit(EXAMPLES.values()).wait().results())
    assert [run.result.makespan for run in runs] == pytest.approx([21, 18.75, 20, 14, 18])
    for instance, run in zip(EXAMPLES.values(), runs, strict=True):
        assert (run.status, run.result.status) == ("succeeded", "optimal")
        makespan.verify(instance, run.result)


def test_a_run_is_accepted_waited_for_and_read(service):
    accepted = service.http.post("/v1/runs", json={"instance": example_1(), "priority": 3})
    assert accepted.status_code == 202
    path = accepted.headers["Location"]
    run = service.http.get(path, params={"wait": 100}).json()
    assert run | {"status": "succeeded", "attempts": 1, "error": None, "batch": None} == run
    assert (run["name"], run["priority"], run["jobs"], run["machines"]) == ("example-1", 3, 5, 4)
    assert run["summary"]["value"] == pytest.approx(21)
    assert run["created_at"] <= run["started_at"] <= run["finished_at"]
    makespan.verify(EXAMPLES["1"], service.http.get(f"{path}/result").json())
    assert service.http.get(f"{path}/instance").json() == EXAMPLES["1"].to_dict()
    assert any(run["id"] in role.log for role in service.roles if "api" not in role.process.args)


def test_the_trace_tiles_the_schedule_and_comes_in_pages(service):
    run = service.client.submit_one(samples.tiny()).wait()
    whole = service.http.get(f"/v1/runs/{run.id}/trace").json()
    assert [(step["time"], step["delta"], step["running"]) for step in whole["steps"]] == [
        (0, 1, {"lathe": "A"}),
        (1, 1, {"lathe": "A", "mill": "B"}),
        (2, 2, {"mill": "B"}),
    ]
    assert (whole["search"][-1]["value"], whole["total"], whole["next"]) == (4, 3, None)
    first = service.http.get(f"/v1/runs/{run.id}/trace?limit=2").json()
    rest = service.http.get(f"/v1/runs/{run.id}/trace?limit=2&cursor={first['next']}").json()
    assert first["steps"] + rest["steps"] == whole["steps"]
    assert rest["next"] is None


def test_a_builders_own_steps_are_kept(service):
    options = {"method": "lp2", "builder": "decrementing"}
    steps = service.client.submit_one(EXAMPLES["4"], options).wait().result(trace=True).steps
    assert steps == makespan.solve(EXAMPLES["4"], **options).steps
    assert all(step.tight_machines is not None for step in steps)
    assert all(a.time + a.delta == pytest.approx(b.time) for a, b in pairwise(steps))


def test_a_proof_of_infeasibility_is_a_run_that_succeeded(service):
    run = service.client.submit_one(samples.infeasible()).wait()
    assert (run.status, run.result().status) == ("succeeded", "infeasible")
    for file in ("gantt.svg", "report.html", "result.csv", "result.xlsx", "trace"):
        assert service.http.get(f"/v1/runs/{run.id}/{file}").status_code == 200


def test_a_large_batch_streams_back_in_submission_order(service):
    body = (json.dumps(instance).encode() + b"\n" for instance in samples.tinies(1100))
    headers = {"Content-Type": "application/x-ndjson"}
    batch = service.http.post("/v1/batches?time_limit=30", content=body, headers=headers).json()
    done = service.http.get(f"/v1/batches/{batch['id']}?wait={PATIENCE - 10}").json()
    assert (done["total"], done["done"], done["counts"]["succeeded"]) == (1100, True, 1100)
    lines = service.http.get(f"/v1/batches/{batch['id']}/results").text.splitlines()
    runs = [json.loads(line) for line in lines]
    assert list(runs[0]) == [
        "id",
        "name",
        "status",
        "error",
        "jobs",
        "machines",
        "variant",
        "result",
    ]
    assert [run["result"]["makespan"] for run in runs] == [3 * at + 4 for at in range(1100)]
    assert [run.id for run in service.client.runs(batch=batch["id"])] == [run["id"] for run in runs]


def test_names_stay_text_in_every_download(service):
    name = "=1+1 <script>é</script> '; --\u2028%"
    batch = service.client.submit([samples.tiny(name)], name=name).wait()
    assert [batch.name, next(batch.results()).name] == [name, name]
    for file in ("gantt.svg", "report.html"):
        reply = service.http.get(f"/v1/runs/{batch.id}-0/{file}")
        assert "&lt;script&gt;" in reply.text
        assert "default-src 'none'" in reply.headers["Content-Security-Policy"]
    workbook = service.http.get(f"/v1/batches/{batch.id}/summary.xlsx")
    assert workbook.headers["Content-Disposition"] == f'attachment; filename="{batch.id}.xlsx"'
    rows = CalamineWorkbook.from_filelike(io.BytesIO(workbook.content)).get_sheet_by_index(0)
    assert rows.to_python()[1][1:4] == [name, "succeeded", "optimal"]
    table = service.http.get(f"/v1/runs/{batch.id}-0/result.csv").content.decode("utf-8-sig")
    assert [row["end"] for row in csv.DictReader(io.StringIO(table))] == ["2", "4"]


def test_lists_are_filtered_and_paged(service):
    tag = uuid.uuid4().hex
    names = [f"{tag} A", f"{tag} AB", f"{tag}%c"]
    batch = service.client.submit(map(samples.tiny, names), name=tag).wait()

    def listed(path, **filters):
        return [item["name"] for item in service.http.get(path, params=filters).json()["items"]]

    assert listed("/v1/runs", name=names[0]) == names[:1]
    assert listed("/v1/runs", search=f"{tag} a") == [names[1], names[0]]
    assert listed("/v1/runs", search=f"{tag}%") == names[2:]
    assert listed("/v1/runs", batch=batch.id, status="failed") == []
    page = service.http.get("/v1/runs", params={"batch": batch.id, "limit": 2}).json()
    assert listed("/v1/runs", batch=batch.id, cursor=page["next"]) == names[2:]
    assert listed("/v1/batches", search=tag, done=True) == [tag]
    assert listed("/v1/batches", search=tag, done=False) == []


@pytest.mark.parametrize("path", ["/v1/runs", "/v1/batches"])
def test_a_repeated_key_returns_the_first_submission(service, path):
    def post(instance):
        body = {"instance": instance} if path == "/v1/runs" else {"instances": [instance]}
        return service.http.post(path, json=body, headers={"Idempotency-Key": key})

    key = uuid.uuid4().hex
    first, again, other = (post(samples.tiny(key, size)) for size in (1, 1, 2))
    assert (again.status_code, again.json()["id"]) == (202, first.json()["id"])
    assert other.status_code == 409
    assert len(list(service.client.runs(name=key))) == 1


def test_a_running_solve_shows_progress_and_cancelling_frees_its_worker(service):
    busy = [service.mid_solve(), service.mid_solve()]
    until(lambda: busy[0].refresh().progress["value"], "a first schedule")
    assert busy[0].progress["lower_bound"] <= busy[0].progress["value"]
    assert service.http.get(f"/v1/runs/{busy[0].id}/result").status_code == 409
    waiting = service.client.submit_one(samples.tiny())
    with pytest.raises(TimeoutError):
        waiting.wait(0.3)

    assert busy[0].cancel().status == "cancelled"
    assert waiting.wait(PATIENCE).status == "succeeded"
    assert waiting.cancel().retry().status == "succeeded"
    until(lambda: busy[0].retry().status == "running", "the retry")
    assert busy[0].attempts == 1


def test_quick_runs_do_not_wait_behind_a_slow_one_in_their_chunk(service):
    slow = samples.slow()
    instances = [*samples.tinies(40), slow["instance"], *samples.tinies(40)]
    batch = service.client.submit(instances, slow["options"])
    until(lambda: batch.refresh().counts["succeeded"] == 80, "the quick runs")
    assert {run.attempts for run in service.client.runs(batch=batch.id)} == {1}


def test_many_held_waits_do_not_block_other_requests(service):
    run = service.mid_solve()
    request = (
        f"GET /v1/runs/{run.id}?wait=100 HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n"
    )
    address = ("127.0.0.1", httpx.URL(service.url).port)
    with ExitStack() as stack:
        held = [stack.enter_context(socket.create_connection(address, 110)) for _ in range(150)]
        for connection in held:
            connection.sendall(request.encode())
        assert service.client.submit_one(samples.tiny()).wait().status == "succeeded"
        run.cancel()
        for connection in held:
            assert b'"status":"cancelled"' in stack.enter_context(connection.makefile("rb")).read()


def test_a_routine_solves_named_instances(service):
    client, name = service.client, uuid.uuid4().hex
    path = f"/v1/instances/{name}/a"
    assert service.http.put(path, json=samples.tiny()).status_code == 201
    assert service.http.put(path, json=samples.tiny(size=2)).json()["version"] == 2
    assert service.http.get(path).json() == samples.tiny(f"{name}/a", 2)
    routine = {
        "name": name,
        "cron": "* * * * * *",
        "timezone": "Asia/Tokyo",
        "instances": [f"{name}/*"],
    }
    assert service.http.post("/v1/routines", json=routine).status_code == 201
    assert service.http.post("/v1/routines", json=routine).status_code == 409

    batch = client.batch(until(lambda: client.routine(name)["batches"], "a firing")[0]).wait()
    assert [(run.name, run.result.makespan) for run in batch.results()] == [(f"{name}/a", 7)]
    assert client.pause_routine(name)["next_at"] is None
    client.delete_instance(f"{name}/a")
    assert client.run_routine(name)["outcome"] == "skipped"
    client.remove_routine(name)
    assert service.http.get(f"/v1/routines/{name}").status_code == 404
    assert batch.refresh().routine == name


def test_options_that_do_not_suit_a_routines_instance_fail_its_run_at_once(service):
    client, name = service.client, uuid.uuid4().hex
    client.put_instance(name, samples.tiny())
    client.add_routine(name, "@yearly", [name], options={"objective": "lateness"})
    run = client.run(f"{client.run_routine(name)['batch']['id']}-0").wait()
    assert (run.status, run.attempts) == ("failed", 1)
    assert "due date" in run.error


def test_health_metrics_and_docs_are_served(service):
    service.client.submit_one(samples.tiny()).wait()
    assert service.http.get("/healthz").status_code == 200
    assert service.http.get("/readyz").json()["status"] == "ready"
    families = text_string_to_metric_families(service.http.get("/metrics").text)
    values = {sample.name: sample.value for family in families for sample in family.samples}
    assert values["makespan_queue_depth"] == values["makespan_oldest_queued_age_seconds"] == 0
    assert values["makespan_solve_seconds_count"] >= 1
    docs = service.http.get("/docs").text
    assert all(path in docs for path in service.http.get("/openapi.json").json()["paths"])
    assert "<script" not in docs
    assert "://" not in docs
