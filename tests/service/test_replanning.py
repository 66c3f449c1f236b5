"""Re-planning from a run's result, by hand and by a routine."""

import dataclasses
import json
import uuid
from datetime import UTC, datetime, timedelta

import pytest

import makespan
from makespan import InputError
from makespan_store.documents import encode
from makespan_store.leases import Task
from makespan_workers.solver_process import answer
from tests.service import samples


def shop(*rush, **more):
    """A takes the lathe from 0 to 8, and B the mill from 0 to 2."""
    jobs = [{"name": "A", "times": {"lathe": 8}}, {"name": "B", "times": {"mill": 2}}]
    return {"name": "shop", "machines": ["lathe", "mill"], "jobs": [*jobs, *rush], **more}


RUSH = {"name": "rush", "times": {"mill": 7}}


def test_previous_may_be_a_runs_id_and_that_run_may_then_be_deleted(service):
    first = service.client.submit_one(shop()).wait()
    run = service.client.submit_one(shop(RUSH), previous=first, now=6)
    first.delete()
    result = run.wait().result()
    assert (run.previous, run.options) == (first.id, {"previous": first.id})
    assert (result.instance.now, result.instance.done) == (6, {"A": 0.75, "B": 1})
    assert sorted(result.schedule) == [("A", "lathe", 6, 8), ("rush", "mill", 6, 13)]
    assert result.changes.added == ("rush",)
    makespan.verify(result.instance, result)

    chained = service.client.submit_one(shop(RUSH), previous=result, now=10).wait().result()
    assert list(chained.schedule) == [("rush", "mill", 10, 13)]


def test_submit_takes_a_run_or_a_file_to_go_on_from(embedded_service, tmp_path):
    first = embedded_service.client.submit_one(shop()).wait()
    (tmp_path / "first.json").write_text(json.dumps(first.result().to_dict()))
    (tmp_path / "today.json").write_text(json.dumps(shop(RUSH)))
    for previous in (first.id, tmp_path / "first.json"):
        flags = ("--from", previous, "--now", 6, "--wait", "--json")
        done = embedded_service.command("submit", tmp_path / "today.json", *flags)
        assert json.loads(done.stdout)["result"]["jobs"]["rush"]["finish"] == 13, done.stderr
    excess = "--preemption", "pause", "--max-excess", 0.01, "--from", first.id, "--wait", "--json"
    done = embedded_service.command("submit", tmp_path / "today.json", *excess)
    assert json.loads(done.stdout)["result"]["tradeoff"], done.stderr
    for flags, complaint in (
        (("--from", first.id.partition("-")[0]), f"is a batch; its first run is {first.id}"),
        (("--now", "2027-01-12"), "today.json, --now: is a date, but"),
    ):
        refused = embedded_service.command("submit", tmp_path / "today.json", *flags)
        assert complaint in refused.stderr


def test_progress_a_freeze_and_a_second_objective_reach_the_solver(embedded_service):
    jobs = [{"name": "A", "work": 4, "done": 0}, {"name": "B", "work": 4, "release": 1}]
    client, data = embedded_service.client, {"machines": ["M"], "jobs": jobs}
    first = client.submit_one(data, preemption="pause").wait()
    jobs.append({"name": "C", "work": 1})
    options = {"preemption": "pause", "then": "flow-time", "freeze_until": "+1"}
    run = client.submit_one(data, options, previous=first, now=4, current_progress=True)
    result = run.wait().result()
    assert [piece.job for piece in result.schedule] == ["A", "B", "C"]
    assert (result.then, result.taken_for_finished) == (("flow-time", 8 + 11 + 13), ())


def test_a_previous_or_a_now_that_cannot_be_used_is_refused(embedded_service):
    client = embedded_service.client
    solved, infeasible = (client.submit_one(i).wait() for i in (shop(), samples.infeasible()))
    cancelled = client.submit_one(**samples.slow()).cancel()
    for given, complaint in (
        ({"previous": "last night"}, "options.previous: there is no run"),
        ({"previous": cancelled}, "options.previous: .* has no result"),
        ({"previous": infeasible}, "options.previous: has no schedule"),
        ({"previous": solved, "now": "2027-01-12 09:30"}, "now: .* no clock"),
        ({"now": -1}, "now: must not be negative"),
    ):
        with pytest.raises(InputError, match=complaint) as refusal:
            client.submit_one(shop(), **given)
        assert refusal.value.status == 422


def test_a_routine_continues_each_instance_from_its_last_plan(service):
    client, name = service.client, uuid.uuid4().hex
    origin = datetime.now(UTC) - timedelta(hours=1)
    clock = {"origin": origin.isoformat(), "unit": "hour"}

    def fire(instance):
        client.put_instance(name, instance)
        return client.run(f"{client.run_routine(name)['batch']['id']}-0").wait()

    assert client.add_routine(name, "@yearly", [name], replan=True)["replan"]
    first = fire(shop(clock=clock))
    assert (first.previous, first.result().makespan) == (None, pytest.approx(9, abs=0.1))
    assert fire(shop(RUSH | {"deadline": 2}, clock=clock)).summary["status"] == "infeasible"
    assert "needs a clock" in fire(shop()).error

    later = fire(shop(RUSH, clock=clock, now=5))  # four hours on, without waiting for them
    assert later.previous == first.id
    assert later.instance().done == {"A": pytest.approx(0.5, abs=0.02), "B": 1}
    assert later.result().changes.added == ("rush",)
    makespan.verify(later.instance(), later.result())


@pytest.mark.parametrize(
    ("origin", "now"),
    [("2027-01-12T06:00", 3.5), ("2027-01-12T06:00Z", 2.5), ("2027-01-13T06:00", 0)],
)
def test_a_firing_is_placed_on_the_instances_clock(origin, now):
    instance = encode(shop(clock={"origin": origin, "unit": "hour"}))
    firing = encode({"now": "2027-01-12T09:30:00+01:00"})
    *_, document, _, solved = answer(Task(0, "", instance, b"{}", firing))
    assert (json.loads(solved)["now"], json.loads(document)["makespan"]) == (now, now + 8)


@pytest.mark.parametrize("rule", ["pause", "none"])
def test_a_routine_that_trades_value_for_fewer_moves_needs_no_plan_at_first(rule):
    instance, options = encode(shop(now=1)), encode({"preemption": rule, "max_excess": 0.01})
    firing = {"now": "2027-01-12T09:30:00+01:00"}
    first = json.loads(answer(Task(0, "", instance, options, encode(firing)))[-3])
    assert (first["makespan"], first["tradeoff"]) == (9, None)
    then = answer(Task(0, "", instance, options, encode(firing | {"result": first})))
    assert json.loads(then[-3])["tradeoff"]["excess"] == 0


def test_the_apis_schemas_have_every_option_and_result_field(embedded_service):
    api = embedded_service.http.get("/openapi.json").json()
    body = api["paths"]["/v1/runs"]["post"]["requestBody"]["content"]["application/json"]["schema"]
    options = {field.name for field in dataclasses.fields(makespan.Options)}
    assert set(body["properties"]["options"]["properties"]) == options
    dated = shop(clock={"origin": "2027-01-12T06:00", "unit": "hour"})
    run = embedded_service.client.submit_one(dated).wait()
    result = embedded_service.http.get(f"/v1/runs/{run.id}/result").json()
    assert set(api["components"]["schemas"]["Result"]["properties"]) == set(result)


def test_two_runs_are_compared_alike_over_http_by_the_client_and_by_the_command(embedded_service):
    client, http = embedded_service.client, embedded_service.http
    before, after = (client.submit_one(samples.tiny(size=size)).wait() for size in (1, 2))
    found = http.get(f"/v1/runs/{before.id}/diff/{after.id}").json()
    assert found["objectives"]["makespan"] == [4, 7]
    assert {"job": "B", "machine": ["mill", "mill"], "finish": [4, 7]} in found["jobs"]
    assert before.diff(after).to_dict() == found
    assert (
        json.loads(embedded_service.command("diff", before.id, after.id, "--json").stdout) == found
    )
    assert http.get(f"/v1/runs/{before.id}/diff/{after.id}.html").text.count("<svg") >= 2
