"""Uploads, and bad input over HTTP."""

import json
import socket

import httpx
import pytest

from makespan import InputError, Instance
from makespan.output.saving import render_instance
from makespan_api.downloads import MEDIA_TYPES
from tests.service import samples

LINES = {"Content-Type": "application/x-ndjson"}
JSON = {"Content-Type": "application/json"}
TABLE = b"job,release,lathe,mill\nA,0,2,\nB,1,,3\n"  # the instance of samples.tiny


def with_job(**fields):
    return {"machines": ["M"], "jobs": [{"name": "A", "times": [1]}, {"name": "B", **fields}]}


def faults(reply, status=422):
    assert reply.status_code == reply.json()["status"] == status, reply.text
    assert reply.headers["Content-Type"] == "application/problem+json"
    return {fault["field"]: fault["message"] for fault in reply.json()["errors"]}


@pytest.fixture
def http(embedded_service):
    return embedded_service.http


@pytest.mark.parametrize(
    ("body", "field", "cause"),
    [
        ({"instance": with_job(times=[float("nan")])}, "instance.jobs[1].times[0]", "job 'B'"),
        ({"instance": with_job(times=[-1])}, "instance.jobs[1].times[0]", "negative"),
        ({"instance": with_job(name="A", times=[1])}, "instance.jobs[1].name", "duplicate"),
        ({"instance": with_job(times={"N": 1})}, "instance.jobs[1].times", "unknown machine"),
        ({"instance": with_job(times=[None])}, "instance.jobs[1].times", "no machine"),
        ({"instance": with_job(name="\0", times=[1])}, "instance.jobs[1].name", "NUL"),
        ({"instance": with_job(name="\ud800", times=[1])}, "instance.jobs[1].name", "Unicode"),
        ({"instance": {"machines": ["M"], "jobs": []}}, "instance.jobs", "no jobs"),
        ({"instance": 7}, "instance", "must be an object"),
        (samples.tiny(), "instance", "is missing"),
        ({"instance": samples.tiny(), "priorty": 1}, "body", "did you mean 'priority'"),
        ({"instance": samples.tiny(), "priority": 10**12}, "priority", "limit"),
        ({"instance": samples.tiny(), "priority": []}, "priority", "must be a number"),
        (
            {"instance": samples.tiny(), "options": {"time_limit": 1e9}},
            "options.time_limit",
            "limit",
        ),
        (
            {"instance": samples.tiny(), "options": {"objective": "lateness"}},
            "instance.jobs[0].due",
            "due",
        ),
    ],
)
def test_a_bad_run_is_refused_naming_the_field(http, body, field, cause):
    assert cause in faults(http.post("/v1/runs", content=json.dumps(body), headers=JSON))[field]


@pytest.mark.parametrize("body", [b"", b'{"instance": ', b"\xff\xfe\x00", b"[" * 100_000, b"[1]"])
@pytest.mark.parametrize("path", ["/v1/runs", "/v1/batches", "/v1/routines"])
def test_a_body_that_is_no_json_object_is_refused(http, path, body):
    assert faults(http.post(path, content=body, headers=JSON))


def test_a_batch_is_refused_whole_and_names_each_bad_instance(service):
    instances = [samples.tiny("unstored"), with_job(times=[-1]), samples.tiny("unstored"), {}]
    as_json = service.http.post("/v1/batches", json={"instances": instances})
    assert list(faults(as_json)) == ["instances[1].jobs[1].times[0]", "instances[3].machines"]
    lines = "\n".join(map(json.dumps, instances)) + "\n\n{broken"
    as_lines = faults(service.http.post("/v1/batches", content=lines, headers=LINES))
    assert [field[:12] for field in as_lines] == ["instances[1]", "instances[3]", "instances[4]"]
    assert [cause[-8:] for cause in as_lines.values()] == ["(line 2)", "(line 4)", "(line 6)"]
    assert list(service.client.runs(name="unstored")) == []


def test_an_empty_batch_and_one_past_the_limit_are_refused(http):
    assert "at least one" in faults(http.post("/v1/batches", json={"instances": []}))["instances"]
    assert "at least one" in faults(http.post("/v1/batches", headers=LINES))["instances"]
    huge = http.post("/v1/batches", content=b"{}\n" * 1_000_002, headers=LINES)
    assert "limit of 1,000,000" in faults(huge)["instances"]


def test_a_body_past_the_limit_is_refused_before_it_is_sent(embedded_service):
    head = "POST /v1/runs HTTP/1.1\r\nHost: localhost\r\nContent-Length: 300000000\r\n\r\n"
    with socket.create_connection(("127.0.0.1", httpx.URL(embedded_service.url).port), 100) as peer:
        peer.sendall(head.encode())
        assert peer.recv(100).startswith(b"HTTP/1.1 413")


def test_a_body_of_undeclared_length_is_cut_off_at_the_limit(http):
    reply = http.post("/v1/runs", content=(b" " * 2**20 for _ in range(257)), headers=JSON)
    assert reply.status_code == 413
    assert "256 MiB" in reply.json()["detail"]


@pytest.mark.parametrize(
    ("path", "status"),
    [
        ("/v1/runs/0123456789ab-0", 404),
        ("/v1/runs/nonsense/result", 404),
        ("/v1/batches/0123456789ab/results", 404),
        ("/v1/instances/none", 404),
        ("/v1/nothing", 404),
        ("/v1/instances/a%00b", 422),
        ("/v1/runs?name=%00", 422),
        ("/v1/runs?status=finished", 422),
        ("/v1/runs?limit=0", 422),
        (f"/v1/runs?cursor={'9' * 30}", 422),
        ("/v1/runs/0123456789ab-0?wait=nan", 422),
    ],
)
def test_a_bad_address_gets_a_problem_document(service, path, status):
    reply = service.http.get(path)
    faults(reply, status)
    assert reply.json()["detail"]


def test_json_and_json_lines_are_recognised_without_a_content_type(http):
    instances = samples.tinies(2)
    for body in (json.dumps({"instances": instances}), "\n".join(map(json.dumps, instances))):
        assert http.post("/v1/batches", content=body).json()["total"] == 2


def test_a_misspelt_parameter_is_not_ignored(http):
    reply = http.post("/v1/runs?time_limt=1", json={"instance": samples.tiny()})
    assert "did you mean 'time_limit'" in faults(reply)[""]


def test_the_client_raises_refusals_as_input_errors(embedded_service):
    with pytest.raises(InputError) as refusal:
        embedded_service.client.submit([samples.tiny(), with_job(times=[-1])])
    assert refusal.value.status == 422
    assert refusal.value.problems[0].place == "instances[1].jobs[1].times[0]"


def test_files_are_taken_as_a_form_or_as_the_body(embedded_service, http):
    workbook = render_instance(Instance.from_dict(samples.tiny(size=2)), "xlsx")
    files = [("file", ("monday.csv", TABLE)), ("file", ("tuesday.xlsx", workbook))]
    fields = {
        "name": "week",
        "priority": "2",
        "options": '{"time_limit": 9}',
        "gap": "0",
        "unit": "",
    }
    batch = embedded_service.client.batch(
        http.post("/v1/batches", files=files, data=fields).json()["id"]
    )
    assert [run.result.makespan for run in batch.wait().results()] == [4, 7]
    assert (batch.name, batch.priority, next(batch.results()).name) == ("week", 2, "monday")
    assert http.get(f"/v1/runs/{batch.id}-0").json()["options"] == {"time_limit": 9, "gap": 0}

    for kind, data, value in (("csv", TABLE, 4), ("xlsx", workbook, 7)):
        run = http.post(
            "/v1/runs?name=raw", content=data, headers={"Content-Type": MEDIA_TYPES[kind]}
        )
        result = embedded_service.client.run(run.json()["id"]).wait().result()
        assert (result.name, result.makespan) == ("raw", value)

    assert http.put("/v1/instances/uploaded", files=files[:1]).json()["jobs"] == 2
    (told,) = faults(http.post("/v1/runs", files=files)).values()
    assert "an instance of its own" in told


def test_reading_files_gives_notes_and_faults_and_stores_nothing(embedded_service, http):
    files = [("file", ("only-read.csv", TABLE)), ("file", ("bad.csv", TABLE.replace(b"2", b"-2")))]
    answer = http.post("/v1/read", files=files).json()
    (reading,) = answer["items"]
    assert Instance.from_dict(reading["instance"]) == Instance.from_dict(samples.tiny("only-read"))
    assert reading["notes"]
    assert answer["errors"][0]["field"].startswith("bad.csv")
    assert list(embedded_service.client.runs(name="only-read")) == []
    assert next(iter(faults(http.post("/v1/batches", files=files)))).startswith("bad.csv")


def test_a_table_of_machines_is_uploaded_and_never_named_by_path(http, tmp_path):
    machines = tmp_path / "machines.csv"
    machines.write_bytes(b"machine,count\nlathe,1\nmill,3\n")
    files = {"file": ("shop.csv", TABLE), "machines": ("machines.csv", machines.read_bytes())}
    assert http.post("/v1/runs", files=files).json()["machines"] == 4
    by_path = http.post("/v1/runs", files={"file": files["file"]}, data={"machines": str(machines)})
    assert "must be a number" in faults(by_path)["machines"]


def test_several_files_are_one_set_of_tables_for_a_run_and_on_request_for_a_batch(
    embedded_service, http
):
    tables = {"orders.csv": b"Order,Item,Qty\nA,Lid,5\n", "rates.csv": b"Item,P1 (min/pc)\nLid,4\n"}
    files = [("file", each) for each in tables.items()]
    preview = http.post("/v1/preview", files=files).json()
    assert [each["role"] for each in preview["mapping"]["tables"]] == ["jobs", "orders"]
    assert preview["tables"][1]["titles"] == ["Order", "Item", "Qty"]
    batch = http.post("/v1/batches", files=files, data={"together": "true"}).json()
    assert batch["total"] == 1
    run = embedded_service.client.run(http.post("/v1/runs", files=files).json()["id"]).wait()
    assert http.get(f"/v1/runs/{run.id}/dispatch.csv").text.splitlines()[1] == "P1,1,A,Lid,5,0,20"
